"""Claims that divide by a parameter, or term by term."""

import random
from fractions import Fraction

import pytest
import sympy
from command_line import refusal, results, run, shown

from bisim import equal, find_recurrence, identities, load, save, verify, when_equal
from coalg import InputError, Series, from_generating_function, recursive, stream
from coalg import cons as prefixed
from products import Automaton, Product, X, hadamard, inverse, revert, shuffle
from products.calculus.fractions import Fractions, has_no_zero

p, q, x = sympy.symbols("p q x")
P = "parameters p, q | product cauchy | "
COUNTING = "product hadamard | n(0) = 0 | n' = n + 1 | "


def test_an_inverse_has_the_taylor_coefficients():
    terms = [sympy.diff(1 / (1 - p - x - q * x**2), x, k).subs(x, 0) / sympy.factorial(k) for k in range(6)]
    lazy = stream(lambda n: [1 - p, -1, -q][n] if n < 3 else 0)
    for f in (
        inverse(1 - p - X - q * X**2),
        inverse(lazy, X.product),
        from_generating_function(1 / (1 - p - x - q * x**2), x),
    ):
        assert [sympy.cancel(a - b) for a, b in zip(f[:6], terms, strict=True)] == [0] * 6


def test_a_proof_lists_its_divisors_and_has_a_certificate():
    verdict = equal((1 - p) * inverse(1 - p - X), inverse(1 - X / (1 - p)))
    assert (verdict.status, verdict.provided) == ("proved", ("p - 1",))
    assert results(verify(verdict.certificate()))[0]["status"] == "proved"
    assert equal(revert(p * X), X / p).provided == ("p",)


def test_a_counterexample_avoids_the_poles():
    verdict = equal(X / (p * (p - 1) * (p + 1)), X / (p * (p - 1)))
    left, right = (value.subs(p, verdict.parameters["p"]) for value in verdict.values)
    assert list(verdict.parameters) == ["p"] and left.is_finite and left != right


def test_a_divisor_that_only_a_function_shows_refutes_nothing():
    f = stream(lambda n: {3: 1 / (1 - p) - p / (1 - p), 6: 2}.get(n, 1))
    assert len(equal(f, stream(lambda n: 1)).words[0]) == 6


def test_a_term_that_cancels_is_not_listed():
    a = Series.word("ab", "a")
    assert (a / p * p - a).terms(2) == {}


def test_an_automaton_with_divisors_is_saved_and_loaded(tmp_path):
    automaton = Automaton(shuffle, {"s": 1 / (1 - p)}, {"x": {"s": "s^2/(q*(1 - p))"}}, parameters=[p, q])
    assert automaton.parameters == ("p", "q")
    save(automaton, tmp_path / "s.coalg")
    assert load(tmp_path / "s.coalg")["s"][:4] == automaton["s"][:4]


def test_conditions_leave_out_the_poles():
    condition = when_equal((p**2 - 1) * X / (p - 1) * (p - 1), 0 * X)
    assert (condition.points, condition.provided) == ([{"p": -1}], ("p - 1",))
    assert not condition.holds_at(p=1)
    line = when_equal(X * q / p, X)
    assert line.holds_at(p=2, q=2) and not line.holds_at(p=0, q=0)
    assert not when_equal(X / p, X * q, [q]).exists
    assert when_equal(X / (p * q + x), X, [p, x]).status == "unknown"


def test_identities_and_recurrences_are_about_the_rational_functions():
    f, g = sympy.symbols("f g")
    assert list(identities({"f": X / p * p, "g": X}, 1)) == [f - g]
    h = inverse(p - X - X**2)
    assert find_recurrence(h).stream[:8] == h[:8]


