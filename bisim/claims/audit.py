"""Before a claim is called proved, its sides are compared at some places.

What rests on an oracle is compared at hundreds, as the user wrote it. Any other claim is compared at a few,
as the engine reads it. That guards the step from the input to the statement, which no kernel can check.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement, count, islice, takewhile
from operator import lt
from typing import Any, TypeAlias

from bisim.claims.claim import Claim
from bisim.claims.prevariety import is_own
from bisim.claims.sampling import FARTHEST, NoValue, Number, RandomPoint, ResidueSampler, point_in
from bisim.formulas.series import lows_in, value_at
from bisim.kernel import Statement, Theorem
from bisim.kernel.unfolding import constant
from coalg.alphabet import Word
from coalg.caching import cached_property
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.operations.arbitrary import Arbitrary, Branching
from coalg.operations.operation import Evaluation
from coalg.operations.tracing import Tracer
from coalg.runtime.costs import AUDIT_ROUND
from coalg.runtime.limits import in_callers_process
from coalg.runtime.work import announce, capped
from coalg.scalars import scalar
from coalg.series import Series, parts
from coalg.streams import Stream
from coalg.terms import subterms, table

_FEW, _EARLY, _MANY = 7, 32, 300

# Lazy series do not announce what their long numbers cost. So a round also ends after so many times its
# budget in time of the processor, and far places are approached by steps of this ratio.
_PATIENCE, _STRIDE = 2, 1.4

Runs: TypeAlias = tuple[tuple[str, int], ...]  # A word, which may be very long: letters, each so many times.


def disagreement(claim: Claim, theorem: Theorem) -> str | None:
    """Why the proof cannot be right. At the end of a budget, and at any limit, the proof stands."""
    statement = theorem.statement
    if any(f is not g for f, g in claim.given) or (claim.kind != "equal" and len(statement.alphabet) == 1):
        return None  # The sides may differ where a hypothesis fails, and a stream has no letters to permute.
    with suppress(LimitReached, RecursionError, Branching):
        if (point := capped(partial(point_in, claim.domain or Domain()), AUDIT_ROUND)[0]) is None:
            return None
        audit = Audit(claim, statement, point, thorough=bool(theorem.trusts) and not _calls_the_user(claim))
        for places, budget in audit.rounds():
            if (
                runs := capped(partial(audit.first_difference, places), budget, _PATIENCE * budget / 1e6)[0]
            ) is not None:
                place = audit.described(runs)
                return f"internal error: a proof was found, but it fails at {place}; please report this input"
    return None


def _calls_the_user(claim: Claim) -> bool:
    """No budget can count the work of the user's own code."""
    if is_own(claim.series[0]):
        return True
    return any(type(f) is Stream and f.expression.operator is table.KNOWN for f in parts(claim.series))


