"""Gaussian elimination on sparse rational vectors, which remembers what each row is made of."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any, Generic, TypeVar

from flint import fmpq

K = TypeVar("K", bound=Hashable)
L = TypeVar("L", bound=Hashable)


def add_to(total: dict[K, fmpq], factor: fmpq, vector: Mapping[K, fmpq]) -> None:
    for key, c in vector.items():
        if key not in total:
            total[key] = factor * c
        elif value := total[key] + factor * c:
            total[key] = value
        else:
            del total[key]


class LabelledSpan(Generic[K, L]):
    """The span of labelled vectors. Each row eliminates its greatest key."""

    def __init__(self, order: Callable[[K], Any]) -> None:
        self.order = order
        self._rows: dict[K, tuple[dict[K, fmpq], dict[L, fmpq]]] = {}
        self.steps = 0

    def reduced(self, vector: Mapping[K, fmpq]) -> tuple[dict[K, fmpq], dict[L, fmpq]]:
        """The vector is this remainder, plus these multiples of the labelled vectors."""
        rest, rows = dict(vector), self._rows
        used: dict[L, fmpq] = {}
        while pivots := [key for key in rest if key in rows]:
            key = max(pivots, key=self.order)
            c, (row, parts) = rest[key], rows[key]
            add_to(rest, -c, row)
            add_to(used, c, parts)
            self.steps += len(rest) + len(row) + len(parts)
        return rest, used

    def add(self, vector: Mapping[K, fmpq], label: L) -> dict[L, fmpq] | None:
        """If the vector is in the span already, the combination that it is."""
        rest, used = self.reduced(vector)
        if not rest:
            return used
        key = max(rest, key=self.order)
        scale = 1 / rest[key]
        parts = {name: -scale * c for name, c in used.items()}
        add_to(parts, scale, {label: fmpq(1)})
        self._rows[key] = {k: scale * c for k, c in rest.items()}, parts
        return None
