"""A finished picture."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from attrs import frozen

from coalg.errors import InputError


@frozen(repr=False)
class Picture:
    """An SVG document. A notebook displays it."""

    title: str
    svg: str

    def save(self, path: str | PathLike[str]) -> None:
        if Path(path).suffix.lower() != ".svg":
            raise InputError(f"a picture is saved as SVG, so the name {str(path)!r} must end in .svg")
        Path(path).write_text(self.svg + "\n", encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<picture: {self.title}>"
