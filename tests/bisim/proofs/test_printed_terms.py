"""What is printed reads back with the same meaning."""

import random
from contextlib import suppress
from functools import cache
from itertools import product

import pytest
from attrs import evolve
from command_line import lines
from flint import fmpq

from bisim.claims.claim import Claim
from bisim.kernel.statement import equal as law_of
from bisim.language.problem import Problem
from bisim.proofs.problem_file import problem_file
from bisim.proofs.terms import TermPrinter
from coalg import Series, stream
from coalg.display import LATEX
from coalg.errors import CoalgError
from coalg.terms import Symbol, derived, number, output, subterms, table
from products import Product, cauchy, hadamard, infiltration, shuffle

STREAMS = "f(0) = 1 | f' = g + f | g(0) = 0 | g' = f | w(u, v)(0) = u(0) | w(u, v)' = w(v, u') | "
WORDS = "f(0) = 1 | d_a f = g | d_b f = 2*f | g(0) = 0 | d_a g = f | d_b g = p*g | "
LETS = "let c = 2 | let h = f - c*g | let sq(u) = u*(u + h) | "
SERIES = "f g h sq(g) sq(sq(c)) 0 3 1/2 p f(0) "
# For each kind of file, its lines, and the expressions that random terms are grown from.
FILES = {
    "cauchy": ("product cauchy | " + STREAMS + LETS, SERIES + '"x" w(0,0) f^(1/2) revert(g*f)'),
    "rule": ("product rule f'*g + f*g' + 2*f'*g' | " + STREAMS + LETS, SERIES + '"" w(f,g)'),
    "lawless": ("product rule f'*g + 2*f*g' | " + STREAMS, "f g f*(g*f) f*g*f (2*f)*g"),
    "words": ("alphabet a, b | product shuffle | " + WORDS + LETS, SERIES + '"ab" tan(g) r_a(f)'),
    "mixed": ("alphabet a, b | product shuffle on a | product hadamard on b | " + WORDS + LETS, SERIES),
    "variables": (
        "variables x | f(0) = 1 | f' = f | g(0) = 0 | g' = f + x | " + LETS + "let at(u) = u(2*x) + u | ",
        f"{SERIES} x g/x f(g) at(f) at(x^2) revert(g) compose(f+1,g) f^p coefficient(f,2) "
        + " ".join(f"{name}(g)" for name in table.TRIGONOMETRIC),
    ),
    "two variables": (
        "variables x, y | f(0, 0) = 1 | d_x f = f | d_y f = 2*f | let g = x*f + y | ",
        "f g y f(y,x) g(x*y,0) f(0,0)",
    ),
    "sequences": (
        "sequences n | f(0) = 1 | f(n+1) = (n + 2)*f(n) | let g = n^2 + f | let D(u) = u(n+1) - u(n) | "
        "let S(n) = sum(f(k)*n, k, 0, n) | let T(j) = prod(j + k, k, 1, 2) | ",
        "f g n p g(2*n) S S(n+1) D(f) D(n^2) D(g) sum(T(k),k,0,n) even(f)+n (-1)^n n!/(n+1) floor(n/2) "
        "ceiling(n/3) binomial(p,n) risingfactorial(2,n) fallingfactorial(n,2) sum(S(k),k,0,n)",
    ),
}
SAMPLES = 15  # Further random terms for each kind of file.
UNARY = [table.DELAY, table.REVERSE, table.EVEN, table.ODD, table.PARTIAL_SUMS]
BINARY = [table.CONCATENATION, table.ZIP, table.COMPOSE]


def stated_in(text):
    (stated,) = Problem(text).stated.values()
    return stated


@cache
def file(kind):
    heading, leaves = FILES[kind]
    stated = stated_in(lines(f"parameters p | {heading}check f = f"))
    return stated, [stated.section.reading.term(text) for text in leaves.split()]


