"""Any claim can be refuted: try all words, the shorter first."""

from __future__ import annotations

from collections import deque
from functools import partial
from itertools import count

from flint import fmpq

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import obstacle
from bisim.claims.refutation import refuted
from coalg.alphabet import Word
from coalg.errors import LimitReached
from coalg.linear.krylov import Witness
from coalg.runtime.costs import SEARCH
from coalg.runtime.work import Work, announce, metered, report, within
from coalg.scalars import Scalar, scalar
from coalg.series import Series, parts
from coalg.terms import table

_IMMEDIATE = (table.KNOWN, table.WORD, table.ZERO, table.SUM)


def theory(claim: Claim) -> Work[Finding] | None:
    return None if claim.given else _settle(claim)


def _settle(claim: Claim) -> Work[Finding]:
    search, stop = WordSearch(claim), ""
    try:
        if witness := (yield from within(search.run(), SEARCH * claim.effort)):
            return refuted(claim, search.obligations, witness)
    except LimitReached as error:
        stop = f", and then {error}"
    return Finding(
        "unknown", claim.kind, reason=f"{obstacle(claim.series)}. There is {search.progress}{stop}"
    )


def counterexample(claim: Claim) -> Work[Finding | None]:
    """None if the derivatives run out, or the coefficients grow too large."""
    search = WordSearch(claim)
    try:
        witness = yield from search.run()
    except LimitReached:
        announce(0)  # If the time is up, it is up for all.
        return None
    return refuted(claim, search.obligations, witness) if witness else None


class WordSearch:
    def __init__(self, claim: Claim) -> None:
        self.obligations, self.domain = claim.obligations(), claim.domain
        self.progress = "no difference so far"

    def run(self) -> Work[Witness | None]:
        """None if the derivatives run out."""
        if not self.obligations:
            return None
        first = self.obligations[0]
        if len(first.left.series.alphabet) == 1:
            return (yield from self._by_terms(first.left.series, first.right.series))
        return (yield from self._by_derivatives())

    def _differs(self, difference: Scalar) -> Work[bool]:
        if not difference or not self.domain:
            return bool(difference)
        return not (yield from metered(partial(self.domain.is_zero, difference)))

    def _reached(self, length: int, progress: str) -> None:
        self.progress = progress
        report(progress, length)

    def _by_terms(self, f: Series, g: Series) -> Work[Witness]:
        def terms(n: int) -> tuple[Scalar, Scalar]:
            return f.term(n), g.term(n)

        # A term of a product may take a pass over all the earlier ones.
        passes = sum(h.expression.operator not in _IMMEDIATE for h in parts([f, g]))
        for n in count():
            left, right = yield from metered(partial(terms, n))
            if (yield from self._differs(left - right)):
                break
            self._reached(n, f"no difference in the first {n + 1:,} terms")
            yield (1 + _bits(left) / 500) * (1 + passes * n / 4)
        return Witness(0, f.alphabet.letters * n)

    def _by_derivatives(self) -> Work[Witness | None]:
        goals = (obligation.difference() for obligation in self.obligations)
        queue: deque[tuple[int, Word, Series]] = deque((i, (), f) for i, f in enumerate(goals))
        seen = set()
        while queue:
            index, word, f = queue.popleft()
            if word:
                f = yield from metered(partial(f.derivative, word[-1]))
            output = yield from metered(partial(getattr, f, "exact_output"))
            if (yield from self._differs(output)):
                return Witness(index, word)
            if (key := frozenset(f.summands())) not in seen:
                seen.add(key)
                queue.extend((index, (*word, letter), f) for letter in f.alphabet)
            length = len(word) + self.obligations[index].length
            self._reached(length - 1, f"no difference on words of fewer than {length:,} letters")
            yield 10 + 5 * len(key) + len(word) / 50
        return None


def _bits(value: Scalar) -> int:
    value = scalar(value)
    return value.height_bits() if isinstance(value, fmpq) else 50_000 * len(value.poly)
