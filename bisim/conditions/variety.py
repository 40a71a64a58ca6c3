"""The loop without its test: each nonzero output becomes a condition, until the ideal is closed.

Stopping when one more letter adds no condition would be wrong: a condition can appear on any word.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from bisim.proving.loop import bisimulate
from bisim.proving.strategies import decide
from bisim.proving.system import system_of
from coalg.domain import Domain
from coalg.ideals.division import Ideal
from coalg.ideals.groebner import CompletedIdeal
from coalg.ideals.zeros import simplified, squarefree, union
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly, Polynomial, degree
from coalg.polynomials.primitives import factorisation
from coalg.runtime.costs import CONDITIONS_PAUSE
from coalg.runtime.work import Task, Work, first
from coalg.scalars import Scalar, parameters_in, specialised
from products import State
from products.automata.flat import flatten, unflatten
from products.automata.system import System


class _Collector:
    """A system whose outputs are all 0, as each is assumed to be, for all values of the free parameters."""

    def __init__(self, system: System, ideal: Ideal, free: Collection[str]) -> None:
        self.free = free
        self.system, self.alphabet = system, system.alphabet
        self.ideal, self.conditions = ideal, CompletedIdeal()

    def derive(self, p: Poly, letter: str) -> Work[Poly]:
        """Without a unit, the part with no generator is no series. It is a condition, and counts as 0."""
        if not self.system.unital:
            p -= self.system.constant_part(p)
        return (yield from self.system.derive(p, letter))

    def output(self, p: Poly) -> Work[bool]:
        value = Polynomial.of((yield from self.system.output(p)))
        parts = value.collect(self.free).values() if self.free else [value]
        for part in sorted((self.system.member(Polynomial.of(c)) for c in parts), key=degree):
            yield from self.require(part)
        # Once no value is left, the loop may stop.
        return any(q.is_constant() for q in self.conditions.generators)

    def require(self, condition: Poly) -> Work[None]:
        rest, _ = yield from self.conditions.reduce(condition)
        if rest:
            before = len(self.conditions.generators)
            yield from self.conditions.add(squarefree(rest))
            for i in self.conditions.basis:
                if i >= before:
                    yield from self.ideal.include(self.conditions.generators[i])

    def found(self) -> list[Polynomial]:
        return [
            self.system.polynomial(self.conditions.generators[i]).trimmed() for i in self.conditions.basis
        ]


def variety(
    goals: Sequence[State],
    sufficient: Sequence[Polynomial] = (),
    listed: Collection[str] | None = None,
    domain: Domain | None = None,
) -> Work[list[Polynomial]]:
    """Polynomials in the parameters that vanish exactly where all the goals denote zero.

    If some parameters are listed, that must be so for all values of the others.
    Sufficient conditions are the answer, once the necessary ones imply them. The caller may add them
    to the list while this runs. In a domain, only its own zeros count, and all the parameters are sought.
    """
    system, polys, zeros = system_of(goals, domain)
    free = [] if listed is None or domain else [name for name in system.parameters if name not in listed]
    if len(free) == len(system.parameters):
        return [Polynomial.of(1)] if isinstance((yield from decide(goals, domain=domain)), Witness) else []
    collectors = [_Collector(system, ideal, free) for ideal in (Ideal(), CompletedIdeal())]

    def closed(collector: _Collector) -> Work[list[Polynomial]]:
        for assumed in zeros:
            yield from collector.require(assumed)
        yield from bisimulate(collector, polys, collector.ideal)
        return collector.found()

    def always() -> Work[list[Polynomial] | None]:
        return None if isinstance((yield from decide(goals, domain=domain)), Witness) else []

    rivals = [always(), _implied(sufficient, collectors[0])]
    if not domain:  # The cases come from factors over the rationals.
        rivals.insert(1, _by_cases(goals, collectors[0]))
    return (yield from first(*(Task(closed(c)) for c in collectors), *(Task(work, 2) for work in rivals)))


def _growing(collector: _Collector) -> Iterator[list[Polynomial]]:
    """Endlessly: the necessary conditions whenever they have grown, and an empty list in between."""
    examined = 0
    while True:
        before, examined = examined, len(collector.conditions.generators)
        yield collector.found() if examined > before else []


def _implied(sufficient: Sequence[Polynomial], collector: _Collector) -> Work[list[Polynomial] | None]:
    """The sufficient conditions, as soon as the necessary ones imply them."""
    while not sufficient:
        yield CONDITIONS_PAUSE
    if not set(parameters_in(sufficient)) <= set(collector.system.parameters):
        return None
    for found in _growing(collector):
        yield CONDITIONS_PAUSE
        rest = [collector.system.member(p) for p in sufficient]
        for _ in range(3 if found else 0):  # A power in the ideal shows that p vanishes on its zeros.
            for k, p in enumerate(rest):
                rest[k], _ = yield from collector.conditions.reduce(p * p)
        if not any(rest):
            break
    return list(sufficient)


def _by_cases(goals: Sequence[State], collector: _Collector) -> Work[list[Polynomial] | None]:
    """Once each factor of a condition can be solved for a parameter, take those cases one by one.

    With one parameter fewer, lemmas may be found that close the ideal.
    """
    parameters = collector.system.parameters
    for found in _growing(collector):
        yield CONDITIONS_PAUSE
        necessary = yield from simplified([p.over(parameters) for p in found], len(parameters))
        for condition in necessary:
            factors = [Polynomial(parameters, q) for q, _ in factorisation(condition)[1]]
            cases = [case for q in factors if (case := _solved(q))]
            if factors and len(cases) == len(factors):
                return (yield from _in_each(goals, cases, set(parameters).difference(collector.free)))
    return None


def _solved(p: Polynomial) -> tuple[str, Scalar] | None:
    """A parameter and its value, if p = 0 can be solved for one without dividing by the others."""
    for name in p.used():
        powers = p.collect([name])
        if set(powers) <= {(), ((name, 1),)} and not isinstance(lead := powers[(name, 1),], Polynomial):
            return name, powers.get((), 0 * lead) * (-1 / lead)
    return None


def _in_each(
    goals: Sequence[State], cases: Sequence[tuple[str, Scalar]], listed: Collection[str]
) -> Work[list[Polynomial]]:
    parts = []
    for name, value in cases:
        rest = yield from variety(_specialised(goals, {name: value}), listed=listed)
        parts.append([Polynomial.variable(name) - value, *rest])
    names = parameters_in(p for part in parts for p in part)
    polys = yield from union([[p.over(names) for p in part] for part in parts], len(names))
    return [Polynomial(names, p) for p in polys]


def _specialised(goals: Sequence[State], values: Mapping[str, Scalar]) -> list[State]:
    rows, polynomials = flatten([f.polynomial for f in goals])
    rows = [
        (n, specialised(c, values), {a: p.substitute(values) for a, p in row.items()}, k)
        for n, c, row, k in rows
    ]
    structures = {a: structure.specialised(values) for a, structure in goals[0].structures.items()}
    return [
        State(goals[0].product, structures, p)
        for p in unflatten((rows, [p.substitute(values) for p in polynomials]))
    ]
