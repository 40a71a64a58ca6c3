"""Whether a Python function does the same with all series, so that one call on arbitrary ones describes it.

The coefficients of an arbitrary series refuse to be compared, but nothing can intercept `is`, `isinstance`
or the hash of a series. So the function's code is read first. It may compute, compare, loop and call other
such functions. It sees a series only through its output, its derivatives and its coefficients by index.
The compiled code is read, since the source may be missing or out of date.
"""

from __future__ import annotations

import builtins
import dis
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, get_type_hints

from coalg.expressions import is_sympy
from coalg.series import Series

_MISSING = object()
_PACKAGES = ("coalg", "products")
_BUILT_INS = (abs, divmod, enumerate, Fraction, len, list, max, min, range, reversed, sum, tuple, zip)
_CONTAINERS = (tuple, list, frozenset, dict)
_CLASSES = (Series, ValueError, TypeError)
_ATTRIBUTES = {
    *("output", "derivative", "right_derivative", "alphabet", "letters", "index"),
    *("word", "zero", "from_terms", "unit", "power"),
}
# The instructions whose names start so. It leaves out `is`, sets, dictionaries with computed keys, formatted
# text, `try`, `match`, `import`, and assignment to anything but a local name.
_INSTRUCTIONS = (
    *("RESUME", "NOP", "NOT_TAKEN", "EXTENDED_ARG", "POP_", "PUSH_NULL", "COPY", "SWAP"),
    *("LOAD_FAST", "STORE_FAST", "LOAD_CONST", "LOAD_SMALL_INT", "LOAD_CLOSURE", "LOAD_ASSERTION_ERROR"),
    *("MAKE_CELL", "MAKE_FUNCTION", "SET_FUNCTION_ATTRIBUTE", "PRECALL", "KW_NAMES", "CALL", "RETURN_"),
    *("UNARY_", "BINARY_", "COMPARE_OP", "CONTAINS_OP", "TO_BOOL", "JUMP", "RAISE_VARARGS", "RERAISE"),
    *("BUILD_TUPLE", "BUILD_LIST", "BUILD_SLICE", "BUILD_CONST_KEY_MAP", "LIST_", "UNPACK_"),
    *("GET_ITER", "FOR_ITER", "END_FOR", "YIELD_VALUE"),
)


def is_transparent(value: object, seen: dict[int, object] | None = None) -> bool:
    """Whether a function, or a value that it uses, is of no help in telling equal series apart."""
    seen = {} if seen is None else seen
    if id(value) in seen:
        return True
    seen[id(value)] = value
    match value:
        case str():
            return "%" not in value  # It could format a series.
        case None | int() | Fraction() | slice() | Series():
            return True
        case tuple() | list() | frozenset() if type(value) in (tuple, list, frozenset):
            return all(is_transparent(item, seen) for item in value)
        case dict() if type(value) is dict:
            plain = all(isinstance(key, str | int) for key in value)
            return plain and all(is_transparent(item, seen) for item in value.values())
        case FunctionType() if _is_ours(value.__globals__.get("__name__")):
            inner = getattr(value, "__wrapped__", None)  # That of an `@operation`.
            return is_transparent(inner, seen) if inner else _makes_a_series(value)
        case FunctionType():
            defaults = (*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values())
            used = _used(value.__code__, value, set(value.__code__.co_freevars))
            return all(is_transparent(item, seen) for item in (*defaults, *used))
    return (
        _is_ours(type(value).__module__)
        or is_sympy(value)
        or any(value is f for f in (*_BUILT_INS, *_CLASSES))
    )


class Surroundings:
    """The present values of the outer names that a function may read, also through those that it calls."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        self.mixtures = 0  # How often a call that was made under some values has run under others.
        # A container does not change and may be large, so it is searched once. It is kept for its id.
        self._searched: dict[int, tuple[object, list[FunctionType]]] = {}

    def values(self, arguments: Sequence[object]) -> list[object]:
        values: list[object] = [self.function, *_functions_in(arguments)]
        opened = set()
        for value in values:
            if type(value) in _CONTAINERS:
                if id(value) not in self._searched:
                    self._searched[id(value)] = value, _functions_in([value])
                values += self._searched[id(value)][1]
            elif isinstance(value, FunctionType) and value not in opened:
                opened.add(value)
                values += _read_by(value)
        return values


def _read_by(f: FunctionType) -> list[object]:
    if _is_ours(f.__globals__.get("__name__")):
        return [getattr(f, "__wrapped__", None)]
    named = map(f.__globals__.get, _global_names(f.__code__))
    return [*named, *map(_content, f.__closure__ or ()), f.__defaults__, f.__kwdefaults__]


def _functions_in(items: Sequence[Any]) -> list[FunctionType]:
    """Also those in containers, at any depth."""
    values, opened = list(items), set()
    for value in values:
        if type(value) in _CONTAINERS and id(value) not in opened:
            opened.add(id(value))
            values += value.values() if isinstance(value, dict) else value
    return [value for value in values if isinstance(value, FunctionType)]


@lru_cache(maxsize=1024)
def _global_names(code: CodeType) -> tuple[str, ...]:
    own = (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    return (*own, *(name for c in code.co_consts if isinstance(c, CodeType) for name in _global_names(c)))


def _is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _PACKAGES


def _makes_a_series(function: FunctionType) -> bool:
    try:
        result = get_type_hints(function).get("return")
    except NameError:
        return False
    return isinstance(result, type) and issubclass(result, Series)


def _content(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # The name has no value yet.
        return _MISSING


def _used(code: CodeType, function: FunctionType, outer: set[str]) -> Iterator[object]:
    """The values that the code takes from outside. `_MISSING` stands for a step that is not allowed.

    `outer` has the names that are bound around the function.
    """
    cells = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))
    module: ModuleType | None = None  # What the last instruction has loaded, if that is a module.
    for step in dis.get_instructions(code):
        name, value = step.argval, None
        if step.opname in ("LOAD_ATTR", "LOAD_METHOD") and module and not step.is_jump_target:
            value = getattr(module, name, _MISSING)
        elif module:
            value = _MISSING
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            value = None if name in _ATTRIBUTES else _MISSING
        elif step.opname == "LOAD_GLOBAL":
            value = function.__globals__.get(name, getattr(builtins, name, _MISSING))
        elif step.opname == "LOAD_DEREF":
            value = _content(cells[name]) if name in outer else None
        elif step.opname == "STORE_DEREF":
            value = _MISSING if name in code.co_freevars else None
        elif not step.opname.startswith(_INSTRUCTIONS):
            value = _MISSING
        module = value if isinstance(value, ModuleType) else None
        if not module:
            yield value
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _used(constant, function, outer & set(constant.co_freevars))
        elif constant != function.__doc__:
            yield constant
