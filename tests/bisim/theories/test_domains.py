"""Claims under assumptions and modulo a prime, against the rational coefficients reduced."""

import os
import random
from contextlib import suppress
from fractions import Fraction
from itertools import product
from math import comb

import brute_force as brute
import pytest
import sympy
from brute_force import put
from random_automata import (
    P,
    automaton_of,
    chance_of,
    changed,
    nearly,
    random_model,
    random_rules,
    random_state,
    twin,
)

from bisim import commutative, equal, identities, is_zero, verify, when_equal
from bisim.language.answers import answers
from bisim.language.problem import Problem
from coalg import InputError
from products import Automaton, X, hadamard, shuffle

ROUNDS = range(int(os.environ.get("COALG_DOMAINS", 3)))
FAMILIES = ["hadamard", "shuffle", "infiltration", "mixed", "cauchy"]


def residue(value, p):
    value = Fraction(value)
    return value.numerator * pow(value.denominator, -1, p) % p


def pair(family, seed, extra):
    """Two series that are equal, or nearly, but for a multiple of `extra` in one equation."""
    chance = chance_of("domains", family, seed)
    model = random_model(chance, random_rules(chance, family))
    state = random_state(chance, model, 1)
    other, translate = twin(chance, nearly(chance, model) if seed % 3 == 2 else model, 1)
    other = changed(other, "x", extra * brute.var("y"), chance.choice(model.alphabet))
    return (model, state), (other, translate(state))


def assert_verdict(verdict, differs, alphabet):
    first = next((w for w in brute.words(alphabet, 4 if len(alphabet) > 1 else 7) if differs(w)), None)
    if verdict.status == "proved":
        assert first is None
        assert verify(verdict.certificate())
    else:
        assert verdict.status == "refuted", verdict
        assert differs(verdict.words[0])
        assert first is None or len(first) == len(verdict.words[0])


@pytest.mark.parametrize("seed", ROUNDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_modulo_a_prime_a_verdict_is_that_of_the_reduced_coefficients(family, seed):
    p = (3, 5, 7, 3)[seed % 4]
    sides = pair(family, seed, p)
    f, g = (model.series(state) for model, state in sides)
    verdict = equal(*(automaton_of(model)[str(state)] for model, state in sides), modulo=p)
    assert_verdict(verdict, lambda w: residue(f(w) - g(w), p), sides[0][0].alphabet)
    assert verdict.status == "proved" or seed % 3 == 2
    if verdict.words:
        assert verdict.values == tuple(residue(h(verdict.words[0]), p) for h in (f, g))


@pytest.mark.parametrize("seed", ROUNDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_under_an_assumption_a_verdict_is_that_at_its_zeros(family, seed):
    sides = pair(family, seed, P * (P - 1) if seed % 3 != 1 else P)
    f, g = (model.series(state) for model, state in sides)
    verdict = equal(*(automaton_of(model)[str(state)] for model, state in sides), assume="p^3 = p^2")
    assert_verdict(verdict, lambda w: any(put(f(w) - g(w), {"p": k}) for k in (0, 1)), sides[0][0].alphabet)
    assert verdict.status == "proved" or seed % 3


def test_a_power_of_the_prime_is_constant_under_the_shuffle():
    (t,) = Automaton(shuffle, {"t": 2}, {"x": {"t": "1 + t^2"}})
    assert equal(t**5, 2, modulo=5)
    assert not equal(t**5, 2, modulo=7)
    assert not equal(t**5, 2)


def test_the_golden_ratio_gives_binets_formula():
    rows = {"x": {"u": "phi*u", "v": "(1 - phi)*v"}}
    powers = Automaton(hadamard, {"u": 1, "v": 1}, rows, "phi")
    fibonacci = X / (1 - X - X**2)
    assert equal(powers["(2*phi - 1)*(u - v)/5"], fibonacci, assume="phi^2 = phi + 1")
    assert equal(powers["(2*phi - 1)*(u - v)/5"], fibonacci).status == "refuted"


def test_commutativity_can_hold_modulo_a_prime_only():
    (f,) = Automaton(hadamard, {"f": 2}, {"a": {"f": "f^2"}, "b": {"f": "1 - f^2"}})
    assert (f["ab"], f["ba"]) == (9, -15)
    assert [bool(commutative(f, modulo=p)) for p in (2, 3, 5)] == [True, True, False]


def test_conditions_and_identities_take_a_domain():
    f, g = Automaton(shuffle, {"f": 1, "g": 1}, {"x": {"f": "p^2*f", "g": "-g"}}, "p")
    assert when_equal(f, g, modulo=5).points == [{"p": 2}, {"p": 3}]
    (e,) = Automaton(shuffle, {"e": 1}, {"x": {"e": "e"}})
    assert identities([e], 3, modulo=3).polynomials == [sympy.Symbol("e") ** 3 + 2]
    assert not identities([e], 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"modulo": 6}, "must be a prime"),
        ({"modulo": 2}, "division by zero"),
        ({"assume": ["p = 1", "p = 2"]}, "no values"),
        ({"assume": "p^2 = 3", "modulo": True}, "prime|number"),
        ({"assume": "f = 0"}, "is a series"),
        ({"assume": {"p": 1}}, "no dictionary"),
    ],
)
def test_a_domain_that_means_nothing_is_refused(options, cause):
    (f,) = Automaton(shuffle, {"f": "1/2"}, {"x": {"f": "p*f"}}, "p")
    with pytest.raises(InputError, match=cause):
        is_zero(f, **options)


