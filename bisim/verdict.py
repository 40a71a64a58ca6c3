"""The answer to a claim, and what can be made of it."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from attrs import fields, frozen

from bisim.certificates.format import as_json
from bisim.certificates.writer import certificate_of_verdict
from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from coalg.errors import InputError, NotExportable
from coalg.runtime.limits import TIMEOUT, bounded


@frozen(eq=False, repr=False, getstate_setstate=False)
class Verdict(Finding):
    stated: Callable[[], Claim] | None = None  # The claim as it was asked. It is not pickled.

    @staticmethod
    def of(finding: Finding, stated: Callable[[], Claim] | None = None) -> Verdict:
        return Verdict(*_contents(finding), stated=stated)  # type: ignore[misc]

    def __reduce__(self) -> tuple[Any, ...]:
        return Verdict, _contents(self)

    def certificate(self, *, timeout: float | None = TIMEOUT) -> dict[str, Any]:
        """The statement and its proof, which `verify` checks."""
        if (theorem := self.theorem) is None:
            raise InputError(f"this claim has no certificate: it is {self.status}")
        return bounded(lambda: certificate_of_verdict(theorem), timeout)

    def lean(self, *, timeout: float | None = TIMEOUT) -> str:
        """The text of a Lean file that states the claim and proves it."""
        from bisim.lean import lean_of  # Few programs need it.

        if (theorem := self.theorem) is None:
            raise NotExportable(f"it is {self.status}")
        return bounded(lambda: lean_of(theorem), timeout)

    def save(self, path: str | PathLike[str], *, timeout: float | None = TIMEOUT) -> None:
        """Write the certificate as JSON."""
        Path(path).write_text(as_json(self.certificate(timeout=timeout)), encoding="utf-8")


def _contents(finding: Finding) -> tuple[Any, ...]:
    return tuple(getattr(finding, field.name) for field in fields(Finding))
