"""coalg through its public interface, with the defaults that a user gets."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import digests, families, references
from benchmarks.contenders.worker import Prepared, serve
from benchmarks.equality import sides
from bisim import Verdict, equal, load
from coalg import RationalSeries, Series
from products import Automaton, shuffle, stuffle


def equality(text: str) -> Prepared:
    automaton = _loaded(text)
    return _decision(*(automaton[side] for side in sides(text) or ()))


def weighted_equality(left: list[Any], right: list[Any]) -> Prepared:
    return _decision(RationalSeries(*left), RationalSeries(*right))


def catalan(terms: int) -> Prepared:
    c = _loaded(families.catalan(terms))["c"]
    return lambda: c[:terms], digests.of_terms


def tangent(terms: int) -> Prepared:
    t = _loaded(families.tangent(terms))["t"]
    return lambda: t[:terms], digests.of_terms


def shuffle_of_words(u: str, v: str) -> Prepared:
    f, g = (Series.word(sorted(set(u + v)), word) for word in (u, v))
    return lambda: shuffle(f, g).terms(len(u + v)), lambda terms: digests.of_polynomial(terms.items())


def stuffle_of_words(u: str, v: str) -> Prepared:
    letters = list("abcd")
    f, g = (Series.word(letters, word) for word in (u, v))
    return lambda: stuffle(letters)(f, g).terms(len(u + v)), lambda terms: digests.of_polynomial(
        terms.items()
    )


def tangent_closed_form(terms: int) -> Prepared:
    """No part of coalg: the measure for `tangent`."""
    return lambda: list(references.tangent(terms)), digests.of_terms


def coefficient(text: str, generator: str, word: str | int) -> Prepared:
    f = _loaded(text)[generator]
    return lambda: f[word], lambda value: digests.of_terms([value])


def _loaded(text: str) -> Automaton:
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.coalg")
        path.write_text(text, encoding="utf-8")
        return load(path)


def _decision(f: Series, g: Series) -> Prepared:
    def status(verdict: Verdict) -> str:
        return f"unknown: {verdict.reason}" if verdict.status == "unknown" else verdict.status

    # The limit is the benchmark's. The decision still pays for its fork, as with any timeout.
    return lambda: equal(f, g, timeout=None), status


if __name__ == "__main__":
    serve(
        equality,
        weighted_equality,
        catalan,
        tangent,
        tangent_closed_form,
        shuffle_of_words,
        stuffle_of_words,
        coefficient,
    )
