"""The equalities that a file has proved so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from attrs import frozen

from bisim.claims.claim import Claim
from bisim.language.problem import Problem
from bisim.language.statements import Check, Question


class Lemmas:
    """A claim is read only if a theory asks for it, as its proof may have been found in a worker."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.proved: list[Check] = []
        self._claims: dict[Check, Claim] = {}

    def add(self, question: Question) -> None:
        if isinstance(question, Check) and question.kind == "equal":
            self.proved.append(question)

    def claim(self, check: Check) -> Claim:
        if check not in self._claims:
            self._claims[check] = self.problem.claim(check)
        return self._claims[check]

    def beside(self, check: Check) -> Iterable[Claim]:
        """Those that are about the same kind of series as the check."""
        stated = self.problem.stated
        return _Lazily(self.claim, [c for c in self.proved if stated[c].section is stated[check].section])


@frozen
class _Lazily:
    claim: Callable[[Check], Claim]
    checks: list[Check]

    def __iter__(self) -> Iterator[Claim]:
        return map(self.claim, self.checks)
