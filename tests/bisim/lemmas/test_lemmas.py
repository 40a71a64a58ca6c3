"""Guess are guessed, so they may be false. A false one may cost time, but never changes a verdict."""

from math import comb

import brute_force as brute
import pytest
from brute_force import Model, poly, put, var
from random_automata import (
    FAMILIES,
    automaton_of,
    chance_of,
    depth,
    families,
    nearly,
    random_model,
    random_polynomial,
    random_rules,
    seeds,
    twin,
)

from bisim import equal
from bisim.lemmas.guessing import Guess, LemmaGuesser
from bisim.lemmas.relations import Relations
from bisim.proving.closure import FoundIdeal
from bisim.proving.search import search
from bisim.proving.with_lemmas import FalseLemma, attempt, with_lemmas
from coalg.linear.krylov import Witness
from coalg.runtime.work import finish, within
from coalg.scalars import to_sympy
from products import Automaton, shuffle
from products.automata.system import System

RENAMING = {"x": "u", "y": "v"}
x, y, u, v = map(var, "xyuv")


class Problem:
    """An automaton on x and y beside one on u and v, where `true` are identities unless one was spoilt."""

    def __init__(self, family, seed, spoilt=False):
        self.chance = chance = chance_of("lemmas", family, seed)
        first = random_model(chance, random_rules(chance, family))
        second, translate = twin(chance, first, 1)
        first = nearly(chance, first) if spoilt else first
        new = {"x": u, "y": v}
        self.true = [var(n) - put(translate(var(n)), new) for n in "xy"]
        self.model = Model(
            first.rules,
            first.outputs | {RENAMING[n]: c for n, c in second.outputs.items()},
            {
                a: row | {RENAMING[n]: put(p, new) for n, p in second.derivatives[a].items()}
                for a, row in first.derivatives.items()
            },
        )
        self.automaton = automaton_of(self.model)
        self.system = System(self.automaton["x"].structures, [f.polynomial for f in self.automaton])

    def poly(self, p):
        return self.system.poly(self.automaton[str(p)].polynomial)

    def silent(self):
        """A random polynomial with the output 0."""
        p = random_polynomial(self.chance, "xyuv", self.model.unital, 1, 3)
        return p - self.model.series(p)(()) if self.model.unital else (p - self.model.series(p)(())) * x

    def first_nonzero(self, p, up_to=None):
        alphabet = self.model.alphabet
        return brute.first_difference(
            self.model.series(p), lambda w: 0, alphabet, up_to or depth(alphabet) - 1
        )

    def assert_right(self, outcome, goal):
        if isinstance(outcome, Witness):
            assert self.model.series(goal)(outcome.word) != 0
            assert self.first_nonzero(goal, len(outcome.word)) == len(outcome.word)
        else:
            assert isinstance(outcome, FoundIdeal)
            assert self.first_nonzero(goal) is None


@families
@seeds(2)
def test_true_lemmas_prove_true_goals_and_refute_false_ones(family, seed):
    problem = Problem(family, seed)
    lemmas = Guess(list(map(problem.poly, problem.true)), {})
    goal, false = problem.true[0] * y + problem.true[1], problem.true[1] + problem.silent()
    assert isinstance(finish(attempt(problem.system, [problem.poly(goal)], lemmas)), FoundIdeal)
    problem.assert_right(finish(attempt(problem.system, [problem.poly(false)], lemmas)), false)


@families
@seeds(3)
def test_a_false_lemma_does_not_prove_a_goal_that_follows_from_it(family, seed):
    problem = Problem(family, seed, spoilt=True)
    goal, (first, second) = problem.true[1], map(problem.poly, problem.true)
    gens = problem.system.ring.gens()
    for lemmas in (
        Guess([second], {}),
        Guess([first, second], {}),
        Guess([], {0: gens[0] - first, 1: gens[1] - second}),
    ):
        outcome = finish(within(attempt(problem.system, [second], lemmas), 1e5))
        if isinstance(outcome, FalseLemma):
            assert any(problem.first_nonzero(p, len(outcome.word)) is not None for p in problem.true)
        elif outcome:
            problem.assert_right(outcome, goal)


