"""Terms, laws and proofs as a list of JSON nodes. A node refers to an earlier one as "#12".

The kinds of nodes are the operators of the table, the data classes that a `Proof` can hold, and a few leaves.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from attrs import NOTHING, Attribute, fields, has
from flint import fmpq

from bisim.certificates.format import Malformed, polynomial_from, polynomial_text
from bisim.kernel import Law, Proof
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.polynomials import Polynomial, as_number
from coalg.scalars import Reciprocal, reciprocal, reciprocals_in
from coalg.terms import Operator, Sort, Symbol, Term, table
from coalg.terms.multiplication import Multiplication
from products import Product

MAX_NESTING = 12  # Of the brackets within one node.

_FOR_PRINTERS = ("source", "account")  # The kernel reads neither these fields nor the name of a product.
_SORTS = {sort.name.lower(): sort for sort in Sort}
_NUMERAL = re.compile("0|[1-9][0-9]{0,8}")


@cache
def fields_of(kind: type) -> list[tuple[Attribute[Any], Any]]:
    """The fields that a node has, with their types."""
    hints, unread = get_type_hints(kind), ("name",) if kind is Multiplication else _FOR_PRINTERS
    return [(field, hints[field.name]) for field in fields(kind) if field.name not in unread]


@cache
def data_classes() -> dict[str, type]:
    found: dict[str, type] = {}
    hints: list[Any] = [Proof]
    for hint in hints:
        if not (isinstance(hint, type) and has(hint)):
            hints += get_args(hint)
        elif hint.__name__ not in found:
            found[hint.__name__] = hint
            hints += [inner for _, inner in fields_of(hint)]
    return found


def _parts(value: Any) -> Sequence[Any]:
    if isinstance(value, Term):
        return value.operator, *value.operands, *value.details
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, Mapping):
        return [value[key] for key in sorted(value)]
    if kind := data_classes().get(type(value).__name__):
        return [getattr(value, field.name) for field, _ in fields_of(kind)]
    return ()


def _in_order(root: object, done: dict[int, object]) -> Iterator[Any]:
    """All that is in it and not yet done, each after its parts. No depth can overflow Python's stack."""
    stack = [(root, False)]
    while stack:
        value, ready = stack.pop()
        if ready:
            yield value
        elif id(value) not in done:
            done[id(value)] = value
            stack += [(value, True), *((part, False) for part in reversed(_parts(value)))]


def symbols_and_products(root: object) -> list[Symbol | Product]:
    return list(dict.fromkeys(x for x in _in_order(root, {}) if isinstance(x, Symbol | Product)))


def vocabulary(laws: Sequence[Law]) -> list[Symbol | Product]:
    """What a proof shares with its statement, the free symbols first.

    The list of nodes starts with these, so that the second symbol called k is the same on both sides.
    """
    free = frozenset().union(*(law.free for law in laws))
    return sorted(symbols_and_products(laws), key=lambda x: x not in free)


class NodeWriter:
    """`names` has the symbols, parameters and letters that the problem calls otherwise."""

    def __init__(self, alphabet: Alphabet, laws: Sequence[Law], names: Mapping[Any, str]) -> None:
        self.nodes: list[list[Any]] = []
        self._alphabet, self._names = alphabet, names
        self._done: dict[int, object] = {}
        self._references: dict[int, str] = {}
        self._by_content: dict[Hashable, str] = {}
        self.written(vocabulary(laws))

    def written(self, root: object) -> Any:
        """As JSON. The nodes that it refers to are added."""
        for value in _in_order(root, self._done):
            if (node := self._node(value)) is not None:
                content = value if isinstance(value, Symbol | Product) else json.dumps(node)
                if content not in self._by_content:
                    self._by_content[content] = f"#{len(self.nodes)}"
                    self.nodes.append(node)
                self._references[id(value)] = self._by_content[content]
        return self._json(root)

    def _json(self, value: Any) -> Any:
        if id(value) in self._references:
            return self._references[id(value)]
        if isinstance(value, tuple | list):
            return list(map(self._json, value))
        if isinstance(value, Mapping):
            return {str(key): self._json(value[key]) for key in sorted(value)}
        if isinstance(value, table.BuiltIn):
            return value.name
        if isinstance(value, str):
            return self._names.get(value, value)
        if value is None or isinstance(value, int):
            return value
        raise InputError(f"a certificate cannot hold a {type(value).__name__}")

    def _node(self, value: Any) -> list[Any] | None:
        match value:
            case Term(operator, operands, details):
                parts = (operator, operands, details)[: 3 if details else 2 if operands else 1]
                return list(map(self._json, parts))
            case Symbol():
                sorts = (sort.name.lower() for sort in (*value.takes, value.sort) if sort)
                return ["Symbol", self._names.get(value, value.name)[:], *sorts]
            case fmpq():
                return ["Rational", str(value)]
            case Polynomial():
                return ["Polynomial", polynomial_text(value, self._variable)]
            case Reciprocal():
                return ["Reciprocal", self.written(value.divisor)]
            case Product():
                return ["Product", self.written(value.over(self._alphabet))]
        if not (kind := data_classes().get(type(value).__name__)):
            return None
        given = [(field, getattr(value, field.name)) for field, _ in fields_of(kind)]
        while given and given[-1][0].default is not NOTHING and given[-1][1] == given[-1][0].default:
            given.pop()
        return [kind.__name__, *(self._json(part) for _, part in given)]

    def _variable(self, v: str | int) -> str:
        return f"@{v}" if isinstance(v, int) else str(self.written(v))


