"""How a lazy series was made. Theories read this to prove what its coefficients alone cannot show."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, TypeVar

from attrs import frozen

S = TypeVar("S")


@frozen(eq=False)
class Origin(Generic[S]):
    """The series is the operator applied to the operands. The details are its other arguments."""

    operator: Hashable
    operands: tuple[S, ...]
    details: tuple[object, ...] = ()
