"""Between the terms of a statement and those of the prover of laws, which has to find the relation.

The prover gets the statement's own equations, so that each step of its proof is about them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

from flint import fmpq

from bisim.lean import functions, terms
from bisim.lean.knowledge import root_of
from bisim.lean.operations import Operations, Rule
from bisim.lean.products import Multiplication
from bisim.lean.statement import Statement
from bisim.lean.terms import ZERO, Op, Term
from bisim.theories.laws import library
from bisim.theories.laws.expressions import Atom, Expr, Place
from bisim.theories.laws.operators import CoreOperator, geometric, word
from coalg import terms as core
from coalg.alphabet import Alphabet, Word
from coalg.errors import NotExportable
from coalg.operations.arbitrary import Coefficient, Variable
from coalg.operations.operation import Operation
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, Scalar, scalar
from coalg.terms import Equations, table

_STARTS = {
    "exp": fmpq(0),
    "star": fmpq(0),
    "log": fmpq(1),
    "inverse": None,
}  # What each asks of its argument.


def derived(f: Term, letters: Word) -> Term:
    return reduce(lambda g, a: terms.left(a, g), letters, f)


class Bridge:
    def __init__(self, statement: Statement, operations: Operations) -> None:
        self.alphabet, self.letters = Alphabet(statement.letters), statement.letters
        self.lets = {e.left: e.right for e in statement.hypotheses if e.let}
        rules = dict(operations.rules)
        for e in filter(statement.is_definition, statement.hypotheses):
            if e.left.op in (Op.OUTPUT, Op.LEFT) and (f := e.left.arguments[0]).op is Op.NAME:
                rules.setdefault(f.detail, {})[e.left.detail] = Rule((), e.right, "")
        self.operators = {f: self._operator(f, own) for f, own in rules.items()}

    def _operator(self, f: str, rules: Mapping[str | None, Rule]) -> CoreOperator:
        if len(rules) <= len(self.letters):
            raise NotExportable(f"{f} is not given by its output and its first derivatives")

        def define() -> Equations:
            derivatives = {a: self.series(rules[a].side, rules[a].arguments) for a in self.letters}
            return Equations(
                core.polynomial_term(self.number(rules[None].side, rules[None].arguments)), derivatives
            )

        names = [x.detail for x in rules[None].arguments]
        operator: CoreOperator = CoreOperator(
            f, self.alphabet, names, define, lambda *fs: Operation.__call__(operator, *fs), ("own", f)
        )
        return operator

    def variables(self, statement: Statement) -> list[Variable]:
        """With the coefficients that the hypotheses fix. Other hypotheses are not used."""
        found = {terms.name(f): Variable(f, self.alphabet) for f in statement.variables}
        for e in statement.hypotheses:
            fixes = e.left.op is Op.OUTPUT and root_of(e.left) in found and not e.unequal
            if fixes and not any(t.op is Op.OUTPUT for t in e.right.walk()):
                letters = tuple(t.detail for t in e.left.walk() if t.op is Op.LEFT)[::-1]
                found[root_of(e.left)].fixed.setdefault(letters, self.number(e.right, ()))
        return list(found.values())

    def number(self, c: Term, bound: Sequence[Term]) -> Scalar:
        if c.op is Op.OUTPUT:
            return Polynomial.variable(core.output(self.series(c.arguments[0], bound)))
        parts = [Polynomial.of(self.number(t, bound)) for t in c.arguments]
        match c.op:
            case Op.NAME:
                return self.number(self.lets[c], ()) if c in self.lets else Polynomial.variable(c.detail)
            case Op.NUMBER:
                return fmpq(c.detail)
            case Op.SUM:
                return scalar(Polynomial.sum(-p if s else p for p, s in zip(parts, c.detail, strict=True)))
            case Op.TIMES:
                return scalar(parts[0] * parts[1])
            case Op.RAISED:
                return scalar(parts[0] ** c.detail)
            case Op.OVER:
                return scalar(parts[0] * fmpq(1, c.detail))
        raise NotExportable("it divides by a number that is not written out")

    def series(self, f: Term, bound: Sequence[Term]) -> core.Term:
        if f in bound:
            return core.argument(bound.index(f))
        if f in self.lets:
            return self.series(self.lets[f], ())
        parts = tuple(self.series(t, bound) for t in f.arguments if not t.scalar)
        match f.op:
            case Op.SUM:
                return core.linear((-ONE if s else ONE, t) for t, s in zip(parts, f.detail, strict=True))
            case Op.ZERO:
                return table.ZERO.of()
            case Op.NUMERAL:
                return core.linear([(fmpq(f.detail), parts[0])])
            case Op.SCALE:
                return core.linear([(self.number(f.arguments[0], bound), parts[0])])
            case Op.LEFT:
                return core.derived(parts[0], [f.detail])
            case Op.POWER:
                m = library.product(self.alphabet, f.detail[0].product)
                return reduce(lambda g, h: core.Term(m, (g, h)), parts * f.detail[1])
        return core.Term(self._head(f), parts)

    def _head(self, f: Term) -> CoreOperator:
        match f.op:
            case Op.NAME | Op.APPLY if f.detail in self.operators:
                return self.operators[f.detail]
            case Op.PRODUCT:
                return library.product(self.alphabet, f.detail.product)
            case Op.UNIT:
                rates = (self.number(c, ()) for c in f.detail)
                return geometric(self.alphabet, dict(zip(self.letters, rates, strict=True)))
            case Op.WORD:
                return word(self.alphabet, f.detail)
            case Op.RIGHT:
                return library.built_in(self.alphabet, table.RIGHT_DERIVATIVE, (f.detail,))
            case Op.FUNCTION if (label := f.detail.label) in _STARTS:
                return library.calculus(
                    self.alphabet, table.TABLE[label], (f.detail.product.product,), _STARTS[label]
                )
        raise NotExportable("a series in it is not given by its output and its first derivatives")

    def scalar(self, value: Scalar, coefficient: Callable[[Coefficient], Term]) -> Term:
        return terms.scalar_term(value, partial(_variable, coefficient))

    def term(
        self, e: Expr, place: Callable[[Place], Term], coefficient: Callable[[Coefficient], Term]
    ) -> Term:
        def of(atom: Atom) -> Term:
            if atom.place:
                return place(atom.place)
            assert atom.operator
            return self._applied(atom.operator, [self.term(f, place, coefficient) for f in atom.arguments])

        return terms.combination(((c, of(atom)) for atom, c in e), partial(_variable, coefficient)) or ZERO

    def _applied(self, operator: CoreOperator, arguments: Sequence[Term]) -> Term:
        source: Any = operator.source
        match source:
            case ("own", f):
                return Term(Op.APPLY, tuple(arguments), f) if arguments else terms.name(f)
            case ("product", product):
                m = Multiplication.of(product, self.letters)
                return reduce(lambda g, f: m(f, g), reversed(arguments))
            case ("word", letters):
                return (
                    terms.word(letters)
                    if letters
                    else Term(Op.UNIT, (), (terms.number(0),) * len(self.letters))
                )
            case ("geometric", rates):
                rate = dict(zip(sorted(self.letters), rates, strict=True))
                return Term(Op.UNIT, (), tuple(terms.scalar_term(rate[a]) for a in self.letters))
            case ("right_derivative", letter):
                return terms.right(letter, arguments[0])
            case (label, product, _) if label in _STARTS:
                m = Multiplication.of(product, self.letters)
                return functions.BY_NAME[label](m, arguments[0])
        raise NotExportable(f"its proof uses {operator.name}, which has no definition there")


def _variable(coefficient: Callable[[Coefficient], Term], v: str) -> Term:
    if isinstance(v, Coefficient) and (v.inverted or v.word in v.variable.avoided):
        raise NotExportable("its proof divides by an output")
    return coefficient(v) if isinstance(v, Coefficient) else terms.name(v, True)
