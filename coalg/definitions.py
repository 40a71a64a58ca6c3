"""Recursive series, defined by their equations."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from functools import partial, singledispatch
from typing import Any

from coalg.alphabet import Alphabet, AlphabetLike
from coalg.errors import InputError
from coalg.runtime.limits import in_callers_process
from coalg.scalars import Scalar, scalar
from coalg.series import Series, Unknown, as_series
from coalg.series.memory import NotYetDefined
from coalg.streams.presentation import kept
from coalg.streams.rational import prefixed
from coalg.terms import Term, known, number, table


class Unfolded(Series):
    """The series of a term, given by its output and by its derivative for each letter."""

    def __init__(
        self, alphabet: Alphabet, expression: Term, output: object, derivative: Callable[[str], Series]
    ) -> None:
        super().__init__(alphabet, output, derivative)
        self._expression = expression

    @property
    def expression(self) -> Term:
        return self._expression


@table.CONS.implemented_by
def cons(output: object, derivative: Series) -> Series:
    """The series with this output, and this derivative for every letter."""
    head, tail = scalar(output), as_series(derivative)
    return kept(partial(prefixed, head), [tail]) or consed(tail, head)


@singledispatch
def consed(tail: Series, head: Scalar) -> Series:
    return Unfolded(tail.alphabet, table.CONS.of(number(head), known(tail)), head, lambda letter: tail)


def unknowns_of(
    alphabet: Alphabet, size: int, equations: Callable[[Sequence[Series]], Iterable[object]]
) -> list[Series]:
    """Series that equal their right-hand sides. Those are written down once a coefficient is needed."""
    holder = Series.zero(alphabet)

    def sides() -> tuple[object, ...]:
        given = tuple(equations(unknowns))
        if len(given) != size:
            raise InputError(f"there are {size} unknown series but {len(given)} equations")
        return given

    def unknown(i: int) -> Series:
        return Unknown(alphabet, lambda: holder.remembered(("sides",), sides, NotYetDefined)[i])

    unknowns = [unknown(i) for i in range(size)]
    return unknowns


def sides_of(equations: Callable[..., Any]) -> tuple[int, Callable[[Sequence[Series]], Iterable[object]]]:
    """For a user's function of the unknowns: their number, and the function from them to its results."""
    if not callable(equations):
        raise InputError("equations are a function of the unknown series, such as lambda f: cons(1, f)")

    def sides(unknowns: Sequence[Series]) -> Iterable[object]:
        result = in_callers_process(equations)(*unknowns)
        return result if isinstance(result, Iterable) and not isinstance(result, Series) else (result,)

    return len(inspect.signature(equations).parameters), sides


def recursive(alphabet: AlphabetLike, equations: Callable[..., Any]) -> Any:
    """Solve equations: the function takes the unknown series, and returns what each of them equals.

    >>> f, g = recursive("x", lambda f, g: (cons(0, g), cons(1, f + g)))
    >>> f
    (0, 1, 1, 2, 3, 5, 8, 13, ...)
    """
    unknowns = unknowns_of(Alphabet.of(alphabet), *sides_of(equations))
    return unknowns[0] if len(unknowns) == 1 else tuple(unknowns)