class NodeReader:
    """The symbols and products of these laws take the places of the nodes that look like them.

    Nothing here is trusted: whatever proof comes out, the kernel checks it against the laws themselves.
    """

    def __init__(self, nodes: Iterable[list[Any]], alphabet: Alphabet, laws: Sequence[Law]) -> None:
        self._values: list[Any] = []
        self._unmet: dict[Hashable, list[Symbol | Product]] = defaultdict(list)
        for x in reversed(vocabulary(laws)):
            self._unmet[(x.name, *x.takes, x.sort) if isinstance(x, Symbol) else x.over(alphabet)].append(x)
        for node in nodes:
            try:
                self._values.append(self._value(node))
            except InputError as error:
                cause = error.cause.removeprefix(Malformed("").cause)
                raise Malformed(f"in node {len(self._values)}, {cause}") from None
            except (AttributeError, IndexError, TypeError, ValueError):
                raise Malformed(f"node {len(self._values)} has parts that do not fit its kind") from None

    def read(self, given: Any, hint: Any, what: str) -> Any:
        """The value of some JSON, which must have this type."""
        if hint is Operator and isinstance(given, str) and given in table.TABLE:
            return table.TABLE[given]
        if not _fits(value := self._resolved(given, MAX_NESTING), hint):
            raise Malformed(f"{what} is of the wrong kind")
        return value

    def _resolved(self, given: Any, depth: int) -> Any:
        if not depth:
            raise Malformed("brackets nest too deeply")
        if type(given) is list:
            return tuple(self._resolved(item, depth - 1) for item in given)
        if type(given) is dict:
            return {_position(key): self._resolved(item, depth - 1) for key, item in given.items()}
        if type(given) is str and given.startswith("#"):
            if (k := _position(given[1:])) >= len(self._values):
                raise Malformed(f"#{k} is no earlier node")
            return self._values[k]
        if given is None or type(given) in (str, int, bool):
            return given
        raise Malformed(f"a {type(given).__name__} means nothing")

    def _value(self, node: list[Any]) -> Any:
        match node:
            case ["Symbol", str(name), *sorts] if sorts and _SORTS.keys() >= set(sorts):
                *takes, sort = map(_SORTS.__getitem__, sorts)
                return self._met(
                    (name, *takes, sort), Symbol(name if name.isprintable() else "?", takes, sort)
                )
            case ["Product", rules]:
                product = self.read(rules, Multiplication, "the product")
                return self._met(product, product)
            case ["Rational", str(text)]:
                return as_number(polynomial_from(text, self._variable))
            case ["Polynomial", str(text)]:
                return polynomial_from(text, self._variable)
            case ["Reciprocal", divisor]:
                return _reciprocal_of(self.read(divisor, Polynomial, "the divisor"))
            case [str(name), *parts] if kind := data_classes().get(name):
                listed = zip(parts, fields_of(kind)[: len(parts)], strict=True)
                return kind(**{f.name: self.read(part, hint, f.name) for part, (f, hint) in listed})
            case [str(name), *parts] if name in table.TABLE or name.startswith("#"):
                operands, details = parts + [[]] * (2 - len(parts))
                term = Term(
                    self.read(name, Operator, "the operator"),
                    self.read(operands, tuple[Term, ...], "an operand"),
                    self.read(details, tuple[Hashable, ...], "a detail"),
                )
                hash(term)  # It is remembered, so that no later hash has to go deep.
                return term
        raise Malformed("the kind is not known, or has other parts")

    def _met(self, looks: Hashable, otherwise: object) -> object:
        return self._unmet[looks].pop() if self._unmet[looks] else otherwise

    def _variable(self, name: str) -> Hashable:
        if name.startswith("#"):
            return self.read(name, Reciprocal, "a variable")
        return int(name[1:]) if name.startswith("@") else name


def _position(text: object) -> int:
    if not (isinstance(text, str) and _NUMERAL.fullmatch(text)):
        raise Malformed(f"{text!r:.40} is no position")
    return int(text)


def _reciprocal_of(divisor: Polynomial) -> Reciprocal:
    plain = all(type(v) is str for v in divisor.used())
    found = reciprocals_in([reciprocal(divisor)]) if plain else ()
    if len(found) != 1 or found[0].divisor != divisor:
        raise Malformed("the divisor is no irreducible polynomial in parameters")
    return found[0]


def _fits(value: object, hint: Any) -> bool:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (UnionType, Union):
        return any(_fits(value, case) for case in arguments)
    if origin is tuple and isinstance(value, tuple):
        hints = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        return len(hints) == len(value) and all(map(_fits, value, hints))
    if origin is Mapping and isinstance(value, dict):
        return all(_fits(item, arguments[1]) for item in value.values())
    return type(value) is int if hint is int else isinstance(value, origin or hint)
