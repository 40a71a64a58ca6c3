"""From the prover's expressions to the kernel's terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain, count

from flint import fmpq

from bisim.kernel import Law
from bisim.kernel.statement import Assertion, Commutative, Equal, Nonzero
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.instances import Schema
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.reasons import SchemaInstance
from coalg.operations.arbitrary import Coefficient, coefficients_in
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from coalg.terms import Sort, Symbol, Term, derived, number, output, polynomial_term, table


class Frame:
    """Terms for some derivatives of the variables, and for some coefficients that are under none of those.

    Nothing depends on the rest of a variable, so that is made as simple as its hypotheses allow.
    """

    def __init__(self, roots: Mapping[Place, Term], numbers: Mapping[Place, Term] | None = None) -> None:
        self.roots, self.numbers = roots, numbers or {}
        self._atoms: dict[ExprAtom, Term] = {}

    @staticmethod
    def binding(schema: Schema) -> Frame:
        """A fresh symbol for each root and each number. One for a whole variable has that variable's name."""
        taken = {v.name for v, _ in schema.roots}

        def fresh(stem: str, sort: Sort, first: Iterable[str] = ()) -> Term:
            name = next(n for n in chain(first, (f"{stem}{k}" for k in count(1))) if n not in taken)
            taken.add(name)
            return Symbol(name, sort=sort).of()

        roots = {(v, w): fresh(v.name, Sort.SERIES) if w else Symbol(v.name).of() for v, w in schema.roots}
        return Frame(roots, {place: fresh("c", Sort.NUMBER, "c") for place in schema.numbers})

    def inside(self, instance: SchemaInstance) -> Frame:
        """The values that an instance gives to the variables of its schema."""
        roots = {
            root: self.term(instance.values[root]) if root in instance.values else self.series(root)
            for root in instance.law.roots
        }
        numbers = {}
        for v, word in instance.law.numbers:
            value = instance.numbers.get(Coefficient(v, word))
            given = None if value is None else self.number(value + v.avoided.get(word, 0))
            numbers[v, word] = given or self.coefficient((v, word))
        return Frame(roots, numbers)

    def law(self, e: Expr, given: Sequence[Expr] = ()) -> Law:
        """In a frame of symbols, the law that an expression is 0 under the hypotheses."""
        conditions: list[Assertion] = [Commutative(f) for (v, _), f in self.roots.items() if v.commutative]
        for v in dict.fromkeys(v for v, _ in (*self.roots, *self.numbers)):
            for word, value in v.fixed.items():
                if below := self._below_a_root((v, word)):
                    conditions.append(Equal(output(below), self.number(value)))
            for word in v.avoided:
                if (v, word) in self.numbers or self._below_a_root((v, word)):
                    conditions.append(Nonzero(self.number(Polynomial.variable(Coefficient(v, word)))))
        bound = (term.operator for term in (*self.roots.values(), *self.numbers.values()))
        symbols = tuple(symbol for symbol in bound if isinstance(symbol, Symbol))
        return Law(self.equation(e), symbols, (*conditions, *map(self.equation, given)))

    def _below_a_root(self, place: Place) -> Term | None:
        variable, word = place
        starts = (k for k in range(len(word) + 1) if (variable, word[:k]) in self.roots)
        return next((derived(self.roots[variable, word[:k]], word[k:]) for k in starts), None)

    def series(self, place: Place) -> Term:
        if found := self._below_a_root(place):
            return found
        v, word = place
        special = [*(w for u, w in (*self.roots, *self.numbers) if u is v), *v.fixed, *v.avoided]
        if not any(w[: len(word)] == word for w in special):
            return table.ZERO.of()
        head, tails = self.coefficient(place), {a: self.series((v, (*word, a))) for a in v.alphabet}
        if len(tails) == 1:
            return table.CONS.of(head, *tails.values())
        parts = (
            table.CONCATENATION.of(table.WORD.of(details=((a,),)), tail)
            for a, tail in tails.items()
            if tail.operator is not table.ZERO
        )
        return table.plus(table.SCALE.of(head, table.WORD.of(details=((),))), *parts)

    def coefficient(self, place: Place) -> Term:
        if found := self._below_a_root(place):
            return output(found)
        v, word = place
        if word in v.fixed:
            return self.number(v.fixed[word])
        return self.numbers.get(place) or number(v.avoided[word] + 1 if word in v.avoided else 0)

    def number(self, value: Scalar) -> Term:
        def image(c: Coefficient) -> Polynomial:
            found = Polynomial.variable(self.coefficient((c.variable, c.word))) - c.variable.avoided.get(
                c.word, 0
            )
            return Polynomial.variable(table.RECIPROCAL.of(polynomial_term(found))) if c.inverted else found

        images = {c: image(c) for c in coefficients_in(value)}
        return polynomial_term(Polynomial.of(value).substitute(images)) if images else number(value)

    def term(self, e: Iterable[tuple[ExprAtom, Scalar]]) -> Term:
        summands = sorted(((_is_negative(c), atom, c) for atom, c in e), key=lambda summand: summand[0])
        operands = [self._multiple(-c if minus else c, atom) for minus, atom, c in summands]
        signs = tuple(minus for minus, _, _ in summands)
        if signs == (False,):
            return operands[0]
        return table.SUM.of(*operands, details=signs) if operands else table.ZERO.of()

    def equation(self, e: Expr) -> Equal:
        """Its left side less its right side is the expression. Each term is where its sign is +."""
        left = self.term((atom, c) for atom, c in e if not _is_negative(c))
        return Equal(left, self.term((atom, -c) for atom, c in e if _is_negative(c)))

    def _multiple(self, c: Scalar, atom: ExprAtom) -> Term:
        if atom not in self._atoms:
            if atom.operator:
                self._atoms[atom] = applied(atom.operator, list(map(self.term, atom.arguments)))
            elif atom.place:
                self._atoms[atom] = self.series(atom.place)
        return self._atoms[atom] if c == 1 else table.SCALE.of(self.number(c), self._atoms[atom])


def applied(operator: CoreOperator, operands: Sequence[Term]) -> Term:
    """More than two factors of a product are grouped to the right."""
    if len(operands) > operator.arity:
        return reduce(lambda right, left: operator.head(left, right), reversed(operands))
    return operator.head(*operands) if operands else operator.source


def _is_negative(c: Scalar) -> bool:
    return bool((c if isinstance(c, fmpq) else c.poly.leading_coefficient()) < 0)
