"""What a series is: alphabets and words, lazy series, streams and weighted automata."""

from coalg.alphabet import Alphabet
from coalg.definitions import cons, operation, recursive
from coalg.errors import (
    Ambiguous,
    CoalgError,
    InputError,
    LawlessProduct,
    LimitReached,
    NotProductive,
    Undecided,
)
from coalg.linear import (
    RationalSeries,
    concatenate,
    from_generating_function,
    generating_function,
    minimise,
    rational,
    reverse,
)
from coalg.series import Series
from coalg.streams import compose, even, odd, partial_sums, stream, substitute, zip_streams

__version__ = "0.1.0"

__all__ = [
    "Alphabet",
    "Ambiguous",
    "CoalgError",
    "InputError",
    "LawlessProduct",
    "LimitReached",
    "NotProductive",
    "RationalSeries",
    "Series",
    "Undecided",
    "compose",
    "concatenate",
    "cons",
    "even",
    "from_generating_function",
    "generating_function",
    "minimise",
    "odd",
    "operation",
    "partial_sums",
    "rational",
    "recursive",
    "reverse",
    "stream",
    "substitute",
    "zip_streams",
]
