"""The answer to a claim, and what can be made of it."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from attrs import astuple, frozen

from bisim.certificates.format import as_json
from bisim.certificates.writer import certificate_of_verdict
from bisim.claims.finding import Finding
from bisim.kernel.proof import Oracle
from bisim.tactics.accounts import Change, Presented
from coalg.errors import InputError, NotExportable
from coalg.runtime.limits import TIMEOUT, bounded


@frozen(eq=False, repr=False)
class Verdict(Finding):
    @staticmethod
    def of(finding: Finding) -> Verdict:
        return Verdict(*astuple(finding, recurse=False))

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
        match theorem.proof.lemmas:
            case (Oracle(account=Presented(presented, Change.NONE)),):
                return bounded(lambda: lean_of(presented), timeout)  # It is about the values of the series.
        return bounded(lambda: lean_of(theorem), timeout)

    def save(self, path: str | PathLike[str], *, timeout: float | None = TIMEOUT) -> None:
        """Write the certificate as JSON."""
        Path(path).write_text(as_json(self.certificate(timeout=timeout)), encoding="utf-8")
