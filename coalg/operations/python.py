"""`@operation`: a Python function that returns an output and a derivative.

Its terms come from the function. Its equations come from calling it once on arbitrary series.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from typing import Any
from weakref import WeakValueDictionary

from coalg.alphabet import Alphabet
from coalg.errors import InputError, LimitReached
from coalg.operations.arbitrary import Branching, Sealed, Variable
from coalg.operations.operation import Operation
from coalg.operations.tracing import Tracer
from coalg.runtime.limits import at_home
from coalg.scalars import exported
from coalg.series import Series
from coalg.terms import Equations

_SERIES, _NUMBER = object(), object()  # The places in a call of a series, and of a number that varies.


class _Traced(Operation):
    """The function at fixed values of its other arguments. A number that varies is the output of a series."""

    def __init__(
        self, function: Callable[..., Any], alphabet: Alphabet, shape: Sequence[object], product: object
    ) -> None:
        self.function, self.shape, self.product = function, shape, product
        names = [*inspect.signature(function).parameters]
        names = names if len(names) >= len(shape) else [f"f{i + 1}" for i in range(len(shape))]
        varying = [
            name for name, kind in zip(names, shape, strict=False) if kind is _SERIES or kind is _NUMBER
        ]
        fixed = ", ".join(repr(kind) for kind in shape if kind is not _SERIES and kind is not _NUMBER)
        super().__init__(function.__name__ + f"[{fixed}]" * bool(fixed), alphabet, varying, self._trace)

    def unfolded(self, arguments: Sequence[Series]) -> Series:
        given = iter(arguments)
        values = [
            next(given)
            if kind is _SERIES
            else exported(next(given).exact_output)
            if kind is _NUMBER
            else kind
            for kind in self.shape
        ]
        pair = at_home(self.function)(*values)
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"{self.function.__name__} must return an output and a derivative")
        return Series(self.alphabet, *pair)

    def _trace(self) -> Equations | None:
        variables = [Variable(name, self.alphabet, self.product) for name in self.arguments]
        tracer, raised = Tracer(variables), Branching.raised
        try:
            f = self.unfolded([v.series for v in variables])
            derivatives = {a: tracer.term(f.derivative(a)) for a in self.alphabet}
            equations = Equations(tracer.number(f.exact_output), derivatives)
        except LimitReached:
            raise
        except Exception:  # Whatever it cannot do with an unknown, it can still do with numbers.
            return None
        hidden = tracer.opaque or tracer.variables != variables
        return None if hidden or Branching.raised != raised else equations


def operation(equations: Callable[..., tuple[object, Any]]) -> Callable[..., Series]:
    """Define an operation by returning its output and its derivative. Equal arguments share one result.

    >>> from coalg import stream
    >>> @operation
    ... def alternate(f, g):
    ...     return f.output, lambda letter: alternate(g.derivative(), f.derivative())
    >>> alternate(stream(lambda n: n), stream(lambda n: -n))
    (0, -1, 2, -3, 4, -5, 6, -7, ...)
    """
    made: WeakValueDictionary[Hashable, Operation] = WeakValueDictionary()

    @wraps(equations)
    def apply(*arguments: Any) -> Series:
        series = [argument for argument in arguments if isinstance(argument, Series)]
        if not series:
            raise InputError(f"the operation {equations.__name__} needs a series among its arguments")
        alphabet = series[0].alphabet
        shape = [
            _SERIES if isinstance(a, Series) else _NUMBER if isinstance(a, Sealed) else a for a in arguments
        ]
        operands = [
            series[0].like(a) if isinstance(a, Series) else Series.word(alphabet, "") * a
            for a in arguments
            if isinstance(a, Series | Sealed)
        ]
        product = getattr(series[0], "product", None)
        key = (alphabet, product, *((type(kind), kind) for kind in shape))
        if (found := made.get(key)) is None:
            found = made[key] = _Traced(equations, alphabet, shape, product)
        return found(*operands)

    return apply
