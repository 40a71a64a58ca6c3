"""The binomial transform, which turns the powers of one operator T into those of a + bT."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any


def binomial(terms: Iterable[Any], a: Any, b: Any) -> Iterator[Any]:
    """The sums Σ C(n, k) aⁿ⁻ᵏ bᵏ terms[k], each as soon as terms[n] is known."""
    power = 1
    diagonal: list[Any] = []
    for term in terms:
        value, power = term * power, power * b
        if a:
            for k, earlier in enumerate(diagonal):
                diagonal[k], value = value, value + a * earlier
            diagonal.append(value)
        yield value
