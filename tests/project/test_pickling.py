"""Objects cross between processes and files without loss, so sweeps run on any executor."""

import copy
import multiprocessing
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import product

import pytest
import sympy
from command_line import lines

import bisim
from bisim import (
    DifferentialEquations,
    Inconsistent,
    Recurrences,
    commutative,
    equal,
    identities,
    is_zero,
    power_series,
    when_commutative,
)
from coalg import InputError, LawlessProduct, RationalSeries, Series
from products import (
    Automaton,
    PolynomialAutomaton,
    Product,
    X,
    cauchy,
    hadamard,
    infiltration,
    laws,
    mixed,
    shuffle,
    sqrt,
)
from products.automata.generator import Generator

p, x, y = sympy.symbols("p x y")
SQUARES = {"a": {"r": "r^2"}, "b": {"r": "1 - r^2"}}


def again(value):
    return pickle.loads(pickle.dumps(value))


def trig():
    return Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})


def squares(output=2, rule=hadamard):
    return Automaton(rule, {"r": output}, SQUARES)


LAWFUL = [
    hadamard,
    infiltration,
    Product("f'*g + f*g' + q*f'*g'"),
    Product(lambda f, df, g, dg: df * g + f * dg - f * g / 2),
    mixed({"a": hadamard, "b": shuffle}),
]


@pytest.mark.parametrize("rule", [*LAWFUL, cauchy, Product("f'*(g*f) + g(0)*f")], ids=repr)
def test_rules_pickle(rule):
    a, ab = Series.word("ab", "a"), Series.word("ab", "ab")
    restored = again(rule)
    assert (restored, hash(restored), repr(restored)) == (rule, hash(rule), repr(rule))
    assert restored(ab + a, a).terms(3) == rule(ab + a, a).terms(3)


AUTOMATA = [
    trig(),
    *(squares(Fraction(-3, 4), rule) for rule in LAWFUL),
    squares(p**2 - 1),
    squares(3**20000),
    Automaton(cauchy, {"check": 1, "θ": 0}, {"t": {"check": "check^2", "θ": "1/3"}}),
    Automaton(Product("2*f*g"), {"E": 1}, {"send": {"E": "E^2"}, "0": {"E": 0}}),
    Automaton(shuffle, {}, {"x": {}}, ["unused"]),
    Automaton.of(sqrt(1 - 4 * X)),
    Automaton.of(squares()["r"].right_derivative("a")),
    Recurrences("n", "F(0) = 0; F(1) = 1; F(n+2) = F(n+1) + n*F(n)").automaton,
]


@pytest.mark.parametrize("index", range(len(AUTOMATA)))
def test_automata_pickle_and_save(index, tmp_path):
    automaton, path = AUTOMATA[index], tmp_path / "saved.coalg"
    bisim.save(automaton, path)
    for restored in (again(automaton), copy.deepcopy(automaton), bisim.load(path)):
        assert restored == automaton
        assert [f.terms(2) for f in restored] == [f.terms(2) for f in automaton]


def test_what_would_not_load_is_not_saved(tmp_path):
    path = tmp_path / "saved.coalg"
    for letter in ("#", "a,b"):
        with pytest.raises(InputError, match="cannot be saved"):
            bisim.save(Automaton(shuffle, {"f": 1}, {letter: {"f": "f"}}), path)
    with pytest.raises(InputError, match="takes an automaton"):
        bisim.save(trig()["s"], path)
    assert not path.exists()


def test_loading_needs_a_lawful_product(tmp_path):
    path = tmp_path / "lawless.coalg"
    path.write_text(lines("product rule f'*g | f(0) = 1 | f' = f"))
    with pytest.raises(LawlessProduct, match=r"lawless\.coalg:1:1: .*not commutative"):
        bisim.load(path)


SERIES = {
    "state": lambda: trig()["s^2 - c/3"],
    "two automata": lambda: trig()["s"] * trig()["c"],
    "parameters": lambda: squares(p)["r"],
    "right derivative": lambda: squares()["r"].right_derivative("a"),
    "square root": lambda: sqrt(1 - 4 * X),
    "word": lambda: Series.word("ab", "aab"),
    "zero": lambda: Series.zero("ab"),
    "product of words": lambda: infiltration(Series.word("ab", "ab"), Series.word("ab", "a")),
    "matrices": lambda: RationalSeries([1, 0], {"x": [[1, 1], [1, 0]]}, [0, Fraction(1, 2)]),
    "registers": lambda: PolynomialAutomaton({"r": 2}, SQUARES, "r"),
}


