"""Rational streams are closed under the linear stream operations, and under composition."""

from __future__ import annotations

from collections.abc import Sequence

from coalg.alphabet import Alphabet
from coalg.linear.operations import built, concatenate
from coalg.linear.powers import after_run
from coalg.linear.rational_series import RationalSeries
from coalg.linear.representation import Representation, Vector, combined
from coalg.scalars import ONE, ZERO, Scalar


def polynomial(alphabet: Alphabet, terms: Sequence[Scalar]) -> RationalSeries:
    """The stream that has these terms, and then zeros."""
    rows: list[Vector] = [{n + 1: ONE} if n + 1 < len(terms) else {} for n in range(len(terms))]
    representation = Representation(alphabet, {alphabet.letter(): rows}, terms)
    return RationalSeries.at(representation, {0: ONE} if terms else {})


def ones(alphabet: Alphabet) -> RationalSeries:
    return RationalSeries([1], {alphabet.letter(): [[1]]}, [1])


def finite_terms(f: RationalSeries) -> list[Scalar] | None:
    """The terms of a polynomial, or None. An automaton that gives as many zeros as it has states stays 0."""
    terms = [f.term(n) for n in range(2 * f.dimension)]
    return None if any(terms[f.dimension :]) else terms[: f.dimension]


def sampled(f: RationalSeries, step: int, start: int) -> RationalSeries:
    """The stream n ↦ f(step·n + start), by a power of the matrix. A term before the first is 0."""
    if start < 0:
        delay = -(start // step)
        return concatenate(polynomial(f.alphabet, [*[ZERO] * delay, ONE]), sampled(f, step, start % step))
    old, letter = f.representation, f.alphabet.letter()
    first = after_run(old, f.vector, letter, start)
    return built(
        f.alphabet, first, lambda i, _: after_run(old, {i: ONE}, letter, step), old.final.__getitem__
    )


def interleaved(*parts: RationalSeries) -> RationalSeries:
    """The zip of the parts. Its states are theirs, each with the number of steps that it has to wait."""

    def step(state: tuple[Representation, int, int], letter: str) -> Vector:
        old, i, wait = state
        if wait:
            return {(old, i, wait - 1): ONE}
        return {(old, j, len(parts) - 1): c for j, c in old.rows[letter][i].items()}

    start = {(f.representation, i, wait): c for wait, f in enumerate(parts) for i, c in f.vector.items()}
    return built(parts[0].alphabet, start, step, lambda s: ZERO if s[2] else s[0].final[s[1]])


def prefixed(head: Scalar, f: RationalSeries) -> RationalSeries:
    """cons(head, f). The state "head" is the empty word, and "wait" has f as each derivative."""
    old, outputs = f.representation, {"head": ONE, "wait": ZERO}

    def step(state: int | str, letter: str) -> Vector:
        return old.rows[letter][state] if isinstance(state, int) else f.vector if state == "wait" else {}

    start = {"head": head, "wait": ONE if f.vector else ZERO}
    return built(f.alphabet, start, step, lambda s: old.final[s] if isinstance(s, int) else outputs[s])


def summed(f: RationalSeries) -> RationalSeries:
    return concatenate(f, ones(f.alphabet))


def composed(f: RationalSeries, g: RationalSeries) -> RationalSeries:
    """For a state u of f, (u∘g)' = g'·(u'∘g). A state is u∘g, alone or times a state j of g."""
    outer, inner, letter = f.representation, g.representation, f.alphabet.letter()
    slope = inner.derive(g.vector, letter)

    def step(state: tuple[int | None, int], letter: str) -> Vector:
        j, u = state
        entered = {(k, v): c * d for k, c in slope.items() for v, d in outer.rows[letter][u].items()}
        if j is None:
            return entered
        staying = {(k, u): c for k, c in inner.rows[letter][j].items()}
        return combined([(ONE, staying), (inner.final[j], entered)])

    def output(state: tuple[int | None, int]) -> Scalar:
        j, u = state
        return outer.final[u] if j is None else inner.final[j] * outer.final[u]

    return built(f.alphabet, {(None, u): c for u, c in f.vector.items()}, step, output)
