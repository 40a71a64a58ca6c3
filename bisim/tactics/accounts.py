"""What the oracles about automata tell a printer."""

from __future__ import annotations

from enum import Enum, auto

from attrs import frozen

from bisim.kernel import Theorem


class Change(Enum):
    """What was done to the two sides of a claim before they were presented by an automaton."""

    NONE = auto()
    REVERSED = auto()  # Every word is read backwards.
    TERMWISE_DIVISORS = auto()  # Both are multiplied by their divisors, none of whose terms is 0.
    SERIES_DIVISORS = auto()  # Both are multiplied by their divisors, none of which is the zero series.
    EXPONENTIAL = auto()  # Term n is multiplied by n!, which takes Cauchy's product to the shuffle.


@frozen(eq=False)
class Presented:
    """The account of "presentation": a theorem about the series as the engine presents them."""

    theorem: Theorem
    change: Change = Change.NONE


@frozen
class Orbit:
    """The account of "orbit": the letters move the outputs through so many points, where the sides agree."""

    points: int
