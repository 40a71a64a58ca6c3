"""Numbers, polynomials and words, as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice

from flint import fmpq

from coalg.alphabet import Word
from coalg.expressions.names import GREEK
from coalg.polynomials import Monomial, Polynomial, Terms
from coalg.scalars import Reciprocal, Scalar, as_quotient, in_lowest_terms, scalar

SHOWN_LINES = 12  # Of each list in a proof that is not asked for whole.

_COMMANDS = {letter: f"\\{name}" for name, letter in GREEK.items()}
_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\backslash{}",
    "^": r"\hat{}",
    "~": r"\sim{}",
    "<": r"\langle{}",
    ">": r"\rangle{}",
    " ": r"\ ",
    "\n": r"\ ",
    **{letter: command + "{}" for letter, command in _COMMANDS.items()},
}


class Notation:
    """Plain text, which the parser reads back."""

    times = "*"
    dot = "*"  # Between factors that could not stand side by side.
    raises = False  # Whether an exponent is set apart without brackets.
    dots = "..."
    arrow = " -> "

    def name(self, name: object) -> str:
        if isinstance(name, Reciprocal):
            return self.brackets(self.scalar(Polynomial.variable(name)))
        return str(name)

    def number(self, value: fmpq) -> str:
        return str(value)

    def power(self, base: str, exponent: int | str) -> str:
        return f"{base}^{exponent}"

    def brackets(self, inside: str) -> str:
        return f"({inside})"

    def prose(self, text: str) -> str:
        return text

    def sentence(self, template: str, *formulas: object) -> str:
        """Prose, with something already written for each {}."""
        parts = (self.prose(part) if part else "" for part in template.split("{}"))
        return "".join(f"{part}{formula}" for part, formula in zip(parts, (*formulas, ""), strict=True))

    def derivative(self, letter: str, operand: str) -> str:
        return f"d_{letter} {operand}"

    def right_derivative(self, letter: str, operand: str) -> str:
        return f"r_{letter} {operand}"

    def quoted(self, letters: str) -> str:
        """A word within an expression, where its letters could be taken for series."""
        return f'"{letters}"'

    def clipped(self, line: str) -> str:
        return clipped(line)

    def omission(self, remark: str) -> str:
        """A remark that stands in the place of what is left out."""
        return self.prose(remark)

    def listed(self, lines: Iterable[str], limit: int | None, count: int | None = None) -> Iterator[str]:
        """Indented, and abridged if there is a limit. With their count, the omitted ones are never made."""
        rest = iter(lines)
        for line in islice(rest, limit):
            yield self.prose("  ") + (self.clipped(line) if limit else line)
        if limit is not None and (omitted := sum(1 for _ in rest) if count is None else count - limit) > 0:
            yield self.omission(f"  ... and {omitted:,} more")

    def word(self, word: Word) -> str:
        return '"' + " ".join(word) + '"'

    def scalar(self, value: object) -> str:
        exact = scalar(value)
        if not isinstance(exact, Polynomial):
            return self.number(exact)
        top, powers = as_quotient(exact)
        return self.fraction(top, [(u.divisor, e) for u, e in powers.items()])

    def fraction(self, top: Polynomial, factors: Sequence[tuple[Polynomial, int]]) -> str:
        """A polynomial over a product of powers."""
        below = [self.power(self._operand(p), e) if e > 1 else self._operand(p) for p, e in factors]
        return self._over(top, below) if below else self.polynomial(top.terms())

    def _over(self, top: Polynomial, factors: Sequence[str]) -> str:
        bottom = factors[0] if len(factors) == 1 else self.brackets(self.times.join(factors))
        whole = len(top.poly) == 1 and top.poly.leading_coefficient().q == 1
        return f"{self.polynomial(top.terms()) if whole else self._operand(top)}/{bottom}"

    def _operand(self, p: Polynomial) -> str:
        text = self.polynomial(p.terms())
        return text if text.isalnum() else self.brackets(text)

    def polynomial(self, terms: Terms) -> str:
        return self.sum((c, self.monomial(monomial)) for monomial, c in terms)

    def monomial(self, monomial: Monomial, name: Callable[[object], str] | None = None) -> str:
        name = name or self.name
        return self.times.join(name(v) if e == 1 else self.power(name(v), e) for v, e in monomial)

    def sum(self, terms: Iterable[tuple[Scalar | int, str]]) -> str:
        """Multiples of things already written. An empty thing is 1."""
        pieces = []
        for value, thing in terms:
            c = in_lowest_terms(scalar(value))
            several = isinstance(c, Polynomial) and len(c.poly) > 1
            negative = not several and (c.poly.leading_coefficient() if isinstance(c, Polynomial) else c) < 0
            size = -c if negative else c
            factor = self.brackets(self.scalar(size)) if several else self.scalar(size)
            written = thing if thing and size == 1 else self.times.join(filter(None, (factor, thing)))
            pieces.append((" - " if negative else " + ") + written)
        return re.sub(r"^ (\+ |(-) )", r"\2", "".join(pieces)) or "0"

    def words(self, terms: Mapping[Word, Scalar]) -> str:
        return self.sum((c, self.word(word)) for word, c in terms.items())


class Watched(Notation):
    """Plain text, which records whether anything has been left out."""

    abridged = False

    def clipped(self, line: str) -> str:
        self.abridged |= (short := clipped(line)) != line
        return short

    def omission(self, remark: str) -> str:
        self.abridged = True
        return remark


class Latex(Notation):
    """LaTeX for mathematics mode. Whatever a user has named stays text."""

    times = r"\,"
    dot = r" \cdot "
    raises = True
    dots = r"\dots"
    arrow = r" \to "

    def name(self, name: object) -> str:
        if isinstance(name, Reciprocal):
            return self.scalar(Polynomial.variable(name))
        text = str(name)
        if parts := re.fullmatch(r"([^\W\d_])(?:_?([0-9]+)|_([a-zA-Z]))?", text):
            base, index = _COMMANDS.get(parts[1], parts[1]), parts[2] or parts[3]
            if index and (parts[3] or "_" not in text):  # x1 and x_1 are two names, and must look it.
                return f"{base}_{{{index}}}"
            if not index:
                return base
        return rf"\mathit{{{self.escaped(text)}}}"

    def escaped(self, text: str) -> str:
        return "".join(_ESCAPES.get(c, c) for c in text)

    def prose(self, text: str) -> str:
        return rf"\mathrm{{{self.escaped(text)}}}"

    def derivative(self, letter: str, operand: str) -> str:
        return rf"\delta_{{{self.name(letter)}}} {operand}"

    def right_derivative(self, letter: str, operand: str) -> str:
        return rf"\delta^{{\mathrm{{R}}}}_{{{self.name(letter)}}} {operand}"

    def quoted(self, letters: str) -> str:
        return rf"\mathsf{{{self.escaped(letters)}}}" if letters.strip() else r"\varepsilon"

    def clipped(self, line: str) -> str:
        """LaTeX cannot be cut just anywhere."""
        return line if len(line) < 2000 else self.prose("(too long to display)")

    def number(self, value: fmpq) -> str:
        sign = "-" if value < 0 else ""
        return str(value) if value.q == 1 else rf"{sign}\frac{{{abs(value.p)}}}{{{value.q}}}"

    def power(self, base: str, exponent: int | str) -> str:
        return f"{base}^{{{exponent}}}"

    def _over(self, top: Polynomial, factors: Sequence[str]) -> str:
        return rf"\frac{{{self.polynomial(top.terms())}}}{{{self.times.join(factors)}}}"

    def brackets(self, inside: str) -> str:
        return rf"\left({inside}\right)"

    def word(self, word: Word) -> str:
        return r"\,".join(map(self.name, word)) or r"\varepsilon"

    def lines(self, rows: Iterable[str]) -> str:
        return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"


TEXT, LATEX = Notation(), Latex()


class Typeset:
    """An object that exports LaTeX, and so displays itself in a notebook."""

    __slots__ = ()

    def latex(self) -> str:
        """LaTeX for mathematics mode, without the dollar signs."""
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"


class Lined(Typeset):
    """An object whose text and LaTeX are its lines."""

    __slots__ = ()

    def lines(self, notation: Notation) -> Iterable[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return shortened("\n".join(self.lines(TEXT)))

    def latex(self) -> str:
        return LATEX.lines(self.lines(LATEX))


def shortened(text: str, digits: int = 80) -> str:
    """The text with the middle of each long number left out, visibly."""
    return re.sub(
        rf"[0-9]{{{digits + 1},}}", lambda n: f"{n[0][:20]}...({len(n[0]):,} digits)...{n[0][-20:]}", text
    )


def clipped(text: str, length: int = 160) -> str:
    text = shortened(text)
    return text if len(text) <= length else f"{text[:length]} ... ({len(text) - length:,} more characters)"
