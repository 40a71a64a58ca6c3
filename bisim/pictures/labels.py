"""Text for pictures. It is set in a fixed-width font, so its size is known without a font library."""

from __future__ import annotations

import unicodedata

from coalg.display import Notation

FONT = "'DejaVu Sans Mono', Menlo, Consolas, monospace"
SIZE = 13
LINE = 18

_ADVANCE = 0.61 * SIZE  # No character of these fonts is wider, except those that take two columns.
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Compact(Notation):
    times = dot = "·"

    def power(self, base: str, exponent: int | str) -> str:
        digits = str(exponent)
        return base + digits.translate(_SUPERSCRIPTS) if digits.isdigit() else f"{base}^{exponent}"


COMPACT = Compact()


def printable(text: str) -> str:
    """XML has no way to write most control characters."""
    return "".join(c if c.isprintable() else "�" for c in text)


def width(*lines: str) -> float:
    """Of the widest line."""
    columns = (sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in line) for line in lines)
    return _ADVANCE * max(columns, default=0)
