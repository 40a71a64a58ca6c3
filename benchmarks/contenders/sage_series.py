"""SageMath's lazy series, shuffle algebra and recognizable series. SageMath's own interpreter runs this."""

from __future__ import annotations

from importlib import import_module
from math import factorial
from typing import Any

from benchmarks import digests
from benchmarks.contenders.worker import Prepared, serve, verdict

try:
    import_module("sage.all")
except ImportError:  # The modular distribution has an entry point for each part.
    for part in ("combinat", "modules", "flint"):
        import_module(f"sage.all__sagemath_{part}")

from sage.algebras.shuffle_algebra import ShuffleAlgebra
from sage.combinat.ncsf_qsym.qsym import QuasiSymmetricFunctions
from sage.combinat.recognizable_series import RecognizableSeriesSpace
from sage.combinat.words.word import Word
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.lazy_series_ring import LazyPowerSeriesRing
from sage.rings.rational_field import QQ


def catalan(terms: int) -> Prepared:
    series = LazyPowerSeriesRing(ZZ, "z")
    c = series.undefined(valuation=0)
    c.define(1 + series.gen() * c * c)
    return lambda: [c[n] for n in range(terms)], digests.of_terms


def tangent(terms: int) -> Prepared:
    """The clock stops at the Taylor coefficients, before they are multiplied by factorials."""
    t = LazyPowerSeriesRing(QQ, "z").undefined(valuation=1)
    t.define((1 + t * t).integral())
    return (
        lambda: [t[n] for n in range(terms)],
        lambda taylor: digests.of_terms(c * factorial(n) for n, c in enumerate(taylor)),
    )


def shuffle_of_words(u: str, v: str) -> Prepared:
    algebra = ShuffleAlgebra(ZZ, sorted(set(u + v)))
    f, g = algebra(Word(u)), algebra(Word(v))
    return lambda: f * g, digests.of_polynomial


def stuffle_of_words(u: str, v: str) -> Prepared:
    monomials = QuasiSymmetricFunctions(ZZ).Monomial()
    f, g = (monomials([ord(letter) - 96 for letter in word]) for word in (u, v))
    return lambda: f * g, lambda h: digests.of_polynomial(([chr(96 + k) for k in w], c) for w, c in h)


def weighted_equality(left: list[Any], right: list[Any]) -> Prepared:
    # By default the difference is minimised twice: when it is formed, and when it is tested.
    space = RecognizableSeriesSpace(QQ, list(left[1]), minimize_results=False)
    f, g = (
        space({a: matrix(QQ, m) for a, m in matrices.items()}, vector(QQ, initial), vector(QQ, final))
        for initial, matrices, final in (left, right)
    )
    return lambda: f == g, verdict


def warm_up() -> None:
    """SageMath imports modules and discovers coercions on first use, which must not be timed."""
    tiny = [[1, 0], {"a": [[0, 1], [1, 1]], "b": [[1, 2], [0, 1]]}, [0, 1]]
    for work, _ in (catalan(5), tangent(5), shuffle_of_words("ab", "ba"), weighted_equality(tiny, tiny)):
        work()
    stuffle_of_words("ab", "ba")[0]()


if __name__ == "__main__":
    warm_up()
    serve(catalan, tangent, shuffle_of_words, stuffle_of_words, weighted_equality)
