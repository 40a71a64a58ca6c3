"""Systems of differential equations. A partial derivative is a shuffle derivative."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from collections.abc import Sequence as Items
from functools import reduce
from typing import Any

from flint import fmpq

from bisim.equations import singular
from bisim.equations.cda import PowerSeries
from bisim.equations.jets import Differential, FunctionValue, Jets, jets_in, subject_of, word_of
from bisim.equations.system import EquationSystem
from bisim.formulas.ratios import cleared, linear_in
from bisim.reading.equation import Equality, Equation
from bisim.reading.roots import degree_of_root, radicand
from bisim.reading.setting import Mode
from coalg.display import TEXT, Notation
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.formulas import formula
from coalg.graphs import components
from coalg.operations.operation import made
from coalg.polynomials import Polynomial, in_pairs
from coalg.scalars import ONE, ZERO
from coalg.series import Series
from coalg.terms import Operator, Term, derived, table
from products import Automaton, State, constant, lift, shuffle
from products.automata.generator import Generator, distinct_names, reachable


class DifferentialEquations(EquationSystem[PowerSeries]):
    """Each function has its initial values at the origin and, for each variable, an equation.

    >>> system = DifferentialEquations("x, y", ["f(0, 0) = 1", "d_x f = f*(1 + y)", "d_y f = f*x"])
    >>> system.solvable().status, system["f"][5, 2]
    ('proved', 20)
    """

    solution = PowerSeries
    mode = Mode.VARIABLES

    def __init__(
        self,
        variables: Any,
        equations: Any,
        parameters: Iterable[Any] = (),
        *,
        lets: Mapping[str, Equation] | None = None,
        domain: Domain | None = None,
    ) -> None:
        super().__init__(variables, equations, parameters, lets, domain)

    def _solve(self, equalities: Items[Equality]) -> None:
        setting, solver = self.reading.setting, _RegularSolver(Jets(self.reading, equalities))
        self.automaton, self.equations = solver.automaton(), self.reading.equations
        self.series: dict[str, Series] = {
            s.name: self.automaton[s.name] for s in (*solver.regular, *setting.coordinates)
        }
        for symbol in solver.singular:
            (own,) = solver.jets.equations[symbol].values()
            with own.equality.place():
                self.series[symbol.name] = solver.linear(own, self.series)
        solver.require_functions(self.series)
        for symbol in (*solver.jets.unknowns, *setting.coordinates):
            self.reading.meanings.series[symbol] = self.series[symbol.name].plain

    def lines(self, notation: Notation) -> Iterator[str]:
        if self.automaton.generators.keys() != self.series.keys() or self.operations.lazy:
            yield from (f"{formula(e.left, notation)} = {formula(e.right, notation)}" for e in self.equations)
            return
        for name in self.unknowns:
            generator, f = self.automaton.generators[name], notation.name(name)
            yield f"{f}({', '.join('0' * len(self.indices))}) = {notation.scalar(generator.output)}"
            for x, p in generator.derivatives.items():
                yield f"{notation.derivative(x, f)} = {notation.polynomial(p.terms())}"


@table.SUBSTITUTION.implemented_by
def _substituted(f: Series, *arguments: Series) -> Series:
    return PowerSeries(f).compose(*map(PowerSeries, arguments)).state


table.REVERSION.implemented_by(lambda f: PowerSeries(f).revert().state)


class _RegularSolver:
    """A function is regular if its equation can be solved for the highest derivative at the origin."""

    def __init__(self, jets: Jets) -> None:
        self.jets, self.alphabet = jets, jets.alphabet
        self.one = constant(1, shuffle, self.alphabet)
        self._values: dict[object, Polynomial] = {}
        self._open: list[Term] = []
        for f in jets.unknowns:
            if missing := [a for a in self.alphabet if a not in jets.equations[f]]:
                with f.first.place():
                    raise InputError(f"{f} has no derivative by {missing[0]}: add d_{missing[0]} {f} = ...")
        uses = {
            f: [subject_of(jet) for e in row.values() for jet in jets_in(e.difference)]
            for f, row in jets.equations.items()
        }
        self.singular: list[Operator] = []  # Each after those that it needs.
        for group in components(uses) if len(self.alphabet) == 1 else ():
            if any(self._is_singular(f) or set(uses[f]) & {*self.singular} for f in group):
                self._require_alone(group)
                self.singular += group
        self.regular = [f for f in jets.unknowns if f not in self.singular]

    def _own(self, f: Operator) -> Differential:
        return next(iter(self.jets.equations[f].values()))

    def _is_singular(self, f: Operator) -> bool:
        """Whether it divides by a polynomial in the variable alone that is 0 at the origin."""
        own, origin = self._own(f), dict.fromkeys(self.alphabet, ZERO)
        divisors = [v.argument for v in _inverses_in(own.difference)]
        lead = own.difference.collect([own.lead]).get(((own.lead, 1),), ONE)
        return any(not Polynomial.of(p).substitute(origin) for p in (lead, *divisors))

    def _require_alone(self, group: Items[Operator]) -> None:
        if len(group) > 1:
            with self._own(next(filter(self._is_singular, group), group[0])).equality.place():
                raise InputError(
                    f"{' and '.join(map(str, group))} depend on each other and are singular at the origin; "
                    "that needs one linear equation, of higher order"
                )

    def automaton(self) -> Automaton:
        own = {f.name: self._generator(f.of()) for f in self.regular}
        for x in self.alphabet:
            steps = {a: Polynomial.of(int(a == x)) for a in self.alphabet}
            self._values[x] = (own.setdefault(x, Generator(x, ZERO, steps.copy))).variable
        for f in self.regular:
            word = word_of(self._own(f).lead)
            for k in range(1, len(word)):
                self._generator(derived(f.of(), word[:k]))
        self._require_only_outputs()
        parameters = self.jets.setting.parameters
        names = distinct_names(reachable(g.variable for g in own.values()), parameters)
        derivatives = {
            a: {n: g.derivatives[a].renamed(names) for g, n in names.items()} for a in self.alphabet
        }
        automaton = Automaton(shuffle, {n: g.output for g, n in names.items()}, derivatives, parameters)
        for g, name in names.items():
            automaton.generators[name].auxiliary = g.auxiliary
        self._require_consistent()
        return automaton

    def _generator(self, jet: Term) -> Generator:
        f, word, spelt = subject_of(jet), word_of(jet), self.jets.spelt(jet)
        if jet not in self.jets.initial:
            with next(symbol for symbol in self.jets.unknowns if symbol is f).first.place():
                raise InputError(f"{spelt} has no output: add {spelt}({self.jets.setting.origin}) = ...")

        def derivatives() -> dict[str, Polynomial]:
            return {a: self._value(derived(jet, [a])) for a in self.alphabet}

        name = f"{f}_{''.join(word)}" if word else f.name
        generator = Generator(name, self.jets.initial[jet][0], derivatives, bool(word))
        self._values[jet] = generator.variable
        return generator

    def _require_only_outputs(self) -> None:
        for jet, (_, equation) in self.jets.initial.items():
            if word_of(jet) and len(self.alphabet) > 1:
                with equation.place():
                    raise InputError(
                        f"only the output can be given: {subject_of(jet)}({self.jets.setting.origin})"
                    )

    def _require_consistent(self) -> None:
        for jet, (given, equation) in self.jets.initial.items():
            if subject_of(jet) in self.singular:
                continue
            if (found := self._state(self._value(jet)).exact_output) != given:
                with equation.place():
                    gives = f"{self.jets.spelt(jet)}(0) = {TEXT.scalar(found)}"
                    raise InputError(f"this clashes with the equation, which gives {gives}")

    def _state(self, p: Polynomial) -> State:
        return self.one.sibling(p)

    def _resolved(self, p: Polynomial) -> Polynomial:
        """With polynomials in generators for its variables, jets and values of functions."""
        others = (v for v in p.used() if not isinstance(v, str) or v in self.alphabet.letters)
        return p.substitute({v: self._value(v) for v in others})

    def _value(self, v: Term | FunctionValue) -> Polynomial:
        if v not in self._values:
            self._values[v] = self._derivative(v) if isinstance(v, Term) else self._function(v)
        return self._values[v]

    def _function(self, v: FunctionValue) -> Polynomial:
        key = ("argument", v.argument)  # Sine and cosine of one state share their generators.
        u = self.one.remembered((self, key), lambda: self._state(self._resolved(v.argument)))
        return lift(_applied(v, u), shuffle).polynomial

    def _derivative(self, jet: Term) -> Polynomial:
        f, word, spelt = subject_of(jet), word_of(jet), self.jets.spelt(jet)
        own = self.jets.equations[f][word[0]]
        with own.equality.place():
            if any(subject_of(other) is f and len(word_of(other)) <= len(word) for other in self._open):
                raise InputError(
                    f"the equations are circular: {self.jets.spelt(self._open[0])} needs {spelt}"
                )
            self._open.append(jet)
            if jet == own.lead:
                found = self._solved(own)
            else:
                before = self._state(self._value(jet.operands[0]))
                found = lift(before.derivative(word[-1]), shuffle).polynomial
            self._open.pop()
        return found

    def _solved(self, own: Differential) -> Polynomial:
        spelt, linear = self.jets.spelt(own.lead), linear_in(own.difference, own.lead)
        if linear is None or any(own.lead in jets_in(p) for p in linear):
            raise InputError(f"the equation must give {spelt}, but it is not linear in {spelt}")
        lead, rest = linear
        if isinstance(number := lead.simplest(), fmpq):
            return self._resolved(rest) * (1 / number)
        start = self._state(self._resolved(lead)).exact_output
        if not start or not isinstance(start, fmpq):
            raise InputError(
                f"the leading coefficient, of {spelt}, is {TEXT.scalar(start)} at the origin; it has to be a "
                "number that is not 0, except in a linear equation in one variable"
            )
        return self._resolved(rest) * self._value(FunctionValue(table.INVERSE, lead.trimmed()))

    def linear(self, own: Differential, series: Mapping[str, Series]) -> Series:
        """The solution of a singular equation, given the series of the functions that it needs."""
        f, x, p = subject_of(own.lead), self.alphabet.letter(), own.difference
        for v in _inverses_in(p):
            if all(isinstance(u, str) for u in v.argument.used()):
                p = cleared(p, v, v.argument)
        jets = [jet for jet in jets_in(p) if subject_of(jet) is f]
        parts = p.collect(jets)
        rest, weights = Polynomial.of(parts.pop((), ZERO)), {}
        linear = all(sum(e for _, e in m) == 1 for m in parts) and not set(jets_in(rest)) & set(jets)
        if not linear or not all(isinstance(v, str) for c in parts.values() for v in Polynomial.of(c).used()):
            raise InputError(
                f"{f} is singular at the origin, or depends on a function that is, so its equation "
                f"has to be linear, with coefficients that are polynomials in {x}"
            )
        for ((jet, _),), c in parts.items():
            for monomial, weight in Polynomial.of(c).collect([x]).items():
                weights[len(word_of(jet)), sum(e for _, e in monomial)] = weight
        given = {len(word_of(jet)): c for jet, (c, _) in self.jets.initial.items() if subject_of(jet) is f}
        forcing = self._series(-rest, series)
        return singular.solution(f.name, weights, forcing, given, self.jets.setting.domain)

    def require_functions(self, series: Mapping[str, Series]) -> None:
        """A function that has cancelled from every equation must have a power series all the same."""
        domain = self.jets.setting.domain
        equations = (e for row in self.jets.equations.values() for e in row.values())
        met = {*self._values, *(v for equation in equations for v in equation.difference.used())}
        for function, term in self.jets.functions.items():
            with term.located():
                if function not in met:
                    self._series(Polynomial.variable(function), series)
                if domain and (degree := degree_of_root(function.operator, function.exponent)) > 1:
                    radicand(self._series(function.argument, series), degree, domain)

    def _series(self, p: Polynomial, series: Mapping[str, Series]) -> Series:
        def factor(v: object) -> Series:
            if isinstance(v, FunctionValue):
                return _applied(v, self._series(v.argument, series))
            if isinstance(v, Term):
                return reduce(Series.derivative, word_of(v), series[subject_of(v).name])
            return series[str(v)]

        terms = p.collect(v for v in p.used() if not isinstance(v, str) or v in series).items()
        summands = [self.one * 0]
        for monomial, c in terms:
            factors = [factor(v) for v, e in monomial for _ in range(e)]
            summands.append((reduce(shuffle, factors) if factors else self.one) * c)
        return in_pairs(summands)


def _inverses_in(p: Polynomial) -> list[FunctionValue]:
    return [v for v in p.used() if isinstance(v, FunctionValue) and v.is_inverse]


def _applied(v: FunctionValue, u: Series) -> Series:
    try:
        return made(v.operator, u.alphabet, [u], [shuffle, *v.exponent])
    except InputError as error:
        what = "a divisor" if v.is_inverse else "a power" if v.exponent else f"{v.operator}(...)"
        raise InputError(f"in {what}: {error.cause}") from None
