"""A problem file, read and checked. No series is computed until a question is asked."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any

from attrs import evolve
from flint import fmpq

from bisim.claims.claim import Claim
from bisim.decisions import generators_of
from bisim.equations import DifferentialEquations, Recurrences
from bisim.equations.claim_reader import ClaimReader
from bisim.equations.equation import Equation, lets_needed
from bisim.equations.steps import MAX_INDEX
from bisim.equations.system import Equations
from bisim.language.abbreviations import Abbreviations
from bisim.language.claims import LazyReader, law, sides
from bisim.language.definitions import Definitions
from bisim.language.generators import Header
from bisim.language.statements import (
    Check,
    Definition,
    FindIdentities,
    FindRecurrence,
    FindWhere,
    Question,
    Show,
)
from bisim.language.syntax import statements
from bisim.language.trees import Bound, names_of
from coalg.alphabet import Word
from coalg.errors import InputError, LimitReached, unknown
from coalg.expressions.tree import Call, Name, Node, Quoted
from coalg.runtime.limits import TIMEOUT, refused_after, seconds_in
from coalg.series import Series, as_series, paired
from products import Automaton
from products.automata.automaton import PolynomialReader
from products.expressions import FUNCTIONS, SeriesReader
from products.lawfulness.report import structures_for_automata

MIN_READING_SECONDS = 5  # A short limit for statements is no reason to refuse an ordinary file.


def reading_limit(timeout: float | None) -> tuple[float, str]:
    """The seconds for reading a file, and the cause of a refusal after them."""
    seconds = max(seconds_in(timeout), MIN_READING_SECONDS)
    return seconds, f"reading the file takes longer than the time limit of {seconds:g} s"


class Problem(Header):
    automaton: Automaton

    def __init__(self, text: str, timeout: float | None = TIMEOUT) -> None:
        self.system: Equations[Any] | None = None
        self._defined: Definitions | None = None
        try:
            with refused_after(*reading_limit(timeout)):
                written = list(statements(text))
                super().__init__(written)
                self.indices = self.alphabet.letters if self.mode != "alphabet" else ()
                self._abbreviations = Abbreviations(written, self.indices, self.parameters, self.mode)
                self.statements = list(self._abbreviations.statements(written))
                self.questions: list[Question] = [s for s in self.statements if isinstance(s, Question)]
                self._definitions = [s for s in self.statements if isinstance(s, Definition)]
                self._read_lets()
                self._read_equations()
                self._rehearse()
        except LimitReached as error:
            raise InputError(str(error)) from None
        except RecursionError:
            raise InputError("the definitions nest too deeply") from None

    def _read_lets(self) -> None:
        self.lets: dict[str, Equation] = {}
        taken = {*self.parameters, *self.indices}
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
        if self.mode == "alphabet":
            self._defined = Definitions(self, equations, self.lets)
            self.automaton = self._defined.automaton
            return
        introduced = {e.left.name for e in equations if isinstance(e.left, Call)}
        for equation in equations:
            if isinstance(left := equation.left, Name) and left.name not in introduced:
                with equation.place():
                    raise InputError(f"to name an expression, write: let {left.name} = ...")
        kind = Recurrences if self.mode == "sequences" else DifferentialEquations
        self.system = kind(
            self.alphabet.letters, equations, self.parameters, lets=self.lets, domain=self.domain
        )
        self.automaton, self._product = self.system.automaton, self.system.automaton.product

    def reader(
        self, trees: Iterable[Node] | None = None, kind: type[SeriesReader] = SeriesReader
    ) -> SeriesReader:
        """A reader that knows the lets that the trees need. Without trees it rehearses, and knows all."""
        needed = names_of(trees or ())
        needed |= names_of(self.lets[name].right for name in lets_needed(needed, self.lets))
        if self._defined:
            reader = kind(self.alphabet, self.product, self._defined.series(needed), self.parameters)
            reader.operations = self._defined.operations
        else:
            assert self.system
            reader = self.system.series_reader(self.domain)
        reader.rehearsal = trees is None
        for name, equation in self.lets.items():
            if reader.rehearsal or name in needed:
                with equation.place():
                    reader.names[name] = reader.evaluate(equation.right)
        return reader

    def claim(self, check: Check) -> Claim:
        reader = self.reader(check.trees)
        if check.variables:
            modulus = self.domain.modulus if self.domain else None
            return evolve(law(reader, check, self._product, modulus), domain=self.domain)
        series = sides(reader, check.expressions, self._product)
        if isinstance(reader, ClaimReader) and check.kind == "equal":
            series = reader.where_all_exist(series, check.expressions)
        found = paired(*series) if check.kind == "equal" else tuple(map(as_series, series))
        found = found or tuple(generators_of(self.system or self.automaton))
        return Claim(check.kind, found, domain=self.domain, indices=self.indices)

    def lazy_claim(self, check: Check) -> Claim | None:
        """By the lazy definitions alone, for a second opinion on the claim as the file states it."""
        if self.system or check.variables or not check.expressions:
            return None
        try:
            reader = self.reader(check.expressions, LazyReader)
            return Claim(
                check.kind, tuple(sides(reader, check.expressions, self._product)), domain=self.domain
            )
        except InputError:  # An output may have to be known to be a number.
            return None

    def doubt(self, question: Question) -> str | None:
        """Why nothing can be proved in answer to the question, if it uses a definition that may be none."""
        defined = self._defined
        if not defined or not defined.doubtful:
            return None
        for name in sorted(defined.reached(question.trees) & defined.doubtful.keys()):
            line = defined.doubtful[name].line
            return f"the definition of {name}, on line {line}, is not shown to be productive"
        return None

    def _rehearse(self) -> None:
        """Find the faults of every statement before any is run."""
        reader = self.reader()
        for let in self._abbreviations.lets.values() if self._defined else ():
            with let.place():
                self._check_names(let.right, reader)
        for question in self.questions:
            with question.place():
                self._check_question(question, reader.names)
                variables = question.variables if isinstance(question, Check) else ()
                reader.names |= {Bound(name): Series.zero(self.alphabet) for name in variables}
                sides(reader, question.expressions, self._product)
                for tree in question.trees[len(question.expressions) :]:
                    reader.evaluate(tree)

    def _check_names(self, tree: Node, reader: SeriesReader) -> None:
        """Of a let with arguments. Its other faults depend on those, and show where it is used."""
        for node in tree.walk():
            if (
                isinstance(node, Name)
                and not isinstance(node.name, Bound)
                and node.name.lower() not in FUNCTIONS
            ):
                reader.evaluate(node)

    def _check_question(self, question: Question, names: Container[str]) -> None:
        if isinstance(question, Show):
            self.place_of(question)
        elif isinstance(question, FindIdentities):
            whole_number(question.degree)
            structures_for_automata(self.product(), self.alphabet)
        elif isinstance(question, FindRecurrence):
            self.alphabet.letter()
        elif question.kind == "laws":
            self.product()
        elif question.kind == "solvable" and self._defined and self._defined.others:
            name = next(iter(self._defined.others))
            raise InputError(
                f"solvable is about generators with polynomial derivatives, and {name} is not one"
            )
        if isinstance(question, Check) and question.variables and self.indices:
            raise InputError(
                "for all is about series, in a file over an alphabet; "
                f"here a claim is about all {', '.join(self.indices)} without it"
            )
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
