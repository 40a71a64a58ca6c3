"""The equalities that a file has proved so far."""

from __future__ import annotations

from collections.abc import Iterator

from bisim.claims.claim import Claim
from bisim.decisions import generators_of
from bisim.language.problem import Problem
from bisim.language.statements import Check, Question
from coalg.errors import InputError
from coalg.series import as_series, paired


class Lemmas:
    """A claim is read only if a theory asks for it, as its proof may have been found in a worker."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._proved: list[Check] = []
        self._claims: dict[Check, Claim] = {}

    def add(self, question: Question) -> None:
        if isinstance(question, Check) and question.kind == "equal":
            self._proved.append(question)

    def claim(self, check: Check) -> Claim:
        if check not in self._claims:
            self._claims[check] = self._read(check)
        return self._claims[check]

    def _read(self, check: Check) -> Claim:
        if check.variables:
            raise InputError("laws for all series are not supported")
        problem, reader = self.problem, self.problem.reader(check.expressions)
        series = [reader.series(reader.evaluate(tree)) for tree in check.expressions]
        sides = paired(*series) if check.kind == "equal" else tuple(map(as_series, series))
        sides = sides or tuple(generators_of(problem.system or problem.automaton))
        return Claim(check.kind, sides, indices=problem.alphabet.letters if problem.system else ())

    def __iter__(self) -> Iterator[Claim]:
        return map(self.claim, self._proved)

    def __len__(self) -> int:
        return len(self._proved)
