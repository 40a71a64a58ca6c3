"""Operations on streams. Each is defined by its terms, and keeps a finite presentation where it can."""

from coalg.streams.composition import compose, substitute
from coalg.streams.operations import even, odd, partial_sums, subsequence, zip_streams
from coalg.streams.stream import Jumping, Shifted, Stream, stream

__all__ = [
    "Jumping",
    "Shifted",
    "Stream",
    "compose",
    "even",
    "odd",
    "partial_sums",
    "stream",
    "subsequence",
    "substitute",
    "zip_streams",
]
