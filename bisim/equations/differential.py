"""Systems of differential equations. A partial derivative is a shuffle derivative."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from collections.abc import Sequence as Items
from functools import partial, reduce
from typing import Any

from flint import fmpq

from bisim.equations import singular
from bisim.equations.cda import PowerSeries
from bisim.equations.elementary import function_named, raised
from bisim.equations.equation import Equation, equations_in
from bisim.equations.jets import Differential, Function, Jet, JetReader, jets_in
from bisim.equations.series_reader import PowerSeriesReader
from bisim.equations.system import Equations
from coalg.alphabet import Alphabet
from coalg.display import TEXT, Notation
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.expressions import names_in
from coalg.formulas import formula
from coalg.graphs import components
from coalg.polynomials import Polynomial, in_pairs
from coalg.scalars import ONE, ZERO
from coalg.series import Series
from products import Automaton, State, constant, lift, shuffle
from products.automata.generator import Generator, distinct_names, reachable


class DifferentialEquations(Equations[PowerSeries]):
    """Each function has its initial values at the origin and, for each variable, an equation.

    >>> system = DifferentialEquations("x, y", ["f(0, 0) = 1", "d_x f = f*(1 + y)", "d_y f = f*x"])
    >>> system.solvable().status, system["f"][5, 2]
    ('proved', 20)
    """

    solution = PowerSeries

    def __init__(
        self,
        variables: Any,
        equations: Any,
        parameters: Iterable[Any] = (),
        *,
        lets: Mapping[str, Equation] | None = None,
        domain: Domain | None = None,
    ) -> None:
        alphabet, self.equations = Alphabet.of(names_in(variables)), list(equations_in(equations))
        self.reading = reading = JetReader(alphabet, self.equations, names_in(parameters), lets or {})
        self._domain, solver = domain, _Solver(reading)
        self.automaton, self.unknowns = solver.automaton(), tuple(reading.unknowns)
        self.series: dict[str, Series] = {name: self.automaton[name] for name in (*solver.regular, *alphabet)}
        for name in solver.singular:
            (own,) = reading.equations[name].values()
            with own.equation.place():
                self.series[name] = solver.linear(own, self.series, domain)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "arguments": (self.indices, self.equations, self.automaton.parameters),
            "lets": self.reading.lets,
            "domain": self._domain,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        DifferentialEquations.__init__(
            self, *state["arguments"], lets=state["lets"], domain=state.get("domain")
        )

    def series_reader(self, domain: Domain | None = None) -> PowerSeriesReader:
        names = {name: self.series[name] for name in (*self.unknowns, *self.indices)}
        return PowerSeriesReader(self.automaton.alphabet, lambda: shuffle, names, self.automaton.parameters)

    def lines(self, notation: Notation) -> Iterator[str]:
        if self.automaton.generators.keys() != self.series.keys():
            yield from (f"{formula(e.left, notation)} = {formula(e.right, notation)}" for e in self.equations)
            return
        for name in self.unknowns:
            generator, f = self.automaton.generators[name], notation.name(name)
            yield f"{f}({', '.join('0' * len(self.indices))}) = {notation.scalar(generator.output)}"
            for x, p in generator.derivatives.items():
                yield f"{notation.derivative(x, f)} = {notation.polynomial(p.terms())}"


class _Solver:
    """A function is regular if its equation can be solved for the highest derivative at the origin."""

    def __init__(self, reading: JetReader) -> None:
        self.reading, self.alphabet = reading, reading.alphabet
        self.one = constant(1, shuffle, self.alphabet)
        self._values: dict[object, Polynomial] = {}
        self._open: list[Jet] = []
        for name, equation in reading.unknowns.items():
            with equation.place():
                for letter in (a for a in self.alphabet if a not in reading.equations[name]):
                    raise InputError(f"{name} has no derivative by {letter}: add d_{letter} {name} = ...")
        uses = {
            name: [jet.name for e in row.values() for jet in jets_in(e.difference)]
            for name, row in reading.equations.items()
        }
        self.singular: list[str] = []  # Each after those that it needs.
        for group in components(uses) if len(self.alphabet) == 1 else ():
            if any(self._is_singular(name) or set(uses[name]) & {*self.singular} for name in group):
                self._require_alone(group)
                self.singular += group
        self.regular = [name for name in reading.unknowns if name not in self.singular]

    def _own(self, name: str) -> Differential:
        return next(iter(self.reading.equations[name].values()))

    def _is_singular(self, name: str) -> bool:
        """Whether it divides by a polynomial in the variable alone that is 0 at the origin."""
        own, origin = self._own(name), dict.fromkeys(self.alphabet, ZERO)
        divisors = [v.argument for v in own.difference.used() if isinstance(v, Function) and v.is_inverse]
        lead = own.difference.collect([own.lead]).get(((own.lead, 1),), ONE)
        return any(not Polynomial.of(p).substitute(origin) for p in (lead, *divisors))

    def _require_alone(self, group: Items[str]) -> None:
        if len(group) > 1:
            with self._own(next(filter(self._is_singular, group), group[0])).equation.place():
                raise InputError(
                    f"{' and '.join(group)} depend on each other and are singular at the origin; "
                    "that needs one linear equation, of higher order"
                )

    def automaton(self) -> Automaton:
        own = {name: self._generator(Jet(name)) for name in self.regular}
        for x in self.alphabet:
            steps = {a: Polynomial.of(int(a == x)) for a in self.alphabet}
            self._values[x] = (own.setdefault(x, Generator(x, ZERO, steps.copy))).variable
        for name in self.regular:
            lead = self._own(name).lead
            for k in range(1, len(lead.word)):
                self._generator(Jet(name, lead.word[:k]))
        self._require_used()
        names = distinct_names(reachable(g.variable for g in own.values()), self.reading.parameters)
        derivatives = {
            a: {n: g.derivatives[a].renamed(names) for g, n in names.items()} for a in self.alphabet
        }
        automaton = Automaton(
            shuffle, {n: g.output for g, n in names.items()}, derivatives, self.reading.parameters
        )
        for g, name in names.items():
            automaton.generators[name].auxiliary = g.auxiliary
        self._require_consistent()
        return automaton

    def _generator(self, jet: Jet) -> Generator:
        reading = self.reading
        if jet not in reading.initial:
            with reading.unknowns[jet.name].place():
                spelt = reading.spelt(jet)
                raise InputError(f"{spelt} has no output: add {spelt}({reading.origin}) = ...")

        def derivatives() -> dict[str, Polynomial]:
            return {a: self._value(Jet(jet.name, (*jet.word, a))) for a in self.alphabet}

        name = "_".join((jet.name, "".join(jet.word))) if jet.word else jet.name
        generator = Generator(name, reading.initial[jet][0], derivatives, bool(jet.word))
        self._values[jet] = generator.variable
        return generator

    def _require_used(self) -> None:
        for jet, (_, equation) in self.reading.initial.items():
            if jet.word and len(self.alphabet) > 1:
                with equation.place():
                    raise InputError(f"only the output can be given: {jet.name}({self.reading.origin})")

    def _require_consistent(self) -> None:
        for jet, (given, equation) in self.reading.initial.items():
            if jet.name in self.regular and (found := self._state(self._value(jet)).exact_output) != given:
                with equation.place():
                    raise InputError(
                        f"this clashes with the equation, which gives {self.reading.spelt(jet)}(0) = "
                        + TEXT.scalar(found)
                    )

    def _state(self, p: Polynomial) -> State:
        return self.one.sibling(p)

    def _resolved(self, p: Polynomial) -> Polynomial:
        others = (v for v in p.used() if not isinstance(v, str) or v in self.alphabet.letters)
        return p.substitute({v: self._value(v) for v in others})

    def _value(self, v: Any) -> Polynomial:
        if v not in self._values:
            self._values[v] = self._derivative(v) if isinstance(v, Jet) else self._function(v)
        return self._values[v]

    def _function(self, v: Function) -> Polynomial:
        key = ("argument", v.argument)  # Sine and cosine of one state share their generators.
        u = self.one.remembered((self, key), lambda: self._state(self._resolved(v.argument)))
        return lift(_applied(v, u), shuffle).polynomial

    def _derivative(self, jet: Jet) -> Polynomial:
        own, spelt = self.reading.equations[jet.name][jet.word[0]], self.reading.spelt(jet)
        with own.equation.place():
            if any(other.name == jet.name and len(other.word) <= len(jet.word) for other in self._open):
                raise InputError(
                    f"the equations are circular: {self.reading.spelt(self._open[0])} needs {spelt}"
                )
            self._open.append(jet)
            if jet == own.lead:
                found = self._solved(own)
            else:
                before = self._state(self._value(Jet(jet.name, jet.word[:-1])))
                found = lift(before.derivative(jet.word[-1]), shuffle).polynomial
            self._open.pop()
        return found

    def _solved(self, own: Differential) -> Polynomial:
        spelt, powers = self.reading.spelt(own.lead), own.difference.collect([own.lead])
        lead, rest = (Polynomial.of(powers.pop(key, ZERO)) for key in (((own.lead, 1),), ()))
        if powers or own.lead in (*jets_in(lead), *jets_in(rest)):
            raise InputError(f"the equation must give {spelt}, but it is not linear in {spelt}")
        if isinstance(number := lead.simplest(), fmpq):
            return self._resolved(rest) * (-1 / number)
        start = self._state(self._resolved(lead)).exact_output
        if not start or not isinstance(start, fmpq):
            raise InputError(
                f"the leading coefficient, of {spelt}, is {TEXT.scalar(start)} at the origin; it has to be a "
                "number that is not 0, except in a linear equation in one variable"
            )
        return -self._resolved(rest) * self._value(Function("^", lead.trimmed(), -ONE))

    def linear(self, own: Differential, series: Mapping[str, Series], domain: Domain | None) -> Series:
        name, x, p = own.lead.name, self.alphabet.letter(), own.difference
        for v in p.used():
            if (
                isinstance(v, Function)
                and v.is_inverse
                and all(isinstance(u, str) for u in v.argument.used())
            ):
                powers = {sum(e for _, e in m): c for m, c in p.collect([v]).items()}
                p = Polynomial.sum(v.argument ** (max(powers) - e) * c for e, c in powers.items())
        jets = [jet for jet in jets_in(p) if jet.name == name]
        parts = p.collect(jets)
        rest, weights = Polynomial.of(parts.pop((), ZERO)), {}
        linear = all(sum(e for _, e in m) == 1 for m in parts) and not set(jets_in(rest)) & set(jets)
        if not linear or not all(isinstance(v, str) for c in parts.values() for v in Polynomial.of(c).used()):
            raise InputError(
                f"{name} is singular at the origin, or depends on a function that is, so its equation "
                f"has to be linear, with coefficients that are polynomials in {x}"
            )
        for ((jet, _),), c in parts.items():
            for monomial, weight in Polynomial.of(c).collect([x]).items():
                weights[len(jet.word), sum(e for _, e in monomial)] = weight
        given = {len(jet.word): c for jet, (c, _) in self.reading.initial.items() if jet.name == name}
        return singular.solution(name, weights, self._series(-rest, series), given, domain)

    def _series(self, p: Polynomial, series: Mapping[str, Series]) -> Series:
        def factor(v: object) -> Series:
            if isinstance(v, Function):
                return _applied(v, self._series(v.argument, series))
            jet = v if isinstance(v, Jet) else Jet(str(v))
            return reduce(Series.derivative, jet.word, series[jet.name])

        terms = p.collect(v for v in p.used() if not isinstance(v, str) or v in series).items()
        products = ([factor(v) for v, e in monomial for _ in range(e)] or [self.one] for monomial, _ in terms)
        return in_pairs(
            [self.one * 0, *(reduce(shuffle, f) * c for f, (_, c) in zip(products, terms, strict=True))]
        )


def _applied(v: Function, u: Series) -> Series:
    function = function_named(v.name) if v.exponent is None else partial(raised, exponent=v.exponent)
    assert function
    try:
        return function(u)
    except InputError as error:
        what = "a divisor" if v.is_inverse else "a power" if v.exponent else f"{v.name}(...)"
        raise InputError(f"in {what}: {error.cause}") from None
