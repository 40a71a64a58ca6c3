"""Taking streams apart, interleaving them, and summing them."""

from __future__ import annotations

from functools import partial

from coalg.errors import InputError
from coalg.scalars import ZERO, Scalar
from coalg.series import Series, as_series, together
from coalg.streams import rational
from coalg.streams.presentation import FEW_STATES, kept
from coalg.streams.stream import Jumping, Stream
from coalg.terms import Operator, applied, table


@table.EVEN.implemented_by
def even(f: Series) -> Series:
    """(f₀, f₂, f₄, ...)"""
    return _sampled(table.EVEN, f, 2, 0)


@table.ODD.implemented_by
def odd(f: Series) -> Series:
    """(f₁, f₃, f₅, ...)"""
    return _sampled(table.ODD, f, 2, 1)


def subsequence(f: Series, step: int, start: int = 0) -> Series:
    """The stream n ↦ f(step·n + start)."""
    if not all(isinstance(k, int) and k >= 0 for k in (step, start)):
        raise InputError("the step and the start of a subsequence are whole numbers, 0 or more")
    return _sampled(table.SUBSEQUENCE, f, step, start)


table.SUBSEQUENCE.implemented_by(lambda f, step, start: _sampled(table.SUBSEQUENCE, f, step, start))


def _sampled(operator: Operator, f: Series, step: int, start: int) -> Series:
    """A term before the first counts as 0."""
    f = as_series(f)
    f.alphabet.letter()
    small = start >= 0 and max(step, start) <= FEW_STATES
    if small and (g := kept(partial(rational.sampled, step=step, start=start), [f])):
        return g

    def term(n: int) -> Scalar:
        return f.far_term(step * n + start) if step * n + start >= 0 else ZERO

    details = (step, start) if operator is table.SUBSEQUENCE else ()
    return Jumping(f.alphabet, term, applied(operator, f, details=details))


def zip_streams(f: Series, g: Series) -> Series:
    """(f₀, g₀, f₁, g₁, ...)"""
    parts = together(f, g)
    parts[0].alphabet.letter()
    return kept(rational.interleaved, parts) or interleaved(*parts)


@table.ZIP.implemented_by
def _zipped(*parts: Series) -> Series:
    return zip_streams(*parts) if len(parts) == 2 else interleaved(*parts)


def interleaved(*parts: Series) -> Series:
    """The lazy zip of any number of streams."""
    width, term = len(parts), applied(table.ZIP, *parts)
    return Jumping(parts[0].alphabet, lambda n: parts[n % width].far_term(n // width), term)


@table.PARTIAL_SUMS.implemented_by
def partial_sums(f: Series) -> Series:
    """(f₀, f₀ + f₁, f₀ + f₁ + f₂, ...)"""
    f = as_series(f)
    f.alphabet.letter()
    sums: Series = kept(rational.summed, [f]) or Stream(
        f.alphabet, lambda n: f.term(n) + (sums.term(n - 1) if n else ZERO), applied(table.PARTIAL_SUMS, f)
    )
    return sums
