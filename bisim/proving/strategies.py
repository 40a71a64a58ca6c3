"""No strategy wins everywhere, so they share the time. Plain division always ends, and always has
its share: that makes this a decision procedure."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.proving.closure import ClosedIdeal, ClosedSpan, Outcome
from bisim.proving.loop import bisimulate
from bisim.proving.search import search
from bisim.proving.with_lemmas import with_lemmas
from coalg.ideals.division import Ideal
from coalg.ideals.groebner import CompletedIdeal
from coalg.ideals.span import LinearSystem, Span
from coalg.linear import RationalSeries, krylov
from coalg.linear.krylov import Witness
from coalg.linear.operations import together
from coalg.linear.representation import Representation, Vector, by_components
from coalg.polynomials import Monomial, Poly
from coalg.runtime import costs
from coalg.runtime.work import T, Task, Work, first
from coalg.series import Series
from products import State
from products.automata.calculus import in_an_automaton
from products.automata.generator import are_affine, degree_in_generators, reachable
from products.automata.linearisation import linearised
from products.automata.system import System, parameters_of


def decide(goals: Sequence[Series], lengths: Sequence[int] | None = None) -> Work[Outcome]:
    """Whether the goals are all zero. They are all rational, or all states under one product.

    A witness makes its goal's length plus its word's least. The lengths ascend, by at most one in all.
    """
    rational = [f for f in goals if isinstance(f, RationalSeries)]
    if len(rational) == len(goals) and not any(f.parameters for f in rational):
        representation, vectors = together(rational)
        names = [((f"w{i}", 1),) for i in range(len(representation))]
        return (yield from _linear(representation, vectors, names))
    states = list(map(in_an_automaton, goals))
    structures, polynomials = states[0].structures, [f.polynomial for f in states]
    generators = reachable(polynomials)
    tasks = [Task(_on_ideals(states, len(generators), lengths or [0] * len(states)))]
    if are_affine(generators) and not parameters_of(structures, polynomials, generators):
        if all(degree_in_generators(p) < 2 for p in polynomials):
            return (yield from _on_monomials(states))
        tasks.append(_later(_on_monomials(states), len(generators) / costs.GENERATORS_PER_SHARE))
    return (yield from first(*tasks))


def _on_ideals(states: Sequence[State], size: int, lengths: Sequence[int]) -> Work[Outcome]:
    yield size**2 * len(states[0].alphabet) * (1 + size / 100)
    system = System(states[0].structures, [f.polynomial for f in states])
    polys = [system.poly(f.polynomial) for f in states]
    shares = min(size / costs.GENERATORS_PER_SEARCH, costs.LEMMA_SHARE) if len(system.alphabet) == 1 else 0
    tasks = (
        Task(_loop(system, polys, Ideal())),
        _later(_loop(system, polys, CompletedIdeal()), costs.COMPLETION_SHARE),
        _later(search(system, polys, lengths), max(costs.SEARCH_SHARE, shares)),
        _later(with_lemmas(system, polys), costs.LEMMA_SHARE),
    )
    return (yield from first(*tasks))


def _later(work: Work[T], share: float) -> Task[T]:
    task = Task(work, share)
    task.spent = costs.HEAD_START * share
    return task


def _loop(system: System, goals: Sequence[Poly], ideal: Ideal) -> Work[Outcome]:
    result = yield from bisimulate(system, goals, ideal)
    return result if isinstance(result, Witness) else ClosedIdeal(system, ideal, result)


def _on_monomials(states: Sequence[State]) -> Work[Outcome]:
    representation, goals, monomials = yield from linearised(
        states[0].structures, [f.polynomial for f in states]
    )
    if len(representation) >= costs.SAMPLED_STATES:
        representation, numbers = by_components(representation)
        goals = [{numbers[i]: c for i, c in goal.items()} for goal in goals]
        monomials = [monomials[i] for i in numbers]
    return (yield from _linear(representation, goals, monomials))


def _linear(
    representation: Representation, goals: Sequence[Vector], monomials: Sequence[Monomial]
) -> Work[Outcome]:
    """Sparse elimination suits small or word-like automata, and the modular closure all others."""

    def sparse() -> Work[Outcome]:
        span = Span()
        result = yield from bisimulate(LinearSystem(representation), goals, span)
        return result if isinstance(result, Witness) else ClosedSpan(monomials, span.generators, result)

    def dense() -> Work[Outcome]:
        result = yield from krylov.closure(representation, goals, outputs=True)
        return result if isinstance(result, Witness) else ClosedSpan(monomials, result, [])

    return (yield from first(Task(sparse()), _later(dense(), costs.DENSE_SHARE)))
