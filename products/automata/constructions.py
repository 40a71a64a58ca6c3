"""Constructions that change the alphabet of an automaton."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.linear import as_rational
from coalg.linear.operations import built
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, Scalar
from coalg.series import Series, as_series
from products.automata.generator import Generator
from products.automata.state import State
from products.rules.named import shuffle
from products.rules.product import Product, mixed
from products.rules.structure import CAUCHY, have_unit


def rewired(
    f: State,
    product: Product,
    alphabet: Alphabet,
    derivative: Callable[[Generator, str], Polynomial],
    output: Callable[[Generator], Scalar] = lambda g: g.output,
) -> State:
    """The same polynomial in copies of the generators. Their new equations are given in the old ones."""

    def derivatives(g: Generator) -> dict[str, Polynomial]:
        return {a: derivative(g, a).renamed(copies) for a in alphabet}

    copies = {g: Generator(g.name, output(g), partial(derivatives, g), True) for g in f.generators}
    return State.under(product, alphabet, f.polynomial.renamed(copies))


def widened(f: Series, product: Product, alphabet: Alphabet) -> Series:
    """The series over more letters, on which each generator behaves as the product's unit does.

    Each new letter then multiplies a coefficient by the unit's rate: Hadamard letters are ignored,
    and shuffle or infiltration letters give 0.
    """
    rates = product.unit_rates(Alphabet(tuple(a for a in alphabet if a not in f.alphabet.letters)))
    if not isinstance(rates, Mapping):
        raise InputError("the product of the new letters has no unit")
    if isinstance(f, State) and product.structures(alphabet) and _widens(f):
        return rewired(
            f, product, alphabet, lambda g, a: g.variable * rates[a] if a in rates else g.derivatives[a]
        )
    if linear := as_rational(f):
        old = linear.representation
        return built(
            alphabet,
            linear.vector,
            lambda i, a: {i: rates[a]} if a in rates else old.rows[a][i],
            old.final.__getitem__,
        )

    def step(state: tuple[Scalar, Series], a: str) -> tuple[Scalar, Series]:
        return (state[0] * rates[a], state[1]) if a in rates else (state[0], state[1].derivative(a))

    start: tuple[Scalar, Series] = ONE, f
    return Series.unfold(alphabet, start, lambda state: state[0] * state[1].exact_output, step)


def disjoint_shuffle(f: Series, g: Series) -> Series:
    """The shuffle of series over disjoint alphabets: w ↦ f(its letters of w)·g(its letters of w).

    Hadamard-finite series stay Hadamard-finite: each automaton ignores the other's letters, and
    the two are multiplied pointwise. Likewise infiltration-finite ones, and any two with a unit.
    """
    f, g = as_series(f), as_series(g)
    if shared := set(f.alphabet).intersection(g.alphabet):
        raise InputError(f"the alphabets must be disjoint, but both have {', '.join(sorted(shared))}")
    alphabet = Alphabet((*f.alphabet, *g.alphabet))
    own: dict[Series, Product] = {h: h.product for h in (f, g) if isinstance(h, State) and _widens(h)}
    fallback = next((p for p in own.values() if p.default and not p.default.letters), shuffle)
    rules = {a: own.get(h, fallback).rule(a) for h in (f, g) for a in h.alphabet}
    product = fallback if set(rules.values()) == {fallback.default} else mixed(rules)
    return product(widened(f, product, alphabet), widened(g, product, alphabet))


def _widens(f: State) -> bool:
    return have_unit(f.structures) and CAUCHY not in f.structures.values()


def zeroness_as_commutativity(f: Series, letters: tuple[str, str] | None = None) -> Series:
    """The shuffle of f and a word of two new letters. It is commutative exactly when f is zero."""
    f = as_series(f)
    candidates = (c + str(k or "") for k in range(len(f.alphabet) + 1) for c in "ab")
    fresh = letters or [name for name in candidates if name not in f.alphabet.letters][:2]
    return disjoint_shuffle(f, Series.word(fresh, fresh))
