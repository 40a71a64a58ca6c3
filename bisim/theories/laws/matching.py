"""Values of a law's variables at which one of its atoms is a given one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, TypeAlias

from flint import fmpq

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.instances import Schema, Substitution
from bisim.theories.laws.operators import CoreOperator
from coalg.operations.arbitrary import Coefficient, coefficients_in
from coalg.polynomials import Polynomial
from coalg.runtime.work import Stuck
from coalg.scalars import ONE, Scalar

Binding: TypeAlias = dict[Any, Any]  # An expression for each root, and a scalar for each coefficient.

_WAYS = 12  # In which one atom is matched with another.


def separated(binding: Binding) -> tuple[Binding, Binding]:
    numbers = {v: x for v, x in binding.items() if isinstance(v, Coefficient)}
    return {v: x for v, x in binding.items() if v not in numbers}, numbers


class Matcher:
    def __init__(self, algebra: ExprAlgebra, law: Schema) -> None:
        self.algebra, self.law = algebra, law

    def bindings(self, targets: Sequence[ExprAtom], context: Sequence[ExprAtom]) -> Iterator[Binding]:
        """A trigger is one of the targets. Roots that it lacks are found in the context, if they can be."""
        for trigger in self.law.triggers:
            self.algebra.budget.spend(len(targets))
            for target in (t for t in targets if trigger.place or t.operator is trigger.operator):
                for binding in islice(self._part(trigger, target, {}), _WAYS):
                    yield from islice(self._completed(binding, context), _WAYS)

    def _completed(self, binding: Binding, context: Sequence[ExprAtom]) -> Iterator[Binding]:
        found = False
        for trigger in (t for t in self.law.triggers if not self.law.roots_in(t) <= binding.keys()):
            for target in (t for t in context if trigger.place or t.operator is trigger.operator):
                for more in self._part(trigger, target, binding):
                    if len(more) > len(binding):
                        found = True
                        yield from self._completed(more, context)
            if found:
                return
        yield binding

    def _part(self, pattern: ExprAtom, target: ExprAtom, binding: Binding) -> Iterator[Binding]:
        """Match the pattern with the target, or with some of its factors."""
        if pattern.place and not target.place and (target.flat or not self.law.eager):
            return iter(())
        if pattern.flat and target.operator is pattern.operator:
            assert pattern.operator
            ordered = not self.algebra.structure(pattern.operator).commutative
            starts = range(len(target.factors) - len(pattern.factors) + 1) if ordered else [0]
            runs = (target.factors[k:] for k in starts)
            return (
                b
                for run in runs
                for b in self._factors(pattern.operator, pattern.factors, run, binding, False)
            )
        return self._atom(pattern, target, binding)

    def _atom(self, pattern: ExprAtom, target: ExprAtom, binding: Binding) -> Iterator[Binding]:
        self.algebra.budget.spend(12)
        if pattern.place:
            yield from self._variable(pattern, self.algebra.alone(target), binding)
        elif not pattern.places and not any(e.coefficients for e in pattern.arguments):
            if pattern is target:
                yield binding
        elif pattern.operator is target.operator and pattern.operator:
            if pattern.flat:
                yield from self._factors(pattern.operator, pattern.factors, target.factors, binding, True)
                return
            yield from self._each(pattern.arguments, target.arguments, binding)
            if self.algebra.structure(pattern.operator).commutative:
                yield from self._each(pattern.arguments, target.arguments[::-1], binding)

    def _each(self, patterns: Sequence[Expr], targets: Sequence[Expr], binding: Binding) -> Iterator[Binding]:
        if not patterns:
            yield binding
            return
        k = min(range(len(patterns)), key=lambda i: self._urgency(patterns[i].terms, binding))
        for more in self._sum(patterns[k].terms, targets[k], binding):
            yield from self._each(
                [*patterns[:k], *patterns[k + 1 :]], [*targets[:k], *targets[k + 1 :]], more
            )

    def _urgency(self, terms: Sequence[tuple[ExprAtom, Scalar]], binding: Binding) -> int:
        """Terms whose roots are bound are matched first, and derivatives of unbound roots last."""
        roots = [found for atom, _ in terms for place in atom.places if (found := self.law.root(place))]
        unbound = {root for root, _ in roots if root not in binding}
        if not unbound:
            return 0
        return 1 if unbound <= {root for root, word in roots if not word} else 2

    def _value(self, pattern: ExprAtom, binding: Binding) -> Expr | None:
        root = self.law.root(pattern.place) if pattern.place else None
        return self.algebra.derivative(binding[root[0]], root[1]) if root and root[0] in binding else None

    def _variable(self, pattern: ExprAtom, target: Expr, binding: Binding) -> Iterator[Binding]:
        if (value := self._value(pattern, binding)) is not None:
            if value is target:
                yield binding
        elif pattern.place and (found := self.law.root(pattern.place)):
            root, word = found
            place = target.atom and target.atom.place
            if not word:
                yield binding | {root: target}
            elif place and place[1][-len(word) :] == word:
                yield binding | {root: self.algebra.variable((place[0], place[1][: -len(word)]))}

    def _sum(
        self, terms: Sequence[tuple[ExprAtom, Scalar]], target: Expr, binding: Binding
    ) -> Iterator[Binding]:
        algebra = self.algebra
        if not terms:
            if not target:
                yield binding
            return
        k = min(
            range(len(terms)), key=lambda i: (self._urgency([terms[i]], binding), bool(terms[i][0].place))
        )
        (pattern, weight), rest = terms[k], [*terms[:k], *terms[k + 1 :]]
        if pattern.place and not rest and isinstance(weight, fmpq):
            yield from self._variable(pattern, algebra.sum([(1 / weight, target)]), binding)
            return
        known = not self._urgency([terms[k]], binding) and not self._unbound(weight, binding)
        if known and (value := self._image(algebra.of([terms[k]]), binding)) is not None:
            yield from self._sum(rest, algebra.minus(target, value), binding)
            return
        for atom, c in target:
            if isinstance(weight, fmpq) and c != weight:
                continue
            remaining = algebra.sum([(ONE, target), (-c, algebra.alone(atom))])
            for more in self._atom(pattern, atom, binding):
                yield from self._sum(rest, remaining, self._weighed(weight, c, more))

    def _image(self, e: Expr, binding: Binding) -> Expr | None:
        try:
            return Substitution(self.algebra, self.law, *separated(binding))(e)
        except Stuck:
            self.algebra.budget.spend(0)
            return None

    def _unbound(self, weight: Scalar, binding: Binding) -> list[Coefficient]:
        roots = ((v, self.law.root((v.variable, v.word))) for v in coefficients_in(weight))
        return [v for v, root in roots if (root[0] if root else v) not in binding]

    def _weighed(self, weight: Scalar, target: Scalar, binding: Binding) -> Binding:
        """Solve weight = target for an unbound coefficient, where the weight is affine in that one."""
        for v in self._unbound(weight, binding):
            powers = Polynomial.of(weight).collect([v])
            if (
                not v.inverted
                and not self.law.root((v.variable, v.word))
                and powers.keys() <= {(), ((v, 1),)}
            ):
                factor, rest = powers[((v, 1),)], powers.get((), fmpq(0))
                if isinstance(factor, fmpq) and isinstance(rest, fmpq):
                    return binding | {v: (Polynomial.of(target - rest) * (1 / factor)).simplest()}
        return binding

    def _factors(
        self,
        operator: CoreOperator,
        patterns: Sequence[ExprAtom],
        targets: Sequence[ExprAtom],
        binding: Binding,
        whole: bool,
    ) -> Iterator[Binding]:
        """A variable may take several factors. Unless the match is to be whole, some may be left."""
        if not patterns and not (whole and targets):
            yield binding
        if not patterns or len(targets) < len(patterns):
            return
        algebra, ordered = self.algebra, not self.algebra.structure(operator).commutative
        urgencies = [(bool(p.place), self._urgency([(p, ONE)], binding)) for p in patterns]
        k = 0 if ordered else urgencies.index(min(urgencies))
        pattern, rest = patterns[k], [*patterns[:k], *patterns[k + 1 :]]
        absorbs = pattern.place and (whole or not self._urgency([(pattern, ONE)], binding))
        most = len(targets) - len(rest) if absorbs else 1
        for count in range(1, most + 1):
            for taken in [tuple(range(count))] if ordered else _choices(targets, count):
                algebra.budget.spend(len(targets))
                value = algebra.product(operator, [algebra.alone(targets[i]) for i in taken])
                left = [t for i, t in enumerate(targets) if i not in taken]
                for more in self._atom(pattern, value.terms[0][0], binding):
                    yield from self._factors(operator, rest, left, more, whole)


def _choices(factors: Sequence[ExprAtom], count: int, start: int = 0) -> Iterator[tuple[int, ...]]:
    """The positions of so many sorted factors. Among equal factors, the first ones are taken."""
    if not count:
        yield ()
        return
    for i in range(start, len(factors) - count + 1):
        if i == start or factors[i] is not factors[i - 1]:
            yield from ((i, *rest) for rest in _choices(factors, count - 1, i + 1))
