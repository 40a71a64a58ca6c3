"""Terms in Lean's notation."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

from attrs import field, frozen
from flint import fmpz

from bisim.lean import fragment
from bisim.lean.fragment import AffineIndex, affine, natural, parameter_name, parameters_in
from bisim.lean.functions import DefinedFunction
from bisim.lean.products import Multiplication, multiplication_in
from coalg.terms import Operator, Sort, Symbol, Term, subterms, table

SUM, PRODUCT, SCALE, POWER, APPLICATION, ATOM = 65, 70, 73, 80, 1000, 1024  # How tightly they bind.
ANY_LETTER = ""  # It stands for the variable `a`, in a rule that is the same for all letters.


def digits(n: int) -> str:
    """The decimal digits of a number of any length. Python's `str` refuses a long one."""
    return str(fmpz(n))


def is_named(term: Term) -> bool:
    """Whether Lean can tell the type of the term from a name in it."""
    return any(
        isinstance(t.operator, Symbol) or t.operator is fragment.CAST or parameter_name(t)
        for t in subterms([term])
    )


@frozen
class LeanWriter:
    names: dict[Operator | str, str]  # For symbols, and for parameters.
    letters: Mapping[str, str]
    defined: Callable[[object], str]  # The name of a product, unit or function at the top of the file.
    field_name: str = "K"
    product: Multiplication | None = None  # The one that is written *.
    hidden: Collection[str] = ()  # The user's names, which hide those of the file.
    _variables: dict[tuple[str, Sort], Symbol] = field(factory=dict)

    def variable(self, label: str, sort: Sort = Sort.SERIES) -> Term:
        """A variable that the proof itself binds."""
        symbol = self._variables.setdefault((label, sort), Symbol(label, sort=sort))
        self.names[symbol] = label
        return symbol.of()

    def own(self, name: str) -> str:
        return f"_root_.{name}" if name in self.hidden else name

    @property
    def series_type(self) -> str:
        return f"{self.own('Series')} {self.field_name}"

    @property
    def over_field(self) -> str:
        """The argument that tells a lemma of the library which field it is about."""
        return f"(K := {self.field_name})"

    def type_of(self, sort: Sort) -> str:
        return {Sort.SERIES: self.series_type, Sort.NUMBER: self.field_name, Sort.INDEX: "Nat"}[sort]

    def binder(self, x: Term) -> str:
        return f"({self(x)} : {self.type_of(x.sort)})"

    def letter(self, letter: str) -> str:
        return "a" if letter == ANY_LETTER else f".{self.letters[letter]}"

    def word(self, letters: Collection[str]) -> str:
        return f"[{', '.join(map(self.letter, letters))}]"

    def constant(self, thing: object, parameters: Collection[str], level: int = APPLICATION) -> str:
        text = " ".join((self.own(self.defined(thing)), *(self.names[p] for p in parameters)))
        return f"({text})" if parameters and level > APPLICATION else text

    def multiplication(self, m: Multiplication, level: int = ATOM) -> str:
        return self.constant(m, m.parameters, level)

    def typed(self, term: Term, level: int = 0) -> str:
        """The text, with its type unless a name shows that. Lean would take 1 = 1 to be about `Nat`."""
        if term.sort is Sort.INDEX or is_named(term):
            return self(term, level)
        return f"({self(term)} : {self.type_of(term.sort)})"

    def call(self, lemma: str, *arguments: Term | str) -> str:
        """A lemma applied to terms, and to arguments that are Lean text already."""
        texts = (t if isinstance(t, str) else self.typed(t, ATOM) for t in arguments)
        return f"({' '.join((lemma, *texts))})"

    def __call__(self, term: Term, level: int = 0) -> str:
        text, binding = self._written(term)
        return text if binding >= level else f"({text})"

    def _applied(self, head: str, *arguments: Term) -> tuple[str, int]:
        text = " ".join((head, *(self(t, ATOM) for t in arguments)))
        return text, APPLICATION if " " in head or arguments else ATOM

    def _written(self, term: Term) -> tuple[str, int]:
        """The text of the term, and how tightly that binds."""
        operands = term.operands
        if (m := multiplication_in(term, tuple(self.letters))) and m != self.product:
            if term.operator is table.PRODUCT:
                return self._applied(self.multiplication(m, APPLICATION), *operands)
            return self._applied(f"{self.own('power')} {self.multiplication(m)}", *operands)
        match term:
            case Term(Symbol() as symbol, ()):
                return self.names[symbol], ATOM
            case Term(Symbol() as symbol):
                return self._applied(self.names[symbol], *operands)
            case Term(DefinedFunction() as function):
                return self._applied(self.constant(function, ()), *operands)
            case Term(table.NUMBER, _, (value,)):
                return self.names[name] if (name := parameter_name(term)) else str(value), ATOM
            case Term(fragment.OPAQUE, (f,)):
                return self._written(f)
            case Term(table.ZERO):
                return "0", ATOM
            case Term(table.SUM, (first, *others), (negated, *signs)):
                text = "-" + self(first, POWER) if negated else self(first, SUM)
                for minus, t in zip(signs, others, strict=True):
                    text += f" {'-' if minus else '+'} {self(t, SUM + 1)}"
                return text, SUM
            case Term(table.TIMES | table.PRODUCT, (first, second)):
                return f"{self(first, PRODUCT)} * {self(second, PRODUCT + 1)}", PRODUCT
            case Term(fragment.OVER, (c,), (divisor,)):
                return f"{self(c, PRODUCT)} / {digits(divisor)}", PRODUCT
            case Term(table.SCALE, (c, f)) if self.product and natural(c) and f == self.product.unit:
                return self._written(c)  # The notation defines a numeral to be that multiple of the unit.
            case Term(table.SCALE, (c, f)):
                return f"{self(c, SCALE + 1)} • {self(f, SCALE)}", SCALE
            case Term(table.RAISED | table.POWER, (c, exponent)):
                return f"{self.typed(c, APPLICATION)} ^ {self(exponent, ATOM)}", POWER
            case Term(table.RECIPROCAL, (c,)):
                return f"{self.typed(c, ATOM)}⁻¹", APPLICATION
            case Term(table.OUTPUT, (Term(table.SUM | table.PRODUCT | table.POWER) as f,)):
                return f"({self(f)} : {self.series_type}) []", APPLICATION
            case Term(table.OUTPUT, (f,)):
                return f"{self.typed(f, APPLICATION)} []", APPLICATION
            case Term(table.DERIVATIVE, (f,), (letter, 1)):
                return self._applied(f"{self.own('δ')} {self.letter(letter)}", f)
            case Term(table.RIGHT_DERIVATIVE, (f,), (letter,)):
                return self._applied(f"{self.own('ρ')} {self.letter(letter)}", f)
            case Term(table.WORD, _, (letters,)):
                return self._applied(f"{self.own('word')} {self.word(letters)}")
            case Term(fragment.GEOMETRIC):
                return self._applied(self.constant(term, parameters_in(term)))
        return self._of_sequences(term)

    def _of_sequences(self, term: Term) -> tuple[str, int]:
        match term:
            case Term(fragment.NATURAL, _, (AffineIndex(None, _, offset),)):
                return digits(offset), ATOM
            case Term(fragment.NATURAL, _, (AffineIndex(Operator() as n, factor, offset),)):
                text = self.names[n] if factor == 1 else f"{factor} * {self.names[n]}"
                if offset:
                    text += f" {'-' if offset < 0 else '+'} {abs(offset)}"
                return text, SUM if " " in text else ATOM
            case Term(fragment.CAST, (n,)):
                index, binding = self._written(n)
                plain = binding == ATOM and affine(n).factor
                return f"({index if plain else f'({index} : Nat)'} : {self.field_name})", ATOM
            case Term(table.FACTORIAL, (n,)):
                return self._applied(self.own("factorial"), n)
            case Term(fragment.FOLD, (low, high, body), (kind, k)):
                head, _ = self._applied(self.own(kind), low, high)
                return f"{head} (fun {self.names[k]} : Nat => {self(body)})", APPLICATION
        raise AssertionError(term.operator)
