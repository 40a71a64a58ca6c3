"""Running the questions of a problem, each within its own limits."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from os import PathLike
from typing import Any

from attrs import evolve, field, frozen

from bisim.certificates.writer import certificate_of
from bisim.claims.claim import Claim, Kind
from bisim.claims.definedness import dividing
from bisim.claims.second_opinion import confirm
from bisim.conditions.questions import when_lawful, where
from bisim.decisions import decision, effort_for, generators_of
from bisim.discovery import identities
from bisim.formulas.provisos import printed, provisos_in
from bisim.formulas.series import lows_in
from bisim.language.claims import Stated
from bisim.language.fields import Fields, condition_fields, law_fields, verdict_fields
from bisim.language.lemmas import Lemmas
from bisim.language.notes import notes_on, on_the_start
from bisim.language.problem import Problem, whole_number
from bisim.language.showing import shown
from bisim.language.statements import Check, FindIdentities, FindRecurrence, FindWhere, Question, Show
from bisim.reading.setting import Mode, Setting
from bisim.source import from_file, read_text
from bisim.theories.holonomic.recurrences import find_recurrence
from coalg.display import SHOWN_LINES, TEXT, Notation, clipped, shortened
from coalg.errors import CoalgError, InputError, NotExportable
from coalg.expressions.tree import Name
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.series import Series, paired
from products import Automaton, laws


@frozen(repr=False, getstate_setstate=False)
class Answer:
    """To one show, check or find."""

    line: int
    statement: str
    fields: Fields  # As in the JSON output.
    lines: tuple[str, ...]  # For a person.
    as_expected: bool = True  # False if a check came out against what the file says.
    claim: Claim | None = None  # What a check has proved, when certificates are wanted.
    typeset: tuple[str, ...] = ()  # The lines again, if another notation was asked for.
    export: Callable[[], str] | None = field(default=None, eq=False)  # Of a proved check. It is not pickled.

    def __reduce__(self) -> tuple[Any, ...]:
        return Answer, (
            self.line,
            self.statement,
            self.fields,
            self.lines,
            self.as_expected,
            self.claim,
            self.typeset,
        )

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

    def lean(self, timeout: float | None = TIMEOUT) -> str:
        """The text of a Lean file that states the check as the file does, and proves it."""
        if self.export is None:
            raise NotExportable("it is no check that this process has proved")
        return bounded(self.export, timeout)


def _lean(problem: Problem, check: Check, earlier: Sequence[Check]) -> str:
    from bisim.language.export import lean_of_check  # Few runs need it, and it is slow to import.

    return lean_of_check(problem, check, earlier)


def run(path: str | PathLike[str], *, timeout: float | None = TIMEOUT) -> list[Answer]:
    """Run a problem file, with this time for each statement."""
    with from_file(path):
        return list(answers(Problem(read_text(path), timeout), timeout, certified=True))


def answers(
    problem: Problem,
    timeout: float | None,
    certified: bool = False,
    limit: int | None = SHOWN_LINES,
    notation: Notation | None = None,
    bounded: Callable[[Callable[[], Answer], float | None], Answer] = bounded,
) -> Iterator[Answer]:
    """Only a fault of the input ends the run. After any other failure, the next question is asked."""
    lemmas = Lemmas(problem)
    for question in problem.questions:
        asking = _Asking(problem, question, lemmas, timeout, certified, limit, notation)
        try:
            with question.place():
                answer = bounded(asking.answer, timeout)
        except InputError:
            raise
        except CoalgError as error:
            answer = asking.unknown(str(error))
        except RecursionError:
            answer = asking.unknown("the computation nests too deeply")
        if answer.fields.get("status") == "proved" and isinstance(question, Check):
            answer = evolve(answer, export=partial(_lean, problem, question, tuple(lemmas.proved)))
        if answer.fields.get("status") == "proved" and not answer.fields.get("provided"):
            lemmas.add(question)
        yield answer


@frozen
class _Asking:
    problem: Problem
    question: Question
    lemmas: Lemmas
    timeout: float | None
    certified: bool
    limit: int | None
    notation: Notation | None

    @property
    def stated(self) -> Stated:
        return self.problem.stated[self.question]

    @property
    def setting(self) -> Setting:
        return self.stated.section.setting

    def _answer(
        self, fields: Fields, write: Callable[[Notation], Iterable[str]], series: Sequence[Series] = ()
    ) -> Answer:
        """The series are those of the question, if its answer does not show where they start."""
        notes = [*on_the_start(series), *notes_on(self.stated, self.problem.stuffled)]

        def lines(notation: Notation) -> tuple[str, ...]:
            return *write(notation), *(notation.prose(f"note: {note}") for note in notes)

        line, text = self.question.line, self.question.text.strip()
        fields = {"line": line, **fields, **({"notes": notes} if notes else {})}
        return Answer(line, text, fields, lines(TEXT), typeset=lines(self.notation) if self.notation else ())

    def _supposing(
        self, fields: Fields, write: Callable[[Notation], Iterable[str]], series: Sequence[Series]
    ) -> tuple[Fields, Callable[[Notation], Iterable[str]]]:
        """With the parameters that the series divide by, and any provisos that the fields have already."""
        domain = dividing([*series, *self.stated.quotients()], self.problem.domain)
        divisors = [TEXT.scalar(u.divisor) for u in domain.reciprocals] if domain else []
        if not (provided := list(dict.fromkeys([*fields.get("provided", ()), *divisors]))):
            return fields, write
        remark = f"# provided that none of {', '.join(provided)} is 0"
        return fields | {"provided": provided}, lambda n: [*write(n), n.prose(remark)]

    def unknown(self, reason: str) -> Answer:
        return self._answer(
            {"status": "unknown", "reason": reason}, lambda n: [n.prose(f"unknown: {reason}")]
        )

    def answer(self) -> Answer:
        question, section = self.question, self.stated.section
        if not isinstance(question, Show) and (doubt := self._doubt()):
            return self.unknown(doubt)
        if question.expressions and section.system and not isinstance(question, FindWhere):
            section.system.require_solvable(self.problem.domain)
        if isinstance(question, Check):
            return self._laws(question) if question.kind == "laws" else self._check(question)
        series = self.stated.series()
        match question:
            case Show():
                return self._answer(*self._supposing(*shown(section, question, series[0]), series))
            case FindWhere():
                return self._find(question, series)
            case FindRecurrence():
                return self._recurrence(question, series[0])
        return self._identities(question, series)

    def _doubt(self) -> str | None:
        """A recurrence may use the coefficients of a power series, and so the operations in that."""
        terms, sections = self.stated.terms, self.problem.sections
        if len(sections) > 1:
            terms += [
                side for e in self.stated.section.reading.needed_by(terms) for side in (e.left, e.right)
            ]
        return next(filter(None, (section.definitions.doubt(terms) for section in sections)), None)

    def _check(self, check: Check) -> Answer:
        claim = self.lemmas.claim(check)
        verdict = decision(evolve(claim, lemmas=self.lemmas.beside(check), effort=effort_for(self.timeout)))
        if (
            verdict.status == "proved"
            and check.expressions
            and not check.variables
            and not self.setting.coordinates
        ):
            with suppress(InputError):  # By the lazy definitions, an output may not be known to be a number.
                confirm(
                    Claim(check.kind, tuple(self.stated.series(by_definitions=True)), domain=claim.domain)
                )
        return self._judged(
            check,
            verdict.status,
            verdict_fields(verdict),
            lambda n: verdict.lines(n, self.limit),
            verdict.claim,
            claim.series,
        )

    def _laws(self, check: Check) -> Answer:
        report = laws(self.setting.product, self.setting.alphabet)
        proved = None
        if report.structure:  # The certificate is that of an automaton with the rules and nothing else.
            nothing = Automaton(report.product, {}, {a: {} for a in report.alphabet})[0]
            proved = Claim("laws", (nothing,), domain=self.problem.domain)
        return self._judged(
            check, report.status, law_fields(report), lambda n: map(n.prose, report.lines()), proved
        )

    def _judged(
        self,
        check: Check,
        status: str,
        fields: Fields,
        lines: Callable[[Notation], Iterable[str]],
        proved: Claim | None,
        series: Sequence[Series] = (),
    ) -> Answer:
        expected = status == "unknown" or (status == "proved") == check.expected
        headline = status + ("" if expected else ", against what the file says")
        answer = self._answer(
            {"status": status, **fields},
            lambda n: [n.prose(headline), *(f"  {line}" for line in lines(n))],
            series,
        )
        return evolve(answer, as_expected=expected, claim=proved if self.certified else None)

    def _find(self, find: FindWhere, series: list[Series]) -> Answer:
        problem, section = self.problem, self.stated.section
        if find.kind == "laws":
            condition = when_lawful(self.setting.product, find.parameters, self.setting.alphabet)
        else:
            claims: list[tuple[Kind, Sequence[Series]]] = [(find.kind, series)] if series else []
            if find.kind == "equal":
                claims = [("equal", paired(*series))]
            if section.system or not series:  # A claim about a solution says that there is one.
                claims.append(("solvable", generators_of(section.system or section.automaton)))
            domain = dividing(self.stated.quotients(), problem.domain)
            condition = where(claims, find.parameters, self.timeout, declared=True, domain=domain)
        if condition.reason:
            return self.unknown(condition.reason)
        return self._answer(condition_fields(condition), condition.lines, series)

    def _identities(self, find: FindIdentities, series: list[Series]) -> Answer:
        found = identities(
            dict(zip(find.labels, series, strict=True)),
            whole_number(find.degree),
            self.setting.product,
            assume=self.problem.domain,
        )
        if found.reason:
            return self.unknown(found.reason)
        fields: Fields = {"polynomials": [TEXT.polynomial(p.terms()) for p in found.basis]}
        return self._answer(*self._supposing(fields, found.lines, series), series)

    def _recurrence(self, find: FindRecurrence, f: Series) -> Answer:
        if self.problem.domain:
            return self.unknown(
                "a recurrence is found over the rationals only, with neither assume nor modulo"
            )
        (tree,), sequences = find.expressions, self.setting.mode is Mode.SEQUENCES
        indices = [coordinate.name for coordinate in self.setting.coordinates]
        name = tree.name if isinstance(tree, Name) and tree.name not in indices else "u"
        found = find_recurrence(f, name, f.alphabet.letter() if sequences else "n")
        if found.recurrence:  # A sequence that starts late has no terms before that.
            unread = min(lows_in(f)[0], next(k for k, p in enumerate(found.recurrence.coefficients) if p))
            found = evolve(found, exact_initial={n: x for n, x in found.exact_initial.items() if n >= unread})
        if found.reason:
            return self.unknown(found.reason)
        provided = list(printed(provisos_in([f])))
        fields = found.fields() | ({"provided": provided} if provided else {})
        return self._answer(*self._supposing(fields, found.lines, [f]))
