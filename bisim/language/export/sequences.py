"""A check about sequences as a Lean statement, in functions on the natural numbers."""

from __future__ import annotations

from attrs import evolve

from bisim.equations import Recurrences
from bisim.language.export.headings import frame, source
from bisim.language.problem import Problem
from bisim.language.sections import Section
from bisim.language.statements import Check
from bisim.lean.formulas import FormulaTranslation, at, indices_in, require_natural
from bisim.lean.fragment import AffineIndex, affine, difference, is_application
from bisim.lean.statement import LeanEquation, LeanStatement, Solvable
from bisim.reading.symbols import Defined, is_sequence
from coalg.errors import NotExportable
from coalg.terms import Operator, Term, subterms


class SequenceExport(FormulaTranslation):
    def __init__(self, problem: Problem, section: Section) -> None:
        assert isinstance(section.system, Recurrences)
        super().__init__(section.alphabet, section.setting.coordinates)
        self.problem, self.section, self.steps = problem, section, section.system.steps

    def statement(self, check: Check) -> LeanStatement:
        stated = self.problem.stated[check]
        given = [evolve(self._equation(e.left, e.right), unequal=unequal) for e, unequal in stated.hypotheses]
        given = [evolve(e, head=e.left) if is_application(e.left) and not e.unequal else e for e in given]
        conclusion: LeanEquation | Solvable = Solvable()
        if check.kind == "equal":
            conclusion = self._equation(*stated.sides)
        elif check.kind != "solvable":
            raise NotExportable("about sequences, only equations and solvability are exported")
        else:
            for f in filter(is_sequence, self.section.reading.defined.values()):
                self.function(f, len(f.indices))
            if not self.functions:
                raise NotExportable("the file has no equations")
        equations: list[LeanEquation] = []
        done: list[Operator] = []
        while pending := [f for f in self.functions if f not in done]:  # Equations bring in more sequences.
            equations += [e for f in pending if isinstance(f, Defined) for e in self._recurrence(f)]
            done += pending
        return evolve(
            frame(self.problem, self.section, check),
            unknowns=tuple(self.functions.values()),
            hypotheses=(*equations, *given),
            conclusion=conclusion,
            indices=tuple(self.indices),
        )

    def _recurrence(self, f: Defined) -> list[LeanEquation]:
        """The initial values of a sequence, and the steps that give the terms after those."""
        own, equations = self.steps.sources[f.name], []
        for index, (_, line) in self.steps.initial[own].items():
            if min(index) < 0:
                raise NotExportable(f"{f} has a term at a negative index")
            equation = self._equation(line.left, line.right)
            equations.append(evolve(equation, comment=source(line.written), head=equation.left))
        for solved in self.steps.solved[own]:
            if any(max(slopes.values()) > 1 for slopes, _ in solved.places):
                raise NotExportable(f"{f} is defined on the digits of its index")
            line, offsets = solved.equation, [k for _, k in solved.places]
            equation = self._equation(line.left, line.right)
            if len(offsets) == 1:
                first = max(self.steps.initial[own])[0] + 1 - offsets[0]
                equation = evolve(equation, least=(max(equation.least[0], first),))
            places = (AffineIndex(n, 1, k).term for n, k in zip(f.indices, offsets, strict=True))
            equations.append(
                evolve(equation, comment=source(line.written), head=self.functions[f].of(*places))
            )
        return equations

    def _equation(self, *sides: Term) -> LeanEquation:
        """It is stated from the first indices at which all its terms exist."""
        left, right = map(self.formula, sides)
        whole = difference(left, right)
        least = {n: 0 for n in self.indices if n in indices_in(whole)}
        defined = {symbol: f for f, symbol in self.functions.items() if is_sequence(f) and symbol.arity == 1}
        for t in filter(is_application, subterms([whole])):
            first = self.steps.sources[t.operator.name].first if t.operator in defined else 0
            for index in map(affine, t.operands):
                if index.variable in least:
                    least[index.variable] = max(
                        least[index.variable], -((index.offset - first) // index.factor)
                    )
        require_natural(at(whole, {n: AffineIndex(None, 0, k) for n, k in least.items()}))
        return LeanEquation(left, right, bound=tuple(n.of() for n in least), least=tuple(least.values()))
