"""What a theorem says.

A series is a function from words to a field, whose characteristic is the domain's. A statement says: for all
values of the parameters in the domain, and all series and operations that satisfy the definitions, the claims
hold. A built-in operator means what its equations say. Where they say nothing, as of 1/0, it has some value
about which nothing is known.

That the definitions have a solution is no part of a theorem. Whoever makes a statement has to see to that,
and to refuse a term that divides by 0.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeAlias

from attrs import field, frozen

from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.domain import Domain
from coalg.errors import CoalgError
from coalg.terms import Operator, Sort, Symbol, Term, substituted, subterms_by_depth

_BOUND = Operator("bound")  # It stands for a bound symbol while laws are compared, and occurs in no law.


class Rejected(CoalgError):
    """A proof does not prove its statement. That says nothing about the statement."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Rejected(fault)


@frozen(cache_hash=True)
class Equal:
    """Two series, or two numbers, are equal."""

    left: Term
    right: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.left, self.right


@frozen
class Nonzero:
    """A number is not 0."""

    number: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.number,)


@frozen
class Commutative:
    """Permuting the letters of a word never changes the coefficient of this series."""

    series: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.series,)


Assertion: TypeAlias = Equal | Nonzero | Commutative


def mapped(assertion: Assertion, change: Callable[[Term], Term]) -> Assertion:
    return type(assertion)(*map(change, assertion.terms))


@frozen(eq=False, slots=False, getstate_setstate=False)
class Law:
    """The conclusion holds for all values of the bound symbols, series or numbers, that meet the conditions.

    Two laws are equal if they differ only in the symbols that they bind. `source` is for printers.
    """

    conclusion: Assertion
    bound: tuple[Symbol, ...] = ()
    conditions: tuple[Assertion, ...] = ()
    source: str | None = field(default=None, kw_only=True)

    @property
    def terms(self) -> list[Term]:
        return [term for assertion in (self.conclusion, *self.conditions) for term in assertion.terms]

    @cached_property
    def free(self) -> frozenset[Symbol]:
        """The symbols in it that it does not bind, other than indices, which its terms bind."""
        return frozenset(x for x in symbols_in(self.terms).difference(self.bound) if x.sort is not Sort.INDEX)

    def at(self, values: Iterable[Term]) -> Law:
        """The instance with these terms for the bound symbols."""
        given: Mapping[Operator, Term] = dict(zip(self.bound, values, strict=True))
        conclusion, *conditions = (
            mapped(assertion, lambda term: substituted(term, given))
            for assertion in (self.conclusion, *self.conditions)
        )
        return Law(conclusion, (), tuple(conditions))

    @cached_property
    def _key(self) -> Hashable:
        nameless = self.at(_BOUND.of(details=(k,)) for k in range(len(self.bound))) if self.bound else self
        return nameless.conclusion, nameless.conditions, tuple(symbol.sort for symbol in self.bound)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Law) and self._key == other._key)

    def __hash__(self) -> int:
        return hash(self._key)

    def __getstate__(self) -> dict[str, object]:
        return {name: vars(self)[name] for name in ("conclusion", "bound", "conditions", "source")}


def equal(left: Term, right: Term, *bound: Symbol) -> Law:
    return Law(Equal(left, right), bound)


def symbols_in(terms: Iterable[Term]) -> frozenset[Symbol]:
    return frozenset([t.operator for t in subterms_by_depth(terms) if isinstance(t.operator, Symbol)])


@frozen(eq=False)
class Statement:
    """The kernel does not read `heading`, which tells printers how the user wrote the statement."""

    alphabet: Alphabet
    domain: Domain | None
    definitions: tuple[Law, ...]
    claims: tuple[Law, ...]
    heading: Heading

    def needed(self, laws: Iterable[Law]) -> tuple[Law, ...]:
        """The definitions of the symbols in these laws, and of the symbols in those definitions.

        A definition is one of the symbols on its left side. If there are none, it is one of all its symbols.
        """
        by_symbol: dict[Symbol, list[Law]] = {}
        for law in self.definitions:
            for symbol in law.free & symbols_in(law.conclusion.terms[:1]) or law.free:
                by_symbol.setdefault(symbol, []).append(law)
        symbols, found = [symbol for law in laws for symbol in law.free], set[int]()
        for symbol in symbols:
            for law in by_symbol.pop(symbol, ()):
                found.add(id(law))
                symbols += law.free
        return tuple(law for law in self.definitions if id(law) in found)


@frozen(eq=False)
class Heading:
    kind: str = "equal"  # Or "commutative", "solvable" or "laws": the kind of check that has these claims.
    mode: str = "alphabet"  # Or "sequences" or "variables": the keyword that declares the letters.
    product: object = None  # What * means. It has the method `over`, as the details of a product do.
    parameters: tuple[str, ...] = ()
    coordinates: tuple[Symbol, ...] = ()  # The indices or the variables.
    unassumed: tuple[Law, ...] = ()  # Equations that the user wrote, whose sides are no series by themselves.
    source: str | None = None
    leads: tuple[tuple[Law, Term], ...] = ()  # Each recurrence, with the term that it gives.
    power_series: Statement | None = None  # The equations of the series in `coefficient`, with no claims.
    lets: frozenset[str] = frozenset()  # The names of all the lets of the file.
