"""All nonzero coefficients of a rational series up to a length, meeting in the middle.

Each word is a prefix, which leads to a vector, and a suffix, which comes from one. Only nonzero
vectors are followed, so the time is about that of writing the answer down.
"""

from __future__ import annotations

from collections.abc import Iterator

from coalg.alphabet import Word
from coalg.linear.representation import Representation, Vector, combined
from coalg.scalars import Scalar, scalar
from coalg.work import report

Level = list[tuple[Word, Vector]]


def support(representation: Representation, start: Vector, up_to: int) -> dict[Word, Scalar]:
    """In order of length, then of the alphabet. Whole numbers come as int, which is faster."""
    letters, columns = representation.alphabet, representation.columns
    prefixes: Level = [((), start)]
    suffixes: Level = [((), {i: c for i, c in enumerate(representation.final) if c})]
    found: dict[Word, Scalar] = {}
    for length in range(up_to + 1):
        if length % 2:
            prefixes = [
                ((*w, a), v) for w, u in prefixes for a in letters if (v := representation.derive(u, a))
            ]
        elif length:
            suffixes = [
                ((a, *w), v)
                for a in letters
                for w, u in suffixes
                if (v := combined((c, columns[a][j]) for j, c in u.items()))
            ]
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


def _light(value: Scalar) -> Scalar:
    value = scalar(value)
    return int(value.p) if getattr(value, "q", None) == 1 else value
