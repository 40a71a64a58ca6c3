"""FLINT aborts the interpreter when memory runs out, so sizes are bounded before the call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from operator import mul
from typing import TypeVar

from flint import fmpq, fmpq_mpoly_ctx

from coalg.errors import LimitReached
from coalg.polynomials.numbered import Poly, choose, degree, height, power_terms, support
from coalg.polynomials.primitives import is_tiny, power_bound, product_bound, substituted, value_bound
from coalg.runtime.limits import guarded
from coalg.runtime.work import announce, supervisor

T = TypeVar("T")

MAX_TERMS = 2_000_000
MAX_BITS = 2**30
MAX_PAIRS = 10**9  # Of terms, in one product: some ten seconds in a call that nothing can interrupt.


class TooLarge(LimitReached):
    """One step was refused for its size. Another method may do without that step."""


def product(p: Poly, q: Poly) -> Poly:
    """p·q, unless it is too large."""
    if is_tiny(p) and is_tiny(q):
        return p * q
    pairs, bits = len(p) * len(q), height(p) + height(q)
    _bound(max(1, pairs * MAX_TERMS // MAX_PAIRS), bits)
    _announce(pairs, bits)
    if _fits(pairs, bits) or _fits(choose(p.context().nvars(), degree(p) + degree(q)), bits):
        return _limited(lambda: p * q, lambda: product_bound(p, q))
    # Terms often coincide, by a factor that no formula gives. So multiply piece by piece, and count.
    # FLINT multiplies several times faster in the lexicographic order.
    original = p.context()
    lexical = fmpq_mpoly_ctx.get(original.names(), "lex")
    short, long = sorted((r.project_to_context(lexical) for r in (p, q)), key=len)
    _bound(len(long), bits)
    terms, total = list(short.terms()), long * 0
    size = max(1, min(MAX_TERMS, MAX_BITS // max(1, bits)) // len(long))
    for start in range(0, len(terms), size):
        piece = lexical.from_dict(dict(terms[start : start + size]))
        total += _limited(partial(mul, piece, long), partial(product_bound, piece, long))
        _bound(len(total), bits)
    return total.project_to_context(original)


def power(p: Poly, exponent: int) -> Poly:
    """A power of p, unless it is too large."""
    growth = max((c.height_bits() for c in p.coeffs()), default=0) + len(p).bit_length() - 2
    terms = _power_size(p, exponent)
    if exponent in (2, 3, 4) and not _fits(terms, growth * exponent):  # A product finds its true size.
        return product(power(p, exponent - 1), p)
    _bound(terms, growth * exponent)
    _announce(terms * len(p), growth * exponent)
    return _limited(lambda: p**exponent, lambda: power_bound(p, exponent, terms))


def composed(p: Poly, images: Sequence[Poly], target: fmpq_mpoly_ctx | None = None) -> Poly:
    """p with the images for its variables, unless that is too large."""
    target = target or p.context()
    if p and (top := degree(p)) > 1:
        powers = [(images[i], int(e)) for i, e in enumerate(p.degrees()) if e]
        bits = _growth_of(p, top, [(_growth(q), e) for q, e in powers])
        terms = 1 if top < 20 else max(_power_size(q, e) for q, e in powers)
        _bound(max(1, terms // 16), bits)  # The estimate of the terms errs on the high side.
        _announce(terms * len(p) * top, bits)
    return substituted(p, images, target)


def evaluated(p: Poly, point: Sequence[fmpq]) -> fmpq:
    """The value of p, unless that is too large."""
    if p and (top := degree(p)) > 1:
        sizes = [(c.height_bits() - 1, int(e)) for c, e in zip(point, p.degrees(), strict=True) if e]
        _bound(1, bits := _growth_of(p, top, sizes))
        _announce(len(p), bits)
        return _limited(lambda: p(*point), lambda: value_bound(p, bits + top))
    return p(*point)


def _power_size(p: Poly, exponent: int) -> int:
    """An upper bound on the number of terms of a power."""
    return 1 if len(p) < 2 else power_terms(len(p), len(support(p)), degree(p), exponent)


def _growth(p: Poly) -> int:
    """About the bits that each further factor p adds to the coefficients of a power."""
    return max(0, height(p) + len(p).bit_length() - 2)


def _growth_of(p: Poly, top: int, sizes: Sequence[tuple[int, int]]) -> int:
    """For a polynomial of the degree `top`, from each variable's growth and highest exponent."""
    return height(p) + min(top * max(bits for bits, _ in sizes), sum(bits * e for bits, e in sizes))


def _limited(step: Callable[[], T], bound: Callable[[], int]) -> T:
    """Its size has been checked, so it needs a guard only against a time limit."""
    return guarded(step, bound) if supervisor.get() else step()


def _announce(operations: int, bits: int) -> None:
    """A long call must be one that a time limit can stop."""
    if (cost := min(operations, 10**20) * (0.02 + bits / 1000)) > 100:
        announce(cost)


def _fits(terms: int, bits: int) -> bool:
    return terms <= MAX_TERMS and terms * bits <= MAX_BITS


def _bound(terms: int, bits: int) -> None:
    if not _fits(terms, bits):
        raise TooLarge(
            f"the expansion is too large: the limit is {MAX_TERMS:,} terms "
            f"and {MAX_BITS // 2**23} MB of digits"
        )
