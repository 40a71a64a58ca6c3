"""Sentences on how a question was read, wherever that may surprise."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from math import inf

from bisim.formulas.series import lows_in
from bisim.language.claims import Stated
from coalg.series import Series
from coalg.terms import Term, folded, subterms, table


def notes_on(stated: Stated, stuffled: Sequence[str]) -> list[str]:
    """The notes that the terms of a question call for.

    `stuffled` has the letters of the file's stuffle, in the order of their weights.
    """
    reading = stated.section.reading
    remarked = reading.elaborator.notes
    if not remarked and not stuffled:
        return []
    terms = [*stated.terms, *(side for e in reading.needed_by(stated.terms) for side in (e.left, e.right))]
    notes = [remarked[term] for term in subterms(terms) if term in remarked]
    if not terms or any(
        reading.setting.declared_product in term.details for term in subterms(terms) if term.is_series
    ):
        notes += _on_the_stuffle(terms, stuffled)
    return list(dict.fromkeys(notes))


def on_the_start(series: Sequence[Series]) -> list[str]:
    starts = [max(lows) for lows in zip(*map(lows_in, series), strict=True)]
    if not any(starts):
        return []
    places = ", ".join(f"{index} = {start}" for index, start in zip(series[0].alphabet, starts, strict=True))
    return [f"this is read from {places} on, where all its terms exist"]


def _on_the_stuffle(terms: Sequence[Term], letters: Sequence[str]) -> Iterator[str]:
    weights = {letter: weight for weight, letter in enumerate(letters, 1)}
    if letters and max((_heaviest(term, weights) for term in terms), default=inf) > len(letters):
        yield (
            f"the stuffle drops each merged letter whose weight is above {len(letters)}, "
            f"that of the last letter {letters[-1]}"
        )
    suggested = {
        letter: int(digits[0]) for letter in letters if (digits := re.search(r"[0-9]{1,9}$", letter))
    }
    if any(weights[letter] != weight for letter, weight in suggested.items()):
        listed = ", ".join(f"{letter} has {weight}" for letter, weight in weights.items())
        yield f"a letter's weight is its place in the alphabet, whatever its name suggests: {listed}"


def _heaviest(term: Term, weights: dict[str, int]) -> float:
    """A bound on the weights of the letters in it, if the stuffle dropped none."""

    def combine(part: Term, operands: list[float]) -> float:
        match part:
            case Term(table.WORD, _, (word,)):
                return max((weights.get(letter, 0) for letter in word), default=0)
            case Term(table.PRODUCT):
                return sum(operands)
            case Term(table.POWER, (_, Term(table.NUMBER, _, (exponent,)))) if exponent in range(1, 100):
                return operands[0] * int(exponent)
            case Term(table.SUM | table.SCALE | table.LET | table.CONSTANT | table.DERIVATIVE):
                return max(operands)
        return inf if part.is_series else max(operands, default=0)

    return folded(term, combine)
