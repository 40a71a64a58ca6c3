"""Estimates of what FLINT's operations will cost, in the units of `work`, before they are run."""

from __future__ import annotations

from collections.abc import Mapping

from coalg.polynomials import Poly, choose, degree, height, support
from coalg.runtime.work import RUINOUS

_SAMPLE = 24  # So many terms stand for all.


def weight(p: Poly) -> float:
    """The cost of one pass over the terms. Long coefficients cost more than their length, for their gcds."""
    return len(p) * (0.1 + (height(p) / 600) ** 1.3)


def composition_cost(p: Poly, images: Mapping[int, Poly]) -> float:
    """For substituting the images for their variables, from the sizes of the terms' expansions."""
    used = {i: images[i] for i in support(p) if i in images}
    if not used:
        return 5 + weight(p)
    shapes = {i: (len(q), max(0, degree(q)), set(support(q))) for i, q in used.items()}
    picks = range(0, len(p), len(p) // _SAMPLE + 1)
    sizes = [_expansion({i: int(m[i]) for i in used if m[i]}, shapes) for m in map(p.monomial, picks)]
    # Horner's scheme shares the expansions among terms, so many terms cost less than their sum.
    terms = max(sizes) + sum(sizes) / len(sizes) * len(p) ** 0.75
    growth = max(height(q) - (len(q) == 1) for q in used.values())
    bits = min(height(p) + degree(p) * max(0, growth), RUINOUS)
    return 30 + 3 * len(p) + terms * (0.15 + bits / 2000)


def _expansion(powers: Mapping[int, int], shapes: Mapping[int, tuple[int, int, set[int]]]) -> int:
    """The work of multiplying out one term: that of its last multiplication, bounded in two ways."""
    sparse, total, variables, longest = 1, 0, set(), 1
    for i, exponent in powers.items():
        length, own_degree, own = shapes[i]
        sparse *= min(choose(max(0, length - 1), exponent), choose(len(own), exponent * own_degree))
        total, longest = total + exponent * own_degree, max(longest, length)
        variables |= own
    return min(sparse * 2, choose(len(variables), total) * longest, RUINOUS)
