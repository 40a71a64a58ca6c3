"""Laws under hypotheses, and mixtures of features that each work alone."""

import pytest
import sympy
from command_line import run

from bisim import Recurrences, arbitrary, equal
from coalg import operation
from coalg.errors import InputError
from products import cauchy, hadamard, star


def test_ardens_rule_from_python_leaves_the_variables_as_they_were():
    f, g, h = arbitrary("f, g, h", "ab", cauchy, outputs={"f": 0})
    assert equal(h, star(f) * g, given=[(h, f * h + g)]).status == "proved"
    assert equal(h, g * star(f), given=[(h, f * h + g)]).status == "refuted"
    assert equal(h, g).words == ((),)


def test_a_law_about_an_operation_that_compares_outputs_is_refuted():
    @operation
    def larger(f, g):
        return max(f.output, g.output), lambda a: larger(f.derivative(a), g.derivative(a))

    f, g = arbitrary("f, g", product=hadamard)
    assert equal(larger(f, g), f).status == "refuted"


def test_a_number_in_a_built_in_beside_the_series_that_is_being_defined():
    """The ones are at the indices 2^k - 1."""
    assert "1, 1, 0, 1, 0, 0, 0, 1, 0, 0" in run("s(0) = 1 | s' = zip(s, 0) | show s up to 9").out


def test_a_sum_that_has_the_index_of_a_recurrence_as_a_factor():
    factorials = "sequences n | f(0) = 1 | f(n+1) = (n + 1)*f(n) | "
    assert run(factorials + "check sum(k*f(k), k, 0, n) = f(n+1) - 1").status == 0


def test_a_sum_from_sympy_is_refused_where_its_convention_differs():
    n, k = sympy.symbols("n, k")
    f = Recurrences("n", ["f(0) = 0", "f(n+1) = f(n) + n + 1"])["f"]
    assert equal(f, sympy.Sum(k, (k, 1, n))).status == "proved"
    with pytest.raises(InputError, match="reversed"):
        equal(f, sympy.Sum(k, (k, 5, n)))


def test_a_difference_of_quotients_at_one_value_excludes_no_other():
    """It holds for p = 2."""
    assert "no value" not in run("sequences n | parameters p | find p where 1/(n + p) = 1/(n + 2)").out


@operation
def _mapped(function, g):
    return function(g.output), lambda letter: _mapped(function, g.derivative())


@operation
def _scaled(held, g):
    return held[0].output * g.output, lambda letter: _scaled(held, g.derivative())


@pytest.mark.parametrize(
    "inner", [lambda f, g: _scaled((f,), g), lambda f, g: _mapped(lambda value: value * f.output, g)]
)
def test_an_argument_that_is_passed_on_in_a_tuple_or_a_function_is_not_lost(inner):
    @operation
    def outer(f, g):
        return 0, lambda letter: inner(f, g)

    f, g = arbitrary("f, g")
    assert equal(outer(f, g).derivative(), g * f.output, timeout=0.5).status != "refuted"
    assert outer(f, g).expression.operator.equations is None


def test_a_hypothesis_holds_for_a_variable_that_an_operation_keeps_in_a_tuple():
    f, g, h = arbitrary("f, g, h")
    assert equal(_scaled((f,), g), g * h.output, given=[(h, f)], timeout=0.5).status != "refuted"
    assert equal(_scaled((f,), g), g * h[1], given=[(h, f)]).status == "refuted"
