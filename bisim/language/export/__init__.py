"""A check of a file, with the lines that it rests on, as a Lean theorem."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from attrs import evolve

from bisim.language.export.sequences import SequenceExport
from bisim.language.export.series import SeriesExport
from bisim.language.problem import Problem
from bisim.language.statements import Check
from bisim.lean.sequences import sequences_file
from bisim.lean.series import series_file
from bisim.reading.setting import Mode
from coalg.errors import NotExportable

__all__ = ["lean_of_check"]


def lean_of_check(problem: Problem, check: Check, earlier: Sequence[Check] = ()) -> str:
    """The text of a Lean file whose last theorem is the check. It and the earlier ones have been proved."""
    stated = problem.stated[check]
    try:
        if stated.section.setting.mode is Mode.SEQUENCES:
            return sequences_file(SequenceExport(problem, stated.section).statement(check))
        export, lemmas = SeriesExport(problem, stated.section), []
        statement = export.statement(check)
        for other in earlier:
            if other.variables and problem.stated[other].section is stated.section:
                with suppress(NotExportable):
                    lemmas.append(export.statement(other))
        return series_file(
            evolve(statement, earlier=tuple(lemmas)), () if check.variables else stated.series()
        )
    except RecursionError:
        raise NotExportable("its expressions nest too deeply") from None
