r"""LaTeX for a printed page, where a line can break anywhere and pdflatex knows few characters.

A line is made as mathematics, with its prose between two marks. `paragraph` turns that inside out.
"""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterator

from flint import fmpq

from coalg.display import Latex
from coalg.expressions.names import GREEK

MACROS = r"""% Formulas may break after a comma, between factors, and inside a long number or name.
\let\thin\,
\renewcommand{\,}{\thin\penalty9000 }
\mathchardef\comma\mathcode`,
{\catcode`,\active \gdef,{\comma\allowbreak}}
\AtBeginDocument{\mathcode`,="8000 }
\newcommand{\cont}{\discretionary{\hbox{$\backslash$}}{}{}}
\newcommand{\ascii}[1]{{\ttfamily\char#1}}
% A line at a depth of indentation, whose continuations hang.
\newcommand{\row}[1]{\par\noindent\hspace*{#1em}\hangindent\dimexpr#1em+2em\relax\ignorespaces}"""

_RUN = 20  # So many of the widest characters fit on a line, at any depth.
_PARAGRAPH = 200  # Lines of source. TeX holds a whole paragraph in a memory of fixed size.
_OPEN, _CLOSE = "\x02", "\x03"  # No escaped text contains these.
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030c\u0327", "`'^~=u.\"vc", strict=True)
)
_GREEK = {letter: name for name, letter in GREEK.items()}


def _runs(text: str) -> list[str]:
    return [text[k : k + _RUN] for k in range(0, len(text), _RUN)]


def _character(c: str) -> str:
    """In text mode. One that the standard fonts lack is shown by its code point."""
    base, *marks = list(unicodedata.normalize("NFD", c))
    if c.isascii() and c.isprintable():
        return rf"\ascii{{{ord(c)}}}" if c in '\\{}$&#^_%~<>|"`' else c.replace("-", "-{}")
    if c in _GREEK:
        return rf"\ensuremath{{\{_GREEK[c]}}}"
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return rf"[U+{ord(c):04X}]\allowbreak{{}}"


def text(words: str) -> str:
    """In text mode."""
    pieces = (r"\cont{}".join("".join(map(_character, r)) for r in _runs(w)) for w in words.split(" "))
    return " ".join(pieces)


class Print(Latex):
    def prose(self, words: str) -> str:
        return _OPEN + text(words) + _CLOSE

    def name(self, name: object) -> str:
        written = str(name)
        if len(written) <= _RUN and all(
            (c.isascii() and (c.isalnum() or c == "_")) or c in _GREEK for c in written
        ):
            return super().name(written)
        return self._in_font("textit", written)

    def quoted(self, letters: str) -> str:
        return r"\,".join(self._in_font("textsf", word) for word in letters.split()) or r"\varepsilon"

    def _in_font(self, font: str, word: str) -> str:
        step = 3 if "[U+" in text(word) else _RUN  # A code point is as wide as several letters.
        parts = (text(word[k : k + step]).replace(" ", "~") for k in range(0, len(word), step))
        return r"\cont ".join(rf"\{font}{{{part}}}" for part in parts)

    def derivative(self, letter: str, operand: str) -> str:
        if r"\cont" in self.name(letter):
            return rf"\delta[{self.name(letter)}] {operand}"
        return super().derivative(letter, operand)

    def right_derivative(self, letter: str, operand: str) -> str:
        return r"\delta^{\mathrm{R}}" + self.derivative(letter, operand).removeprefix(r"\delta")

    def number(self, value: fmpq) -> str:
        if len(digits := str(value)) <= 2 * _RUN:
            return super().number(value)
        broken = r"\cont ".join(_runs(digits))
        return broken if value.q == 1 else f"({broken})"

    def brackets(self, inside: str) -> str:
        return f"({inside})"


PRINT = Print()


def paragraph(line: str, depth: int = 0) -> str:
    """The source for a line in the notation PRINT. Each two spaces before it indent it further."""
    indentation = re.match(f"(?:{_OPEN}?(?: +|{_CLOSE}))*", line)
    depth += indentation[0].count(" ") // 2 if indentation else 0
    parts = re.split(f"[{_OPEN}{_CLOSE}]", line)
    source = "".join(_mathematics(part, depth) if k % 2 == 0 else part for k, part in enumerate(parts))
    return "\n".join(_wrapped(rf"\row{{{depth}}} " + source.strip()))


def _wrapped(source: str) -> list[str]:
    return textwrap.wrap(source, 100, break_long_words=False, break_on_hyphens=False)


def _mathematics(source: str, depth: int) -> str:
    if not source.strip():
        return source
    formulas = rf"$ \row{{{depth + 2}}} ${{}}".join(_portions(source.strip().replace(r"\,", r"\, ")))
    before, after = (" " if end == " " else "" for end in (source[0], source[-1]))
    return f"{before}${formulas}${after}"


def _portions(source: str) -> Iterator[str]:
    """Pieces of a formula. Each is small enough for a paragraph, and closes the braces that it opens."""
    portion: list[str] = []
    braces = 0
    for row in _wrapped(source):
        portion.append(row)
        braces += row.count("{") - row.count("}")
        if len(portion) >= _PARAGRAPH and not braces:
            yield " ".join(portion)
            portion = []
    if portion:
        yield " ".join(portion)