def test_an_assumption_can_leave_a_derivative_free():
    text = "variables x\nparameters p\nassume p = 2\nf(0) = 0\nx*f' = p*f\n"
    with pytest.raises(InputError, match="many power series"):
        Problem(text + "show f up to 4")
    assert [a.fields["status"] for a in answers(Problem(text + "f''(0) = 6\ncheck f = 3*x^2"), 20)] == [
        "proved"
    ]


def last(text):
    """The answer to the last question. A bar separates the statements."""
    return list(answers(Problem(text.replace(" | ", "\n")), 60, certified=True))[-1]


def solution(a, b, count):
    """The coefficients of the t with t(0) = 1 and t' = a*x*t^2 + b*t, under Cauchy's product."""
    t = [1]
    for n in range(count):
        t.append(a * sum(t[k] * t[n - 1 - k] for k in range(n)) + b * t[n])
    return t


@pytest.mark.parametrize("seed", range(12))
def test_lazy_definitions_are_decided_modulo_a_prime(seed):
    chance = random.Random(seed)
    p, a, b = chance.choice([2, 3, 5]), chance.randrange(1, 9), chance.randrange(9)
    c = a + (p if seed % 2 else chance.randrange(1, p + 2))
    text = "".join(f"""{f}(0) = 1 | {f}' = {k}*"x"*{f}^2 + {b}*{f} | """ for f, k in (("t", a), ("u", c)))
    found = last(f"modulo {p} | product cauchy | {text}check t = u").fields
    pairs = [(x % p, y % p) for x, y in zip(solution(a, b, 80), solution(c, b, 80), strict=True)]
    n = next((n for n, (x, y) in enumerate(pairs) if x != y), None)
    assert found["status"] == ("proved" if n is None else "refuted")
    if n is not None:
        assert (found["words"], found["values"]) == ([["x"] * n], list(map(str, pairs[n])))


@pytest.mark.parametrize("p", [3, 7, 37])
def test_a_difference_that_the_prime_divides_does_not_refute_a_formula(p):
    found = last(
        f"sequences n | modulo {p} | check binomial(2*n, n) + {p}*n = binomial(2*n, n) + binomial(n, {p + 3})"
    )
    assert found.fields["words"] == [["n"] * (p + 3)]
    central = comb(2 * (p + 3), p + 3)
    assert found.fields["values"] == [str(central % p), str((central + 1) % p)]


@pytest.mark.parametrize(
    "text",
    [
        """modulo 2 | product cauchy | t(0) = 1 | t' = "x"*t^2 | check t^2 = 1 + "x"^4*t^4""",
        'assume i^2 = -1 | product cauchy | check exp(i^2*"x", cauchy)*exp("x", cauchy) = 1',
        "assume i^2 = -1 | variables x | check (exp(i*x) - exp(-i*x))/x = 2*i*sin(x)/x",
    ],
)
def test_a_claim_about_lazy_series_can_need_its_domain(text):
    assert last(f"parameters i | {text}").fields["status"] == "proved"
    assert last("parameters i | " + text.partition(" | ")[2]).fields["status"] == "refuted"


