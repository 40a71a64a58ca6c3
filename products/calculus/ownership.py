"""What *, /, ** and numbers mean beside a lazy series: the product of the series that it is made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from coalg.errors import Ambiguous
from coalg.series import Series, Unknown, divide, parts
from coalg.series.core import raised, times, unit_beside
from coalg.series.operators import no_shared_product, no_unit
from products.automata.state import State
from products.rules.lazy import LazyProduct
from products.rules.product import Product


@runtime_checkable
class Declared(Protocol):
    """A series that stands for others, and was told its product."""

    product: object


def _declared(f: Series) -> Product | None:
    told = isinstance(f, Declared) and not isinstance(f, State | LazyProduct) and f.product
    return told if isinstance(told, Product) else None


def _written(f: Series) -> Sequence[Series]:
    """An unknown's equation is not looked into: it may be the one that is being written."""
    return [] if isinstance(f, Unknown) or _declared(f) else f.inputs


def product_of(*series: Series) -> Product | None:
    """The product of the states and arbitrary series inside these. Where those differ, it is an error."""
    inside = list(parts(series, _written))
    declared = [product for f in inside if (product := _declared(f))]
    owners = [*declared, *(f.own_product() for f in inside if isinstance(f, State))]
    if not owners:
        return None
    named = [] if declared else [f.product for f in inside if isinstance(f, LazyProduct)]
    for other in (*owners, *named):
        if not owners[0].agrees(other, series[0].alphabet):
            raise Ambiguous(
                f"these series are made with {owners[0]!r} and with {other!r}, so *, / and numbers have no "
                "one meaning; name hadamard, shuffle, infiltration, cauchy or your own, as in shuffle(f, g)"
            )
    return owners[0]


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
