"""Whether a Python function does the same with all series, so that one call on arbitrary ones describes it.

The coefficients of an arbitrary series refuse to be compared, but nothing can intercept `is`, `isinstance`
or the hash of a series. So the function's code is read first. It may compute, compare, loop and call other
such functions. It sees a series only through its output, its derivatives and its coefficients by index.
The compiled code is read, since the source may be missing or out of date.

One call describes later ones only if the names in the function keep their values. So a copy is run, in which
those values are fixed.
"""

from __future__ import annotations

import builtins
import dis
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NoReturn, TypeAlias, get_type_hints

from coalg.errors import InputError
from coalg.expressions import is_sympy
from coalg.series import Series

_MISSING = object()
_PACKAGES = ("coalg", "products")
_BUILT_INS = (abs, divmod, enumerate, Fraction, len, list, max, min, range, reversed, sum, tuple, zip)
_CLASSES = (Series, ValueError, TypeError)
_ATTRIBUTES = {
    *("output", "derivative", "right_derivative", "alphabet", "letters", "index"),
    *("word", "zero", "from_terms", "unit", "power"),
}
# The instructions whose names start so. It leaves out `is`, sets, dictionaries with computed keys, formatted
# text, `try`, `match`, `import`, and assignment to anything but a local name.
_INSTRUCTIONS = (
    *("RESUME", "NOP", "NOT_TAKEN", "EXTENDED_ARG", "POP_", "PUSH_NULL", "COPY", "SWAP"),
    *("LOAD_FAST", "STORE_FAST", "LOAD_DEREF", "LOAD_SMALL_INT", "LOAD_CLOSURE", "LOAD_ASSERTION_ERROR"),
    *("MAKE_CELL", "MAKE_FUNCTION", "SET_FUNCTION_ATTRIBUTE", "PRECALL", "KW_NAMES", "CALL", "RETURN_"),
    *("UNARY_", "BINARY_", "COMPARE_OP", "CONTAINS_OP", "TO_BOOL", "JUMP", "RAISE_VARARGS", "RERAISE"),
    *("BUILD_TUPLE", "BUILD_LIST", "BUILD_SLICE", "BUILD_CONST_KEY_MAP", "LIST_", "UNPACK_"),
    *("GET_ITER", "FOR_ITER", "END_FOR", "YIELD_VALUE"),
)

# Whether a name is that of an enclosing function or a global one; then the name, and attributes taken of it.
_Path: TypeAlias = tuple[bool, tuple[str, ...]]


class _Opaque(Exception):
    """A value or an instruction could tell equal series apart."""


def _refuse_a_change(container: object, operand: object) -> NoReturn:
    raise InputError("an operation must not keep state, and this one changes a list or a dictionary in place")


class _FixedList(list[Any]):
    """Transparent code calls no methods, so only these operators could change a list or a dictionary."""

    __iadd__ = __imul__ = _refuse_a_change


class _FixedDictionary(dict[Any, Any]):
    __ior__ = _refuse_a_change


_COPIES: dict[type, type] = {tuple: tuple, frozenset: frozenset, list: _FixedList, _FixedList: _FixedList}
_DICTIONARIES = (dict, _FixedDictionary)


def is_transparent(value: object) -> bool:
    """Whether a function, or a value that it uses, is of no help in telling equal series apart."""
    return bool(_reached(value))


def values_in(value: object) -> list[object]:
    """All that a transparent value leads to, through containers and the names in functions."""
    return [part for parts in _reached(value) for part in parts]


def frozen(value: Any) -> Any:
    """A copy of what is transparent, which no later change to a name, a container or a module affects.

    A function keeps its copy for as long as all that it reaches stays the same. Operations are told apart by
    their functions, so this is what lets a proof see that two calls are of one operation.
    """
    if type(value) in _COPIES:
        return _COPIES[type(value)](map(frozen, value))
    if type(value) in _DICTIONARIES:
        return _FixedDictionary({key: frozen(item) for key, item in value.items()})
    if not isinstance(value, FunctionType) or is_frozen(value):
        return value
    if _is_ours(module := value.__globals__.get("__name__")):
        return value._frozen_operation() if hasattr(value, "_frozen_operation") else value
    if not (reached := _reached(value)):
        return value
    identities = [list(map(id, parts)) for parts in reached]
    earlier, copy, _ = vars(value).get("_frozen", (None, None, None))
    if identities != earlier:
        cells = tuple(CellType() for _ in value.__code__.co_freevars)
        copy = FunctionType(value.__code__, {"__name__": module}, value.__name__, None, cells)
        vars(copy)["_is_frozen"] = True
        # It is noted before it is filled, as it may reach itself. The values stay, so that no id is reused.
        vars(value)["_frozen"] = identities, copy, reached
        _fill(copy, value)
    return copy


