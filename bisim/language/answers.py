"""Running the questions of a problem, each within its own limits."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from os import PathLike

from attrs import evolve, frozen

from bisim.certificates.writer import certificate_of
from bisim.claims.claim import Claim, Kind
from bisim.conditions.questions import when_lawful, where
from bisim.decisions import decision, effort_for, generators_of
from bisim.discovery import identities
from bisim.equations.system import term
from bisim.language.fields import Fields, condition_fields, law_fields, verdict_fields
from bisim.language.problem import Problem, whole_number
from bisim.language.statements import Check, FindIdentities, FindWhere, Question, Show
from bisim.source import from_file, read_text
from coalg.display import TEXT, clipped, shortened
from coalg.errors import CoalgError, InputError
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.series import Series, as_series, paired
from products import Automaton, laws


@frozen(repr=False)
class Answer:
    """To one show, check or find."""

    line: int
    statement: str
    fields: Fields  # As in the JSON output.
    lines: tuple[str, ...]  # For a person.
    as_expected: bool = True  # False if a check came out against what the file says.
    claim: Claim | None = None  # What a check has proved, when certificates are wanted.

    @property
    def unknown(self) -> bool:
        return self.fields.get("status") == "unknown"

    def __str__(self) -> str:
        return "\n  ".join((f"line {self.line}: {clipped(self.statement)}", *self.lines))

    def __repr__(self) -> str:
        return shortened(str(self))

    def certificate(self, timeout: float | None = TIMEOUT) -> str:
        """As JSON text."""
        if (proved := self.claim) is None:
            raise InputError("only a proved claim about an automaton or a lawful rule has a certificate")
        return bounded(
            lambda: json.dumps(certificate_of(proved), indent=1, ensure_ascii=False) + "\n", timeout
        )


def run(path: str | PathLike[str], *, timeout: float | None = TIMEOUT) -> list[Answer]:
    """Run a problem file, with this time for each statement."""
    with from_file(path):
        return list(answers(Problem(read_text(path), timeout), timeout, certified=True))


def answers(problem: Problem, timeout: float | None, certified: bool = False) -> Iterator[Answer]:
    """Only a fault of the input ends the run. After any other failure, the next question is asked."""
    for question in problem.questions:
        try:
            with question.place():
                answer = bounded(_Asking(problem, question, timeout, certified).answer, timeout)
        except InputError:
            raise
        except CoalgError as error:
            answer = _unknown(question, str(error))
        except RecursionError:
            answer = _unknown(question, "the computation nests too deeply")
        yield answer


def _answer(question: Question, fields: Fields, *lines: str) -> Answer:
    return Answer(question.line, question.text.strip(), {"line": question.line, **fields}, lines)


def _unknown(question: Question, reason: str) -> Answer:
    return _answer(question, {"status": "unknown", "reason": reason}, f"unknown: {reason}")


@frozen
class _Asking:
    problem: Problem
    question: Question
    timeout: float | None
    certified: bool

    def answer(self) -> Answer:
        problem, question = self.problem, self.question
        trees = question.expressions
        if trees and problem.system and not isinstance(question, FindWhere):
            problem.system.require_solvable()
        reader = problem.reader(trees)
        series = [reader.series(reader.evaluate(tree)) for tree in trees]
        match question:
            case Show():
                return self._show(question, series[0])
            case Check():
                return self._laws(question) if question.kind == "laws" else self._check(question, series)
            case FindWhere():
                return self._find(question, series)
        return self._identities(question, series)

    def _show(self, show: Show, f: Series) -> Answer:
        place = self.problem.place_of(show)
        if not isinstance(place, int):
            value = TEXT.scalar(term(f, place) if isinstance(place, list) else f.exact(place))
            return _answer(show, {"value": value}, value)
        if len(f.alphabet) == 1:
            terms = [TEXT.scalar(f.term(n)) for n in range(place + 1)]
            return _answer(show, {"terms": terms}, ", ".join(terms))
        found = f.exact_terms(place)
        fields = {"terms": {" ".join(word): TEXT.scalar(c) for word, c in found.items()}}
        if not self.problem.system:
            return _answer(show, fields, TEXT.words(found))
        by_index = {tuple(map(word.count, f.alphabet)): c for word, c in found.items()}
        lines = [f"{index}: {TEXT.scalar(c)}" for index, c in by_index.items()]
        return _answer(show, fields, *(lines or ["0"]))

    def _check(self, check: Check, series: list[Series]) -> Answer:
        if check.variables:
            raise InputError("laws for all series are not supported")
        indices = self.problem.alphabet.letters if self.problem.system else ()
        sides = paired(*series) if check.kind == "equal" else tuple(map(as_series, series))
        sides = sides or tuple(generators_of(self.problem.system or self.problem.automaton))
        verdict = decision(Claim(check.kind, sides, indices=indices, effort=effort_for(self.timeout)))
        return self._judged(check, verdict.status, verdict_fields(verdict), verdict.lines(), verdict.claim)

    def _laws(self, check: Check) -> Answer:
        report = laws(self.problem.product(), self.problem.alphabet)
        proved = None
        if report.structure:  # The certificate is that of an automaton with the rules and nothing else.
            proved = Claim("laws", (Automaton(report.product, {}, {a: {} for a in report.alphabet})[0],))
        return self._judged(check, report.status, law_fields(report), report.lines(), proved)

    def _judged(
        self, check: Check, status: str, fields: Fields, lines: Iterator[str], proved: Claim | None
    ) -> Answer:
        expected = status == "unknown" or (status == "proved") == check.expected
        headline = status + ("" if expected else ", against what the file says")
        answer = _answer(check, {"status": status, **fields}, headline, *(f"  {line}" for line in lines))
        return evolve(answer, as_expected=expected, claim=proved if self.certified else None)

    def _find(self, find: FindWhere, series: list[Series]) -> Answer:
        problem = self.problem
        if find.kind == "laws":
            condition = when_lawful(problem.product(), find.parameters, problem.alphabet)
        else:
            claims: list[tuple[Kind, Sequence[Series]]] = [(find.kind, series)] if series else []
            if problem.system or not series:  # A claim about a solution says that there is one.
                claims.append(("solvable", generators_of(problem.automaton)))
            condition = where(claims, find.parameters, self.timeout, declared=True)
        if condition.reason:
            return _unknown(find, condition.reason)
        return _answer(find, condition_fields(condition), *condition.lines())

    def _identities(self, find: FindIdentities, series: list[Series]) -> Answer:
        found = identities(
            dict(zip(find.labels, series, strict=True)), whole_number(find.degree), self.problem.product()
        )
        if found.reason:
            return _unknown(find, found.reason)
        return _answer(
            find, {"polynomials": [TEXT.polynomial(p.terms()) for p in found.basis]}, *found.lines()
        )
