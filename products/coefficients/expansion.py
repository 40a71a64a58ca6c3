"""The definition: the coefficient of a word w in the series of p is the output of Δ_w p."""

from __future__ import annotations

from coalg.alphabet import Word
from coalg.polynomials import Poly
from coalg.runtime.work import Work
from coalg.scalars import Scalar
from products.automata.system import System


def expanded(system: System, p: Poly, word: Word) -> Work[Poly]:
    for letter in word:
        p = yield from system.derive(p, letter)
    return p


def coefficient(system: System, p: Poly, word: Word) -> Work[Scalar]:
    return (yield from system.output((yield from expanded(system, p, word))))


def table(system: System, p: Poly, up_to: int) -> Work[dict[Word, Scalar]]:
    found: dict[Word, Scalar] = {}
    queue: list[tuple[Word, Poly]] = [((), p)]
    for word, q in queue:
        if word:
            q = yield from system.derive(q, word[-1])
        if value := (yield from system.output(q)):
            found[word] = value
        if q and len(word) < up_to:
            queue.extend(((*word, letter), q) for letter in system.alphabet)
    return found
