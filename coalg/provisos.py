"""What a result supposes not to be 0. It stays data until it is printed."""

from __future__ import annotations

from typing import Any

from attrs import frozen

from coalg.polynomials import Polynomial


@frozen
class Range:
    """The variable takes each whole number from `low` to `high`, or without a `high`, from `low` on."""

    variable: Any
    low: Polynomial
    high: Polynomial | None = None


@frozen
class Proviso:
    """The divisor is not 0 at any point of the ranges.

    It is a polynomial in the parameters and, for a sequence, a formula in the variables of the ranges. The
    bounds of a range may hold the variables of those before it, as the bounds of an inner sum do.
    """

    divisor: Polynomial
    ranges: tuple[Range, ...] = ()
