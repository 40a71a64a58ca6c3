"""Recurrences on the digits of the index, and which of them gives each term."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from math import ceil, lcm
from typing import NamedTuple, NoReturn

from attrs import frozen

from coalg.errors import InputError
from coalg.graphs import breadth_first
from coalg.scalars import Scalar
from coalg.series import Series

MOST_RESIDUES = 10_000
MOST_CHECKED = 1_000_000  # Terms that are computed one by one before the equations alone can be trusted.


class Reference(NamedTuple):
    """name(step·n + offset)"""

    name: str
    step: int
    offset: int

    def at(self, n: int) -> int:
        return self.step * n + self.offset


@frozen(eq=False)
class DigitEquation:
    """The right side is a sum of products of terms. A coefficient is a number, or a stream in n."""

    left: Reference
    right: Sequence[tuple[Series | Scalar, tuple[Reference, ...]]]
    place: Callable[[], AbstractContextManager[object]] = nullcontext

    @property
    def terms(self) -> list[Reference]:
        return [term for _, terms in self.right for term in terms]

    def argument(self, index: int) -> int:
        """The n at which its left side has this index."""
        return (index - self.left.offset) // self.left.step

    def refuse(self, cause: str) -> NoReturn:
        with self.place():
            raise InputError(cause)
        raise AssertionError("a place does not swallow an error")


class Cover:
    """An equation holds for each n ≥ 0 at which all its terms exist. The first that fits defines a term."""

    def __init__(self, equations: Sequence[DigitEquation], given: Mapping[str, Mapping[int, Scalar]]) -> None:
        self.equations, self.given = equations, given
        self.names = list(dict.fromkeys(e.left.name for e in equations))
        self.starts = {name: min(given.get(name) or [0]) for name in self.names}
        self.period = lcm(*(e.left.step for e in equations))
        if self.period > MOST_RESIDUES:
            equations[-1].refuse(f"the equations distinguish more than {MOST_RESIDUES:,} classes of indices")
        for name in self.names:
            if self.starts[name] < 0:
                self.first(name).refuse(f"with equations on digits, {name} cannot start at a negative index")
        self.firsts = {e: e.left.at(self._least(e)) for e in equations}
        # From here on, the residue of an index decides.
        self.settled = max(
            [*self.firsts.values(), *(i + 1 for name in self.names for i in given.get(name, ()))]
        )
        self.fitting = {
            (name, r): [
                e for e in equations if e.left.name == name and (r - e.left.offset) % e.left.step == 0
            ]
            for name in self.names
            for r in range(self.period)
        }

    def first(self, name: str) -> DigitEquation:
        return next(e for e in self.equations if e.left.name == name)

    def _least(self, equation: DigitEquation) -> int:
        least = 0
        for name, step, offset in (equation.left, *equation.terms):
            if name not in self.starts:
                equation.refuse(f"{name} has no equation")
            if not step and offset < self.starts[name]:
                equation.refuse(f"{name}({offset}) is before the first term of {name}")
            least = max(least, ceil(Fraction(self.starts[name] - offset, step or 1)))
        return least

    def at(self, name: str, index: int) -> list[DigitEquation]:
        return [e for e in self.fitting[name, index % self.period] if index >= self.firsts[e]]

    def horizon(self) -> int:
        """If the terms below this index can be computed, then all can.

        A term may need others of about the same index, as f(2n + 1) needs f(2n), but such steps must
        not lead round a cycle and upwards. So they rise by a bounded amount, until another step divides the
        index. Beyond the horizon, that is a net loss.
        """
        rise, bound = self._rise(), Fraction(self.settled)
        for equation, term in self._needs():
            ratio = Fraction(term.step, equation.left.step)
            if ratio > 1 and equation.left.name in breadth_first([term.name], self._used_by):
                equation.refuse(f"{equation.left.name} is defined by its own later terms")
            if ratio < 1:
                bound = max(bound, (ratio * (rise - equation.left.offset) + term.offset) / (1 - ratio))
        if (horizon := ceil(bound) + rise + 2 * self.period) > MOST_CHECKED:
            self.equations[-1].refuse(f"the equations take effect only after {MOST_CHECKED:,} terms")
        return horizon

    def _needs(self) -> Iterator[tuple[DigitEquation, Reference]]:
        defining = dict.fromkeys(e for fitting in self.fitting.values() for e in fitting[:1])
        return ((equation, term) for equation in defining for term in equation.terms)

    def _used_by(self, name: str) -> list[str]:
        return [term.name for equation, term in self._needs() if equation.left.name == name]

    def _rise(self) -> int:
        """The longest path of steps that keep the size of the index, by Bellman and Ford."""
        steps = [
            (source, (term.name, (source[1] + gain) % self.period), gain, equation)
            for source, fitting in self.fitting.items()
            for equation in fitting[:1]
            for term in equation.terms
            if term.step == equation.left.step
            for gain in [term.offset - equation.left.offset]
        ]
        # A height is the gain of a path, and then its length, so that a level cycle grows too.
        heights = dict.fromkeys(self.fitting, (0, 0))
        for rounds_left in reversed(range(len(steps) + 1)):
            before = dict(heights)
            for source, target, gain, equation in steps:
                if (height := (heights[source][0] + gain, heights[source][1] + 1)) > heights[target]:
                    heights[target] = height
                    if not rounds_left:
                        index = self.settled + (source[1] - self.settled) % self.period
                        equation.refuse(f"{source[0]}({index}) depends on itself, or on ever later terms")
            if heights == before:
                break
        return max(gain for gain, _ in heights.values())
