"""A graph in the language of Graphviz, with nothing left out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from bisim.pictures.canvas import Style
from bisim.pictures.graph import Box, Edge, Ends
from bisim.pictures.labels import printable

_ROW = 80  # Characters. Graphviz refuses a very wide label, and a very long string.


def digraph(
    title: str,
    nodes: Sequence[Box],
    edges: Iterable[tuple[Ends, Edge]],
    facts: Iterable[str] = (),
    direction: str = "LR",
) -> str:
    caption = _label([title, *facts], "l")
    rows = [
        f"graph [rankdir={direction}, labeljust=l, fontname=monospace, label={caption}];",
        "node [shape=box, fontname=monospace];",
        "edge [fontname=monospace];",
    ]
    for k, (lines, style) in enumerate(nodes):
        look = f'color="{style.ink}", fillcolor="{style.fill}", style="rounded,filled"'
        rows.append(f"n{k} [label={_label(lines)}, {look}];")
    rows += [f"n{i} -> n{j} [label={_label([label])}, {_stroke(style)}];" for (i, j), (label, style) in edges]
    return "digraph {\n" + "".join(f"  {row}\n" for row in rows) + "}"


def _stroke(style: Style) -> str:
    return f'color="{style.ink}"' + (", style=dashed" if style.dashed else "")


def _label(lines: Iterable[str], alignment: str = "n") -> str:
    """Graphviz reads backslashes and HTML entities in a string, so both are escaped."""
    rows = [printable(line[k : k + _ROW]) for line in lines for k in range(0, len(line), _ROW)] or [""]
    escaped = [re.sub(r'["\\]', r"\\\g<0>", row).replace("&", "&amp;") + f"\\{alignment}" for row in rows]
    if alignment == "n":
        escaped[-1] = escaped[-1].removesuffix("\\n")
    return " + ".join(f'"{"".join(escaped[k : k + 20])}"' for k in range(0, len(escaped), 20))
