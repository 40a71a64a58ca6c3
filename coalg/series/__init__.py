"""A series is an output, and a derivative for each letter."""

from coalg.series.core import Combination, Series, WordSeries, add, combination, divide, times
from coalg.series.deferred import Deferred, Unknown, when_ready
from coalg.series.kinds import as_series, paired, together
from coalg.series.memory import shared_key
from coalg.series.operators import lazy_sum
from coalg.series.parts import parts
from coalg.series.terms import FAR

__all__ = [
    "FAR",
    "Combination",
    "Deferred",
    "Series",
    "Unknown",
    "WordSeries",
    "add",
    "as_series",
    "combination",
    "divide",
    "lazy_sum",
    "paired",
    "parts",
    "shared_key",
    "times",
    "together",
    "when_ready",
]
