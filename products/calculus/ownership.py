"""What *, /, ** and numbers mean beside a lazy series: the product of the series that it is made of."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol, runtime_checkable

from coalg.errors import Ambiguous
from coalg.series import Combination, Series, Unknown, divide
from coalg.series.operators import no_shared_product, no_unit, raised, times, unit_beside
from products.automata.state import State
from products.rules.lazy import LazyProduct
from products.rules.named import cauchy
from products.rules.product import Product


@runtime_checkable
class Declared(Protocol):
    """A series that stands for others, and was told its product."""

    product: object


def operands(f: Series) -> list[Series]:
    """The series just below a lazy one."""
    if isinstance(f, LazyProduct):
        return [f.left, f.right]
    if isinstance(f, Combination):
        return list(f.weights)
    return list(f.origin.operands) if f.origin else []


def below(*series: Series, through: Callable[[Series], list[Series]] = operands) -> Iterator[Series]:
    found = list(dict.fromkeys(series))
    seen = set(found)
    for f in found:
        yield f
        fresh = [g for g in dict.fromkeys(through(f)) if g not in seen]
        seen.update(fresh)
        found += fresh


def _declared(f: Series) -> Product | None:
    told = isinstance(f, Declared) and not isinstance(f, State | LazyProduct) and f.product
    return told if isinstance(told, Product) else None


def _written(f: Series) -> list[Series]:
    """An unknown's equation is not looked into: it may be the one that is being written."""
    return [] if isinstance(f, Unknown) or _declared(f) else operands(f)


def product_of(*series: Series) -> Product | None:
    """That of the states and arbitrary series in them. Where those differ, it is an error."""
    parts = list(below(*series, through=_written))
    declared = [product for f in parts if (product := _declared(f))]
    owners = [*declared, *(f.own_product() for f in parts if isinstance(f, State))]
    if not owners:
        return None
    named = [] if declared else [f.product for f in parts if isinstance(f, LazyProduct)]
    for other in (*owners, *named):
        if not agree(owners[0], other, series[0]):
            raise Ambiguous(
                f"these series are made with {owners[0]!r} and with {other!r}, so *, / and numbers have no "
                "one meaning; name hadamard, shuffle, infiltration, cauchy or your own, as in shuffle(f, g)"
            )
    return owners[0]


def agree(first: Product, second: Product, f: Series) -> bool:
    """Whether they are one product on f's alphabet, however their rules are written."""
    if all(first.rule(a) == second.rule(a) for a in f.alphabet):
        return True
    structures = first.structures(f.alphabet)
    return structures is not None and structures == second.structures(f.alphabet)


def is_cauchy(product: Product, f: Series) -> bool:
    return agree(cauchy, product, f)


@times.register(Series, Series)
def _times(f: Series, g: Series) -> Series:
    product = product_of(f, g)
    return product(f, g) if product else no_shared_product(f, g)


@raised.register(Series, object)
def _raised(f: Series, exponent: int) -> Series:
    if not (product := product_of(f)):
        return no_shared_product(f, f)
    if isinstance(exponent, int) and exponent < 0:
        return product.power(divide(product.unit(f.alphabet), f), -exponent)
    return product.power(f, exponent)


@unit_beside.register(Series)
def _unit(f: Series) -> Series:
    product = product_of(f)
    return product.unit(f.alphabet) if product else no_unit(f)
