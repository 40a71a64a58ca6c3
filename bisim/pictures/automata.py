"""Automata: a box for each state or generator, and an arrow to each one that its derivatives mention."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from bisim.pictures.canvas import BLUE, OMITTED, PLAIN, Canvas
from bisim.pictures.graph import Edge, Ends, Node, draw_graph
from bisim.pictures.labels import COMPACT, cut, first
from bisim.pictures.picture import Picture
from coalg import RationalSeries
from coalg.polynomials import Polynomial
from products import Automaton, State
from products.automata.automaton import presented
from products.automata.generator import Generator, generators_in
from products.rules.named import NAMED

S = TypeVar("S")

_STATES = 8
_EQUATIONS = 24
_LABEL = 18


class _Arrow(NamedTuple):
    letter: str
    weight: str = ""  # With its colon.
    dashed: bool = False


def weighted_automaton(f: RationalSeries) -> Picture:
    rows, final = f.representation.rows, f.representation.final

    def node(i: int) -> Node:
        start = [f"start {COMPACT.scalar(f.vector[i])}"] if i in f.vector else []
        return Node([f"q{i}", *start, f"output {COMPACT.scalar(final[i])}"], BLUE if start else PLAIN)

    def arrows(i: int) -> Iterator[tuple[int, _Arrow]]:
        for a in f.alphabet:
            yield from ((j, _Arrow(a, f":{COMPACT.scalar(c)}" * (c != 1))) for j, c in rows[a][i].items())

    states = _nearest(sorted(f.vector), range(f.dimension), arrows)
    weighted = any(c != 1 for a in f.alphabet for i in states[:_STATES] for c in rows[a][i].values())
    notes = ["A label is letter:weight, or the letter alone for the weight 1."] * weighted
    return _graph(states, node, arrows).picture(f"Weighted automaton over {f.alphabet}", notes=notes)


def series_automaton(f: State, title: str = "Automaton") -> Picture:
    automaton, (start,) = presented([f])
    return polynomial_automaton(automaton, start, title)


def polynomial_automaton(
    automaton: Automaton, start: Polynomial | None = None, title: str = "Automaton"
) -> Picture:
    """The start is a polynomial in the names of the generators."""
    starts = [g for name, g in automaton.generators.items() if start and name in start.used()]

    def node(g: Generator) -> Node:
        return Node([g.name, f"output {COMPACT.scalar(g.output)}"], BLUE if g in starts else PLAIN)

    def arrows(g: Generator) -> Iterator[tuple[Generator, _Arrow]]:
        for a in automaton.alphabet:
            multiplied = _multiplied(g.derivatives[a])
            yield from ((h, _Arrow(a, dashed=h in multiplied)) for h in generators_in(g.derivatives[a]))

    generators = _nearest(starts, list(automaton.generators.values()), arrows)
    shown = generators[:_STATES]
    equations = [
        f"{COMPACT.derivative(a, g.name)} = {COMPACT.polynomial(g.derivatives[a].terms())}"
        for g in shown
        for a in automaton.alphabet
    ]
    series = [] if start is None else [f"series: {COMPACT.polynomial(start.terms())}"]
    dashed = any(arrow.dashed for g in shown for _, arrow in arrows(g))
    notes = ["Dashed: the derivative has that generator in a product."] * dashed
    return _graph(generators, node, arrows).picture(
        f"{title} over {automaton.alphabet}",
        [*series, *first(_products(automaton), 4, "rules"), *first(equations, _EQUATIONS, "equations")],
        notes,
    )


def _multiplied(p: Polynomial) -> set[object]:
    """The generators that occur in a term of degree 2 or more."""
    monomials = ([(v, e) for v, e in monomial if isinstance(v, Generator)] for monomial, _ in p.terms())
    return {v for monomial in monomials if sum(e for _, e in monomial) > 1 for v, _ in monomial}


def _products(automaton: Automaton) -> list[str]:
    letters: dict[str, list[str]] = {}
    for a in automaton.alphabet:
        rule = automaton.product.rule(a)
        letters.setdefault(next((n for n, p in NAMED.items() if p.default == rule), str(rule)), []).append(a)
    return [f"product: {rule}" + f" on {', '.join(on)}" * (len(letters) > 1) for rule, on in letters.items()]


def _nearest(
    starts: Sequence[S], states: Sequence[S], arrows: Callable[[S], Iterable[tuple[S, _Arrow]]]
) -> list[S]:
    """All the states. If some are to be left out, those nearest to the start come first."""
    if len(states) <= _STATES:
        return list(states)
    near = dict.fromkeys(starts)
    for k in range(_STATES):
        for state in list(islice(near, k, k + 1)):
            near |= dict.fromkeys(target for target, _ in arrows(state))
    return list(dict.fromkeys(chain(near, states)))


def _graph(
    states: Sequence[S], node: Callable[[S], Node], arrows: Callable[[S], Iterable[tuple[S, _Arrow]]]
) -> Canvas:
    """One last box stands for all the states that are left out."""
    positions = {state: i for i, state in enumerate(states[:_STATES])}
    nodes = [Node([cut(line, _LABEL) for line in lines], style) for lines, style in map(node, positions)]
    if len(states) > _STATES or not states:
        nodes.append(Node([f"… {len(states) - _STATES:,} more" if states else "no states"], OMITTED))
    bundles: dict[Ends, list[_Arrow]] = {}
    for state, i in positions.items():
        for target, arrow in arrows(state):
            bundle = bundles.setdefault((i, positions.get(target, _STATES)), [])
            bundle.append(arrow if target in positions else arrow._replace(weight=""))
    edges = {
        ends: Edge(
            cut(", ".join(dict.fromkeys(arrow.letter + arrow.weight for arrow in bundle)), _LABEL),
            PLAIN._replace(dashed=any(arrow.dashed for arrow in bundle)),
        )
        for ends, bundle in bundles.items()
    }
    draw_graph(canvas := Canvas(), nodes, edges)
    return canvas
