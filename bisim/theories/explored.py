"""Lazy series whose derivatives run out. They turn out to be weighted automata."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import common
from bisim.proving.strategies import decide
from bisim.theories.automata import Settled, settled
from bisim.theories.search import counterexample
from coalg.linear import RationalSeries, as_rational
from coalg.linear.krylov import Witness
from coalg.linear.representation import Vector, combined, explore
from coalg.runtime.costs import SEARCH
from coalg.runtime.work import Task, Work, first, within
from coalg.scalars import ONE, Scalar
from coalg.series import Combination, Series, combination, parts
from products import State
from products.rules.lazy import LazyProduct


def theory(claim: Claim) -> Work[Settled] | None:
    return _settle(claim) if claim.kind != "solvable" and not claim.given else None


def _settle(claim: Claim) -> Work[Settled]:
    """The states may never run out, so an early counterexample ends the exploration."""
    tasks: list[Task[Any]] = [Task(_presented(claim.series)), Task(counterexample(claim), 0.1)]
    if claim.kind == "equal":
        tasks.append(Task(_cancelled(*claim.series)))
    found = yield from within(first(*tasks), SEARCH * claim.effort / 2)
    if found is None:
        return Finding("unknown", claim.kind)
    return found if isinstance(found, Finding) else (yield from settled(claim, found))


def _presented(series: Sequence[Series]) -> Work[Sequence[Series] | None]:
    """A common presentation of the series. Exploring one never ends if its states are infinitely many."""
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
        if not (summands := (yield from _presented(list(f.weights)))):
            return None
        return sum((g * c for g, c in zip(summands, f.weights.values(), strict=True)), summands[0] * 0)
    if isinstance(f, LazyProduct) and f.product.bilinear(f.alphabet):
        left = yield from _explored(f.left)
        right = left and (yield from _explored(f.right))
        return f.product(left, right) if right else None
    return (yield from _finite_state(f))


def _finite_state(f: Series) -> Work[RationalSeries]:
    """The weighted automaton whose states are the summands of all derivatives, once those run out."""
    representation, (vector,), _ = yield from explore(f.alphabet, [_vector(f)], _step, _output)
    return RationalSeries.at(representation, vector)


def _vector(f: Series) -> Vector:
    """A state is a lazy series, or a representation and one of its states."""

    def part(g: Series) -> Vector:
        linear = as_rational(g)
        return {(linear.representation, i): c for i, c in linear.vector.items()} if linear else {g: ONE}

    return combined((c, part(g)) for c, g in f.summands())


def _step(state: Any, letter: str) -> Vector:
    if isinstance(state, Series):
        state.exact_output  # noqa: B018  Asked in this order, a recursive definition never recurses far.
        return _vector(state.derivative(letter))
    return {(state[0], j): c for j, c in state[0].rows[letter][state[1]].items()}


def _output(state: Any) -> Scalar:
    return state.exact_output if isinstance(state, Series) else state[0].final[state[1]]


def _cancelled(f: Series, g: Series) -> Work[list[Series] | None]:
    """The difference and 0, if that is finite and zero. What the sides have in common need not be finite."""
    difference = combination(f.alphabet, [(ONE, f), (-ONE, g)])
    if any(isinstance(part, State) and not part.affine for part in parts([difference])):
        return None  # Its derivatives would only grow.
    finite = yield from _finite_state(difference)
    return None if isinstance((yield from decide([finite])), Witness) else [finite, finite * 0]
