"""Terms in Lean's notation."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

from attrs import field, frozen
from flint import fmpz

from bisim.lean.products import Multiplication, parameters_in
from bisim.lean.terms import Op, Term

SUM, PRODUCT, SCALE, POWER, APPLICATION, ATOM = 65, 70, 73, 80, 1000, 1024  # How tightly they bind.


def digits(n: int) -> str:
    """Python refuses to print a long int."""
    return str(fmpz(n))


def is_named(term: Term) -> bool:
    return any(t.op in (Op.NAME, Op.APPLY, Op.CAST) for t in term.walk())


@frozen
class Writer:
    names: dict[Any, str]
    letters: Mapping[str, str]
    defined: Callable[[object], str]  # The name of a product, unit or function at the top of the file.
    field_name: str = "K"
    product: Multiplication | None = None  # The one that is written *.
    hidden: Collection[str] = field(factory=frozenset)  # The user's names, which hide those of the file.

    def own(self, name: str) -> str:
        return f"_root_.{name}" if name in self.hidden else name

    @property
    def series_type(self) -> str:
        return f"{self.own('Series')} {self.field_name}"

    def letter(self, letter: str) -> str:
        return f".{self.letters[letter]}"

    def word(self, letters: Collection[str]) -> str:
        return f"[{', '.join(map(self.letter, letters))}]"

    def constant(self, thing: object, parameters: Collection[str], level: int = APPLICATION) -> str:
        text = " ".join((self.own(self.defined(thing)), *(self.names[p] for p in parameters)))
        return f"({text})" if parameters and level > APPLICATION else text

    def multiplication(self, m: Multiplication, level: int = ATOM) -> str:
        return self.constant(m, m.parameters, level)

    def typed(self, term: Term, level: int = 0) -> str:
        """With its type, if no name in it shows that. Lean would take 1 = 1 to be about natural numbers."""
        if is_named(term):
            return self(term, level)
        return f"({self(term)} : {self.field_name if term.scalar else self.series_type})"

    def __call__(self, term: Term, level: int = 0) -> str:
        text, binding = self.written(term)
        return text if binding >= level else f"({text})"

    def applied(self, head: str, *arguments: Term) -> tuple[str, int]:
        return " ".join(
            (head, *(self(t, ATOM) for t in arguments))
        ), APPLICATION if " " in head or arguments else ATOM

    def written(self, term: Term) -> tuple[str, int]:
        detail, arguments = term.detail, term.arguments
        match term.op:
            case Op.NAME:
                return self.names[detail], ATOM
            case Op.NUMBER | Op.NUMERAL:
                if term.op is Op.NUMERAL and not self.product:
                    return f"{digits(detail)} • {self(arguments[0], SCALE)}", SCALE
                return digits(detail), ATOM
            case Op.OPAQUE:
                return self.written(arguments[0])
            case Op.ZERO:
                return "0", ATOM
            case Op.SUM:
                first = "-" + self(arguments[0], POWER) if detail[0] else self(arguments[0], SUM)
                rest = (
                    f" {'+-'[s]} {self(t, SUM + 1)}" for s, t in zip(detail[1:], arguments[1:], strict=True)
                )
                return first + "".join(rest), SUM
            case Op.PRODUCT if detail != self.product:
                return self.applied(self.multiplication(detail, APPLICATION), *arguments)
            case Op.TIMES | Op.PRODUCT:
                return f"{self(arguments[0], PRODUCT)} * {self(arguments[1], PRODUCT + 1)}", PRODUCT
            case Op.OVER:
                return f"{self(arguments[0], PRODUCT)} / {digits(detail)}", PRODUCT
            case Op.SCALE:
                return f"{self(arguments[0], SCALE + 1)} • {self(arguments[1], SCALE)}", SCALE
            case Op.POWER if detail[0] != self.product:
                head = f"{self.own('power')} {self.multiplication(detail[0])}"
                return f"{head} {self(arguments[0], ATOM)} {detail[1]}", APPLICATION
            case Op.POWER | Op.RAISED:
                exponent = detail if term.op is Op.RAISED else detail[1]
                return f"{self.typed(arguments[0], APPLICATION)} ^ {exponent}", POWER
            case Op.RECIPROCAL:
                return f"{self.typed(arguments[0], ATOM)}⁻¹", APPLICATION
            case Op.OUTPUT if arguments[0].op in (Op.SUM, Op.PRODUCT, Op.POWER):
                return f"({self(arguments[0])} : {self.series_type}) []", APPLICATION
            case Op.OUTPUT:
                return f"{self.typed(arguments[0], APPLICATION)} []", APPLICATION
            case Op.LEFT | Op.RIGHT:
                return self.applied(
                    f"{self.own('δ' if term.op is Op.LEFT else 'ρ')} {self.letter(detail)}", *arguments
                )
            case Op.WORD:
                return self.applied(f"{self.own('word')} {self.word(detail)}")
            case Op.UNIT:
                return self.applied(self.constant(term, parameters_in(*detail)))
            case Op.FUNCTION:
                return self.applied(self.constant(detail, ()), *arguments)
            case Op.APPLY:
                return self.applied(self.names[detail], *arguments)
        return self._of_sequences(term)

    def _of_sequences(self, term: Term) -> tuple[str, int]:
        detail, arguments = term.detail, term.arguments
        match term.op:
            case Op.INDEX if not detail.factor:
                return digits(detail.offset), ATOM
            case Op.INDEX:
                text = f"{detail.factor} * " * (detail.factor != 1) + self.names[detail.variable]
                text += f" {'+-'[detail.offset < 0]} {abs(detail.offset)}" * bool(detail.offset)
                return text, SUM if " " in text else ATOM
            case Op.CAST:
                index, binding = self.written(arguments[0])
                plain = binding == ATOM and arguments[0].detail.factor
                return f"({index if plain else f'({index} : Nat)'} : {self.field_name})", ATOM
            case Op.EXPONENTIAL:
                return f"{self.typed(arguments[0], APPLICATION)} ^ {self(arguments[1], ATOM)}", POWER
            case Op.FACTORIAL:
                return self.applied(self.own("factorial"), *arguments)
            case Op.FOLD:
                head, _ = self.applied(self.own(detail[0]), *arguments[:2])
                return f"{head} (fun {self.names[detail[1]]} : Nat => {self(arguments[2])})", APPLICATION
        raise AssertionError(term.op)
