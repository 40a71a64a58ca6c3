"""Running the questions of a problem, each within its own limits."""

from __future__ import annotations

import json
from collections.abc import Iterator
from os import PathLike
from typing import Any

from attrs import evolve, frozen

from bisim.certificates.writer import certificate_of
from bisim.claims import claim
from bisim.claims.decisions import decision, generators_of
from bisim.claims.verdict import Verdict
from bisim.conditions.condition import Condition
from bisim.conditions.questions import when_lawful, where
from bisim.discovery import identities
from bisim.equations.system import term
from bisim.language.problem import Problem, Question, expressions, whole_number
from bisim.language.statements import Check, FindIdentities, FindWhere, Show
from bisim.source import read_text
from coalg.alphabet import Word
from coalg.display import TEXT
from coalg.errors import InputError, LimitReached, NotProductive
from coalg.limits import TIMEOUT, bounded
from coalg.scalars import Scalar
from coalg.series import Series
from products import Automaton, Laws, laws


@frozen
class Answer:
    """To one show, check or find."""

    line: int
    statement: str
    fields: dict[str, Any]  # As in the JSON output.
    lines: tuple[str, ...]  # For a person.
    as_expected: bool = True  # False if a check came out against what the file says.
    claim: claim.Claim | None = None  # What a check has proved, when certificates are wanted.

    @property
    def unknown(self) -> bool:
        return self.fields.get("status") == "unknown"

    def certificate(self, timeout: float | None = TIMEOUT) -> str:
        """As JSON text."""
        if (proved := self.claim) is None:
            raise InputError("it has no finite presentation to certify")
        return bounded(
            lambda: json.dumps(certificate_of(proved), indent=1, ensure_ascii=False) + "\n", timeout
        )


def run(path: str | PathLike[str], *, timeout: float | None = TIMEOUT) -> list[Answer]:
    """Run a problem file, with this time for each statement."""
    try:
        return list(answers(Problem(read_text(path)), timeout, certified=True))
    except InputError as error:
        error.source = str(path)
        raise


def answers(problem: Problem, timeout: float | None, certified: bool = False) -> Iterator[Answer]:
    for question in problem.questions:
        with question.place():
            try:
                yield bounded(_Asking(problem, question, timeout, certified).answer, timeout)
            except (LimitReached, NotProductive) as error:
                yield _unknown(question, str(error))


def _answer(question: Question, fields: dict[str, Any], *lines: str) -> Answer:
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
        try:
            trees = expressions(question)
            if trees and problem.system and not isinstance(question, FindWhere):
                problem.system.require_solvable()
            reader = problem.reader(trees)
            series = [reader.series(reader.evaluate(tree)) for tree in trees]
            match question:
                case Show():
                    return self._show(question, series[0])
                case Check():
                    return self._check(question, series)
                case FindWhere():
                    return self._find(question, series)
            return self._identities(question, series)
        except RecursionError:
            raise LimitReached("the computation nests too deeply") from None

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
        return _answer(show, fields, *(f"{index}: {TEXT.scalar(c)}" for index, c in by_index.items()) or "0")

    def _check(self, check: Check, series: list[Series]) -> Answer:
        problem, kind = self.problem, check.claim.kind
        if kind == "laws":
            report = laws(problem.product(), problem.alphabet)
            status, fields, lines = report.status, _law_fields(report), list(report.lines())
            blank = report.structure and Automaton(report.product, {}, {a: {} for a in problem.alphabet})[0]
            proved = claim.Claim("laws", (blank,)) if blank else None
        else:
            verdict = decision(kind, series or generators_of(problem.automaton), self.timeout)  # type: ignore[arg-type]
            status, fields, lines, proved = (
                verdict.status,
                _verdict_fields(verdict),
                list(verdict.lines()),
                verdict.claim,
            )
        expected = status == "unknown" or (status == "proved") == check.expected
        headline = status + ("" if expected else ", against what the file says")
        answer = _answer(check, {"status": status, **fields}, headline, *(f"  {line}" for line in lines))
        return evolve(answer, as_expected=expected, claim=proved if self.certified else None)

    def _find(self, find: FindWhere, series: list[Series]) -> Answer:
        problem, kind = self.problem, find.claim.kind
        if kind == "laws":
            condition = when_lawful(problem.product(), find.parameters, problem.alphabet)
        else:
            claims: list[Any] = [(kind, series)] if series else []
            if problem.system or not series:
                claims.append(("solvable", generators_of(problem.automaton)))
            condition = where(claims, find.parameters, self.timeout)
        return (
            _unknown(find, condition.reason)
            if condition.reason
            else _answer(find, _condition_fields(condition), *condition.lines())
        )

    def _identities(self, find: FindIdentities, series: list[Series]) -> Answer:
        found = identities(
            dict(zip(find.labels, series, strict=True)), whole_number(find.degree), self.problem.product()
        )
        if found.reason:
            return _unknown(find, found.reason)
        return _answer(
            find, {"polynomials": [TEXT.polynomial(p.terms()) for p in found.basis]}, *found.lines()
        )


def _witness_fields(
    words: tuple[Word, ...], values: tuple[Scalar, ...], parameters: dict[str, Any]
) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "words": [list(word) for word in words],
        "values": [TEXT.scalar(v) for v in values],
    }
    return fields | ({"parameters": {p: TEXT.scalar(v) for p, v in parameters.items()}} if parameters else {})


def _verdict_fields(verdict: Verdict) -> dict[str, Any]:
    if verdict.status != "refuted":
        return {"reason": verdict.reason} if verdict.status == "unknown" else {}
    optional = {"modulus": verdict.modulus and str(verdict.modulus), "generator": verdict.generator}
    fields = _witness_fields(verdict.words, verdict.exact_values, verdict.exact_parameters)
    return (
        fields
        | {key: value for key, value in optional.items() if value}
        | ({} if verdict.shortest else {"shortest": False})
    )


def _law_fields(report: Laws) -> dict[str, Any]:
    fields: dict[str, Any] = {"unit": report.unit_text, "structure": report.structure}
    if report.failed:
        fields["failed"] = list(report.failed)
        fields["counterexamples"] = {
            law: {"equation": c.equation, "series": {name: f.written(TEXT) for name, f in c.series.items()}}
            | _witness_fields((c.word,), c.values, c.parameters)
            for law, c in report.counterexamples.items()
        }
    return fields | (
        {"undecided": list(report.undecided), "reason": report.reason} if report.undecided else {}
    )


def _condition_fields(condition: Condition) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "polynomials": [TEXT.polynomial(p.terms()) for p in condition.basis],
        "exists": condition.exists,
        "always": condition.always,
    }
    if condition.exact_points is not None:
        fields["points"] = [
            dict(zip(condition.parameters, map(TEXT.scalar, p), strict=True)) for p in condition.exact_points
        ]
    return fields
