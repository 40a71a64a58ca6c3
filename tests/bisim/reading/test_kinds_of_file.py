"""Every statement works in every kind of file, and no name is captured."""

import pytest
from command_line import refusal, results, run, shown

FIBONACCI = "sequences n | F(0) = 0 | F(1) = 1 | F(n+2) = F(n+1) + F(n) | "
CATALAN = "sequences n | variables x | let c = (1 - sqrt(1 - 4*x))/(2*x) | "


@pytest.mark.parametrize(
    "problem",
    [
        "sequences n | check for all f: sum(f(k+1) - f(k), k, 0, n) = f(n+1) - f(0)",
        "sequences n | check not for all f: sum(f(k+1) - f(k), k, 0, n) = f(n+1)",
        "sequences n | check for all f: f(2*n + 1) = odd(f)",
        "variables x | check for all f with f(0) = 1, f' = f: f = exp(x)",
        "variables x | check not for all f with f' = f: f = exp(x)",
        "variables x | check for all f: (f*sin(x))' = f'*sin(x) + f*cos(x)",
        "variables x | int(f)(0) = 0 | int(f)' = f | check int(cos(x)) = sin(x)",
        "variables x | int(f)(0) = 0 | int(f)' = f | check for all f: int(f') = f - f(0)",
        FIBONACCI + "step(f)(0) = f(1) - f(0) | step(f)' = step(f(n + 1)) | check step(F') = F",
        CATALAN + "check coefficient(c, n) = binomial(2*n, n)/(n + 1) | check c = 1 + x*c^2",
        CATALAN + "a(0) = 0 | a(n+1) = a(n) + coefficient(c, n) | check a(4) = 9",
        "sequences n | variables x | e(0) = 1 | e' = e | check coefficient(e, n)*n! = 1",
        CATALAN + "C(0) = 1 | (n + 2)*C(n+1) = (4*n + 2)*C(n) | check C(n) = coefficient(c, n)",
        CATALAN + "l(0) = 0 | (1 + x)*l' = 1 | let h = l' | check coefficient(h, n) = (-1)^n",
        CATALAN + "s(0) = 0 | s'(0) = 1 | s'' + s = 0 | check s = sin(x)",
        CATALAN + "s(0) = 1 | 2*s' = s^2 | check s*(2 - x) = 2",
        "variables x | let twice(f) = f(f) | let h(f) = f(2*f(x)) | check twice(x^2) + h(x^2) = 5*x^4",
        "variables x | check coefficient(tan(x), 5) = 2/15",
        "sequences n | let h(j) = product(j + k, k, 1, 2) | check sum(h(k), k, 0, n) = 2*binomial(n + 3, 3)",
        "sequences n | let c = 3 | let h(n) = c*n | check h(n + 1) = 3*n + 3",
        "product shuffle | check infiltration(1, 1) = 1",
        "variables x | let g = 1 + x | f(0) = g(0) | f' = coefficient(g, 1)*f | check f = exp(x)",
        FIBONACCI.replace("n |", "n, m |", 1) + "let t(f) = sum(f(k), k, 0, n) | check t(F) = F(n+2) - 1",
        "product shuffle | modulo 5 | f(0) = 1 | f' = f^(10/5) | check f^(15/5) = f*f' | check 2^(5/5) = 2",
        "check for all zip, g: even(zip(zip, g)) = zip",
        FIBONACCI + "check F'(n + 2) = F(n + 3)",
        'product cauchy | let inv(f, m) = inverse(f, m) | check inv(1 - "x", shuffle)(0) = 1',
        'alphabet a, b | product cauchy | L(0) = 1 | d_a L = cauchy(L, L) | d_b L = 0 | show L at "a a"',
    ],
)
def test_all_goes_as_the_file_says(problem):
    assert all(result.get("status") != "unknown" for result in results(problem))


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        ('product cauchy | show (1 - 4*"x")^(1/2) up to 4', "1 -2 -2 -4 -10"),
        ('product cauchy | show (1 - "x")^-2 up to 3', "1 2 3 4"),
        ('product cauchy | show 1/2/"x"*(1 - sqrt(1 - 4*"x")) up to 4', "1 1 2 5 14"),
        ("variables x | show x^3/3! + 4^(1/2) up to 3", "2 0 0 1"),
        ("sequences n, m | variables x, y | show coefficient(1/(1 - x - y), n, m) at 2, 3", "10"),
    ],
)
def test_show(problem, expected):
    assert shown(problem) == expected