@pytest.mark.parametrize(
    ("statements", "provided"),
    [
        ("check p/p = 1", ["p"]),
        ("check 1/p - 1/p = 0/q", ["p", "q"]),
        ("check 1/(1/p) = p", ["p"]),
        ("check (p - 1)^-1*0 = 0", ["p - 1"]),
        ("let c = q/q | check c = 1", ["q"]),
        ('check 0*inverse(p + "x") = 0', ["p"]),
        ('f(0) = p/p | f\' = f | check f = star("x")', ["p"]),
        ("f(0) = 1/p | f' = f/q | check q*f' = f", ["p", "q"]),
        ("h(f)(0) = f(0)/p | h(f)' = h(f') | check for all f: p*h(f) = f", ["p"]),
        ("check for all f: (1 - p)*(f/(1 - p)) = f", ["p - 1"]),
        ("assume p^2 = p | check for all f: p*even(f) + f/(1 - p)*(1 - p) = f", ["p - 1"]),
        ('check 0/(p + "x") = 0', ["p"]),
        ("modulo 5 | check (p + 6)/(p + 1) = 1", ["p + 1"]),
        ("show p/p up to 1", ["p"]),
        ("find p where p*p/p = p*p", ["p"]),
        ('find recurrence for star("x"/p)', ["p"]),
    ],
)
def test_a_file_provides_each_divisor_even_if_it_cancels(statements, provided):
    (result,) = results(P + statements)
    assert sorted(result["provided"]) == provided


@pytest.mark.parametrize(
    "statements",
    [
        "assume p = 1 | check (p - 1)/(p - 1) = 1",
        "assume p*q = 0 | check 1/p/q = 1/q/p",
        'assume p = 1 | show 1/(1 - p - "x") up to 2',
        "modulo 5 | check 1/(5*p) = 1/(5*p)",
        "check 1/(p/p - 1) = 1",
    ],
)
def test_a_divisor_that_is_0_in_the_domain_is_refused(statements):
    message = refusal(P + statements)
    assert "by zero" in message or "is 0" in message


@pytest.mark.parametrize("right", ["(p/p)*f", "f/(1 - p) - p*f/(1 - p)"])
def test_a_singular_equation_with_many_solutions_is_refused(right):
    assert run(f"variables x | parameters p | f(0) = 0 | x*f' = {right} | check f = 0").status == 2


def test_a_formula_cannot_divide_by_coefficients_that_cancel():
    both = "sequences n | variables x | parameters p | "
    assert "division by zero" in refusal(both + "show 1/(p*coefficient(1/(p - x), 0*n) - 1) up to 1")


def test_only_a_number_divides_in_a_rule():
    with pytest.raises(InputError, match="only a number can be a divisor"):
        Product(lambda f, df, g, dg: df * dg / p)


