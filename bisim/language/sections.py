"""A file has one kind of series, or else sequences beside power series. Each kind is read by itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from bisim.equations import DifferentialEquations, Recurrences
from bisim.equations.definitions import Definitions
from bisim.language.signature import Signature
from bisim.language.statements import Check, Definition, FindWhere, Question
from bisim.reading.declarations import as_derivative, is_point, names_in_trees
from bisim.reading.equation import Equation
from bisim.reading.reading import Reading
from bisim.reading.setting import Mode
from coalg.errors import InputError
from coalg.expressions.tree import Call, Derivative, Name, Node, Output
from products import Automaton


class Section:
    """The definitions of one kind of series, solved."""

    system: Recurrences | DifferentialEquations | None = None

    def __init__(
        self,
        file: Signature,
        mode: Mode,
        statements: Sequence[Definition],
        power_series: Section | None = None,
    ) -> None:
        equations, lets = [s.equation for s in statements if s.name is None], _lets(statements)
        letters, parameters, domain = file.alphabets[mode].letters, file.parameters, file.domain
        if mode is Mode.VARIABLES:
            self.system = DifferentialEquations(letters, equations, parameters, lets=lets, domain=domain)
        elif mode is Mode.SEQUENCES:
            beside = power_series.system if power_series else None
            self.system = Recurrences(letters, equations, parameters, lets=lets, domain=domain, beside=beside)
        self.reading = self.system.reading if self.system else Reading(file.setting(), equations, lets)
        self.setting, self.alphabet = self.reading.setting, self.reading.setting.alphabet
        self.definitions = (
            self.system.operations if self.system else Definitions(self.reading, self.reading.equalities)
        )
        self.automaton: Automaton = (self.system or self.definitions).automaton


def _lets(statements: Iterable[Definition]) -> dict[str, Equation]:
    lets: dict[str, Equation] = {}
    for statement in statements:
        with statement.equation.place():
            if statement.name in lets:
                raise InputError(f"{statement.name} has been defined already")
        if statement.name:
            lets[statement.name] = statement.equation
    return lets


class Sections:
    """In a file with both lines, a name is a sequence or a power series by the lines that define it.

    A recurrence holds an index, and a differential equation a variable or a derivative. A let or an operation
    that holds nothing of either kind belongs to both.
    """

    def __init__(self, file: Signature, statements: Sequence[Definition]) -> None:
        self._kinds = {letter: mode for mode, alphabet in file.alphabets.items() for letter in alphabet}
        self._letters = set(self._kinds)
        if len(file.alphabets) == 1:
            self.by_mode = {mode: Section(file, mode, statements) for mode in file.alphabets}
            return
        for derivatives_count in (False, True):
            while self._sort_names(statements, derivatives_count):
                pass
        self._sort_unknowns([s for s in statements if s.name is None])
        while self._sort_names(statements, derivatives_count=True):
            pass
        kinds = {statement: self._kind_of(statement) for statement in statements}
        own = {mode: [s for s in statements if kinds[s] in (mode, None)] for mode in file.alphabets}
        power_series = Section(file, Mode.VARIABLES, own[Mode.VARIABLES])
        sequences = Section(file, Mode.SEQUENCES, own[Mode.SEQUENCES], power_series)
        self.by_mode = {Mode.SEQUENCES: sequences, Mode.VARIABLES: power_series}

    def _sort_names(self, statements: Sequence[Definition], derivatives_count: bool) -> bool:
        """Whether any more names got their kind."""
        before = len(self._kinds)
        for statement in statements:
            kind, (subject, derived) = self._kind_of(statement), _subject(statement.equation.left)
            if not kind and derivatives_count and derived and isinstance(subject, Name):
                kind = Mode.VARIABLES
            if kind and isinstance(subject, Name | Call):
                self._kinds.setdefault(subject.name, kind)
        return len(self._kinds) > before

    def _sort_unknowns(self, statements: Sequence[Definition]) -> None:
        """Give a kind to each series with an initial value, whose equation may not begin with its name.

        That equation is a recurrence only if it holds an index or a sequence, as (n + 1)*a(n+1) = a(n) does.
        """
        subjects = {statement: _subject(statement.equation.left)[0] for statement in statements}
        unknowns = {s.name for s in subjects.values() if isinstance(s, Call) and is_point(s)}
        unsolved = [statement for statement, subject in subjects.items() if not isinstance(subject, Call)]
        for statement in sorted(unsolved, key=lambda s: self._kind_of(s) is Mode.SEQUENCES):
            kind = self._kind_of(statement) or Mode.VARIABLES
            for node in _outside_coefficients([statement.equation.left, statement.equation.right]):
                if node.name in unknowns:
                    self._kinds.setdefault(node.name, kind)
        self._kinds = dict.fromkeys(unknowns, Mode.VARIABLES) | self._kinds

    def _kind_of(self, statement: Definition) -> Mode | None:
        equation = statement.equation
        subject, _ = _subject(equation.left)
        heading = subject.children if isinstance(subject, Call) else ()
        arguments = [child.name for child in heading if isinstance(child, Name)]
        with equation.place():
            return self._kind_in([equation.left, equation.right], set(arguments) - self._letters)

    def _kind_in(self, trees: Sequence[Node], bound: Iterable[str]) -> Mode | None:
        names = self._kinds.keys() - set(bound)
        found = {self._kinds[node.name]: node for node in _outside_coefficients(trees) if node.name in names}
        if len(found) > 1:
            sequence, power_series = found[Mode.SEQUENCES], found[Mode.VARIABLES]
            raise InputError(
                f"{sequence.name} belongs to the sequences and {power_series.name} to the power series; "
                "they meet only in coefficient(E, n)",
                power_series.offset,
            )
        return next(iter(found), None)

    def of(self, question: Question) -> Section:
        if len(self.by_mode) == 1:
            return next(iter(self.by_mode.values()))
        variables = question.variables if isinstance(question, Check) else {}
        if kind := self._kind_in(question.trees, variables):
            return self.by_mode[kind]
        if question.trees and not variables and any(map(_is_coefficient, names_in_trees(question.trees))):
            return self.by_mode[Mode.SEQUENCES]
        several = [section for section in self.by_mode.values() if len(section.alphabet) > 1]
        if isinstance(question, Check | FindWhere) and question.kind == "solvable" and len(several) < 2:
            return several[0] if several else self.by_mode[Mode.SEQUENCES]
        raise InputError(
            "this could be about the sequences or about the power series; name one of them in it"
        )


def _subject(left: Node) -> tuple[Node, bool]:
    """What a left side begins with, and whether it is under a derivative."""
    derived = False
    while isinstance(left := as_derivative(left, ()), Derivative | Output):
        derived, (left,) = derived or isinstance(left, Derivative), left.children
    return left, derived


def _is_coefficient(node: Node) -> bool:
    return isinstance(node, Call) and node.name.lower() == "coefficient" and len(node.children) > 1


def _outside_coefficients(trees: Sequence[Node]) -> Iterator[Name | Call]:
    stack = list(trees)[::-1]
    while stack:
        if isinstance(node := stack.pop(), Name | Call):
            yield node
        stack += reversed(node.children[1:] if _is_coefficient(node) else node.children)
