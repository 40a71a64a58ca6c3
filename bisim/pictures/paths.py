"""The two ways from the origin along which an inconsistent recurrence gives two values."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

from bisim.pictures.canvas import BLACK, BLUE, FAINT, OMITTED, ORANGE, PLAIN, Canvas, Style, box_size
from bisim.pictures.dot import digraph
from bisim.pictures.graph import Box, Edge
from bisim.pictures.labels import COMPACT
from bisim.pictures.picture import Picture
from bisim.verdict import Verdict

Index: TypeAlias = tuple[int, ...]

_STYLES = (BLUE, ORANGE._replace(dashed=True))  # The dashes tell them apart in black and white.
_GRID = 10  # The most steps in one direction.
_STEPS = 4  # Those shown at each end of a long path.
_LENGTH = 64


def conflicting_paths(canvas: Canvas, verdict: Verdict) -> Picture:
    """On a grid if the paths lie in a small part of a plane, and otherwise step by step."""
    paths = verdict.paths
    end = paths[0][-1]
    values = [f"{verdict.generator}{end} = {COMPACT.scalar(v)}" for v in verdict.exact_values]
    shown = [canvas.cut(value, _LENGTH) for value in values]
    moved = [i for i, k in enumerate(end) if k]
    notes = []
    if len(moved) == 2 and max(end) <= _GRID:
        plane = [[tuple(point[i] for i in moved) for point in path] for path in paths]
        _grid(canvas, plane, [verdict.indices[i] for i in moved], shown)
        if still := [name for name, k in zip(verdict.indices, end, strict=True) if not k]:
            notes.append(f"In the plane {' = '.join(still)} = 0.")
    else:
        _steps(canvas, paths, verdict.indices, shown)
    if verdict.exact_parameters:
        pairs = (f"{name} = {COMPACT.scalar(v)}" for name, v in verdict.exact_parameters.items())
        notes.append(f"The values differ at {', '.join(pairs)}.")
    if verdict.modulus:
        notes.append(f"The values are modulo the prime {verdict.modulus}.")
    title = f"Two values for one term of {verdict.generator}({', '.join(verdict.indices)})"
    points = {point: k for k, point in enumerate(sorted({point for path in paths for point in path}))}
    nodes = [Box(values if point == end else [str(point)], PLAIN) for point in points]
    edges = (
        ((points[p], points[q]), Edge(f"{_moved(verdict.indices, p, q)} + 1", style))
        for path, style in zip(paths, _STYLES, strict=True)
        for p, q in pairwise(path)
    )
    return canvas.picture(title, digraph(title, nodes, edges, notes), (), notes)


def _moved(indices: Sequence[str], p: Index, q: Index) -> str:
    return next(n for n, a, b in zip(indices, p, q, strict=True) if a != b)


def _grid(
    canvas: Canvas, paths: Sequence[Sequence[Index]], axes: Sequence[str], values: Sequence[str]
) -> None:
    across, up = paths[0][-1]
    cell = 96 if max(across, up) <= 3 else 52
    right, top = cell * across + 30, -cell * up - 30
    for i in range(across + 1):
        canvas.line([(cell * i, 0), (cell * i, top)], Style(FAINT, FAINT), 1)
        canvas.text((cell * i, 22), str(i), PLAIN.ink)
    for j in range(up + 1):
        canvas.line([(0, -cell * j), (right, -cell * j)], Style(FAINT, FAINT), 1)
        canvas.text((-16, -cell * j), str(j), PLAIN.ink, "end")
    canvas.text((right + 8, 0), canvas.cut(axes[0], 20), anchor="start")
    canvas.text((0, top - 12), canvas.cut(axes[1], 20))
    shared = set(pairwise(paths[0])) & set(pairwise(paths[1]))
    for side, path, style, value in zip((-1, 1), paths, _STYLES, values, strict=True):
        for (i, j), (k, m) in pairwise(path):
            # Each arrow stops short of its two points, and makes room for the other path's.
            dx, dy, aside = 9 * (k - i), 9 * (j - m), 5 * side * (((i, j), (k, m)) in shared)
            x, y = aside * (i == k), aside * (j == m)
            ends = [(cell * i + dx + x, dy + y - cell * j), (cell * k - dx + x, y - dy - cell * m)]
            canvas.arrow(ends, style, 2.2)
        canvas.box((right + 14, -cell * up - 14 + 18 * side), [value], style)
    for i, j in sorted({point for path in paths for point in path}):
        canvas.dot((cell * i, -cell * j), 6 if (i, j) == (across, up) else 3.5, BLACK)


def _steps(
    canvas: Canvas, paths: Sequence[Sequence[Index]], indices: Sequence[str], values: Sequence[str]
) -> None:
    """A column for each path, from the origin down to its value."""
    x = 0.0
    for path, style, value in zip(paths, _STYLES, values, strict=True):
        labels = [canvas.cut(str(point), _LENGTH) for point in path[:-1]] + [value]
        steps = [_moved(indices, p, q) for p, q in pairwise(path)]
        rows = [
            (label, PLAIN, f"{canvas.cut(step, 16)} + 1") for label, step in zip(labels, steps, strict=False)
        ]
        if canvas.omits(len(rows), 2 * _STEPS):
            rows[_STEPS:-_STEPS] = [(f"… {len(rows) - 2 * _STEPS:,} more steps", OMITTED, "")]
        rows.append((value, style, ""))
        column = max(box_size([text])[0] for label, _, step in rows for text in (label, step * 2))
        for k, (label, look, step) in enumerate(rows):
            (w, h), middle, y = box_size([label]), x + column / 2, 62 * k
            canvas.box((middle - w / 2, y), [label], look)
            if k + 1 < len(rows):
                canvas.arrow([(middle, y + h), (middle, y + 62)], style, 2)
            if step:
                canvas.text((middle + 10, y + h + 14), step, style.ink, "start")
        x += column + 36
