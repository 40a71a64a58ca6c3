"""Pictures say what is true of their subject, and nothing in them overlaps."""

from __future__ import annotations

import pickle
import random
import re
import shutil
import subprocess
from itertools import combinations, pairwise
from xml.etree.ElementTree import fromstring

import pytest
from attrs import evolve
from flint import fmpz

from bisim import DifferentialEquations, Picture, Proof, Recurrences, commutative, draw, equal
from bisim.kernel import Theorem
from bisim.kernel.proof import ClosedIdeal
from bisim.language.problem import Problem
from bisim.pictures.labels import width
from bisim.tactics.foundation import Draft
from coalg import CoalgError, RationalSeries, Series, stream
from coalg.polynomials import Polynomial
from products import Automaton, PolynomialAutomaton, Product, hadamard, mixed, shuffle

ABRIDGED = "Abridged. draw(..., whole=True) shows everything."
TRIG = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})


def elements(picture, tag):
    return fromstring(picture.svg).find("{*}g").findall("{*}" + tag)


def texts(picture):
    return [element.text for element in elements(picture, "text")]


def meet(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def inside(a, b):
    return b[0] <= a[0] and b[1] <= a[1] and a[2] <= b[2] and a[3] <= b[3]


def tidy(thing, **options):
    """The texts of its picture, once no text meets a text, a line, or the edge of a box or of the card."""
    picture = draw(thing, **options)
    labels, boxes, strokes = [], [], []
    for e in elements(picture, "text"):
        size, y = width(e.text), float(e.get("y"))
        x = float(e.get("x")) - size * {"start": 0, "middle": 0.5, "end": 1}[e.get("text-anchor")]
        labels.append((x, y - 11, x + size, y + 3))
    for e in elements(picture, "rect"):
        x, y, w, h = (float(e.get(name)) for name in ("x", "y", "width", "height"))
        boxes.append((x, y, x + w, y + h))
    for e in elements(picture, "path"):
        points = [tuple(map(float, pair)) for pair in re.findall(r"([-\d.]+),([-\d.]+)", e.get("d"))]
        strokes += [(*map(min, p, q), *map(max, p, q)) for p, q in pairwise(points)]
    root = fromstring(picture.svg)
    dx, dy = map(float, re.findall(r"[-\d.]+", root.find("{*}g").get("transform")))
    card = (-dx, -dy, float(root.get("width")) - dx, float(root.get("height")) - dy)
    assert all(inside(part, card) for part in labels + boxes + strokes)
    assert not any(meet(a, b) for parts in (labels, boxes) for a, b in combinations(parts, 2))
    assert not any(meet(label, stroke) for label in labels for stroke in strokes)
    assert all(inside(label, box) for label in labels for box in boxes if meet(label, box))
    assert not any(meet(stroke, (a + 1, b + 1, c - 1, d - 1)) for stroke in strokes for a, b, c, d in boxes)
    return texts(picture)


def test_an_automaton_shows_its_outputs_and_equations():
    assert {"s", "c", "output 0", "output 1", "product: shuffle", "d_x s = c", "d_x c = -s"} <= set(
        tidy(TRIG)
    )
    assert len(elements(draw(TRIG), "polygon")) == 2


def test_a_series_shows_only_the_generators_that_it_reaches():
    product = mixed({"a": hadamard, "b": Product("f'*g + f*g' + 2*f'*g'")})
    f = Automaton(product, {"f": 1, "g": 2}, {"a": {"f": "f^2", "g": "f"}, "b": {"f": "f", "g": "g"}})["3*f"]
    shown = tidy(f)
    assert {"series: 3·f", "product: hadamard on a", "d_a f = f²"} <= set(shown)
    assert "g" not in shown
    assert "stroke-dasharray" in draw(f).svg


def test_a_weighted_automaton_shows_its_weights():
    f = RationalSeries([3, 0], {"a": [[1, "1/2"], [0, 0]], "b": [[0, 1], [-2, 0]]}, [0, 7])
    assert {"start 3", "output 7", "a", "a:1/2, b", "b:-2"} <= set(tidy(f))


@pytest.mark.parametrize("seed", range(12))
def test_random_weighted_automata_are_tidy(seed):
    chance = random.Random(seed)
    n, density = chance.randint(1, 11), chance.choice([0.1, 0.3, 1])

    def row():
        return [chance.choice([1, -2, "3/7", 10**30]) if chance.random() < density else 0 for _ in range(n)]

    tidy(RationalSeries(row(), {a: [row() for _ in range(n)] for a in ("a", "send")}, row()))


def test_other_presentations():
    assert "q2" in tidy(Series.word("ab", "ab"))
    assert "no states" in tidy(Series.zero("ab"))
    assert "series: 1" in tidy(TRIG[1])
    assert "Automaton of the reversal over {a}" in tidy(
        PolynomialAutomaton({"r": 2}, {"a": {"r": "r^2"}}, "r")
    )
    system = DifferentialEquations("x", "f(0) = 1; f' = x + f^2")
    assert "d_x f = f² + x" in tidy(system)
    assert "series: f" in tidy(system["f"])


def test_a_large_automaton_is_cut_around_its_start():
    names = [f"f{i}" for i in range(100)]
    ring = Automaton(shuffle, dict.fromkeys(names, 1), {"x": {f: names[i - 1] for i, f in enumerate(names)}})
    assert {"f50", "f11", "… 60 more", "x:…", ABRIDGED} <= set(tidy(ring["f50"]))
    assert len(re.findall("->", draw(ring["f50"]).dot)) == 100
    whole = texts(draw(ring["f50"], whole=True))
    assert set(names) <= set(whole)
    assert ABRIDGED not in whole


def test_the_edges_of_a_polynomial_automaton_have_their_weights():
    assert {"x", "x:-1"} <= set(tidy(TRIG))
    f = Automaton(shuffle, {"f": 1, "g": 0}, {"x": {"f": "3*f*g - f", "g": "(p + 1)*f"}}, "p")
    assert {"x:[3·f·g - f]", "x:[3·f·g]", "x:p + 1"} <= set(tidy(f))


def test_a_weight_is_cut_only_with_a_remark():
    f = RationalSeries([1], {"x": [[7**100]]}, [1])
    assert ABRIDGED in tidy(f)
    assert f"x:{7**100}" in tidy(f, whole=True)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_reads_dot_and_names_stay_text():
    def rendered(thing):
        done = subprocess.run(["dot", "-Tsvg"], input=draw(thing).dot.encode(), capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        return {element.text for element in fromstring(done.stdout).findall(".//{*}text")}

    letters = ["<b>&amp;", '"];', "\\N\\", "字母"]
    s, c = TRIG
    assert set(letters) <= rendered(Series.word(letters, letters))
    assert {"x:-1", "output 1", "d_x c = -s"} <= rendered(TRIG)
    assert {"left - right = G1", "d_x"} <= rendered(equal(s * s + c * c, 1))
    assert "n + 1" in rendered(
        Recurrences("n, m", "f(0, 0) = 1; f(n+1, m) = f + 1; f(n, m+1) = 2f").solvable()
    )
    assert str(fmpz(7) ** 30000)[78:158] in rendered(RationalSeries([1], {"x": [[7**30000]]}, [1]))


def test_names_stay_text():
    letters = ["<b>&amp;", '"]]>', "\x01", "字母"]
    shown = tidy(Series.word(letters, letters))
    assert {"<b>&amp;", '"]]>', "�", "字母"} <= set(shown)


def test_a_proof_has_a_box_for_each_goal_and_each_derivative():
    s, c = TRIG
    verdict = equal(s * s + c * c, 1)
    shown = {"left - right = G1", "with G1 = s² + c² - 1", "d_x", "G1' = 0", "✓ zero"}
    assert shown <= set(tidy(verdict))
    assert len(elements(draw(verdict), "rect")) == 2
    assert draw(verdict) == draw(verdict.proof)


def drawn_ideal(definitions, claim, members, derivatives, cofactors):
    """The texts in the picture of an ideal over one letter, whose atoms are the generators in their order."""
    problem = Problem(f"product hadamard\n{definitions}\ncheck {claim}")
    (stated,) = problem.stated.values()
    draft = Draft(stated.statement)
    draft.study_product(ring := hadamard.over(draft.alphabet))
    atoms = tuple(f.of() for f in stated.section.reading.defined.values())
    rows = tuple((row,) for row in derivatives)
    ideal = ClosedIdeal(
        evolve(draft.form, ring=ring), atoms, members, rows, draft.statement.claims, (cofactors,)
    )
    return tidy(Proof(Theorem(draft.statement, draft.proof(ideal))))


def test_lemmas_are_roots_and_long_polynomials_are_counted():
    f, g, one = Polynomial.variable(0), Polynomial.variable(1), Polynomial.of(1)
    members, steps = (f, (g + 1) ** 70 - 1), ({0: one}, {1: one})
    definitions = "f(0) = 0\nf' = f\ng(0) = 0\ng' = g"
    shown = drawn_ideal(definitions, "f + (g + 1)^70 = 1", members, steps, {0: one, 1: one})
    assert {"with G1 = f", "lemma", "G2 = (a polynomial of 70 terms)"} <= set(shown)
    assert shown.count("✓ in the ideal") == 2
    assert any(text.startswith("Abridged") for text in shown)


def test_a_deep_proof_counts_what_it_leaves_out():
    depth, one = 40, Polynomial.of(1)
    definitions = "\n".join(f"f{k}(0) = 0\nf{k}' = f{(k + 1) % depth}" for k in range(depth))
    members = tuple(map(Polynomial.variable, range(depth)))
    shown = drawn_ideal(
        definitions, "f0 = 0", members, [{(k + 1) % depth: one} for k in range(depth)], {0: one}
    )
    assert f"… {depth - shown.count('d_x'):,} more derivatives" in shown


def test_proofs_with_little_to_show():
    assert "✓ zero" in tidy(equal(TRIG["s"], TRIG["s"]))
    assert "Over one letter, every series is commutative." in tidy(commutative(TRIG["s"]))


def test_a_proof_of_commutativity_has_a_root_for_each_goal():
    verdict = commutative(Series.from_terms("ab", {"ab": 1, "ba": 1}))
    (closed,) = [lemma for lemma in verdict.theorem.proof.lemmas if hasattr(lemma, "goals")]
    assert len(closed.goals) == sum(" - d_" in text or " - r_" in text for text in tidy(verdict))


def test_conflicting_paths():
    verdict = Recurrences("n, m", "f(0, 0) = 2; f(n+1, m) = f^2; f(n, m+1) = 1 - f^2").solvable()
    assert {"n", "m", "f(1, 1) = 9", "f(1, 1) = -15"} <= set(tidy(verdict))
    assert len(elements(draw(verdict), "polygon")) == 4
    assert "The values are modulo the prime 101." in tidy(evolve(verdict, modulus=101))


def test_conflicting_paths_in_three_indices():
    start = "f(0, 0, 0) = 2; f(n+1, m, k) = f; f(n, m, k+1) = f; f(n, m+1, k) = f + "
    assert "In the plane k = 0." in tidy(Recurrences("n, m, k", start + "n").solvable())
    shown = tidy(Recurrences("n, m, k", start + "n*k").solvable())
    assert {"k + 1", "f(1, 1, 1) = 2", "f(1, 1, 1) = 3"} <= set(shown)


def test_long_paths_are_cut():
    late = "*".join(f"(n - {k})" for k in range(14))
    shown = tidy(Recurrences("n, m", f"f(0, 0) = 2; f(n+1, m) = f; f(n, m+1) = f + {late}").solvable())
    assert {"… 7 more steps", "(13, 1)", "(14, 0)"} <= set(shown)


@pytest.mark.parametrize(
    ("thing", "reason"),
    [
        (lambda: 3, "type int"),
        (lambda: stream(lambda n: n), "no known finite presentation"),
        (lambda: equal(*TRIG), "inconsistent recurrence"),
        (lambda: equal(*TRIG, timeout=0), "unknown"),
    ],
)
def test_what_has_no_picture(thing, reason):
    with pytest.raises(CoalgError, match=reason):
        draw(thing())


def test_saving(tmp_path):
    picture = draw(TRIG)
    assert isinstance(picture, Picture)
    picture.save(tmp_path / "trig.svg")
    assert (tmp_path / "trig.svg").read_text(encoding="utf-8").strip() == picture._repr_svg_()
    picture.save(tmp_path / "trig.dot")
    assert (tmp_path / "trig.dot").read_text(encoding="utf-8").startswith("digraph")
    assert pickle.loads(pickle.dumps(picture)) == picture
    with pytest.raises(CoalgError, match=r"\.svg"):
        picture.save(tmp_path / "trig.png")
