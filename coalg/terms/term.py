"""The one representation of an expression: an operator, applied to further terms."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from enum import Enum, auto
from operator import attrgetter, is_
from os import urandom
from typing import Any, NamedTuple, TypeVar
from weakref import WeakValueDictionary

from attrs import frozen

from coalg.alphabet import Alphabet
from coalg.errors import InputError, located

T = TypeVar("T")
Implementation = TypeVar("Implementation", bound=Callable[..., object])


class Sort(Enum):
    """What a term denotes. An index is a whole number, and may stand wherever a number does."""

    SERIES = auto()
    NUMBER = auto()
    INDEX = auto()


_SERIES = Sort.SERIES  # Looking up a member of an enumeration is slow.


class Place(NamedTuple):
    """Where a term was written, in the order in which `located` takes it."""

    text: str | None
    line: int | None
    offset: int


class Operator:
    """The head of a term. Operators are compared as objects, so a name is only a label.

    `takes` has the sorts of the operands, and `sort` that of the result. Where that is None, the result has
    the sort of the first operand. `unfold` gives the equations of a term that has this operator.
    """

    def __init__(
        self,
        name: str,
        takes: Sequence[Sort] = (),
        sort: Sort | None = Sort.SERIES,
        unfold: Callable[[Term, Alphabet], Equations] | None = None,
    ) -> None:
        self.name, self.takes, self.sort, self.unfold = name, tuple(takes), sort, unfold
        self.implementation: Callable[..., Any] | None = None

    @property
    def arity(self) -> int:
        return len(self.takes)

    def of(self, *operands: Term, details: tuple[Hashable, ...] = (), place: Place | None = None) -> Term:
        return Term(self, operands, details, place)

    def implemented_by(self, function: Implementation) -> Implementation:
        """Mark the function that makes its series, faster than the equations or with a finite presentation.

        It gets the values of the operands, or the alphabet if there are none, and then the details.
        """
        self.implementation = function
        return function

    def __repr__(self) -> str:
        return self.name


class Symbol(Operator):
    """A name that the user has introduced. A fresh symbol differs from all others, however it is spelt.

    One that comes back from a worker is the same object again.
    """

    def __init__(self, name: str, takes: Sequence[Sort] = (), sort: Sort = Sort.SERIES) -> None:
        super().__init__(name, takes, sort)
        self._token = urandom(16)
        _symbols[self._token] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._token, self.name, self.takes, self.sort)


_symbols: WeakValueDictionary[bytes, Symbol] = WeakValueDictionary()


def _restored(token: bytes, name: str, takes: Sequence[Sort], sort: Sort) -> Symbol:
    if (symbol := _symbols.get(token)) is None:
        symbol = _symbols[token] = Symbol(name, takes, sort)
        symbol._token = token
    return symbol


class Term:
    """It is immutable, and says what its author said: nothing in it is cancelled or reordered.

    The details are the arguments that are no terms, such as a letter or a product. The place is for error
    messages, and takes no part in comparisons. No method recurses, so any depth will do.
    """

    __slots__ = ("_hash", "details", "is_series", "operands", "operator", "place", "sort")
    __match_args__ = ("operator", "operands", "details")

    def __init__(
        self,
        operator: Operator,
        operands: tuple[Term, ...] = (),
        details: tuple[Any, ...] = (),
        place: Place | None = None,
    ) -> None:
        self.operator, self.operands, self.details, self.place = operator, operands, details, place
        self.sort: Sort = operator.sort or (Sort.SERIES if operands[0].is_series else Sort.NUMBER)
        self.is_series: bool = self.sort is _SERIES
        self._hash: int | None = None

    def located(self) -> AbstractContextManager[None]:
        """Give its place to each InputError in the block that has none yet."""
        return located(*self.place or ())

    def with_operands(self, operands: Iterable[Term]) -> Term:
        return Term(self.operator, tuple(operands), self.details, self.place)

    def __hash__(self) -> int:
        if self._hash is not None:
            return self._hash
        stack = [self]
        while self._hash is None:
            term = stack[-1]
            if None in (hashes := tuple(map(_known_hash, term.operands))):
                stack += [operand for operand in term.operands if operand._hash is None]
            else:
                stack.pop()._hash = hash((term.operator, term.details, hashes))
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        if not (self.operands or self.details or other.operands or other.details):
            return self.operator is other.operator
        if self.operator is not other.operator or hash(self) != hash(other):
            return False
        if len(self.operands) == len(other.operands) and all(map(is_, self.operands, other.operands)):
            return self.details == other.details
        pairs, compared = [(self, other)], set()
        for s, t in pairs:
            if s is t:
                continue
            if s.operator is not t.operator or s.details != t.details or len(s.operands) != len(t.operands):
                return False
            if s.operands and (key := (id(s), id(t))) not in compared:
                compared.add(key)
                pairs += zip(s.operands, t.operands, strict=False)
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        """As a table, since pickle recurses. A row refers to earlier ones for its operands.

        Terms without places share many parts. A shallow one needs no table, so pickle keeps those shared.
        """
        if not self.place and not any(inner.operands for term in self.operands for inner in term.operands):
            return Term, (self.operator, self.operands, self.details)
        rows: list[_Row] = []

        def row(term: Term, operands: list[int]) -> int:
            rows.append((term.operator, operands, term.details, term.place and tuple(term.place)))
            return len(rows) - 1

        folded(self, row)
        return _from_rows, (rows,)

    def __repr__(self) -> str:
        arguments = ", ".join(map(repr, (*self.operands, *self.details)))
        return f"{self.operator}({arguments})" if arguments else str(self.operator)


_known_hash = attrgetter("_hash")
_Row = tuple[Operator, list[int], tuple[Any, ...], tuple[Any, ...] | None]  # Plain tuples pickle fastest.


def _from_rows(rows: Iterable[_Row]) -> Term:
    terms: list[Term] = []
    for operator, operands, details, place in rows:
        written = Place(*place) if place else None
        terms.append(Term(operator, tuple(terms[k] for k in operands), details, written))
    return terms[-1]


@frozen(eq=False)
class Equations:
    """The definition of a series: a number for its output, and a series for each derivative."""

    output: Term
    derivatives: Mapping[str, Term]

    @property
    def terms(self) -> list[Term]:
        return [self.output, *self.derivatives.values()]

    def mapped(self, change: Callable[[Term], Term]) -> Equations:
        return Equations(change(self.output), {a: change(term) for a, term in self.derivatives.items()})


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """From left to right, each before its operands. A term that is shared is visited once."""
    roots = list(terms)
    seen, stack = set(), roots[::-1]
    while stack:
        if id(term := stack.pop()) not in seen:
            seen.add(id(term))
            yield term
            if term.operands:
                stack += term.operands[::-1]


def subterms_by_depth(terms: Iterable[Term]) -> Iterable[Term]:
    """Where the order does not matter, this is faster than `subterms`."""
    seen: dict[int, Term] = {}
    level = {id(term): term for term in terms}
    while level:
        seen |= level
        level = {key: t for term in level.values() for t in term.operands if (key := id(t)) not in seen}
    return seen.values()


def folded(
    term: Term, combine: Callable[[Term, list[T]], T], whole: Callable[[Term], T | None] = lambda _: None
) -> T:
    """Give each subterm a value, from the values of its operands.

    `whole` is asked first. Where it gives a value, the operands are not visited. An InputError gets
    the place of the subterm that raised it.
    """
    values: dict[int, T] = {}
    stack = [(term, False)]
    try:
        while stack:
            current, ready = stack.pop()
            if ready:
                values[id(current)] = combine(current, [values[id(t)] for t in current.operands])
            elif id(current) in values:
                continue
            elif (value := whole(current)) is not None:
                values[id(current)] = value
            else:
                stack.append((current, True))
                stack += [(operand, False) for operand in reversed(current.operands)]
    except InputError:
        around = (t.place for t, ready in reversed(stack) if ready and t.place)
        if place := current.place or next(around, None):
            with located(*place):
                raise
        raise
    return values[id(term)]


def rewritten(term: Term, replace: Callable[[Term], Term | None]) -> Term:
    """With other terms for some subterms, the outermost first."""
    return folded(term, lambda t, operands: t.with_operands(operands) if operands else t, replace)


def substituted(term: Term, values: Mapping[Operator, Term]) -> Term:
    """With these terms for some symbols that take no operands."""
    return rewritten(term, lambda part: values.get(part.operator)) if values else term
