"""Terms are compared by what they say, at any depth, and their symbols as objects."""

import pickle
import random

import pytest

from coalg import InputError
from coalg.polynomials import Polynomial
from coalg.terms import (
    Place,
    Symbol,
    derived,
    folded,
    number,
    output,
    polynomial_term,
    rewritten,
    table,
    value_of,
)


def nested(depth, leaf):
    for _ in range(depth):
        leaf = table.plus(derived(leaf, "a"), table.ZERO.of())
    return leaf


def test_symbols_that_are_spelt_alike_differ():
    f, g = Symbol("f"), Symbol("f")
    assert table.EVEN.of(f.of()) == table.EVEN.of(f.of(), place=Place("even(f)", 1, 0))
    assert table.EVEN.of(f.of()) != table.EVEN.of(g.of())


def test_no_depth_overflows_the_stack():
    f, g = Symbol("f").of(), Symbol("g").of()
    assert nested(20_000, f) != nested(20_000, g)
    assert rewritten(nested(20_000, f), {f: g}.get) == nested(20_000, g)


def test_a_shared_subterm_is_visited_once():
    term = Symbol("f").of()
    for _ in range(200):
        term = table.plus(term, term)
    assert folded(term, lambda _, sizes: sum(sizes) or 1) == 2**200


def test_an_error_gets_the_place_of_the_nearest_subterm_that_has_one():
    def refuse(term, _):
        raise InputError("no")

    with pytest.raises(InputError) as refusal:
        folded(table.plus(table.EVEN.of(table.ZERO.of(), place=Place("even(0)", 7, 3))), refuse)
    assert (refusal.value.line, refusal.value.offset) == (7, 3)


def test_a_built_in_operator_is_pickled_by_its_name():
    term = table.CONS.of(number(2), table.WORD.of(details=(("a",),)))
    assert pickle.loads(pickle.dumps(term)) == term


@pytest.mark.parametrize("seed", range(10))
def test_the_term_of_a_polynomial_has_that_value(seed):
    chance = random.Random(seed)
    variables = [Polynomial.variable(v) for v in ("p", output(Symbol("f").of()), output(Symbol("g").of()))]
    p = sum(
        chance.randint(-3, 3) * chance.choice(variables) ** chance.randint(0, 3) * chance.choice(variables)
        for _ in range(5)
    )
    assert p == value_of(polynomial_term(p))
