"""Every proved claim has a certificate that verifies, and nothing else verifies."""

import copy
import json
from pathlib import Path

import pytest
import sympy
from command_line import SQUARES, TRIG, coalg, results, run
from places import STORED

from bisim import (
    DifferentialEquations,
    InvalidCertificate,
    Recurrences,
    commutative,
    equal,
    is_zero,
    power_series,
    solvable,
    verify,
)
from bisim.certificates import checker
from bisim.certificates.format import Rejected
from bisim.claims import settling
from bisim.proving import strategies
from coalg import InputError, RationalSeries, Series, concatenate
from coalg.ideals.division import Ideal
from coalg.ideals.groebner import CompletedIdeal
from coalg.runtime.work import first
from products import Automaton, PolynomialAutomaton, X, hadamard, inverse, shuffle, sqrt, star

CERTIFICATES = sorted((STORED / "certificates").glob("*.json"))
HADAMARD, SHUFFLE, CAUCHY = "f'*g'", "f'*g + f*g'", "f'*g + f(0)*g'"


def stored(name):
    return json.loads((STORED / "certificates" / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: path.stem)
def test_stored_certificates_verify_and_print_a_problem_file(path):
    outcome = coalg("verify", path)
    assert (outcome.status, outcome.err) == (0, "")
    assert "The certificate is valid" in outcome.out
    assert [result["status"] for result in results(outcome.out)] == ["proved"]


@pytest.mark.parametrize("path", sorted(STORED.glob("*.coalg")), ids=lambda path: path.stem)
def test_stored_problems_keep_their_results(path):
    outcome = coalg("run", path, "--json")
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))["results"]
    assert outcome.status == 0
    assert [
        {key: got[key] for key in want} for got, want in zip(outcome.results, expected, strict=True)
    ] == expected


def trig():
    return Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})


def triple_angle():
    equations = {"s": "c", "c": "-s", "S": "3*C", "C": "-3*S"}
    automaton = Automaton(shuffle, {"s": 0, "c": 1, "S": 0, "C": 1}, {"x": equations})
    return equal(automaton["C"], automaton["4*c^3 - 3*c"])


def tangent():
    automaton = Automaton(shuffle, {"t": 0, "s": 0, "c": 1}, {"x": {"t": "1 + t^2", "s": "c", "c": "-s"}})
    return equal(automaton["t*c^3"], automaton["s - s^3"])


def parity():
    lazy = Series.unfold("ab", 0, output=lambda n: n, step=lambda n, letter: (n + (letter == "a")) % 2)
    return equal(lazy, RationalSeries([1, 0], {"a": [[0, 1], [1, 0]], "b": [[1, 0], [0, 1]]}, [0, 1]))


def sliding():
    a, b = Series.word("ab", "a"), Series.word("ab", "b")
    return equal(concatenate(a, star(concatenate(b, a))), concatenate(star(concatenate(a, b)), a))


def permuted_cycle(size=30):
    def cycle(step):
        return [[int(j == (i + step) % size) for j in range(size)] for i in range(size)]

    return commutative(RationalSeries([1] + [0] * (size - 1), {"a": cycle(1), "b": cycle(7)}, range(size)))


def registers(output):
    return PolynomialAutomaton({"r": -1}, {"a": {"r": "r^2"}, "b": {"r": "1 - r^2"}}, output)


def awkward_names():
    square, product = sympy.symbols("f² not")
    rows = {letter: {square: square**2, product: product**2} for letter in ("#", "a,b")}
    f, g = Automaton(hadamard, {product: 2, square: 2}, rows)
    return equal(f + g, 2 * g)


x, y = sympy.symbols("x y")
FIBONACCI = "F(0) = 0; F(1) = 1; F(n+2) = F(n+1) + F(n); s(0) = 1; s(n+1) = -s"

