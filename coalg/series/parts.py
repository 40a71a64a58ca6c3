"""The one walk through what lazy series are made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter

from coalg.graphs import breadth_first
from coalg.series.core import Series


def parts(
    series: Iterable[Series], below: Callable[[Series], Iterable[Series]] = attrgetter("inputs")
) -> Iterator[Series]:
    """The series, and all that they are made of, each once. A definition may refer to itself."""
    return breadth_first(series, below)
