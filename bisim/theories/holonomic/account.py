"""From a closure to its account, in which the parts have names."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import count

from attrs import evolve

from bisim.formulas.core import written
from bisim.formulas.streams import Hypergeometric
from bisim.proofs.glossary import is_name, looks_built_in
from bisim.proofs.holonomic import Formula, HolonomicAccount, Method, NamedPart, NamedState
from bisim.theories.holonomic import shapes
from bisim.theories.holonomic.closure import Closure, ZeroTest
from bisim.theories.holonomic.shapes import shaped_parts
from bisim.theories.stream_terms import streams_in, weighted_streams
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, parameters_in
from coalg.series import Series
from coalg.terms import Term, table
from products import Product, State
from products.automata.generator import Generator, distinct_names, generators_in, reachable
from products.holonomic import INDEX, Holonomic, Recurrence

_CONSTANT = Recurrence([-1, 1])


def unused(name: str, taken: set[str], avoided: Container[str] = ()) -> str:
    """The name, or else the name with a number. It is taken from then on."""
    found = next(n for k in count() if (n := f"{name}{k}" if k else name) not in taken and n not in avoided)
    taken.add(found)
    return found


class _AccountWriter:
    def __init__(
        self, closure: Closure, sides: Sequence[Series], test: ZeroTest, of_the_user: Container[str]
    ) -> None:
        self.closure, self.names = closure, dict[Series, str]()
        self.steps: list[NamedPart] = []
        self.states: dict[tuple[Generator, Product], NamedState] = {}
        self._of_the_user = of_the_user
        self._open: set[Series] = set()
        known = (r for k in closure.known.values() for r in k.recurrences)
        self.taken = {*parameters_in(p for r in (*known, test.recurrence) for p in r.coefficients)}
        generators = reachable(f.polynomial for f in shaped_parts(sides) if isinstance(f, State))
        self.generators = distinct_names((g for g in generators if not g.auxiliary), self.taken)
        self.taken.update(self.generators.values())
        self.index = unused("n", self.taken)

    def new(self, name: str) -> str:
        """A name for what the user has not named."""
        return unused(
            "s" if looks_built_in(name) or not is_name(name) else name, self.taken, self._of_the_user
        )

    def _renamed(self, p: Polynomial) -> Polynomial:
        for g in generators_in(p):
            if g not in self.generators:
                self.generators[g] = self.new(g.name) if g.auxiliary else unused(g.name, self.taken)
        return p.renamed({g: self.generators[g] for g in generators_in(p)})

    def _introduce(self, f: State, product: Product) -> None:
        """Each generator gets its equations, unless the user has it under its name."""
        for g in reachable([f.polynomial]):
            self._renamed(g.variable)
            if g.auxiliary or self.generators[g] != g.name:
                derivative = self._renamed(g.derivatives[f.alphabet.letter()])
                self.states[g, product] = NamedState(self.generators[g], g.output, derivative, str(product))

    def formula(self, f: Series) -> Formula | str:
        """A part gets a name and a step if it has a recurrence of its own, or is made of itself."""
        f = self.closure.canonical(f)
        if f in self._open and f not in self.names:
            self.names[f] = self.new("u")
        if f in self.names:
            return self.names[f]
        shape, known = shapes.shape_of(f), self.closure.known.get(f)
        if isinstance(f, Holonomic):
            return self._defined(f)
        self._open.add(f)
        meaning = None if shape.operator is shapes.RATIONAL else self._meaning(shape)
        self._open.remove(f)
        if meaning and f not in self.names and (not known or any(meaning == s.name for s in self.steps)):
            return meaning
        name = self.names.get(f) or (meaning if isinstance(meaning, str) else self.new("u"))
        self.names[f], step = name, NamedPart(name, None if meaning == name else meaning)
        if known:
            *higher, recurrence = known.recurrences
            given, order = _given(f, recurrence), higher[0].order if higher else None
            step = evolve(step, recurrence=recurrence, method=known.method, given=given, lowered_from=order)
        self.steps.append(step)
        return name

    def _defined(self, f: Holonomic) -> Formula | str:
        if not f.forcing and f.recurrence == _CONSTANT:
            return "{}", (f.term(0),)
        is_made = isinstance(f, Hypergeometric) or (
            looks_built_in(f.name) and f.name not in self._of_the_user
        )
        name = self.names[f] = self.new(f.name) if is_made else unused(f.name, self.taken)
        forcing = self.formula(f.forcing) if f.forcing else "0"
        step = NamedPart(name, None, f.recurrence, Method.DEFINITION, forcing, _given(f, f.recurrence))
        if isinstance(f, Hypergeometric):
            step = evolve(step, method=Method.FORMULA, formula=(f.index.name, written(f.general_term), f.low))
        self.steps.append(step)
        return name

    def _meaning(self, shape: Term) -> Formula | str:
        operands = tuple(map(self.formula, streams_in(shape)))
        match shape.operator, shape.details:
            case table.SUM, _:
                terms = tuple(_multiple(c, self.formula(g)) for c, g in weighted_streams(shape))
                if len(terms) == 1 and terms == operands:
                    return operands[0]
                return f"({' + '.join(['{}'] * len(terms)) or 0})", terms
            case shapes.AUTOMATON, (State() as state, product):
                self._introduce(state, product)
                polynomial = self._renamed(state.polynomial)
                alone = [
                    self.generators[g]
                    for g in generators_in(state.polynomial)
                    if state.polynomial == g.variable
                ]
                return alone[0] if alone else (f"({{}} under {product})", (polynomial,))
            case table.SUBSEQUENCE, (int(step), int(offset)):
                return "{}({})", (*operands, Polynomial.variable(self.index) * step + offset)
            case shapes.RESCALED, (Polynomial() as top, Polynomial() as bottom, _):
                top, bottom = (p.renamed({INDEX: self.index}) for p in (top, bottom))
                scaled = ("({})", (top,)) if operands[0] == ("{}", (1,)) else _multiple(top, operands[0])
                return scaled if bottom == 1 else ("{}/({})", (scaled, bottom))
            case table.PRODUCT, (product,):
                return f"{product}({{}}, {{}})", operands
            case table.SOLUTION, _:
                return "the solution of its equation", ()
        extra = tuple(str(d) if isinstance(d, Product) else d for d in shape.details)
        return f"{shape.operator}({', '.join(['{}'] * (len(operands) + len(extra)))})", operands + extra


def _multiple(factor: Scalar, f: Formula | str) -> Formula | str:
    return f if factor == 1 else ("({})*{}", (factor, f))


def _given(f: Series, recurrence: Recurrence) -> tuple[tuple[int, Scalar], ...]:
    return tuple((n, f.far_term(n)) for n in recurrence.free)


def account_of(
    closure: Closure, left: Series, right: Series, test: ZeroTest, of_the_user: Container[str]
) -> HolonomicAccount:
    writer = _AccountWriter(closure, (left, right), test, of_the_user)
    meaning = "{} - {}", (writer.formula(left), writer.formula(right))
    for f in closure.known:
        if shapes.shape_of(f).operator is not shapes.RATIONAL:
            writer.formula(f)
    terms = tuple((n, left.far_term(n)) for n in test.indices)
    difference = NamedPart(writer.new("d"), meaning, test.recurrence)
    return HolonomicAccount(
        tuple(writer.steps), difference, test.cleared, terms, writer.index, tuple(writer.states.values())
    )
