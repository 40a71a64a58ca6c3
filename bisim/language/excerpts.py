"""The lines of a problem file, as a certificate quotes them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from bisim.certificates.writer import Excerpt, SourceLine
from bisim.language.problem import Problem
from bisim.language.statements import Asking, Check, Definition, FileStatement
from bisim.reading.declarations import names_in_trees
from bisim.reading.reading import subject_of
from coalg.expressions.tree import Call, Node


class Excerpts:
    def __init__(self, problem: Problem) -> None:
        readings = [section.reading for section in problem.sections]
        self._defined = frozenset(name for reading in readings for name in (*reading.defined, *reading.lets))
        self._subjects = {e.written: subject_of(e) for reading in readings for e in reading.equalities}
        self._lines = tuple(self._line(s) for s in problem.statements if not isinstance(s, Asking))
        self._checks = {s: self._check(s) for s in problem.questions if isinstance(s, Check)}

    def of(self, check: Check, earlier: Iterable[Check]) -> Excerpt:
        return Excerpt(self._lines, tuple(map(self._checks.__getitem__, earlier)), self._checks[check])

    def _names_in(self, trees: Sequence[Node]) -> frozenset[str]:
        return self._defined.intersection(node.name for node in names_in_trees(trees))

    def _line(self, statement: FileStatement) -> SourceLine:
        text = " ".join(statement.text.split())
        if not isinstance(statement, Definition):
            return SourceLine(text)
        equation, subject = statement.equation, self._subjects.get(statement.equation)
        names = self._names_in([equation.left, equation.right])
        if (name := subject.name if subject else statement.name) is None:
            return SourceLine(text, names, names)  # It has to be solved for one of its names.
        if (subject and subject.arity) or (statement.name and isinstance(equation.left, Call)):
            names -= self._names_in([equation.left])  # These are its arguments.
        return SourceLine(text, frozenset([name]), names)

    def _check(self, check: Check) -> SourceLine:
        """A claim may have been proved although the file denies it."""
        text = check.text if check.expected else re.sub(r"(?i)\bnot\b", " ", check.text, count=1)
        uses = self._defined if check.kind == "solvable" else self._names_in(check.trees)
        return SourceLine(" ".join(text.split()), uses=uses.difference(check.variables))
