"""A problem file, read and checked. No series is computed until a question is asked."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import Any

from flint import fmpq

from bisim.equations import DifferentialEquations, Recurrences
from bisim.equations.equation import Equation, lets_needed
from bisim.equations.first_order import FirstOrder
from bisim.equations.system import MAX_INDEX, Equations
from bisim.language.signature import Signature
from bisim.language.statements import (
    Check,
    Definition,
    FindIdentities,
    FindWhere,
    Question,
    Show,
)
from bisim.language.syntax import statements
from coalg.alphabet import Word
from coalg.errors import InputError, LimitReached, unknown
from coalg.expressions.tree import Call, Name, Node, Quoted
from coalg.linear import rational
from coalg.polynomials import Polynomial
from coalg.runtime.limits import TIMEOUT, refused_after, seconds_in
from coalg.scalars import ZERO, Scalar
from coalg.series import Series
from products import Automaton, shuffle
from products.automata.automaton import PolynomialReader
from products.expressions import FUNCTIONS, SeriesReader
from products.lawfulness.report import structures_for_automata

MIN_READING_SECONDS = 5  # A short limit for statements is no reason to refuse an ordinary file.

_UNIT = "(unit)"


class Problem(Signature):
    automaton: Automaton

    def __init__(self, text: str, timeout: float | None = TIMEOUT) -> None:
        self.system: Equations[Any] | None = None
        seconds = max(seconds_in(timeout), MIN_READING_SECONDS)
        try:
            with refused_after(
                seconds, f"reading the file takes longer than the time limit of {seconds:g} s"
            ):
                self.statements = list(statements(text))
                self.questions: list[Question] = [s for s in self.statements if isinstance(s, Question)]
                self._definitions = [s for s in self.statements if isinstance(s, Definition)]
                super().__init__(self.statements)
                self._read_lets()
                self._read_equations()
                self._rehearse()
        except LimitReached as error:
            raise InputError(str(error)) from None
        except RecursionError:
            raise InputError("the definitions nest too deeply") from None

    def _read_lets(self) -> None:
        self.lets: dict[str, Equation] = {}
        taken = {*self.parameters, *(self.alphabet if self.mode != "alphabet" else ())}
        for statement in self._definitions:
            if name := statement.name:
                with statement.equation.place():
                    if name in self.lets or name in taken:
                        raise InputError(f"{name} has been defined already")
                self.lets[name] = statement.equation
        pending = dict(self.lets)
        for name, equation in self.lets.items():
            for node in equation.right.walk():
                if isinstance(node, Name | Call) and node.name in pending and node.name not in FUNCTIONS:
                    with equation.place():
                        later = f"further down, on line {pending[node.name].line}"
                        where = "in terms of itself" if node.name == name else later
                        raise InputError(f"{node.name} is defined {where}", node.offset)
            del pending[name]

    def _read_equations(self) -> None:
        equations = [s.equation for s in self._definitions if s.name is None]
        introduced = {e.left.name for e in equations if isinstance(e.left, Call)}
        for equation in equations:
            if isinstance(left := equation.left, Name) and left.name not in introduced:
                with equation.place():
                    raise InputError(f"to name an expression, write: let {left.name} = ...")
        if self.mode == "alphabet":
            self._generators = self._read_automaton(equations)
            return
        kind = Recurrences if self.mode == "sequences" else DifferentialEquations
        self.system = kind(self.alphabet.letters, equations, self.parameters, lets=self.lets)
        self.automaton, self._product = self.system.automaton, self.system.automaton.product

    def _read_automaton(self, equations: Sequence[Equation]) -> dict[str, Series]:
        reading = FirstOrder(self.alphabet, (), self.parameters, self.lets)
        lawful = self._product is not None and self._product.structures(self.alphabet)
        if not lawful:
            reading.before_multiplying = lambda: structures_for_automata(self.product(), self.alphabet)
        unital = self._product is not None and isinstance(self._product.unit_rates(self.alphabet), dict)
        reading.read_all(
            equations,
            lambda p: unital or not _constant(p, reading.unknowns) or self.product().unit(self.alphabet),
        )
        if lawful:
            self.automaton = Automaton(self.product(), reading.outputs, reading.derivatives, self.parameters)
            return {name: self.automaton[name] for name in reading.outputs}
        # Linear equations mean the same under every product, once the unit is a series like the others.
        outputs, derivatives, unit = dict(reading.outputs), reading.derivatives, Polynomial.variable(_UNIT)
        if any(_constant(p, outputs) for row in derivatives.values() for p in row.values()):
            rates: Any = self.product().unit_rates(self.alphabet)
            derivatives = {
                a: {n: p + (unit - 1) * _constant(p, outputs) for n, p in row.items()}
                | {_UNIT: unit * rates[a]}
                for a, row in derivatives.items()
            }
            outputs[_UNIT] = 1
        self.automaton = Automaton(shuffle, outputs, derivatives, self.parameters)
        return {name: self.automaton[name] for name in reading.outputs}

    def reader(self, trees: Iterable[Node] | None = None) -> SeriesReader:
        """A reader that knows the lets that the trees need. Without trees it rehearses, and knows all."""
        reader = (
            self.system.series_reader()
            if self.system
            else SeriesReader(self.alphabet, self.product, self._generators, self.parameters)
        )
        reader.rehearsal = trees is None
        needed = _names(trees or ())
        needed |= _names(self.lets[name].right for name in lets_needed(needed, self.lets))
        if not (self._product and self._product.structures(self.alphabet)):
            reader.names |= {name: rational(f) for name, f in reader.names.items() if name in needed}
        for name, equation in self.lets.items():
            if reader.rehearsal or name in needed:
                with equation.place():
                    reader.names[name] = reader.evaluate(equation.right)
        return reader

    def _rehearse(self) -> None:
        """Find the faults of every statement before any is run."""
        reader = self.reader()
        for question in self.questions:
            with question.place():
                for tree in question.expressions:
                    with question.place(tree.offset):
                        reader.series(reader.evaluate(tree))
                self._check_question(question, reader.names)

    def _check_question(self, question: Question, names: Container[str]) -> None:
        if isinstance(question, Show):
            self.place_of(question)
        elif isinstance(question, FindIdentities):
            whole_number(question.degree)
            structures_for_automata(self.product(), self.alphabet)
        elif question.kind == "laws":
            self.product()
        if isinstance(question, Check) and question.doubtful and ("not" in names or "not" in self.parameters):
            raise InputError(
                "not is also a name here: write (not) for that, or not (...) to negate the claim",
                question.doubtful,
            )
        for name, offset in question.parameters.items() if isinstance(question, FindWhere) else ():
            if name not in self.parameters:
                raise unknown("parameter", name, self.parameters, offset)

    def place_of(self, show: Show) -> int | Word | list[int]:
        """A length, a word, or an index for each letter."""
        if show.up_to:
            return whole_number(show.up_to)
        with show.place(show.at[0].offset):
            match show.at:
                case [Quoted(text=text)]:
                    return self.alphabet.word(text)
                case [Name(name="ε")]:
                    return ()
            if len(show.at) != len(self.alphabet) or (self.mode == "alphabet" and len(show.at) > 1):
                wanted = (
                    "a word in quotes"
                    if self.mode == "alphabet"
                    else f"a number for each of {', '.join(self.alphabet)}"
                )
                raise InputError(f"after at comes {wanted}")
        return [whole_number(tree) for tree in show.at]


def whole_number(tree: Node) -> int:
    value = PolynomialReader({}, ()).evaluate(tree)
    if not isinstance(value, fmpq) or value.q != 1 or not 0 <= value <= MAX_INDEX:
        raise InputError(f"expected a whole number from 0 to the limit of {MAX_INDEX:,}", tree.offset)
    return int(value.p)


def _names(trees: Iterable[Node]) -> set[str]:
    return {node.name for tree in trees for node in tree.walk() if isinstance(node, Name | Call)}


def _constant(p: Polynomial, generators: Container[str]) -> Scalar:
    """The part without generators."""
    return p.substitute({v: ZERO for v in p.used() if v in generators}).simplest()