PROVED = {
    "zero": lambda: is_zero(trig()["s^2 + c^2 - 1"]),
    "same polynomial": lambda: equal((f := trig()["s"]), f),
    "clashing names": lambda: equal(trig()["s"], trig()["s"]),
    "awkward names": awkward_names,
    "long numbers": lambda: is_zero(trig()["3^20000/7*(s^2 + c^2 - 1)"]),
    "powers of linear generators": triple_angle,
    "nonlinear": tangent,
    "rational": sliding,
    "large rational": permuted_cycle,
    "finite lazy": parity,
    "Cauchy": lambda: equal(sqrt(1 - 4 * X) ** 2 * inverse(1 - 4 * X), 1),
    "commutative stream": lambda: commutative(trig()["s"]),
    "commutative words": lambda: commutative(Series.word("ab", "ab") + Series.word("ab", "ba")),
    "polynomial automata": lambda: equal(registers("r^3"), registers("r")),
    "commutative polynomial automaton": lambda: commutative(registers("r")),
    "Cassini": lambda: is_zero(Recurrences("n", FIBONACCI)["F(n+1)^2 - F*F(n+2) - s"]),
    "consistent": lambda: solvable(Recurrences("n, m", "f(0, 0) = 2; f(n+1, m) = f^2; f(n, m+1) = f^3")),
    "solvable": lambda: solvable(DifferentialEquations("x, y", "f(0, 0) = 1; d_x f = f*y; d_y f = f*x")),
    "power series": lambda: equal(power_series(sympy.exp(x + y)), power_series(sympy.exp(x)) * sympy.exp(y)),
}


@pytest.mark.parametrize("name", PROVED)
def test_a_proved_verdict_saves_and_verifies(name, tmp_path):
    verdict, path = PROVED[name](), tmp_path / "proof.json"
    assert verdict.status == "proved"
    verdict.save(path)
    saved = json.loads(path.read_text(encoding="utf-8"))
    assert saved["claim"]["kind"] == verdict.kind
    assert verify(path).splitlines()[-1].startswith("check ")


def test_a_certificate_is_the_same_each_time():
    assert tangent().certificate() == tangent().certificate()


def test_a_printed_claim_does_not_read_as_other_syntax():
    printed = verify(awkward_names().certificate()).splitlines()
    assert printed[0] == 'alphabet "#", "a,b"'
    assert printed[-1] == "check (not + s1) = 2*s1"


@pytest.mark.parametrize("strategy", ["division", "completion", "lemmas"])
@pytest.mark.parametrize("prove", [triple_angle, tangent])
def test_the_proof_of_each_strategy_verifies(strategy, prove, monkeypatch):
    def alone(goals, lengths, domain):
        system, polys, zeros = strategies.system_of(goals, domain)
        if strategy == "lemmas":
            return strategies.with_lemmas(system, polys)
        return strategies._loop(system, polys, Ideal() if strategy == "division" else CompletedIdeal(), zeros)

    monkeypatch.setattr(settling, "decide", alone)
    checker.check(prove().certificate())


@pytest.mark.parametrize("strategy", [0, 1], ids=["sparse", "dense"])
@pytest.mark.parametrize("prove", [sliding, parity])
def test_the_proof_of_each_linear_strategy_verifies(strategy, prove, monkeypatch):
    monkeypatch.setattr(strategies, "first", lambda *tasks: first(tasks[strategy]))
    checker.check(prove().certificate())


TWINS = "f(0) = 2 | g(0) = 2 | d_a f = f*g | d_a g = f^2 | d_b f = g | d_b g = f | check f = g"
FILES = {
    **{
        product: f"alphabet a, b | parameters q | product {product} | check laws | {TWINS}"
        for product in (
            "infiltration",
            "rule f'*g + f*g' + q*f'*g'",
            "rule q*f*g + f'*g + f*g'",
            "rule q*f*g",
            "rule f*g + 2f'*g + 2f*g' + 2f'*g'",
            "rule (q - 1)*f*g + q*(f'*g + f*g') + q*f'*g'",
            "rule 0 on a | product hadamard on b",
        )
    },
    "parameters in outputs": TRIG.replace("c(0) = 1", "c(0) = p") + "parameters p | check s^2 + c^2 = p^2",
    "parameters named as factors": "parameters f, g | product shuffle | u(0) = f | u' = g*u | check u' = g*u",
    "right derivatives": SQUARES.replace("= 2", "= -1") + "check r_a f = d_a f | check commutative r_b f",
    "linear under a lawless rule": "product rule f'*g | f(0) = 1 | f' = 2f | check f = star(2*\"x\")",
    "no generators": "product shuffle | check 1 = 1 | check solvable | check 0 = 0",
    **{path.stem: path.read_text(encoding="utf-8") for path in STORED.glob("[cmsf]*.coalg")},
}


