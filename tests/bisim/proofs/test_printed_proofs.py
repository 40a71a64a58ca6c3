"""The sentences of a printed proof are true, and its names are defined."""

import re

import pytest
from command_line import SQUARES, TRIG, lines, results

from bisim import Proof, commutative, equal, solvable
from bisim.kernel import ORACLES
from bisim.language.answers import answers
from bisim.language.problem import Problem
from bisim.proofs.oracles import TRUSTED_FOR
from bisim.proofs.page import Page
from bisim.proofs.printed_proof import _told
from coalg import Series, even, odd, stream, zip_streams
from coalg.display import LATEX, TEXT, Watched
from products import Automaton, shuffle

CATALAN = 'product cauchy | C(0) = 1 | C\' = C^2 | let X = "x" | '
WEAVE = "weave(f, g)(0) = f(0) | weave(f, g)' = weave(g, f') | "


def proof_of(problem):
    """Of its last check."""
    *_, answer = answers(Problem(lines(problem)), 20)
    return Proof(answer.theorem)


@pytest.mark.parametrize(
    ("heading", "claim"),
    [
        (TRIG, "(s^2 + c^2)^2*s = s"),
        (CATALAN, "(1 - 2*X*C)^2 = 1 - 4*X"),
        (SQUARES.replace("= 2", "= -1"), "commutative f"),
        ("sequences n | F(0) = 0 | F(1) = 1 | F(n+2) = F(n+1) + F(n) | ", "F(n+1)^2 - F*F(n+2) = (-1)^n"),
        ("parameters i | assume i^2 = -1 | e(0) = 1 | e' = i*e | " + TRIG, "e = c + i*s"),
    ],
)
def test_the_equations_of_an_ideal_are_true_as_they_are_printed(heading, claim):
    text = [line.strip() for line in proof_of(f"{heading}check {claim}").lines()]
    lets = [f"let {line}" for line in text if re.match(r"G\d+ = ", line)]
    rows = [line for line in text if re.match(r"(left - right|G\d+'|d_\w .*) = ", line)]
    assert lets and len(rows) > 1
    left, _, right = claim.partition(" = ")
    # The generators are 0, so the equations are tried where they are not: with other first terms.
    perturbed = re.sub(r"\(0\) = (-?\d)", r"(0) = \1 + 2", heading) if "cauchy" not in heading else heading
    checks = [f"check {row}".replace("left - right", f"{left} - ({right})") for row in rows]
    assert all(found["status"] == "proved" for found in results(perturbed + " | ".join([*lets, *checks])))


def test_the_equations_of_a_coinduction_are_true_as_they_are_printed():
    heading = "product cauchy | " + WEAVE
    text = repr(proof_of(heading + "check for all f, g: weave(0, f*g) = weave(0, f)*weave(g, 0)"))
    members, steps = re.findall(r"R\d+: (.*)", text), re.findall(r"R\d+': (.*), by ", text)
    assert len(members) == len(steps) > 1
    laws = [*members, *(f"for all f, g: {step}" for step in steps)]
    assert all(
        found["status"] == "proved" for found in results(heading + " | ".join(f"check {x}" for x in laws))
    )


def test_lets_are_kept_and_defined():
    text = repr(proof_of(CATALAN + "check C = 1 + X*C^2"))
    assert re.search(r"G1 = .*\bX\b", text)
    assert text.count('"x"') == text.count('let X = "x"') == 1


def test_the_labels_avoid_the_users_names():
    text = repr(
        proof_of(
            TRIG.replace("c'", "G1'").replace("c(", "G1(").replace("= c", "= G1") + "check s^2 + G1^2 = 1"
        )
    )
    assert "J1 = " in text and "G1 = " not in text


def test_series_from_python_are_defined_under_distinct_names():
    first, second = (Automaton(shuffle, {"t": 0}, {"x": {"t": "1 + t^2"}})["t"] for _ in "12")
    text = repr(equal(first, second).proof)
    assert "t(0) = 0, t' = t^2 + 1" in text
    assert "t1(0) = 0, t1' = t1^2 + 1" in text


def test_an_earlier_check_is_cited_without_its_proof():
    lemma = "check for all f, g: zip(0, f*g) = zip(0, f)*zip(g, 0) | "
    text = repr(proof_of(f"product cauchy | {lemma}check for all f with f(0) = 1: zip(1/f, 0) = 1/zip(f, 0)"))
    assert "Earlier checks have proved:\n  L1: for all f, g: zip(0, f*g) = zip(0, f)*zip(g, 0)" in text
    assert text.count("by coinduction") == 1
    assert set(re.findall(r"\b[LR]\d+\b", text)) == set(re.findall(r"\b([LR]\d+):", text))


