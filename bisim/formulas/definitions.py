"""A sequence that is defined by a recurrence. Its terms are computed one by one, as the equation says."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import count

from attrs import frozen
from flint import fmpq

from bisim.formulas.core import Formula, Index, Undefined, all_atoms, atoms, free, substituted, value, written
from bisim.formulas.folds import Fold, cost_of
from bisim.formulas.functions import Inverse, inverse
from bisim.formulas.ratios import Quotient, divided, shown
from bisim.formulas.regions import affine, integer_roots, least
from bisim.formulas.terms import Entry, ExplicitStep, Source, term
from coalg.caching import cached_property
from coalg.errors import InputError, located
from coalg.runtime.work import announce, count_up
from coalg.series import FAR, Series
from products import State


@frozen(eq=False)
class RecurrenceStep:
    """coefficient·f(index + lead) = rest, for each index from `start` on."""

    index: Index
    lead: int
    start: int
    coefficient: Formula
    rest: Formula
    origin: tuple[str | None, int | None, int]  # The equation's text, line and offset.

    def place(self) -> AbstractContextManager[None]:
        return located(*self.origin)

    @property
    def mentioned(self) -> list[Formula]:
        return [self.coefficient, self.rest]


class DefinedSequence(Source):
    """It is made before its equation is read, since the equation mentions it."""

    def __init__(self, name: str, indices: tuple[Index, ...]) -> None:
        self.name, self.indices = name, indices
        self.stream: Series | None = None  # From its first term on, in parts that other theories know.
        self.jumps = 0  # How many more far terms that stream is asked for.
        self.given: dict[int, Quotient] = {}
        self.step: RecurrenceStep | None = None
        self.solution: Series | None = None  # Where an automaton, or the digits of the index, define it.
        self.counting: dict[str, State] = {}
        self._terms: list[Quotient] = []
        self._busy = False

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"stream": None, "_terms": [], "_busy": False}

    @property
    def series(self) -> Series | None:
        return self.solution

    @property
    def counters(self) -> dict[str, State]:
        return self.counting

    def value(self, arguments: Sequence[int]) -> Quotient:
        if self.solution is not None:
            return term(self.solution, arguments)
        (k,) = arguments
        if self.stream is not None and k - self.first > len(self._terms) + FAR and self.jumps:
            self.jumps -= 1
            return self.stream.far_term(k - self.first)
        while len(self._terms) <= k - self.first:
            self._advance(k)
        return self._terms[k - self.first]

    def _advance(self, wanted: int) -> None:
        assert self.step
        k = self.first + len(self._terms)
        with self.step.place():
            if self._busy:
                raise InputError(
                    f"the recurrences are circular: {self.name}({k}) needs {self.name}({wanted})"
                )
            self._busy = True
            try:
                self._terms.append(self.given[k] if k in self.given else self._computed(self.step, k))
            finally:
                self._busy = False
        count_up(len(self._terms), "terms computed")
        announce(cost_of(self._terms[-1]) * 2)

    def _computed(self, step: RecurrenceStep, k: int) -> Quotient:
        point = {step.index: k - step.lead}
        try:
            coefficient, rest = value(step.coefficient, point), value(step.rest, point)
        except Undefined as error:
            if error.text is None:
                raise InputError(f"{self.name}({k}) is undefined: {error.cause}") from None
            raise
        if not coefficient:
            raise self._singular(step, k, rest)
        return divided(rest, coefficient)

    def _singular(self, step: RecurrenceStep, k: int, rest: Quotient) -> InputError:
        cause = f"the leading coefficient {written(step.coefficient)} is 0 at {step.index} = {k - step.lead}"
        if rest:
            return InputError(f"{cause}, where the equation says 0 = {shown(rest)}: no {self.name}({k}) fits")
        return InputError(
            f"{cause}, so the equation does not give {self.name}({k}): add {self.name}({k}) = ..."
        )

    def check(self) -> None:
        """Refuse a missing term, a pole or a clash, wherever the equation shows that there may be one."""
        step = self.step
        assert step
        with step.place():
            for k in sorted({*self.given, *self._suspects(step)}):
                if k not in self.given:
                    raise self._missing(step, k)
                if k >= step.start + step.lead:
                    self._compare(step, k)
            if self.solution is None:
                self.value([next(k for k in count(step.start + step.lead) if k not in self.given)])

    def _suspects(self, step: RecurrenceStep) -> Iterator[int]:
        divisors = [a.arguments[0] for p in step.mentioned for a in atoms(p) if isinstance(a, Inverse)]
        for p in (step.coefficient, *divisors):
            if p and step.index in free(p):
                yield from (n + step.lead for n in integer_roots(p) if n >= step.start)

    def _missing(self, step: RecurrenceStep, k: int) -> InputError:
        """The terms before it may be too many to compute."""
        at = {step.index: k - step.lead}
        if not substituted(step.coefficient, at):
            return self._singular(step, k, fmpq(0))
        return InputError(
            f"{self.name}({k}) is undefined: division by zero at {step.index} = {k - step.lead}"
        )

    def _compare(self, step: RecurrenceStep, k: int) -> None:
        """A given term stands in where the equation divides by zero, or has only an empty sum to go by."""
        point = {step.index: k - step.lead}
        if self.solution is None:
            self.value([k])
        history = (a for a in atoms(step.rest) if isinstance(a, Fold) and self in sources_in(a.variable))
        try:
            if any(a.whole(2, point) < a.whole(1, point) for a in history):
                return
            coefficient, rest = value(step.coefficient, point), value(step.rest, point)
        except Undefined as error:
            if error.text is None:
                return
            raise
        if not coefficient and rest:
            raise self._singular(step, k, rest)
        if coefficient * self.given[k] + -rest:
            raise InputError(
                f"the initial value {self.name}({k}) = {shown(self.given[k])} clashes with the equation, "
                f"which gives {shown(divided(rest, coefficient))} at {step.index} = {k - step.lead}"
            )

    @cached_property
    def dependencies(self) -> list[Source]:
        found = self.mentions()
        for source in found:
            if isinstance(source, DefinedSequence):
                found += [s for s in source.mentions() if s not in found]
        return found

    def mentions(self) -> list[Source]:
        return list(
            dict.fromkeys(s for p in (self.step.mentioned if self.step else ()) for s in sources_in(p))
        )

    @cached_property
    def relation(self) -> ExplicitStep | None:
        if not (step := self.step):
            return None
        cyclic = [s for s in self.dependencies if isinstance(s, DefinedSequence) and self in s.dependencies]
        if not all(_keeps_pace(p, step.index, cyclic) for p in step.mentioned):
            return None
        back = {step.index: step.index.variable - step.lead}
        formula = substituted(step.rest * inverse(step.coefficient), back)
        forms = [affine(a.arguments[0]) for a in all_atoms(formula) if isinstance(a, Entry)]
        back_by = [-form[1] for form in forms if form and form[0] == {step.index: 1}]
        history = any(
            isinstance(a, Fold) and {*sources_in(a.variable)} & {*cyclic} for a in all_atoms(formula)
        )
        start = max(step.start + step.lead, max(self.given, default=self.first - 1) + 1)
        return ExplicitStep(step.index, max([int(history), *back_by]), start, formula)


def _keeps_pace(p: Formula, n: Index, cyclic: Sequence[Source], ranges: Sequence[Fold] = ()) -> bool:
    """Whether these sequences are asked for at no more than n plus a constant.

    A circle among the equations then shows at all large indices alike, and so in the terms that are checked.
    """
    for atom in atoms(p):
        if isinstance(atom, Entry) and atom.detail in cyclic:
            lowest = -atom.arguments[0]
            for fold in reversed(ranges):
                lowest = least(lowest, fold.detail, fold.low, fold.high) if affine(lowest) else lowest
            if (form := affine(lowest)) is None or form[0].get(n, 0) < -1:
                return False
        inner = [*ranges, atom] if isinstance(atom, Fold) else ranges
        if not all(_keeps_pace(q, n, cyclic, inner) for q in atom.arguments):
            return False
    return True


def sources_in(p: Formula) -> list[Source]:
    return list(dict.fromkeys(atom.detail for atom in all_atoms(p) if isinstance(atom, Entry)))
