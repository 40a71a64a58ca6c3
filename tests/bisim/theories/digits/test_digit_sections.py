"""Following the digits of an index through the sections gives the term by the definitions."""

import random
from functools import cache, partial

import pytest
import random_streams as streams
from random_streams import sample

from bisim import equal
from bisim.theories.digits.bases import bases
from bisim.theories.digits.equations import DigitEquation, Reference
from bisim.theories.digits.expansion import expansion
from bisim.theories.digits.recurrences import solve_digits
from bisim.theories.digits.sections import SectionAlgebra
from coalg import Alphabet, Series, cons, operation, recursive, stream, zip_streams
from coalg.linear.representation import combined
from coalg.scalars import scalar
from products import cauchy, hadamard


def by_zip(chance):
    """f(2n + 1) = a·f(n), and f(2n + 2) = b·f(n) + 1."""
    first, a, b = (chance.randint(-2, 2) for _ in range(3))
    ones = hadamard.unit("x")
    f = recursive("x", lambda f: cons(first, zip_streams(f * a, f * b + ones)))
    term = cache(lambda n: (a * term(n // 2) if n % 2 else b * term(n // 2 - 1) + 1) if n else first)
    return sample(f"zip{first, a, b}", f, term)


def by_equations(chance, base=2):
    """f(base·n + d) is a combination of f(n) and f(n + 1), but for some given terms."""
    late = chance.randint(2, 20)
    weights = [(chance.randint(-2, 2), chance.randint(-2, 2)) for _ in range(base)]
    given = [chance.randint(-3, 3) for _ in range(base * late)]
    equations = [
        DigitEquation(
            Reference("f", base, base * late + d),
            [(scalar(c), (Reference("f", 1, late + k),)) for k, c in enumerate(row)],
        )
        for d, row in enumerate(weights)
    ]

    @cache
    def term(n):
        return (
            given[n]
            if n < len(given)
            else sum(c * term(n // base + k) for k, c in enumerate(weights[n % base]))
        )

    (f,) = solve_digits(Alphabet.of("x"), equations, {"f": dict(enumerate(given))}).values()
    return sample(f"equations{late, weights}", f, term)


def leaf(chance):
    return chance.choice([by_zip, by_equations])(chance)


def with_a_rational_stream(chance, operand):
    period, late = chance.randint(1, 3), chance.randint(1, 20)
    periodic = recursive("x", lambda f: cauchy(streams.monomial(period).series, f) + stream([1]))
    other = chance.choice(
        [sample(f"period {period}", periodic, lambda n: int(n % period == 0)), streams.monomial(late)]
    )
    return streams.multiplied(hadamard, cauchy)(chance, iter([other, operand()]).__next__)


OPERATORS = [
    *streams.LINEAR,
    streams.multiplied(hadamard, cauchy),
    streams.composed(lambda chance, _: streams.monomial(chance.randint(1, 3), chance.choice([1, -1]))),
    with_a_rational_stream,
]


def assert_has_the_sections(f, base, indices):
    algebra = SectionAlgebra(base)
    for index in indices:
        vector, rest = algebra.at(f.series), index
        while rest:
            rest, digit = divmod(rest, base)
            vector = combined((c, algebra.section(element, digit)) for element, c in vector.items())
        assert sum(c * algebra.value(element, 0) for element, c in vector.items()) == scalar(f.term(index)), (
            f,
            index,
        )


@pytest.mark.parametrize("seed", range(20))
def test_operators(seed):
    f = streams.grown(random.Random(seed), leaf, OPERATORS, 2)
    assert_has_the_sections(f, 2, [*range(24), *range(41, 46), 64])


@pytest.mark.parametrize("base", [2, 3, 4, 5])
def test_equations_on_digits_and_their_base(base):
    chance = random.Random(base)
    f = by_equations(chance, base)
    assert bases(f.series) == {2 if base == 4 else base}
    assert_has_the_sections(f, base, [*range(20 * base + 3), *chance.sample(range(10**4), 3)])


@pytest.mark.parametrize("seed", range(3))
def test_rational_streams_that_grow(seed):
    assert_has_the_sections(streams.linear(random.Random(seed)), 2, range(16))


def random_operation(chance):
    """F(f, g)(0) = a·f(0)·g(0) + g(0), and F(f, g)' = F(g⁽ʲ⁾, f⁽ⁱ⁾) + b·f(0)·g."""
    a, b, i, j = chance.randint(-1, 1), chance.randint(0, 1), chance.randint(1, 2), chance.randint(0, 1)
    i, j = (2, 0) if b else (i, j)

    def later(f, times):
        return later(f.derivative(), times - 1) if times else f

    @operation
    def own(f, g):
        return (
            a * f.output * g.output + g.output,
            lambda _: own(later(g, j), later(f, i)) + g * (b * f.output),
        )

    def term(f, g, n):
        if not n:
            return a * f(0) * g(0) + g(0)
        return term(partial(moved, g, j), partial(moved, f, i), n - 1) + b * f(0) * g(n - 1)

    def moved(f, by, n):
        return f(n + by)

    return own, term


@pytest.mark.parametrize("seed", range(8))
def test_an_operation_is_expanded_to_the_same_stream(seed):
    chance = random.Random(seed)
    (own, term), f, g = random_operation(chance), by_zip(chance), by_zip(chance)
    assert expansion(own(f.series, g.series))[:40] == [term(f.term, g.term, n) for n in range(40)]


def test_a_stream_that_passes_through_another_letter():
    f = by_zip(random.Random(1))
    other = recursive("y", lambda g: cons(1, g + hadamard.unit("y") + Series.zero("y").like(f.series)))
    sums = recursive("x", lambda g: cons(1, g + hadamard.unit("x") + f.series))
    assert equal(cons(0, Series.zero("x").like(other)), cons(0, sums)).status == "proved"
