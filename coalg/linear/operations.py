"""Rational series are closed under sum, concatenation, star and reversal, and have least automata."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import reduce, singledispatch
from typing import Any, overload

from multipledispatch import Dispatcher

from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError
from coalg.linear.krylov import closure
from coalg.linear.rational_series import RationalSeries
from coalg.linear.representation import Representation, Vector, combined, explore
from coalg.runtime.work import Work, finish
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Combination, Series, WordSeries, add, as_series, lazy_sum
from coalg.terms import Term, applied, table

followed = Dispatcher("followed")  # The Cauchy product of any two series, which `products` provides.


def built(
    alphabet: Alphabet,
    start: Vector,
    step: Callable[[Any, str], Mapping[Any, Scalar]],
    output: Callable[[Any], Scalar],
) -> RationalSeries:
    """The series of a weighted automaton whose states are any hashable objects."""
    representation, (vector,), _ = finish(explore(alphabet, [start], step, output))
    return RationalSeries.at(representation, vector)


def joint_representation(series: Sequence[RationalSeries]) -> tuple[Representation, list[Vector]]:
    """One representation for all the series, without the states that none of them reaches."""
    return finish(jointly(series))[:2]


def jointly(series: Sequence[RationalSeries]) -> Work[tuple[Representation, list[Vector], list[Any]]]:
    """The same, with its states. Each is a representation and a number."""
    return explore(
        series[0].alphabet,
        [_tagged(f.representation, f.vector) for f in series],
        lambda state, letter: _tagged(state[0], state[0].rows[letter][state[1]]),
        lambda state: state[0].final[state[1]],
    )


def _tagged(tag: Hashable, vector: Vector) -> Vector:
    return {(tag, i): c for i, c in vector.items()}


@singledispatch
def as_rational(f: Series) -> RationalSeries | None:
    """The series as a weighted automaton, if its presentation shows that it has one."""
    return f if isinstance(f, RationalSeries) else None


@singledispatch
def recognised(f: Series) -> RationalSeries | None:
    """The same, after solving the equations of a lazy series. `coalg.recognition` does that."""
    return as_rational(f)


@as_rational.register
def _word(f: WordSeries) -> RationalSeries:
    end = len(f.letters)
    return f.remembered(
        ("rational",),
        lambda: built(
            f.alphabet,
            {f.start: ONE},
            lambda i, letter: {i + 1: ONE} if i < end and f.letters[i] == letter else {},
            lambda i: ONE if i == end else ZERO,
        ),
    )


@as_rational.register
def _combination(f: Combination) -> RationalSeries | None:
    parts = [part for summand in f.weights if (part := as_rational(summand))]
    if len(parts) < len(f.weights):
        return None
    if not parts:
        return built(f.alphabet, {}, lambda *_: {}, lambda _: ZERO)
    return _sum(list(f.weights.values()), parts)


def _sum(weights: Sequence[Scalar], parts: Sequence[RationalSeries]) -> RationalSeries:
    if all(part.representation is parts[0].representation for part in parts):
        representation, vectors = parts[0].representation, [part.vector for part in parts]
    else:
        representation, vectors = joint_representation(parts)
    return RationalSeries.at(representation, combined(zip(weights, vectors, strict=True)))


@add.register(RationalSeries, (RationalSeries, WordSeries, Combination))
@add.register((WordSeries, Combination), RationalSeries)
def rational_sum(f: Series, g: Series) -> Series:
    left = as_rational(f)
    right = left and as_rational(g)
    return _sum([ONE, ONE], [left, right]) if left and right else lazy_sum(f, g)


def rational(f: Series) -> RationalSeries:
    """The series as a weighted automaton."""
    result = recognised(as_series(f))
    if result is None:
        raise InputError("this needs a rational series: one made of words, matrices or linear equations")
    return result


@overload
def concatenate(f: RationalSeries, g: RationalSeries, *others: RationalSeries) -> RationalSeries: ...
@overload
def concatenate(f: Series, g: Series, *others: Series) -> Series: ...
def concatenate(f: Series, g: Series, *others: Series) -> Series:
    """The Cauchy product. That of rational series is rational."""
    f = as_series(f)
    factors = [f.like(h) for h in (f, g, *others)]
    automata = [automaton for h in factors if (automaton := as_rational(h))]
    return reduce(_concatenated, automata) if len(automata) == len(factors) else reduce(followed, factors)


def _concatenated(left: RationalSeries, right: RationalSeries) -> RationalSeries:
    first, second = left.representation, right.representation
    entry = {letter: _tagged("g", second.derive(right.vector, letter)) for letter in left.alphabet}

    def step(state: tuple[str, int], letter: str) -> Vector:
        side, i = state  # On the side of f, the state i stands for its series followed by g.
        if side == "g":
            return _tagged("g", second.rows[letter][i])
        row = _tagged("f", first.rows[letter][i])
        return combined([(ONE, row), (first.final[i], entry[letter])]) if first.final[i] else row

    def output(state: tuple[str, int]) -> Scalar:
        side, i = state
        return second.final[i] if side == "g" else first.final[i] * right.exact_output

    return built(left.alphabet, _tagged("f", left.vector), step, output)


def star(f: Series) -> RationalSeries:
    """1 + f + ff + ..., for a rational series with the output 0."""
    inner = rational(f)
    if inner.exact_output:
        raise InputError("the star needs a series with the output 0")
    rows, final = inner.representation.rows, inner.representation.final
    entry = {letter: inner.representation.derive(inner.vector, letter) for letter in f.alphabet}

    def step(i: int | None, letter: str) -> Vector:
        # The state None is the star itself, and i stands for its series followed by the star.
        if i is None:
            return entry[letter]
        return combined([(ONE, rows[letter][i]), (final[i], entry[letter])]) if final[i] else rows[letter][i]

    return built(f.alphabet, {None: ONE}, step, lambda i: ONE if i is None else final[i])


@overload
def reverse(f: RationalSeries) -> RationalSeries: ...
@overload
def reverse(f: Series) -> Series: ...
def reverse(f: Series) -> Series:
    """The series that reads each word backwards."""
    f = as_series(f)
    if (series := as_rational(f) if len(f.alphabet) == 1 else recognised(f)) is None:
        return f if len(f.alphabet) == 1 else _Reversed(f)
    old = series.representation
    new = Representation(f.alphabet, old.columns, [series.vector.get(i, ZERO) for i in range(len(old))])
    return RationalSeries.at(new, {i: c for i, c in enumerate(old.final) if c})


table.REVERSE.implemented_by(reverse)


class _Reversed(Series):
    def __init__(self, f: Series) -> None:
        self._begin(f.alphabet)
        self.forwards = f

    @property
    def expression(self) -> Term:
        return applied(table.REVERSE, self.forwards)

    def _output(self) -> Scalar:
        return self.forwards.exact_output

    def _derivative(self, letter: str) -> Series:
        return reverse(self.forwards.right_derivative(letter))

    def exact(self, word: Word) -> Scalar:
        return self.forwards.exact(word[::-1])


def minimise(f: Series) -> RationalSeries:
    """An automaton with the fewest states, by Schützenberger's reduction from both ends."""
    series = rational(f)
    if series.parameters:
        raise InputError("the least number of states depends on the parameters; give them values first")
    return _reachable(reverse(_reachable(reverse(series))))


def _reachable(f: RationalSeries) -> RationalSeries:
    """The same series, with a basis of the span of its derivatives as the states."""
    old = f.representation
    basis = finish(closure(old, [f.vector], outputs=False))
    assert isinstance(basis, list)
    pivots = {min(vector): k for k, vector in enumerate(basis)}

    def coordinates(vector: Vector) -> Vector:
        return {pivots[j]: c for j, c in vector.items() if j in pivots}

    rows = {letter: [coordinates(old.derive(vector, letter)) for vector in basis] for letter in f.alphabet}
    new = Representation(f.alphabet, rows, [old.output(v) for v in basis])
    return RationalSeries.at(new, coordinates(f.vector))
