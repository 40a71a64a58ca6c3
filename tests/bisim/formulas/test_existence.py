"""Where formulas have values, against a search through all the points."""

import pickle
import random
from itertools import islice, product

import pytest
from formula_samples import (
    ALPHABET,
    FAR,
    SOURCES,
    SYSTEM,
    M,
    Missing,
    N,
    Samples,
    entry,
    folded,
    reciprocal,
)

from bisim import Recurrences, equal, identities
from bisim.formulas.core import Index, Undefined, value
from bisim.formulas.existence import first_indices, require_no_pole
from bisim.formulas.folds import RangeSum
from bisim.formulas.functions import inverse
from bisim.formulas.inequalities import solutions, span
from bisim.formulas.provisos import printed, zero_in
from bisim.formulas.series import lows_in, needs_of, series_of
from bisim.formulas.signs import Divisors
from coalg.domain import Domain
from coalg.polynomials import Polynomial
from coalg.polynomials.roots import integer_roots
from coalg.provisos import Proviso, Range
from coalg.ratios import UNIT
from products import State

n, F, p = N.variable, SOURCES["F"], Polynomial.variable("p")


def nested(samples, leaf):
    """The leaf inside up to two sums."""

    def made(indices, depth):
        if not depth:
            return leaf(samples.linear(indices))
        k = Index.fresh("k")
        return folded(made([*indices, k], depth - 1), k, samples.linear(indices), samples.linear(indices))

    return made([N], samples.choice((0, 1, 1, 1, 2)))


def test_inequalities_have_the_solutions_that_a_search_finds():
    samples, box = Samples("inequalities", floors=0.4), range(-6, 7)
    for _ in range(30):
        own = [samples.linear([N, M], (-3, -2, -1, 0, 1, 2, 3)) for _ in range(2)]
        conditions = [6 + n, 6 - n, 6 + M.variable, 6 - M.variable, *(a.formula for a in own)]
        found = [x for i, j in product(box, box) if all(a.at(x := {N: i, M: j}) >= 0 for a in own)]
        low, high = span(conditions, N)
        assert all(low <= x[N] <= high for x in found)
        assert list(islice(solutions(conditions), 5)) == found[:5]


def test_a_formula_starts_just_after_its_last_missing_term():
    samples, starts = Samples("starts"), set()
    for _ in range(60):
        sample = nested(samples, lambda a: entry("H", a))
        try:
            low = first_indices([sample.formula], [N])[N]
        except Undefined:
            assert any(sample.outcome({N: k}) is Missing for k in (60, 61, 400, 900)), sample.formula
            continue
        assert not low or sample.outcome({N: low - 1}) is Missing, sample.formula
        assert all(sample.outcome({N: k}) is not Missing for k in range(low, low + 8)), sample.formula
        starts.add(low)
    assert len(starts) > 5


def test_a_pole_is_refused_exactly_where_it_is_reached():
    samples, refused = Samples("poles", floors=0), 0
    for _ in range(40):
        sample = nested(samples, lambda a: reciprocal(a) if a.formula else a)
        try:
            require_no_pole([sample.formula], {N: 0})
        except Undefined:
            refused += 1
            assert any(sample.outcome({N: k}) is ZeroDivisionError for k in range(3 * FAR)), sample.formula
        else:
            assert all(sample.outcome({N: k}) is not ZeroDivisionError for k in range(18)), sample.formula
    assert 5 < refused < 35


def test_whole_roots_are_found_without_factoring():
    chance = random.Random("roots")
    for _ in range(20):
        roots = [chance.choice((0, 1, -1, 7, 2**31 + 6, -(10**30))) for _ in range(chance.randrange(4))]
        q = (n ** chance.choice((2, 240)) + 1) * (2 * n - 1) * (n - p)
        for root in roots:
            q *= n - root
        assert integer_roots(q, N) == sorted(set(roots))


def test_what_has_cancelled_still_limits_a_series():
    late = series_of(n, ALPHABET, needs=[F(n - 3)])
    assert (lows_in(late), lows_in(late.derivative("n")), lows_in(late.scaled(0))) == ((3,), (2,), (3,))
    assert lows_in(pickle.loads(pickle.dumps(late))) == (3,) and F(n - 2) in needs_of(late.derivative("n"))
    assert isinstance(series_of(n, ALPHABET, needs=[F(n + 3)]), State)
    with pytest.raises(Undefined, match="n = 70"):
        series_of(n, ALPHABET, needs=[inverse(n - 70)])
    doubtful = series_of(n, ALPHABET, needs=[inverse(n - p)])
    assert equal(doubtful, series_of(n, ALPHABET)).provided == ("n - p",)
    with pytest.raises(Undefined, match="n = 10"):
        series_of(n, ALPHABET, needs=[inverse(F(n) - 55)]).term(10)


def test_a_pole_before_a_summed_sequence_starts_is_left_out():
    assert (SYSTEM["sum(H(k), k, 2, n)"].first, SYSTEM["sum(H(k), k, 2, n)/(n - 1)"].first) == ((0,), (2,))
    with pytest.raises(Undefined, match="n = 2"):
        SYSTEM["sum(H(k), k, 2, n)/(n - 2)"]


def test_identities_hold_from_where_all_the_sequences_exist():
    found = identities({"a": SYSTEM["F(n-1)"], "b": SYSTEM["F"], "c": SYSTEM["F(n+1)"]}, 1)
    assert (found.lines()[:-1], found.trusts) == (["a + b - c = 0"], ["presentation"])


def test_the_arithmetic_of_sequences_cancels_nothing_away():
    f = SYSTEM["F"]
    zero = f.shift(n=-2) - f.shift(n=-2)
    assert (zero.first, zero.shift(n=-1).first, (zero + f).first, (zero**0).first) == ((2,), (3,), (2,), (2,))
    with pytest.raises(Undefined, match="n = 7"):
        0 / SYSTEM["n - 7"]
    assert equal(0 / SYSTEM["F - 4"], 0).provided == ("F(n) - 4",)


@pytest.mark.parametrize("root", [0, 45, 10**9])
def test_an_assumption_can_make_a_divisor_vanish_at_any_index(root):
    k = Index.fresh("k")
    f = series_of(RangeSum.over(inverse(k.variable - p), k, UNIT * 0, n), ALPHABET)
    (proviso,) = f.provisos
    assert printed([proviso]) == ("k - p",)
    point = zero_in(proviso, Domain.of(f"p = {root}"))
    assert value(proviso.divisor, point) == root - p
    assert zero_in(proviso, Domain.of(f"p = -1 - {root}")) is None
    assert list(zero_in(proviso, Domain.of(f"p = -1 - {root}", 101)).values()) == [(-1 - root) % 101]


def test_a_divisor_is_no_proviso_where_its_roots_are_out_of_range():
    for low, high in product(range(8), repeat=2):
        proviso = Proviso((n - 3) * (n - 6), (Range(N, UNIT * low, UNIT * high),))
        assert Divisors(()).never_zero(proviso) == {3, 6}.isdisjoint(range(low, high + 1))
    system = Recurrences("n", ["f(0) = 0", "f(31) = 1", "(n - 30)*f(n+1) = 2*(n - 30)*f(n)"])
    assert not system["f"].state.provisos
