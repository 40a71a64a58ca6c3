"""A sequence that is defined by a recurrence. Its terms are computed one by one, as the equation says."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import count, product
from math import inf

from attrs import frozen
from flint import fmpq

from bisim.formulas.core import Formula, Index, Undefined, all_atoms, atoms, substituted, value, written
from bisim.formulas.existence import divisions, occurrences, ranges_without, zero_of
from bisim.formulas.folds import Fold, cost_of
from bisim.formulas.functions import inverse
from bisim.formulas.inequalities import conditions_of, is_linear, solutions, span
from bisim.formulas.ratios import divided, shown
from bisim.formulas.regions import affine
from bisim.formulas.terms import Entry, ExplicitStep, Source, sources_in, term, with_dependencies
from coalg.caching import cached_property
from coalg.domain import Domain
from coalg.errors import InputError, located
from coalg.provisos import Proviso, Range
from coalg.ratios import Quotient, Ratio
from coalg.runtime.work import announce, count_up
from coalg.series import FAR, Series
from coalg.terms import Place

_SHIFTED = 1000  # Beyond this degree, a polynomial is too long to write out at n + 1.
_CHECKED = 10_000  # Terms that reading may compute, to compare a given one with the equation.


@frozen(eq=False)
class RecurrenceStep:
    """coefficient·f(index + lead) = rest, for each index from `start` on. The needs have values there too."""

    index: Index
    lead: int
    start: int
    coefficient: Formula
    rest: Formula
    origin: Place
    needs: tuple[Formula, ...] = ()

    def place(self) -> AbstractContextManager[None]:
        return located(*self.origin)

    @property
    def first_term(self) -> int:
        """The first term that the equation is about."""
        return self.start + self.lead

    @property
    def mentioned(self) -> list[Formula]:
        return [self.coefficient, self.rest, *self.needs]

    def at(self, k: int) -> tuple[Quotient, Quotient]:
        """The coefficient and the rest, in the equation for the term k."""
        coefficient, rest, *_ = (value(p, {self.index: k - self.lead}) for p in self.mentioned)
        return coefficient, rest


class DefinedSequence(Source):
    """A sequence of a system. It is made before its equation is read, since the equation mentions it.

    It has a `series` only where an automaton, or the digits of the index, define it.
    """

    def __init__(self, name: str, indices: tuple[Index, ...]) -> None:
        self.name, self.indices = name, indices
        self.stream: Series | None = None  # From its first term on, in parts that other theories know.
        self.jumps = 0  # How many more far terms that stream is asked for.
        self.given: dict[int, Quotient] = {}
        self.initial_formulas: list[Formula] = []  # The initial values as written, with what has cancelled.
        self.step: RecurrenceStep | None = None
        self._terms: list[Quotient] = []
        self._busy = False

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"stream": None, "_terms": [], "_busy": False}

    @property
    def is_defined(self) -> bool:
        """Whether its equations have been read."""
        return self.step is not None or self.series is not None

    @property
    def starts_with_quotient(self) -> bool:
        """Whether some initial value is no polynomial in the parameters."""
        return any(isinstance(x, Ratio) for x in self.given.values())

    def value(self, arguments: Sequence[int]) -> Quotient:
        if self.series is not None:
            return term(self.series, arguments)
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
                raise self._circular(k, wanted)
            self._busy = True
            try:
                self._terms.append(self.given[k] if k in self.given else self._computed(self.step, k))
            finally:
                self._busy = False
            if k in self.given and self._is_far(k):
                try:
                    self._compare(self.step, k)
                except BaseException:
                    del self._terms[k - self.first :]  # Whoever asks for it next is refused too.
                    raise
        count_up(len(self._terms), "terms computed")
        announce(cost_of(self._terms[-1]) * 2)

    def _is_far(self, k: int) -> bool:
        """Whether a given term is so late that it meets the equation only once those before it are wanted."""
        assert self.step
        return self.series is None and k > self.step.first_term + _CHECKED

    def _circular(self, k: int, wanted: int) -> InputError:
        return InputError(f"the recurrences are circular: {self.name}({k}) needs {self.name}({wanted})")

    def _computed(self, step: RecurrenceStep, k: int) -> Quotient:
        try:
            coefficient, rest = step.at(k)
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

    def _gaps(self, step: RecurrenceStep) -> list[Range]:
        """The values of the index at which the equation has to give a term."""
        low = max(step.start, self.first - step.lead)
        return ranges_without(step.index, low, (k - step.lead for k in self.given))

    def divisors(self) -> Iterator[Proviso]:
        """All that the terms are divided by."""
        yield from (proviso for _, proviso in divisions(self.initial_formulas, ()))
        if not (step := self.step):
            return
        for gap in self._gaps(step):
            yield from (proviso for _, proviso in divisions(step.mentioned, (gap,)))
            yield Proviso(step.coefficient, (gap,))
        yield from (Proviso(x.bottom) for x in self.given.values() if isinstance(x, Ratio))

    def check(self) -> None:
        """Refuse a missing term, a pole, a circle or a clash, wherever the equation shows one."""
        step = self.step
        assert step
        with step.place():
            if poles := [point[step.index] for point in map(zero_of, self.divisors()) if point]:
                raise self._missing(step, min(poles) + step.lead)
            self._require_no_circle(step)
            for k in sorted(self.given):
                if k >= step.first_term and not self._is_far(k):
                    self._compare(step, k)
            if self.series is None:
                self.value([next(k for k in count(step.first_term) if k not in self.given)])

    def _require_no_circle(self, step: RecurrenceStep) -> None:
        """The terms are computed in order, so none may need itself or a later one."""
        for atom, conditions in self._references(step, [self]):
            conditions.append(atom.arguments[0] - step.index.variable - step.lead)
            if all(map(is_linear, conditions)) and (point := next(solutions(conditions), None)):
                raise self._circular(point[step.index] + step.lead, atom.whole(0, point))

    def _references(
        self, step: RecurrenceStep, sources: Sequence[Source]
    ) -> Iterator[tuple[Entry, list[Formula]]]:
        """The terms of these sequences in the equation, each with the conditions under which it is needed."""
        for gap in self._gaps(step):
            for atom, ranges in occurrences(step.mentioned, (gap,)):
                if isinstance(atom, Entry) and atom.detail in sources:
                    yield atom, conditions_of(ranges)

    def _missing(self, step: RecurrenceStep, k: int) -> InputError:
        """The refusal of a term at a pole. It is made without the terms before it, which may be too many."""
        at = {step.index: k - step.lead}
        if not substituted(step.coefficient, at):
            return self._singular(step, k, fmpq(0))
        return InputError(
            f"{self.name}({k}) is undefined: division by zero at {step.index} = {k - step.lead}"
        )

    def _compare(self, step: RecurrenceStep, k: int) -> None:
        """Refuse a given term that clashes with the equation.

        There is no clash where the equation is undefined. Nor is there one among the first terms while a sum
        over the past is still empty, since f(n) = sum(f(k), k, 0, n - 1) is not meant for f(0).
        """
        point = {step.index: k - step.lead}
        if self.series is None:
            self.value([k])
        history = (a for a in atoms(step.rest) if isinstance(a, Fold) and self in sources_in(a.variable))
        is_among_the_first = all(j in self.given for j in range(self.first, k))
        try:
            if is_among_the_first and any(a.whole(2, point) < a.whole(1, point) for a in history):
                return
            coefficient, rest = step.at(k)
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

    def start_in(self, domain: Domain | None) -> int | None:
        """The index from which on the equation gives all the terms that are not given, and is true.

        Modulo p, an equation whose leading coefficient may be 0 has no such index.
        """
        if not (step := self.step):
            return None
        if domain and domain.modulus and (step.coefficient.used() or domain.is_zero(step.coefficient)):
            return None
        if self.state:
            return step.start
        following = self.first + len(self.given)
        return following - step.lead if self.relation and all(k < following for k in self.given) else None

    def mentions(self) -> list[Source]:
        return sources_in(*self.step.mentioned) if self.step else []

    @cached_property
    def dependencies(self) -> list[Source]:
        """The sequences on which it depends, directly or not."""
        return with_dependencies(self.mentions())

    @cached_property
    def relation(self) -> ExplicitStep | None:
        """The equation as a fact about all late terms. It is one only if those terms exist."""
        if not (step := self.step):
            return None
        cyclic = self.cyclic
        if any(map(self._is_far, self.given)) or (cyclic and not cyclic[0]._is_well_founded):
            return None
        inner = (p for atom, _ in occurrences(step.mentioned) for p in atom.arguments)
        if any(p.poly.total_degree() > _SHIFTED for p in (*step.mentioned, *inner)):
            return None
        back = {step.index: step.index.variable - step.lead}
        formula = substituted(step.rest * inverse(step.coefficient), back)
        forms = [affine(a.arguments[0]) for a in all_atoms(formula) if isinstance(a, Entry)]
        back_by = [-form.constant for form in forms if form and form.slopes == {step.index: 1}]
        summed = sources_in(*(a.variable for a in all_atoms(formula) if isinstance(a, Fold)))
        history = any(source in cyclic for source in summed)
        start = max(step.first_term, max(self.given, default=self.first - 1) + 1)
        return ExplicitStep(step.index, max([int(history), *back_by]), start, formula)

    @cached_property
    def cyclic(self) -> list[DefinedSequence]:
        """The sequences that lie on a cycle of dependencies with this one, sorted by name."""
        found = (s for s in self.dependencies if isinstance(s, DefinedSequence) and self in s.dependencies)
        return sorted(found, key=lambda source: source.name)

    @cached_property
    def _is_well_founded(self) -> bool:
        """Whether no term of the sequences in its cycles can need itself.

        Let reach[s, t] bound j − k wherever the term s(k) needs t(j). If the bounds add up to a negative
        number around each cycle, then a chain of needs descends. It ends, as each sequence has a first term.
        """
        cyclic = self.cyclic
        reach: dict[tuple[Source, Source], float] = {(s, t): -inf for s in cyclic for t in cyclic}
        ahead = Index.fresh("d")
        for source in cyclic:
            if not (step := source.step):
                return False
            for atom, conditions in source._references(step, cyclic):
                if not affine(atom.arguments[0]):
                    return False
                conditions.append(atom.arguments[0] - step.index.variable - step.lead - ahead.variable)
                reach[source, atom.detail] = max(reach[source, atom.detail], span(conditions, ahead)[1])
        for via in cyclic:  # Floyd and Warshall's algorithm, for the longest paths.
            into = [s for s in cyclic if reach[s, via] > -inf]
            out = [t for t in cyclic if reach[via, t] > -inf]
            for s, t in product(into, out):
                reach[s, t] = max(reach[s, t], reach[s, via] + reach[via, t])
        return all(reach[s, s] < 0 for s in cyclic)
