"""Recurrences against filling the grid along every path, and differential equations against SymPy."""

from functools import cache
from itertools import pairwise
from itertools import product as tuples
from math import comb, factorial

import brute_force as brute
import pytest
import sympy
from brute_force import HADAMARD, SHUFFLE, Model, put, var
from random_automata import chance_of, commuting_model, derived, nearly, random_polynomial, seeds
from sympy import Rational, asin, asinh, atan, atanh, cos, cosh, exp, log, sec, sin, sinh, sqrt, tan, tanh

from bisim import DifferentialEquations, Inconsistent, Recurrences, equal, power_series
from coalg import CoalgError

x, y, n, m = sympy.symbols("x y n m")


# Recurrences.


def recurrences(model):
    initial = [f"{f}(0, 0) = {c}" for f, c in model.outputs.items()]
    steps = [
        f"{f}({arguments}) = {p}"
        for index, arguments in (("n", "n+1, m"), ("m", "n, m+1"))
        for f, p in model.derivatives[index].items()
    ]
    return Recurrences("n, m", initial + steps)


def walker(model):
    """The values of all the sequences at the end of a path, given as its steps."""

    @cache
    def walk(path):
        if not path:
            return model.outputs
        values = walk(path[:-1]) | {index: path[:-1].count(index) for index in "nm"}
        return {f: put(p, values) for f, p in model.derivatives[path[-1]].items()}

    return walk


def consistent_model(chance):
    """In half of the cases, a multiple of n·m is added to the first sequence, so that the indices occur."""
    model = commuting_model(chance, dict.fromkeys("nm", HADAMARD))
    c = chance.randrange(2)
    old, gain = {"x": var("x") - c * var("n") * var("m")}, {"n": var("n") + 1, "m": var("m") + 1}
    derivatives = {
        a: {f: put(p, old) + put(c * (f == "x") * var("n") * var("m"), {a: gain[a]}) for f, p in row.items()}
        for a, row in model.derivatives.items()
    }
    return Model(model.rules, model.outputs, derivatives)


@seeds(12)
def test_consistency_is_agreement_along_every_path(seed):
    chance = chance_of("paths", seed)
    model = consistent_model(chance)
    model = nearly(chance, model) if seed % 3 else model
    system, walk = recurrences(model), walker(model)
    verdict = system.solvable()
    length = len(verdict.words[0]) if verdict.words else 5
    assert all(walk(path) == walk(tuple(sorted(path))) for path in brute.words("nm", length - 1))
    if verdict.status == "proved":
        assert system["x"].table(3, 2) == [
            [walk(("n",) * i + ("m",) * j)["x"] for j in range(2)] for i in range(3)
        ]
        return
    assert seed % 3
    steps = [tuple("nm"[p[0] == q[0]] for p, q in pairwise(path)) for path in verdict.paths]
    assert sorted(steps[0]) == sorted(steps[1])
    assert verdict.values == tuple(walk(path)[verdict.generator] for path in steps)
    assert verdict.values[0] != verdict.values[1]


@seeds(4)
def test_shifts_sections_diagonals_sums_and_products(seed):
    model = consistent_model(chance_of("closure", seed))
    (f, g), walk = recurrences(model), walker(model)

    def at(i, j, name="x"):
        return walk(("n",) * i + ("m",) * j)[name]

    assert f.shift(n=2, m=1).table(2, 2) == [[at(i + 2, j + 1) for j in range(2)] for i in range(2)]
    assert f.section(m=2)[:4] == [at(i, 2) for i in range(4)]
    assert f.section(n=1)[:4] == [at(1, j) for j in range(4)]
    assert f.shift(m=1).diagonal()[:3] == [at(i, i + 1) for i in range(3)]
    assert (f * g - 2 * f + n * m**2)[1, 2] == at(1, 2) * at(1, 2, "y") - 2 * at(1, 2) + 4
    assert (f.section(m=1) * g.section(n=2))[1, 2] == at(1, 1) * at(2, 2, "y")