def grown(chance, setting, f, g):
    """Terms with each operator at the top. Many have no meaning."""
    own, letter = setting.product, chance.choice(setting.alphabet.letters)
    m = chance.choice([own, own, shuffle, hadamard, cauchy, infiltration])
    a, b = number(fmpq(chance.choice([-2, -1, 1, 3]), chance.choice([1, 2]))), table.OUTPUT.of(g)
    quotient = table.TIMES.of(a, table.RECIPROCAL.of(table.TIMES.of(a, a)), b)
    c = chance.choice(
        [a, b, quotient, table.RAISED.of(a, number(2)), table.SUM.of(a, b, details=(True, True))]
    )
    return [
        table.SUM.of(f, g, details=(chance.random() < 0.3, chance.random() < 0.5)),
        table.SUM.of(f, details=(True,)),
        *(operator.of(c, f) for operator in (table.SCALE, table.CONS)),
        table.CONSTANT.of(c, details=(own,)),
        table.DERIVATIVE.of(f, details=(letter, chance.randrange(3))),
        table.RIGHT_DERIVATIVE.of(f, details=(letter,)),
        *(operator.of(f) for operator in UNARY),
        *(operator.of(f, g) for operator in BINARY),
        table.ZIP.of(f, g, f),
        table.SUBSEQUENCE.of(f, details=(3, chance.randrange(-1, 3))),
        *(table.PRODUCT.of(f, g, details=(either,)) for either in (m, own)),
        table.QUOTIENT.of(f, g, details=(chance.choice([own, hadamard]),)),
        table.POWER.of(f, number(chance.randrange(-1, 4)), details=(m,)),
        *(operator.of(f, details=(m,)) for operator in (table.INVERSE, table.SQRT, table.LOG)),
        table.EXP.of(g, details=(m,)),
        table.STAR.of(g, details=(cauchy,)),
        table.FRACTIONAL_POWER.of(
            f, details=(chance.choice([cauchy, shuffle]), fmpq(-1, chance.choice([2, 3])))
        ),
        *(table.ZERO.of(), table.ONES.of(), table.UNIT.of(details=(m,))),
        table.GEOMETRIC.of(details=tuple(fmpq(chance.randrange(3)) for _ in setting.alphabet)),
    ]


def coefficients(stated, term):
    f = stated.section.reading.interpreter().series(term)
    longest = 3 if len(f.alphabet) == 1 else 2
    return [f.exact(w) for n in range(longest + 1) for w in product(f.alphabet.letters, repeat=n)]


@cache
def samples(kind):
    """Terms that have a meaning, with their first coefficients."""
    (stated, leaves), chance, found = file(kind), random.Random(kind), []
    setting = stated.section.setting
    f, g, *_ = terms = list(map(setting.series, leaves))
    terms += grown(chance, setting, f, g)
    for _ in range(SAMPLES):
        terms.append(chance.choice(grown(chance, setting, chance.choice(terms), chance.choice(terms))))
    for term in terms:
        with suppress(CoalgError):
            found.append((term, coefficients(stated, term)))
    return found


@pytest.mark.parametrize("kind", FILES)
def test_terms_read_back_with_their_meaning(kind):
    claims = tuple(law_of(term, table.ZERO.of()) for term, _ in samples(kind))
    statement = evolve(file(kind)[0].statement, claims=claims)
    checks = Problem(problem_file(statement)).stated.values()
    for (term, expected), check in zip(samples(kind), checks, strict=True):
        assert coefficients(check, check.sides[0]) == expected, (term, check.question.text)
    latex = "".join(map(TermPrinter(statement, LATEX).law, claims))
    assert latex.count("{") == latex.count("}")


def test_the_samples_have_every_operator():
    seen = {part.operator for kind in FILES for part in subterms(term for term, _ in samples(kind))}
    unseen = {operator for operator in table.TABLE.values() if operator not in seen}
    assert unseen == {table.KNOWN, table.ARGUMENT, table.SOLUTION, table.SAME, table.ROOT}
    # The first three occur in no statement, and the reader of files cannot evaluate the other two.
    stated, (f, *_) = file("cauchy")
    root = table.ROOT.of(table.OUTPUT.of(table.SAME.of(f)), details=(3,))
    assert TermPrinter(stated.statement).term(root) == "f(0)^(1/3)"


