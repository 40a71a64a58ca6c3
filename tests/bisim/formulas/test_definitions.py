"""Recurrences of each kind, against a plain recursion that follows their equations."""

import random
from fractions import Fraction
from functools import cache
from math import factorial, perm

import pytest
from command_line import refusal, results, shown
from formula_samples import exact

from bisim import Recurrences
from bisim.equations.singular import solution
from bisim.formulas.core import atoms, value
from bisim.formulas.series import formula_of
from coalg import Series
from coalg.alphabet import STREAM
from coalg.errors import InputError
from coalg.scalars import scalar

WEIGHTS = (1, -1, 2, Fraction(-1, 2))


@pytest.mark.parametrize("seed", range(12))
def test_a_definition_has_its_terms_or_is_refused_for_its_circle(seed):
    """f(n + 1) = w·f(n) + the sum of f(a·k + b·n + c)/(n + 1), for k from `low` to n + d."""
    chance = random.Random(f"definitions{seed}")
    a, b = chance.choice(((1, 0), (1, 0), (-1, 1), (2, 0)))
    w, c, low, d = chance.choice(WEIGHTS), chance.randrange(3), chance.choice((0, 25)), chance.choice((0, -1))
    found = [Fraction(1)]
    for n in range(40):
        places = [a * k + b * n + c for k in range(low, n + d + 1)]
        if max(places, default=0) > n:
            break
        found.append(w * found[n] + sum(found[i] for i in places) / Fraction(n + 1))
    equations = f"f(0) = 1; f(n+1) = ({w})*f + sum(f({a}*k + {b}*n + {c})/(n + 1), k, {low}, n + ({d}))"
    if len(found) <= 40:
        with pytest.raises(InputError, match=rf"circular: f\({len(found)}\) needs"):
            Recurrences("n", equations)
        return
    f = Recurrences("n", equations)["f"]
    assert f[:41] == found
    relation = atoms(formula_of(f.state))[0].detail.relation
    assert [exact(value(relation.value, {relation.index: n})) for n in range(relation.start, 41)] == found[1:]


@pytest.mark.parametrize("seed", range(10))
def test_the_stream_of_a_linear_definition(seed):
    """It starts anywhere, has a forcing, and may divide, or leave a late term free."""
    chance = random.Random(f"linear{seed}")
    first, u, v = chance.choice((-2, 0, 3)), chance.choice(WEIGHTS), chance.choice(WEIGHTS)
    slope, late = chance.randrange(2), chance.choice((None, 17))
    found = [Fraction(1), Fraction(2)]
    for n in range(first, first + 30):
        step = u * found[-1] / (slope * n + 5) + v * found[-2] + Fraction(-2) ** n
        found.append(Fraction(7) if n == late else step)
    factor, given = (f"(n - {late})", f"f({late + 2}) = 7") if late else ("1", "")
    right = f"({u})*f(n+1)/({slope}*n + 5) + ({v})*f(n) + (-2)^n"
    system = Recurrences(
        "n", f"f({first}) = 1; f({first + 1}) = 2; {given}; {factor}*f(n+2) = {factor}*({right})"
    )
    stream = atoms(formula_of(system["f"].state))[0].detail.stream
    assert [exact(stream.term(k)) for k in range(len(found))] == found


def test_sequences_that_need_each_other_late_prove_nothing():
    problem = (
        "sequences n | a(0) = 1 | b(0) = 1 | a(n+1) = b(n+1) | b(n+1) = b + sum(a(k+1) - 1, k, 60, n) | "
    )
    assert "circular" in refusal(problem + "check a = 1")


def test_reading_neither_factors_nor_computes_far():
    assert shown("sequences n | f(0) = 1 | (n^5040 + 1)*f(n+1) = f(n) | show f at 2") == "1/2"
    far = "sequences n | f(0) = 1 | f(1000001) = 1 | (n - 1000000)*f(n+1) = f(n) | show f at 1"
    assert shown(far) == "-1/1000000"


def test_a_far_given_term_is_compared_once_it_is_reached():
    f = Recurrences("n", "f(0) = 1; f(10500) = 2; (n + 1)*f(n+1) = (n + 1)*f")["f"]
    assert f[3] == 1
    for _ in range(2):
        with pytest.raises(InputError, match="clashes"):
            f[10501]


def test_only_the_first_terms_overrule_an_empty_sum_over_the_past():
    equation = "f(0) = 1; f(n+1) = f(n) + sum(f(k), k, 100, n)"
    assert Recurrences("n", f"{equation}; f(1) = 5")["f"][50] == 5
    assert Recurrences("n", f"{equation}; f(50) = 1")["f"][50] == 1
    with pytest.raises(InputError, match=r"f\(50\) = 5 clashes"):
        Recurrences("n", f"{equation}; f(50) = 5")


