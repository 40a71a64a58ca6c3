"""`@operation`: a Python function that returns an output and a derivative.

Its terms come from the function. If it is transparent, its equations come from one call on arbitrary series.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from functools import cache, wraps
from typing import Any
from weakref import WeakValueDictionary

from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.errors import InputError, LimitReached
from coalg.operations.arbitrary import Arbitrary, Branching, Sealed, Variable, coefficients_in
from coalg.operations.operation import Operation, shared
from coalg.operations.tracing import Tracer
from coalg.operations.transparent import frozen, is_frozen, is_transparent, values_in
from coalg.runtime.limits import in_callers_process
from coalg.series import Deferred, Series, Unknown, parts
from coalg.terms import Equations, Term, applied, subterms, table


class _Varying(Enum):
    """The places in a call of a series, and of a number that varies, which is passed as a series's output."""

    SERIES = auto()
    NUMBER = auto()


_SEVERAL = object()  # In the place of a product, for arguments that have different ones.


class _Call:
    """A function, at fixed values of the arguments that do not vary."""

    def __init__(self, function: Callable[..., Any], alphabet: Alphabet, shape: Sequence[object]) -> None:
        self.function, self.alphabet = function, alphabet
        self.fixed = [kind for kind in shape if not isinstance(kind, _Varying)]
        self.transparent = is_frozen(function) and is_transparent(self.fixed)
        self.shape = frozen(shape) if self.transparent else shape
        self._operations: dict[object, Operation] = {}

    def unfolded(self, arguments: Sequence[Series], may_be_arbitrary: bool = True) -> Series:
        if may_be_arbitrary and not self.transparent and _has_arbitrary(arguments):
            name = self.function.__name__
            raise Branching(
                f"{name} may branch on its arguments, so it cannot be computed on arbitrary series"
            )
        values, given = list(self.shape), iter(arguments)
        for i, kind in enumerate(self.shape):
            if isinstance(kind, _Varying):
                values[i] = next(given) if kind is _Varying.SERIES else next(given).output
        pair = in_callers_process(self.function)(*values)
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"{self.function.__name__} must return an output and a derivative")
        return Series(self.alphabet, *pair)

    @cached_property
    def held(self) -> set[int]:
        """The identities of the series and arbitrary numbers in its fixed arguments and its names."""
        return {id(x) for x in values_in((self.function, self.fixed)) if isinstance(x, Series | Sealed)}

    def under(self, product: object) -> Operation:
        """The operation that it is on series of this product, which is what `*` then means in it."""
        if product not in self._operations:
            self._operations[product] = _Traced(self, product)
        return self._operations[product]


class _Traced(Operation):
    def __init__(self, call: _Call, product: object) -> None:
        self.call, self.product = call, product
        names = [*inspect.signature(call.function).parameters]
        if len(names) < len(call.shape):
            names = [f"f{i + 1}" for i in range(len(call.shape))]
        varying = [name for name, kind in zip(names, call.shape, strict=False) if isinstance(kind, _Varying)]
        name = call.function.__name__ + (repr(call.fixed) if call.fixed else "")
        super().__init__(name, call.alphabet, varying, self._trace)

    def unfolded(self, arguments: Sequence[Series]) -> Series:
        """By the equations where there are any, as a sample for a variable does not know its product."""
        return super().unfolded(arguments) if self.equations else self.call.unfolded(arguments)

    def _trace(self) -> Equations | None:
        if not self.call.transparent:
            return None
        variables = [Variable(name, self.alphabet, self.product) for name in self.arguments]
        tracer = Tracer(variables)
        try:
            f = self.call.unfolded([v.series for v in variables])
            derivatives = {a: tracer.term(f.derivative(a)) for a in self.alphabet}
            equations = Equations(tracer.number(f.exact_output), derivatives)
        except LimitReached:
            raise
        except Exception:  # Whatever it cannot do with an unknown, it can still do with numbers.
            return None
        if self.product is _SEVERAL and any(t.operator in table.ANALYTIC for t in subterms(equations.terms)):
            return None  # Such a function takes the product of its own operand.
        if tracer.opaque or tracer.variables != variables:
            return None
        return (
            None
            if any(self._may_hide_arguments(t.operator) for t in subterms(equations.terms))
            else equations
        )

    def _may_hide_arguments(self, inner: object) -> bool:
        """An argument that is passed on within a tuple or a function is no operand of the inner operation.

        The equations would then say that the result does not depend on it.
        """
        return isinstance(inner, _Traced) and not (
            inner.call.transparent and inner.call.held <= self.call.held
        )


