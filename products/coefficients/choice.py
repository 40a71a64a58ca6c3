"""Which fast path serves a polynomial state."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from coalg.alphabet import Word
from coalg.fields import EXACT
from coalg.polynomials import Polynomial
from coalg.runtime.work import Task, Work, finish, first, report
from coalg.scalars import Scalar
from products.automata.state import State, evaluator
from products.automata.system import System
from products.coefficients import expansion, jets, runs, streams, tensors
from products.rules.structure import Kind


class Coefficients:
    """The fast paths for one state. Without a motion, only expansion is left."""

    def __init__(self, system: System, polynomial: Polynomial, motion: jets.Motion | None) -> None:
        if system.algebra and not system.algebra.lawful:
            motion = None  # The product has its laws in a domain only, and a point is not in that domain.
        self.system, self.p, self.motion = system, system.poly(polynomial), motion
        self._points = tensors if system.algebra else jets
        self._far = (0, motion.start) if motion else None

    def single_point(self, letters: Iterable[str]) -> bool:
        """Whether reading these letters only ever moves one point, as Hadamard letters do."""
        structures = (self.system.structures[letter] for letter in set(letters))
        return bool(self.motion) and all(s.kind is Kind.ENDOMORPHISM and not s.shift for s in structures)

    def _race(
        self, expanded: Work[Any], moved: Callable[[jets.Motion], Work[Any]], letters: Iterable[str]
    ) -> Work[Any]:
        """Jets and expansion each have words on which the other is hopeless."""
        rivals = [Task(moved(self.motion), 50 if self.single_point(letters) else 1)] if self.motion else []
        return first(Task(expanded), *rivals)

    def of_word(self, word: Word) -> Work[Any]:
        def expanded() -> Work[Any]:
            value = yield from expansion.coefficient(self.system, self.p, word)
            return self.motion.number(value) if self.motion else value

        if len(self.system.alphabet) == 1 and self._has_formula():
            return next(islice(self.stream(), len(word), None))
        in_runs = self.motion and not self.system.algebra and runs.applies(self.motion, word)
        moved = runs.coefficient if in_runs else self._points.coefficient
        return (yield from self._race(expanded(), lambda motion: moved(motion, self.p, word), word))

    def table(self, up_to: int) -> dict[Word, Scalar]:
        expanded, letters = expansion.table(self.system, self.p, up_to), self.system.alphabet
        return finish(self._race(expanded, lambda motion: self._points.table(motion, self.p, up_to), letters))

    def _has_formula(self) -> bool:
        return bool(self.motion) and all(
            s.kind not in (Kind.DEGENERATE, Kind.ALGEBRA) for s in self.system.structures.values()
        )

    def stream(self) -> Iterator[Scalar]:
        if self.motion and self._has_formula():
            yield from streams.terms(self.motion, self.p)
        (delta,), p = self.system.delta.values(), self.p
        while True:
            yield finish(self.system.output(p))
            p = delta(p)

    def far_term(self, n: int) -> Scalar:
        """Term n, where there is a single point. It moves on from where it last was, and is read once."""
        assert self.motion and self._far
        ((letter, structure),) = self.system.structures.items()
        start, jet = self._far if n >= self._far[0] else (0, self.motion.start)
        for k in range(start, n):
            jet = finish(self.motion.move(jet, letter))
            report(f"{k + 1:,} of {n:,} steps taken")
        self._far = n, jet
        return finish(self.motion.read(self.motion.circuit([self.p]), jet))[0] / structure.scale**n


@evaluator.register(State)
def _of_a_state(f: State) -> Coefficients:
    system = System(f.structures, [f.polynomial])
    return Coefficients(system, f.polynomial, None if system.parameters else jets.Motion(system, EXACT, {}))
