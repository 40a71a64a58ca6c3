"""Estimates of what FLINT's operations will cost, in the units of `work`, before they are run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from coalg.polynomials import Exponents, Poly, choose, degree, height, support
from coalg.polynomials.numbered import power_terms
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
    shapes = [(i, len(q), max(0, degree(q)), set(support(q))) for i, q in used.items()]
    sizes = [_expansion(p.monomial(k), shapes) for k in range(0, len(p), len(p) // _SAMPLE + 1)]
    # Horner's scheme shares the expansions among terms, so many terms cost less than their sum.
    terms = max(sizes) + sum(sizes) / len(sizes) * len(p) ** 0.75
    growth = max(height(q) - (len(q) == 1) for q in used.values())
    bits = min(height(p) + degree(p) * max(0, growth), RUINOUS)
    return 30 + 3 * len(p) + terms * (0.15 + bits / 2000)


def _expansion(monomial: Exponents, shapes: Sequence[tuple[int, int, int, set[int]]]) -> int:
    """The work of multiplying out one term: that of its last multiplication, bounded in two ways.

    A shape has a variable, and the length, the degree and the variables of its image.
    """
    sparse, total, variables, longest = 1, 0, set(), 1
    for i, length, own_degree, own in shapes:
        if exponent := int(monomial[i]):
            sparse *= power_terms(length, len(own), own_degree, exponent)
            total += exponent * own_degree
            variables |= own
            if length > longest:
                longest = length
    return min(sparse * 2, choose(len(variables), total) * longest, RUINOUS)
