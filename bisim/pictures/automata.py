"""Automata: a box for each state or generator, and an arrow to each one that its derivatives mention."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from bisim.pictures.canvas import BLUE, OMITTED, PLAIN, Canvas
from bisim.pictures.dot import digraph
from bisim.pictures.graph import Box, Edge, Ends, draw_graph
from bisim.pictures.labels import COMPACT
from bisim.pictures.picture import Picture
from coalg import RationalSeries
from coalg.polynomials import Monomial, Polynomial
from coalg.scalars import Scalar
from products import Automaton, State
from products.automata.automaton import presented
from products.automata.generator import Generator, generators_in
from products.rules.named import NAMED

# Beyond these, a picture is too large to read, and is abridged unless it is asked for whole.
_STATES = 40
_EDGES = 150
_FACTS = 100
_LABEL = 60


class _Arrow(NamedTuple):
    source: int
    target: int
    letter: str
    weight: str  # Empty for 1.
    dashed: bool = False


def _weight(c: Scalar) -> str:
    return "" if c == 1 else COMPACT.scalar(c)


def weighted_automaton(canvas: Canvas, f: RationalSeries) -> Picture:
    rows, final = f.representation.rows, f.representation.final

    def node(i: int) -> Box:
        start = [f"start {COMPACT.scalar(f.vector[i])}"] if i in f.vector else []
        return Box([f"q{i}", *start, f"output {COMPACT.scalar(final[i])}"], BLUE if start else PLAIN)

    states = range(f.dimension)
    arrows = [_Arrow(i, j, a, _weight(c)) for i in states for a in f.alphabet for j, c in rows[a][i].items()]
    return _picture(canvas, f"Weighted automaton over {f.alphabet}", list(map(node, states)), arrows, ())


def series_automaton(canvas: Canvas, f: State, title: str = "Automaton") -> Picture:
    automaton, (start,) = presented([f])
    return polynomial_automaton(canvas, automaton, start, title)


def polynomial_automaton(
    canvas: Canvas, automaton: Automaton, start: Polynomial | None = None, title: str = "Automaton"
) -> Picture:
    """The start is a polynomial in the names of the generators."""
    starts = start.used() if start else ()
    numbers = {g: k for k, g in enumerate(automaton.generators.values())}
    nodes = [
        Box([name, f"output {COMPACT.scalar(g.output)}"], BLUE if name in starts else PLAIN)
        for name, g in automaton.generators.items()
    ]
    steps = [(g, a, g.derivatives[a]) for g in numbers for a in automaton.alphabet]
    arrows = [
        _Arrow(numbers[g], numbers[h], a, weight, dashed)
        for g, a, p in steps
        for h, weight, dashed in _weights(p)
    ]
    series = [] if start is None else [f"series: {COMPACT.polynomial(start.terms())}"]
    equations = (f"{COMPACT.derivative(a, g.name)} = {COMPACT.polynomial(p.terms())}" for g, a, p in steps)
    facts = [*series, *_products(automaton), *equations]
    return _picture(canvas, f"{title} over {automaton.alphabet}", nodes, arrows, facts)


def _weights(p: Polynomial) -> Iterator[tuple[Generator, str, bool]]:
    """For each generator its coefficient or, if it is in a product, all the terms that have it."""
    having: dict[Generator, dict[Monomial, Scalar]] = {h: {} for h in generators_in(p)}
    for monomial, c in p.collect(having).items():
        for h, _ in monomial:
            having[h][monomial] = c
    for h, terms in having.items():
        if list(terms) == [((h, 1),)]:
            yield h, _weight(*terms.values()), False
        else:
            yield h, f"[{COMPACT.sum((c, COMPACT.monomial(m)) for m, c in terms.items())}]", True


def _products(automaton: Automaton) -> list[str]:
    letters: dict[str, list[str]] = {}
    for a in automaton.alphabet:
        rule = automaton.product.rule(a)
        letters.setdefault(next((n for n, p in NAMED.items() if p.default == rule), str(rule)), []).append(a)
    if len(letters) == 1:
        return [f"product: {rule}" for rule in letters]
    return [f"product: {rule} on {', '.join(on)}" for rule, on in letters.items()]


def _picture(
    canvas: Canvas, title: str, nodes: Sequence[Box], arrows: Sequence[_Arrow], facts: Sequence[str]
) -> Picture:
    """One last box stands for all the states that are left out."""
    whole = digraph(title, nodes, _edges(arrows).items(), facts)
    positions = {state: i for i, state in enumerate(_shown(canvas, nodes, arrows))}
    boxes = [Box([canvas.cut(line, _LABEL) for line in nodes[k].lines], nodes[k].style) for k in positions]
    if (omitted := len(nodes) - len(positions)) or not nodes:
        boxes.append(Box([f"… {omitted:,} more" if nodes else "no states"], OMITTED))
    drawn = [
        a._replace(source=positions[a.source], target=positions[a.target])
        if a.target in positions
        else a._replace(source=positions[a.source], target=len(positions), weight="…")
        for a in arrows
        if a.source in positions
    ]
    edges = {ends: Edge(canvas.cut(label, _LABEL), style) for ends, (label, style) in _edges(drawn).items()}
    draw_graph(canvas, boxes, edges)
    notes = []
    if any(a.weight for a in drawn if not a.dashed):
        notes.append("A label is letter:weight, or the letter alone for the weight 1.")
    if any(a.dashed for a in drawn):
        notes.append("Dashed: the target is in a product. The brackets hold the terms that have it.")
    return canvas.picture(title, whole, canvas.first(facts, _FACTS, "equations"), notes)


def _edges(arrows: Iterable[_Arrow]) -> dict[Ends, Edge]:
    bundles: dict[Ends, list[_Arrow]] = {}
    for arrow in arrows:
        bundles.setdefault((arrow.source, arrow.target), []).append(arrow)
    return {
        ends: Edge(
            ", ".join(dict.fromkeys(f"{a.letter}:{a.weight}" if a.weight else a.letter for a in bundle)),
            PLAIN._replace(dashed=any(a.dashed for a in bundle)),
        )
        for ends, bundle in bundles.items()
    }


def _shown(canvas: Canvas, nodes: Sequence[Box], arrows: Sequence[_Arrow]) -> list[int]:
    """All the states if they fit, and otherwise as many as do of those nearest to the start."""
    targets: list[dict[int, None]] = [{} for _ in nodes]
    for arrow in arrows:
        targets[arrow.source][arrow.target] = None
    if canvas.whole or (len(nodes) <= _STATES and sum(map(len, targets)) <= _EDGES):
        return list(range(len(nodes)))
    canvas.abridged = True
    near = dict.fromkeys(k for k, node in enumerate(nodes) if node.style == BLUE)
    for k in range(_STATES):
        for state in list(islice(near, k, k + 1)):
            near |= targets[state]
    shown = list(dict.fromkeys(chain(near, range(len(nodes)))))[:_STATES]
    while sum(j in targets[i] for i in shown for j in shown) > _EDGES:
        shown.pop()
    return shown
