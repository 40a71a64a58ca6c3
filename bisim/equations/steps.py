"""Reading the equations of sequences: which term each gives, and from which index on."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from attrs import frozen

from bisim.equations.equation import Equation, is_initial
from bisim.equations.formula_reader import FormulaReader
from bisim.formulas.core import Atom, Formula, Index, all_atoms, alone, atoms, free, value, written
from bisim.formulas.definitions import DefinedSequence, sources_in
from bisim.formulas.functions import whole_number
from bisim.formulas.ratios import UNIT, Quotient
from bisim.formulas.regions import Affine, affine
from bisim.formulas.series import indices_of
from bisim.formulas.terms import Entry
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.expressions.tree import Call, Name, Node

MAX_INDEX = 10**8


@frozen(eq=False)
class Solved:
    """coefficient·lead = rest"""

    lead: Entry
    coefficient: Formula
    rest: Formula
    equation: Equation
    needs: tuple[Formula, ...] = ()  # What has to have a value, even if it cancelled.

    @property
    def source(self) -> DefinedSequence:
        assert isinstance(self.lead.detail, DefinedSequence)
        return self.lead.detail

    @property
    def origin(self) -> tuple[str | None, int | None, int]:
        return self.equation.text, self.equation.line, self.equation.left.offset

    @property
    def places(self) -> list[Affine]:
        return [form for p in self.lead.arguments if (form := affine(p))]


class Reading:
    def __init__(
        self,
        alphabet: Alphabet,
        equations: Sequence[Equation],
        parameters: Collection[str],
        lets: Mapping[str, Equation],
        domain: Domain | None,
    ) -> None:
        self.indices = indices_of(alphabet)
        self.introduced: dict[DefinedSequence, Equation] = {}
        self.initial: dict[DefinedSequence, dict[tuple[int, ...], tuple[Quotient, Equation]]] = {}
        self.solved: dict[DefinedSequence, list[Solved]] = {}
        self.sources: dict[str, DefinedSequence] = {}
        for equation in equations:
            if isinstance(equation.left, Call) and equation.left.name[0] != "\\":
                with equation.place():
                    self._introduce(equation.left, equation, equations, parameters, lets)
        self.reader = FormulaReader(alphabet, self.sources, parameters, lets, domain)
        steps = [equation for equation in equations if not is_initial(equation)]
        self._plain = {e.left.name for e in steps if isinstance(e.left, Call)}
        for equation in equations:
            with equation.place():
                self.reader.symbolic = equation.symbolic
                (self._read_initial if is_initial(equation) else self._read_step)(equation)

    def _introduce(
        self,
        heading: Call,
        equation: Equation,
        equations: Sequence[Equation],
        parameters: Collection[str],
        lets: Collection[str],
    ) -> None:
        name, letters = heading.name, [n.name for n in self.indices]
        for kind, taken in (("an index or variable", letters), ("a parameter", parameters), ("a let", lets)):
            if name in taken:
                raise InputError(f"{name} is already the name of {kind}")
        if name in self.sources:
            return
        indices = tuple(self.indices)
        if len(heading.children) < len(indices):
            found = (self._indices_in(call) for e in equations for call in _calls(name, e))
            indices = next((own for own in found if len(own) == len(heading.children)), indices)
        source = self.sources[name] = DefinedSequence(name, indices)
        self.introduced[source], self.initial[source], self.solved[source] = equation, {}, []

    def _indices_in(self, call: Call) -> tuple[Index, ...]:
        names = (node.name for child in call.children for node in child.walk() if isinstance(node, Name))
        return tuple(n for n in map(Index.named, dict.fromkeys(names)) if n in self.indices)

    def _side(self, tree: Node) -> Formula:
        return UNIT * self.reader.evaluate(tree)

    def _read_initial(self, equation: Equation) -> None:
        term, right = alone(self._side(equation.left)), self._side(equation.right)
        if not isinstance(term, Entry):
            raise InputError("this equation determines no term of a sequence")
        index = tuple(whole_number(p) or 0 for p in term.arguments)
        if max(map(abs, index)) > MAX_INDEX:
            raise InputError(f"an index is at most {MAX_INDEX:,}")
        if free(right) or sources_in(right):
            cause = "an initial value is a number, or a polynomial in the parameters"
            raise InputError(cause, equation.right.offset)
        assert isinstance(term.detail, DefinedSequence)
        if index in self.initial[term.detail]:
            raise InputError("this initial value is given twice")
        self.initial[term.detail][index] = value(right, {}), equation

    def _read_step(self, equation: Equation) -> None:
        left = self._side(equation.left)
        difference = left - self._side(equation.right)
        lead = self._lead(left, difference)
        powers = difference.collect([lead])
        coefficient = powers.pop(((lead, 1),), None)
        spelt = written(lead.variable)
        if coefficient is None or powers.keys() - {()}:
            raise InputError(f"the equation must give {spelt}, but it is not linear in {spelt}")
        solved = Solved(lead, UNIT * coefficient, -(UNIT * powers.get((), 0)), equation)
        if any(lead in all_atoms(p) for p in (solved.coefficient, solved.rest)):
            raise InputError(f"the equation must give {spelt}, but it is not linear in {spelt}")
        indices = [n for slopes, _ in solved.places for n in slopes]
        rising = all(len(slopes) == 1 and min(slopes.values()) > 0 for slopes, _ in solved.places)
        names = ", ".join(n.name for n in solved.source.indices)
        if len(solved.places) < len(lead.arguments) or not rising or tuple(indices) != solved.source.indices:
            raise InputError(
                f"in a recurrence, the arguments of {solved.source.name} are {names} plus whole numbers"
            )
        for n in free(difference).difference(indices):
            raise InputError(f"{solved.source.name} depends on {names} only, but this equation holds {n}")
        self.solved[solved.source].append(solved)

    def _lead(self, left: Formula, difference: Formula) -> Entry:
        """The latest term on the left, or of its sequence. One that another equation gives comes last."""
        terms = [a for a in atoms(difference) if isinstance(a, Entry) and a.free]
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


def _lateness(term: Atom) -> tuple[int, int]:
    forms = [affine(p) or ({}, 0) for p in term.arguments]
    return sum(c for slopes, _ in forms for c in slopes.values()), sum(k for _, k in forms)


def _calls(name: str, equation: Equation) -> Iterator[Call]:
    return (node for node in equation.left.walk() if isinstance(node, Call) and node.name == name)
