"""What follows from equations between particular series: linear combinations, and replacement in context.

A proved equation is used anywhere. One of the relation that is being proved is known only on shorter
words, so it is used only where every operator above is causal.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable
from typing import TypeAlias

from attrs import frozen

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.operators import CoreOperator
from coalg.scalars import ONE

Causality: TypeAlias = Callable[[CoreOperator, int], bool]


@frozen(eq=False)
class Fact:
    """An expression that is 0, and the numbers of the given facts from which that follows."""

    expr: Expr
    used: frozenset[int]


class Rewriting:
    """Each equation replaces its greatest atom. `exact` has the proved equations alone."""

    def __init__(self, algebra: ExprAlgebra, causal: Causality, exact: Rewriting | None = None) -> None:
        self.algebra, self.causal, self.exact = algebra, causal, exact or self
        self.rules: dict[ExprAtom, Fact] = {}  # In each, the atom has the weight 1.
        self.others: list[Fact] = []  # The equations whose greatest atom has a weight that is no unit.
        self._normal: dict[ExprAtom, Fact] = {}

    @property
    def facts(self) -> list[Fact]:
        return [*self.rules.values(), *self.others]

    def forget(self) -> None:
        """To be called when `exact` has grown."""
        self._normal = {}

    def add(self, facts: Iterable[Fact]) -> None:
        pending = deque(facts)
        while pending:
            fact = pending.popleft()
            if not (fact := self.reduced(fact)).expr:
                continue
            lead, weight = fact.expr.terms[0]
            if (factor := self.algebra.ring.inverse(weight)) is None:
                if all(fact.expr is not other.expr for other in self.others):
                    self.others.append(fact)
                continue
            self.rules[lead] = Fact(self.algebra.sum([(factor, fact.expr)]), fact.used)
            self._normal = {}
            self.algebra.budget.spend(len(self.rules))
            stale = [a for a in self.rules if a is not lead and all(f in a.inner for f in lead.factors)]
            for atom in stale:
                rule = self.rules.pop(atom)
                self._normal = {}
                if self._atom(atom).expr.atom is atom:
                    self.rules[atom] = rule
                else:
                    pending.append(rule)
                self._normal = {}

    def reduced(self, fact: Fact) -> Fact:
        parts = [(c, self._atom(atom)) for atom, c in fact.expr]
        if not (used := frozenset().union(*(found.used for _, found in parts))):
            return fact
        return Fact(self.algebra.sum([(c, found.expr) for c, found in parts]), fact.used | used)

    def _atom(self, atom: ExprAtom) -> Fact:
        """An expression that equals the atom."""
        if atom not in self._normal:
            self.algebra.budget.spend(8)
            step = self.inside(atom) or self.outside(atom)
            self._normal[atom] = self.reduced(step) if step else Fact(self.algebra.alone(atom), frozenset())
        return self._normal[atom]

    def within(self, operator: CoreOperator, position: int, flat: bool = False) -> Rewriting:
        """The equations that may be used in an argument."""
        causal = all(self.causal(operator, i) for i in ((0, 1) if flat else (position,)))
        return self if causal else self.exact

    def inside(self, atom: ExprAtom) -> Fact | None:
        if not atom.operator:
            return None
        parts = [
            self.within(atom.operator, i, atom.flat).reduced(Fact(e, frozenset()))
            for i, e in enumerate(atom.arguments)
        ]
        used = frozenset().union(*(part.used for part in parts))
        return Fact(self.algebra.apply(atom.operator, *(part.expr for part in parts)), used) if used else None

    def outside(self, atom: ExprAtom) -> Fact | None:
        if (found := self.multiple(atom)) is None:
            return None
        rule, before, after = found
        zero = rule.expr
        if before or after:
            assert atom.operator
            zero = self.algebra.apply(atom.operator, *before, zero, *after)
        return Fact(self.algebra.sum([(ONE, self.algebra.alone(atom)), (-ONE, zero)]), rule.used)

    def multiple(self, atom: ExprAtom) -> tuple[Fact, list[Expr], list[Expr]] | None:
        """A rule whose atom is this one, between some further factors."""
        if atom in self.rules:
            return self.rules[atom], [], []
        if not atom.flat or not atom.operator:
            return None
        alone, factors = self.algebra.alone, atom.factors
        commutative = self.algebra.structure(atom.operator).commutative
        for lead, rule in self.within(atom.operator, 0, True).rules.items():
            if lead.operator is not atom.operator or len(own := lead.factors) >= len(factors):
                continue
            self.algebra.budget.spend(4)
            if commutative and not Counter(own) - Counter(factors):
                return rule, [], list(map(alone, (Counter(factors) - Counter(own)).elements()))
            for k in range(0 if commutative else len(factors)):
                if factors[k : k + len(own)] == own:
                    return rule, list(map(alone, factors[:k])), list(map(alone, factors[k + len(own) :]))
        return None
