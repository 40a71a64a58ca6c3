"""A graph with its nodes in a row.

Edges to the right run above the row and edges to the left below it, each in a lane of its own.
They climb only over a node and are labelled only between nodes, so no line meets a label.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, count
from typing import NamedTuple, TypeAlias

from bisim.pictures.canvas import BLACK, Canvas, Style, box_size
from bisim.pictures.labels import width

Ends: TypeAlias = tuple[int, int]  # The positions of an edge's source and target.

_LANE = 30
_PORT = 11  # The distance between two edges where they meet a node.


class Box(NamedTuple):
    lines: Sequence[str]
    style: Style


class Edge(NamedTuple):
    label: str
    style: Style


def draw_graph(canvas: Canvas, nodes: Sequence[Box], edges: Mapping[Ends, Edge]) -> None:
    lanes = _lanes(edges)
    half = max(box_size(node.lines)[1] for node in nodes) / 2
    widths = [_node_width(i, node, edges) for i, node in enumerate(nodes)]
    gaps = [
        max([40, *(width(edge.label) + 26 for ends, edge in edges.items() if _gap(ends) == i)])
        for i in range(len(nodes))
    ]
    lefts = [0.0, *accumulate(w + gap for w, gap in zip(widths, gaps, strict=True))]

    def port(i: int, ends: Ends) -> float:
        """Shorter edges are further out, so the edges of one node do not cross."""
        other = sum(ends) - i
        offset = _PORT * (1 + sorted(_sharing(i, ends, edges), key=_span).index(ends))
        return lefts[i] + (offset if other < i else widths[i] - offset)

    for i, node in enumerate(nodes):
        canvas.box((lefts[i], -half), node.lines, node.style, (widths[i], 2 * half))
    for (i, j), edge in edges.items():
        side = 1 if j < i else -1
        if i == j:
            x, y = lefts[i] + widths[i] / 2, -half - 20
            route = [(x - 10, -half), (x - 10, y), (x + 10, y), (x + 10, -half)]
        else:
            x = lefts[_gap((i, j)) + 1] - gaps[_gap((i, j))] / 2
            if _span((i, j)) == 1:
                y = 7 * side if (j, i) in edges else 0
                route = [(lefts[k] + widths[k] * (k == min(i, j)), y) for k in (i, j)]
            else:
                y = side * (half + _LANE * lanes[i, j])
                start, end = port(i, (i, j)), port(j, (i, j))
                route = [(start, side * half), (start, y), (end, y), (end, side * half)]
        canvas.arrow(route, edge.style)
        canvas.text((x, y + side * 11), edge.label, BLACK)


def _span(ends: Ends) -> int:
    return abs(ends[0] - ends[1])


def _gap(ends: Ends) -> int:
    """The node after which an edge has its label: next to its source. A loop has none."""
    i, j = ends
    return -1 if i == j else i - (j < i)


def _sharing(i: int, ends: Ends, edges: Mapping[Ends, Edge]) -> list[Ends]:
    """The long edges that meet the node at the same corner as this one."""
    return [
        e for e in edges if _span(e) > 1 and e[ends.index(i)] == i and (e[0] < e[1]) == (ends[0] < ends[1])
    ]


def _node_width(i: int, node: Box, edges: Mapping[Ends, Edge]) -> float:
    ports = max((len(_sharing(i, ends, edges)) for ends in edges if i in ends), default=0)
    loop = max(20, width(edges[i, i].label)) if (i, i) in edges else 0
    return max(box_size(node.lines)[0], 2 * _PORT * ports + loop + 16)


def _lanes(edges: Mapping[Ends, Edge]) -> dict[Ends, int]:
    """For each long edge, the lowest free lane beyond the edges and loops that it spans."""
    lanes = {ends: 1 for ends in edges if not _span(ends)}

    def meet(a: Ends, b: Ends) -> bool:
        return (a[0] > a[1]) == (b[0] > b[1]) and min(a) < max(b) and min(b) < max(a)

    for ends in sorted((e for e in edges if _span(e) > 1), key=_span):
        rivals = {other: lane for other, lane in lanes.items() if meet(ends, other)}
        spanned = (lane for e, lane in rivals.items() if min(ends) <= min(e) and max(e) <= max(ends))
        lanes[ends] = next(n for n in count(1 + max(spanned, default=0)) if n not in rivals.values())
    return lanes
