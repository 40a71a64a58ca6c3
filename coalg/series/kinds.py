"""Every kind of series is taken wherever one is."""

from __future__ import annotations

from typing import Protocol, runtime_checkable

from coalg.errors import InputError
from coalg.series.core import Series


@runtime_checkable
class Composable(Protocol):
    """A series that stands for a function, and so has its own composition."""

    def compose(self, *arguments: object) -> Series: ...

    def revert(self) -> Series: ...


def as_series(f: object) -> Series:
    """The series itself, or for a solution of equations, the one underneath."""
    if not isinstance(f, Series):
        raise InputError(f"expected a series, not a value of type {type(f).__name__}")
    return f.plain()


def together(*series: object) -> list[Series]:
    """The series over the alphabet of the first. Streams meet whatever their letters are called."""
    first = as_series(series[0])
    return [first, *(first.like(as_series(f)) for f in series[1:])]


def paired(f: object, g: object) -> tuple[Series, Series]:
    """The two sides of a claim. One may be a number, or whatever the other can read as its own kind."""
    if isinstance(g, Series) and (not isinstance(f, Series) or f.pairing < g.pairing):
        return g.paired(f)[::-1]
    return (f if isinstance(f, Series) else as_series(f)).paired(g)