class Audit:
    def __init__(self, claim: Claim, statement: Statement, point: RandomPoint, thorough: bool) -> None:
        self.claim, self.statement, self.point, self.thorough = claim, statement, point, thorough
        self.letters = statement.alphabet.letters
        self.by_indices = claim.kind == "equal" and (len(self.letters) == 1 or bool(claim.indices))
        self.wording = claim.wording(point) if claim.wording and thorough else None
        self.sampler = ResidueSampler(self.wording.whole, point) if self.wording else None

    @cached_property
    def series(self) -> Sequence[Series]:
        return _sampled(self.claim.series, self.point) if self.thorough else self.claim.series

    def rounds(self) -> list[tuple[Iterable[Runs], float]]:
        """The first places, those around each constant of the statement, and then many more."""
        places = self._in_order()
        if not self.thorough:
            return [(islice(places, _FEW), AUDIT_ROUND / 2)]
        lengths = {n + step for n in _constants(self.statement) for step in (-1, 0, 1, 2)}
        share = (
            8 if any(_EARLY < n <= FARTHEST for n in lengths) else 2
        )  # A lie is likeliest past a constant.
        goal = max(n for n in (_MANY, *lengths) if n <= FARTHEST)
        lengths.update(takewhile(goal.__ge__, (round(_EARLY * _STRIDE**k) for k in count(1))))
        far = (((a, n),) for n in sorted(lengths) for a in self.letters)
        return [
            (islice(places, _EARLY), AUDIT_ROUND),
            (far, share * AUDIT_ROUND),
            (islice(places, _MANY), AUDIT_ROUND),
        ]

    def _in_order(self) -> Iterator[Runs]:
        if not self.by_indices:
            words = self.statement.alphabet.words(_MANY)
            useful = (w for w in words if self.claim.kind == "equal" or w != self._sorted(w))
            return (tuple((a, 1) for a in word) for word in useful)
        ordered = (w for n in count() for w in combinations_with_replacement(self.letters, n))
        return (tuple((a, word.count(a)) for a in self.letters) for word in ordered)

    def _sorted(self, word: Word) -> Word:
        return tuple(sorted(word, key=self.letters.index))

    def described(self, runs: Runs) -> str:
        if not self.by_indices:
            return f"the word {TEXT.word(_word(runs))}"
        return "term " + ", ".join(map(str, self._index(runs)))

    def _index(self, runs: Runs) -> tuple[int, ...]:
        return tuple(dict(runs).get(a, 0) for a in self.letters)

    def first_difference(self, places: Iterable[Runs]) -> Runs | None:
        """A claim says nothing where one of its sides has no value."""
        for runs in places:
            announce(10)
            with suppress(ArithmeticError, InputError):
                if self._differs(runs):
                    return runs
        return None

    def _differs(self, runs: Runs) -> bool:
        with suppress(NoValue, InputError):  # By the lazy definitions, an output may not show as a number.
            left, right = self._as_written(runs)
            return left != right
        word, series = _word(runs), self.series
        if self.claim.kind == "equal":
            return self._coefficient(series[0], word) != self._coefficient(series[1], word)
        ordered = self._sorted(word)
        return word != ordered and any(
            self._coefficient(f, word) != self._coefficient(f, ordered) for f in series
        )

    def _as_written(self, runs: Runs) -> list[Number]:
        if not self.wording or not self.sampler:
            raise NoValue
        sides, whole = self.wording
        if not sides[0].is_series:
            return [self.sampler.value(side, {}) for side in sides]
        if not self.by_indices:
            return [self.point(whole.series(side).exact(_word(runs))) for side in sides]
        if any(map(lt, index := self._index(runs), lows_in(self.claim.series[0]))):
            raise NoValue  # The claim starts later.
        return [self.sampler.at(side, index) for side in sides]

    def _coefficient(self, f: Any, word: Word) -> Number:
        if isinstance(f, Series):
            return self.point(value_at(f, [len(word)]) if len(self.letters) == 1 else f.exact(word))
        return self.point(scalar(in_callers_process(partial(f.__getitem__, word))() if is_own(f) else f))


def _sampled(series: Sequence[Series], point: RandomPoint) -> Sequence[Series]:
    """With random series for the arbitrary ones, whose coefficients would make large polynomials."""
    if not any(isinstance(f, Arbitrary) for f in parts(series)):
        return series
    tracer = Tracer()
    terms = [tracer.term(f) for f in series]
    evaluation = Evaluation(series[0].alphabet, list(map(point.series, tracer.variables)))
    return list(map(evaluation.series, terms))


def _word(runs: Runs) -> Word:
    if sum(n for _, n in runs) > FARTHEST:
        raise NoValue
    return tuple(letter for letter, n in runs for _ in range(n))


def _constants(statement: Statement) -> list[int]:
    """The whole numbers in it that lie beyond the first places, with the lengths of its words."""
    laws = (*statement.claims, *statement.needed(statement.claims), *statement.heading.unassumed)
    found: set[int] = set()
    for term in subterms(term for law in laws for term in law.terms):
        if term.operator is table.WORD:
            found.add(len(term.details[0]))
        elif term.operator in (table.NUMBER, table.RAISED) and (c := constant(term)) is not None:
            found.update((abs(int(c.p)), int(c.q)))
    return sorted(n for n in found if n > _FEW and n.bit_length() < 62)