def drawn(chance, depth, leaves):
    """A series under Hadamard's product, and the function that gives its terms."""
    if not depth:
        return chance.choice(leaves)
    (f, u), (g, v) = (drawn(chance, depth - 1, leaves) for _ in "fg")
    return chance.choice(
        [
            (f + g * 2, lambda n: u(n) + 2 * v(n)),
            (hadamard(f, g), lambda n: u(n) * v(n)),
            (hadamard(f, inverse(g, hadamard)), lambda n: Fraction(u(n)) / v(n)),
            (inverse(f, hadamard).derivative(), lambda n: 1 / Fraction(u(n + 1))),
        ]
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_quotient_and_its_fraction_have_the_quotients_of_the_terms(seed):
    n, power = Automaton(hadamard, {"n": 1, "g": 1}, {"x": {"n": "n + 1", "g": "2*g"}})
    swing = recursive("x", lambda b: prefixed(2, inverse(b, hadamard) * 3))
    leaves = [(n, lambda k: k + 1), (power, lambda k: 2**k), (swing, lambda k: (2, Fraction(3, 2))[k % 2])]
    f, term = drawn(random.Random(seed), 3, leaves)
    fractions = Fractions(hadamard, f.alphabet)
    ratio = fractions.of(f)
    top, bottom = (fractions.one.sibling(part)[:30] for part in (ratio.top, ratio.bottom))
    assert f[:30] == [term(k) for k in range(30)] == list(map(Fraction, top, bottom))


@pytest.mark.parametrize("seed", range(40))
def test_a_series_that_is_shown_to_have_no_zero_has_none(seed):
    chance = random.Random(seed)
    steps = {name: chance.choice(["u", "v", "u + v", "2*v", "-u", "v + 1", "u - 1", "0"]) for name in "uv"}
    automaton = Automaton(hadamard, {name: chance.choice([0, 1, 3, -2]) for name in "uv"}, {"x": steps})
    for f in (automaton["u"], automaton["u + v"], automaton["u*v"], automaton["u - 2"]):
        assert not has_no_zero(f) or all(f[:40])


def test_a_recursive_quotient_is_decided():
    lyness = "product hadamard | a(0) = 1 | b(0) = 3 | a' = b | b' = (b + 1)/a | "
    proved, refuted = results(lyness + "check a''''' = a | check not a'''' = a")
    assert (proved["status"], refuted["values"]) == ("proved", ["2/3", "1"])
    assert shown("product hadamard | b(0) = 2 | b' = 1/b | show b up to 3") == "2 1/2 2 1/2"
    assert not results("product hadamard | b(0) = 2 | b' = 1/b | check b'' = b")[0].get("provided")


def test_a_quotient_of_huge_terms_is_decided():
    squares = "product hadamard | c(0) = 2 | c' = c^2 + 1 | "
    assert results(squares + "check (1/(c - 1))' = 1/c^2")[0]["status"] == "proved"


def test_a_quotient_over_several_letters_is_decided():
    letters = "alphabet a, b | product hadamard | f(0) = 1 | d_a f = f + 1 | d_b f = 1/f | "
    assert shown(letters + 'show f at "b a a"') == "1/3"
    assert results(letters + "check d_b (d_b f) = f")[0]["status"] == "proved"


def test_a_late_zero_is_provided_and_an_early_one_is_refused():
    assert results(COUNTING + "check (n - 500)/(n - 500) = 1")[0]["provided"] == ["the terms of n - 500"]
    assert results(COUNTING + "check 0/(n - 500) = 0")[0]["provided"]
    assert not results(COUNTING + "check (n + 1)/(n + 1) = 1")[0].get("provided")
    assert "term 70 of n - 70 is 0" in refusal(COUNTING + "check (n - 70)/(n - 70) = 1")
    assert "term 4 of n + 1 is 0" in refusal("modulo 5 | " + COUNTING + "check 0/(n + 1) = 0")
    assert run(COUNTING + "show 1/(n - 3) up to 5").status == 2


@pytest.mark.parametrize(
    "statements",
    [
        'product cauchy | check 0/(5 + "x") = 0',
        'product shuffle | check 0*inverse(5 + "x") = 0',
        'product cauchy | f(0) = 1 | f\' = f + 0/(5 + "x") | check f = star("x")',
        "variables x | check 0/(5 + x) = 0",
        "sequences n | check (n + 1)/(5*(n + 1))*5 = 1",
        "sequences n | f(0) = 1 | f(n+1) = f(n)*(n + 1)/(5*n + 5)*5 | check f = 1",
    ],
)
def test_a_division_by_the_prime_is_refused_even_if_it_cancels(statements):
    assert results("modulo 7 | " + statements)[0]["status"] == "proved"
    assert "division by zero" in refusal("modulo 5 | " + statements)


@pytest.mark.parametrize("claim", ["0*even(1/(n - p)) = 0", "even(G) = even(G) + odd(G)*0", "0*odd(G) = 0"])
def test_a_whole_sequence_that_cancels_keeps_its_divisors(claim):
    (result,) = results(f"parameters p | sequences n | G(0) = 1 | G(n+1) = G(n)/(n - p) | check {claim}")
    assert result["provided"] == ["n - p"]


@pytest.mark.parametrize(
    "statements",
    [
        "sequences n | check not p/(n - p) = 0",
        "sequences n | check not p + 0/(n - 7*p) = 0",
        "sequences n | check not for all f: p*f(n)/(n - p) = 0",
        COUNTING + "check not p*p/(n - p) = 0",
    ],
)
def test_a_counterexample_avoids_the_poles_of_later_terms(statements):
    (result,) = results("parameters p | " + statements)
    value = Fraction(result["parameters"]["p"])
    assert result["status"] == "refuted" and (value < 0 or (7 * value).denominator > 1)


def test_a_condition_has_only_the_divisors_of_the_equations_that_it_needs():
    equations = "parameters p | variables x | f(0) = 1 | f' = p*f | g(0) = 1 | g' = g/(p - 1) | "
    assert "exactly when p - 1 = 0" in run(equations + "find p where f = exp(x)").out
    assert "for no value" in run(equations + "find p where f + 0*g = exp(x)").out
