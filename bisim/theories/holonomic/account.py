"""From a closure to its account, in which the parts have names."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from attrs import evolve

from bisim.proofs.holonomic import Formula, HolonomicAccount, Method, NamedPart
from bisim.theories.holonomic import shapes
from bisim.theories.holonomic.closure import Closure, ZeroTest
from bisim.theories.holonomic.shapes import shaped_parts
from bisim.theories.stream_terms import streams_in, weighted_streams
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, parameters_in
from coalg.series import Series
from coalg.terms import Term, table
from products import Product, State
from products.automata.generator import distinct_names, generators_in, reachable
from products.holonomic import INDEX, Holonomic, Recurrence

_CONSTANT = Recurrence([-1, 1])


def unused(name: str, taken: set[str]) -> str:
    """The name, or else the name with a number. It is taken from then on."""
    found = next(n for k in count() if (n := f"{name}{k}" if k else name) not in taken)
    taken.add(found)
    return found


class _AccountWriter:
    def __init__(self, closure: Closure, sides: Sequence[Series], test: ZeroTest) -> None:
        self.closure, self.names = closure, dict[Series, str]()
        self.steps: list[NamedPart] = []
        self._open: set[Series] = set()
        known = (r for k in closure.known.values() for r in k.recurrences)
        self.taken = {*parameters_in(p for r in (*known, test.recurrence) for p in r.coefficients)}
        generators = reachable(f.polynomial for f in shaped_parts(sides) if isinstance(f, State))
        self.generators = distinct_names(sorted(generators, key=lambda g: g.auxiliary), self.taken)
        self.taken.update(self.generators.values())
        self.index = unused("n", self.taken)

    def formula(self, f: Series) -> Formula | str:
        """A part gets a name and a step if it has a recurrence of its own, or is made of itself."""
        f = self.closure.canonical(f)
        if f in self._open and f not in self.names:
            self.names[f] = unused("u", self.taken)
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
        name = self.names.get(f) or (meaning if isinstance(meaning, str) else unused("u", self.taken))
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
        name = self.names[f] = unused(f.name, self.taken)
        forcing = self.formula(f.forcing) if f.forcing else "0"
        self.steps.append(
            NamedPart(name, None, f.recurrence, Method.DEFINITION, forcing, _given(f, f.recurrence))
        )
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
                names = {g: self.generators.get(g, g.name) for g in generators_in(state.polynomial)}
                polynomial = state.polynomial.renamed(names)
                alone = [name for g, name in names.items() if state.polynomial == g.variable]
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


def account_of(closure: Closure, left: Series, right: Series, test: ZeroTest) -> HolonomicAccount:
    writer = _AccountWriter(closure, (left, right), test)
    meaning = "{} - {}", (writer.formula(left), writer.formula(right))
    for f in closure.known:
        if shapes.shape_of(f).operator is not shapes.RATIONAL:
            writer.formula(f)
    terms = tuple((n, left.far_term(n)) for n in test.indices)
    difference = NamedPart(unused("d", writer.taken), meaning, test.recurrence)
    return HolonomicAccount(tuple(writer.steps), difference, test.cleared, terms, writer.index)
