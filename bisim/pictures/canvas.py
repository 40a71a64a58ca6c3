"""Boxes, lines and text, on a card that grows to hold them.

The card is opaque, so a picture reads the same on a light page and on a dark one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import ceil, dist
from textwrap import wrap
from typing import Literal, NamedTuple, TypeAlias
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bisim.pictures.labels import FONT, LINE, SIZE, printable, width
from bisim.pictures.picture import Picture
from coalg.display import shortened

Point: TypeAlias = tuple[float, float]  # The second coordinate grows downwards.


class Style(NamedTuple):
    ink: str
    fill: str
    dashed: bool = False


BLACK, WHITE, FAINT = "#1f2328", "#ffffff", "#d0d7de"
PLAIN = Style("#57606a", "#f6f8fa")
BLUE = Style("#0a58ca", "#e7f1ff")
GREEN = Style("#116329", "#e2f7e6")
ORANGE = Style("#a84300", "#fff1e0")
OMITTED = Style(PLAIN.ink, WHITE, dashed=True)

_MARGIN = 18
_CORNER = 9
_COLUMNS = 84  # Of the text above and below the drawing.
_ABRIDGED = "Abridged. draw(..., whole=True) shows everything."
_HEAD = 8  # The length of an arrow's head.


def box_size(lines: Sequence[str]) -> tuple[float, float]:
    return width(*lines) + 20, LINE * len(lines) + 10


class Canvas:
    """Unless it is `whole`, it abridges what is large, and then says so."""

    def __init__(self, whole: bool = False) -> None:
        self.whole, self.abridged = whole, False
        self._elements: list[Element] = []
        self._corners: list[Point] = []

    def cut(self, text: str, length: int = _COLUMNS) -> str:
        if self.whole or len(text) <= length:
            return text
        self.abridged, text = True, shortened(text, 60)
        return text if len(text) <= length else text[: length - 1] + "…"

    def omits(self, count: int, limit: int) -> bool:
        """Whether to show only `limit` of so many things. The remark would take the place of one more."""
        omitting = not self.whole and count > limit + 1
        self.abridged |= omitting
        return omitting

    def first(self, lines: Sequence[str], limit: int, what: str) -> list[str]:
        """The first lines, up to the limit, and one that counts the others."""
        if self.omits(len(lines), limit):
            return [*lines[:limit], f"… and {len(lines) - limit:,} more {what}"]
        return list(lines)

    def text(
        self, at: Point, text: str, ink: str = BLACK, anchor: Literal["start", "middle", "end"] = "middle"
    ) -> Element:
        """One line, centred vertically on the point."""
        x, y = at
        left = x - width(text) * {"start": 0, "middle": 0.5, "end": 1}[anchor]
        self._corners += [(left, y - LINE / 2), (left + width(text), y + LINE / 2)]
        element = self._add("text", x=x, y=y + 0.35 * SIZE, fill=ink, text_anchor=anchor)
        element.text = printable(text)
        return element

    def box(
        self, corner: Point, lines: Sequence[str], style: Style, size: tuple[float, float] | None = None
    ) -> None:
        """The first line is black, and the others are remarks in the style's ink."""
        (x, y), (w, h) = corner, size or box_size(lines)
        self._corners += [corner, (x + w, y + h)]
        self._add("rect", x=x, y=y, width=w, height=h, rx=7, fill=style.fill, **_stroke(style, 1.2))
        for k, line in enumerate(lines):
            middle = y + h / 2 + LINE * (k - (len(lines) - 1) / 2)
            self.text((x + w / 2, middle), line, style.ink if k else BLACK)

    def dot(self, at: Point, radius: float, ink: str) -> None:
        self._add("circle", cx=at[0], cy=at[1], r=radius, fill=ink)

    def line(self, points: Sequence[Point], style: Style = PLAIN, thickness: float = 1.3) -> None:
        """Through the points, with rounded corners."""
        self._corners += points
        moves = [f"M{_pair(points[0])}"]
        for before, corner, after in zip(points, points[1:], points[2:], strict=False):
            start, end = (_towards(corner, p, min(_CORNER, dist(corner, p) / 2)) for p in (before, after))
            moves.append(f"L{_pair(start)} Q{_pair(corner)} {_pair(end)}")
        self._add(
            "path", d=f"{' '.join(moves)} L{_pair(points[-1])}", fill="none", **_stroke(style, thickness)
        )

    def arrow(self, points: Sequence[Point], style: Style = PLAIN, thickness: float = 1.3) -> None:
        """The head is a polygon, as a marker's id would clash with that of another picture on the page."""
        tip, base = points[-1], _towards(points[-1], points[-2], _HEAD)
        self.line([*points[:-1], base], style, thickness)
        dx, dy = (tip[1] - base[1]) / 2, (base[0] - tip[0]) / 2
        head = (tip, (base[0] + dx, base[1] + dy), (base[0] - dx, base[1] - dy))
        self._add("polygon", points=" ".join(map(_pair, head)), fill=style.ink)

    def picture(self, title: str, dot: str, facts: Iterable[str] = (), notes: Iterable[str] = ()) -> Picture:
        """With the title above the drawing, and the facts and fainter notes below."""
        left, top, _, y = self._bounds() if self._corners else (0, 0, 0, -22)
        self.text((left, top - 22), title := self.cut(title), anchor="start").set("font-weight", "bold")
        facts, notes = ([self.cut(line, 3 * _COLUMNS) for line in lines] for lines in (facts, notes))
        if self.abridged:
            notes.append(_ABRIDGED)
        for lines, ink in ((facts, BLACK), (notes, PLAIN.ink)):
            y += 8 if lines else 0
            for line in lines:
                for row in wrap(line, _COLUMNS, subsequent_indent="    ", break_on_hyphens=False):
                    indentation = width(row) - width(row.lstrip())
                    self.text((left + indentation, y := y + LINE), row.lstrip(), ink, "start")
        left, top, right, bottom = self._bounds()
        w, h = ceil(right - left) + 2 * _MARGIN, ceil(bottom - top) + 2 * _MARGIN
        root = _element("svg", xmlns="http://www.w3.org/2000/svg", width=w, height=h, viewBox=f"0 0 {w} {h}")
        root.attrib |= {"role": "img", "font-family": FONT, "font-size": str(SIZE)}
        SubElement(root, "title").text = printable(title)
        root.append(
            _element("rect", x=0.5, y=0.5, width=w - 1, height=h - 1, rx=10, fill=WHITE, stroke=FAINT)
        )
        shift = _pair((_MARGIN - left, _MARGIN - top))
        SubElement(root, "g", transform=f"translate({shift})").extend(self._elements)
        indent(root, "")
        return Picture(title, tostring(root, encoding="unicode"), dot)

    def _add(self, tag: str, **attributes: str | float) -> Element:
        self._elements.append(_element(tag, **attributes))
        return self._elements[-1]

    def _bounds(self) -> tuple[float, float, float, float]:
        xs, ys = zip(*self._corners, strict=True)
        return min(xs), min(ys), max(xs), max(ys)


def _element(tag: str, **attributes: str | float) -> Element:
    written = {name: v if isinstance(v, str) else f"{round(v, 1):g}" for name, v in attributes.items()}
    return Element(tag, {name.replace("_", "-"): value for name, value in written.items()})


def _stroke(style: Style, thickness: float) -> dict[str, str]:
    dashes = {"stroke_dasharray": "5 4"} if style.dashed else {}
    return {"stroke": style.ink, "stroke_width": str(thickness), **dashes}


def _pair(point: Point) -> str:
    return ",".join(f"{round(c, 1):g}" for c in point)


def _towards(start: Point, goal: Point, length: float) -> Point:
    part = length / dist(start, goal)
    return start[0] + part * (goal[0] - start[0]), start[1] + part * (goal[1] - start[1])
