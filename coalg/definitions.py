"""New operations and recursive series, defined by their equations."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from functools import cache, wraps
from itertools import count
from typing import Any

from coalg.alphabet import Alphabet, AlphabetLike
from coalg.errors import InputError
from coalg.origin import Origin
from coalg.scalars import Scalar, scalar
from coalg.series import Series


class Defined(Series):
    """A built-in operation at its operands: an output, a derivative for each letter, and its origin."""

    def __init__(self, origin: Origin[Series], output: object, derivative: Callable[[str], Series]) -> None:
        super().__init__(origin.operands[0].alphabet, output, derivative)
        self._origin = origin

    @property
    def origin(self) -> Origin[Series]:
        return self._origin


class Deferred(Series):
    """The series that a function will return, once a coefficient is needed."""

    def __init__(self, alphabet: Alphabet, define: Callable[[], object]) -> None:
        self._begin(alphabet)
        self.define = define

    def _checked(self) -> Series:
        meaning = self.define()
        if not isinstance(meaning, Series):
            raise InputError(f"a definition must give a series, not {meaning!r}")
        return self.like(meaning)

    @property
    def meaning(self) -> Series:
        return self.remembered(("meaning",), self._checked)

    def _output(self) -> Scalar:
        return self.meaning.exact_output

    def _derivative(self, letter: str) -> Series:
        return self.meaning.derivative(letter)


class Unknown(Deferred):
    """A series in its own equation. As a stream it is asked term by term, which keeps it shallow."""

    indexed = True

    @property
    def origin(self) -> Origin[Series]:
        return Origin("same", (self.meaning,))

    def _stream(self) -> Iterator[Scalar]:
        return (self.meaning.term(n) for n in count())


def operation(equations: Callable[..., tuple[object, Any]]) -> Callable[..., Series]:
    """Define an operation by returning its output and its derivative. Equal arguments share one result.

    >>> from coalg import stream
    >>> @operation
    ... def alternate(f, g):
    ...     return f.output, lambda letter: alternate(g.derivative(), f.derivative())
    >>> alternate(stream(lambda n: n), stream(lambda n: -n))
    (0, -1, 2, -3, 4, -5, 6, -7, ...)
    """

    @wraps(equations)
    def apply(*arguments: Any) -> Series:
        operands = [argument for argument in arguments if isinstance(argument, Series)]
        if not operands:
            raise InputError(f"the operation {equations.__name__} needs a series among its arguments")
        first = operands[0]
        for other in operands:
            first.alphabet.require(other.alphabet)

        def define() -> Series:
            pair = equations(*arguments)
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"{equations.__name__} must return an output and a derivative")
            return Series(first.alphabet, *pair)

        return first.remembered((apply, arguments), lambda: Deferred(first.alphabet, define))

    return apply


def cons(output: object, derivative: Series) -> Series:
    """The series with this output, and this derivative for every letter."""
    head = scalar(output)
    return Defined(Origin("cons", (derivative,), (head,)), head, lambda letter: derivative)


def recursive(alphabet: AlphabetLike, equations: Callable[..., Any]) -> Any:
    """Solve equations: the function takes the unknown series, and returns what each of them equals.

    >>> f, g = recursive("x", lambda f, g: (cons(0, g), cons(1, f + g)))
    >>> f
    (0, 1, 1, 2, 3, 5, 8, 13, ...)
    """
    letters = Alphabet.of(alphabet)
    size = len(inspect.signature(equations).parameters)

    @cache
    def sides() -> tuple[Any, ...]:
        result = equations(*unknowns)
        given = (result,) if isinstance(result, Series) else tuple(result)
        if len(given) != size:
            raise InputError(f"there are {size} unknown series but {len(given)} equations")
        return given

    def unknown(i: int) -> Series:
        return Unknown(letters, lambda: sides()[i])

    unknowns = tuple(unknown(i) for i in range(size))
    return unknowns[0] if size == 1 else unknowns