@pytest.mark.parametrize("name", FILES)
def test_the_command_saves_one_certificate_for_each_proved_check(name, tmp_path):
    folder = tmp_path / "new" / "folder"
    proved = [r for r in results(FILES[name], "--certificates", folder) if r.get("status") == "proved"]
    assert proved
    assert {Path(result["certificate"]) for result in proved} == set(folder.iterdir())
    for result in proved:
        checker.check(json.loads(Path(result["certificate"]).read_text(encoding="utf-8")))


def test_a_certificate_that_cannot_be_saved_is_reported(tmp_path):
    (tmp_path / "stdin-line6.json").mkdir()
    outcome = run(TRIG + "check s = s", "--certificates", tmp_path)
    assert outcome.status == 3
    assert "no certificate was saved" in outcome.err
    (tmp_path / "file").touch()
    assert run(TRIG + "check s = s", "--certificates", tmp_path / "file").status == 2


def test_only_a_proved_verdict_has_a_certificate(tmp_path):
    with pytest.raises(InputError, match="refuted"):
        is_zero(trig()["s"]).save(tmp_path / "proof.json")
    assert not list(tmp_path.iterdir())


def texts(value, path=()):
    if isinstance(value, str):
        yield path
    elif isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from texts(value[key], (*path, key))


def changed(certificate, path, change):
    result = place = copy.deepcopy(certificate)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = change(place[path[-1]])
    return result


@pytest.mark.parametrize(
    "name", ["equal", "equal_mixed", "commutative_by_generators", "commutative_by_swap_and_rotate"]
)
@pytest.mark.parametrize("part", ["rules", "outputs", "derivatives", "claim", "ideal", "cofactors"])
def test_a_change_to_any_polynomial_is_rejected(name, part):
    certificate = stored(name)
    paths = [path for path in texts(certificate[part], (part,)) if path[-1] not in ("kind", "method")]
    assert paths
    for path in paths:
        if path[-1] == "series":  # The checker is right to accept a commutative series plus a constant.
            wrong = changed(certificate, path, lambda text: text + " + g")
        else:
            wrong = changed(certificate, path, lambda text: text + " + 3")
        with pytest.raises(Rejected):
            checker.check(wrong)


def test_another_lawful_rule_is_rejected_by_the_command():
    wrong = stored("equal") | {"rules": {"x": HADAMARD}}
    outcome = coalg("verify", "-", stdin=json.dumps(wrong).encode())
    assert outcome.status == 1
    assert outcome.out.startswith("The certificate is wrong: the cofactors do not give the derivative")


def forged(claimed, rules, outputs, derivatives, obligations, ideal=(), closure=(), **others):
    if isinstance(claimed, str):
        left, right = claimed.split(" = ")
        claimed, obligations = {"kind": "equal", "left": left, "right": right}, {"claim": obligations}
    return {
        "format": "coalg certificate",
        "version": 1,
        "parameters": [],
        "rules": rules,
        "outputs": outputs,
        "derivatives": derivatives,
        "claim": claimed,
        "right_derivatives": {},
        "ideal": list(ideal),
        "cofactors": {"obligations": obligations, "derivatives": list(closure)},
        **others,
    }


def law(rule, letters="x"):
    rules = dict.fromkeys(letters, rule)
    return forged({"kind": "laws"}, rules, {}, {a: {} for a in letters}, {}, parameters=["q"])


