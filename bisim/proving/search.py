"""Looking for a counterexample by computing coefficients, modulo a prime and then exactly.

On a shortest word where a series is not zero, the maps T = shift + scale·Δ give a nonzero multiple
of what the derivatives give. So the search only moves points.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from bisim.proving.closure import ProbableWitness
from bisim.proving.loop import bisimulate
from coalg.alphabet import Word
from coalg.errors import LimitReached
from coalg.fields import Rationals
from coalg.ideals.division import Ideal
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly
from coalg.runtime.costs import CONFIRMATION
from coalg.runtime.work import Work, finish, report, within
from products.automata.system import System
from products.coefficients import tensors
from products.coefficients.jets import Jet, Motion
from products.coefficients.modular import modular_motions
from products.coefficients.streams import powers
from products.rules.structure import Kind

WITNESS_VALUES = Rationals(2**22)  # The values of a counterexample are exact up to about a million digits.


def search(system: System, goals: Sequence[Poly], lengths: Sequence[int]) -> Work[Witness | None]:
    """A witness for which the goal's length plus the word's is least. None if the points run out."""
    yield 300 + 30 * (
        sum(map(len, goals)) + sum(len(p) for delta in system.delta.values() for p in delta.moves)
    )
    found = yield from _first_nonzero(next(modular_motions(system, goals)), goals, lengths)
    if found is None:
        return None
    # A value that is not zero modulo the prime is not zero. But a shorter word's could be a multiple of it.
    exact: Work[object]
    if system.parameters:
        exact = bisimulate(system, goals, Ideal())
    else:
        exact = _first_nonzero(Motion(system, WITNESS_VALUES, {}), goals, lengths)
    try:
        confirmed = finish(within(exact, CONFIRMATION))
    except LimitReached:
        confirmed = None
    return confirmed if isinstance(confirmed, Witness) else ProbableWitness(found.index, found.word)


def _first_nonzero(motion: Motion, goals: Sequence[Poly], lengths: Sequence[int]) -> Work[Witness | None]:
    if motion.system.algebra:
        return (yield from tensors.first_nonzero(motion, goals, lengths))
    letters = motion.system.alphabet.letters
    if len(letters) == 1 and motion.kinds[letters[0]] in (Kind.DERIVATION, Kind.CAUCHY):
        cost = 15 * (motion.moves[letters[0]].cost + sum(map(len, goals)))
        for n, values in enumerate(powers(motion, goals)):
            if any(values):
                return Witness(next(i for i, value in enumerate(values) if value), letters * n)
            report(f"no difference in {n + 1:,} terms", reach=n)
            yield cost * (1 + n / 1000)
    circuits = [motion.circuit([goal]) for goal in goals]
    spread = max(lengths) - min(lengths)
    levels: dict[int, list[tuple[Word, Jet]]] = {0: [((), motion.start)]}
    seen = {motion.start: motion.start}
    for depth in count():
        for index, circuit in enumerate(circuits):
            for word, jet in levels.get(depth + min(lengths) - lengths[index], ()):
                if (yield from motion.read(circuit, jet))[0]:
                    return Witness(index, word)
        length = depth + min(lengths)
        report(f"no difference on words of up to {length:,} letters", reach=length)
        levels[depth + 1] = []
        for letter in letters:
            for word, jet in levels[depth]:
                moved = yield from motion.move(jet, letter)
                if moved.order or seen.setdefault(moved, moved) is moved:
                    levels[depth + 1].append(((letter, *word), moved))
                yield 10 + len(word) / 100 + len(jet.values)
        levels.pop(depth - spread, None)
        if not any(levels.values()):
            break
    return None
