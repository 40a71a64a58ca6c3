"""Before a claim is called proved, its sides are evaluated on a few short words, by the definitions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from bisim.claims.claim import Claim
from coalg.alphabet import Word
from coalg.display import TEXT
from coalg.errors import CoalgError, LimitReached
from coalg.operations.arbitrary import Branching, cancelled
from coalg.polynomials import degree
from coalg.runtime.costs import SECOND_OPINION
from coalg.runtime.work import capped
from coalg.scalars import Scalar
from coalg.series import Series
from products import State
from products.automata.generator import generators_in

_WORDS, _LENGTH = 7, 3  # All words of two letters up to the length 2, or four terms of a stream.
_EXPANSION = 300  # A state is derived only while that gives about so many terms.


def confirm(claim: Claim) -> None:
    """A disagreement is a fault of this library, and never a verdict. At any limit, the proof stands."""
    if any(f is not g for f, g in claim.given) or not all(isinstance(f, Series) for f in claim.series):
        return  # The sides may differ where a hypothesis fails, and a user's own class is its own judge.
    with suppress(LimitReached, RecursionError, Branching):
        capped(partial(_compare, claim), SECOND_OPINION)


def _compare(claim: Claim) -> None:
    for (f, u), (g, v) in islice(_comparisons(claim), _WORDS):
        left, right = _coefficient(f, u), _coefficient(g, v)
        if left is None or right is None:
            return
        difference = cancelled(left - right)
        if difference and not (claim.domain and claim.domain.is_zero(difference)):
            raise CoalgError(
                f"internal error: a proof was found, but the word {TEXT.word(u)} gets "
                f"{TEXT.scalar(left)} and {TEXT.scalar(right)}; please report this input"
            )


def _comparisons(claim: Claim) -> Iterator[tuple[tuple[Series, Word], tuple[Series, Word]]]:
    alphabet = claim.series[0].alphabet
    if claim.kind == "equal":
        f, g = claim.series
        yield from (((f, word), (g, word)) for word in alphabet.words(_LENGTH))
    else:
        for f in claim.series[:_WORDS]:
            swapped = (((f, (a, b)), (f, (b, a))) for a in alphabet for b in alphabet if a < b)
            yield from islice(swapped, _WORDS)


def _coefficient(f: Series, word: Word) -> Scalar | None:
    if not isinstance(f, State):
        return f.exact(word)
    for letter in word:
        assert isinstance(f, State)
        p = f.polynomial
        longest = max((len(q.poly) for g in generators_in(p) for q in g.derivatives.values()), default=0)
        if len(p.poly) * (longest + 1) ** min(degree(p.poly), _EXPANSION) > _EXPANSION:
            return None
        f = f.derivative(letter)
    return f.exact_output
