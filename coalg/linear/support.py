"""All nonzero coefficients of a rational series up to a length, meeting in the middle.

Each word is a prefix, which leads to a vector, and a suffix, which comes from one. Only nonzero
vectors are followed, so the time is about that of writing the answer down.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from flint import fmpq

from coalg.alphabet import Word
from coalg.linear.representation import Representation, Vector, combined
from coalg.runtime.work import report
from coalg.scalars import Scalar, scalar

Level = list[tuple[Word, Vector]]


class _Moves:
    """The matrices, indexed so that a vector meets only the letters that can move it."""

    def __init__(self, rows: Mapping[str, Sequence[Vector]], letters: Word) -> None:
        self.letters = letters
        self.active = cache(
            lambda i: [
                (k, j, _light(c)) for k, letter in enumerate(letters) for j, c in rows[letter][i].items()
            ]
        )

    def steps(self, vector: Vector) -> Iterator[tuple[str, Vector]]:
        images: dict[int, Vector] = defaultdict(dict)
        for i, factor in vector.items():
            for k, j, c in self.active(i):
                image = images[k]
                image[j] = image[j] + factor * c if j in image else factor * c
        for k, image in sorted(images.items()):
            if moved := image if all(image.values()) else {j: c for j, c in image.items() if c}:
                yield self.letters[k], moved


def support(representation: Representation, start: Vector, up_to: int) -> dict[Word, Scalar]:
    """In order of length, then of the alphabet. Whole numbers come as int, which is faster."""
    letters = representation.alphabet.letters
    forward, backward = _Moves(representation.rows, letters), _Moves(representation.columns, letters)
    prefixes: Level = [((), {i: _light(c) for i, c in start.items()})]
    suffixes: Level = [((), {i: _light(c) for i, c in enumerate(representation.final) if c})]
    found: dict[Word, Scalar] = {}
    for length in range(up_to + 1):
        if length % 2:
            prefixes = [((*w, a), v) for w, u in prefixes for a, v in forward.steps(u)]
        elif length:
            longer = [((a, *w), v) for w, u in suffixes for a, v in backward.steps(u)]
            suffixes = sorted(longer, key=lambda pair: letters.index(pair[0][0]))
        if not prefixes or not suffixes:
            break
        for terms in _joined(prefixes, suffixes):
            found.update(terms)
        report(f"words of up to {length} letters computed")
    return found


def _joined(prefixes: Level, suffixes: Level) -> Iterator[dict[Word, Scalar]]:
    endings: dict[int, Vector] = {}
    for k, (_, vector) in enumerate(suffixes):
        for state, c in vector.items():
            endings.setdefault(state, {})[k] = _light(c)
    words = [word for word, _ in suffixes]
    for prefix, vector in prefixes:
        parts = [(_light(c), endings[state]) for state, c in vector.items() if state in endings]
        if len(parts) == 1:
            factor, values = parts[0]
            yield {prefix + words[k]: factor * c for k, c in values.items()}
        elif parts:
            values = combined(parts)
            yield {prefix + words[k]: values[k] for k in sorted(values)}


def _light(value: Scalar | int) -> Any:
    """A whole number as an int, with which Python computes faster. It mixes with every scalar."""
    if type(value) is int:
        return value
    value = scalar(value)
    return int(value.p) if isinstance(value, fmpq) and value.q == 1 else value
