"""What follows from equations between particular series: linear combinations, and replacement in context.

A proved equation is used anywhere. One of the relation that is being proved is known only on shorter
words, so it is used only where every operator above is causal.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable
from typing import TypeAlias

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.reasons import InContext, Reduction, Vanishing
from coalg.scalars import ONE

IsCausal: TypeAlias = Callable[[CoreOperator, int], bool]


class Rewriting:
    """Each equation replaces its greatest atom. `exact` has the proved equations alone."""

    def __init__(self, algebra: ExprAlgebra, causal: IsCausal, exact: Rewriting | None = None) -> None:
        self.algebra, self.causal, self.exact = algebra, causal, exact or self
        self.rules: dict[ExprAtom, Vanishing] = {}  # In each, the atom has the weight 1.
        self.others: list[Vanishing] = []  # The equations whose greatest atom has a weight that is no unit.
        self._normal: dict[ExprAtom, Reduction] = {}

    @property
    def facts(self) -> list[Vanishing]:
        return [*self.rules.values(), *self.others]

    def forget(self) -> None:
        """To be called when `exact` has grown."""
        self._normal = {}

    def add(self, facts: Iterable[Vanishing]) -> None:
        pending = deque(facts)
        while pending:
            fact = pending.popleft()
            if not (found := self.reduced(fact.expr)).rest:
                continue
            if found.why:
                fact = Vanishing(found.rest, ((ONE, fact.why), (-ONE, found.why)))
            lead, weight = fact.expr.terms[0]
            if (factor := self.algebra.ring.inverse(weight)) is None:
                if all(fact.expr is not other.expr for other in self.others):
                    self.others.append(fact)
                continue
            self.rules[lead] = Vanishing(self.algebra.sum([(factor, fact.expr)]), ((factor, fact.why),))
            self._normal = {}
            self.algebra.budget.spend(len(self.rules))
            stale = [a for a in self.rules if a is not lead and all(f in a.inner for f in lead.factors)]
            for atom in stale:
                rule = self.rules.pop(atom)
                self._normal = {}
                if self._atom(atom).rest.atom is atom:
                    self.rules[atom] = rule
                else:
                    pending.append(rule)
                self._normal = {}

    def reduced(self, e: Expr) -> Reduction:
        parts = [(c, self._atom(atom)) for atom, c in e]
        if not (why := tuple((c, found.why) for c, found in parts if found.why)):
            return Reduction(e)
        return Reduction(self.algebra.sum([(c, found.rest) for c, found in parts]), why)

    def _atom(self, atom: ExprAtom) -> Reduction:
        if atom not in self._normal:
            self.algebra.budget.spend(8)
            if step := self.inside(atom) or self.outside(atom):
                further = self.reduced(step.rest)
                self._normal[atom] = Reduction(further.rest, step.why + further.why)
            else:
                self._normal[atom] = Reduction(self.algebra.alone(atom))
        return self._normal[atom]

    def within(self, operator: CoreOperator, position: int, flat: bool = False) -> Rewriting:
        """The equations that may be used in an argument."""
        causal = all(self.causal(operator, i) for i in ((0, 1) if flat else (position,)))
        return self if causal else self.exact

    def inside(self, atom: ExprAtom) -> Reduction | None:
        if not (operator := atom.operator):
            return None
        parts = [(e, self.within(operator, i, atom.flat).reduced(e)) for i, e in enumerate(atom.arguments)]
        if not any(part.why for _, part in parts):
            return None
        context = InContext(operator, tuple((e, part.rest, part.why) for e, part in parts))
        return Reduction(self.algebra.apply(operator, *(part.rest for _, part in parts)), ((ONE, context),))

    def outside(self, atom: ExprAtom) -> Reduction | None:
        if (found := self.multiple(atom)) is None:
            return None
        algebra, (rule, before, after) = self.algebra, found
        lead = algebra.alone(rule.expr.terms[0][0])
        value = algebra.minus(lead, rule.expr)
        if not before and not after:
            return Reduction(value, rule.why)
        assert atom.operator
        algebra.apply(
            atom.operator, *before, lead, *after
        )  # The laws that regroup it are now noted as needed.
        arguments = (*((e, e, ()) for e in before), (lead, value, rule.why), *((e, e, ()) for e in after))
        context = InContext(atom.operator, arguments)
        return Reduction(algebra.apply(atom.operator, *before, value, *after), ((ONE, context),))

    def multiple(self, atom: ExprAtom) -> tuple[Vanishing, list[Expr], list[Expr]] | None:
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
