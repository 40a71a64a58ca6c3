"""Random expressions have the values that plain Python gives them."""

import random
from fractions import Fraction
from functools import cache
from math import comb, factorial, floor, prod

import pytest
from command_line import results

LAST = 24  # Beyond every constant in the expressions.


def terms_of(problem):
    (result,) = results(problem)
    return result.get("from", 0), [Fraction(x) for x in result["terms"]]


class Missing(Exception):
    """A term before the first of its sequence."""


@cache
def fibonacci(n):
    if n < 0:
        raise Missing
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


SEQUENCES = """sequences n | F(0) = 0 | F(1) = 1 | F(n+2) = F(n+1) + F(n) | let c = 3 | let G = F + n
let h(n) = c*n + F | let delta(u) = u(n + 1) - u | let start(u) = u(0) | let both(n) = delta(G) + start(G + 1)
let rise(j) = prod(j + k, k, 1, 2) | """


def formula(chance, depth, names=("n",), plain=False):
    """Text, and its value at values of the names. A plain one may be taken at another index."""

    def inner(names=names, plain=plain):
        return formula(chance, depth - 1, names, plain)

    k, shift = chance.choice(names), chance.randint(-2, 11)
    leaves = [
        (k, lambda at: at[k]),
        (f"({shift})", lambda at: shift),
        ("F", lambda at: fibonacci(at["n"])),
        ("G", lambda at: fibonacci(at["n"]) + at["n"]),
        (f"F({k} + {abs(shift)})", lambda at: fibonacci(at[k] + abs(shift))),
        (f"F(n + ({shift}))", lambda at: fibonacci(at["n"] + shift)),
        (f"h(2*{k})", lambda at: 6 * at[k] + fibonacci(2 * at[k])),
        (f"both({k} + 1)", lambda at: fibonacci(at[k] + 2) - fibonacci(at[k] + 1) + 2),
        (f"rise({k})", lambda at: (at[k] + 1) * (at[k] + 2)),
        (f"floor({k}/9)", lambda at: floor(Fraction(at[k], 9))),
        (f"binomial({k}, 10)", lambda at: comb(at[k], 10)),
        (f"1/({k} + 1)", lambda at: Fraction(1, at[k] + 1)),
    ]
    if not depth:
        return chance.choice(leaves[:5] + leaves[6:] if len(names) > 1 or plain else leaves)
    (s, f), (t, g) = inner(), inner()
    fresh = f"k{depth}"
    u, body = inner((*names, fresh))
    v, moved = inner(plain=True)
    forms = [
        (f"({s} + {t})", lambda at: f(at) + g(at)),
        (f"({s} - ({t}) + ({t}))", lambda at: f(at) - g(at) + g(at)),
        (f"({s})*({t})", lambda at: f(at) * g(at)),
        (f"({s})^2", lambda at: f(at) ** 2),
        (f"sum({u}, {fresh}, 2, {k})", lambda at: sum(body(at | {fresh: i}) for i in range(2, at[k] + 1))),
        (f"prod({u}, {fresh}, 0, 1)", lambda at: prod(body(at | {fresh: i}) for i in range(2))),
        (f"delta({v})", lambda at: moved(at | {"n": at["n"] + 1}) - moved(at)),
    ]
    if len(names) == 1 and not plain:
        forms += [
            (f"({v})'", lambda at: moved({"n": at["n"] + 1})),
            (f"even({v})", lambda at: moved({"n": 2 * at["n"]})),
            (f"cons(c, {v})", lambda at: moved({"n": at["n"] - 1}) if at["n"] else 3),
            (f"partial_sums({v})", lambda at: sum(moved({"n": i}) for i in range(at["n"] + 1))),
        ]
    return chance.choice(forms)


@pytest.mark.parametrize("seed", range(40))
def test_a_formula_has_its_values_from_where_they_all_exist(seed):
    text, value = formula(random.Random(seed), 2)
    expected = []
    for n in range(LAST + 1):
        try:
            expected.append(value({"n": n}))
        except Missing:
            expected = []
    assert terms_of(f"{SEQUENCES}show {text} up to {LAST}") == (LAST + 1 - len(expected), expected), text


ORDER = 14


def times(f, g):
    return [sum(f[k] * g[n - k] for k in range(n + 1)) for n in range(ORDER)]


def substituted(f, g):
    total, power = [0] * ORDER, [1] + [0] * (ORDER - 1)
    for c in f:
        total, power = [a + c * b for a, b in zip(total, power, strict=True)], times(power, g)
    return total


def binomial_series(r):
    return [prod((r - i) / Fraction(i + 1) for i in range(n)) for n in range(ORDER)]


def ordinary(chance, depth, x, exponential):
    """Text, and the first coefficients of its power series."""
    variable = [0, 1] + [0] * (ORDER - 2)
    if not depth:
        c = chance.randint(1, 3)
        return chance.choice([(x, variable), (f"({c} + {x}^9)", [c] + [0] * 8 + [1] + [0] * (ORDER - 10))])
    (s, f), (t, g) = (ordinary(chance, depth - 1, x, exponential) for _ in range(2))
    small, r = times(variable, f), Fraction(chance.randint(-3, 3), chance.randint(1, 3))
    return chance.choice(
        [
            (f"({s} - 2*{t})", [a - 2 * b for a, b in zip(f, g, strict=True)]),
            (f"({s}*{t})", times(f, g)),
            (f"(1/{x}*{t}*{x})", g),
            (f"({t}/(1 + {x}*{s}))", times(g, substituted(binomial_series(-1), small))),
            (f"((1 + {x}*{s})^({r}))", substituted(binomial_series(r), small)),
            (f"compose({t}, {x}*{s})", substituted(g, small)),
            (
                exponential.format(f"{x}*{s}"),
                substituted([Fraction(1, factorial(n)) for n in range(ORDER)], small),
            ),
        ]
    )


@pytest.mark.parametrize("seed", range(20))
def test_one_expression_is_one_power_series_in_each_kind_of_file(seed):
    text, expected = ordinary(random.Random(seed), 2, "x", "exp({})")
    derivatives = [c * factorial(n) for n, c in enumerate(expected)]
    assert terms_of(f"variables x | show {text} up to {ORDER - 1}")[1] == derivatives, text
    assert (
        terms_of(f"sequences n | variables x | show coefficient({text}, n) up to {ORDER - 1}")[1] == expected
    )
    text, _ = ordinary(random.Random(seed), 2, '"x"', "exp({}, cauchy)")
    assert terms_of(f"product cauchy | show {text} up to {ORDER - 1}")[1] == expected, text


@pytest.mark.parametrize("seed", range(20))
def test_the_right_side_of_an_equation_means_what_it_does_in_a_claim(seed):
    """It is read as a polynomial in jets there, and with the unknown left open in an operation."""
    chance = random.Random(seed)
    text, expected = ordinary(chance, 2, "x", "exp({})")
    while "compose" in text or "1/x" in text:
        text, expected = ordinary(chance, 2, "x", "exp({})")
    derivatives = [5, *(c * factorial(n) for n, c in enumerate(expected))]
    assert terms_of(f"variables x | f(0) = 5 | f' = {text} | show f up to {ORDER}")[1] == derivatives, text
    opened = text.replace("exp", "EXP").replace("x", "(u - u(0))")
    problem = f"variables x | op(u)(0) = 5 | op(u)' = {opened} | show op(x + 7) up to 10"
    assert terms_of(problem)[1] == derivatives[:11], text
