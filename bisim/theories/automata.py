"""Series with a finite presentation: weighted automata, and automata under one lawful product.

The proof is of the user's own terms if those unfold to an automaton. Otherwise it is of the presentation, and
an oracle says that the two mean the same.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from operator import is_
from typing import Any, TypeAlias

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.definedness import scalars_in
from bisim.claims.finding import Finding
from bisim.claims.presentation import by_definitions, common, reversals
from bisim.claims.refutation import NoDifference, refuted, refuted_at
from bisim.claims.tracing import AutomataTracing
from bisim.formulas.series import lows_in
from bisim.kernel import Proof, Statement, Theorem
from bisim.kernel.proof import Congruence, Deduction, Instance, NormalForm, Oracle
from bisim.kernel.statement import Equal, equal
from bisim.proving.strategies import is_lawful_outside
from bisim.tactics.accounts import Change, Orbit, Presented
from bisim.theories.search import WordSearch, counterexample
from bisim.theories.stated import as_stated, is_about_particular_series
from bisim.theories.traced import as_traced
from coalg.alphabet import Word
from coalg.errors import LimitReached
from coalg.runtime import costs
from coalg.runtime.work import Budget, Task, Work, announce, capped, finish, first, report
from coalg.series import Series
from coalg.terms import number, table
from products import State
from products.coefficients.in_domain import Moves

Settled: TypeAlias = Theorem | Proof | Finding


def presented(claim: Claim) -> Work[Settled] | None:
    """The series are given by automata. Those with registers are decided through their reversals."""
    backwards = reversals(claim.series)
    if (states := common(backwards or claim.series)) is None:
        return None
    return _reversed(claim, states) if backwards else settled(claim, states)


def despite_variables(claim: Claim) -> Work[Settled] | None:
    """A law whose sides are automata, and mention none of its variables."""
    if claim.kind != "equal" or not claim.given or (states := common(claim.series)) is None:
        return None
    return settled(claim, states) if all(map(is_about_particular_series, claim.statement.claims)) else None


def defined(claim: Claim) -> Work[Settled] | None:
    """The series are lazy, but their equations turn out to be those of an automaton."""
    series = None if claim.kind == "solvable" else by_definitions(claim.series)
    return settled(claim, series) if series else None


def settled(claim: Claim, series: Sequence[Series]) -> Work[Settled]:
    """The series are those of the claim, and are all rational or all states under one product."""
    tasks: list[Task[Any]]
    if not claim.written and not claim.given and all(map(is_, claim.series, series)):
        shown, tasks = claim, [Task(_as_shown(claim, claim))]
    else:
        shown = evolve(claim, series=tuple(series), given=(), written=None)
        if (found := _at_a_glance(shown)) is not None:
            return found
        tasks = [Task(_stated_or_shown(claim, shown))]
    if claim.domain and isinstance(series[0], State):
        # In a domain, the loop on polynomials has no fast search of its own.
        tasks += [Task(_by_orbit(shown, claim), 0.25), Task(counterexample(shown), 0.075)]
    return (yield from first(*tasks))


def _stated_or_shown(claim: Claim, shown: Claim) -> Work[Settled]:
    unnamed = Budget(inf)  # The work that shows the statement to be more than an automaton as it stands.

    def by_the_statement() -> Work[Settled | None]:
        found = None
        with suppress(NoDifference):
            found = yield from as_stated(shown, claim.statement, unnamed)
        unnamed.charge(1)
        # A claim that starts after the index 0 is stated for shifted indices, so its witness is too short.
        return None if isinstance(found, Finding) and any(any(lows_in(f)) for f in claim.series) else found

    def by_the_presentation() -> Work[Settled | None]:
        yield costs.STATED_LEAD * costs.PRESENTED_SHARE
        while not unnamed.spent:
            yield costs.STATED_LEAD * costs.PRESENTED_SHARE
        return (yield from _as_shown(claim, shown))

    return first(Task(by_the_statement()), Task(by_the_presentation(), costs.PRESENTED_SHARE))


def _as_shown(claim: Claim, shown: Claim) -> Work[Settled]:
    found = yield from decided(shown)
    if isinstance(found, Theorem) and found.statement is not claim.statement:
        return trusting(claim, found)
    return found


def decided(claim: Claim) -> Work[Theorem | Finding]:
    """For a claim whose own statement is an automaton, as its series are all rational or all states."""
    domain, found = claim.domain, None
    if domain and domain.modulus and domain.undefined_among(c for f in claim.series for c in scalars_in(f)):
        # The presentation divides by the modulus, although the user's definitions do not. It can still
        # show that the coefficients are the same fractions.
        if is_lawful_outside(claim.series[0], domain):
            found = yield from as_stated(claim, evolve(_closed_statement(claim), domain=None))
    elif (found := (yield from as_traced(claim))) is None and (found := _at_a_glance(claim)) is None:
        found = yield from as_stated(claim, _closed_statement(claim))
    return Finding("unknown", claim.kind) if found is None else found


def _closed_statement(claim: Claim) -> Statement:
    """To an automaton, a coefficient of an arbitrary series is one more parameter."""
    if not any(law.bound for law in claim.statement.claims):
        return claim.statement
    return AutomataTracing(claim.statement.alphabet).statement(claim.kind, claim.series, (), claim.domain)


def trusting(claim: Claim, theorem: Theorem, change: Change = Change.NONE) -> Proof:
    """The proof of a claim by a theorem about its presentation."""
    return Proof((Oracle("presentation", claim.statement.claims, Presented(theorem, change)),))


def _at_a_glance(claim: Claim) -> Finding | None:
    """Most false claims fail on one of the first words, and need no statement."""

    def look() -> Finding | None:
        search = WordSearch(claim)
        witness = finish(search.run())
        return refuted(claim, search.obligations, witness) if witness else None

    try:
        return capped(look, costs.FIRST_WORDS)[0]
    except LimitReached:
        announce(0)  # If the time is up, it is up for all.
        return None


def _reversed(claim: Claim, states: Sequence[Series]) -> Work[Settled]:
    shown = evolve(claim, series=tuple(states), written=None)
    found: Settled | None = None
    if claim.kind == "equal" and (found := _at_a_glance(shown)) is None:
        found = yield from _by_congruence(shown, claim.statement)
    if found is None and isinstance(found := (yield from decided(shown)), Theorem):
        return trusting(claim, found, Change.REVERSED)
    if isinstance(found, Finding):
        return evolve(found, words=tuple(word[::-1] for word in found.words))
    return found


def _by_congruence(shown: Claim, statement: Statement) -> Work[Proof | Finding | None]:
    """The reversals of equal series are equal."""
    (law,) = statement.claims
    if not isinstance(equation := law.conclusion, Equal) or law.bound or law.conditions:
        return None
    if not all(side.operator is table.REVERSE for side in equation.terms):
        return None
    inner = equal(equation.left.operands[0], equation.right.operands[0])
    if not isinstance(found := (yield from as_stated(shown, evolve(statement, claims=(inner,)))), Theorem):
        return found
    step = Congruence(equation, (((number(1), Instance(inner)),),))
    return Proof((*found.proof.lemmas, Deduction(law, NormalForm(), ((number(1), step),))))


def _by_orbit(claim: Claim, asked: Claim) -> Work[Finding | Proof | None]:
    """Modulo a prime, endomorphisms move the outputs through finitely many points.

    A coefficient is a combination of the values at the points that its subwords lead to, and the point of
    the whole word has a nonzero weight. So the first nonzero value marks a shortest word.
    """
    domain = claim.domain
    if not domain or claim.kind != "equal" or not all(Moves.apply_to(f, domain) for f in claim.series):
        return None
    yield costs.BEFORE_ORBITS
    moves, (f, g) = Moves(claim.series, domain), claim.series
    difference = f.polynomial - g.polynomial
    words: dict[object, Word] = {moves.start: ()}
    queue = [moves.start]
    for point in queue:
        yield moves.cost * (1 + len(f.alphabet)) + len(words[point]) / 100
        if moves.value(difference, point):
            return refuted_at(claim, words[point])
        for letter in f.alphabet:
            if (image := moves.move(point, letter)) not in words:
                words[image] = (letter, *words[point])
                queue.append(image)
        report(f"no difference at {len(queue):,} points")
    return Proof((Oracle("orbit", asked.statement.claims, Orbit(len(queue))),))
