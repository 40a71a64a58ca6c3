"""Fast paths against their definitions, on seeded random inputs."""

from random import Random

import pytest
from attrs import asdict
from flint import fmpq, nmod_mat, nmod_poly

from bisim import when_equal
from bisim.conditions.condition import Condition
from bisim.lemmas.null_space import Columns, _Part
from coalg import RationalSeries
from coalg.expressions.expanded import parse_left_side
from coalg.expressions.parser import parse_by_grammar
from coalg.fields import EXACT, Residues
from coalg.ideals.groebner import completed
from coalg.linear import krylov
from coalg.linear.operations import joint_representation
from coalg.linear.powers import FarTerms, after_run
from coalg.linear.representation import by_components
from coalg.linear.sampled import sampled_closure
from coalg.polynomials import Polynomial, ring
from coalg.runtime.work import finish
from products import Automaton, hadamard, mixed, shuffle
from products.automata.system import System
from products.coefficients import expansion, runs
from products.coefficients.jets import Motion

WEIGHTS = (-2, -1, 1, 2, fmpq(1, 3))


def weighted(chance, size, letters, per_row=2):
    def row():
        entries = {chance.randrange(size): chance.choice(WEIGHTS) for _ in range(per_row)}
        return [entries.get(j, 0) for j in range(size)]

    return row(), {a: [row() for _ in range(size)] for a in letters}, row()


@pytest.mark.parametrize("seed", range(25))
def test_a_long_run_is_its_steps(seed):
    chance = Random(seed)
    f = RationalSeries(*weighted(chance, chance.randint(1, 7), "x", chance.randint(1, 3)))
    far, vector = FarTerms(f.representation, f.vector), f.vector
    for n in range(600):
        if n % 97 < 3:
            assert far[n] == f.representation.output(vector)
        vector = f.representation.derive(vector, "x")
    assert after_run(f.representation, f.vector, "x", 600) == vector


def test_a_state_that_never_shows_does_not_make_a_far_term_large():
    f = RationalSeries([1, 1], {"x": [[-1, 0], [0, 2]]}, [1, 0])
    assert f[10**18 + 1] == -1


@pytest.mark.parametrize("seed", range(12))
def test_the_sampled_closure_is_the_closure(seed):
    chance = Random(seed)
    matrices = weighted(chance, chance.randint(5, 30), "ab", 3)
    representation, (u, v) = joint_representation([RationalSeries(*matrices), RationalSeries(*matrices)])
    roots = [u | {j: -c for j, c in v.items()}]
    exact = finish(krylov.closure(representation, roots, outputs=True))
    assert finish(sampled_closure(representation, roots, outputs=True)) == exact
    if isinstance(finish(krylov.closure(representation, [u], outputs=True)), krylov.Witness):
        assert finish(sampled_closure(representation, [u], outputs=True)) is None


@pytest.mark.parametrize("seed", range(5))
def test_renumbering_by_components_keeps_the_series(seed):
    f = RationalSeries(*weighted(Random(seed), 12, "ab", 1))
    representation, numbers = by_components(f.representation)
    g = RationalSeries.at(representation, {numbers[i]: c for i, c in f.vector.items()})
    assert g.terms(5) == f.terms(5)


@pytest.mark.parametrize("text", ["f(0)", "  x12(007) ", "d(3)", "d_a x0", " d_1  d ", "d_ab r", "sin(0)"])
def test_a_left_side_is_read_as_by_the_grammar(text):
    def shape(tree):
        return [(type(node), asdict(node, recurse=False) | {"children": None}) for node in tree.walk()]

    assert shape(parse_left_side(text)) == shape(parse_by_grammar(text))