def test_an_inconsistent_system_gives_its_witness_and_never_a_number():
    system = Recurrences("n, m", ["f(0, 0) = 2", "f(n+1, m) = f^2", "f(n, m+1) = 1 - f^2"])
    f = system["f"]
    for use in (lambda: f[0, 0], lambda: f.diagonal()[0], lambda: (f * 0).table(1, 1), lambda: equal(f, f)):
        with pytest.raises(Inconsistent) as caught:
            use()
        assert sorted(caught.value.verdict.values) == [-15, 9]


@seeds(5)
def test_recurrences_of_higher_order(seed):
    chance = chance_of("order", seed)
    order = chance.randint(2, 3)
    earlier = {f"a{k}": f"f(n+{k})" for k in range(order)}
    step = random_polynomial(chance, [*earlier, "n"], True, terms=3) + var("a0")
    terms = [chance.randint(-2, 2) for _ in range(order)]
    text = str(step)
    for name, spelt in earlier.items():
        text = text.replace(name, spelt)
    (f,) = Recurrences("n", [*(f"f({k}) = {c}" for k, c in enumerate(terms)), f"f(n+{order}) = {text}"])
    for i in range(6):
        terms.append(put(step, dict(zip(earlier, terms[i:], strict=True)) | {"n": i}))
    assert f[: order + 6] == terms


def test_an_equation_may_look_back_and_may_come_from_sympy():
    (f,) = Recurrences("n", ["f(0) = 1", "f(1) = 0", "f(n) = (n - 1)*(f(n-1) + f(n-2))"])
    d = sympy.Function("d")
    same, _ = Recurrences(
        [n],
        [{d(0): 1}, sympy.Eq(d(n + 1), (n + 1) * d(n) + sympy.Function("s")(n)), "s(0) = -1; s(n+1) = -s"],
    )
    assert f[:7] == [1, 0, 1, 2, 9, 44, 265]
    assert equal(f, same).status == "proved"
    assert f.shift(n=70)[1] == sympy.subfactorial(71)


def test_identities_of_sequences():
    fibonacci = Recurrences(
        "n", ["F(0) = 0", "F(1) = 1", "F(n+2) = F(n+1) + F(n)", "s(0) = 1", "s(n+1) = -s"]
    )
    assert equal(fibonacci["F(n+1)^2 - F(n)*F(n+2)"], fibonacci["s"]).status == "proved"
    assert equal(fibonacci["F(2*n+1)"], fibonacci["F(n)^2 + F(n+1)^2"]).status == "proved"
    assert equal(fibonacci["F(n+1)"], fibonacci["F"] + 1).values == (1, 2)
    (cubes,) = Recurrences("n", ["c(0) = 0", "c(n+1) = c + (n + 1)^3"])
    assert equal(cubes, (n * (n + 1) / 2) ** 2).status == "proved"
    assert equal(cubes, (n * (n + 1) / 2) ** 2 + sympy.prod(n - k for k in range(9))).words == (("n",) * 9,)


def test_three_indices():
    steps = ["f(i+1, j, k) = (i + 1)*f", "f(i, j+1, k) = 2*f", "f(i, j, k+1) = -f"]
    (f,) = Recurrences("i, j, k", ["f(0, 0, 0) = 1", *steps])
    assert (f[300, 20, 1], f.diagonal("i", "k")[3, 1], f.diagonal()[3]) == (-factorial(300) * 2**20, -12, -48)


