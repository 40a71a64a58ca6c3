"""The stream of a linear recurrence."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count

from flint import fmpq

from coalg.alphabet import STREAM, Alphabet
from coalg.caching import cached_property
from coalg.display import TEXT
from coalg.errors import InputError
from coalg.scalars import ZERO, Scalar, scalar
from coalg.series import FAR, Series
from coalg.streams import Shifted
from products.holonomic.recurrence import Recurrence, divided
from products.holonomic.splitting import jump


class Indexed(Series):
    """A stream that is defined by its terms."""

    indexed = True

    def _output(self) -> Scalar:
        return self.term(0)

    def _derivative(self, letter: str) -> Series:
        return Shifted(self, 1)


class Holonomic(Indexed):
    """The f with Σ coefficients[i](n)·f(n + i) = forcing(n) for n ≥ start, and with the given terms.

    Those are the terms at `recurrence.free`. Any other that is given has to agree with the recurrence.
    The forcing is asked for when it is first needed, so the streams of a system can mention each other.

    >>> from products.holonomic import N
    >>> Holonomic(Recurrence([-4 * N - 2, N + 2]), [1])
    (1, 1, 2, 5, 14, 42, 132, 429, ...)
    """

    def __init__(
        self,
        recurrence: Recurrence,
        given: Mapping[int, Scalar] | Sequence[Scalar],
        alphabet: Alphabet = STREAM,
        forcing: Callable[[], Series] | None = None,
        name: str = "f",
    ) -> None:
        self._begin(alphabet)
        pairs = given.items() if isinstance(given, Mapping) else enumerate(given)
        self.recurrence, self.given = recurrence, {k: scalar(value) for k, value in pairs}
        self._forcing, self.name = forcing, name
        self._window: tuple[int, list[fmpq]] = (0, [])  # Where the last jump ended, and the terms from there.
        if missing := [k for k in recurrence.free if k not in self.given]:
            raise InputError(f"the recurrence does not give {name}({missing[0]}), so that term is needed")

    def __reduce__(self) -> tuple[object, ...]:
        if self._forcing:
            return super().__reduce__()
        return Holonomic, (self.recurrence, self.given, self.alphabet, None, self.name)

    @cached_property
    def forcing(self) -> Series | None:
        return self._forcing() if self._forcing else None

    def check(self) -> None:
        """Refuse given terms that clash with the recurrence. Otherwise that happens when they are reached."""
        self.term(max(self.given, default=0))

    def _stream(self) -> Iterator[Scalar]:
        return map(self._next, count())

    def _next(self, k: int) -> Scalar:
        if k < len(self._terms):
            return self._terms[k]
        n = k - self.recurrence.order
        if n < self.recurrence.start:
            return self.given[k]
        *lower, lead = self.recurrence.at(n)
        if isinstance(lead, fmpq) and len(lower) == 1 and k not in self.given and self.forcing is None:
            return scalar(lower[0] * (-1 / lead) * self._terms[n])  # One pass over a long number.
        parts = [-c * self._terms[n + i] for i, c in enumerate(lower) if c]
        if self.forcing is not None:
            parts.append(self.forcing.term(n))
        rest = sum(parts[1:], parts[0]) if parts else ZERO
        if k in self.given:
            if lead * self.given[k] != rest:
                clash = f"clashes with the given {self.name}({k})" if lead else "fails, whatever comes next"
                raise InputError(f"at the index {n}, the recurrence of {self.name} {clash}")
            return self.given[k]
        if (value := divided(rest, lead)) is None:
            raise InputError(
                f"{self.name}({k}) would be divided by {TEXT.scalar(lead)}, "
                "but a term has to be a polynomial in the parameters"
            )
        return value

    def far_term(self, n: int) -> Scalar:
        order, known = self.recurrence.order, max(len(self._terms), max(self.given, default=0) + 1)
        if self._forcing:
            return super().far_term(n)
        if n < known + FAR or not order or self.recurrence.parameters:
            return self.term(n)
        start, window = self._window
        if not window or not known - order <= start <= n:
            terms = [self.term(k) for k in range(known - order, known)]
            start, window = known - order, [c for c in terms if isinstance(c, fmpq)]
            if len(window) < order:
                return self.term(n)
        self._window = n, jump(self.recurrence, window, start, n)
        return self._window[1][0]
