"""Short fingerprints of long answers, which take little memory to compute."""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import sha256
from typing import Any


def of_terms(terms: Iterable[Any]) -> str:
    """Of a sequence of integers of any library."""
    digest = sha256()
    for term in terms:
        if term != int(term):
            raise ValueError("a term is not an integer")
        digest.update(b"%x," % int(term))
    return digest.hexdigest()


def of_polynomial(terms: Iterable[tuple[Iterable[str], Any]]) -> str:
    """Of words with their coefficients, in any order."""
    hashes = (sha256(f"{''.join(word)}:{c}".encode()).digest() for word, c in terms)
    return f"{sum(int.from_bytes(h, 'big') for h in hashes):x}"