ONE = {"1": "1"}
TWO_LETTERS = {"a": SHUFFLE, "b": SHUFFLE}
ROTATING = {"kind": "commutative", "series": "f", "method": "swap and rotate"}
EXPONENTIAL = ({"x": SHUFFLE}, {"f": "1"}, {"x": {"f": "f"}})
LETTER_B = (TWO_LETTERS, {"f": "0"}, {"a": {"f": "0"}, "b": {"f": "1"}})
# For the word aab, swap holds on the series itself, and fails only on its derivative by a.
AAB = (
    TWO_LETTERS,
    {"f": "0", "g": "0", "h": "0"},
    {"a": {"f": "g", "g": "h", "h": "0"}, "b": {"f": "0", "g": "0", "h": "1"}},
)
ABA_PLUS_BAA = (
    TWO_LETTERS,
    {"f": "0", "g": "0", "h": "0", "k": "0"},
    {"a": {"f": "g", "g": "0", "h": "k", "k": "1"}, "b": {"f": "h", "g": "k", "h": "0", "k": "0"}},
)
ALL_HOLD = {"swap a b": {}, "rotate a": {}, "rotate b": {}}

# Each claim is false, and its certificate is built to fail the one check that is named.
FORGERIES = [
    ("output 0", forged("f = 0", *EXPONENTIAL, ONE, ["f"], [{"x": ONE}])),
    ("output 0", forged("f = 0", *EXPONENTIAL, {"1": "f"}, ["1"], [{"x": {}}])),
    ("output 0", forged("p*f = 0", *EXPONENTIAL, {"1": "f"}, ["p"], [{"x": {}}], parameters=["p"])),
    ("obligation", forged("f = 0", *EXPONENTIAL, {})),
    ("no generator of the ideal", forged("f = 0", *EXPONENTIAL, {"0": "f"})),
    ("derivative of generator 1 by b", forged("f = 0", *LETTER_B, ONE, ["f"], [{"a": {}, "b": {}}])),
    ("each letter", forged("f = 0", *LETTER_B, ONE, ["f"], [{"a": {}}])),
    ("each generator", forged("f = 0", *LETTER_B, ONE, ["f"], [])),
    ("different letters", forged("f = 0", {"a": SHUFFLE}, *LETTER_B[1:], ONE, ["f"], [{"a": {}}])),
    ("no letters", forged("f = 0", {}, {"f": "0"}, {}, ONE, ["f"], [{}])),
    ("different generators", forged("f = 0", {"x": SHUFFLE}, {"f": "0"}, {"x": {}}, ONE, ["f"], [{"x": {}}])),
    ("distinct", forged("f = 0", *LETTER_B, ONE, ["f"], [{"a": {}, "b": {}}], parameters=["f"])),
    (
        "may not occur",
        forged(
            "f = g",
            {"x": SHUFFLE},
            {"f": "g", "g": "g"},
            {"x": {"f": "0", "g": "0"}},
            ONE,
            ["f - g"],
            [{"x": {}}],
        ),
    ),
    ("no unit", forged("f = 1", {"x": "0"}, {"f": "1"}, {"x": {"f": "0"}}, ONE, ["f - 1"], [{"x": {}}])),
    (
        "no unit",
        forged(
            "f = 1",
            {"x": "q*f'*g'"},
            {"f": "1"},
            {"x": {"f": "0"}},
            ONE,
            ["f - 1"],
            [{"x": {}}],
            parameters=["q"],
        ),
    ),
    (
        "plain",
        forged(
            "f² = f",
            {"x": SHUFFLE},
            {"f": "2", "f²": "2"},
            {"x": {"f": "0", "f²": "0"}},
            ONE,
            ["f² - f"],
            [{"x": {}}],
        ),
    ),
    ("not lawful", law(CAUCHY, "ab")),
    *(
        ("not lawful", law(rule))
        for rule in ("2*f'*g + 2*f*g'", "f'*g", "f(0)*f'*g'", "f^2*g^2", "f'*g' + f")
    ),
    *(("not lawful", law(rule)) for rule in ("q*f'*g + q*f*g'", "f*g + f'*g'", "1", "f'*g + q*f(0)*g'")),
    (
        "other obligations",
        forged(
            ROTATING,
            *AAB,
            {"swap a b": {}},
            right_derivatives={a: {n: f"R{a}{n}" for n in "fgh"} for a in "ab"},
        ),
    ),
    ("other obligations", forged({"kind": "solvable"}, *AAB, {"swap a b in f": {}})),
    ("swap a b in g", forged({"kind": "solvable"}, *AAB, {f"swap a b in {n}": {} for n in "fgh"})),
    ("other obligations", forged(ROTATING | {"method": "generators"}, *AAB, {})),
    ("has no name", forged(ROTATING, *AAB, ALL_HOLD)),
    (
        "distinct",
        forged(ROTATING, *ABA_PLUS_BAA, ALL_HOLD, right_derivatives={"a": {"f": "g"}, "b": {"f": "h"}}),
    ),
    (
        "has no name",
        forged(
            ROTATING,
            *ABA_PLUS_BAA,
            ALL_HOLD | {"rotate a": ONE, "rotate b": {"2": "1"}},
            ["g - A", "h - B"],
            [{"a": {}, "b": {}}] * 2,
            right_derivatives={"a": {"f": "A"}, "b": {"f": "B"}},
        ),
    ),
    ("method", forged(ROTATING | {"method": "inspection"}, *AAB, {})),
    ("no known kind", forged({"kind": "zero"}, *AAB, {})),
]


