"""Guess lemmas, then prove them along with the goals.

The derivatives of a claim can explode although the ideal of all true identities has small
generators. A false lemma only costs time: it is never a reason for a verdict.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from attrs import frozen

from bisim.lemmas.guessing import Guesser, Lemmas
from bisim.lemmas.relations import Relations
from bisim.lemmas.sampling import Draw
from bisim.proving.closure import ClosedIdeal, Outcome
from bisim.proving.loop import bisimulate
from coalg.alphabet import Word
from coalg.ideals.division import Ideal
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly
from coalg.runtime import costs
from coalg.runtime.work import Task, Work, first, race
from products.automata.system import System


@frozen
class FalseLemma:
    word: Word


_Event: TypeAlias = Outcome | FalseLemma | Lemmas | None
_SHARES = (costs.GUESS_SHARE, costs.ATTEMPT_SHARE, costs.OLD_ATTEMPT_SHARE)


def attempt(system: System, goals: Sequence[Poly], lemmas: Lemmas) -> Work[Outcome | FalseLemma]:
    """Decide the goals with the help of lemmas, any of which may be false."""
    for lemma in lemmas.ideal().generators:
        if (yield from system.output(lemma)) or not system.is_series(lemma):
            return FalseLemma(())
    dividing = Task(_attempt(system, goals, lemmas, lemmas.ideal))
    completing = Task(_attempt(system, goals, lemmas, lemmas.gradual_ideal), costs.GRADUAL_SHARE)
    return (yield from first(dividing, completing))


def _attempt(
    system: System, goals: Sequence[Poly], lemmas: Lemmas, new_ideal: Callable[[], Ideal]
) -> Work[Outcome | FalseLemma]:
    ideal = new_ideal()
    together = yield from bisimulate(system, goals, ideal, shortest=False)
    if not isinstance(together, Witness):
        return ClosedIdeal(system, ideal, together)
    # A goal is false, or a lemma is. Proved lemmas still shorten the way to a counterexample.
    ideal = new_ideal()
    alone = yield from bisimulate(system, lemmas.ideal().generators, ideal, shortest=False)
    if isinstance(alone, Witness):
        return FalseLemma(alone.word)
    refuted = yield from bisimulate(system, goals, ideal)
    assert isinstance(refuted, Witness)
    return refuted


def with_lemmas(system: System, goals: Sequence[Poly], draw: Draw | None = None) -> Work[Outcome]:
    """`draw` restricts the values of the parameters at which lemmas are guessed."""
    graded = Guesser(Relations(system, draw=draw), goals, graded=True)

    def ungraded() -> Work[Outcome]:
        while not graded.has_split:
            yield costs.HEAD_START
        return (yield from _rounds(system, goals, Guesser(Relations(system, draw=draw), goals)))

    return (yield from first(Task(_rounds(system, goals, graded)), Task(ungraded(), costs.UNGRADED_SHARE)))


def _rounds(system: System, goals: Sequence[Poly], guesser: Guesser) -> Work[Outcome]:
    """Run the two latest attempts while the next guess is being made."""
    guessing: Task[_Event] = Task(guesser.more())
    attempts: list[Task[_Event]] = []
    while True:
        for age, task in enumerate([guessing, *reversed(attempts)]):
            task.spent, task.share = 0, _SHARES[age]
        done = yield from race([*reversed(attempts), guessing])
        if isinstance(done.result, Lemmas):
            attempts = [*attempts[-1:], Task(attempt(system, goals, done.result))]
        elif done.result is None or isinstance(done.result, FalseLemma):
            # Later guesses rest on the earlier ones, so they go too.
            attempts = attempts[: attempts.index(done)] if done in attempts else attempts
            guesser.begin_again(done.result.word if done.result else None)
        else:
            return done.result
        guessing = Task(guesser.more())
