"""No strategy wins everywhere, so they share the time. Plain division always ends, and always has
its share: that makes this a decision procedure."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.proving.closure import FoundSpan, Outcome, ProbableWitness, close
from bisim.proving.loop import bisimulate
from bisim.proving.modular_lemmas import with_modular_lemmas
from bisim.proving.search import search
from bisim.proving.system import SystemInDomain, system_of
from bisim.proving.with_lemmas import with_lemmas
from coalg.domain import Domain
from coalg.ideals.division import Ideal
from coalg.ideals.groebner import CompletedIdeal
from coalg.ideals.span import LinearSystem, Span
from coalg.linear import RationalSeries, krylov
from coalg.linear.krylov import Witness
from coalg.linear.operations import joint_representation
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
from products.coefficients.in_domain import coefficient
from products.rules.structure import algebra_of


def decide(
    goals: Sequence[Series], lengths: Sequence[int] | None = None, domain: Domain | None = None
) -> Work[Outcome]:
    """Whether the goals are all zero in the domain. They are all rational, or all states under one product.

    A witness makes its goal's length plus its word's least. The lengths ascend, by at most one in all.
    Modulo p, no equation of the goals may divide by p.
    """
    if domain:
        rivals = Task(by_ideals(goals, lengths, domain), 3), Task(_at_every_point(goals, lengths, domain), 2)
        return (yield from first(*rivals))
    rational = [f for f in goals if isinstance(f, RationalSeries)]
    if len(rational) == len(goals) and not any(f.parameters for f in rational):
        representation, vectors = joint_representation(rational)
        names = [((f"w{i}", 1),) for i in range(len(representation))]
        return (yield from by_spans(representation, vectors, names))
    states = list(map(in_an_automaton, goals))
    structures, polynomials = states[0].structures, [f.polynomial for f in states]
    generators = reachable(polynomials)
    tasks = [Task(by_ideals(states, lengths, None))]
    if are_affine(generators) and not parameters_of(structures, polynomials, generators):
        if all(degree_in_generators(p) < 2 for p in polynomials):
            return (yield from _on_monomials(states))
        tasks.append(_later(_on_monomials(states), len(generators) / costs.GENERATORS_PER_SHARE))
    return (yield from first(*tasks))


def by_ideals(goals: Sequence[Series], lengths: Sequence[int] | None, domain: Domain | None) -> Work[Outcome]:
    """The loop on polynomials with coefficients in the domain. Its ideal starts from the assumptions."""
    states = list(map(in_an_automaton, goals))
    size = len(reachable(f.polynomial for f in states))
    yield size**2 * len(states[0].alphabet) * (1 + size / 100)
    system, polys, zeros = system_of(states, domain)
    tasks: list[Task[Outcome | None]] = [
        Task(_loop(system, polys, Ideal(), zeros)),
        _later(_loop(system, polys, CompletedIdeal(), zeros), 1 if zeros else costs.COMPLETION_SHARE),
    ]
    if isinstance(system, SystemInDomain):
        tasks.append(_later(with_modular_lemmas(system, polys, states[0].product), costs.LEMMA_SHARE))
    else:  # These two compute modulo random primes, which says nothing about another domain.
        share: float = costs.SEARCH_SHARE
        if len(system.alphabet) == 1:
            share = max(share, min(size / costs.GENERATORS_PER_SEARCH, costs.LEMMA_SHARE))
        tasks.append(_later(search(system, polys, lengths or [0] * len(states)), share))
        if not system.algebra or system.algebra.lawful:
            tasks.append(_later(with_lemmas(system, polys), costs.LEMMA_SHARE))
    return (yield from first(*tasks))


def _at_every_point(
    goals: Sequence[Series], lengths: Sequence[int] | None, domain: Domain
) -> Work[Outcome | None]:
    """The strategies that make no use of the domain, which are the faster ones if the claim does not need it.

    No equation divides by the modulus, so each coefficient of a goal is a polynomial in the parameters that
    the domain can reduce. One that is 0 stays 0. So a closure proves the claim in the domain, and a shortest
    witness is a shortest one there if its value does not become 0.
    """
    if not is_lawful_outside(goals[0], domain):
        return None
    outcome = yield from decide(goals, lengths)
    if not isinstance(outcome, Witness):
        return outcome
    if isinstance(outcome, ProbableWitness):  # Its exact value is too large to compute.
        return None
    return outcome if coefficient(goals[outcome.index], outcome.word, domain) else None


def is_lawful_outside(f: Series, domain: Domain) -> bool:
    """Whether an argument that ignores the domain can use the laws of the product of f.

    An algebra may owe its laws to the domain. It may also owe its unit to it, which is harmless in an
    argument that reduces step by step, but not in one that divides by the modulus.
    """
    if not isinstance(f, State) or not (algebra := algebra_of(f.structures)):
        return True
    if domain.modulus:
        return f.product.within(None).structures(f.alphabet) == f.structures
    return algebra.lawful


def _later(work: Work[T], share: float) -> Task[T]:
    """A task that starts only when its rivals have had their head start."""
    task = Task(work, share)
    task.spent = costs.HEAD_START * share
    return task


def _loop(system: System, goals: Sequence[Poly], ideal: Ideal, zeros: Sequence[Poly]) -> Work[Outcome]:
    for p in zeros:
        yield from ideal.include(p)
    return (yield from close(system, goals, ideal, shortest=True))


def _on_monomials(states: Sequence[State]) -> Work[Outcome]:
    representation, goals, monomials = yield from linearised(
        states[0].structures, [f.polynomial for f in states]
    )
    if len(representation) >= costs.SAMPLED_STATES:
        representation, numbers = by_components(representation)
        goals = [{numbers[i]: c for i, c in goal.items()} for goal in goals]
        monomials = [monomials[i] for i in numbers]
    return (yield from by_spans(representation, goals, monomials))


def by_spans(
    representation: Representation, goals: Sequence[Vector], monomials: Sequence[Monomial]
) -> Work[FoundSpan | Witness]:
    """Sparse elimination suits small or word-like automata, and the modular closure all others."""

    def sparse() -> Work[Outcome]:
        span = Span()
        result = yield from bisimulate(LinearSystem(representation), goals, span)
        return result if isinstance(result, Witness) else FoundSpan(monomials, span.generators, result)

    def dense() -> Work[Outcome]:
        result = yield from krylov.closure(representation, goals, outputs=True)
        return result if isinstance(result, Witness) else FoundSpan(monomials, result, [])

    return (yield from first(Task(sparse()), _later(dense(), costs.DENSE_SHARE)))
