"""Putting a stream for the variable, or words for the letters."""

from __future__ import annotations

from collections.abc import Mapping

from multipledispatch import Dispatcher

from coalg.alphabet import Alphabet, WordLike
from coalg.display import TEXT
from coalg.errors import InputError
from coalg.linear.operations import built
from coalg.linear.powers import after_word
from coalg.scalars import ONE, ZERO, Scalar, in_lowest_terms, scalar
from coalg.series import Series, as_series, together, when_ready
from coalg.series.kinds import Composable
from coalg.streams import rational
from coalg.streams.presentation import at_hand, kept
from coalg.streams.stream import Stream
from coalg.terms import applied, table

# Chooses by the presentations of both streams, with the lazy definition as the fallback.
composed = Dispatcher("composed")


@table.COMPOSE.implemented_by
def compose(f: Series, g: Series) -> Series:
    """The stream whose generating function is f(g(x)). The output of g must be 0.

    Power series compose as the functions that they stand for.
    """
    if isinstance(f, Composable) and (isinstance(g, Composable) or not isinstance(g, Series)):
        return f.compose(g)
    f, g = together(f, g)
    f.alphabet.letter()

    def make() -> Series:
        if output := in_lowest_terms(scalar(g.term(0))):
            raise InputError(
                f"the inner stream of a composition must have the output 0, but it is {TEXT.scalar(output)}"
            )
        return kept(rational.composed, [f, g]) or composed(f, g)

    return when_ready(f.alphabet, make)


@composed.register(Series, Series)
def lazy_composition(f: Series, g: Series) -> Series:
    powers: dict[int, dict[int, Scalar]] = {0: {0: ONE}}  # powers[n][k] is the term n of g^k, unless 0.
    support: dict[int, Scalar] = {}

    def formula(n: int) -> Scalar:
        if n:
            if c := g.term(n):
                support[n] = c
            row: dict[int, Scalar] = {}
            for j, c in support.items():
                for k, d in powers[n - j].items() if j <= n else ():
                    row[k + 1] = row.get(k + 1, ZERO) + c * d
            powers[n] = {k: c for k, c in row.items() if c}
        return sum((c * f.term(k) for k, c in powers[n].items()), ZERO)

    return Stream(f.alphabet, formula, applied(table.COMPOSE, f, g))


def substitute(f: Series, images: Mapping[str, WordLike]) -> Series:
    """The series w ↦ f(h(w)), where h writes a word of f's alphabet for each letter of the new one."""
    f, alphabet = as_series(f), Alphabet.of(list(images))
    words = {letter: f.alphabet.word(word) for letter, word in images.items()}

    def step(g: Series, letter: str) -> Series:
        for image in words[letter]:
            g = g.derivative(image)
        return g

    if automaton := at_hand(f):
        old = automaton.representation
        return built(
            alphabet,
            automaton.vector,
            lambda i, a: after_word(old, {i: ONE}, words[a]),
            old.final.__getitem__,
        )
    if len(f.alphabet) == 1 and f.indexed:
        return Series.unfold(alphabet, 0, f.term, lambda n, letter: n + len(words[letter]))
    return Series.unfold(alphabet, f, lambda g: g.exact_output, step)
