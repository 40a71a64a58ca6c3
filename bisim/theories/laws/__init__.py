"""Laws for all series, and equations between terms in the user's operations: circular coinduction."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.definedness import dividing
from bisim.claims.finding import Finding
from bisim.claims.presentation import by_definitions
from bisim.formulas.provisos import provisos_in
from bisim.kernel import Law, Proof, Theorem
from bisim.kernel.proof import Lemma, Oracle
from bisim.proofs.oracles import GeometricInstance
from bisim.tactics.pruning import merged
from bisim.theories.automata import Settled, trusting
from bisim.theories.laws.commutativity import commutative
from bisim.theories.laws.counterexamples import CounterexampleSearch
from bisim.theories.laws.degrees import DegreeAnalysis
from bisim.theories.laws.expressions import Expr, Place
from bisim.theories.laws.geometric import by_geometric_streams
from bisim.theories.laws.presentation import Presentation
from bisim.theories.laws.prover import breadth
from bisim.theories.laws.search import UNREADABLE, LawSearch
from bisim.theories.laws.statement import CoreClaim, TracedClaim, statement_of
from bisim.theories.laws.variables import arbitrary_in
from coalg.caching import cached_property
from coalg.display import clipped
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.runtime.costs import BRIEF_LAW, LAW, LAW_GEOMETRIC, LAW_GLANCE, SEARCH
from coalg.runtime.work import Budget, Stuck, Work, announce, capped, within
from coalg.series import Series

_GLANCE = 5  # Letters in the longest word that is tried before a proof is.
_LEMMAS = 30  # The latest claims of a file that are tried as lemmas.


def for_all(claim: Claim) -> Work[Settled] | None:
    """A claim about arbitrary series."""
    hypotheses = (f for pair in claim.given for f in pair)
    if not _is_about_series(claim) or not arbitrary_in(*claim.series, *hypotheses):
        return None
    if claim.kind != "equal":
        return commutative(claim)
    return Case(claim, LAW).settle()


def as_an_instance(claim: Claim) -> Work[Settled] | None:
    """A law that has been proved is tried before definitions are unfolded, which can take all the time.

    A claim whose automaton is easily found is left to that, as that method is complete.
    """
    if claim.kind != "equal" or not any(arbitrary_in(*lemma.series) for lemma in claim.lemmas):
        return None
    automaton, _ = capped(lambda: by_definitions(claim.series), BRIEF_LAW)
    return None if automaton else by_a_law(claim)


def by_a_law(claim: Claim) -> Work[Settled] | None:
    """For particular series, a brief look at the laws that might settle them."""
    return _of_particular_series(claim, BRIEF_LAW, far=False)


def by_coinduction(claim: Claim) -> Work[Settled] | None:
    return _of_particular_series(claim, LAW / 3, far=True)


def _of_particular_series(claim: Claim, budget: float, far: bool) -> Work[Settled] | None:
    if claim.kind != "equal" or not _is_about_series(claim):
        return None
    return Case(claim, budget).of_particular_series(far)


def _is_about_series(claim: Claim) -> bool:
    return all(isinstance(f, Series) for f in claim.series)


class Case:
    """The work on one claim. Looks for a counterexample alternate with ever longer attempts at a proof.

    Each attempt is made on the claim's own statement, and then on its presentation if that may differ.
    """

    def __init__(self, claim: Claim, budget: float) -> None:
        self.claim, self.obstacle = claim, "coinduction did not close"
        self._allowance = budget * claim.effort * breadth(claim.series[0].alphabet)
        self._traced_lemmas: dict[Law, Claim] = {}

    @cached_property
    def traced(self) -> TracedClaim:
        return statement_of(self.claim)

    @cached_property
    def reading(self) -> CoreClaim | None:
        """Nothing is proved without it, as it shows that the operations are productive."""
        try:
            return CoreClaim(self.traced)
        except UNREADABLE as obstacle:
            self._note(obstacle)
            return None

    @property
    def _domain(self) -> Domain | None:
        """That in which the scalars of a proof are reduced."""
        return self.reading.ring.domain if self.reading else self.claim.domain

    def _note(self, obstacle: Exception) -> None:
        self.obstacle = "its terms nest too deeply" if isinstance(obstacle, RecursionError) else str(obstacle)

    @cached_property
    def lemmas(self) -> list[Claim]:
        """A lemma holds only where its own divisors are not 0, so the claim must have them too."""
        claim, found = self.claim, []
        if self._domain == claim.domain:  # A lemma modulo the prime says nothing of fractions.
            for lemma in list(claim.lemmas)[-_LEMMAS:]:
                with suppress(InputError):
                    if lemma.kind == "equal" and dividing(lemma.series, claim.domain) == claim.domain:
                        needed = set(provisos_in(lemma.series))
                        if not needed or needed <= set(provisos_in(claim.series)):
                            found.append(lemma)
        return found

    @cached_property
    def stated(self) -> LawSearch | None:
        if self._domain != self.claim.domain:
            return None
        theorems = (lemma.theorem for lemma in self.lemmas if lemma.theorem)
        earlier = {
            evolve(theorem.statement.claims[0], source=theorem.statement.heading.source): theorem.proof.lemmas
            for theorem in theorems
        }
        with suppress(*UNREADABLE):
            return LawSearch(self.claim.statement, earlier, Budget(self._allowance))
        return None

    @cached_property
    def presented(self) -> LawSearch | None:
        try:
            presentation = Presentation(self.claim.series[0].alphabet)
            statement, self._traced_lemmas = presentation.of(self.claim, self.lemmas)
            earlier = {law: [Oracle("presentation", (law,))] for law in self._traced_lemmas}
            statement = evolve(statement, domain=self._domain)
            return LawSearch(statement, earlier, Budget(self._allowance), presentation.meanings)
        except UNREADABLE as obstacle:
            self._note(obstacle)
            return None

    def _attempt(self, method: Callable[[LawSearch], Theorem | None]) -> Theorem | Proof | None:
        with suppress(Stuck):
            if self.stated and (theorem := method(self.stated)):
                return theorem
        if not self.stated or self.stated.may_be_presented_better:
            with suppress(Stuck):
                if self.presented and (theorem := method(self.presented)):
                    return Proof(merged([*self._grounds(theorem), *trusting(self.claim, theorem).lemmas]))
        return None

    def _grounds(self, presented: Theorem) -> Iterator[Lemma]:
        """The proofs of the earlier claims that a theorem about the presentation uses."""
        for oracle in (lemma for lemma in presented.proof.lemmas if isinstance(lemma, Oracle)):
            if (lemma := self._traced_lemmas.get(oracle.laws[0])) and lemma.theorem:
                yield from lemma.theorem.proof.lemmas

    def settle(self) -> Work[Settled]:
        (statement := self.traced).require_existence()
        solved: dict[Place, Expr] | None = None if statement.given else {}
        if statement.given and self.reading:
            with suppress(*UNREADABLE):
                solved = self.reading.solved()
        elif statement.given:
            statement = statement_of(self.claim, has_equations=False)
        search = CounterexampleSearch(statement, solved)
        found: Settled | None = yield from within(search.run(LAW_GLANCE, _GLANCE), LAW_GLANCE)
        if found is None and self.reading:
            found = yield from self._proved(search)
        if found is None:
            found = yield from within(search.run(SEARCH * self.claim.effort), SEARCH * self.claim.effort)
        if found is None:
            reason = f"{self.obstacle}. There is {search.progress}"
            return Finding("unknown", "equal", reason=reason, final=True)
        is_refuted = isinstance(found, Finding) and found.status == "refuted"
        if is_refuted and provisos_in(f for pair in self.claim.given for f in pair):
            reason = "the sides differ for some series, but a hypothesis may divide by 0 there"
            return Finding("unknown", "equal", reason=reason, final=True)
        return found

    def _proved(self, search: CounterexampleSearch) -> Work[Settled | None]:
        if proof := self._attempt(LawSearch.briefly):
            return proof
        if stuck := self.stated or self.presented:
            with suppress(Stuck):
                self.obstacle = (
                    f"coinduction did not close the goal {clipped(stuck.missing(), 400)}; "
                    "a lemma that is checked before this claim may close it"
                )
        if (found := (yield from within(search.run(5 * LAW_GLANCE), 5 * LAW_GLANCE))) is not None:
            return found
        geometric = yield from self._geometric()
        if isinstance(geometric, GeometricInstance):
            return Proof((Oracle("geometric", self.claim.statement.claims, geometric),))
        if geometric is not None and geometric.words:
            return (yield from search.run(inf, len(geometric.words[0])))
        return self._attempt(LawSearch.thoroughly)

    def _geometric(self) -> Work[Finding | GeometricInstance | None]:
        if (statement := self.traced).given or not (reading := self.reading):
            return None
        degrees = DegreeAnalysis(reading.groups).of_term(reading.terms[0], len(statement.variables))
        taken = [v.name for v in statement.variables]
        work = by_geometric_streams(statement, reading.ring.domain, degrees, taken)
        try:
            return (yield from within(work, LAW_GEOMETRIC * self.claim.effort))
        except (LimitReached, InputError):
            announce(0)  # If the time is up, it is up for all.
            return None

    def of_particular_series(self, far: bool) -> Work[Settled]:
        def at_length(search: LawSearch) -> Theorem | None:
            return (search.briefly() or search.thoroughly()) if search.is_plausible() else None

        yield 0
        proof = None
        if not self.traced.variables and self.reading:
            proof = self._attempt(at_length if far else LawSearch.at_once)
        return proof or Finding("unknown", "equal")