def test_the_oracles_are_named_in_text_and_latex():
    proof = proof_of("sequences n | check floor(n/2) + ceiling(n/2) = n")
    (name,) = proof.trusts
    assert f'trusts the oracle "{name}"' in repr(proof)
    assert LATEX.escaped(f'trusts the oracle "{name}"') in proof.latex()
    assert "trusts" not in repr(proof_of(TRIG + "check s^2 + c^2 = 1"))
    assert TRUSTED_FOR.keys() == ORACLES


def test_a_limit_abridges_and_says_so():
    cycle = "".join(f"f{k}(0) = 0 | f{k}' = f{(k + 1) % 20} | " for k in range(20))
    proof = proof_of(f"product hadamard | {cycle}check f0 = 0")
    short, whole = list(proof.lines(3, watched := Watched())), list(proof.lines(None, untouched := Watched()))
    assert watched.abridged and not untouched.abridged
    assert "  ... and 17 more" in short
    assert len(short) < 15 < len(whole)


def test_a_series_without_equations_is_introduced_as_such():
    f = stream(lambda n: n)
    text = repr(equal(zip_streams(even(f), odd(f)), f).proof)
    assert text.startswith("Claim: zip(even(s), odd(s)) = s\nNotation:\n  Of s, no equations are known.")


def test_odd_names_stay_text():
    letter, name = "\\end{x}$%", "\\input{y}&"
    f, g = (Automaton(shuffle, {name: 1}, {a: {name: 1} for a in (letter, "b")})[name] for _ in "12")
    latex = equal(f, g).proof.latex()
    assert LATEX.escaped(letter) in latex
    assert not re.search(r"\\input|\\end\{x|(?<!\\)[$%&]", latex)


def test_a_program_can_read_the_ideal_of_a_proof():
    f, g = Automaton(shuffle, {"f": 1, "g": 1}, {"x": {"f": "f^2", "g": "g^2"}})
    proof = equal(f, g).proof
    goal, step = proof.inferences
    assert (proof.obligations, proof.lemmas) == (("claim",), [])
    assert proof.definitions == ("f(0) = 1, f' = f^2", "g(0) = 1, g' = g^2")
    assert (goal.label, goal.added, (goal.value,)) == ("claim", 1, proof.generators)
    assert (step.source, step.letter, step.used, step.added) == (1, "x", (1,), None)
    assert dict(step.value) == {(("f", 2),): 1, (("g", 2),): -1}


def test_the_obligations_of_commutativity_have_labels():
    words = Series.from_terms("ab", {"ab": 3, "ba": 3})
    assert commutative(words).proof.obligations == ("rotate a", "rotate b", "swap a b")
    system = Automaton(shuffle, {"f": 1}, {"a": {"f": "f^2"}, "b": {"f": "2*f^2"}})
    assert solvable(system).proof.obligations == ("swap a b in f",)


def text_of(problem):
    return "\n".join(proof_of(problem).lines())


def test_a_holonomic_proof_says_what_its_streams_are():
    text = text_of(
        "sequences n | variables x | parameters p | let h = 1/(p - x) | check coefficient(h, n)*p^(n+1) = 1"
    )
    assert "term n is n! times a coefficient" in text
    assert "s(0) = 1/p, s' = s^2  (under shuffle)" in text
    assert re.search(r"\n  h1\(n\) = .*factorial\(n\)", text)
    assert "d(n + 2) - 2*d(n + 1) + d(n) = 0" in text
    text = text_of("variables x | d(0) = 1 | x*d' = x*d | check d = exp(x)")
    assert "s(0) = 1, s' = s" in text and "d1 = d - s" in text


def test_the_series_of_a_presentation_are_defined_and_not_called_like_functions():
    text = text_of("variables x | parameters p | let s = x | check (1 + x)^p*(1 + x)^(-p) = 1")
    assert '"presentation"' in text and not re.search(r"\b(exp|inv)\d*\b|\bs\b", text)
    assert set(re.findall(r"\bs\d+", text)) == set(re.findall(r"(s\d+)' = ", text)) != set()


def test_a_proof_does_not_take_the_name_of_a_let_that_it_does_not_use():
    text = text_of("variables x | let u = x | check compose(x^3, x + x^2) = (x + x^2)^3")
    assert "let u1 = " in text and "let u = " not in text
    assert "f(g), or compose(f, g), is linear in f" in text


def test_an_induction_speaks_of_no_recurrences_where_there_are_none():
    text = text_of("sequences n | check for all f: f(n)/f(n) = 1")
    assert "same formula" in text and "recurrence" not in text


def test_a_lemma_of_an_unknown_kind_is_not_left_out():
    page = Page(proof_of(TRIG + "check s = s").theorem.statement, TEXT, None)
    with pytest.raises(AssertionError):
        list(_told(page, [object()]))
