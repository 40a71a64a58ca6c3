"""A finished picture."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from attrs import frozen

from coalg.errors import InputError


@frozen(repr=False)
class Picture:
    """An SVG document, which a notebook displays, and the whole graph for Graphviz."""

    title: str
    svg: str
    dot: str = ""

    def save(self, path: str | PathLike[str]) -> None:
        """As SVG or DOT, by the end of the name."""
        text = {".svg": self.svg, ".dot": self.dot, ".gv": self.dot}.get(Path(path).suffix.lower())
        if text is None:
            raise InputError(
                f"a picture is saved as SVG or DOT, so {str(path)!r} must end in .svg, .dot or .gv"
            )
        Path(path).write_text(text + "\n", encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<picture: {self.title}>"
