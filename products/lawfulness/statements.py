"""The three laws, as equations that can be read in any algebra."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

LAWS = ("associative", "bilinear", "commutative")


class LawEquation(NamedTuple):
    law: str
    text: str
    operands: str
    sides: Callable[..., tuple[Any, Any]]  # It takes the product m, a scalar c, and the operands.


EQUATIONS = (
    LawEquation(
        "associative", "(f*g)*h = f*(g*h)", "fgh", lambda m, c, f, g, h: (m(m(f, g), h), m(f, m(g, h)))
    ),
    LawEquation(
        "bilinear",
        "(2f + h)*g = 2(f*g) + h*g",
        "fgh",
        lambda m, c, f, g, h: (m(f * c + h, g), m(f, g) * c + m(h, g)),
    ),
    LawEquation(
        "bilinear",
        "f*(2g + h) = 2(f*g) + f*h",
        "fgh",
        lambda m, c, f, g, h: (m(f, g * c + h), m(f, g) * c + m(f, h)),
    ),
    LawEquation("commutative", "f*g = g*f", "fg", lambda m, c, f, g: (m(f, g), m(g, f))),
)
