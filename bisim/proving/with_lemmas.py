"""Guess lemmas, then prove them along with the goals.

The derivatives of a claim can explode although the ideal of all true identities has small
generators. A false lemma only costs time: it is never a reason for a verdict.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import TypeAlias

from attrs import frozen

from bisim.lemmas.guessing import Guess, LemmaGuesser, core_of
from bisim.lemmas.relations import Relations
from bisim.proving.closure import FoundIdeal, Outcome, close
from bisim.proving.loop import bisimulate
from coalg.alphabet import Word
from coalg.ideals.division import Ideal
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly
from coalg.runtime import costs
from coalg.runtime.work import T, Task, Work, first, race
from products.automata.system import System


@frozen
class FalseLemma:
    word: Word


_Event: TypeAlias = Outcome | FalseLemma | Guess | None
_SHARES = (costs.GUESS_SHARE, costs.ATTEMPT_SHARE, costs.OLD_ATTEMPT_SHARE)


def attempt(system: System, goals: Sequence[Poly], lemmas: Guess) -> Work[Outcome | FalseLemma]:
    """Decide the goals with the help of lemmas, any of which may be false."""
    for lemma in lemmas.ideal().generators:
        if (yield from system.output(lemma)) or not system.is_series(lemma):
            return FalseLemma(())
    dividing = Task(_attempt(system, goals, lemmas, lemmas.ideal))
    completing = Task(_attempt(system, goals, lemmas, lemmas.gradual_ideal), costs.GRADUAL_SHARE)
    return (yield from first(dividing, completing))


def _attempt(
    system: System, goals: Sequence[Poly], lemmas: Guess, new_ideal: Callable[[], Ideal]
) -> Work[Outcome | FalseLemma]:
    together = yield from close(system, goals, new_ideal(), shortest=False)
    if isinstance(together, FoundIdeal):
        return together
    # A goal is false, or a lemma is. Proved lemmas still shorten the way to a counterexample.
    ideal = new_ideal()
    alone = yield from bisimulate(system, lemmas.ideal().generators, ideal, shortest=False)
    if isinstance(alone, Witness):
        return FalseLemma(alone.word)
    refuted = yield from bisimulate(system, goals, ideal)
    assert isinstance(refuted, Witness)
    return refuted


def with_lemmas(system: System, goals: Sequence[Poly]) -> Work[Outcome]:
    """Three guessers share the time: one for homogeneous lemmas, one for all, and one for the core alone.

    The last two wait until the first has shown that it may need them.
    """
    graded = LemmaGuesser(Relations(system), goals, graded=True)
    tried: list[Guess] = []
    lead_end = inf  # The work of the ungraded guesser after which it loses its larger share.

    def graded_is_new(lemmas: Guess) -> bool:
        tried.append(lemmas)
        return True

    def ungraded_is_new(lemmas: Guess) -> bool:
        """The side that has more lemmas is the more likely to finish."""
        nonlocal lead_end
        ahead = len(lemmas) > max(map(len, tried), default=0)
        homogeneous.reshare(costs.BEHIND_SHARE if ahead else 1)
        general.reshare(1 if ahead else costs.UNGRADED_SHARE)
        lead_end = general.spent * costs.LEAD_LASTS if ahead else inf
        return not any((old.divisors, old.solved) == (lemmas.divisors, lemmas.solved) for old in tried)

    def end_the_lead() -> Work[None]:
        nonlocal lead_end
        while True:
            yield costs.HEAD_START * costs.BEHIND_SHARE
            if general.spent > lead_end:
                lead_end = inf
                homogeneous.reshare(1)
                general.reshare(costs.BEHIND_SHARE)

    def ungraded() -> Work[Outcome]:
        while not graded.has_split:
            yield costs.HEAD_START * general.share
        general.reshare(costs.UNGRADED_SHARE)
        guesser = LemmaGuesser(Relations(system), goals)
        return (yield from _rounds(system, goals, guesser, ungraded_is_new))

    def without_chains() -> Work[Outcome | None]:
        while not graded.has_failed:
            yield costs.HEAD_START * chains.share
        core = yield from core_of(system)
        if not core or len(core) == len(system.variables):
            return None
        chains.reshare(costs.CORE_SHARE)
        guesser = LemmaGuesser(Relations(system), goals, among=core)
        return (yield from _rounds(system, goals, guesser, lambda lemmas: True))

    chains = _Rival(without_chains(), costs.BEHIND_SHARE)
    homogeneous = _Rival(_rounds(system, goals, graded, graded_is_new))
    general = _Rival(ungraded(), costs.BEHIND_SHARE)
    return (yield from first(homogeneous, general, chains, Task(end_the_lead(), costs.BEHIND_SHARE / 10)))


class _Rival(Task[T]):
    """A task whose share of the time can change."""

    def reshare(self, share: float) -> None:
        """The new share holds from now on, so the task keeps its place in the race."""
        self.spent, self.share = self.spent * share / self.share, share


def _rounds(
    system: System, goals: Sequence[Poly], guesser: LemmaGuesser, is_new: Callable[[Guess], bool]
) -> Work[Outcome]:
    """Run the two latest attempts while the next guess is being made."""

    def guess() -> Work[Guess | None]:
        """Guessing gets less time after some degrees without a lemma, as the attempt may have them all."""
        more = guesser.more()
        try:
            while True:
                cost = next(more)
                if attempts and guesser.barren >= costs.BARREN_DEGREES:
                    guessing.reshare(costs.BARREN_SHARE)
                yield cost
        except StopIteration as stop:
            return stop.value

    guessing: _Rival[_Event] = _Rival(guess())
    attempts: list[Task[_Event]] = []
    lead = 0.0  # An attempt that succeeds often costs about as much as its guess, so it starts ahead.
    while True:
        for age, task in enumerate([guessing, *reversed(attempts)]):
            task.spent, task.share = (-lead if age == 1 else 0), _SHARES[age]
        done, lead = (yield from race([*reversed(attempts), guessing])), 0
        if isinstance(done.result, Guess):
            if is_new(done.result):
                attempts, lead = [*attempts[-1:], Task(attempt(system, goals, done.result))], done.spent
        elif done.result is None or isinstance(done.result, FalseLemma):
            # Later guesses rest on the earlier ones, so they go too.
            attempts = attempts[: attempts.index(done)] if done in attempts else attempts
            guesser.begin_again(done.result.word if done.result else None)
        else:
            return done.result
        guessing = _Rival(guess())
