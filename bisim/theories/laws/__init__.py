"""Laws for all series, and equations between terms in the user's operations: circular coinduction."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from math import inf

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import by_definitions
from bisim.claims.theory import consult, trusting
from bisim.formulas.provisos import provisos_in
from bisim.formulas.series import is_formula
from bisim.theories import automata, digits
from bisim.theories.laws.coinduction import Bisimulation
from bisim.theories.laws.counterexamples import CounterexampleSearch
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.geometric import by_geometric_streams
from bisim.theories.laws.hypotheses import solved_forms
from bisim.theories.laws.proof import proof_of
from bisim.theories.laws.prover import Prover, breadth
from bisim.theories.laws.reading import CoreClaim
from bisim.theories.laws.samples import Tester
from bisim.theories.laws.statement import TracedClaim, statement_of
from bisim.theories.laws.variables import arbitrary_in
from bisim.theories.laws.writing import ExprWriter
from coalg.display import clipped
from coalg.errors import InputError, LimitReached, NotProductive
from coalg.runtime.costs import BRIEF_LAW, LAW, LAW_GEOMETRIC, LAW_GLANCE, SEARCH
from coalg.runtime.work import Budget, Stuck, Work, announce, capped, within
from coalg.scalars import ZERO
from coalg.series import Series
from products.calculus.presentation import products_in

_GLANCE = 5  # Letters in the longest word that is tried before a proof is.
# For lemmas that have no variables.
_PARTICULAR = (trusting("presentation", automata.defined), trusting("digits", digits.theory))


def for_all(claim: Claim) -> Work[Finding] | None:
    """A claim about arbitrary series."""
    hypotheses = (f for pair in claim.given for f in pair)
    if not _is_about_series(claim) or not arbitrary_in(*claim.series, *hypotheses):
        return None
    if claim.kind != "equal":
        return _commutative(claim)
    return Case(claim, LAW).settle()


def as_an_instance(claim: Claim) -> Work[Finding] | None:
    """A law that has been proved is tried before definitions are unfolded, which can take all the time.

    A claim whose automaton is easily found is left to that, as such a proof has a certificate.
    """
    if claim.kind != "equal" or not any(arbitrary_in(*lemma.series) for lemma in claim.lemmas):
        return None
    automaton, _ = capped(lambda: by_definitions(claim.series), BRIEF_LAW)
    return None if automaton else by_a_law(claim)


def by_a_law(claim: Claim) -> Work[Finding] | None:
    """For particular series, a brief look at the laws that might settle them."""
    return _of_particular_series(claim, BRIEF_LAW, far=False)


def by_coinduction(claim: Claim) -> Work[Finding] | None:
    return _of_particular_series(claim, LAW / 3, far=True)


def _of_particular_series(claim: Claim, budget: float, far: bool) -> Work[Finding] | None:
    if claim.kind != "equal" or not _is_about_series(claim):
        return None
    return Case(claim, budget).of_particular_series(far)


def _is_about_series(claim: Claim) -> bool:
    return all(isinstance(f, Series) for f in claim.series)


def _commutative(claim: Claim) -> Work[Finding]:
    yield 0
    if len(claim.series[0].alphabet) == 1:
        return Finding("proved", claim.kind, reason="over one letter, every series is commutative")
    if Case(claim, LAW).is_commutative():
        reason = "it is made of commutative series, by operations that keep them so"
        return Finding("proved", claim.kind, reason=reason)
    reason = (
        "with arbitrary series, state commutativity as two laws: d_a(d_b f) = d_b(d_a f), and d_a f = r_a f"
    )
    return Finding("unknown", claim.kind, reason=reason, final=True)


class Case:
    """The work on one claim. Looks for a counterexample alternate with ever longer attempts at a proof."""

    def __init__(self, claim: Claim, budget: float) -> None:
        self.alphabet, self.obstacle = claim.series[0].alphabet, "coinduction did not close"
        self.claim, self.budget = claim, Budget(budget * claim.effort * breadth(self.alphabet))

    def _read(self, statement: TracedClaim) -> CoreClaim | None:
        try:
            return CoreClaim(statement)
        except (Stuck, InputError, NotProductive, RecursionError) as obstacle:
            self.obstacle = (
                "its terms nest too deeply" if isinstance(obstacle, RecursionError) else str(obstacle)
            )
            return None

    def prover(self, reading: CoreClaim) -> Prover:
        lemmas = reading.lemmas(self.claim)
        names = (v.name for v in reading.statement.variables)
        prover = Prover(
            self.alphabet, reading.groups, reading.lookahead, self.budget, names, ring=reading.ring
        )
        prover.lemmas += [*reading.definitions(), *lemmas]
        return prover

    def settle(self) -> Work[Finding]:
        statement = statement_of(self.claim)
        statement.require_existence()
        reading = self._read(statement)
        solved: dict[Place, Expr] | None = None if statement.given else {}
        if reading and statement.given:
            solved = solved_forms(reading.free, reading.given, reading.lookahead)
        search = CounterexampleSearch(statement, solved)
        found = yield from within(search.run(LAW_GLANCE, _GLANCE), LAW_GLANCE)
        if found is None and reading:
            with suppress(Stuck):
                found = yield from self._proved(reading, search)
        if found is None:
            found = yield from within(search.run(SEARCH * self.claim.effort), SEARCH * self.claim.effort)
        if found is None:
            return Finding(
                "unknown", "equal", reason=f"{self.obstacle}. There is {search.progress}", final=True
            )
        if found.status == "refuted" and provisos_in(f for pair in self.claim.given for f in pair):
            reason = "the sides differ for some series, but a hypothesis may divide by 0 there"
            return Finding("unknown", "equal", reason=reason, final=True)
        return found

    def _proved(self, reading: CoreClaim, search: CounterexampleSearch) -> Work[Finding | None]:
        prover = self.prover(reading)
        tester = None if search.solved is None else Tester(self.alphabet, reading.ring, search.solved)
        question = reading.goal, reading.given, tester, partial(self._decides, prover)
        if relation := prover.briefly(*question):
            return self._finding(relation, reading, prover)
        if search.solved and (relation := prover.by_substitution(reading.goal, reading.given, search.solved)):
            return self._finding(relation, reading, prover)
        self._explain(reading, prover)
        if (found := (yield from within(search.run(5 * LAW_GLANCE), 5 * LAW_GLANCE))) is not None:
            return found
        geometric = None if reading.given else (yield from self._geometric(reading, prover))
        if geometric is not None:
            return (yield from search.run(inf, len(geometric.words[0]))) if geometric.words else geometric
        relation = prover.thoroughly(*question)
        return self._finding(relation, reading, prover) if relation else None

    def _geometric(self, reading: CoreClaim, prover: Prover) -> Work[Finding | None]:
        statement = reading.statement
        degrees = prover.grading.of_term(reading.terms[0], len(statement.variables))
        taken = [v.name for v in statement.variables]
        work = by_geometric_streams(statement, reading.ring.domain, degrees, taken)
        try:
            return (yield from within(work, LAW_GEOMETRIC * self.claim.effort))
        except (LimitReached, InputError):
            announce(0)  # If the time is up, it is up for all.
            return None

    def of_particular_series(self, far: bool) -> Work[Finding]:
        yield 0
        if (reading := self._read(statement_of(self.claim))) and not reading.statement.variables:
            with suppress(Stuck):
                prover = self.prover(reading)
                relation = None if far else prover.at_once(reading.goal, reading.given)
                if far and prover.tester.vanishes(reading.goal, self.budget):
                    question = reading.goal, reading.given, prover.tester, partial(self._decides, prover)
                    relation = prover.briefly(*question) or prover.thoroughly(*question)
                if relation:
                    return self._finding(relation, reading, prover)
        return Finding("unknown", "equal")

    def is_commutative(self) -> bool:
        def is_known(atom: ExprAtom) -> bool:
            if not atom.operator or atom.operator.presented is None:
                return False
            claim = Claim("commutative", (atom.operator(),), domain=self.claim.domain)
            return (
                is_formula(atom.operator())
                or consult([trusting("presentation", automata.presented)], claim).status == "proved"
            )

        (f,) = self.claim.series
        reading = self._read(statement_of(Claim("equal", (f, f.scaled(ZERO)), domain=self.claim.domain)))
        if not reading or reading.ring.domain != self.claim.domain:
            return False
        return all(atom.keeps_commutativity or is_known(atom) for atom in reading.goal.atoms)

    def _decides(self, prover: Prover, e: Expr) -> bool:
        f = prover.tester.samples[0].of(e)
        claim = Claim("equal", (f, f.scaled(ZERO)), domain=prover.ring.domain)
        return consult(_PARTICULAR, claim).status == "proved"

    def _writer(self, reading: CoreClaim) -> ExprWriter:
        variables = reading.statement.variables
        products = (*(v.product for v in variables), *products_in(*self.claim.series))
        names = (operator.name for operator in reading.operators if operator.is_users)
        return ExprWriter(self.alphabet, next(iter(products), None), (*(v.name for v in variables), *names))

    def _finding(self, relation: Bisimulation, reading: CoreClaim, prover: Prover) -> Finding:
        relation.algebra.budget = Budget(inf)
        return Finding("proved", "equal", proof=proof_of(relation, self._writer(reading), prover.properties))

    def _explain(self, reading: CoreClaim, prover: Prover) -> None:
        goal = prover.missing() or reading.goal
        self.obstacle = (
            f"coinduction did not close the goal {clipped(self._writer(reading).equation(goal), 400)}; "
            "a lemma that is checked before this claim may close it"
        )
