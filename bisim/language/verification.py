"""Checking a certificate.

Its claim is a problem file, which is read and answered like any other, but with the stored proof in the place
of the theories. So what is printed is what was checked, and the reader's refusals all apply.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

from bisim.certificates.earlier import problem_of, well_formed
from bisim.certificates.format import VERSION, Certificate, Malformed, from_json, version_of
from bisim.certificates.migration import theorem_of
from bisim.certificates.reader import InvalidCertificate, StoredProof, require_shape
from bisim.claims.claim import Claim
from bisim.kernel import Rejected, Theorem
from bisim.kernel.statement import require
from bisim.language.answers import Answering, answers
from bisim.language.problem import Problem
from bisim.language.statements import Check
from bisim.source import from_file, read_text
from coalg.errors import CoalgError, InputError, LimitReached, NotProductive, Undecided
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.runtime.work import Work

MAX_CERTIFICATE_BYTES = 256 << 20


class _Trusting(CoalgError):
    """The stored proof holds if the oracles in the arguments do. Those are never taken on its word."""


def verify(certificate: Certificate | str | PathLike[str], *, timeout: float | None = TIMEOUT) -> str:
    """Check a certificate or its file, and return what it proves, as a problem file.

    A wrong one raises InvalidCertificate. One that trusts what cannot be run again raises Undecided.
    """
    if isinstance(certificate, Mapping):
        return bounded(lambda: checked(dict(certificate), timeout), timeout, apart=True)
    with from_file(certificate):
        text = read_text(certificate, MAX_CERTIFICATE_BYTES)
        return bounded(lambda: checked(from_json(text), timeout), timeout, apart=True)


def checked(data: Any, timeout: float | None = TIMEOUT) -> str:
    try:
        if version_of(data) == VERSION:
            return "\n".join(_confirmed(data, timeout))
        theorem_of(data := well_formed(data))
        return "\n".join(problem_of(data))
    except Malformed:
        raise
    except (Rejected, NotProductive) as fault:
        raise InvalidCertificate(_printable(str(fault))) from None
    except InputError as error:
        if isinstance(error.__context__, LimitReached):  # A file that takes too long to read is refused.
            raise error.__context__ from None
        place = f" in line {error.line}" if error.line else ""
        raise InvalidCertificate(_printable(f"its problem is refused{place}: {error.cause}")) from None
    except RecursionError:
        raise LimitReached("the certificate nests too deeply") from None


def _confirmed(data: Certificate, timeout: float | None) -> Iterator[str]:
    """The lines of the problem, and then comments on what its check supposes and trusts."""
    require_shape(data)
    lines = data["problem"]
    if not lines:
        raise Undecided(
            "no file can state its claim, as for a Python class or function, which cannot be run again"
        )
    problem = _problem(lines, (), timeout)
    (stated,) = problem.stated.values()
    stored = StoredProof(data, stated.statement)

    def theory(claim: Claim) -> Work[Theorem]:
        yield 0
        if (theorem := stored.theorem(claim.statement)).trusts:
            raise _Trusting(*theorem.trusts)
        return theorem

    trusts: Sequence[str] = ()
    try:
        answer = Answering(problem, stated, {}, timeout, theories=[theory]).answer()
    except _Trusting as oracles:
        trusts = oracles.args
        *_, answer = answers(_problem(lines, data["lemmas"], timeout), timeout)
    if answer.unknown:
        raise Undecided(answer.fields.get("reason") or "its check could not be confirmed")
    require(answer.proved, "its check is refuted")
    yield from lines
    yield from (f"# note: {note}" for note in answer.fields.get("notes", ()))
    if divisors := answer.fields.get("provided"):
        yield f"# provided that none of {', '.join(divisors)} is 0"
    if trusts:
        names = ", ".join(sorted({*trusts, *answer.fields["trusts"]}))
        yield f"# The check has been proved again, as it trusts these oracles: {names}."


def _problem(lines: Sequence[str], lemmas: Sequence[str], timeout: float | None) -> Problem:
    """Nothing may hide in a line: no comment, no second line and no mark that a terminal would act on."""
    lines = [*lines[:-1], *lemmas, lines[-1]]
    require(all(map(str.isprintable, lines)), "its problem has a character that cannot be printed")
    problem = Problem("\n".join(lines), timeout)
    require([s.text for s in problem.statements] == lines, "a line of its problem is not just one statement")
    last = problem.statements[-1 - len(lemmas) :]
    claims = last == problem.questions and all(isinstance(s, Check) and s.expected for s in last)
    require(claims, "its problem must end in its only check, which is not negated")
    return problem


def _printable(message: str) -> str:
    return "".join(c if c.isprintable() else " " for c in message[:500])