@pytest.mark.parametrize("seed", range(8))
def test_polynomial_recurrences(seed):
    """Each equation is written at its own shift, and the second looks ahead into the first."""
    chance = random.Random(f"polynomial{seed}")
    u, v, w = (chance.choice(WEIGHTS) for _ in range(3))
    (s, t), ahead, late = (
        (chance.randint(-2, top) for top in (2, 1)),
        chance.randrange(4),
        chance.choice((0, 13)),
    )

    @cache
    def f(n):
        return n + 1 if n < 2 else u * f(n - 1) + v * (n - late) * f(n - 2)

    @cache
    def g(n):
        return w * g(n - 1) + f(n + ahead) * f(n - 1) if n else 3

    system = Recurrences(
        "n",
        f"""f(0) = 1; f(1) = 2; 2*f(n+{s}) = 2*({u})*f(n+{s}-1) + 2*({v})*(n+{s}-{late})*f(n+{s}-2)
        g(0) = 3; g(n+{t}) = ({w})*g(n+{t}-1) + f(n+{t}+{ahead})*f(n+{t}-1)""".replace("+-", "-"),
    )
    assert system["g"].state.generators and system["g"][:30] == list(map(g, range(30)))


@pytest.mark.parametrize("seed", range(4))
def test_recurrences_in_two_indices(seed):
    chance = random.Random(f"several{seed}")
    u, v, back = chance.choice(WEIGHTS), chance.choice(WEIGHTS), chance.randrange(2)
    system = Recurrences(
        "n, m",
        f"""f(0, 0) = 1; f(n+1-{back}, m) = ({u})^(n-{back})*f(n-{back}, m)
        f(n, m+1) = (m + ({v}))*f""",
    )
    for n, m in ((0, 0), (1, 4), (7, 2)):
        rising = Fraction(1)
        for k in range(m):
            rising *= k + v
        assert system["f"][n, m] == Fraction(u) ** (n * (n - 1) // 2) * rising


@pytest.mark.parametrize("seed", range(8))
def test_recurrences_on_digits(seed):
    chance = random.Random(f"digits{seed}")
    base, u, v, c = chance.choice((2, 3)), chance.choice(WEIGHTS), chance.choice(WEIGHTS), chance.randrange(2)

    @cache
    def f(n):
        return n + 1 if n < 2 else u * f((n + c) // base) + v * n * f(n // base) + n % base

    equation = f"({u})*f(floor((n + 2 + {c})/{base})) + ({v})*(n + 2)*f(floor((n + 2)/{base}))"
    digit = f"n + 2 - {base}*floor((n + 2)/{base})"
    found = Recurrences("n", f"f(0) = 1; f(1) = 2; f(n+2) = {equation} + {digit}")["f"]
    assert (found[:60], found[10**6 + 1]) == (list(map(f, range(60))), f(10**6 + 1))


def test_a_claim_with_floors_goes_to_the_digits():
    bits = "sequences n | s(0) = 0 | s(2*n) = s(n) | s(2*n+1) = s(n) + 1 | "
    (result,) = results(bits + "check s(n) = s(floor(n/2)) + n - 2*floor(n/2)")
    assert result["status"] == "proved"


@pytest.mark.parametrize("seed", range(12))
def test_a_singular_equation_is_solved_by_the_series_that_it_was_made_for(seed):
    """The forcing comes from a chosen polynomial. The derivatives that are free are given."""
    chance = random.Random(f"singular{seed}")
    weights = {(1, 1): 1, (0, 0): -chance.choice((0, 2, 13, Fraction(1, 2), -3))}
    weights |= {(chance.randrange(3), chance.randrange(2, 4)): chance.choice(WEIGHTS) for _ in range(2)}
    weights = {place: c for place, c in weights.items() if c}
    chosen = [chance.randint(-3, 3) * factorial(k) for k in range(16)] + [0] * 20
    forcing = {
        "x" * n: sum(c * perm(n, j) * chosen[n + i - j] for (i, j), c in weights.items() if n >= j)
        for n in range(24)
    }
    arguments = "f", {place: scalar(c) for place, c in weights.items()}, Series.from_terms(STREAM, forcing)
    free = [n for n in range(24) if not sum(c * perm(n, j) for (i, j), c in weights.items() if i == j)]
    f = solution(*arguments, {n: scalar(chosen[n]) for n in free}, None)
    assert [exact(f.term(n)) for n in range(30)] == chosen[:30]
    if free:
        with pytest.raises(InputError, match="many power series"):
            solution(*arguments, {}, None)
