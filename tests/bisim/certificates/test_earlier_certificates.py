"""Certificates of versions 1 and 2 still verify, and forgeries of them do not."""

import copy
import json

import pytest
from command_line import coalg, run
from places import STORED

from bisim import InvalidCertificate, verify
from bisim.language.verification import checked
from coalg import InputError

HADAMARD, SHUFFLE, CAUCHY = "f'*g'", "f'*g + f*g'", "f'*g + f(0)*g'"


def stored(name):
    return json.loads((STORED / "certificates" / f"{name}.json").read_text(encoding="utf-8"))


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
        with pytest.raises(InvalidCertificate):
            checked(wrong)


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
    ("a goal", forged("f = 0", *EXPONENTIAL, {})),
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
    ("a goal", forged({"kind": "solvable"}, *AAB, {f"swap a b in {n}": {} for n in "fgh"})),
    ("other obligations", forged(ROTATING | {"method": "generators"}, *AAB, {})),
    ("a goal", forged(ROTATING, *AAB, ALL_HOLD)),
    (
        "distinct",
        forged(ROTATING, *ABA_PLUS_BAA, ALL_HOLD, right_derivatives={"a": {"f": "g"}, "b": {"f": "h"}}),
    ),
    (
        "derivative of generator 1",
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
    with pytest.raises(InvalidCertificate, match=fault):
        checked(certificate)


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
        (VALID.replace('"version": 1', '"version": 4'), "reads the versions 1 to 3"),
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


def test_a_printed_claim_means_the_same_with_a_parameter_called_g():
    certificate = stored("across_letters") | {"parameters": ["g"], "across": {"b": {"a": {"a": "g"}}}}
    certificate |= {
        "outputs": {"f": "2", "h": "4"},
        "derivatives": {"a": {"f": "f", "h": "2*h"}, "b": {"f": "f", "h": "2*h + g*h"}},
        "claim": {"kind": "equal", "left": "f^2", "right": "h"},
        "ideal": ["f^2 - h"],
    }
    certificate["cofactors"]["derivatives"][0]["b"] = {"1": "2 + g"}
    assert run(verify(certificate)).status == 0


def test_a_printed_claim_does_not_read_as_other_syntax():
    letters = ("#", "a,b")
    rows = (dict.fromkeys(letters, HADAMARD), {"not": "2"}, {a: {"not": "not^2"} for a in letters})
    printed = verify(forged("not + not = 2*not", *rows, {})).splitlines()
    assert (printed[0], printed[-1]) == ('alphabet "#", "a,b"', "check (not + not) = 2*not")


def test_a_ruinous_certificate_is_unknown():
    ruinous = forged(
        "f = f", {"x": HADAMARD}, {"f": "3"}, {"x": {"f": "f"}}, {}, ["f^99999999999"], [{"x": {}}]
    )
    outcome = coalg("verify", "-", "--timeout", "0.5", stdin=json.dumps(ruinous).encode())
    assert outcome.status == 3
    assert outcome.out.startswith("unknown: ")


@pytest.mark.parametrize(
    ("name", "part"),
    [
        *(("across_letters", part) for part in ("rules", "across", "unit", "derivatives", "cofactors")),
        *(("assumption", part) for part in ("assumptions", "unit", "claim", "ideal")),
        *(("modulo", part) for part in ("outputs", "claim", "ideal", "cofactors")),
    ],
)
def test_a_change_to_version_2_is_rejected(name, part):
    certificate = stored(name)
    paths = [path for path in texts(certificate[part], (part,)) if path[-1] != "kind"]
    assert paths
    for path in paths:
        with pytest.raises(InvalidCertificate):
            checked(changed(certificate, path, lambda text: text + " + 1"))


def second(certificate, **fields):
    return (
        certificate
        | {"version": 2, "characteristic": 0, "assumptions": [], "across": {}, "unit": {}}
        | fields
    )


def constant(output, **fields):
    """The claim that this output, followed by zeros, is 0."""
    rows = ({"x": SHUFFLE}, {"f": output}, {"x": {"f": "0"}})
    return second(forged("f = 0", *rows, ONE, ["f"], [{"x": {}}], parameters=["p", "q"]), **fields)


def law_across(across, rule=SHUFFLE, **fields):
    rules, rows = dict.fromkeys("ab", rule), {"a": {}, "b": {}}
    return second(forged({"kind": "laws"}, rules, {}, rows, {}, parameters=["q"]), across=across, **fields)


@pytest.mark.parametrize(
    ("fault", "certificate"),
    [
        ("output 0", constant("3", characteristic=2)),
        ("output 0", constant("p^2 + p", characteristic=2)),
        ("output 0", constant("p", assumptions=["p*q"])),
        ("output 0", constant("p - 1", assumptions=["p^2 - 1"])),
        ("nor a prime", constant("6", characteristic=6)),
        ("nor a prime", constant("1", characteristic=1)),
        ("nor a prime", constant("2", characteristic=-2)),
        ("divides by the characteristic", constant("4/2", characteristic=2)),
        ("no values", constant("1", assumptions=["p", "p - 1"])),
        ("no values", constant("1", assumptions=["2*p - 1"], characteristic=2)),
        ("may not occur", constant("1", assumptions=["f"])),
        ("not the unit", constant("0", unit={"x": "1"})),
        ("unknown letter", law_across({"a": {"c": {"a": "1"}}})),
        ("unknown letter", law_across({"": {"a": {"a": "1"}}})),
        ("not lawful", law_across({"b": {"a": {"b": "1"}}})),
        ("not lawful", law_across({"b": {"a": {"a": "1"}}, "a": {"b": {"b": "1"}}})),
        ("not lawful", law_across({"b": {"a": {"a": "1"}}, "a": {"b": {"b": "q"}}}, assumptions=["q^2 - q"])),
    ],
)
def test_a_false_claim_in_a_domain_is_rejected(fault, certificate):
    with pytest.raises(InvalidCertificate, match=fault):
        checked(certificate)


@pytest.mark.parametrize(
    "certificate",
    [
        constant("3", characteristic=3),
        constant("p", assumptions=["p^3"]),
        constant("p + 1", assumptions=["p^2 + 1"], characteristic=2),
        law_across({"b": {"a": {"a": "1"}}, "a": {"b": {"b": "q"}}}, assumptions=["q^2"]),
    ],
)
def test_a_true_claim_in_a_domain_made_in_the_same_way_is_accepted(certificate):
    assert coalg("verify", "-", stdin=json.dumps(certificate).encode()).status == 0
