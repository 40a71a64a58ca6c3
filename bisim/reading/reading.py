"""Equations and lets with their names resolved, and the meanings that solving them gives to those names."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from bisim.kernel.indices import free_indices
from bisim.reading.declarations import Declarations
from bisim.reading.elaborator import Elaborator
from bisim.reading.equation import Equality, Equation
from bisim.reading.interpreter import Interpreter, Meanings
from bisim.reading.numbers import within_size_limits
from bisim.reading.scope import NameScope
from bisim.reading.setting import Mode, Setting
from bisim.reading.symbols import Defined, defined_in, is_formula, peeled, unwrapped
from coalg.errors import located
from coalg.expressions import tree_of
from coalg.terms import Operator, Symbol, Term, folded, subterms, table
from products import shuffle, variable


class Reading:
    """Where sequences and power series share a file, each kind has a reading of its own."""

    def __init__(
        self,
        setting: Setting,
        equations: Sequence[Equation] = (),
        lets: Mapping[str, Equation] | None = None,
        of_power_series: Reading | None = None,
    ) -> None:
        self.setting, self.equations, self.lets = setting, equations, lets or {}
        declarations = Declarations(setting, equations, self.lets)
        self.defined = declarations.defined
        self.of_power_series = others = of_power_series
        self.elaborator: Elaborator = Elaborator(
            setting, self.defined, self.lets, others.elaborator if others else None
        )
        self.meanings: Meanings = Meanings(setting, others.meanings if others else None)
        for x in setting.coordinates if setting.mode is Mode.VARIABLES else ():
            self.meanings.series[x] = variable(shuffle, setting.alphabet, x.name).plain
        self.equalities = [self.equality(e, declarations.arguments.get(e, {})) for e in equations]

    def equality(self, equation: Equation, bound: Mapping[str, Symbol]) -> Equality:
        scope = NameScope.of(
            equation, self.setting.point, {name: symbol.of() for name, symbol in bound.items()}
        )
        left, right = (self.elaborator.term(side, scope) for side in (equation.left, equation.right))
        return Equality(left, right, equation)

    def term(self, expression: object, symbolic: bool = False) -> Term:
        """Of text, a number or a SymPy expression."""
        text = expression if isinstance(expression, str) else None
        with located(text):
            return self.elaborator.term(
                tree_of(expression), NameScope(text, None, self.setting.point, symbolic)
            )

    def interpreter(self, by_definitions: bool = False) -> Interpreter:
        return Interpreter(self.meanings, self.setting.domain, by_definitions)

    def rehearse(self, terms: Iterable[Term]) -> None:
        """Find the faults that show in numbers and formulas, without computing any series."""
        interpreter, indices = self.interpreter().exact, frozenset(self.setting.coordinates)

        done: set[Term] = set()

        def whole(term: Term) -> bool | None:
            done.add(term)
            if term.operator is table.LET:
                self.rehearse(term.details[1])  # It may have ignored an argument.
                return None
            if term.is_series and term.operator is not table.CONSTANT:
                return None
            inner = term.operands[0] if term.is_series else term
            if not is_formula(inner) or not free_indices(inner) <= indices:
                return None
            if any(part.operator is table.COEFFICIENT for part in subterms([inner])):
                return None
            with within_size_limits(term):
                if self.setting.mode is Mode.SEQUENCES:
                    interpreter.formulas(inner)
                elif not any(part.is_series for part in subterms([inner])):
                    (interpreter.series if term.is_series else interpreter.value)(term)
            return True

        for term in terms:
            folded(term, lambda *_: True, lambda part: part in done or whole(part))

    def needed_by(self, terms: Iterable[Term]) -> list[Equality]:
        """The equations that define the symbols in the terms, and the symbols in those equations."""
        by_subject: dict[Operator, list[Equality]] = {}
        for equality in self.equalities:
            subject = subject_of(equality)
            for symbol in [subject] if subject else defined_in([equality.left, equality.right]):
                by_subject.setdefault(symbol, []).append(equality)
        found: dict[Equality, None] = {}
        symbols = defined_in(terms)
        for symbol in symbols:
            for equality in by_subject.pop(symbol, ()):
                if equality not in found:
                    found[equality] = None
                    symbols += defined_in([equality.left, equality.right])
        return [equality for equality in self.equalities if equality in found]


def subject_of(equality: Equality) -> Defined | None:
    """What its left side is an output, a derivative or a term of.

    Other equations have to be solved for that.
    """
    left = unwrapped(equality.left)
    if left.operator in (table.OUTPUT, table.AT):
        left = left.operands[0]
    subject, _ = peeled(left)
    return subject.operator if isinstance(subject.operator, Defined) else None
