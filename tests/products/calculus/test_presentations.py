"""The automata that are made from lazy definitions have their terms by the definitions."""

import random
from math import factorial

import pytest
import random_streams as streams
from random_streams import sample

from coalg import InputError, Series, compose, cons, partial_sums, recursive, zip_streams
from products import Product, X, cauchy, exp, fixed_point, hadamard, infiltration, shuffle
from products.calculus.exponential import exponential
from products.calculus.presentation import presented


def quadratic(product):
    """A lazy solution of f' = a·f*f + b·f."""

    def leaf(chance):
        first, a, b = chance.choice([1, -1]), chance.choice([1, -1]), chance.randint(0, 1)
        a = 0 if product in (hadamard, infiltration) and b else a  # Or else its terms are soon too long.
        series = recursive("x", lambda f: cons(first, product(f, f) * a + f * b))
        f = sample(
            f"quadratic{first, a, b}", series, lambda n: a * square(n - 1) + b * f.term(n - 1) if n else first
        )
        square = streams.TERMS_OF[product](f.term, f.term)
        return f

    return leaf


def inner(chance, _):
    return streams.without_output(streams.linear(chance))


COMMON = [streams.added, streams.prefixed, streams.relettered]
ALGEBRAIC = [streams.summed, streams.composed(inner), streams.reverted]
OPERATORS = {
    hadamard: [streams.derived],
    shuffle: [streams.derived, streams.analytic(shuffle, "inverse", "sqrt", "power", "exp", "log")],
    cauchy: [streams.derived, streams.analytic(cauchy, "inverse", "sqrt", "power", "star"), *ALGEBRAIC],
}


@pytest.mark.parametrize("product", OPERATORS, ids=repr)
@pytest.mark.parametrize("seed", range(8))
def test_a_lazy_stream_as_a_state(product, seed):
    operators = [*COMMON, streams.multiplied(product), *OPERATORS[product] * 2]
    f = streams.grown(random.Random(seed), quadratic(product), operators, 2)
    assert presented(f.series, product)[:25] == f.terms(25), f


@pytest.mark.parametrize("seed", range(15))
def test_the_exponential_system_has_the_terms_times_factorials(seed):
    functions = streams.analytic(cauchy, *streams.FUNCTIONS)
    operators = [*COMMON, streams.multiplied(cauchy), *ALGEBRAIC, *[functions] * 4]
    chance = random.Random(seed)
    f = streams.grown(chance, chance.choice([streams.linear, quadratic(cauchy)]), operators, 2)
    (state,) = exponential([f.series])
    assert state[:20] == [factorial(n) * f.term(n) for n in range(20)], f


@pytest.mark.parametrize("seed", range(20))
def test_a_fixed_point_satisfies_its_equation(seed):
    operators = [
        streams.added,
        streams.prefixed,
        streams.summed,
        streams.zipped,
        streams.multiplied(cauchy, shuffle),
        streams.analytic(cauchy, "inverse", "exp"),
    ]
    delay = random.Random(seed).choice([1, 2, 11])

    def side(f):
        body = streams.grown(random.Random(seed), lambda _: f, operators, 2)
        return streams.multiplied(cauchy)(random.Random(0), iter([streams.monomial(delay), body]).__next__)

    solution = fixed_point(lambda f: side(streams.Sample("f", f, None)).series + Series.word("x", ""))
    right = side(sample("f", solution, solution.__getitem__))
    assert solution[:30] == [1, *right.terms(30)[1:]], right


@pytest.mark.parametrize("rule", ["p*f'*g'", "f'*g' + 2*f'*g", "f'*g' + f*g'"])
@pytest.mark.parametrize("late", [3, 9, 20])
def test_a_circle_is_refused_however_late_it_comes(rule, late):
    word, product = streams.monomial(late).series, Product(rule, parameters=["p"])
    with pytest.raises(InputError, match="do not fix each coefficient"):
        fixed_point(lambda f: word + product(word, f), outputs=[0])


@pytest.mark.parametrize(
    "side",
    [
        lambda f: X + compose(f, X * X),
        lambda f: zip_streams(f, f + X + 1),
        lambda f: X + shuffle(f, f),
        lambda f: cons(0, partial_sums(hadamard(f, f)) + X),
        lambda f: cauchy(exp(f, cauchy), X),
        lambda f: X + Product("2*f'*g + f*g'")(X, f),
        lambda f: X + Product("f'*g")(Series.word("x", "xx"), f),
    ],
)
def test_each_way_to_delay_an_unknown_is_accepted(side):
    solution = fixed_point(side, outputs=[0])
    assert solution[:12] == side(solution)[:12]
