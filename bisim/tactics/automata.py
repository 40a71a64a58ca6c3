"""Equations between particular series, decided on the automaton of the kernel's atoms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeAlias

from attrs import evolve

from bisim.kernel import Law, Rejected
from bisim.kernel.normal import Normaliser
from bisim.kernel.proof import Deduction, Lemma
from bisim.kernel.sorts import Sorts
from bisim.kernel.statement import Equal
from bisim.proving.strategies import by_spans
from bisim.tactics.cofactors import lemma_of, searched
from bisim.tactics.foundation import Draft
from bisim.tactics.implicit import make_explicit
from bisim.tactics.unfolded import NotLinear, PolynomialAtoms, WeightedAtoms, difference
from coalg.linear.krylov import Witness
from coalg.runtime.costs import UNFOLDING
from coalg.runtime.work import Budget, Stuck, T, Work, metered, patiently
from coalg.terms import Term, subterms, table
from coalg.terms.calculus import UNDER_A_PRODUCT
from products import Product, cauchy, hadamard, shuffle

Decision: TypeAlias = list[Lemma] | Witness | None


def decide_equations(
    draft: Draft, goals: Sequence[Law], ring: Product | None = None, budget: float = UNFOLDING
) -> Work[Decision]:
    """Lemmas that prove the goals, or a shortest word that refutes one, or None if no automaton is found.

    The goals bind nothing and have no conditions. The lemmas are not yet checked, and follow those of the
    draft, which gains the laws of the operators that they need. Series multiply as polynomials under `ring`,
    or by default under the first lawful product that gives an automaton. The budget is for unfolding the
    series that no definition names. The search itself always ends, but has no budget.
    """
    rings = [ring] if ring else rings_for(draft, goals)
    return (yield from attempted(draft, goals, rings, lambda equations: equations.decided(goals), budget))


def attempted(
    draft: Draft,
    about: Sequence[Law],
    rings: Sequence[Product | None],
    attempt: Callable[[RingEquations], Work[T]],
    budget: float,
    spending: Budget | None = None,
) -> Work[T | None]:
    """Under each ring in turn, with the definitions as they stand, and then with the implicit ones solved."""
    for ring in rings:
        for solving in (False, True):
            own = Budget(budget, spending)
            with suppress(Stuck, Rejected):
                equations = RingEquations(draft, about, ring, own)
                if not solving or (yield from metered(equations.solve_definitions)):
                    return (yield from attempt(equations))
            if own.used_up:
                break
    return None


def rings_for(draft: Draft, laws: Sequence[Law]) -> Sequence[Product | None]:
    """The products in the laws and the definitions that have automata, the statement's own first."""
    found: dict[object, None] = {}
    for term in subterms(
        term for law in (*laws, *draft.form.unfoldings, *draft.definitions) for term in law.terms
    ):
        if term.operator in UNDER_A_PRODUCT:
            found[term.details[0]] = None
        elif term.operator in (table.CONCATENATION, table.COMPOSE):
            found[cauchy] = None
        elif term.operator is table.SEQUENCE:
            found[hadamard] = None
    own = draft.statement.heading.product
    products = [p for p in found if isinstance(p, Product) and p.structures(draft.alphabet)]
    return sorted(products, key=lambda p: p != own) or [None]


class RingEquations:
    """Equations about the series in some laws, under one ring. Its methods may be `Stuck` or `Rejected`."""

    def __init__(self, draft: Draft, about: Sequence[Law], ring: Product | None, budget: Budget) -> None:
        self.draft, self.domain, self._budget = draft, draft.statement.domain, budget
        draft.study((*about, *draft.definitions))
        self._enter(ring)

    def _enter(self, ring: Product | None) -> None:
        draft, m = self.draft, ring.over(self.draft.alphabet) if ring else None
        if m:
            draft.study_product(m)
            if not draft.is_lawful(m):
                raise Stuck("the product is not lawful")
        self.ring, self.form = ring, evolve(draft.form, ring=m)
        # Modulo p the numbers are left as they are, as the fastest searches are those over the rationals.
        domain = self.domain and evolve(self.domain, modulus=None)
        self.normaliser = Normaliser(Sorts(draft.alphabet, domain), self.form)

    def solve_definitions(self) -> bool:
        """Whether any definition was implicit, and now unfolds."""
        solved = make_explicit(self.draft, self.form.ring)
        self._enter(self.ring)
        return solved

    def reached(self, series: Sequence[Term]) -> Work[list[Term]]:
        """The atoms of the series and of all their derivatives."""
        automaton = PolynomialAtoms(self.normaliser, self._budget)
        yield from automaton.explore(series)
        return [automaton.terms[atom] for atom in automaton.ordered()]

    def decided(
        self, goals: Sequence[Law], lengths: Sequence[int] | None = None
    ) -> Work[list[Lemma] | Witness]:
        """A witness makes its goal's length plus its word's least."""
        sides = [difference(Equal(*goal.conclusion.terms)) for goal in goals]
        if not all(side.is_series for side in sides):
            if not (yield from patiently(lambda: self._vanish(sides))):
                raise Stuck("an equation of numbers is not evident")
        elif not self.domain:
            with suppress(NotLinear):
                return (yield from self._by_a_span(goals, sides))
        if (yield from patiently(lambda: self._vanish(sides))):
            return self._evident(goals)
        if self.ring is None:  # The equations are linear, so any lawful product will do.
            self._enter(shuffle)
        return (yield from self._by_an_ideal(goals, sides, lengths))

    def _vanish(self, terms: Sequence[Term]) -> bool:
        normaliser = self.draft.checker.knowledge.normaliser(self.form) if self.domain else self.normaliser
        return all(normaliser.numbers.is_zero(normaliser.value(term)) for term in terms)

    def _evident(self, goals: Sequence[Law]) -> list[Lemma]:
        return [Deduction(goal, self.form) for goal in goals]

    def _by_a_span(self, goals: Sequence[Law], sides: Sequence[Term]) -> Work[list[Lemma] | Witness]:
        atoms = WeightedAtoms(self.normaliser, self._budget)
        automaton, vectors, states = yield from atoms.automaton(sides)
        if not states:
            return self._evident(goals)
        found = yield from by_spans(automaton, vectors, [((state, 1),) for state in states])
        return found if isinstance(found, Witness) else [lemma_of(found, atoms.terms, self.form, goals)]

    def _by_an_ideal(
        self, goals: Sequence[Law], sides: Sequence[Term], lengths: Sequence[int] | None
    ) -> Work[list[Lemma] | Witness]:
        assert self.ring
        states, terms = yield from PolynomialAtoms(self.normaliser, self._budget).series(sides, self.ring)
        numbers = (p for g in terms for p in (g.output, *g.derivatives.values()))
        if self.domain and self.domain.undefined_among((*numbers, *(f.polynomial for f in states))):
            raise Stuck("an equation divides by the modulus")
        found = yield from searched(states, lengths, self.domain)
        return found if isinstance(found, Witness) else [lemma_of(found, terms, self.form, goals)]
