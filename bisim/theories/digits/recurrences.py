"""The sequences that recurrences on digits define."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count

from flint import fmpq

from bisim.theories.digits.decision import first_nonzero
from bisim.theories.digits.equations import Cover, DigitEquation
from bisim.theories.digits.monomials import Irregular
from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.display import TEXT
from coalg.fields import EXACT
from coalg.runtime.work import count_up, finish
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.series import Series, combination
from coalg.streams import Jumping, subsequence
from coalg.streams.operations import interleaved
from coalg.streams.rational import ones, polynomial
from coalg.terms import Term, applied, table
from products import cauchy, hadamard


def solve_digits(
    alphabet: Alphabet, equations: Sequence[DigitEquation], initial: Mapping[str, Mapping[int, Scalar]]
) -> dict[str, Series]:
    """A sequence starts at its first given index, and its stream is 0 before that."""
    system = _DigitSystem(alphabet, Cover(equations, initial))
    system.check()
    return dict(system.sequences)


class DigitSequence(Jumping):
    def __init__(self, system: _DigitSystem, name: str) -> None:
        super().__init__(system.alphabet, partial(system.value, name))
        self.system, self.name = system, name

    def far_term(self, n: int) -> Scalar:
        return self.formula(n)

    @cached_property
    def _body(self) -> Series:
        """Its first terms, and then a zip with one stream for each residue."""
        system, cover = self.system, self.system.cover
        indices = range(cover.settled, cover.settled + cover.period)
        tail = interleaved(*(system.side(cover.at(self.name, i)[0], i) for i in indices))
        head = polynomial(self.alphabet, [self.term(n) for n in range(cover.settled)])
        return head + cauchy(Series.word(self.alphabet, self.alphabet.letters * cover.settled), tail)

    @property
    def expression(self) -> Term:
        return applied(table.SAME, self._body)


class _DigitSystem:
    def __init__(self, alphabet: Alphabet, cover: Cover) -> None:
        self.alphabet, self.cover = alphabet, cover
        self.values = {
            (name, i): scalar(c) for name in cover.names for i, c in cover.given.get(name, {}).items()
        }
        self.sequences = {name: DigitSequence(self, name) for name in cover.names}

    def value(self, name: str, index: int) -> Scalar:
        """One term. It computes only those that it needs, which are about as many as the index has digits."""
        if index < self.cover.starts[name]:
            return ZERO
        path = {} if (name, index) in self.values else {(name, index): None}
        while path:
            place = next(reversed(path))
            equation = self._defining(*place)
            n = equation.argument(place[1])
            needed = ((term.name, term.at(n)) for term in equation.terms)
            missing = next((other for other in needed if other not in self.values), None)
            if missing is None:
                self.values[place] = self._right(equation, n)
                del path[place]
                count_up(len(self.values), "terms computed")
            elif missing in path:
                equation.refuse("{}({}) depends on itself; give its value".format(*missing))
            else:
                path[missing] = None
        return self.values[name, index]

    def _defining(self, name: str, index: int) -> DigitEquation:
        if not (equations := self.cover.at(name, index)):
            nearest = self.cover.fitting[name, index % self.cover.period] or [self.cover.first(name)]
            nearest[0].refuse(f"{name}({index}) is missing: no equation gives that term")
        return equations[0]

    def _right(self, equation: DigitEquation, n: int) -> Scalar:
        total: Scalar = ZERO
        for c, terms in equation.right:
            product = c.far_term(n) if isinstance(c, Series) else c
            for factor in (self.value(term.name, term.at(n)) for term in terms):
                EXACT.admit(sum(v.height_bits() for v in (product, factor) if isinstance(v, fmpq)))
                product = product * factor
            total = total + product
        return scalar(total)

    def side(self, equation: DigitEquation, index: int) -> Series:
        """The stream of its right side, where the left one is at this index and then at each period more."""
        step, start = self.cover.period // equation.left.step, equation.argument(index)
        summands = []
        for c, terms in equation.right:
            factors = [subsequence(self.sequences[t.name], t.step * step, t.at(start)) for t in terms]
            if isinstance(c, Series):
                factors.append(subsequence(Series.zero(self.alphabet).like(c), step, start))
            weight = ONE if isinstance(c, Series) else c
            summands.append((weight, hadamard(*factors) if factors else ones(self.alphabet)))
        return combination(self.alphabet, summands)

    def check(self) -> None:
        """Refuse the equations unless each term has exactly one value."""
        cover = self.cover
        if uncovered := [name for (name, _), fitting in cover.fitting.items() if not fitting]:
            name = uncovered[0]
            # Infinitely many terms have no equation. Refuse at the first that is not given either.
            indices = (i for i in count(cover.starts[name]) if not cover.at(name, i))
            self._defining(name, next(i for i in indices if (name, i) not in self.values))
        for index in range(cover.horizon()):
            for name in cover.names:
                self.value(name, index)
                for equation in cover.at(name, index):
                    self._compare(equation, index)
        for name in cover.names:
            for index in range(cover.settled, cover.settled + cover.period):
                defining, *others = cover.at(name, index)
                for other in others:
                    self._agree(defining, other, index)

    def _compare(self, equation: DigitEquation, index: int) -> None:
        name = equation.left.name
        known, found = self.value(name, index), self._right(equation, equation.argument(index))
        if known != found:
            equation.refuse(
                f"the equations clash at {name}({index}): it is {TEXT.scalar(known)}, "
                f"but this one gives {TEXT.scalar(found)}"
            )

    def _agree(self, defining: DigitEquation, other: DigitEquation, index: int) -> None:
        try:
            found = finish(first_nonzero(self.side(defining, index) - self.side(other, index)))
        except Irregular as error:
            other.refuse(
                f"two equations give {other.left.name}({index}) and infinitely many later terms, and it "
                f"cannot be shown that they agree: {error}"
            )
        if isinstance(found, int):
            self._compare(other, index + self.cover.period * found)
