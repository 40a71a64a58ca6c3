"""Reasoning within one law: its bound symbols are fixed, and its conditions are assumed.

The judgement is s ≈ t: the two sides agree on all words shorter than n, where n is that of the coinduction
around the step. A fact is exact if it rests on no hypothesis of that coinduction. It then holds for every n.
An equation of numbers is always exact.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from bisim.kernel.commutativity import is_evidently_commutative
from bisim.kernel.knowledge import Knowledge
from bisim.kernel.normal import Approximation, is_causal
from bisim.kernel.proof import Combination, Congruence, Hypothesis, Instance, NormalForm, Reasons, Step
from bisim.kernel.properties import Head
from bisim.kernel.statement import Assertion, Commutative, Equal, Law, Nonzero, Rejected, require
from coalg.polynomials import Polynomial
from coalg.terms import Symbol, output


class Fact(NamedTuple):
    equation: Equal
    exact: bool


class Scope:
    """`assumed` are the hypotheses of the coinduction: their instances hold on words shorter than n.

    The equations of the `numbers` are checked, and then join the conditions.
    """

    def __init__(
        self,
        knowledge: Knowledge,
        form: NormalForm,
        law: Law,
        assumed: Collection[Law] = (),
        numbers: Sequence[Step] = (),
    ) -> None:
        self.knowledge, self.law, self.assumed = knowledge, law, assumed
        proved, pending = knowledge.separated(form, assumed)
        self.exact = knowledge.normaliser(proved, shared=not law.conditions and not numbers)
        for condition in law.conditions:
            self._assume(condition)
        self.normaliser = Approximation(self.exact, pending, knowledge.causal) if pending else self.exact
        self._facts: dict[Step, Fact] = {}
        for step in numbers:
            equation = self.fact(step).equation
            require(not equation.left.is_series, "only an equation of numbers can join the assumptions")
            self._assume(equation)

    def _assume(self, condition: Assertion) -> None:
        match condition:
            case Equal(left, right):
                outputs = Equal(output(left), output(right)) if left.is_series else condition
                self.exact.assume(self.exact.difference(outputs))
            case Nonzero(number):
                self.exact.assume_nonzero(number)
            case Commutative(series) if isinstance(series.operator, Symbol) and not series.operands:
                self.exact.unfolding.commutative.add(series.operator)

    def follows(self, equation: Equal, reasons: Reasons) -> bool:
        """Check that the reasons show the equation, and tell whether they show it exactly.

        The series that vanish on short words are closed under sums and multiples, and under products with any
        series, as every product is causal.
        """
        normaliser, is_series = self.normaliser, equation.left.is_series
        require(equation.right.is_series == is_series, "an equation mixes series and numbers")
        parts, exact = [-normaliser.difference(equation)], normaliser is self.exact or not is_series
        for cofactor, step in reasons:
            fact = self.fact(step)
            of_series = fact.equation.left.is_series, cofactor.is_series
            require(is_series or not any(of_series), "an equation of numbers follows only from numbers")
            require(normaliser.form.ring or not all(of_series), "a series is a cofactor only in a ring")
            parts.append(normaliser.value(cofactor) * normaliser.difference(fact.equation))
            exact = exact and fact.exact
        require(
            normaliser.numbers.is_zero(Polynomial.sum(parts)), "an equation does not follow from its reasons"
        )
        return exact

    def fact(self, step: Step) -> Fact:
        if step not in self._facts:
            self._facts[step] = self._checked(step)
        return self._facts[step]

    def _checked(self, step: Step) -> Fact:
        match step:
            case Hypothesis(Equal() as condition):
                require(condition in self.law.conditions, "a hypothesis is no condition of its law")
                return Fact(condition, True)
            case Combination(Equal() as equation, reasons):
                return Fact(equation, self.follows(equation, reasons))
            case Instance():
                return self._instance(step)
            case Congruence(Equal() as equation, operands):
                return Fact(equation, self._congruence(equation, operands))
        raise Rejected("a step is of no known kind")

    def _instance(self, step: Instance) -> Fact:
        """The conditions must hold exactly, as a law says nothing of values that only nearly meet them."""
        law, values = step.law, step.values
        self.knowledge.sorts.require_law(law)
        self.knowledge.sorts.require(values)
        exact = self.knowledge.has(law)
        require(exact or law in self.assumed, "an instance is of a law that has not been proved")
        sorts = [value.is_series for value in values]
        require(sorts == [x.of().is_series for x in law.bound], "an instance has the wrong values")
        instance, support = law.at(values), list(step.support)
        for condition in instance.conditions:
            takes_reasons = isinstance(condition, Equal) and condition.left.is_series and support
            require(
                self.holds(condition, support.pop(0) if takes_reasons else ()),
                "a condition of a law is not met",
            )
        if support or not isinstance(instance.conclusion, Equal):
            raise Rejected("an instance is of an equation, and has reasons only for its conditions")
        return Fact(instance.conclusion, exact)

    def holds(self, assertion: Assertion, reasons: Reasons = ()) -> bool:
        """Whether it holds exactly."""
        if isinstance(assertion, Equal):
            return self.follows(assertion, reasons)
        if isinstance(assertion, Nonzero):
            return self.exact.numbers.is_nonzero(self.exact.value(assertion.number))
        return self.knowledge.has(Law(assertion)) or is_evidently_commutative(self.exact, assertion.series)

    def _congruence(self, equation: Equal, operands: Sequence[Reasons]) -> bool:
        """Equal arguments give equal values. Arguments that agree only on short words need causality.

        Without it, even(f) = f would follow from itself.
        """
        self.knowledge.sorts.require(equation.terms)
        left, right = equation.terms
        head, exact = Head.of(left), True
        require(head == Head.of(right) and len(operands) == head.arity, "a congruence joins two operators")
        for position, (f, g, reasons) in enumerate(zip(left.operands, right.operands, operands, strict=True)):
            require(f.is_series and g.is_series, "a congruence replaces series only")
            if (f != g or reasons) and not self.follows(Equal(f, g), reasons):
                causal = is_causal(self.knowledge.causal, head, position)
                require(
                    causal, f"a hypothesis of the coinduction is used where {head.operator} is not causal"
                )
                exact = False
        return exact