@pytest.mark.parametrize(
    ("indices", "equations", "message"),
    [
        ("n, m", "f(0, 0) = 1; (n + 2)*f(n+1, m) = f; f(n, m+1) = f", "leading coefficient"),
        ("n", "f(0) = 1; f(n+1)^2 = f", "not linear"),
        ("n, m", "f(0, 0) = 1; f(n+1, m) = 1/f; f(n, m+1) = f", "polynomial"),
        ("n", "f(0) = 1; f(n+1) = g", "unknown name 'g'"),
        ("n", "f(0) = 1; f(n+2) = f", "initial value"),
        ("n", "f(0) = 1; f(1) = 5; f(n+1) = f", "initial value"),
        ("n", "f(0) = 1; f(0) = 2; f(n+1) = f", "twice"),
        ("n", "f(0) = 1; f(n+1) = f; f(n+1) = 2*f", "twice"),
        ("n", "f(0) = 1; g(0) = 1; f(n+1) = g(n+1); g(n+1) = f(n+1)", "circular"),
        ("n, m", "f(0, 0) = 1; f(n+1, m) = f", "no recurrence in m"),
        ("n, m", "f(0, 0) = 1; f(n+1, m+1) = f", "one step in one index"),
    ],
)
def test_recurrences_outside_the_format_are_refused(indices, equations, message):
    with pytest.raises(CoalgError, match=message):
        Recurrences(indices, equations)


# Differential equations.


def at_origin(expression, *orders):
    return sympy.diff(expression, *zip((x, y), orders, strict=False)).subs({x: 0, y: 0})


@seeds(10)
def test_solvability_is_agreement_of_all_orders_of_differentiation(seed):
    chance = chance_of("orders", seed)
    model = commuting_model(chance, dict.fromkeys("st", SHUFFLE))
    model = nearly(chance, model) if seed % 3 else model
    system = DifferentialEquations(
        "s, t",
        [f"{f}(0, 0) = {c}" for f, c in model.outputs.items()]
        + [f"d_{a} {f} = {p}" for a, row in model.derivatives.items() for f, p in row.items()],
    )

    def partial(f, order):
        p = var(f)
        for variable in order:
            p = derived(model, p, variable)
        return put(p, model.outputs)

    verdict = system.solvable()
    length = len(verdict.words[0]) if verdict.words else 4
    assert not any(brute.first_asymmetry(lambda w, f=f: partial(f, w), "st", length - 1) for f in "xy")
    if verdict.status == "proved":
        assert system["x"][2, 1] == partial("x", "sts") == 2 * system["x"].taylor(2, 1)
        return
    assert seed % 3
    assert verdict.values == tuple(partial(verdict.generator, word) for word in verdict.words)
    assert verdict.values[0] != verdict.values[1]
    with pytest.raises(Inconsistent):
        system["x"].taylor(0, 0)


def test_equations_in_which_the_variables_occur():
    (f,) = DifferentialEquations("x, y", ["f(0, 0) = 1", "d_x f = f*(1 + y)", "d_y f = f*x"])
    true = exp(x + x * y)
    assert all(f[i, j] == at_origin(true, i, j) for i, j in tuples(range(4), repeat=2))
    assert f.expansion(3) == 1 + x + x**2 / 2 + x * y
    assert equal(f, true).status == equal(f.derivative(y), x * true).status == "proved"
    assert equal(1 / f, exp(-x) / exp(x * y)).status == "proved"


def test_equations_from_sympy():
    f = sympy.Function("f")
    (tangent,) = DifferentialEquations([x], [sympy.Eq(f(0), 0), sympy.Eq(f(x).diff(x), 1 + f(x) ** 2)])
    assert tangent.expansion(8) == sympy.series(tan(x), x, 0, 8).removeO()


VANISHING = [sin, tan, sinh, tanh, asin, atan, asinh, atanh]
VANISHING += [lambda u, f=f: f(u) - 1 for f in (exp, cos, cosh, sec, sympy.sech)]
VANISHING += [
    lambda u: log(1 + u),
    lambda u: sqrt(4 + u) - 2,
    lambda u: (8 - u) ** Rational(-2, 3) - Rational(1, 4),
    lambda u: u / (u - 2),
    lambda u: (1 + u) ** (x + Rational(1, 2)) - 1,
]


