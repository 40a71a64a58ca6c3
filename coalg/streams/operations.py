"""Taking streams apart, interleaving them, and summing them."""

from __future__ import annotations

from functools import partial

from coalg.errors import InputError
from coalg.origin import Origin
from coalg.scalars import ZERO
from coalg.series import Series, as_series, together
from coalg.streams import rational
from coalg.streams.presentation import FEW_STATES, kept
from coalg.streams.stream import Jumping, Stream


def even(f: Series) -> Series:
    """(f₀, f₂, f₄, ...)"""
    return _sampled(Origin("even", (as_series(f),)), 2, 0)


def odd(f: Series) -> Series:
    """(f₁, f₃, f₅, ...)"""
    return _sampled(Origin("odd", (as_series(f),)), 2, 1)


def subsequence(f: Series, step: int, start: int = 0) -> Series:
    """The stream n ↦ f(step·n + start)."""
    if not all(isinstance(k, int) and k >= 0 for k in (step, start)):
        raise InputError("the step and the start of a subsequence are whole numbers, 0 or more")
    return _sampled(Origin("subsequence", (as_series(f),), (step, start)), step, start)


def _sampled(origin: Origin[Series], step: int, start: int) -> Series:
    (f,) = origin.operands
    f.alphabet.letter()
    if max(step, start) <= FEW_STATES and (g := kept(partial(rational.sampled, step=step, start=start), [f])):
        return g
    return Jumping(f.alphabet, lambda n: f.far_term(step * n + start), origin)


def zip_streams(f: Series, g: Series) -> Series:
    """(f₀, g₀, f₁, g₁, ...)"""
    parts = together(f, g)
    parts[0].alphabet.letter()
    return kept(rational.interleaved, parts) or interleaved(*parts)


def interleaved(*parts: Series) -> Series:
    """The lazy zip of any number of streams."""
    width = len(parts)
    return Jumping(parts[0].alphabet, lambda n: parts[n % width].far_term(n // width), Origin("zip", parts))


def partial_sums(f: Series) -> Series:
    """(f₀, f₀ + f₁, f₀ + f₁ + f₂, ...)"""
    f = as_series(f)
    f.alphabet.letter()
    sums: Series = kept(rational.summed, [f]) or Stream(
        f.alphabet, lambda n: f.term(n) + (sums.term(n - 1) if n else ZERO), Origin("partial_sums", (f,))
    )
    return sums