@pytest.mark.parametrize(
    ("problem", "line", "cause"),
    [
        ("variables x | f(0) = 1 | f' = f | check f(x(1 - x)) = f", 4, "* missing"),
        ("sequences n | check 1/(n - 70) - 1/(n - 70) = 0", 2, "n = 70"),
        ("sequences n | check 0/(n - 7) = 0", 2, "n = 7"),
        ("sequences n | check for all n: n = n", 2, "about all n"),
        ("sequences n | show cons(n, 1) up to 2", 2, "depends on an index"),
        ("sequences n | show sum(even(k), k, 0, n) up to 2", 2, "index k"),
        ("sequences n | a(0) = 1 | a(n+1) = even(a)", 3, "whole series"),
        ("sequences n | op(f)(0) = 0 | op(f)' = sum(f(k), k, 0, n)", 3, "polynomial in terms"),
        ("sequences n | show coefficient(1, n) up to 2", 2, "variables x"),
        ("sequences n | let t(j) = j(j + 1)/2 | check t(n) = (n + 1)/2", 3, "* missing"),
        ("variables x | let h(t) = t(1 - t) | check h(x) = 1 - x", 3, "* missing"),
        (CATALAN + "s(0) = 1 | 2*s' = s^2 | show s(n) up to 3", 6, "only in coefficient"),
        (CATALAN + "s(0) = 1 | s = s' | show s(n) up to 3", 6, "only in coefficient"),
        (CATALAN + "b(0) = 1 | 2*b(n+1) = s | s(0) = 1 | 2*s' = s^2", 5, "only in coefficient"),
        (CATALAN + "check c = n", 4, "only in coefficient"),
        (CATALAN + "check coefficient(c*n, n) = 1", 4, "belongs to the sequences"),
        (CATALAN + "check for all f: f*f = f", 4, "could be about"),
        (CATALAN + "show 1 up to 2", 4, "could be about"),
        ("sequences n | variables n", 2, "already"),
        ("variables x | modulo 5 | f(0) = 9 | f' = sqrt(f)", 4, "two roots"),
        ('product cauchy | modulo 5 | s = sqrt(9 + "x"*s)', 3, "two roots"),
        ('product cauchy | modulo 5 | op(f)(0) = 1 | op(f)\' = sqrt(9 + "x"*f)', 4, "two roots"),
        ("variables x | f(0) = 0 | f' = 1 + f/(x - x)", 3, "division by zero"),
        ("variables x | f(0) = 0 | f' = f + log(x) - log(x)", 3, "log"),
        ("variables x | let f = exp(x) | let g = 2*x | check f'(g) = f(g)'", 4, "before or after"),
        (FIBONACCI + "let c = 3 | check F'(c) = 2", 6, "before or after"),
        (FIBONACCI + "check (even(n) + F(n - 1))(0) = 0", 5, "before"),
        (FIBONACCI + "op(f)(0) = 0 | op(f)' = f + F(n - 1) + 1", 6, "from 0 on"),
        ("sequences n | op(f)(0) = n | op(f)' = f", 2, "depends on an index"),
        ("variables x | modulo 3 | check coefficient(x^3, 3) = 1", 3, "modulo"),
        ("product shuffle | let k(f) = 1 | check k(1/0) = 1", 3, "division by zero"),
        ("product shuffle | modulo 5 | let c = 5 | check 5/c = 1", 4, "division by zero"),
        ("sequences n | modulo 5 | let c = 5 | check 5*n/c = n", 4, "division by zero"),
        ('product shuffle | show (1 + "x")^(1/2) up to 2', 2, "whole number"),
        ("modulo 5 | product cauchy | show 4^(1/2) up to 2", 3, "whole number"),
        ("product shuffle | let a = 1/0 | show 1 up to 1", 2, "division by zero"),
        ('product cauchy | let a = inverse("x") | let b = a + 1 | show b up to 1', 2, "output"),
    ],
)
def test_refused(problem, line, cause):
    message = refusal(problem)
    assert message.startswith(f"{line}:")
    assert cause in message


@pytest.mark.parametrize(
    ("problem", "note"),
    [
        (FIBONACCI + "check F(n-1) - F(n-1) + 0^n = 0", "from n = 1 on"),
        ("sequences n | let h(a) = a(n + 1) | check h(3) = 3", "for a product, write a*(...)"),
        ("variables x | let h(a) = a(1 + x) | check h(3) = 3", "for a product, write a*(...)"),
        (FIBONACCI + "let h(n) = hadamard(F, F) + 1 | check h(n - 1)*0^n = 0", "from n = 1 on"),
        ('alphabet z1 | product stuffle | check "z1"*"z1" = 2*"z1 z1"', "weight is above 1"),
        ('alphabet z2, z1, z3 | product stuffle | show "z2"*"z2" up to 2', "z2 has 1"),
        (
            "product shuffle | f(0) = 1 | f' = f | let g = hadamard(2, f) | show g up to 2",
            "unit of the file's",
        ),
        ('product cauchy | f(0) = 1 | f\' = exp("x") | show f up to 2', "exp is the shuffle's"),
    ],
)
def test_a_reading_that_may_surprise_has_a_note(problem, note):
    ((sentence,),) = (result["notes"] for result in results(problem))
    assert note in sentence
    assert f"note: {sentence}" in run(problem).out


@pytest.mark.parametrize(
    "problem",
    [
        FIBONACCI + "check F(n+2) = F(n+1) + F",
        'alphabet z1, z2 | product stuffle | show "z1"*"z1" up to 2',
        "product shuffle | f(0) = 1 | f' = f | let g = hadamard(2, f) | show cauchy(2, f) up to 2",
    ],
)
def test_a_plain_reading_has_no_note(problem):
    assert "notes" not in results(problem)[0]


@pytest.mark.parametrize("argument", ["", "(u)"])
def test_a_long_chain_of_lets_is_read(argument):
    lets = "".join(f"let h{k + 1}{argument} = h{k}{argument} + f | " for k in range(400))
    used = argument.replace("u", "f")
    (result,) = results(
        f"product shuffle | f(0) = 1 | f' = f^2 | let h0{argument} = f | {lets}check h400{used} = 401*f"
    )
    assert result["status"] == "proved"