@pytest.mark.parametrize(("fault", "certificate"), FORGERIES)
def test_a_false_claim_is_rejected(fault, certificate):
    with pytest.raises(Rejected, match=fault):
        checker.check(certificate)


def test_a_true_claim_made_in_the_same_way_is_accepted():
    zero = (TWO_LETTERS, {"f": "0"}, {"a": {"f": "0"}, "b": {"f": "f"}})
    assert verify(forged("f = 0", *zero, ONE, ["f"], [{"a": {}, "b": ONE}])).endswith("check f = 0")
    assert verify(law(CAUCHY)).endswith("check laws")
    with pytest.raises(InvalidCertificate, match="not lawful"):
        verify(law(CAUCHY, "ab"))


@pytest.mark.parametrize(
    "text", ["", "1/s", "s^-1", "1/0", "(s)", "s c", "1.0", "s\n+ c", "٣", "exit()", "s^" + "9" * 30]
)
def test_only_expanded_polynomials_are_read(text):
    with pytest.raises(InputError, match="neither a number nor a power"):
        verify(stored("equal") | {"ideal": [text]})


VALID = json.dumps(stored("equal"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "1:1: not JSON"),
        ("{\n  nonsense", "2:3: not JSON"),
        ("[]", "not a certificate"),
        ("[" * 100_000, "nest too deeply"),
        (VALID.replace('"version": 1', '"version": 3'), "reads versions 1 and 2, not 3"),
        (VALID.replace('"version": 1', '"version": 2'), "lacks the field"),
        (VALID.replace('"version": 1', '"version": 1, "characteristic": 2'), "unknown field"),
        (VALID.replace('"version": 1', '"version": true'), "must be a number"),
        (VALID.replace('"ideal"', '"idea"'), "field 'idea'"),
        (VALID.replace('"right": "1"', '"right": 1'), "must be text"),
        (VALID.replace('"right": "1"', '"right": "2", "right": "1"'), "twice"),
        (VALID.replace('"right": "1"', '"right": "1", "series": "s"'), "unknown field"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_certificate_is_refused(text, cause):
    outcome = coalg("verify", "-", stdin=text.encode())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_a_certificate_saved_by_another_editor_verifies():
    text = json.dumps(stored("equal"), indent="\t", sort_keys=True).replace("\n", "\r\n")
    assert coalg("verify", "-", stdin=text.encode("utf-16")).status == 0


def test_a_ruinous_certificate_is_unknown():
    ruinous = forged(
        "f = f", {"x": HADAMARD}, {"f": "3"}, {"x": {"f": "f"}}, {}, ["f^99999999999"], [{"x": {}}]
    )
    outcome = coalg("verify", "-", "--timeout", "0.5", stdin=json.dumps(ruinous).encode())
    assert outcome.status == 3
    assert outcome.out.startswith("unknown: ")