@pytest.mark.parametrize(
    ("claim", "place"),
    [
        ("(n - p)/(n - p - 1) = 1 + 1/(n - p - 1)", "n = 501"),
        ("sum((k - p)/(k - p - 1) - 1/(k - p - 1), k, 0, n) = n + 1", "k = 501"),
    ],
)
def test_a_late_pole_under_an_assumption_prevents_a_proof(claim, place):
    assert place in last(f"sequences n | parameters p | assume p = 500 | check {claim}").fields["reason"]
    assert last(f"sequences n | parameters p | assume p^2 = 2 | check {claim}").fields["provided"]


def test_modulo_a_prime_every_divisor_is_a_proviso():
    claim = "check sum(1/((k + 1)*(k + 2)), k, 0, n) = 1 - 1/(n + 2)"
    assert set(last(f"sequences n | modulo 1009 | {claim}").fields["provided"]) == {"k + 1", "k + 2", "n + 2"}
    assert not last(f"sequences n | {claim}").fields.get("provided")


def test_no_terms_are_shown_of_an_equation_that_the_domain_leaves_open():
    with pytest.raises(InputError, match="is 0 at n = 2"):
        last("variables x | parameters p | modulo 5 | assume p = 2 | f(0) = 0 | x*f' = p*f | show f up to 1")


@pytest.mark.parametrize("seed", range(6))
def test_the_points_of_a_condition_are_the_residues_at_which_the_claim_holds(seed):
    chance = random.Random(seed)
    p, a, b = chance.choice([3, 5, 7]), chance.randrange(7), chance.randrange(7)
    rows = {"x": {"f": f"f^2 + {a}*f + d"}}
    (f,) = Automaton(hadamard, {"f": "c"}, rows, ["c", "d"])
    condition = when_equal(f.derivative().derivative(), f, assume=f"d^2 = {b}*d", modulo=p)

    def step(x, d):
        return (x * x + a * x + d) % p

    allowed = ((c, d) for c, d in product(range(p), repeat=2) if (d * d - b * d) % p == 0)
    assert condition.points == [{"c": c, "d": d} for c, d in allowed if step(step(c, d), d) == c]


def test_a_certificate_does_not_divide_by_the_prime_where_a_proof_over_the_rationals_would():
    names = [f"f{k}" for k in range(6)]
    rows = {"x": {name: f"{after}" for name, after in zip(names, [*names[1:], names[0]], strict=True)}}
    cycle = Automaton(shuffle, dict.fromkeys(names, 1), rows)
    assert verify(equal(cycle["3*f0"], cycle["f1 + 2*f2"], modulo=3).certificate())
    assert verify(equal(cycle["2*f0 + f1"], cycle["3*f2"], modulo=3).certificate())


@pytest.mark.parametrize("name", ["cauchy", "hadamard"])
def test_an_instance_of_a_law_is_proved_on_streams_whose_derivatives_explode(name):
    streams = "t(0) = 2 | t' = t^2 + u^3 + 1 | u(0) = 3 | u' = u*t^2 + t"
    operation = "m(f, g)(0) = f(0)*g(0) | m(f, g)' = m(f', g) + m(f, g')"
    checks = "check for all f, g: m(f, g) = m(g, f) | check m(t, u) = m(u, t)"
    assert last(f"product {name} | {streams} | {operation} | {checks}").fields["status"] == "proved"


@pytest.mark.parametrize(
    ("p", "degree", "root"), [(5, 2, "sqrt({})"), (7, 3, "({})^(1/3)"), (5, 3, "({})^(1/3)")]
)
def test_a_residue_has_one_root(p, degree, root):
    found = {}
    for k in (k for k in range(1, 2 * p) if k % p):
        with suppress(InputError):
            shown = last(
                f"modulo {p} | product cauchy | show " + root.format(f'{k**degree} + "x"') + " up to 2"
            )
            found.setdefault(k**degree % p, set()).add(tuple(shown.fields["terms"]))
    assert {residue: len(roots) for residue, roots in found.items()} == {
        k**degree % p: 1 for k in range(1, p)
    }
