"""Laws of one operator that a normal form can build in."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache
from typing import TypeAlias

from attrs import frozen

from bisim.kernel.statement import Law, equal, require
from coalg.terms import Operator, Sort, Symbol, Term, table
from coalg.terms.multiplication import Multiplication


@frozen(cache_hash=True)
class Head:
    """An operator with its details, as a function of so many series."""

    operator: Operator
    details: tuple[Hashable, ...]
    arity: int

    @staticmethod
    def of(term: Term) -> Head:
        return Head(term.operator, term.details, len(term.operands))

    @staticmethod
    def of_product(product: Multiplication) -> Head:
        return Head(table.PRODUCT, (product,), 2)

    def __call__(self, *operands: Term) -> Term:
        require(len(operands) == self.arity, f"{self.operator} takes {self.arity} series")
        return Term(self.operator, operands, self.details)


def variables(count: int, stem: str = "") -> tuple[Symbol, ...]:
    """Fresh symbols for series."""
    names = "fgh"[:count] if count <= 3 and not stem else [f"{stem or 'f'}{k + 1}" for k in range(count)]
    return tuple(map(Symbol, names))


@frozen
class Linear:
    """It is linear in these arguments together, as zip is in both and a product is in each."""

    head: Head
    positions: tuple[int, ...]


@frozen
class Commutes:
    head: Head


@frozen
class Associates:
    head: Head


@frozen
class Unital:
    head: Head
    unit: Term


@frozen
class Causal:
    """A coefficient needs this argument only on words that are no longer.

    It is no equation, so it has no laws.
    """

    head: Head
    position: int


Property: TypeAlias = Linear | Commutes | Associates | Unital


@lru_cache(maxsize=1024)
def laws_of(claimed: Property) -> tuple[Law, ...]:
    head = claimed.head
    if isinstance(claimed, Linear):
        return (_linearity(head, claimed.positions),)
    symbols = variables(3)
    f, g, h = (symbol.of() for symbol in symbols)
    if isinstance(claimed, Commutes):
        return (equal(head(f, g), head(g, f), *symbols[:2]),)
    if isinstance(claimed, Associates):
        return (equal(head(head(f, g), h), head(f, head(g, h)), *symbols),)
    return equal(head(claimed.unit, f), f, symbols[0]), equal(head(f, claimed.unit), f, symbols[0])


def _linearity(head: Head, positions: tuple[int, ...]) -> Law:
    """head(c·f + u) = c·head(f) + head(u). With c = 1 and f = u = 0, it follows that head(0) = 0."""
    distinct = positions and list(positions) == [i for i in range(head.arity) if i in positions]
    require(distinct, "the positions of a linear operator are distinct arguments, in their order")
    c, firsts, seconds = Symbol("c", sort=Sort.NUMBER), variables(head.arity), variables(len(positions), "u")
    first = [symbol.of() for symbol in firsts]
    second, mixed = list(first), list(first)
    for i, symbol in zip(positions, seconds, strict=True):
        second[i] = symbol.of()
        mixed[i] = table.plus(table.SCALE.of(c.of(), first[i]), second[i])
    return equal(
        head(*mixed), table.plus(table.SCALE.of(c.of(), head(*first)), head(*second)), c, *firsts, *seconds
    )


def ring_properties(product: Multiplication) -> tuple[Property, ...]:
    """What makes a product lawful. A unit is not among these."""
    head = Head.of_product(product)
    return Linear(head, (0,)), Linear(head, (1,)), Commutes(head), Associates(head)
