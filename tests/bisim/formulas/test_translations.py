"""Each translation of a formula keeps its values, far out and just past each constant."""

from contextlib import suppress
from fractions import Fraction
from itertools import product
from math import prod

import formula_samples as made
from formula_samples import ALPHABET, FAR, LATE, M, N, Sample, Samples, defined, exact

from bisim.formulas.convolutions import SumIndices
from bisim.formulas.core import Index, atoms, free, monomial_of, substituted, value, written
from bisim.formulas.existence import divisions, ranges_from
from bisim.formulas.exponents import whole_summands
from bisim.formulas.folds import RangeSum
from bisim.formulas.functions import Factorial, inverse
from bisim.formulas.ratios import top_and_bottom
from bisim.formulas.regions import Cases, Outside, Region
from bisim.formulas.separation import groups, separated
from bisim.formulas.shifts import ShiftRewriter
from bisim.formulas.signs import Divisors, Sign, Signs
from bisim.formulas.states import as_state
from bisim.formulas.streams import as_stream
from coalg.ratios import UNIT


def at(x, point):
    """Of a quotient of formulas. A factorial of a half stands for Γ, so it needs only Γ's recurrence."""

    def gamma(atom):
        x = exact(value(atom.arguments[0], point))
        up, down = (prod(x % 1 + i for i in steps) for steps in (range(1, x // 1 + 1), range(x // 1 + 1, 1)))
        return made.constant(Fraction(up) / down)

    top, bottom = (
        exact(value(p.substitute({a: gamma(a) for a in atoms(p) if isinstance(a, Factorial)}), point))
        for p in top_and_bottom(x)
    )
    return top / bottom


def test_a_formula_has_the_values_of_its_definition():
    for sample, low in defined("values", 25):
        for n in (low + 9, low, FAR, low + 1):  # A sum goes on from where it last was, in either direction.
            assert exact(value(sample.formula, {N: n})) == sample.at({N: n}), written(sample.formula)


def test_streams():
    translated = 0
    for sample, low in defined("streams", 50):
        if (f := as_stream(sample.formula, N, low, ALPHABET)) is not None:
            translated += 1
            wanted = [sample.at({N: n}) if n >= low else 0 for n in range(FAR)]
            assert [exact(f.term(n)) for n in range(FAR)] == wanted, written(sample.formula)
    assert translated > 15


def test_states():
    translated = 0
    for sample, low in defined("states", 50):
        if not low and (f := as_state(sample.formula, ALPHABET)) is not None:
            translated += 1
            wanted = [sample.at({N: n}) for n in range(FAR)]
            assert [exact(f.term(n)) for n in range(FAR)] == wanted, written(sample.formula)
    assert translated > 5


def test_shifts():
    translated = 0
    for sample, low in defined("shifts", 60, floors=0):
        shifts = ShiftRewriter(region := Region({N: low}, N), [N])
        with suppress(Outside, Cases):
            later = shifts.next(normal := shifts.settled(sample.formula), N)
            translated += 1
            for n in (region.lows[N], region.lows[N] + 1, FAR):
                found = at(normal, {N: n}), at(later, {N: n})
                assert found == (sample.at({N: n}), sample.at({N: n + 1})), written(sample.formula)
    assert translated > 25


def test_a_divisor_leaves_a_sum_only_where_the_range_is_not_empty():
    k, n = Index.fresh("k"), N.variable
    shifts = ShiftRewriter(region := Region({N: 0}, N), [N])
    normal = shifts.settled(RangeSum.over(k.variable * inverse(n - LATE), k, UNIT * (LATE + 1), n))
    low = region.lows[N]
    assert at(normal, {N: low}) == sum(Fraction(i, low - LATE) for i in range(LATE + 1, low + 1))


def test_the_variable_of_an_inner_sum_stays_inside():
    k, j, n = Index.fresh("k"), Index.fresh("j"), N.variable
    inner = RangeSum.over(made.SOURCES["F"](k.variable + j.variable + n), j, UNIT * 0, M.variable)
    (fold,) = atoms(RangeSum.over(inner, k, UNIT * 0, n))
    wanted = sum(made.term("F", a + b + 3) for a in range(4) for b in range(3))
    assert value(separated(fold, {N}), {N: 3, M: 2}) == wanted


def test_nested_sums_whose_variables_have_one_name_are_written_with_two():
    outer, inner, n = Index.fresh("k"), Index.fresh("k"), N.variable
    body = RangeSum.over(2 * outer.variable + inner.variable, inner, UNIT * 0, n)
    assert written(RangeSum.over(body, outer, UNIT * 0, n)) in (
        "sum(sum(2*k + k1, k1, 0, n), k, 0, n)",
        "sum(sum(k1 + 2*k, k1, 0, n), k, 0, n)",
    )


def test_separation():
    samples, translated = Samples("separation", floors=0), 0
    for _ in range(40):
        sample = samples.fold([N], samples.choice((1, 1, 2)))
        (fold,) = atoms(sample.formula)
        if fold.outer and (found := separated(fold, {N})) is not None:
            translated += 1
            assert free(found) <= {N}
            for n in (0, 1, 4, LATE + 1):
                nonempty = value(fold.high - fold.low, {N: n}) >= 0
                if nonempty and not isinstance(wanted := sample.outcome({N: n}), type):
                    assert exact(value(found, {N: n})) == wanted, written(sample.formula)
    assert translated > 8


def test_convolutions():
    samples, translated, j = Samples("convolutions"), 0, Index.fresh("j")
    for _ in range(60):
        k, step = Index.fresh("k"), samples.choice((1, 1, 2))
        n, down = Sample(N.variable, lambda x: x[N]), Sample(-step * k.variable, lambda x: -step * x[k])  # noqa: B023
        mixed = made.choose(n + samples.rising([]), made.number(-1) * down + samples.rising([]))
        mixed = samples.choice((mixed, mixed * mixed, made.entry("F", n + down + made.number(LATE))))
        high = samples.choice((n, made.rounded(n, step))) + made.number(samples.choice((0, 0, 1, -2)))
        body = mixed * samples.factor([k])
        ((outer, own), inner), *others = groups(body.formula, k, {N}).items() or [(((), ()), 0)]
        if outer or others or not own:
            continue
        with suppress(Outside, made.Missing, ZeroDivisionError):
            single, convolutions = SumIndices(N, k, j).split(monomial_of(own), inner, high.formula)
            point = {N: LATE + 3}
            wanted, found = made.folded(body, k, made.number(0), high).at(point), value(single, point)
            for c in convolutions:
                total = int(value(c.total, point))
                pairs = ({k: i, j: total - c.step * i} for i in range(total // c.step + 1))
                found += sum(value(c.outer * c.first * c.second, point | pair) for pair in pairs)
            assert exact(found) == wanted, written(body.formula)
            translated += 1
    assert translated > 15


def test_exponents_are_split_into_whole_parts_only():
    samples, kinds = Samples("exponents"), set()
    for _ in range(60):
        doubled = samples.formula() * made.number(2)
        exponent = doubled + samples.linear([N])
        values = {n: exponent.outcome({N: n}) for n in (0, 1, 2, 10, 11, LATE + 1)}
        kinds.add((found := whole_summands(exponent.formula)) is None)
        for n, x in values.items():
            if found and not isinstance(x, type) and Fraction(x).denominator == 1:
                summands = [(value(element, {N: n}), c) for element, c in found]
                assert all(u.q == 1 for u, _ in summands), written(exponent.formula)
                assert exact(sum(u * c for u, c in summands)) == x
    assert kinds == {True, False}


def test_signs():
    signs, shown = Signs(list(made.SOURCES.values()), 1), set()
    for sample, low in defined("signs", 60):
        p = substituted(sample.formula, {N: N.variable + low})
        sign, nonzero = signs.sign(p), signs.is_nonzero(p)
        values = [sample.at({N: n}) for n in range(low, FAR)] if sign or nonzero else []
        assert not sign or min(values) >= 0, written(p)
        assert not (nonzero or sign is Sign.POSITIVE) or all(values), written(p)
        shown.add(sign)
    assert shown == set(Sign)


def test_a_divisor_is_cleared_only_if_it_is_never_zero():
    samples, known, kinds = Samples("divisors"), Divisors(list(made.SOURCES.values())), set()
    for _ in range(40):
        body, k, low, high = samples.parts_of_a_fold([N])
        sample = made.folded(made.reciprocal(body + made.number(samples.choice((0, 1, -2)))), k, low, high)
        provisos = [proviso for _, proviso in divisions([sample.formula], ranges_from({N: 0}))]
        kinds.add(cleared := all(map(known.never_zero, provisos)))
        if cleared and body.formula:
            poles = [n for n in range(FAR) if sample.outcome({N: n}) is ZeroDivisionError]
            assert not poles, written(sample.formula)
    assert kinds == {True, False}


def test_regions_know_a_sign_or_split_into_cases_that_cover_them():
    samples, box = Samples("regions", floors=0), range(7)
    for _ in range(40):
        a, lows = samples.linear([N, M], (-2, -1, 0, 1, 2)), {N: samples.choice((0, 2)), M: 1}
        region = Region(lows, samples.choice((N, None)))
        try:
            sign, cases = region.sign(a.formula), None
            region.require_whole_slopes(a.formula * inverse(UNIT * samples.choice((1, 2, 3))))
        except Cases as split:
            cases = split.cases
        points = [{N: region.lows[N] + i, M: region.lows[M] + j} for i, j in product(box, box)]
        if cases is None:
            assert all((a.at(x) >= 0) == sign for x in points)
        else:
            images = [[case.get(v, v.variable) for v in (N, M)] for case in cases]
            reached = {tuple(int(value(q, x)) for q in image) for image in images for x in points}
            assert reached >= {(x[N], x[M]) for x in points}
            assert all(i >= region.lows[N] and j >= region.lows[M] for i, j in reached)