@families
@seeds(2)
def test_a_false_lemma_does_not_refute_a_true_goal(family, seed):
    problem = Problem(family, seed)
    false = [p for p in (problem.silent(), problem.true[1] + problem.silent()) if p]
    lemmas = Guess(list(map(problem.poly, false)), {})
    outcome = finish(attempt(problem.system, [problem.poly(problem.true[1])], lemmas))
    assert isinstance(outcome, FalseLemma | FoundIdeal)


def test_a_lemma_with_a_nonzero_output_is_dropped_at_once():
    problem = Problem("shuffle", 0)
    outcome = finish(attempt(problem.system, [problem.poly(x)], Guess([problem.poly(1)], {})))
    assert outcome == FalseLemma(())


def test_without_a_unit_a_lemma_with_a_constant_term_proves_nothing():
    model = Model({"a": (0, 0, 0)}, {"x": 1, "y": 1}, {"a": {"x": 0, "y": y}})
    f, g = automaton_of(model)
    system = System(f.structures, [f.polynomial, g.polynomial])
    first, second = system.ring.gens()
    assert model.series(x * y - y)(("a",)) != 0
    outcome = finish(attempt(system, [first * second - second], Guess([first - 1], {})))
    assert not isinstance(outcome, FoundIdeal)


@pytest.mark.parametrize("family", [*FAMILIES, "parametric"])
@seeds(2)
def test_the_lemma_strategy_alone_proves(family, seed):
    problem = Problem(family, seed)
    assert isinstance(finish(with_lemmas(problem.system, [problem.poly(problem.true[1])])), FoundIdeal)


@families
@seeds(2)
def test_the_search_alone_finds_a_shortest_word(family, seed):
    problem = Problem(family, seed, spoilt=True)
    goal = problem.true[1]
    found = finish(within(search(problem.system, [problem.poly(goal)], [0]), 3e4))
    if found or problem.first_nonzero(goal) is not None:
        problem.assert_right(found, goal)


def test_the_first_guess_is_pythagoras():
    s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})
    system = System(s.structures, [s.polynomial, c.polynomial])
    goal = system.poly(((s * s + c * c) ** 5 - 1).polynomial)
    (lemma,) = finish(LemmaGuesser(Relations(system), [goal]).more()).ideal().generators
    assert poly(to_sympy(system.polynomial(lemma).terms())) == var("s") ** 2 + var("c") ** 2 - 1


LIES = {
    "every generator is constant": lambda system, goals: Guess(
        [], {i: system.ring.constant(g.output) for i, g in enumerate(system.generators)}
    ),
    "the goal": lambda system, goals: Guess(list(goals), {}),
    "1 = 0": lambda system, goals: Guess([system.ring.constant(1)], {}),
    "the cube of the sine is 0": lambda system, goals: Guess([system.ring.gen(0) ** 3], {}),
}


@pytest.mark.parametrize("lie", LIES)
def test_verdicts_stay_right_when_the_guesser_lies(lie, monkeypatch, tmp_path):
    """Bounded work runs in another process, so each lie is noted in a file."""
    log, honest, told = tmp_path / "lies", LemmaGuesser.more, []
    s, c, _, c40 = Automaton(
        shuffle,
        {"s": 0, "c": 1, "S": 0, "C": 1},
        {"x": {"s": "c", "c": "-s", "S": "40*C", "C": "-40*S"}},
    )

    def more(guesser):
        if len(told) == 3:
            return (yield from honest(guesser))
        told.append(lie)
        log.write_text(lie)
        yield 10
        return LIES[lie](guesser.system, [guesser.system.poly((left - right).polynomial)])

    monkeypatch.setattr(LemmaGuesser, "more", more)
    real = sum((-1) ** k * comb(40, 2 * k) * c ** (40 - 2 * k) * (1 - c * c) ** k for k in range(21))
    for extra, words in ((0, ()), (s**60, (("x",) * 60,))):
        left, right = c40, real + extra
        verdict = equal(left, right)
        assert (verdict.status, verdict.words) == ("refuted" if words else "proved", words)
        assert log.read_text() == lie
        log.unlink()
        told.clear()