@pytest.mark.parametrize("many", [0, 10**6])
@pytest.mark.parametrize("late", [0, 90])
def test_rows_that_wait_or_come_by_columns_cut_the_same_null_space(late, many, monkeypatch):
    monkeypatch.setattr("bisim.lemmas.null_space._MANY_ENTRIES", many)
    chance, prime, width = Random(late), 10007, 120
    rows = [[chance.randrange(prime) for _ in range(width)] for _ in range(5 + late)]
    part = _Part(list(range(width)), prime)
    finish(part.cut(rows[:2]))
    finish(
        part.cut(Columns([nmod_poly(list(c), prime) for c in zip(*rows, strict=True)], range(len(rows)))[1:])
    )
    assert part.nullity == width - len(rows)
    finish(part.settle())
    space = nmod_mat([[row.get(k, 0) for k in range(width)] for row in part.echelon()], prime)
    assert space.rank() == part.nullity
    assert not any((nmod_mat(rows, prime) * space.transpose()).entries())


@pytest.mark.parametrize("seed", range(30))
def test_completion_by_masks_leaves_no_pair_with_a_remainder(seed):
    chance, top = Random(seed), (3, 9)[seed % 2]
    polys = [
        ring(3).from_dict({tuple(chance.randrange(top) for _ in range(3)): c for c in (1, -1)})
        for _ in range(3)
    ]
    ideal = finish(completed(filter(None, polys)))
    basis = [ideal.generators[i] for i in ideal.basis]
    for p in basis:
        for q in basis:
            common = list(map(max, p.monomial(0), q.monomial(0)))
            u, v = (
                ring(3).term(exp_vec=[a - b for a, b in zip(common, r.monomial(0), strict=True)])
                for r in (p, q)
            )
            assert not finish(ideal.reduce(u * p - v * q))[0]
    assert not any(finish(ideal.reduce(p))[0] for p in polys)


@pytest.mark.parametrize("seed", range(10))
def test_splitting_each_output_is_splitting_the_whole_condition(seed):
    chance = Random(seed)
    slopes = {
        x: f"{chance.choice('pq1')}*{x} + ({chance.choice(['p - 1', 'q', 'p*q', '0'])})*{x}^2" for x in "fg"
    }
    automaton = Automaton(shuffle, {"f": "u", "g": "u"}, {"a": slopes}, parameters="p q u")
    f, g = automaton["f"], automaton["g"]
    assert str(when_equal(f, g, "p q")) == str(Condition.of(("p", "q"), when_equal(f, g).basis))
    system = System(f.structures, [f.polynomial, g.polynomial])
    assert finish(system.output(system.poly(f.polynomial))) == Polynomial.variable("u")


@pytest.mark.parametrize("seed", range(5))
def test_outputs_that_are_numbers_are_substituted_as_any_others(seed):
    chance = Random(seed)
    outputs = {x: chance.choice(WEIGHTS) for x in "fg"}
    f = Automaton(shuffle, outputs, {"a": {"f": "p*g", "g": "f^2"}}, parameters="p")["f"]
    system = System(f.structures, [f.polynomial])
    p = system.ring.from_dict({tuple(chance.randrange(4) for _ in range(3)): c for c in WEIGHTS})
    assert finish(system.output(p)) == system.polynomial(system.at_outputs(p))


@pytest.mark.parametrize("field", [EXACT, Residues(1_000_003)])
@pytest.mark.parametrize("seed", range(15))
def test_a_run_of_letters_is_a_flow(seed, field):
    chance = Random(seed)
    equations = {
        a: {x: f"{chance.choice('fgh')}*{chance.choice('fgh1')} - {chance.choice('fgh12')}" for x in "fgh"}
        for a in "abc"
    }
    product = mixed({"a": hadamard, "b": shuffle, "c": shuffle})
    f = Automaton(product, {x: chance.choice(WEIGHTS) for x in "fgh"}, equations)["f"]
    system, word = System(f.structures, [f.polynomial]), (*chance.choices("abbc", k=5), "b")
    p = system.poly(f.polynomial) ** 2 + 1
    expected = finish(expansion.coefficient(system, p, word))
    assert finish(runs.coefficient(Motion(system, field, {}), p, word)) == field.number(expected)
