"""Finding one finite presentation for several series."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from bisim.proving.strategies import decide
from coalg.linear import RationalSeries, as_rational
from coalg.linear.krylov import Witness
from coalg.linear.representation import Vector, combined, explore
from coalg.runtime.work import Work
from coalg.scalars import ONE, Scalar
from coalg.series import Combination, Series, combination
from products import State
from products.automata.closure import as_states, common_product
from products.rules.lazy import LazyProduct


def common(series: Sequence[Series]) -> Sequence[Series] | None:
    """The series as states under one product, or as rational series, if they show themselves to be so."""
    if product := common_product(series):
        return as_states(series, product)
    linear = [g for f in series if (g := as_rational(f))]
    return linear if len(linear) == len(series) else None


def discovered(series: Sequence[Series]) -> Work[Sequence[Series] | None]:
    """The same, after exploring lazy series. That goes on for ever if their states are infinitely many."""
    found = []
    for f in series:
        if (g := (yield from _explored(f))) is None:
            return None
        found.append(g)
    return common(found)


def _explored(f: Series) -> Work[Series | None]:
    if isinstance(f, State) or as_rational(f):
        return f
    if isinstance(f, Combination):
        parts = yield from discovered(list(f.weights))
        return parts and sum((g * c for g, c in zip(parts, f.weights.values(), strict=True)), parts[0] * 0)  # type: ignore[return-value]
    if isinstance(f, LazyProduct) and f.product.bilinear(f.alphabet):
        left = yield from _explored(f.left)
        right = left and (yield from _explored(f.right))
        return f.product(left, right) if right else None
    return (yield from finite_state(f))


def finite_state(f: Series) -> Work[RationalSeries]:
    """The weighted automaton whose states are the summands of all derivatives, once those run out."""
    representation, (vector,), _ = yield from explore(f.alphabet, [_vector(f)], _step, _output)
    return RationalSeries.at(representation, vector)


def _vector(f: Series) -> Vector:
    """A state is a lazy series, or a representation and one of its states."""

    def part(g: Series) -> Vector:
        linear = as_rational(g)
        return {(linear.representation, i): c for i, c in linear.vector.items()} if linear else {g: 1}

    return combined((c, part(g)) for c, g in f.summands())


def _step(state: Any, letter: str) -> Vector:
    if isinstance(state, Series):
        state.exact_output  # noqa: B018  Asked in this order, a recursive definition never recurses far.
        return _vector(state.derivative(letter))
    return {(state[0], j): c for j, c in state[0].rows[letter][state[1]].items()}


def _output(state: Any) -> Scalar:
    return state.exact_output if isinstance(state, Series) else state[0].final[state[1]]


def cancelled(f: Series, g: Series) -> Work[list[Series] | None]:
    """The difference and 0, if that is finite and zero. What the sides have in common need not be finite."""
    difference = combination(f.alphabet, [(ONE, f), (-ONE, g)])
    if any(isinstance(part, State) and not part.affine for part in _parts([difference])):
        return None  # Its derivatives would only grow.
    finite = yield from finite_state(difference)
    return None if isinstance((yield from decide([finite])), Witness) else [finite, finite * 0]


def _parts(series: Sequence[Series]) -> Iterator[Series]:
    """The series, and those that they are sums and products of."""
    found = list(dict.fromkeys(series))
    seen = set(found)
    for f in found:
        yield f
        inner = (f.left, f.right) if isinstance(f, LazyProduct) else [g for _, g in f.summands()]
        found += [g for g in dict.fromkeys(inner) if g not in seen]
        seen.update(inner)


def obstacle(series: Sequence[Series]) -> str:
    """Why the series have no common presentation."""
    for f in _parts(series):
        if isinstance(f, LazyProduct) and not f.product.bilinear(f.alphabet):
            return "the product is not known to be bilinear, so no finite presentation is known"
        if not isinstance(f, LazyProduct | Combination | State) and not as_rational(f):
            return "a lazy series has no finite presentation, and its states did not run out"
    return "the claim mixes products on series that are not rational, which is outside the decidable classes"