def printed(problem):
    return problem_file(stated_in(lines(problem)).statement).splitlines()


@pytest.mark.parametrize(
    "problem",
    [
        'alphabet x | product cauchy | let X = "x" | let sq(f) = f*f | check for all g: sq(g + X) = sq(X)',
        "alphabet a, b | parameters p | modulo 7 | assume p^2 + 1 = 0 | product hadamard | check laws",
        "alphabet a, b | product rule f'*g + f*g' + d_b f*d_b g on a | product shuffle on b | check laws",
        "alphabet x | product shuffle | sin(0) = 0 | sin' = 1 | check commutative sin",
        "alphabet x | product cauchy | check for all f, g with f(0) != 1, g' = f: f/(1 - f) = g",
        "sequences n | let S(k) = sum(j^2, j, 0, k) | check S(n + 1) = S(n) + (n + 1)^2",
        "sequences n, m | f(0, 0) = 1 | f(n + 1, m) = 2*f(n, m) | f(n, m + 1) = f(n, m)^2 | check solvable",
        "sequences n | variables x | c(0) = 1 | c' = c^2 | check coefficient(c, n) = 1",
        "sequences n | let G = (n + 1)^2 | let L(k) = G(k) + k | check L(n + 1) = 0",
        "sequences n | let D(f) = f(n + 1) - f(n) | F(0) = 1 | F(n + 1) = 2*F(n) | check D(F) = F(n)",
        "variables x, y | check for all f: d_x d_y f = d_y d_x f",
    ],
)
def test_a_plain_file_prints_as_itself(problem):
    assert printed(problem) == problem.split(" | ")


def test_a_bound_name_hides_nothing():
    text = printed("parameters g | f(0) = 1 | f' = g*f | let h = f | check for all f: f = h")
    assert text[-1] == "check for all f1: f1 = h"


def from_python(*sides):
    return problem_file(Claim("equal", sides).statement)


def test_symbols_with_one_name_or_with_odd_ones_get_legal_names():
    symbols = [Symbol(name).of() for name in ("f", "f", "f1", "check", "d_x", "zip", "a b\n#", "p", "²")]
    definitions = [
        law
        for k, f in enumerate(symbols)
        for law in (law_of(output(f), number(k)), law_of(derived(f, "x"), table.ZERO.of()))
    ]
    whole = table.ZIP.of(
        table.plus(*(table.SCALE.of(number(10**k), f) for k, f in enumerate(symbols))), symbols[1]
    )
    statement = evolve(
        file("cauchy")[0].statement, definitions=tuple(definitions), claims=(law_of(whole, whole),)
    )
    stated = stated_in(problem_file(statement))
    assert list(stated.section.reading.defined)[:3] == ["f", "f2", "f1"]
    assert coefficients(stated, stated.sides[0])[:2] == [876543210, 1]


def test_a_second_product_without_a_name_becomes_an_operation():
    first, second = Product("f'*g + 2*f*g'"), Product("3*f'*g' + f(0)*g'", "shuffle")
    f = Series.from_terms("x", {"": 1, "x": 2, "xx": 5})
    whole = first(second(f, f), hadamard(f, f))
    stated = stated_in(from_python(whole, f))
    assert coefficients(stated, stated.sides[0]) == [whole.exact(("x",) * n) for n in range(4)]


def test_what_no_file_can_say_is_said_in_comments():
    assert from_python(stream(lambda n: n), stream(lambda n: 1)).startswith(
        "# The statement has no equations"
    )
    odd = Series.word(["a", "#b"], ["a"])
    assert "# No file can have the name '#b'." in from_python(odd, odd).splitlines()


def test_shared_terms_stay_short():
    stated, (term, *_) = file("cauchy")
    for _ in range(60):
        term = table.ZIP.of(term, term)
    assert len(problem_file(evolve(stated.statement, claims=(law_of(term, term),)))) < 100_000
