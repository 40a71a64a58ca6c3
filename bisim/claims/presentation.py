"""Finding one finite presentation for several series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce

from bisim.claims.definedness import dividing
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.linear import as_rational, recognised, reverse
from coalg.series import Series, parts
from coalg.terms import table
from products import PolynomialAutomaton, State, cauchy
from products.automata.closure import as_states, common_product
from products.calculus.presentation import presented, products_in
from products.rules.lazy import LazyProduct


def common(series: Sequence[Series]) -> Sequence[Series] | None:
    """The series as states under one product, or as rational series, if they show themselves to be so."""
    if product := common_product(series):
        return as_states(series, product)
    return _each(as_rational, series)


def by_definitions(series: Sequence[Series]) -> tuple[Series, ...] | None:
    """The series as rational ones or as states under one product, by the equations that define them."""
    if linear := _each(recognised, series):
        return linear
    for product in dict.fromkeys((*products_in(*series), cauchy)):
        if states := _each(partial(presented, product=product), series):
            return states
    return None


def _each(present: Callable[[Series], Series | None], series: Sequence[Series]) -> tuple[Series, ...] | None:
    """The presentations of all the series, or None as soon as one has none."""
    found = []
    for f in series:
        if (g := present(f)) is None:
            return None
        found.append(g)
    return tuple(found)


def reversals(series: Sequence[Series]) -> list[Series] | None:
    """If polynomial automata are among the series, the reversals of all, which are Hadamard-finite."""
    automata = [isinstance(f, PolynomialAutomaton) for f in series]
    if not any(automata) or not all(a or as_rational(f) for a, f in zip(automata, series, strict=True)):
        return None
    return [f.reversal if isinstance(f, PolynomialAutomaton) else reverse(f) for f in series]


def domain_of(series: Sequence[Series], asked: Domain | None) -> Domain | None:
    """The domain that is asked for, narrowed to where the products are lawful and no divisor is 0."""
    products = (f.product for f in parts(series) if isinstance(f, State | LazyProduct))
    domains = list(dict.fromkeys(filter(None, (asked, *(product.domain for product in products)))))
    if asked:
        states = [f for f in parts(series) if isinstance(f, State)]
        names = {g.name for f in states for g in f.generators if not g.auxiliary}
        if mistaken := names.intersection(asked.parameters).difference(*(f.parameters for f in states)):
            raise InputError(f"{min(mistaken)} is a series, and an assumption is about parameters")
    return dividing(series, reduce(Domain.joined, domains) if domains else None)


def obstacle(series: Sequence[Series]) -> str:
    """Why the series have no common presentation."""
    for f in parts(series):
        if isinstance(f, LazyProduct) and not f.product.bilinear(f.alphabet):
            return "the product is not known to be bilinear, so no finite presentation is known"
        if f.expression.operator is table.KNOWN and not isinstance(f, State) and not as_rational(f):
            return "a lazy series has no finite presentation, and its states did not run out"
    return "the claim mixes products or operations on series for which that is not known to be decidable"
