"""Certificates of version 2: rules across letters, assumptions and primes."""

import json

import pytest
from command_line import coalg, results
from test_certificates import ONE, SHUFFLE, changed, forged, stored, texts

from bisim.certificates import checker
from bisim.certificates.format import Rejected

TWINS = "f(0) = 2 | g(0) = 2 | d_a f = f*g | d_a g = f^2 | d_b f = g | d_b g = f | check f = g"
GAUSS = (
    "product rule f'*g + f*g' + f'*g' - d_b f * d_b g on a | "
    "product rule f'*g + f*g' + d_a f * g' + f' * d_a g on b"
)
FILES = {
    "stuffle": f"alphabet a, b | product stuffle | check laws | {TWINS}",
    "bracket": f"alphabet a, b | parameters q | product quasishuffle | [a, a] = q*a + b | {TWINS}",
    "not nilpotent": f"alphabet a, b | {GAUSS} | check laws | {TWINS}",
    "no unit": f"alphabet a, b | product rule 0 on a | product rule d_a f * d_a g + 0*f'*g on b | {TWINS}",
    "rotate": "alphabet a, b | product stuffle | f(0) = 1 | d_a f = f^2 | d_b f = f | "
    "g(0) = 1 | d_a g = g^2 | d_b g = g | check commutative f - g | check r_a f = r_a g",
    "i": "parameters i | assume i^2 = -1 | product shuffle | e(0) = 1 | e' = i*e^2 | check e'' = -2*e^3",
    "radical": "parameters p | assume p^2 = 0 | product shuffle | f(0) = 1 | f' = p*f^2 | check f = 1",
    "family": "parameters p, q, r | assume p*r = q*(q - 1) | "
    "product rule p*f*g + q*(f'*g + f*g') + r*f'*g' | "
    "u(0) = 1 | u' = u | v(0) = 1 | v' = (p + 2*q + r)*v | check laws | check u*u = v",
    "unit by an assumption": "parameters p, q | assume p*q = 1 | product rule p*f'*g' | "
    "f(0) = 1 | f' = q*f | check f = 1",
    "bitstreams": "modulo 2 | product cauchy | c(0) = 1 | c' = c^2 | check (c^2)' = \"x\"*c^4",
    "Frobenius": "modulo 3 | product shuffle | t(0) = 2 | t' = 1 + t^2/2 | check t^3 = 2",
    "orbit": "modulo 5 | product hadamard | f(0) = 2 | f' = f^2 | check f'' = f'''",
    "large prime": f"modulo {2**89 - 1} | product shuffle | f(0) = {2**89} | f' = 0 | check f^2 = 1",
    "both": "modulo 2 | parameters w | assume w^2 + w = 1 | f(0) = 1 | f' = w*f | check f''' = f",
}


@pytest.mark.parametrize("name", FILES)
def test_each_proof_has_a_certificate_that_prints_its_own_problem(name, tmp_path):
    for result in results(FILES[name], "--certificates", tmp_path):
        with open(result["certificate"], encoding="utf-8") as file:
            assert json.load(file)["version"] == 2
        outcome = coalg("verify", result["certificate"])
        assert (outcome.status, outcome.err) == (0, "")
        assert [again["status"] for again in results(outcome.out)] == ["proved"]


@pytest.mark.parametrize(
    ("name", "part"),
    [
        *(("across_letters", part) for part in ("rules", "across", "unit", "derivatives", "cofactors")),
        *(("assumption", part) for part in ("assumptions", "unit", "claim", "ideal")),
        *(("modulo", part) for part in ("outputs", "claim", "ideal", "cofactors")),
    ],
)
def test_a_change_to_any_polynomial_is_rejected(name, part):
    certificate = stored(name)
    paths = [path for path in texts(certificate[part], (part,)) if path[-1] != "kind"]
    assert paths
    for path in paths:
        with pytest.raises(Rejected):
            checker.check(changed(certificate, path, lambda text: text + " + 1"))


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


def law(across, rule=SHUFFLE, **fields):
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
        ("unknown letter", law({"a": {"c": {"a": "1"}}})),
        ("unknown letter", law({"": {"a": {"a": "1"}}})),
        ("not lawful", law({"b": {"a": {"b": "1"}}})),
        ("not lawful", law({"b": {"a": {"a": "1"}}, "a": {"b": {"b": "1"}}})),
        ("not lawful", law({"b": {"a": {"a": "1"}}, "a": {"b": {"b": "q"}}}, assumptions=["q^2 - q"])),
    ],
)
def test_a_false_claim_is_rejected(fault, certificate):
    with pytest.raises(Rejected, match=fault):
        checker.check(certificate)


@pytest.mark.parametrize(
    "certificate",
    [
        constant("3", characteristic=3),
        constant("p", assumptions=["p^3"]),
        constant("p + 1", assumptions=["p^2 + 1"], characteristic=2),
        law({"b": {"a": {"a": "1"}}, "a": {"b": {"b": "q"}}}, assumptions=["q^2"]),
    ],
)
def test_a_true_claim_made_in_the_same_way_is_accepted(certificate):
    assert coalg("verify", "-", stdin=json.dumps(certificate).encode()).status == 0
