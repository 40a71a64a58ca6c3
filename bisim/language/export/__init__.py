"""A check of a file, with the lines that it rests on, as a Lean theorem."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from bisim.language.export import sequences, series
from bisim.language.problem import Problem
from bisim.language.statements import Check
from bisim.lean.sequences import sequences_file
from bisim.lean.series import series_file
from bisim.lean.statement import LeanStatement
from bisim.lean.translation import Translation
from coalg.errors import NotExportable
from coalg.series import Series

__all__ = ["lean_of_check"]


def lean_of_check(problem: Problem, check: Check, earlier: Sequence[Check] = ()) -> str:
    """The text of a Lean file whose last theorem is the check. It and the earlier ones have been proved."""
    try:
        if problem.mode == "sequences":
            return sequences_file(sequences.statement_of(problem, check))
        translation = Translation(problem.alphabet)
        statement = series.statement_of(problem, check, translation)
        lemmas = tuple(s for other in earlier for s in _if_exportable(problem, other, translation))
        return series_file(evolve(statement, earlier=lemmas), _sides(problem, check))
    except RecursionError:
        raise NotExportable("its expressions nest too deeply") from None


def _if_exportable(problem: Problem, check: Check, translation: Translation) -> list[LeanStatement]:
    try:
        return [series.statement_of(problem, check, translation)] if check.variables else []
    except NotExportable:
        return []


def _sides(problem: Problem, check: Check) -> list[Series]:
    """The series that the engine read, for a comparison with what the Lean file says."""
    if check.variables:
        return []
    reader = problem.reader(check.expressions)
    return [reader.series(reader.evaluate(tree)) for tree in check.expressions]
