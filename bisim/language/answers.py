"""Running the questions of a problem, each within its own limits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike

from attrs import evolve, field, frozen

from bisim.certificates.format import as_json
from bisim.certificates.writer import Excerpt, certificate_of_check
from bisim.claims.claim import Kind
from bisim.claims.definedness import dividing, doubtful_terms
from bisim.claims.theory import Theory
from bisim.conditions.questions import when_lawful, where
from bisim.decisions import decision, effort_for
from bisim.discovery import identities_among
from bisim.formulas.core import parameters
from bisim.formulas.provisos import printed, provisos_in
from bisim.formulas.series import lows_in
from bisim.kernel import Theorem
from bisim.language.claims import Lemmas, Stated
from bisim.language.excerpts import Excerpts
from bisim.language.notes import notes_on, on_the_start
from bisim.language.problem import Problem, whole_number
from bisim.language.replies import Fields, Reply, condition_fields, laws_reply, unknown_reply, verdict_fields
from bisim.language.showing import shown
from bisim.language.statements import Check, FindIdentities, FindRecurrence, FindWhere, Show
from bisim.lawfulness import confirmed
from bisim.proofs.oracles import trust_lines
from bisim.reading.setting import Mode
from bisim.source import from_file, read_text
from bisim.theories.holonomic.recurrences import find_recurrence
from coalg.display import SHOWN_LINES, TEXT, Notation, Watched, clipped, shortened
from coalg.errors import CoalgError, InputError, NotExportable
from coalg.expressions.tree import Name
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.series import Series
from coalg.terms import Term
from products import laws


@frozen(repr=False)
class Answer:
    """The answer to one show, check or find."""

    line: int
    statement: str
    fields: Fields  # As in the JSON output.
    lines: tuple[str, ...]  # For a person.
    as_expected: bool = True  # False if a check came out against what the file says.
    excerpt: Excerpt | None = None  # The lines of a proved check, when certificates are wanted.
    typeset: tuple[str, ...] = ()  # The lines again, if another notation was asked for.
    abridged: bool = False  # Whether the lines leave out a part of a proof.
    theorem: Theorem | None = field(default=None, eq=False)  # Of a proved check.

    @property
    def proved(self) -> bool:
        return self.fields.get("status") == "proved"

    @property
    def unknown(self) -> bool:
        return self.fields.get("status") == "unknown"

    def __str__(self) -> str:
        return "\n  ".join((f"line {self.line}: {clipped(self.statement)}", *self.lines))

    def __repr__(self) -> str:
        return shortened(str(self))

    def certificate(self, timeout: float | None = TIMEOUT) -> str:
        """As JSON text."""
        theorem, excerpt = self.theorem, self.excerpt
        if theorem is None or excerpt is None:
            raise InputError("only a proved check has a certificate")
        return bounded(lambda: as_json(certificate_of_check(theorem, excerpt)), timeout)

    def lean(self, timeout: float | None = TIMEOUT) -> str:
        """The text of a Lean file that states the check as the file does, and proves it."""
        from bisim.lean import lean_of  # Few runs need it, and it is slow to import.

        if (theorem := self.theorem) is None:
            raise NotExportable("it is no proved check")
        return bounded(lambda: lean_of(theorem), timeout)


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
    proved: dict[Check, Theorem] = {}  # The equalities so far that hold with no proviso.
    excerpts = Excerpts(problem) if certified else None
    for question, stated in problem.stated.items():
        answering = Answering(problem, stated, dict(proved), timeout, limit, notation)
        try:
            with question.place():
                answer = bounded(answering.answer, timeout)
        except InputError:
            raise
        except CoalgError as error:
            answer = answering.written(unknown_reply(str(error)))
        except RecursionError:
            answer = answering.written(unknown_reply("the computation nests too deeply"))
        if answer.proved and isinstance(question, Check):
            if excerpts:
                answer = evolve(answer, excerpt=excerpts.of(question, proved))
            if answer.theorem and question.kind == "equal" and not answer.fields.get("provided"):
                proved[question] = answer.theorem
        yield answer


@frozen
class Answering:
    """A certificate has its own `theories` for a check."""

    problem: Problem
    stated: Stated
    earlier: Mapping[Check, Theorem]
    timeout: float | None
    limit: int | None = SHOWN_LINES
    notation: Notation | None = None
    theories: Sequence[Theory] = ()

    def answer(self) -> Answer:
        question, section = self.stated.question, self.stated.section
        if not isinstance(question, Show) and (doubt := self._doubt()):
            return self.written(unknown_reply(doubt))
        if question.expressions and section.system and not isinstance(question, FindWhere):
            section.system.require_solvable(self.problem.domain)
        if isinstance(question, Check):
            return self._laws(question) if question.kind == "laws" else self._check(question)
        series = self.stated.series()
        match question:
            case Show():
                provisos = printed(p for p in provisos_in(series) if parameters(p.divisor))
                reply = self._with_provisos(shown(section, question, series[0]), series, provisos)
            case FindWhere():
                reply = self._condition(question, series)
            case FindRecurrence():
                reply = self._recurrence(question, series[0])
            case FindIdentities():
                reply = self._identities(question, series)
        return self.written(reply)

    def written(self, reply: Reply) -> Answer:
        """The reply in each notation, with the notes on how the question was read."""
        question = self.stated.question
        notes = [*on_the_start(reply.series), *notes_on(self.stated, self.problem.stuffled)]

        def lines(notation: Notation) -> tuple[str, ...]:
            return *reply.lines(notation), *(notation.prose(f"note: {note}") for note in notes)

        fields = {"line": question.line, **reply.fields, **({"notes": notes} if notes else {})}
        plain = lines(text := Watched())
        typeset = lines(self.notation) if self.notation else ()
        return Answer(
            question.line, question.text.strip(), fields, plain, typeset=typeset, abridged=text.abridged
        )

    def _with_provisos(self, reply: Reply, series: Sequence[Series], provisos: Iterable[str] = ()) -> Reply:
        """The reply holds provided that the series divide by no parameter that is 0, and now says so."""
        domain = dividing([*series, *self.stated.quotients()], self.problem.domain)
        divisors = [TEXT.scalar(u.divisor) for u in domain.reciprocals] if domain else []
        if not (provided := list(dict.fromkeys([*provisos, *divisors]))):
            return reply
        remark = f"# provided that none of {', '.join(provided)} is 0"
        fields = reply.fields | {"provided": provided}
        return Reply(fields, lambda n: [*reply.lines(n), n.prose(remark)], reply.series)

    def _doubtful(self, series: Sequence[Series]) -> list[str]:
        """The divisors that a result about all the terms supposes not to be 0."""
        needed = [*series, *self.stated.quotients()]
        return [*printed(provisos_in(needed)), *doubtful_terms(needed, self.problem.domain)]

    def _doubt(self) -> str | None:
        """Why the definitions that the question rests on may not define anything.

        A recurrence may use the coefficients of a power series, and so the operations in that.
        """
        terms, sections = self.stated.terms, self.problem.sections
        if len(sections) > 1:
            terms += [
                side for e in self.stated.section.reading.needed_by(terms) for side in (e.left, e.right)
            ]
        return next(filter(None, (section.definitions.doubt(terms) for section in sections)), None)

    def _check(self, check: Check) -> Answer:
        claim, section = self.stated.claim, self.stated.section
        earlier = [(self.problem.stated[c], theorem) for c, theorem in self.earlier.items()]
        lemmas = Lemmas([(stated, theorem) for stated, theorem in earlier if stated.section is section])
        asked = evolve(claim, lemmas=lemmas, effort=effort_for(self.timeout))
        verdict = decision(asked, self.theories)
        reasons = Reply(verdict_fields(verdict), lambda n: verdict.lines(n, self.limit), claim.series)
        return evolve(self._judged(check, reasons), theorem=verdict.theorem)

    def _laws(self, check: Check) -> Answer:
        setting = self.stated.section.setting
        report = laws(setting.product, setting.alphabet)
        report, theorem = confirmed(report, self.stated.statement, self.theories)
        answer = self._judged(check, laws_reply(report, theorem.trusts if theorem else []))
        return evolve(answer, theorem=theorem) if answer.proved else answer

    def _judged(self, check: Check, reasons: Reply) -> Answer:
        """The status heads the reasons for it, and is compared with what the file expects."""
        status = reasons.fields["status"]
        expected = status == "unknown" or (status == "proved") == check.expected
        headline = status if expected else f"{status}, against what the file says"
        reply = evolve(reasons, lines=lambda n: [n.prose(headline), *(f"  {s}" for s in reasons.lines(n))])
        return evolve(self.written(reply), as_expected=expected)

    def _as_a_check(self, kind: Kind, sides: tuple[Term, ...]) -> Stated:
        find = self.stated.question
        return Stated(Check(find.line, find.text, find.expressions, kind, True), self.stated.section, sides)

    def _condition(self, find: FindWhere, series: list[Series]) -> Reply:
        section = self.stated.section
        if find.kind == "laws":
            condition = when_lawful(section.setting.product, find.parameters, section.alphabet)
        else:
            claims = [self._as_a_check(find.kind, self.stated.sides).claim]
            # A claim about a solution says that there is one. Only in several indices can equations clash.
            if series and section.system and len(section.alphabet) > 1:
                claims.append(self._as_a_check("solvable", ()).claim)
            domain, needs = self.problem.domain, self.stated.quotients()
            condition = where(
                claims, find.parameters, self.timeout, declared=True, domain=domain, needs=needs
            )
        if condition.reason:
            return unknown_reply(condition.reason)
        return Reply(condition_fields(condition), condition.lines, series)

    def _identities(self, find: FindIdentities, series: list[Series]) -> Reply:
        named, product = dict(zip(find.labels, series, strict=True)), self.stated.section.setting.product
        written = self._as_a_check("commutative", self.stated.sides)
        degree, domain = whole_number(find.degree), self.problem.domain
        found = identities_among(named, degree, product, domain, self.timeout, lambda: written.statement)
        if found.reason:
            return unknown_reply(found.reason)
        fields = {"polynomials": [TEXT.polynomial(p.terms()) for p in found.basis], "trusts": found.trusts}
        return self._with_provisos(Reply(fields, found.lines, series), series, self._doubtful(series))

    def _recurrence(self, find: FindRecurrence, f: Series) -> Reply:
        if self.problem.domain:
            return unknown_reply(
                "a recurrence is found over the rationals only, with neither assume nor modulo"
            )
        (tree,), setting = find.expressions, self.stated.section.setting
        indices = [coordinate.name for coordinate in setting.coordinates]
        name = tree.name if isinstance(tree, Name) and tree.name not in indices else "u"
        found = find_recurrence(f, name, f.alphabet.letter() if setting.mode is Mode.SEQUENCES else "n")
        if found.recurrence:  # A sequence that starts late has no terms before that.
            unread = min(lows_in(f)[0], next(k for k, p in enumerate(found.recurrence.coefficients) if p))
            found = evolve(found, exact_initial={n: x for n, x in found.exact_initial.items() if n >= unread})
        if found.reason:
            return unknown_reply(found.reason)

        def lines(notation: Notation) -> list[str]:
            """A file reads them back, so the remark is a comment."""
            remarks = (notation.prose(f"# {line}") for line in trust_lines(found.trusts, TEXT))
            return [*found.lines(notation), *remarks]

        return self._with_provisos(Reply(found.fields(), lines), [f], self._doubtful([f]))
