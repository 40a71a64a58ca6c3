"""The right answers by classical formulas, which share nothing with any contender's method."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache

from flint import fmpq


def catalan(terms: int) -> Iterator[int]:
    c = 1
    for n in range(terms):
        yield c
        c = c * (4 * n + 2) // (n + 2)


def tangent(terms: int) -> Iterator[int]:
    fmpq.bernoulli(terms, cache=True)  # All at once is much faster than one by one.
    for n in range(1, terms + 1):
        yield 0 if n % 2 else int(abs(fmpq.bernoulli(n)) * 2**n * (2**n - 1) / n)


def shuffle(u: str, v: str) -> Counter[str]:
    @cache
    def of_prefixes(i: int, j: int) -> Counter[str]:
        if not i or not j:
            return Counter([u[:i] + v[:j]])
        total = Counter({word + u[i - 1]: c for word, c in of_prefixes(i - 1, j).items()})
        total.update({word + v[j - 1]: c for word, c in of_prefixes(i, j - 1).items()})
        return total

    return of_prefixes(len(u), len(v))


def stuffle(u: str, v: str) -> Counter[str]:
    """The k-th letter of the alphabet has the weight k."""

    @cache
    def of_prefixes(i: int, j: int) -> Counter[str]:
        if not i or not j:
            return Counter([u[:i] + v[:j]])
        x, y, total = u[i - 1], v[j - 1], Counter[str]()
        for k, m, last in ((i - 1, j, x), (i, j - 1, y), (i - 1, j - 1, chr(ord(x) + ord(y) - 96))):
            total.update({word + last: c for word, c in of_prefixes(k, m).items()})
        return total

    return of_prefixes(len(u), len(v))
