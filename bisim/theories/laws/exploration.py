"""Guessing lemmas: linear relations among small terms, or among the subterms of a goal that is stuck."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from flint import fmpq

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.echelon import LabelledSpan
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.library import Library
from bisim.theories.laws.operators import CoreOperator, Start
from bisim.theories.laws.samples import Tester
from coalg.operations.arbitrary import Variable
from coalg.scalars import ONE, ZERO, Scalar

_SUPPORT = 5  # A relation among more terms is seldom the missing lemma.
_HEIGHT = 12  # Bits in a weight. A relation with longer ones is an accident of too few samples.
_TERMS = 40


class Explorer:
    def __init__(
        self, algebra: ExprAlgebra, library: Library, tester: Tester, fresh: Callable[[], Variable]
    ) -> None:
        self.algebra, self.library, self.tester, self.fresh = algebra, library, tester, fresh

    def relations(self, terms: Sequence[Expr]) -> Iterator[Expr]:
        """Each term that seems to be a combination of those before it, less that combination."""
        span: LabelledSpan[int, Expr] = LabelledSpan(lambda place: -place)
        for e in dict.fromkeys(filter(None, terms)):
            if (values := self.tester.values(e, self.algebra.budget)) is None:
                continue
            used = span.add({k: c for k, c in enumerate(values) if c}, e)
            if used is None or len(used) >= _SUPPORT or not all(map(self._is_plausible, used.values())):
                continue
            if relation := self.algebra.sum([(ONE, e), *((-c, f) for f, c in used.items())]):
                yield relation

    def _is_plausible(self, weight: fmpq) -> bool:
        return weight.height_bits() < _HEIGHT and self.algebra.ring.is_nonzero(fmpq(weight.q))

    def among(self, goals: Sequence[Expr]) -> Iterator[Expr]:
        atoms = {atom: None for e in goals for atom in e.atoms}
        terms = [*map(self.algebra.alone, atoms), *(e for atom in atoms for e in atom.arguments)]
        return self.relations(sorted(dict.fromkeys(terms), key=lambda e: (e.length, e.key))[:_TERMS])

    def of_constants(self, goals: Sequence[Expr], operators: Sequence[CoreOperator]) -> Iterator[Expr]:
        """Particular series, less the words, geometric series or simpler ones that they seem to be."""
        algebra = self.algebra
        named = [algebra.apply(operator) for operator in operators if not operator.arity][:_TERMS]
        inner = (algebra.alone(atom) for e in goals for atom in e.atoms if not atom.places)
        terms = sorted({e: None for e in (*named, *inner) if not e.coefficients}, key=lambda e: e.key)[
            :_TERMS
        ]
        unknown = [e for e in terms if e.atom and e.atom.operator and not e.atom.operator.is_given]
        shapes = [algebra.apply(operator) for e in unknown for operator in self._shapes(e)]
        for relation in self.relations(sorted([*shapes, *terms], key=lambda e: e.key) if unknown else ()):
            if algebra.alone(relation.terms[0][0]) in unknown:
                yield relation

    def _shapes(self, e: Expr) -> list[CoreOperator]:
        """The geometric series that starts as it does, and its words if they are few and it is no product."""
        values = dict(zip(self.tester.words, self.tester.values(e, self.algebra.budget) or (), strict=False))
        support = [word for word, c in values.items() if c]
        is_sparse = 3 * len(support) <= len(values) and not (e.atom and e.atom.flat)
        found = list(map(self.library.word, support)) if is_sparse else []
        if values.get(()):
            rates = [values[(a,)] / values[()] for a in self.algebra.alphabet]
            if all(map(self._is_plausible, rates)):
                found.append(self.library.geometric(rates))
        return found

    def _argument(self, start: Scalar | Start | None = None) -> Expr:
        variable = self.fresh()
        if isinstance(start, fmpq):
            variable.fixed[()] = start
        elif start is Start.NONZERO:
            variable.avoided[()] = ZERO
        return self.algebra.variable((variable, ()))

    def _functions(self, operators: Sequence[CoreOperator]) -> list[CoreOperator]:
        return [op for op in operators if op.arity == 1 and not self.algebra.structure(op).linear]

    def of_functions(
        self, operators: Sequence[CoreOperator], products: Sequence[CoreOperator]
    ) -> Iterator[Expr]:
        """How a function of one series multiplies, as in f*inverse(f) = 1."""
        algebra = self.algebra
        for function, m in product(self._functions(operators), products):
            u, unit = algebra.apply(function, f := self._argument(function.start)), algebra.structure(m).unit
            pairs = (algebra.apply(m, *pair) for pair in ((f, u), (u, f), (u, u)))
            yield from self.relations([algebra.apply(unit) if unit else f, f, u, *pairs])

    def of_sums(self, operators: Sequence[CoreOperator], products: Sequence[CoreOperator]) -> Iterator[Expr]:
        """What it does to a sum and to a product."""
        algebra = self.algebra
        for function, m in product(self._functions(operators), products):
            f, g = self._argument(function.start), self._argument(function.start)
            inner = (f, g, algebra.sum([(ONE, f), (ONE, g)]), algebra.apply(m, f, g))
            u, v, *others = (algebra.apply(function, e) for e in inner)
            yield from self.relations([u, v, algebra.apply(m, u, v), *others])

    def of_products(self, products: Sequence[CoreOperator]) -> Iterator[Expr]:
        """That a stream is its output, and x times its derivative."""
        algebra, alphabet = self.algebra, self.algebra.alphabet
        for m in products if len(alphabet) == 1 else ():
            f, x, empty = (
                self._argument(),
                *(algebra.apply(self.library.word(w)) for w in (alphabet.letters, ())),
            )
            tail = algebra.apply(m, x, algebra.derivative(f, alphabet))
            yield from self.relations([algebra.sum([(algebra.output(f), empty)]), tail, f])

    def of_nestings(self, goals: Sequence[Expr], products: Sequence[CoreOperator]) -> Iterator[Expr]:
        """What an operator does to another that stands in one of its arguments."""
        nestings = {
            (atom.operator, i, inner.operator): None
            for goal in goals
            for atom in goal.atoms
            for i, e in enumerate(atom.arguments)
            for inner, _ in e
            if atom.operator and not atom.flat and inner.operator and inner.arguments
        }
        for outer, position, inner in nestings:
            yield from self._nested(outer, position, inner, products)

    def _nested(
        self, outer: CoreOperator, position: int, inner: CoreOperator, products: Sequence[CoreOperator]
    ) -> Iterator[Expr]:
        algebra, letters = self.algebra, self.algebra.alphabet.letters
        others = [self._argument() for _ in range(outer.arity - 1)]
        start = inner.start if inner.start is not None else outer.start
        arguments = [self._argument(start) for _ in range(inner.arity)]

        def around(e: Expr) -> Expr:
            return algebra.apply(outer, *others[:position], e, *others[position:])

        plain = [*arguments, *(algebra.derivative(f, [a]) for f in arguments for a in letters[:2])]
        choices = list(product(*((f, around(f)) for f in arguments)))
        choices += [(e,) for f in plain[1:] for e in (f, around(f)) if inner.arity == 1]
        operators = [inner, *(m for m in products if inner.arity == 2)]
        terms = [*plain, *map(around, plain), *(algebra.apply(m, *row) for m in operators for row in choices)]
        target = around(algebra.apply(inner, *arguments))
        for relation in self.relations([*terms[:_TERMS], target]):
            if any(atom in relation.atoms for atom, _ in target):
                yield relation
