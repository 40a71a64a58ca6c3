"""Expressions as text that a file reads back."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, count, groupby

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.instances import Law
from bisim.theories.laws.operators import CoreOperator, geometric
from coalg.alphabet import Alphabet
from coalg.display import TEXT
from coalg.linear import RationalSeries
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from coalg.terms import Term, table
from products import Product, State


class ExprWriter:
    """`product` is the one that is written *."""

    def __init__(self, alphabet: Alphabet, product: object, taken: Iterable[str]) -> None:
        self.alphabet, self.taken = alphabet, set(taken)
        self.product = product.within(None) if isinstance(product, Product) else None
        rates = product.unit_rates(alphabet) if isinstance(product, Product) else None
        self.unit = geometric(alphabet, rates) if isinstance(rates, dict) else None
        self.names: dict[CoreOperator, str] = {}

    def name(self, operator: CoreOperator) -> str:
        if operator.is_users or (operator.arity and not operator.product):
            return operator.name
        if operator not in self.names:
            spellings = chain([operator.name], (f"{operator.name}_{k}" for k in count(2)))
            self.names[operator] = next(name for name in spellings if name not in self.taken)
            self.taken.add(self.names[operator])
        return self.names[operator]

    def definitions(self, algebra: ExprAlgebra) -> list[str]:
        """The equations of the given series that the proof mentions, as the user may not have named them."""
        found, done = [], set[CoreOperator]()
        while pending := [op for op in self.names if op not in done and not op.arity and len(done) < 12]:
            for operator in pending:
                done.add(operator)
                f, name = algebra.apply(operator), self.name(operator)
                if isinstance(operator(), State | RationalSeries):  # The derivatives of any other never end.
                    found.append(f"{name}(0) = {TEXT.scalar(algebra.output(f))}")
                    for a in self.alphabet:
                        found.append(f"{self.derived(name, a)} = {self(algebra.derivative(f, [a]))}")
        return found

    def derived(self, text: str, letter: str) -> str:
        text = text if text.replace("_", "").isalnum() else f"({text})"
        return f"{text}'" if len(self.alphabet) == 1 else TEXT.derivative(letter, text)

    def place(self, place: Place) -> str:
        return place[0].written(place[1])

    def __call__(self, e: Expr) -> str:
        return self._sum(reversed(e.terms) if all(a.place for a, _ in e) else e.terms)

    def _sum(self, terms: Iterable[tuple[ExprAtom, Scalar]]) -> str:
        return TEXT.sum(
            (c, "" if atom.operator is self.unit and self.unit else self.atom(atom)) for atom, c in terms
        )

    def equation(self, e: Expr) -> str:
        """Each term is on the side where its sign is +."""
        left = [(atom, c) for atom, c in e if Polynomial.of(c).poly.leading_coefficient() > 0]
        right = [(atom, -c) for atom, c in e if Polynomial.of(c).poly.leading_coefficient() < 0]
        return " = ".join(map(self._sum, (left, right) if left else (right, left)))

    def atom(self, atom: ExprAtom) -> str:
        if atom.place:
            return self.place(atom.place)
        operator = atom.operator
        assert operator
        arguments = atom.arguments[::-1] if atom.commutes else atom.arguments
        match operator.source:
            case Term(table.WORD, _, (letters,)):
                return TEXT.word(letters)
            case Term(table.PRODUCT) if self.is_star(operator):
                return "*".join(self._power(e, len(list(run))) for e, run in groupby(arguments))
            case Term(table.RIGHT_DERIVATIVE, _, (letter,)):
                return f"r_{letter}({self(atom.arguments[0])})"
        operands = list(map(self, arguments))
        while len(operands) > operator.arity:
            operands[-2:] = [f"{self.name(operator)}({', '.join(operands[-2:])})"]
        match operator.source:
            case Term(table.CONS):
                operands.insert(0, "0")
            case Term(table.SUBSEQUENCE, _, details):
                operands += map(str, details)
            case Term(function, _, (Product() as m, *details)) if function in table.ANALYTIC:
                operands += map(str, details)
                if m.within(None) != self.product and function is not table.STAR:
                    operands.append(repr(m))
        return f"{self.name(operator)}({', '.join(operands)})" if operands else self.name(operator)

    def is_star(self, operator: CoreOperator | None) -> bool:
        """Whether it is the product that is written *."""
        return bool(operator and operator.product and operator.product == self.product)

    def _power(self, e: Expr, exponent: int) -> str:
        base = self(e) if e.atom and not self.is_star(e.atom.operator) else f"({self(e)})"
        if exponent == 1:
            return base
        return f"({base})^{exponent}" if " " in base else f"{base}^{exponent}"

    def constraints(self, law: Law) -> list[str]:
        """What is assumed of its variables."""
        found = []
        for v in dict.fromkeys(v for v, _ in law.roots):
            for sign, values in (("=", v.fixed), ("!=", v.avoided)):
                own = (w for w in values if law.root((v, w)))
                found += [f"{_output(v.written(w))} {sign} {TEXT.scalar(values[w])}" for w in own]
        return [*found, *map(self.equation, law.conditions)]


def _output(text: str) -> str:
    return f"({text})(0)" if " " in text else f"{text}(0)"
