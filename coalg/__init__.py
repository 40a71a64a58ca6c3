"""What a series is: alphabets and words, lazy series, streams and weighted automata."""

from typing import Any

from coalg import recognition as recognition  # It keeps operations on rational streams rational.
from coalg.alphabet import Alphabet
from coalg.definitions import cons, recursive
from coalg.domain import Domain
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
from coalg.operations.python import operation
from coalg.series import Series
from coalg.streams import compose, even, odd, partial_sums, stream, substitute, zip_streams

__version__ = "0.1.0"

__all__ = [
    "Alphabet",
    "Ambiguous",
    "CoalgError",
    "Domain",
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


def load_ipython_extension(shell: Any) -> None:
    """%load_ext coalg. The file language, and so the %%coalg cell, belong to bisim."""
    shell.extension_manager.load_extension("bisim")
