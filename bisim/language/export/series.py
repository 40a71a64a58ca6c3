"""A check about series, or about power series, as a Lean statement."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from bisim.language.export.headings import frame, source
from bisim.language.problem import Problem
from bisim.language.sections import Section
from bisim.language.statements import Check
from bisim.lean.fragment import times, word
from bisim.lean.statement import Commutative, Lawful, LeanEquation, LeanStatement, Solvable
from bisim.lean.translation import Translation
from bisim.reading.equation import Equality
from bisim.reading.reading import subject_of
from bisim.reading.symbols import defined_in
from coalg.terms import Operator, Term, subterms, table

_POWER_SERIES = """\
A power series is given by its partial derivatives at the origin, one for each word of variables.
So δ differentiates, and the shuffle is the product of power series, by Leibniz's rule."""


class SeriesExport(Translation):
    """A let without arguments keeps its name, and becomes one more unknown with one equation."""

    def __init__(self, problem: Problem, section: Section) -> None:
        super().__init__(section.alphabet)
        self.problem, self.section, self.setting = problem, section, section.setting
        self.lets = {term: name for name, term in section.reading.elaborator.named.items()}

    def __call__(self, term: Term) -> Term:
        if term.operator is table.LET and term in self.lets:
            return self.symbol(term, self.lets[term], sort=term.sort).of()
        return super().__call__(term)

    def statement(self, check: Check) -> LeanStatement:
        stated, setting, reading = self.problem.stated[check], self.setting, self.section.reading
        terms = stated.terms
        if check.kind == "solvable":
            terms = [f.of(*(x.of() for x in f.arguments)) for f in reading.defined.values()]
        definitions = self._definitions(terms)
        given = [self._equation(equality, unequal=unequal) for equality, unequal in stated.hypotheses]
        hypotheses = [*(equation for _, equation in definitions), *given]
        statement = evolve(
            frame(self.problem, self.section, check),
            product=self.multiplication(setting.product) if setting.declared_product else None,
            hypotheses=tuple(hypotheses),
            conclusion=self._conclusion(check, stated.sides),
            note=_POWER_SERIES if setting.coordinates else "",
        )
        built_in = self.definitions(statement.terms())
        statement = evolve(
            statement,
            unknowns=tuple(dict.fromkeys((*built_in, *(f for f, _ in definitions), *stated.variables))),
            hypotheses=(*(e for equations in built_in.values() for e in equations), *hypotheses),
        )
        return statement.without_lets() if isinstance(statement.conclusion, Solvable) else statement

    def _definitions(self, terms: Sequence[Term]) -> list[tuple[Operator, LeanEquation]]:
        """The lines that the terms rest on, in their order, each with the symbol that it is about."""
        reading = self.section.reading
        needed = reading.needed_by(terms)
        parts = set(subterms((*terms, *(side for e in needed for side in (e.left, e.right)))))
        lines: list[tuple[int | None, Operator, LeanEquation]] = []
        for x in self.setting.point:
            if x in parts:
                lines.append((0, x.operator, LeanEquation(x, word([x.operator.name]), let=True)))
        for let, name in self.lets.items():
            if let in parts:
                line, left = reading.lets[name], self(let)
                equation = LeanEquation(left, self(*let.operands), source(line), let=True)
                lines.append((line.line, left.operator, equation))
        for e in needed:
            subject = subject_of(e) or defined_in([e.left, e.right])[0]
            bound = tuple(x.of() for x in subject.arguments)
            equation = evolve(self._equation(e), comment=source(e.written), bound=bound)
            lines.append((e.written.line, subject, equation))
        return [(f, equation) for _, f, equation in sorted(lines, key=lambda line: line[0] or 0)]

    def _equation(self, equality: Equality, unequal: bool = False) -> LeanEquation:
        left, right = equality.left, equality.right
        if left.is_series != right.is_series:
            left, right = self.setting.series(left), self.setting.series(right)
        return LeanEquation(self(left), self(right), unequal=unequal)

    def _conclusion(
        self, check: Check, terms: Sequence[Term]
    ) -> LeanEquation | Commutative | Solvable | Lawful:
        setting = self.setting
        if check.kind == "solvable" and setting.coordinates:
            return Solvable()
        if check.kind == "solvable":
            return Commutative(tuple(f.of() for f in self.section.reading.defined.values() if not f.arity))
        if not setting.declared_product and not any(t.is_series for t in terms):
            # With no unit, numbers are compared as outputs.
            sides = [times(self(t), word(())) for t in terms]
        else:
            sides = [self(setting.series(t)) for t in terms]
        if check.kind == "equal":
            return LeanEquation(sides[0], sides[1])
        return Commutative(tuple(sides)) if check.kind == "commutative" else Lawful()
