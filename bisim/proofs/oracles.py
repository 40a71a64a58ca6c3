"""What each oracle is trusted for, and what its account says."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, runtime_checkable

from attrs import frozen

from bisim.kernel import Theorem
from bisim.kernel.proof import Oracle
from bisim.proofs.holonomic import HolonomicAccount
from bisim.proofs.page import Page
from bisim.tactics.accounts import Change, Orbit, Presented
from coalg.display import Notation
from coalg.scalars import Scalar

TRUSTED_FOR = {
    "digits": "coinduction on the digits of the index",
    "divisors": "the divisors that are never 0",
    "geometric": "the reduction to geometric streams",
    "holonomic": "the closure of holonomic streams",
    "induction": "a zero test on formulas, by cases and induction",
    "orbit": "the orbit of the outputs",
    "presentation": "the presentation of the series",
    "prevariety": "the zero test of the series' own class",
    "variety": "the search that found the condition",
}
_CHANGES = {
    Change.NONE: "",
    Change.REVERSED: "Read every word backwards. ",
    Change.TERMWISE_DIVISORS: "Multiply both sides by their divisors, none of whose terms is 0. ",
    Change.SERIES_DIVISORS: "Multiply both sides by their divisors, none of which is the zero series. ",
    Change.EXPONENTIAL: "Multiply term n by n!, which takes Cauchy's product to the shuffle. ",
}


@runtime_checkable
class Account(Protocol):
    """The data of a method that has a printer of its own in this package."""

    def lines(self, limit: int | None, notation: Notation) -> Iterable[str]: ...


@frozen(eq=False)
class GeometricInstance:
    """The account of "geometric": the law holds for these streams.

    Each variable has its name, its first terms, and then the weight and the ratio of each geometric summand.
    """

    values: tuple[tuple[str, tuple[Scalar, ...], tuple[tuple[Scalar, Scalar], ...]], ...]
    theorem: Theorem


def oracles_of(theorems: Iterable[Theorem]) -> list[str]:
    return sorted({name for theorem in theorems for name in theorem.trusts})


def trust_lines(names: Iterable[str], notation: Notation) -> Iterator[str]:
    for name in names:
        yield notation.prose(f'This trusts the oracle "{name}" for {TRUSTED_FOR[name]}.')


def inner_theorem(oracle: Oracle) -> Theorem | None:
    """What the kernel has checked in the place of the oracle's laws."""
    return oracle.account.theorem if isinstance(oracle.account, Presented | GeometricInstance) else None


def oracle_lines(page: Page, oracle: Oracle, proof_of: Callable[[Theorem], Iterable[str]]) -> Iterator[str]:
    say, account = page.say, oracle.account
    if set(oracle.laws) != page.claims:
        yield say(f'By the oracle "{oracle.name}":')
        yield from page.lemmas(oracle.laws)
    match account:
        case Presented(_, change):
            yield say(f"{_CHANGES[change]}As the engine presents the series, it is enough to prove this:")
        case GeometricInstance():
            yield from _geometric(page, account)
        case Orbit(points):
            yield say(f"The letters move the outputs through {points:,} points, and the sides agree at each.")
        case Account():
            heading = page.statement.heading
            if isinstance(account, HolonomicAccount) and (
                heading.mode == "variables" or heading.power_series
            ):
                yield say(
                    "As a stream, a power series is its derivatives at 0: term n is n! times a coefficient."
                )
            yield from account.lines(page.limit, page.notation)
    if theorem := inner_theorem(oracle):
        yield from (say("  {}", line) for line in proof_of(theorem))


def _geometric(page: Page, account: GeometricInstance) -> Iterator[str]:
    notation, say = page.notation, page.say
    yield say("Each term is a polynomial of bounded degree in finitely many terms of the variables.")
    yield say("Geometric streams span those, so it is enough to prove the law for these streams:")
    for name, head, parts in account.values:
        powers = notation.sum((c, notation.power(notation.scalar(r), "n")) for c, r in parts)
        first = "".join(f"{notation.scalar(c)}, " for c in head)
        yield say("  {} with the terms {}", notation.name(name), first + powers)
    yield say("There both sides are rational, and it is enough to prove this:")