@pytest.mark.parametrize("function", VANISHING, ids=lambda function: str(function(x)))
def test_each_elementary_function(function):
    expression = function(2 * x)
    assert power_series(expression)[:5] == [at_origin(expression, k) for k in range(5)]


@seeds(2)
def test_nested_functions_of_two_variables_and_composition(seed):
    outer, first, second = chance_of("nested", seed).sample(VANISHING[:-1], 3)
    inner = first(x - y) + x * second(y + x)
    direct, composed = power_series(outer(inner)), power_series(outer(x)).compose(power_series(inner))
    for index in ((1, 0), (0, 2), (2, 1)):
        assert direct[index] == composed[index] == at_origin(outer(inner), *index)
    assert equal(direct, composed).status == "proved"


def test_composition_in_several_variables():
    f = power_series(exp(x) / (1 - y))
    assert equal(f.compose(y, x), exp(y) / (1 - x)).status == "proved"
    assert equal(f.compose(log(1 + x), power_series(-x)), 1).status == "proved"
    assert power_series(1 / (1 - x - y)).taylor(3, 4) == comb(7, 3)
    with pytest.raises(CoalgError, match="0 at the origin"):
        f.compose(cos(x), y)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (tan(x + y), (tan(x) + tan(y)) / (1 - tan(x) * tan(y))),
        (sin(x + y), sin(x) * cos(y) + cos(x) * sin(y)),
        (atan(x) + atan(y), atan((x + y) / (1 - x * y))),
        (asinh(x), log(x + sqrt(1 + x**2))),
        (2 * atanh(x), log((1 + x) / (1 - x))),
        (asin(x), atan(x / sqrt(1 - x**2))),
        (sqrt((x - 1) ** 2), 1 - x),
    ],
    ids=str,
)
def test_classical_identities_and_their_near_misses(left, right):
    assert equal(power_series(left), right).status == "proved"
    verdict = equal(power_series(left), right + x**6)
    assert (verdict.words, verdict.values[1] - verdict.values[0]) == ((("x",) * 6,), 720)


def test_a_name_cannot_be_a_parameter_on_one_side_and_a_variable_on_the_other():
    with pytest.raises(CoalgError, match="parameter"):
        equal(power_series(x + y, [x]), power_series(x + y))


def test_a_symbol_that_is_no_variable_is_a_parameter():
    assert sympy.expand(power_series((1 + x) ** y, [x])[3] - y * (y - 1) * (y - 2)) == 0


@pytest.mark.parametrize(
    "obstacle",
    [
        log(x),
        1 / x,
        sqrt(x),
        sqrt(2 + x),
        exp(1 + x),
        sin(1 + x),
        sympy.acos(x),
        sympy.cot(x),
        sympy.gamma(1 + x),
        abs(x),
        sympy.pi,
    ],
    ids=str,
)
def test_the_obstacle_is_named(obstacle):
    with pytest.raises(CoalgError) as caught:
        power_series(cos(x) + obstacle * exp(y))
    assert f"{obstacle} is the obstacle" in str(caught.value)


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ("f(0, 0) = 1; d_x f = d_y f", "two derivatives"),
        ("f(0, 0) = 1; x * d_x f = f; d_y f = 0", "leading coefficient"),
        ("f(0, 0) = 1; d_x f = f", "no derivative by y"),
        ("d_x f = f; d_y f = f", "no output"),
        ("f(0, 0) = 1; d_x f = f; d_x f = 1; d_y f = f", "twice"),
        ("f(0, 0) = 1; d_x f = sin(f); d_y f = f", "not 0 at the origin"),
        ("f(0, 0) = 1; d_x f = f; d_z f = f", "unknown letter 'z'"),
    ],
)
def test_differential_equations_outside_the_format_are_refused(equations, message):
    with pytest.raises(CoalgError, match=message):
        DifferentialEquations("x, y", equations)
