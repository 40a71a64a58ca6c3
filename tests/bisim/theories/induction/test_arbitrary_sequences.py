"""Formulas that hold the terms of arbitrary sequences."""

import pytest
from command_line import results
from formula_samples import ALPHABET, M, N

from bisim import arbitrary, equal
from bisim.formulas.core import Index, value
from bisim.formulas.folds import RangeSum
from bisim.formulas.functions import inverse
from bisim.formulas.series import series_of
from bisim.formulas.terms import Given
from coalg import Series
from coalg.alphabet import Alphabet
from coalg.ratios import UNIT

n, m, ZERO = N.variable, M.variable, UNIT * 0
BOTH = Alphabet(("n", "m"))


def total(body, high=n):
    k = Index.fresh("k")
    return RangeSum.over(body(k.variable), k, ZERO, high)


def telescope(f, g):
    return total(lambda k: f(k + 1) - f(k))


def decided(sides, alphabet=ALPHABET, modulo=None, **hypotheses):
    sources = map(Given.of, arbitrary("f, g", alphabet, **hypotheses), "fg")
    return equal(*(series_of(p, alphabet) for p in sides(*sources)), modulo=modulo)


@pytest.mark.parametrize(
    "sides",
    [
        lambda f, g: (telescope(f, g), f(n + 1) - f(ZERO)),
        lambda f, g: (
            total(lambda k: f(k) * (g(k + 1) - g(k))),
            f(n + 1) * g(n + 1) - f(ZERO) * g(ZERO) - total(lambda k: g(k + 1) * (f(k + 1) - f(k))),
        ),
        lambda f, g: (total(lambda k: total(f, k)), total(lambda k: (n - k + 1) * f(k))),
        lambda f, g: (total(lambda k: f(k) * g(n - k)), total(lambda k: g(k) * f(n - k))),
    ],
)
def test_true_claims(sides):
    assert decided(sides).status == "proved"


def test_a_hypothesis_and_a_second_index():
    assert decided(lambda f, g: (telescope(f, g), f(n + 1)), outputs={"f": 0}).status == "proved"
    both = decided(lambda f, g: (total(lambda k: f(k + 1, m) - f(k, m)), f(n + 1, m) - f(ZERO, m)), BOTH)
    assert both.status == "proved"
    assert decided(lambda f, g: (f(n, m), f(m, n)), BOTH).status == "refuted"


@pytest.mark.parametrize("options", [{}, {"nonzero": "f, g"}, {"outputs": {"g": 5}}, {"modulo": 3}])
@pytest.mark.parametrize(
    "sides",
    [
        lambda f, g: (telescope(f, g), f(n + 1)),
        lambda f, g: (total(lambda k: f(k) * g(k)), total(f) * total(g)),
        lambda f, g: (total(f, n - 12), ZERO),
    ],
)
def test_a_counterexample_breaks_the_claim(sides, options):
    verdict = decided(sides, **options)
    f, g = (Series.from_terms(ALPHABET, verdict.exact_series.get(name, {})) for name in "fg")
    left, right = (value(p, {N: len(verdict.words[0])}) for p in sides(Given(f), Given(g)))
    if "modulo" in options:
        left, right = (x.p % 3 for x in (left, right))
    assert (left, right) == verdict.exact_values and left != right and not verdict.exact_parameters
    assert "nonzero" not in options or f.term(0)


def test_a_counterexample_divides_by_no_zero():
    verdict = decided(lambda f, g: (f(n) * inverse(f(n)), ZERO))
    assert verdict.exact_series["f"][()]


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        ("n | check for all f: sum(f(k) - f(k-1), k, 1, n) = f - f(0)", "proved"),
        (
            "n | check for all f, g: sum(f(k+1)*g(2*k+2) - f(k)*g(2*k), k, 0, n-1) = f*g(2*n) - f(0)*g(0)",
            "proved",
        ),
        (
            "n | check not for all f, g: sum(f(k+1)*g(2*k+2) - f(k)*g(2*k), k, 0, n-1) = f*g - f(0)*g(0)",
            "refuted",
        ),
        ("n | check for all f with f(n+1) = 2*f(n): sum(f(k), k, 0, n) = 2*f - f(0)", "proved"),
        ("n | check for all f: f/f = 1", "proved"),
        ("n, m | check for all f: sum(f(k+1, m) - f(k, m), k, 0, n) = d_n f - f(0, m)", "proved"),
        ("n, m | check not for all f: f(n, m) = f(m, n)", "refuted"),
    ],
)
def test_in_a_file(problem, status):
    (result,) = results(f"sequences {problem}")
    assert result["status"] == status
