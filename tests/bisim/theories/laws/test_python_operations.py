"""An `@operation` has equations only if it does the same with all series."""

from fractions import Fraction
from types import ModuleType

import pytest

import coalg
from bisim import arbitrary, equal
from bisim.claims.claim import Claim
from bisim.theories.laws import Case
from coalg import cons, even, operation, recursive, zip_streams
from coalg.operations.transparent import is_transparent
from products import cauchy, hadamard, shuffle

FACTOR = 1


def is_a_number(c):
    return isinstance(c, int)


def caught(f, g):
    try:
        return f.output + (f.output == 7)
    except Exception:
        return f.output


def imported(f, g):
    import operator

    return f.output + operator.is_(f, g)


# Each is f.output on two arbitrary series, and something else on some others.
OUTPUTS = [
    lambda f, g: f.output * len(f.terms(0)) + 1 - len(f.terms(0)),
    lambda f, g: f.output + isinstance(f.output, int),
    lambda f, g: f.output + is_a_number(f.output),
    lambda f, g: f.output + (type(f.output) is int),
    lambda f, g: f.output + (f is g),
    lambda f, g: f.output + 2 - len({f, g}),
    lambda f, g: f.output + (g in {f: 0}),
    lambda f, g: f.output + (f.term(0) == 7),
    lambda f, g: f.output + (f.exact_output == 7),
    lambda f, g: f.output + (f"{f.output}" == "7"),
    lambda f, g: f.output + ("%s" % f.output == "7"),  # noqa: UP031
    lambda f, g, test=is_a_number: f.output + test(f.output),
    lambda f, g: f.output + hasattr(f, "weights"),
    caught,
    imported,
]


@pytest.mark.parametrize("first", OUTPUTS)
def test_a_branch_that_a_trace_cannot_see(first):
    @operation
    def copy(f, g):
        return first(f, g), lambda _: copy(f.derivative(), g.derivative())

    f, g = arbitrary("f, g")
    assert copy(f, g).expression.operator.equations is None


def test_no_law_is_proved_by_one_branch():
    @operation
    def ones(f):
        return len(f.terms(0)), lambda _: ones(f.derivative())

    @operation
    def outer(f):
        return ones(f).output, lambda _: outer(f.derivative())

    f, g = arbitrary("f, g")
    for apply in (ones, outer):
        assert apply(f).expression.operator.equations is None
        assert equal(hadamard(apply(f), g), g).status != "proved"
        with pytest.raises(coalg.Ambiguous, match="may branch"):
            apply(f).derivative()
    assert equal(ones(f), ones(f)).status == "proved"


def test_a_lazy_series_that_hides_a_variable_is_no_constant():
    f = arbitrary("f")
    first = coalg.Series("x", f.output, lambda _: first)
    claim = Claim("equal", (f, first))
    case = Case(claim, 1e5)
    assert case.stated.at_once() is None and case.presented.at_once() is None


def test_a_function_may_branch_on_its_letter_and_its_fixed_arguments():
    weights = {"a": Fraction(1, 2), "b": 1}

    def rest(f, letter):
        return f.derivative("b" if letter == "a" else "a") * weights[letter]

    @operation
    def swapped(f, sign):
        """It is 100% linear."""
        if sign % 2:
            sign = -1
        return sum(sign * c for c in [f.output]), lambda letter: swapped(rest(f, letter), sign)

    f = arbitrary("f", "ab")
    assert equal(swapped(f, 1), -swapped(f, 2) * Fraction(1, 2)).status == "proved"


def test_the_library_may_be_called():
    assert is_transparent(lambda f, g: (f[1], zip_streams(coalg.odd(f), cons(1, shuffle(even(f), g)))))
    assert not is_transparent(lambda f: coalg.linear.recognised(f))


def test_a_product_in_a_function_is_that_of_its_operands():
    @operation
    def delayed_square(f):
        return 0, lambda _: f * f

    f, g = arbitrary("f, g", product=hadamard)
    h = cauchy(f, g)
    assert equal(delayed_square(h), cons(0, hadamard(h, h))).status == "proved"
    assert equal(delayed_square(h), cons(0, cauchy(h, h))).status == "refuted"
    assert equal(delayed_square(even(f)), cons(0, even(f * f))).status == "proved"


def test_a_recursive_definition_may_use_the_output_of_an_arbitrary_series():
    f, g = arbitrary("f, g")
    repeated = recursive("x", lambda u: cons(f.output, u))
    assert equal(repeated, repeated.derivative()).status == "proved"
    assert equal(repeated, recursive("x", lambda u: cons(g.output, u))).status == "refuted"


def test_the_equations_follow_a_name_that_gets_another_value():
    def scale(c):
        return factor * c

    @operation
    def scaled(f):
        return scale(f.output), lambda letter: scaled(f.derivative())

    f, g = arbitrary("f, g")
    factor = 1
    assert equal(scaled(f), f).status == "proved"
    factor = 2
    assert equal(scaled(f), f).status == "refuted"
    assert equal(scaled(g), 2 * g).status == "proved"


