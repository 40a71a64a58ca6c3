"""Where coefficients live, if not in the polynomials over the rationals."""

from __future__ import annotations

from typing import Protocol

from coalg.scalars import Scalar


class Domain(Protocol):
    """The scalars modulo a prime, or modulo what is assumed of the parameters. It is hashable."""

    def is_zero(self, value: Scalar) -> bool:
        """Whether it is 0 for all the values of the parameters that the domain allows."""

    def reduced(self, value: Scalar) -> Scalar:
        """An equal scalar, as it is to be shown."""
