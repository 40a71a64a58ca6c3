"""Simpler and more general equations from which a goal would follow. Each is tested on random series."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

from flint import fmpq

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.rewriting import IsCausal
from bisim.theories.laws.samples import Tester
from coalg.operations.arbitrary import Variable, coefficients_in
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar

_CANDIDATES = 8  # Subterms that are tried as variables.


class Conjectures:
    def __init__(
        self, algebra: ExprAlgebra, causal: IsCausal, tester: Tester, fresh: Callable[[], Variable]
    ) -> None:
        self.algebra, self.causal, self.tester, self.fresh = algebra, causal, tester, fresh

    def holds(self, e: Expr) -> bool:
        return self.tester.vanishes(e, self.algebra.budget)

    def pieces(self, goal: Expr) -> list[Expr]:
        for parts in self._splittings(goal):
            if parts and parts != [goal] and all(map(self.holds, parts)):
                return list(
                    dict.fromkeys(piece for part in parts for piece in self.pieces(self._monic(part)))
                )
        return [self.general(goal)]

    def _monic(self, e: Expr) -> Expr:
        weight = e.terms[0][1]
        return self.algebra.sum([(1 / abs(weight), e)]) if isinstance(weight, fmpq) else e

    def _splittings(self, goal: Expr) -> Iterator[list[Expr]]:
        alone = self.algebra.alone
        yield self._grouped(
            (frozenset(monomial), factor, alone(atom))
            for atom, c in goal
            for monomial, factor in Polynomial.of(c).collect(coefficients_in(c)).items()
        )
        yield self._grouped((frozenset(v for v, _ in atom.places), c, alone(atom)) for atom, c in goal)
        for operator in dict.fromkeys(atom.operator for atom, _ in goal if atom.flat):
            assert operator
            commutative = self.algebra.structure(operator).commutative
            factors = [(self.algebra.factors(operator, atom), c) for atom, c in goal]
            common = set.intersection(*(set(own) for own, _ in factors))
            choices: list[Callable[[Sequence[ExprAtom]], list[int]]] = (
                [partial(_common, common), _derivatives]
                if commutative
                else [lambda _: [0], lambda f: [len(f) - 1]]
            )
            for choose in choices:
                yield self._without_factors(operator, factors, choose)
        yield self.stripped(goal, self.causal)

    def _grouped(self, terms: Iterator[tuple[Hashable, Scalar, Expr]]) -> list[Expr]:
        groups: dict[Hashable, list[tuple[Scalar, Expr]]] = {}
        for key, c, e in terms:
            groups.setdefault(key, []).append((c, e))
        return [e for parts in groups.values() if (e := self.algebra.sum(parts))]

    def _without_factors(
        self,
        operator: CoreOperator,
        terms: Sequence[tuple[Sequence[ExprAtom], Scalar]],
        choose: Callable[[Sequence[ExprAtom]], list[int]],
    ) -> list[Expr]:
        algebra, unit, found = self.algebra, self.algebra.structure(operator).unit, []
        for factors, c in terms:
            taken = [i for i in choose(factors) if factors[i].operator is not unit or not unit]
            rest = [algebra.alone(f) for i, f in enumerate(factors) if i not in taken]
            if not rest and not unit:
                return []
            rest += [algebra.apply(unit)] if unit and not rest else []
            found.append((tuple(factors[i] for i in taken), c, algebra.product(operator, rest)))
        return self._grouped(iter(found))

    def stripped(self, goal: Expr, allowed: IsCausal) -> list[Expr]:
        """Without an operator that all its terms have around them."""
        atoms = [atom for atom, _ in goal]
        operator = atoms[0].operator
        if not operator or not operator.arity or any(a.operator is not operator or a.flat for a in atoms):
            return []
        varying = [i for i in range(operator.arity) if len({a.arguments[i] for a in atoms}) > 1]
        varying = varying or list(range(operator.arity))[: operator.arity == 1]
        if not all(allowed(operator, i) for i in varying):
            return []
        return [e for i in varying if (e := self.algebra.sum([(c, a.arguments[i]) for a, c in goal]))]

    def general(self, goal: Expr) -> Expr:
        """With variables for subterms that occur more than once."""
        uses = Counter(part for atom, _ in goal for part in self._subterms(atom))
        repeated = [e for e, count in uses.items() if count > 1 or (not e.places and len(goal.terms) == 1)]
        for part in sorted(repeated, key=lambda e: -e.length)[:_CANDIDATES]:
            for variable in self._stand_ins(part):
                wider = self._replaced(goal, part, self.algebra.variable((variable, ())))
                if wider and wider is not goal and self.holds(wider):
                    return self.general(wider)
        return goal

    def _subterms(self, atom: ExprAtom) -> dict[Expr, None]:
        units = {structure.unit for structure in self.algebra.structures.values()} - {None}
        sums = (e for inner in atom.inner for e in inner.arguments if len(e.terms) > 1)
        plain = (self.algebra.alone(a) for a in atom.inner if not a.place and a.operator not in units)
        return dict.fromkeys((*sums, *plain))

    def _stand_ins(self, e: Expr) -> Iterator[Variable]:
        """One that may be any series, and one that starts as the expression does."""
        yield self.fresh()
        if isinstance(start := self.algebra.output(e), fmpq):
            (variable := self.fresh()).fixed[()] = start
            yield variable
        elif self.algebra.ring.inverse(start) is not None:
            (variable := self.fresh()).avoided[()] = fmpq(0)
            yield variable

    def _replaced(self, e: Expr, old: Expr, new: Expr) -> Expr:
        def image(atom: ExprAtom) -> Expr | None:
            if atom is old.atom:
                return new
            if atom.operator and old in atom.arguments and not old.atom:
                inner = (new if x is old else self._replaced(x, old, new) for x in atom.arguments)
                return self.algebra.apply(atom.operator, *inner)
            return None

        return self.algebra.mapped(e, image)


def _common(common: set[ExprAtom], factors: Sequence[ExprAtom]) -> list[int]:
    return [factors.index(atom) for atom in dict.fromkeys(factors) if atom in common]


def _derivatives(factors: Sequence[ExprAtom]) -> list[int]:
    return [i for i, atom in enumerate(factors) if atom.place and atom.place[1]]