def test_the_equations_follow_a_name_that_a_function_in_a_tuple_a_default_or_an_argument_reads():
    def scale(c):
        return factor * c

    table = ({"scale": scale},)

    @operation
    def by_table(f):
        return table[0]["scale"](f.output), lambda letter: by_table(f.derivative())

    @operation
    def by_default(f, h=scale):
        return h(f.output), lambda letter: by_default(f.derivative())

    @operation
    def by_argument(f, h):
        return h(f.output), lambda letter: by_argument(f.derivative(), h)

    f, _ = arbitrary("f, g")
    kept = []
    for factor in (2, 3):
        kept += [by_table(f), by_default(f), by_argument(f, scale)]
        assert [equal(scaled, factor * f).status for scaled in kept[-3:]] == ["proved"] * 3


def test_what_is_computed_under_another_value_of_a_name_is_not_reused_when_the_first_returns():
    @operation
    def scaled(f):
        return factor * f.output, lambda letter: scaled(f.derivative())

    @operation
    def at_once(f):
        return factor * f.output, lambda letter: factor * f.derivative()

    f, _ = arbitrary("f, g")
    for scale in (scaled, at_once):
        factor = 1
        kept = scale(f)
        factor = 2
        equal(kept, 2 * f)
        factor = 1
        assert equal(scale(f), 2 * f).status == "refuted"
        assert equal(scale(f), f).status == "proved"


def test_what_was_put_off_and_ran_under_another_value_of_a_name_is_not_reused():
    @operation
    def scaled(f):
        return factor * f.output, lambda letter: factor * f.derivative()

    @operation
    def outer(f):
        return f.output, lambda letter: scaled(f.derivative())

    for scale, depth in ((scaled, 0), (outer, 0), (outer, 1)):
        f, _ = arbitrary("f, g")
        factor = 1
        kept = scale(f)
        rest = kept.derivative() if depth else kept
        assert rest.exact_output == (f.derivative() if depth else f).exact_output
        factor = 2
        rest.derivative().derivative()
        factor = 1
        assert equal(scale(f).derivative().derivative(), 2 * f.derivative().derivative()).status == "refuted"
        assert equal(scale(f), f).status == "proved"


def test_a_result_keeps_the_values_that_lists_dictionaries_and_modules_had():
    weights, table, settings = [[1]], {"c": 1}, ModuleType("settings")
    settings.inner = ModuleType("inner")

    @operation
    def scaled(f):
        c = weights[0][0] * table["c"] * settings.inner.c
        return c * f.output, lambda letter: scaled(f.derivative())

    f, kept = arbitrary("f"), {}
    for weights[0][0], table["c"], settings.inner.c in [(1, 1, 1), (2, 1, 1), (2, 3, 1), (2, 3, 5)]:
        c = weights[0][0] * table["c"] * settings.inner.c
        kept[c] = scaled(f), scaled(coalg.stream(lambda n: n))
        assert scaled(f) is kept[c][0]
        assert equal(scaled(f), f).status == ("proved" if c == 1 else "refuted")
    for c, (general, particular) in kept.items():
        assert equal(general, c * f).status == "proved"
        assert [particular[n] for n in range(3)] == [0, c, 2 * c]


def test_a_lambda_that_is_passed_on_does_not_see_a_global_change(monkeypatch):
    @operation
    def delayed(f):
        return 0, lambda _: coalg.Series("x", lambda: FACTOR * f.output, lambda _: FACTOR * f.derivative())

    f = coalg.stream(lambda n: n + 1)
    kept = delayed(f).derivative()
    with monkeypatch.context() as patch:
        patch.setitem(globals(), "FACTOR", 2)
        assert kept.output == 1
        assert delayed(f)[1] == 2
    assert delayed(f)[1] == 1


def test_an_operation_is_the_same_one_inside_another_and_outside():
    @operation
    def ping(f, h):
        return h(f.output), lambda _: pong(f.derivative(), h)

    @operation
    def pong(f, h):
        return f.output, lambda _: ping(f.derivative(), h)

    f = coalg.stream(lambda n: n)
    for h in (lambda c: 2 * c, lambda c: int(c)):
        assert ping(f, h).derivative() is pong(f.derivative(), h)
        assert pong(f, h).derivative() is ping(f.derivative(), h)


def test_an_operation_that_keeps_state_in_a_list_is_refused():
    calls = []

    @operation
    def counting(f):
        seen = calls
        seen += [1]
        return f.output * (1 + len(seen) // 14), lambda _: counting(f.derivative())

    f = arbitrary("f")
    with pytest.raises(coalg.InputError, match="must not keep state"):
        equal(counting(f), f)


@pytest.mark.parametrize("weights", [[1, 2], {0: 1}, ([1], 2)])
def test_an_argument_that_cannot_be_hashed_is_refused(weights):
    @operation
    def scaled(f, weights):
        return weights[0] * f.output, lambda letter: scaled(f.derivative(letter), weights)

    with pytest.raises(coalg.InputError, match="arguments of scaled must be hashable"):
        scaled(coalg.stream(lambda n: n), weights)
