"""Alphabets and words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from typing import TypeAlias

from attrs import field, frozen

from coalg.errors import InputError, unknown

Word: TypeAlias = tuple[str, ...]
WordLike: TypeAlias = str | Iterable[str]


@frozen(repr=False)
class Alphabet:
    """Finitely many letters. Their order matters for printing only.

    >>> Alphabet.of(["send", "ack"]).word("sendack send")
    ('send', 'ack', 'send')
    """

    letters: Word = field(eq=frozenset)

    @staticmethod
    def of(letters: AlphabetLike) -> Alphabet:
        """From a string of one-character letters, or a sequence of names."""
        if isinstance(letters, Alphabet):
            return letters
        if not isinstance(letters, Iterable):
            raise InputError(f"an alphabet is a string or a sequence of names, not {letters!r}")
        names = tuple(letters)
        if not names:
            raise InputError("an alphabet needs at least one letter")
        for name in names:
            if not isinstance(name, str) or name.split() != [name]:
                raise InputError(
                    f"{name!r} is not a letter: an alphabet is a string such as 'ab', "
                    "or a list of names without spaces such as ['send', 'ack']"
                )
        if len(set(names)) < len(names):
            raise InputError(f"the letter {Counter(names).most_common(1)[0][0]!r} is given twice")
        return Alphabet(names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.letters)

    def __len__(self) -> int:
        return len(self.letters)

    def __repr__(self) -> str:
        return "{" + ", ".join(self.letters) + "}"

    def letter(self, name: str | None = None) -> str:
        """The given letter, checked. A stream's only letter may be left out."""
        if name is None:
            if len(self.letters) > 1:
                raise InputError(f"this needs a stream, a series over one letter, but the letters are {self}")
            return self.letters[0]
        if name not in self.letters:
            raise unknown("letter", str(name), self.letters)
        return name

    def word(self, word: WordLike) -> Word:
        """From a sequence of letters, or text that splits into letters in one way only."""
        if not isinstance(word, Iterable):
            raise InputError(f"a word is a string or a sequence of letters, not {word!r}")
        if not isinstance(word, str):
            return tuple(self.letter(str(name)) for name in word)
        pieces = word.split()
        if pieces == [word]:
            return self._split(word)
        return tuple(
            a for piece in pieces for a in ((piece,) if piece in self.letters else self._split(piece))
        )

    def words(self, up_to: int) -> Iterator[Word]:
        """All words of at most this length, the shorter first."""
        for length in range(up_to + 1):
            yield from product(self.letters, repeat=length)

    def require(self, other: Alphabet) -> None:
        if self is not other and self != other:
            raise InputError(f"the series are over different alphabets, {self} and {other}")

    def _split(self, text: str) -> Word:
        ways, last = {0: 1}, {}  # For each prefix: its splittings, counted up to two, and a last letter.
        for start in range(len(text)):
            for letter in self.letters if start in ways else ():
                if text.startswith(letter, start):
                    end = start + len(letter)
                    ways[end], last[end] = min(2, ways.get(end, 0) + ways[start]), letter
        end = len(text)
        if end not in ways:
            rest = text[max(ways) :]
            raise unknown("letter", rest[0] if max(map(len, self.letters)) == 1 else rest, self.letters)
        if ways[end] > 1:
            raise InputError(
                f"the word {text[:80]!r} splits into letters in more than one way; put a space after each"
            )
        letters = []
        while end:
            letters.append(last[end])
            end -= len(last[end])
        return tuple(reversed(letters))


AlphabetLike: TypeAlias = Alphabet | str | Iterable[str]

STREAM = Alphabet(("x",))
