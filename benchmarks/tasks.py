"""Work for the Python contenders, each piece with its right answer."""

from __future__ import annotations

from math import comb, factorial

from benchmarks import classical, digests, families, references
from benchmarks.bench import Task
from benchmarks.corpus import hard_problems
from benchmarks.equality import read_equality


def catalan(terms: int) -> Task:
    return Task("catalan", [terms], digests.of_terms(references.catalan(terms)))


def tangent(terms: int) -> Task:
    return Task("tangent", [terms], digests.of_terms(references.tangent(terms)))


def shuffle_of_words(u: str, v: str) -> Task:
    return Task("shuffle_of_words", [u, v], digests.of_polynomial(references.shuffle(u, v).items()))


def weighted_equality(problem: str) -> Task:
    """The two sides of a hard linear problem, as matrices."""
    claim = read_equality(hard_problems()[problem].text)
    return Task(
        "weighted_equality", [claim.weighted_automaton(f) for f in (claim.left, claim.right)], "proved"
    )


def linear_twins(states: int) -> Task:
    return Task("equality", [families.linear_twins(states)], "proved")


def linear_word(length: int) -> Task:
    word = families.random_word(length)
    value = int(word.replace("a", "0").replace("b", "1"), 2)
    return Task("coefficient", [families.linear_word(1), "value", word], digests.of_terms([value]))


def hadamard_word(length: int) -> Task:
    word = families.random_word(length)
    value = factorial(word.count("a"))
    return Task("coefficient", [families.hadamard_word(1), "f", word], digests.of_terms([value]))


def stuffle_of_words(u: str, v: str) -> Task:
    """Over a and b, whose weights are 1 and 2."""
    return Task("stuffle_of_words", [u, v], digests.of_polynomial(references.stuffle(u, v).items()))


def far_catalan(n: int) -> Task:
    return Task("coefficient", [families.catalan(1), "c", n], digests.of_terms([comb(2 * n, n) // (n + 1)]))


def far_linear(order: int, n: int) -> Task:
    value = classical.period(order)[n % (order + 1)]
    return Task("coefficient", [classical.long_recurrence(order), "f0", n], digests.of_terms([value]))
