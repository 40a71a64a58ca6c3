"""Pieces of a formula, and the brackets that they need when they are put together."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from flint import fmpq

from coalg.display import Notation
from coalg.scalars import Scalar
from coalg.terms import Symbol


class Binding(IntEnum):
    """How tightly a piece holds together, from the loosest."""

    SUM = auto()
    NEGATIVE = auto()  # A minus sign, and after it a piece that binds more tightly.
    SCALED = auto()  # A chain with a number or a divisor in it. A file moves those within their chain.
    PRODUCT = auto()
    FACTOR = auto()  # A power, or a derivative by a letter.
    NUMBER = auto()
    CALL = auto()
    NAME = auto()  # Of a series, so that arguments may follow it.


class Printed(NamedTuple):
    """`free` has the indices and the bound symbols that it depends on."""

    text: str
    binding: Binding
    free: frozenset[Symbol] = frozenset()


class Layout:
    def __init__(self, notation: Notation) -> None:
        self.notation = notation

    def operand(self, piece: Printed, least: Binding) -> str:
        return piece.text if piece.binding >= least else self.notation.brackets(piece.text)

    def scalar(self, value: Scalar) -> Printed:
        text = self.notation.scalar(value)
        if isinstance(value, fmpq):
            leading, binding = value, Binding.NUMBER if value.q == 1 else Binding.SCALED
        elif len(value.poly) != 1:
            return Printed(text, Binding.SUM)
        else:
            leading, names = value.poly.leading_coefficient(), value.used()
            plain = len(names) == 1 and isinstance(names[0], str) and value == value.variable(names[0])
            binding = Binding.NUMBER if plain else Binding.SCALED
            if not all(isinstance(name, str) for name in names):  # It has divisors.
                return Printed(text, Binding.SUM)
        return Printed(text, Binding.NEGATIVE if leading < 0 else binding)

    def sum(self, pieces: Sequence[Printed], negated: Sequence[bool]) -> Printed:
        if len(pieces) == 1 and not negated[0]:
            return pieces[0]
        parts = []
        for piece, minus in zip(pieces, negated, strict=True):
            if minus:
                parts += ["-", self.operand(piece, Binding.SCALED)]
            elif piece.binding is Binding.NEGATIVE:
                parts += ["-", piece.text.removeprefix("-")]
            else:
                parts += ["+", self.operand(piece, Binding.SCALED)]
        text = parts[0].strip("+") + " ".join(parts[1:])
        return Printed(text, Binding.SUM if len(pieces) > 1 else Binding.NEGATIVE)

    def scaled(self, factor: Printed, rest: str) -> Printed:
        """The rest begins with its operator."""
        binding = Binding.NEGATIVE if factor.binding is Binding.NEGATIVE else Binding.SCALED
        return Printed(self.operand(factor, Binding.NEGATIVE) + rest, binding)

    def power(self, base: Printed, exponent: Printed) -> Printed:
        above = exponent.text if self.notation.raises else self.operand(exponent, Binding.NUMBER)
        return Printed(self.notation.power(self.operand(base, Binding.NUMBER), above), Binding.FACTOR)

    def call(self, head: str, *arguments: Printed | str) -> Printed:
        texts = (piece if isinstance(piece, str) else piece.text for piece in arguments)
        return Printed(head + self.notation.brackets(", ".join(texts)), Binding.CALL)
