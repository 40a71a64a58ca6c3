"""Systems of recurrences. Each sequence gets the best presentation that its equations allow."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from collections.abc import Sequence as Items
from itertools import count
from typing import Any

from bisim.equations import digit_recurrences
from bisim.equations.polynomial_recurrences import OneIndex, SeveralIndices, is_polynomial
from bisim.equations.sequences import Sequence
from bisim.equations.steps import Solved, Steps
from bisim.equations.system import EquationSystem
from bisim.formulas.core import Index, enclosed, written
from bisim.formulas.definitions import DefinedSequence, RecurrenceStep
from bisim.formulas.existence import first_indices
from bisim.formulas.ratios import shown
from bisim.formulas.series import indices_of
from bisim.formulas.streams import attach_stream
from bisim.formulas.terms import sources_in
from bisim.reading.equation import Equality, Equation
from bisim.reading.setting import Mode
from coalg.caching import cached_property
from coalg.display import Notation
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.graphs import components
from coalg.series import Series
from products import Automaton, hadamard
from products.automata.constructions import widened


class Recurrences(EquationSystem[Sequence]):
    """Each sequence has its first terms and, for each of its indices, an equation for the next.

    >>> system = Recurrences("n, m", ["f(0, 0) = 1", "f(n+1, m) = (n + 1)*f", "f(n, m+1) = (m + 1)*f"])
    >>> system.solvable().status, system["f"][4, 3]
    ('proved', 144)
    """

    solution = Sequence
    mode = Mode.SEQUENCES

    def __init__(
        self,
        indices: Any,
        equations: Any,
        parameters: Iterable[Any] = (),
        *,
        lets: Mapping[str, Equation] | None = None,
        domain: Domain | None = None,
        beside: EquationSystem[Any] | None = None,
    ) -> None:
        super().__init__(indices, equations, parameters, lets, domain, beside)

    def _solve(self, equalities: Items[Equality]) -> None:
        self.steps, alphabet = Steps(self.reading, equalities), self.reading.setting.alphabet
        self.sources, self.parameters = self.steps.sources, tuple(self.reading.setting.parameters)
        self._taken = {*self.unknowns, *alphabet, *self.parameters}
        everything = tuple(indices_of(alphabet))
        single = self._in_one_index([s for s in self.sources.values() if len(s.indices) == 1], everything[0])
        groups = dict.fromkeys(s.indices for s in self.sources.values() if len(s.indices) > 1)
        by_size = sorted({everything: None} | groups, key=len)
        self._several = {indices: self._in_several(indices) for indices in by_size if len(indices) > 1}
        self.automaton = self._several.get(everything, single)
        self.reading.meanings.counters = {letter: self.automaton[letter] for letter in alphabet}

    def _in_one_index(self, sources: Items[DefinedSequence], n: Index) -> Automaton:
        solved = self.steps.solved
        for source in sources:
            source.given = {k: x for (k,), (x, _) in self.steps.initial[source].items()}
            source.first = min(source.given, default=0)
        uses = {s: [t for e in solved[s] for t in self._mentioned(e)] for s in sources}
        groups = components(uses)
        on_digits = [
            g for g in groups if any(digit_recurrences.is_on_digits(e) for s in g for e in solved[s])
        ]
        polynomial: list[DefinedSequence] = []
        for group in (group for group in groups if group not in on_digits):
            for source in group:
                source.step = self._step(source)
            if all(is_polynomial(source, [*polynomial, *group]) for source in group):
                polynomial += group
        polynomial = [source for source in sources if source in polynomial]
        automaton = OneIndex(n, polynomial, self._taken).automaton(self.parameters)
        self._present(polynomial, automaton)
        for group in groups:
            if group in on_digits:
                equations = sorted((e for s in group for e in solved[s]), key=self._position)
                digit_recurrences.solve(group, equations)
                continue
            for source in group:
                source.check()
            for source in (source for source in group if source.series is None):
                attach_stream(source)
        return automaton

    def _position(self, solved: Solved) -> int:
        return self.reading.equalities.index(solved.equation)

    def _mentioned(self, solved: Solved) -> Iterator[DefinedSequence]:
        for source in sources_in(solved.coefficient, solved.rest, *solved.lost):
            if not isinstance(source, DefinedSequence):
                continue
            if len(source.indices) > 1:
                with solved.equation.place():
                    raise InputError(
                        f"{source.name} has more indices than {solved.source.name}, so it cannot define it"
                    )
            yield source

    def _step(self, source: DefinedSequence) -> RecurrenceStep:
        """An equation holds for each natural number at which its terms exist."""
        (n,), name = source.indices, source.name
        if not self.steps.solved[source]:
            with self.steps.introduced[source].place():
                raise InputError(f"{name} has no recurrence in {n}: add {name}({n}+1) = ...")
        solved, *others = self.steps.solved[source]
        if others:
            with others[0].equation.place():
                raise InputError(f"the recurrence of {name} in {n} is given twice")
        lead = solved.places[0].constant
        missing = next(k for k in count(source.first) if k not in source.given)
        floor = min(0, max(source.first, missing - lead))
        with solved.equation.place():
            parts = (solved.lead.variable, solved.coefficient, solved.rest, *solved.needs)
            start = first_indices(parts, [n], floor)[n]
        if not source.given and not lead and source not in self._mentioned(solved):
            source.first = start
        if (missing := max(missing, source.first)) < start + lead:
            with self.steps.introduced[source].place():
                raise InputError(f"{name}({missing}) has no initial value")
        return RecurrenceStep(n, lead, start, solved.coefficient, solved.rest, solved.origin, solved.lost)

    def _in_several(self, indices: Items[Index]) -> Automaton:
        sources = [source for source in self.sources.values() if source.indices == indices]
        automaton = SeveralIndices(indices, sources, self.steps, self._taken).automaton(self.parameters)
        self._present(sources, automaton)
        return automaton

    def _present(self, sources: Items[DefinedSequence], automaton: Automaton) -> None:
        for source in sources:
            source.series = automaton[source.name]
            source.counters = {letter: automaton[letter] for letter in automaton.alphabet}

    def starts_of(self, equality: Equality, needed: bool) -> dict[str, int] | None:
        """The indices from which on an equation gives terms. An initial value has none.

        It is None where the equation may be false or may leave terms out. One whose leading coefficient may
        be 0 counts only if it is needed, for a verdict then has that as a proviso.
        """
        if (solved := self.solved_by.get(equality)) is None:
            return {}
        names, domain = [n.name for n in solved.source.indices], self.reading.setting.domain
        if equality in self.steps.lifts:
            vanishes = domain and domain.is_zero(solved.coefficient)
            return None if vanishes else dict(zip(names, self.steps.lifts[equality], strict=True))
        if (start := solved.source.start_in(domain)) is None or (solved.coefficient.used() and not needed):
            return None
        return {names[0]: start}

    @cached_property
    def solved_by(self) -> dict[Equality, Solved]:
        return {solved.equation: solved for equations in self.steps.solved.values() for solved in equations}

    def generators(self) -> Iterator[Series]:
        """Sequences in fewer indices are widened to all."""
        yield from self.automaton
        for automaton in self._several.values():
            if automaton is not self.automaton:
                yield from (widened(f, hadamard, self.automaton.alphabet) for f in automaton)

    def lines(self, notation: Notation) -> Iterator[str]:
        for source, initial in self.steps.initial.items():
            for index, (x, _) in initial.items():
                yield f"{notation.name(source.name)}({', '.join(map(str, index))}) = {shown(x, notation)}"
        for solved in (solved for equations in self.steps.solved.values() for solved in equations):
            lead, rest = written(solved.lead.variable, notation), solved.rest
            if solved.coefficient.used():
                lead = enclosed(solved.coefficient, notation) + notation.times + lead
            else:
                rest *= 1 / solved.coefficient.poly.leading_coefficient()
            yield f"{lead} = {written(rest, notation)}"
