"""Clemente, Theorem 1: differences, both derivatives and a zero test are enough for commutativity.

The class below has those and nothing else. It shares no code with the library's series.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bisim import commutative


class FiniteSupport:
    """A noncommutative polynomial in a and b, as a table of its nonzero coefficients."""

    alphabet = "ab"

    def __init__(self, table: Mapping[str, int]) -> None:
        self.table = {word: c for word, c in table.items() if c}

    def __getitem__(self, word: Sequence[str]) -> int:
        return self.table.get("".join(word), 0)

    def __sub__(self, other: FiniteSupport) -> FiniteSupport:
        return FiniteSupport({word: self[word] - other[word] for word in self.table | other.table})

    def derivative(self, letter: str) -> FiniteSupport:
        return FiniteSupport({word[1:]: c for word, c in self.table.items() if word.startswith(letter)})

    def right_derivative(self, letter: str) -> FiniteSupport:
        return FiniteSupport({word[:-1]: c for word, c in self.table.items() if word.endswith(letter)})

    def witness(self) -> tuple[str, ...] | None:
        return min(map(tuple, self.table), key=len, default=None)


def main() -> None:
    for table in ({"aab": 1, "aba": 1, "baa": 1}, {"aab": 2, "aba": 1, "baa": 1}):
        print(f"{table}: {commutative(FiniteSupport(table))}")


if __name__ == "__main__":
    main()
