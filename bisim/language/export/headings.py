"""What every theorem of a file takes from its headings: the letters, the parameters and the domain."""

from __future__ import annotations

from bisim.language.problem import Problem
from bisim.language.sections import Section
from bisim.language.statements import Assumption, Check
from bisim.lean.statement import LeanEquation, LeanStatement, Solvable
from bisim.lean.translation import Translation
from bisim.reading.equation import Equation


def source(line: Equation | Check | Assumption) -> str:
    return f"line {line.line}: {(line.text or '').strip()}"


def frame(problem: Problem, section: Section, check: Check) -> LeanStatement:
    """The statement of a check, still without its unknowns, its hypotheses and its conclusion."""
    read, domain, assumptions = Translation(section.alphabet), section.setting.domain, []
    for line in problem.statements:
        if isinstance(line, Assumption):
            equalities = (section.reading.equality(equation, {}) for equation in line.equations)
            assumptions += [LeanEquation(read(e.left), read(e.right), source(line)) for e in equalities]
    return LeanStatement(
        section.alphabet.letters,
        product=None,
        parameters=tuple(problem.parameters),
        unknowns=(),
        hypotheses=(),
        conclusion=Solvable(),
        comment=source(check),
        assumptions=tuple(assumptions),
        modulus=(domain and domain.modulus) or 0,
        variables=problem.stated[check].variables,
    )
