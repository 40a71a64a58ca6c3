"""What the equations and claims of a file of sequences say, as laws that hold at all natural indices.

A recurrence or a claim that starts at n = s is stated with n + s in the place of n.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce

from bisim.equations import Recurrences
from bisim.formulas.series import is_formula, lows_in
from bisim.kernel.indices import (
    FOLDS,
    IndexForm,
    constant,
    form_of,
    forms_of,
    free_indices,
    is_natural,
    moved,
)
from bisim.kernel.statement import Equal
from bisim.reading.equation import Equality
from bisim.reading.interpreter import Interpreter
from bisim.reading.symbols import Defined, defined_in, is_sequence
from coalg.terms import Operator, Sort, Term, derived, folded, output, rewritten, subterms, table
from products import hadamard

# A term of one of these is read as a formula. Any other operator takes a late sequence as 0 before its start.
_TRANSPARENT = (table.SEQUENCE, table.AT, table.DERIVATIVE, table.OUTPUT, table.LET)


class IndexedTerms:
    """The interpreter has the variables of the check, and tells where a formula starts."""

    def __init__(self, system: Recurrences, interpreter: Interpreter) -> None:
        self.system, self.setting, self.interpreter = system, system.reading.setting, interpreter

    def equation(self, left: Term, right: Term) -> Equal:
        """Two series are compared from the first indices at which both exist, if they are commutative."""
        if not left.is_series:
            return Equal(self._inside(left), self._inside(right))
        if self._starts_evidently_at_zero([left, right]):
            return Equal(self.whole(left), self.whole(right))
        series = list(map(self.interpreter.series, (left, right)))
        lows = list(map(max, *map(lows_in, series)))
        if not any(lows) or (len(lows) > 1 and not all(map(is_formula, series))):
            return Equal(self.whole(left), self.whole(right))
        starts = dict(zip(self.setting.alphabet, lows, strict=True))
        return Equal(*(self._sequence(self._from(starts, self._entry(side))) for side in (left, right)))

    def whole(self, f: Term) -> Term:
        """A sequence that starts late is marked, so that the kernel does not take its formula for it."""
        if not self._starts_evidently_at_zero([f]) and any(lows_in(self.interpreter.series(f))):
            return table.SEQUENCE.of(self._entry(f), details=(*self.setting.coordinates, True))
        return self._sequence(self._entry(f)) if is_sequence(f.operator) else self._inside(f)

    def _inside(self, term: Term) -> Term:
        def replace(part: Term) -> Term | None:
            if part.operator is table.COEFFICIENT:
                return part.with_operands([part.operands[0], *map(self._inside, part.operands[1:])])
            if part.operator is table.AT and is_sequence(part.operands[0].operator):
                return part.with_operands([part.operands[0], *map(self._inside, part.operands[1:])])
            if _is_before_its_formula(part):
                formula, *point = map(self._inside, (part.operands[0].operands[0], *part.operands[1:]))
                return moved(formula, dict(zip(self.setting.coordinates, point, strict=True)))
            if is_sequence(part.operator):
                return self._sequence(self._entry(part))
            if part.is_series and part.operator not in _TRANSPARENT:
                return part.with_operands(
                    (self.whole if t.is_series else self._inside)(t) for t in part.operands
                )
            return None

        return rewritten(term, replace)

    def _entry(self, f: Term) -> Term:
        """The term of a series at the file's indices."""
        if f.operator is table.SEQUENCE:
            return self._inside(f.operands[0])
        return table.AT.of(f if is_sequence(f.operator) else self._inside(f), *self.setting.point)

    def _sequence(self, formula: Term) -> Term:
        return table.SEQUENCE.of(formula, details=self.setting.coordinates)

    def _from(self, starts: Mapping[str, int], formula: Term) -> Term:
        def tidy(part: Term) -> Term | None:
            form = None if part.is_series else form_of(part)
            return part if part.is_series else form.term if form and form.slopes else None

        coordinates = self.setting.coordinates
        later: dict[Operator, Term] = {
            n: IndexForm(starts[n.name], {n: 1}).term for n in coordinates if starts.get(n.name)
        }
        return rewritten(moved(formula, later), tidy) if later else formula

    def _starts_evidently_at_zero(self, terms: Sequence[Term]) -> bool:
        """Whether all its sequences do, all its indices are natural, and it has no poles."""
        for term in subterms(terms):
            operator, operands = term.operator, term.operands
            if is_sequence(operator) and self.system.sources[operator.name].first > 0:
                return False
            if operator is table.RECIPROCAL and free_indices(term):
                return False
            if operator in (table.AT, table.COEFFICIENT, table.RAISED, *FOLDS):
                indices = operands[1:]
            else:
                indices = tuple(
                    t for t, sort in zip(operands, operator.takes, strict=False) if sort is Sort.INDEX
                )
            if not all(map(is_natural, indices)):
                return False
        return True

    def definition(self, equality: Equality, needed: bool) -> Equal | None:
        """An equation that is true of the file's sequences and operations, or None if that is in doubt."""
        left, right = equality.left, equality.right
        if equality not in self.system.steps.equalities:
            if not self._starts_evidently_at_zero([left, right]):
                return None
            if left.is_series or right.is_series or free_indices(left) or free_indices(right):
                left, right = map(self.setting.series, (left, right))
            return self.equation(left, right)
        if (starts := self.system.starts_of(equality, needed)) is None:
            return None
        sides = [self._entry(side) if side.is_series else self._inside(side) for side in (left, right)]
        if not starts:
            return Equal(*sides)
        return Equal(*(self._sequence(self._from(starts, side)) for side in sides))

    def lead(self, equality: Equality) -> Term | None:
        """The term that a recurrence gives, as `definition` states it."""
        if (solved := self.system.solved_by.get(equality)) is None:
            return None
        f, starts = (
            self.system.reading.defined[solved.source.name],
            self.system.starts_of(equality, True) or {},
        )
        places = zip(f.indices, solved.places, strict=True)
        return table.AT.of(f.of(), *(IndexForm(k.constant + starts[n.name], {n: 1}).term for n, k in places))

    # Whether a system in several indices is solvable is a question about an automaton. There f(n + 1, m) is a
    # derivative, so the equations have a solution in any case, and it is claimed to be commutative.

    def automaton_equation(self, equation: Equal) -> Equal | None:
        if not any(map(has_several_indices, defined_in(equation.terms))):
            return equation
        if equation.left.is_series:
            left, right = (folded(side.operands[0], self._termwise, self._leaf) for side in equation.terms)
            return Equal(left, right) if isinstance(left, Term) and isinstance(right, Term) else None
        initial = equation.left.operator is table.AT
        return Equal(output(equation.left.operands[0]), equation.right) if initial else None

    def other_indices(self, f: Defined) -> list[Equal]:
        """A sequence does not change with an index that it lacks."""
        return [
            Equal(derived(f.of(), [n.name]), f.of()) for n in self.setting.coordinates if n not in f.indices
        ]

    def _leaf(self, formula: Term) -> Term | bool | None:
        """False stands for a formula that is no polynomial in the shifts of the automaton's series."""
        if not any(map(has_several_indices, defined_in([formula]))):
            return self._sequence(formula)
        if formula.operator is not table.AT:
            return None
        f, forms = formula.operands[0].operator, forms_of(formula.operands[1:])
        if (
            not isinstance(f, Defined)
            or not forms
            or [k.slopes for k in forms] != [{n: 1} for n in f.indices]
        ):
            return False
        word = [n.name for n, k in zip(f.indices, forms, strict=True) for _ in range(min(k.offset, 2))]
        return derived(f.of(), word) if all(0 <= k.offset <= 2 for k in forms) else False

    def _termwise(self, formula: Term, operands: list[Term | bool]) -> Term | bool:
        parts = [part for part in operands if isinstance(part, Term)]
        match formula if len(parts) == len(operands) else None:
            case Term(table.LET):
                return parts[0]
            case Term(table.SUM):
                return formula.with_operands(parts)
            case Term(table.TIMES):
                return reduce(lambda f, g: table.PRODUCT.of(f, g, details=(hadamard,)), parts)
            case Term(table.RAISED, (_, exponent)) if is_natural(exponent) and constant(exponent) is not None:
                return table.POWER.of(parts[0], exponent, details=(hadamard,))
        return False


def _is_before_its_formula(term: Term) -> bool:
    """With let g = n^2, the reader takes g(n - 1) for (n - 1)^2, also where a series has no term."""
    is_entry = term.operator is table.AT and term.operands[0].operator is table.SEQUENCE
    return is_entry and not all(map(is_natural, term.operands[1:]))


def has_several_indices(f: Defined) -> bool:
    return len(f.indices) > 1