@pytest.mark.parametrize("name", SERIES)
def test_finitely_presented_series_pickle_and_stay_decidable(name):
    f = SERIES[name]()
    terms = f.terms(3)  # Remembered derivatives must not get in the way.
    assert again(f).terms(3) == terms
    assert equal(again(f), f).status == "proved"


def test_a_long_chain_of_generators_pickles():
    size = 1200
    equations = {f"f{k}": f"f{(k + 1) % size}" for k in range(size)}
    f = Automaton(shuffle, {f"f{k}": k for k in range(size)}, {"x": equations})["f0"]
    assert again(f)[:3] == [0, 1, 2]


def test_verdicts_pickle_with_their_proofs():
    proved, refuted = is_zero(trig()["s^2 + c^2 - 1"]), commutative(squares(p)["r"])
    unknown = is_zero(trig()["s"], timeout=0)
    for verdict in (proved, refuted, unknown):
        restored = again(verdict)
        assert (repr(restored), restored.values, restored.ideal) == (
            repr(verdict),
            verdict.values,
            verdict.ideal,
        )
    assert again(proved).certificate() == proved.certificate()


def test_conditions_identities_and_reports_pickle():
    condition = again(when_commutative(squares(p)["r"]))
    assert sorted(point["p"] for point in condition.points) == [-1, 0, 1]
    assert repr(again(identities(list(trig()), 2))) == "s^2 + c^2 - 1 = 0"
    for rule in (shuffle, cauchy, Product("f' + 2*g'")):
        report = laws(rule)
        assert (again(report).failed, repr(again(report))) == (report.failed, repr(report))


def test_equations_and_their_solutions_pickle():
    factorials = Recurrences("n, m", "f(0, 0) = 1; f(n+1, m) = (n + 1)*f; f(n, m+1) = (m + 1)*f")
    binomial = DifferentialEquations("x, y", "f(0, 0) = 1; d_x f = f*(1 + y); d_y f = f*x")
    assert again(factorials)["f"][4, 3] == again(factorials["f"])[4, 3] == 144
    assert again(binomial)["f"][5, 2] == again(binomial["f"])[5, 2] == 20
    assert equal(again(power_series(sympy.tan(x + y))), sympy.tan(x + y))


def test_errors_pickle_with_their_place_and_witness():
    with pytest.raises(InputError) as slip:
        trig()["s + t"]
    assert str(again(slip.value)) == str(slip.value)
    with pytest.raises(Inconsistent) as clash:
        again(Recurrences("n, m", "f(0, 0) = 1; f(n+1, m) = f + 1; f(n, m+1) = 2f")["f"])[1, 1]
    assert sorted(again(clash.value).verdict.values) == [3, 4]


def examine(rule):
    """One point of a sweep."""
    report = laws(rule, "x")
    if not report:
        return report, None
    f, g = Automaton(rule, {"f": 1, "g": 1}, {"x": {"f": "f*g", "g": "f^2"}})
    return report, equal(f, g, timeout=20)


def endless(timeout):
    return is_zero(Series.unfold("x", 0, output=lambda n: 0, step=lambda n, _: n + 1), timeout=timeout)


EXECUTORS = {
    "threads": partial(ThreadPoolExecutor, 4),
    **{
        method: partial(ProcessPoolExecutor, 2, multiprocessing.get_context(method))
        for method in {"fork", "spawn"}.intersection(multiprocessing.get_all_start_methods())
    },
}


@pytest.mark.parametrize("name", sorted(EXECUTORS))
def test_a_sweep_runs_on_an_executor_with_its_time_limits(name):
    triples = list(product(range(2), range(3), (0, 2)))
    rules = [Product(f"{a}*f*g + {b}*(f'*g + f*g') + {c}*f'*g'") for a, b, c in triples]
    with EXECUTORS[name]() as executor:
        stopped = executor.submit(endless, 0.3)
        found = list(executor.map(examine, rules))
        assert "time limit of 0.3 s" in stopped.result().reason
    assert [bool(report) for report, _ in found] == [a * c == b * (b - 1) for a, b, c in triples]
    assert {verdict.status for report, verdict in found if report} == {"proved"}


def test_a_decision_does_not_wait_for_a_lock_that_another_thread_held_when_it_began():
    """In Python 3.11, functools.cached_property has one lock for all the objects of a class."""
    inside, finished = threading.Event(), threading.Event()
    slow = Generator("slow", 0, lambda: (inside.set(), finished.wait(10)))
    other = threading.Thread(target=lambda: slow.derivatives)
    f = trig()["s^2 + c^2 - 1"]
    other.start()
    try:
        assert inside.wait(10)
        assert is_zero(f, timeout=3).status == "proved"
    finally:
        finished.set()
        other.join()
