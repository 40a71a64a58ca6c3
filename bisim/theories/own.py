"""A user's own class of series, decided by its own zero test."""

from __future__ import annotations

from functools import partial
from typing import Any

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.prevariety import is_own, swap_and_rotate
from bisim.kernel.proof import Oracle, Proof
from coalg.runtime.limits import in_callers_process
from coalg.runtime.work import Work
from coalg.scalars import scalar


def theory(claim: Claim) -> Work[Finding | Proof] | None:
    return _settle(claim) if is_own(claim.series[0]) else None


def _settle(claim: Claim) -> Work[Finding | Proof]:
    yield 0
    test: Any = _equality if claim.kind == "equal" else _commutativity
    refutation = in_callers_process(partial(test, *claim.series))()
    return Proof((Oracle("prevariety", claim.statement.claims),)) if refutation is None else refutation


def _equality(f: Any, g: Any) -> Finding | None:
    zero = isinstance(g, int) and g == 0
    if (word := (f if zero else f - g).witness()) is None:
        return None
    word = tuple(word)
    return Finding("refuted", "equal", (word,), (scalar(f[word]), scalar(0 if zero else g[word])))


def _commutativity(f: Any) -> Finding | None:
    tests = ((o, o.difference().witness()) for o in swap_and_rotate(f))
    pairs = [(o.left.around(word), o.right.around(word)) for o, word in tests if word is not None]
    if not pairs:
        return None
    words = min(pairs, key=lambda pair: len(pair[0]))
    return Finding("refuted", "commutative", words, tuple(scalar(f[word]) for word in words))
