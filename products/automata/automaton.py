"""Automata whose states are polynomials."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from coalg.alphabet import Alphabet
from coalg.display import LATEX, TEXT, Typeset, shortened
from coalg.errors import InputError, located, unknown
from coalg.expressions import is_sympy, names_in
from coalg.expressions.symbols import as_declared, name_of, symbols_in
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, ScalarReader, Value, exported, ordinary, parameters_in, scalar
from coalg.series import Series, together
from products.automata.closure import as_states, common_product
from products.automata.generator import Generator, distinct_names, generators_in, reachable
from products.automata.state import State
from products.automata.system import parameters_of
from products.lawfulness.report import structures_for_automata
from products.rules.named import NAMED, shuffle
from products.rules.product import Product
from products.rules.reading import reading_of
from products.rules.structure import have_unit


class PolynomialReader(ScalarReader):
    """Reads polynomials in known names. With `free`, any other name is a parameter."""

    def __init__(
        self, generators: Mapping[str, Generator], parameters: Collection[str], free: bool = False
    ) -> None:
        self.generators, self.parameters, self.free = generators, parameters, free

    def name(self, name: str) -> Polynomial:
        if name in self.generators:
            return self.generators[name].variable
        if name in self.parameters or self.free:
            return Polynomial.variable(as_declared(name, self.parameters))
        raise unknown("name", name, (*self.generators, *self.parameters))


class Automaton(Typeset):
    """Generators, each with an output and a polynomial derivative for every letter.

    Polynomials are text or SymPy expressions. In SymPy, a symbol that is no generator is a
    parameter; text may use those, and the ones listed in `parameters`.

    >>> trig = Automaton(shuffle, outputs={"s": 0, "c": 1}, derivatives={"x": {"s": "c", "c": "-s"}})
    >>> trig["2*s*c"][:6]
    [0, 2, 0, -8, 0, 32]
    """

    def __init__(
        self,
        product: Product,
        outputs: Mapping[Any, object],
        derivatives: Mapping[str, Mapping[Any, object]],
        parameters: Iterable[Any] = (),
    ) -> None:
        if not isinstance(product, Product):
            raise InputError(f"an automaton's first argument is a product, such as shuffle, not {product!r}")
        given = _by_name(outputs, "the outputs")
        self.product, self.alphabet = product, Alphabet.of(list(_by_name(derivatives, "the derivatives")))
        self.structures = structures_for_automata(product, self.alphabet)
        self._unital = have_unit(self.structures)
        sides = {name_of(a): _by_name(row, f"the derivatives by {a!r}") for a, row in derivatives.items()}
        everything = [*given.values(), *(p for row in sides.values() for p in row.values())]
        self.parameters = self._parameters(parameters, everything, given)
        equations: dict[str, dict[str, Polynomial]] = {name: {} for name in given}
        self.generators = {
            name: Generator(name, self._output(name, value), equations[name].copy)
            for name, value in given.items()
        }
        for letter, row in sides.items():
            if strange := row.keys() - given.keys():
                raise InputError(
                    f"in the derivatives by {letter!r}: {unknown('generator', min(strange), given)}"
                )
            for name in given:
                what = f"the derivative of {name} by {letter!r}"
                if name not in row:
                    raise InputError(f"{what} is missing")
                equations[name][letter] = self._polynomial(row[name], what)

    def _parameters(
        self, listed: Iterable[Any], values: Sequence[Any], names: Collection[str]
    ) -> tuple[str, ...]:
        in_rules = (p for letter in self.alphabet for p in self.product.rule(letter).parameters)
        fixed = {*names_in(listed), *in_rules}
        if both := fixed.intersection(names):
            raise InputError(f"{min(both)} is both a generator and a parameter")
        symbols = {s for value in values for s in symbols_in(value)}
        return ordinary(sorted(fixed | (symbols | set(parameters_in(values))).difference(names)))

    def _output(self, name: str, value: object) -> Scalar:
        if isinstance(value, Polynomial):
            return scalar(value)
        with reading_of(f"the output of {name}"):
            return scalar(PolynomialReader({}, self.parameters).read(value))

    def _polynomial(self, value: object, what: str) -> Polynomial:
        with reading_of(what), located(value if isinstance(value, str) else None):
            if isinstance(value, Polynomial):
                p = value.renamed(self.generators)
            else:
                reader = PolynomialReader(self.generators, self.parameters, is_sympy(value))
                p = Polynomial.of(reader.read(value))
            if not self._unital and () in p.collect(generators_in(p)):
                raise InputError("the product has no unit, so a polynomial cannot have a constant term")
        return p

    @staticmethod
    def of(*series: Series) -> Automaton:
        """The automaton of the generators that finitely presented series reach."""
        given = together(*series) if series else []
        states = as_states(given, common_product(given) or shuffle)
        if not states:
            raise InputError("these series have no finite presentation under one product")
        return presented(states)[0]

    def __getitem__(self, polynomial: object) -> State:
        """The series of a generator, or of any polynomial."""
        if isinstance(polynomial, str) and polynomial in self.generators:
            polynomial = self.generators[polynomial].variable
        return State(self.product, self.structures, self._polynomial(polynomial, "the state"))

    def __iter__(self) -> Iterator[State]:
        """The series of the generators."""
        return (self[name] for name in self.generators)

    @property
    def outputs(self) -> dict[str, Value]:
        return {name: exported(g.output) for name, g in self.generators.items()}

    @property
    def derivatives(self) -> dict[str, dict[str, str]]:
        """The derivative of each generator by each letter, as text."""
        return {
            a: {n: TEXT.polynomial(p.terms()) for n, p in row.items()} for a, row in self._equations().items()
        }

    def _equations(self) -> dict[str, dict[str, Polynomial]]:
        names = {g: name for name, g in self.generators.items()}
        return {
            a: {name: g.derivatives[a].renamed(names) for g, name in names.items()} for a in self.alphabet
        }

    def _arguments(self) -> tuple[Any, ...]:
        outputs = {name: g.output for name, g in self.generators.items()}
        return self.product, outputs, self._equations(), self.parameters

    def with_outputs(self, outputs: Mapping[Any, object]) -> Automaton:
        """The same equations, with some outputs changed. They may be new parameters."""
        product, old, equations, parameters = self._arguments()
        new = _by_name(outputs, "the outputs")
        if strange := new.keys() - old.keys():
            raise unknown("generator", min(strange), old)
        return Automaton(product, old | new, equations, parameters)

    def with_free_outputs(self) -> Automaton:
        """The same equations, where the output of each generator f is a new parameter f_0."""
        taken, outputs = {*self.generators, *self.parameters}, {}
        for name in self.generators:
            fresh = next(n for k in count(1) if (n := f"{name}{'_' * k}0") not in taken)
            taken.add(fresh)
            outputs[name] = Polynomial.variable(fresh)
        return self.with_outputs(outputs)

    def __reduce__(self) -> tuple[Any, ...]:
        return Automaton, self._arguments()

    def __eq__(self, other: object) -> bool:
        """Whether the rules, names and equations are the same."""
        if not isinstance(other, Automaton):
            return NotImplemented
        return self.structures == other.structures and self._arguments()[1:] == other._arguments()[1:]

    def __hash__(self) -> int:
        return hash(frozenset(self.generators))

    def lines(self) -> list[str]:
        """The statements of a problem file."""
        rules = {a: self.product.rule(a) for a in self.alphabet}
        spelt = {
            a: next((n for n, p in NAMED.items() if p.default == r), f"rule {r}") for a, r in rules.items()
        }
        products = [f"product {text} on {letter}" for letter, text in spelt.items()]
        alike = len(set(spelt.values())) == 1 and not any(rule.letters for rule in rules.values())
        return [
            f"alphabet {', '.join(self.alphabet)}",
            *([f"parameters {', '.join(self.parameters)}"] if self.parameters else []),
            *([f"product {spelt[self.alphabet.letters[0]]}"] if alike else products),
            *(f"{name}(0) = {TEXT.scalar(g.output)}" for name, g in self.generators.items()),
            *(f"d_{a} {name} = {p}" for a, row in self.derivatives.items() for name, p in row.items()),
        ]

    def __repr__(self) -> str:
        return shortened("\n".join(self.lines()))

    def latex(self) -> str:
        equations = self._equations()

        def row(name: str) -> Iterator[str]:
            yield rf"{LATEX.name(name)}(\varepsilon) = {LATEX.scalar(self.generators[name].output)}"
            for a in self.alphabet:
                right = LATEX.polynomial(equations[a][name].terms())
                yield f"{LATEX.derivative(a, LATEX.name(name))} = {right}"

        return LATEX.lines([self.product.latex(), *(r", \quad ".join(row(name)) for name in self.generators)])


def presented(states: Sequence[State]) -> tuple[Automaton, list[Polynomial]]:
    """The automaton that the states reach, with distinct names, and the states in those names."""
    polynomials = [f.polynomial for f in states]
    generators = reachable(polynomials)
    parameters = parameters_of(states[0].structures, polynomials, generators)
    names = distinct_names(generators, parameters)
    outputs = {name: g.output for g, name in names.items()}
    equations = {
        a: {name: g.derivatives[a].renamed(names) for g, name in names.items()} for a in states[0].alphabet
    }
    automaton = Automaton(states[0].product, outputs, equations, parameters)
    return automaton, [p.renamed(names) for p in polynomials]


def _by_name(given: object, what: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dictionary, not {given!r}")
    named = {name_of(key): value for key, value in given.items()}
    if len(named) < len(given):
        names = [name_of(key) for key in given]
        raise InputError(f"{next(n for n in names if names.count(n) > 1)} is given twice in {what}")
    return named
