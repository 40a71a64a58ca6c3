"""Every proved claim has a certificate that verifies, and nothing else verifies."""

import json
from pathlib import Path

import pytest
import sympy
from command_line import SQUARES, TRIG, coalg, results, run
from places import ROOT, STORED

from bisim import (
    DifferentialEquations,
    Recurrences,
    commutative,
    equal,
    is_zero,
    power_series,
    solvable,
    verify,
)
from bisim.certificates.nodes import data_classes, fields_of
from bisim.language.verification import checked
from coalg import InputError, RationalSeries, Series, concatenate
from products import Automaton, PolynomialAutomaton, X, hadamard, inverse, shuffle, sqrt, star

CERTIFICATES = sorted((STORED / "certificates").glob("*.json"))


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: path.stem)
def test_stored_certificates_verify_and_print_a_problem_file(path):
    outcome = coalg("verify", path)
    assert (outcome.status, outcome.err) == (0, "")
    assert "The certificate is valid" in outcome.out
    assert ("proved again" in outcome.out) == (path.stem == "v3_oracle")
    assert [result["status"] for result in results(outcome.out)] == ["proved"]


@pytest.mark.parametrize("path", sorted(STORED.glob("*.coalg")), ids=lambda path: path.stem)
def test_stored_problems_keep_their_results(path):
    outcome = coalg("run", path, "--json")
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))["results"]
    assert outcome.status == 0
    assert [
        {key: got[key] for key in want} for got, want in zip(outcome.results, expected, strict=True)
    ] == expected


def test_the_manual_has_the_fields_of_each_kind_of_node():
    """Their order is the format. A new field goes last, and has a default."""
    manual = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    for name, kind in data_classes().items():
        assert f"| `{name}` | {', '.join(field.name for field, _ in fields_of(kind))} |" in manual


def test_each_kind_of_node_is_in_a_stored_certificate():
    stored = (json.loads(path.read_text(encoding="utf-8")) for path in CERTIFICATES)
    assert {node[0] for certificate in stored for node in certificate.get("nodes", ())} >= set(data_classes())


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
    printed = verify(path)
    assert [again["status"] for again in results(printed)] == ["proved"]
    assert verdict.trusts or "proved again" not in printed


def test_register_automata_are_stated_as_reversals():
    printed = verify(equal(registers("r^3"), registers("r")).certificate())
    assert printed.endswith("check reverse(r^3) = reverse(r1)")


def test_a_certificate_is_the_same_each_time():
    assert tangent().certificate() == tangent().certificate()


def test_a_printed_claim_does_not_read_as_other_syntax():
    printed = verify(awkward_names().certificate()).splitlines()
    assert printed[0] == "alphabet a1, a2"
    assert printed[-1] == "check not1 + f = 2*f"


GAUSS = (
    "product rule f'*g + f*g' + f'*g' - d_b f * d_b g on a | "
    "product rule f'*g + f*g' + d_a f * g' + f' * d_a g on b"
)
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
    **{path.stem: path.read_text(encoding="utf-8") for path in sorted(STORED.glob("[cmsf]*.coalg"))},
}


@pytest.mark.parametrize("name", FILES)
def test_the_command_saves_one_certificate_for_each_proved_check(name, tmp_path):
    folder = tmp_path / "new" / "folder"
    proved = [r for r in results(FILES[name], "--certificates", folder) if r.get("status") == "proved"]
    assert proved
    assert {Path(result["certificate"]) for result in proved} == set(folder.iterdir())
    for result in proved:
        printed = checked(json.loads(Path(result["certificate"]).read_text(encoding="utf-8")))
        assert [again["status"] for again in results(printed)] == ["proved"]
        assert ("proved again" in printed) == bool(result["trusts"])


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
