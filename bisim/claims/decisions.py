"""Zeroness, equality, commutativity and solvability."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from attrs import evolve

from bisim.claims.claim import Claim, Kind, settle
from bisim.claims.lazy_search import lazy_search
from bisim.claims.presentation import cancelled, common, discovered, obstacle
from bisim.claims.prevariety import Obligation, Prevariety, swap_and_rotate
from bisim.claims.proof import proof_of
from bisim.claims.values import values_at
from bisim.claims.verdict import Verdict
from bisim.proving.closure import ProbableWitness
from coalg.errors import InputError, LimitReached
from coalg.linear import as_rational, reverse
from coalg.linear.krylov import Witness
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.runtime.work import Task, Work, finish, first
from coalg.scalars import scalar
from coalg.series import Series
from products import Automaton, PolynomialAutomaton, State, hadamard


def is_zero(f: Any, *, timeout: float | None = TIMEOUT) -> Verdict:
    """Whether every coefficient is 0."""
    return equal(f, 0, timeout=timeout)


def equal(f: Any, g: Any, *, timeout: float | None = TIMEOUT) -> Verdict:
    """Whether two series are equal, for all values of their parameters. One may be a number.

    >>> from products import shuffle
    >>> s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})
    >>> equal(s * s + c * c, 1).status
    'proved'
    >>> equal(s * s - c * c, -1)
    refuted
      term 2 gets 4 on the left and 0 on the right
    """
    if _is_foreign(f):
        return limited("equal", lambda: _foreign_equality(f, g), timeout)
    return limited("equal", lambda: decision("equal", both_series(f, g), timeout), timeout)


def commutative(f: Any, *, timeout: float | None = TIMEOUT) -> Verdict:
    """Whether permuting the letters of a word never changes its coefficient."""
    if _is_foreign(f):
        return limited("commutative", lambda: _foreign_commutativity(f), timeout)
    return limited("commutative", lambda: decision("commutative", [as_series(f)], timeout), timeout)


def solvable(system: Any, *, timeout: float | None = TIMEOUT) -> Verdict:
    """Whether recurrences or differential equations have a solution: all generators must be commutative."""
    return limited("solvable", lambda: decision("solvable", generators_of(system), timeout), timeout)


def generators_of(system: Any) -> list[State]:
    automaton = getattr(system, "automaton", system)
    if not isinstance(automaton, Automaton):
        raise InputError(
            f"solvability is a question about equations or an automaton, not a {type(system).__name__}"
        )
    return list(automaton) or [automaton[0]]


def as_series(f: Any) -> Series:
    """A series, or the solution of some equations as one."""
    series = f.as_series() if hasattr(f, "as_series") else f
    if not isinstance(series, Series):
        raise InputError(f"expected a series, not a value of type {type(f).__name__}")
    return series


def _is_series(f: object) -> bool:
    return isinstance(f, Series) or hasattr(f, "as_series")


def both_series(f: Any, g: Any) -> list[Series]:
    """The two sides over one alphabet, where a number is a multiple of the other side's unit."""
    if _is_series(g) and not _is_series(f):
        return both_series(g, f)[::-1]
    if hasattr(f, "aligned"):
        f, g = f.aligned(g)
    left = as_series(f)
    return [left, left.like(as_series(g) if hasattr(g, "as_series") else g)]


def limited(kind: Kind, compute: Callable[[], Verdict], timeout: float | None) -> Verdict:
    try:
        return bounded(compute, timeout)
    except LimitReached as error:
        return Verdict("unknown", kind, reason=str(error))


def reversals(series: Sequence[Series]) -> list[Series] | None:
    """If polynomial automata are among the series, the reversals of all, which are Hadamard-finite."""
    automata = [isinstance(f, PolynomialAutomaton) for f in series]
    if not any(automata) or not all(a or as_rational(f) for a, f in zip(automata, series, strict=True)):
        return None
    return [f.reversal if isinstance(f, PolynomialAutomaton) else reverse(f) for f in series]


def decision(kind: Kind, series: Sequence[Series], timeout: float | None) -> Verdict:
    if backwards := reversals(series):
        verdict = decision(kind, backwards, timeout)
        return evolve(verdict, words=tuple(word[::-1] for word in verdict.words))
    presented = common(series)
    if presented is None and kind == "commutative" and len(series[0].alphabet) == 1:
        return Verdict("proved", kind, reason="over one letter, every series is commutative")
    if presented is None:
        # Such a search may never end, so it gets a small part of the time.
        seconds = max(2, (TIMEOUT if timeout is None else timeout) / 30)
        try:
            return _lazily(kind, series, seconds)
        except LimitReached as error:
            return Verdict(
                "unknown", kind, reason=f"{obstacle(series)}. In the search for a counterexample, {error}"
            )
    return _on_presented(Claim(kind, tuple(presented)))


def _lazily(kind: Kind, series: Sequence[Series], seconds: float) -> Verdict:
    def explore() -> Verdict | Claim:
        obligations = Claim(kind, tuple(series)).obligations()
        works: list[Work[Any]] = [lazy_search(obligations), discovered(series)]
        if kind == "equal":
            works.append(cancelled(*series))
        found = finish(first(*map(Task, works)))
        if found is None:
            raise LimitReached("none was found")
        if isinstance(found, Witness):
            return _refutation(kind, obligations, found)
        return Claim(kind, tuple(found))

    result = bounded(explore, seconds, inner=True)
    return result if isinstance(result, Verdict) else _on_presented(result)


def _on_presented(claim: Claim) -> Verdict:
    settled = finish(settle(claim))
    if isinstance(settled.outcome, Witness):
        return _refutation(claim.kind, settled.obligations, settled.outcome)
    return Verdict("proved", claim.kind, proof=proof_of(settled), claim=claim)


def _refutation(kind: Kind, obligations: Sequence[Obligation], witness: Witness) -> Verdict:
    obligation = obligations[witness.index]
    sides = (obligation.left, obligation.right)
    f, words = obligation.left.series, tuple(side.around(witness.word) for side in sides)
    found = values_at([side.series for side in sides], words)
    return Verdict(
        "refuted",
        kind,
        words[:1] if kind == "equal" else words,
        found.values,
        found.parameters,
        found.modulus,
        shortest=not isinstance(witness, ProbableWitness),
        generator=obligation.subject,
        letters=tuple(f.alphabet),
        indices=f.alphabet.letters
        if kind == "solvable" and f.structures == hadamard.structures(f.alphabet)
        else (),
    )


def _is_foreign(f: object) -> bool:
    """Whether it belongs to a user's own class of series, with a zero test of its own."""
    return isinstance(f, Prevariety)


_OWN_TEST = "by the zero test of the series' own class"


def _foreign_equality(f: Any, g: Any) -> Verdict:
    zero = isinstance(g, int) and g == 0
    word = (f if zero else f - g).witness()
    if word is None:
        return Verdict("proved", "equal", reason=_OWN_TEST)
    return Verdict(
        "refuted", "equal", (tuple(word),), (scalar(f[tuple(word)]), scalar(0 if zero else g[tuple(word)]))
    )


def _foreign_commutativity(f: Any) -> Verdict:
    tests = ((o, o.difference().witness()) for o in swap_and_rotate(f))
    pairs = [(o.left.around(word), o.right.around(word)) for o, word in tests if word is not None]
    if not pairs:
        return Verdict("proved", "commutative", reason=f"swap and rotate hold, {_OWN_TEST}")
    words = min(pairs, key=lambda pair: len(pair[0]))
    return Verdict("refuted", "commutative", words, tuple(scalar(f[word]) for word in words))