class _Result(Deferred):
    def __init__(self, call: _Call, arguments: tuple[Series, ...]) -> None:
        may_be_arbitrary = call.transparent or _has_arbitrary(arguments)
        super().__init__(call.alphabet, lambda: call.unfolded(arguments, may_be_arbitrary))
        self.call, self.arguments, self.may_be_arbitrary = call, arguments, may_be_arbitrary

    @property
    def inputs(self) -> tuple[Series, ...]:
        return self.arguments

    @cached_property
    def expression(self) -> Term:
        leaves = (f for f in parts(self.arguments) if not f.inputs or isinstance(f, Unknown))
        product, *others = {m for f in leaves if (m := getattr(f, "product", None))} or {None}
        return applied(self.call.under(_SEVERAL if others else product), *self.arguments)


def _has_arbitrary(series: Sequence[Series]) -> bool:
    """An unknown is not looked into, as it may have no equation yet."""

    def below(f: Series) -> Sequence[Series]:
        settled = isinstance(f, _Result) and not f.may_be_arbitrary
        return () if settled or isinstance(f, Unknown) else f.inputs

    for f in parts(series, below):
        if isinstance(f, Arbitrary) or any(coefficients_in(c) for c, _ in f.summands()):
            return True
    return False


def operation(equations: Callable[..., tuple[object, Any]]) -> Callable[..., Series]:
    """Define an operation by returning its output and its derivative. Equal arguments share one result.

    >>> from coalg import stream
    >>> @operation
    ... def alternate(f, g):
    ...     return f.output, lambda letter: alternate(g.derivative(), f.derivative())
    >>> alternate(stream(lambda n: n), stream(lambda n: -n))
    (0, -1, 2, -3, 4, -5, 6, -7, ...)
    """
    transparent = cache(lambda: is_transparent(equations))  # At the first call, when its names have values.
    unfrozen = _applying(equations)

    def frozen_operation() -> Callable[..., Series]:
        """It calls frozen operations only, so the steps of a recursion need not look at any name."""
        if (copy := frozen(equations)) is equations:
            return unfrozen
        if not hasattr(copy, "operation"):
            copy.operation = _applying(copy)
        return copy.operation

    @wraps(equations)
    def apply(*arguments: Any) -> Series:
        return frozen_operation()(*frozen(arguments)) if transparent() else unfrozen(*arguments)

    vars(apply)["_frozen_operation"] = frozen_operation
    return apply


def _applying(equations: Callable[..., tuple[object, Any]]) -> Callable[..., Series]:
    calls: WeakValueDictionary[Hashable, _Call] = WeakValueDictionary()

    @wraps(equations)
    def apply(*arguments: Any) -> Series:
        series = [argument for argument in arguments if isinstance(argument, Series)]
        if not series:
            raise InputError(f"the operation {equations.__name__} needs a series among its arguments")
        alphabet, shape, operands = series[0].alphabet, list(arguments), []
        for i, value in enumerate(arguments):
            if isinstance(value, Series):
                shape[i] = _Varying.SERIES
                operands.append(series[0].like(value))
            elif isinstance(value, Sealed):
                shape[i] = _Varying.NUMBER
                operands.append(Series.word(alphabet, "") * value)
        key = (alphabet, *((type(kind), kind) for kind in shape))
        try:
            call = calls.get(key)
        except TypeError:
            cause = f"the arguments of {equations.__name__} must be hashable: pass a tuple in place of a list"
            raise InputError(cause) from None
        if call is None:
            call = calls[key] = _Call(equations, alphabet, shape)
        return shared(call, operands, lambda: _Result(call, tuple(operands)))

    return apply