def is_frozen(function: object) -> bool:
    return hasattr(function, "_is_frozen")


def _fill(copy: FunctionType, function: FunctionType) -> None:
    enclosing: dict[str, Any] = {}
    for (is_enclosed, (*modules, name)), value in _outer_values(function):
        names = enclosing if is_enclosed else copy.__globals__
        for module in modules:
            names = vars(names.setdefault(module, ModuleType(module)))
        names[name] = frozen(value)
    for name, cell in zip(copy.__code__.co_freevars, copy.__closure__ or (), strict=True):
        cell.cell_contents = enclosing.get(name)
    copy.__defaults__, copy.__kwdefaults__ = frozen((function.__defaults__, function.__kwdefaults__))


def _reached(start: object) -> list[Sequence[object]]:
    """The start, and then the parts of each value that it leads to. It is empty if one of them is opaque."""
    found: list[Sequence[object]] = [[start]]
    seen = set()
    try:
        for values in found:
            for value in values:
                if id(value) not in seen:
                    seen.add(id(value))
                    found.append(_parts(value))
    except _Opaque:
        return []
    return found


def _parts(value: object) -> Sequence[object]:
    match value:
        case None | int() | CodeType() | Series() | Fraction() | slice():
            return ()
        case str() if "%" not in value:  # That could format a series.
            return ()
        case tuple() | list() | frozenset() if type(value) in _COPIES:
            return tuple(value)
        case dict() if type(value) in _DICTIONARIES and all(isinstance(key, str | int) for key in value):
            return *value, *value.values()
        case FunctionType() if not _is_ours(value.__globals__.get("__name__")):
            outer = [item for _, item in _outer_values(value)]
            return value.__code__, value.__defaults__, value.__kwdefaults__, *outer
        case FunctionType() if hasattr(value, "__wrapped__"):  # As an `@operation` has.
            return (value.__wrapped__,)
        case FunctionType() if _makes_a_series(value):
            return ()
    if _is_ours(type(value).__module__) or is_sympy(value) or any(value is f for f in _BUILT_INS + _CLASSES):
        return ()
    raise _Opaque


def _is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _PACKAGES


@lru_cache(maxsize=1024)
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


def _outer_values(function: FunctionType) -> Iterator[tuple[_Path, object]]:
    """What the function takes from outside. The path of each value goes through modules only."""
    code, cells = function.__code__, function.__closure__ or ()
    for is_enclosed, path in _outer_paths(code, code.co_freevars):
        if is_enclosed:
            value = _content(cells[code.co_freevars.index(path[0])])
        else:
            value = function.__globals__.get(path[0], vars(builtins).get(path[0], _MISSING))
        length = 1
        while isinstance(value, ModuleType) and length < len(path):
            value = getattr(value, path[length], _MISSING)
            length += 1
        if not _ATTRIBUTES.issuperset(path[length:]):
            raise _Opaque
        yield (is_enclosed, path[:length]), value


@lru_cache(maxsize=1024)
def _outer_paths(code: CodeType, enclosing: tuple[str, ...]) -> list[_Path]:
    """The outer names that the code and its lambdas read. Each of its instructions must be allowed."""
    paths: list[_Path] = []
    in_path = False  # Whether the last instruction has loaded the last path.
    for step in dis.get_instructions(code):
        kind, argument = step.opname, step.argval
        continues, in_path = in_path and not step.is_jump_target, False
        if kind == "LOAD_GLOBAL" or (kind == "LOAD_DEREF" and argument in enclosing):
            paths.append((kind == "LOAD_DEREF", (argument,)))
            in_path = True
        elif kind in ("LOAD_ATTR", "LOAD_METHOD") and continues:
            paths[-1] = paths[-1][0], (*paths[-1][1], argument)
            in_path = True
        elif kind == "LOAD_CONST" and isinstance(argument, CodeType):
            paths += _outer_paths(argument, tuple(name for name in enclosing if name in argument.co_freevars))
        elif not _is_allowed(step, code):
            raise _Opaque
    return paths


def _is_allowed(step: dis.Instruction, code: CodeType) -> bool:
    match step.opname:
        case "LOAD_ATTR" | "LOAD_METHOD":
            return step.argval in _ATTRIBUTES
        case "LOAD_CONST":
            return is_transparent(step.argval)
        case "STORE_DEREF":
            return step.argval not in code.co_freevars
    return step.opname.startswith(_INSTRUCTIONS)
