"""Reading the equations of sequences: which term each gives, and from which index on."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from bisim.formulas.core import Formula, FormulaAtom, Index, all_atoms, alone, atoms, free, value, written
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.existence import cancelled
from bisim.formulas.functions import whole_number
from bisim.formulas.ratios import linear_in
from bisim.formulas.regions import Affine, affine
from bisim.formulas.terms import Entry
from bisim.kernel.indices import free_indices
from bisim.reading.equation import Equality, Equation
from bisim.reading.formulas import Written
from bisim.reading.numbers import within_size_limits
from bisim.reading.reading import Reading
from bisim.reading.symbols import defined_in, give, is_formula, is_sequence, unwrapped
from coalg.errors import InputError
from coalg.ratios import Quotient
from coalg.terms import Place, Term, table

MAX_INDEX = 10**8


@frozen(eq=False)
class Solved:
    """An equation in the form coefficient·lead = rest, where the lead is the term that it gives."""

    lead: Entry
    coefficient: Formula
    rest: Formula
    equation: Equality
    needs: tuple[Formula, ...] = ()  # What has to have a value, even if it cancelled.

    @property
    def source(self) -> DefinedSequence:
        assert isinstance(self.lead.detail, DefinedSequence)
        return self.lead.detail

    @property
    def origin(self) -> Place:
        line = self.equation.written
        return Place(line.text, line.line, line.left.offset)

    @property
    def lost(self) -> tuple[Formula, ...]:
        """The needs that have cancelled out of the equation."""
        return cancelled(self.needs, [self.lead.variable, self.coefficient, self.rest])

    @property
    def places(self) -> list[Affine]:
        return [form for p in self.lead.arguments if (form := affine(p))]


class Steps:
    def __init__(self, reading: Reading, equalities: Sequence[Equality]) -> None:
        self.equalities = set(equalities)
        self.lifts: dict[Equality, list[int]] = {}  # Where each equation in several indices starts.
        self.introduced: dict[DefinedSequence, Equation] = {}
        self.initial: dict[DefinedSequence, dict[tuple[int, ...], tuple[Quotient, Equality]]] = {}
        self.solved: dict[DefinedSequence, list[Solved]] = {}
        self.sources: dict[str, DefinedSequence] = {}
        for name, symbol in reading.defined.items():
            if is_sequence(symbol):
                source = DefinedSequence(name, tuple(Index.named(n.name) for n in symbol.indices))
                self.sources[name] = reading.meanings.sequences[symbol] = source
                self.introduced[source], self.initial[source], self.solved[source] = symbol.first, {}, []
        self._formulas = reading.interpreter().formulas
        steps = [unwrapped(equality.left) for equality in equalities if not _is_initial(equality)]
        self._plain = {left.operands[0].operator.name for left in steps if left.operator is table.AT}
        for equality in equalities:
            with equality.place():
                (self._read_initial if _is_initial(equality) else self._read_step)(equality)

    def _side(self, term: Term) -> Written:
        with within_size_limits(term):
            if not is_formula(term):
                raise InputError(
                    "a recurrence is a formula in terms of sequences, with no function of whole series"
                )
            return self._formulas(term)

    def _read_initial(self, equation: Equality) -> None:
        term, right = alone(self._side(equation.left).formula), self._side(equation.right)
        if not isinstance(term, Entry):
            raise InputError("this equation determines no term of a sequence")
        index = tuple(whole_number(p) or 0 for p in term.arguments)
        if max(map(abs, index)) > MAX_INDEX:
            raise InputError(f"an index is at most {MAX_INDEX:,}")
        if free_indices(equation.right) or any(map(is_sequence, defined_in([equation.right]))):
            cause = "an initial value is a number, or a polynomial in the parameters"
            raise InputError(cause, equation.written.right.offset)
        assert isinstance(term.detail, DefinedSequence)
        x, *_ = (value(p, {}) for p in (right.formula, *right.needs))
        term.detail.initial_formulas += (right.formula, *right.needs)
        give(self.initial[term.detail], index, (x, equation), "this initial value")

    def _read_step(self, equation: Equality) -> None:
        sides = self._side(equation.left), self._side(equation.right)
        left, difference = sides[0].formula, sides[0].formula - sides[1].formula
        needs = (*sides[0].needs, *sides[1].needs)
        lead = self._lead(left, difference)
        linear = linear_in(difference, lead)
        if linear is None or any(lead in all_atoms(p) for p in linear):
            spelt = written(lead.variable)
            raise InputError(f"the equation must give {spelt}, but it is not linear in {spelt}")
        solved = Solved(lead, *linear, equation, needs)
        indices = [n for slopes, _ in solved.places for n in slopes]
        rising = all(len(slopes) == 1 and min(slopes.values()) > 0 for slopes, _ in solved.places)
        names = ", ".join(n.name for n in solved.source.indices)
        if len(solved.places) < len(lead.arguments) or not rising or tuple(indices) != solved.source.indices:
            raise InputError(
                f"in a recurrence, the arguments of {solved.source.name} are {names} plus whole numbers"
            )
        if others := free(difference).difference(indices):
            other = min(map(str, others))
            raise InputError(f"{solved.source.name} depends on {names} only, but this equation holds {other}")
        self.solved[solved.source].append(solved)

    def _lead(self, left: Formula, difference: Formula) -> Entry:
        """The term that an equation gives: the latest one of the sequence that is latest on the left.

        A sequence that is alone on the left of some equation is chosen only if there is no other.
        """
        terms = [a for a in atoms(difference) if isinstance(a, Entry) and a.detail in self.solved and a.free]
        candidates = [a for a in atoms(left) if a in terms] or terms
        if not candidates:
            raise InputError("this equation determines no term of a sequence")
        if len({a.detail for a in candidates}) > 1:
            candidates = [a for a in candidates if a.detail.name not in self._plain] or candidates
        lead = max(candidates, key=_lateness)
        if rivals := [a for a in candidates if a != lead and _lateness(a) == _lateness(lead)]:
            first, second = (written(a.variable) for a in (lead, rivals[0]))
            raise InputError(f"one equation has two leading terms, {first} and {second}")
        assert isinstance(lead, Entry)
        own = (a for a in terms if a.detail is lead.detail and len(a.arguments) == 1)
        return max((lead, *own), key=_lateness)


def _lateness(term: FormulaAtom) -> tuple[int, int]:
    forms = [affine(p) or Affine({}, 0) for p in term.arguments]
    return sum(c for slopes, _ in forms for c in slopes.values()), sum(k for _, k in forms)


def _is_initial(equality: Equality) -> bool:
    """Whether the left side is a sequence at numbers."""
    left = unwrapped(equality.left)
    if left.operator is not table.AT or not is_sequence(left.operands[0].operator):
        return False
    return not free_indices(left) and not defined_in(left.operands[1:])
