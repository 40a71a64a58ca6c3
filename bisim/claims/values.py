"""The two coefficients that a counterexample shows. They are computed afresh, as a last check."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

from attrs import frozen
from flint import fmpq

from bisim.proving.search import CONFIRMATION, WITNESS_VALUES, modular_motions
from coalg.alphabet import Word
from coalg.errors import CoalgError, LimitReached
from coalg.fields import Residues
from coalg.scalars import Scalar, breaking, parameters_in
from coalg.series import Series
from coalg.work import Task, Work, finish, first, within
from products import State
from products.automata.system import System
from products.coefficients import expansion, jets, streams
from products.rules.structure import Kind


@frozen
class Values:
    values: tuple[Scalar, ...]
    parameters: dict[str, Scalar]  # Values of the parameters at which the two differ.
    modulus: int | None = None


def values_at(series: Sequence[Series], words: Sequence[Word]) -> Values:
    states = [f for f in series if isinstance(f, State)]
    one_automaton = len(states) == len(series) and states[0].structures == states[1].structures
    if not one_automaton or all(f.nearly_linear for f in states):
        names = [p for f in series for p in getattr(f, "parameters", ())]
        return _exact([f.exact(word) for f, word in zip(series, words, strict=True)], names)
    system = System(states[0].structures, [f.polynomial for f in states])
    polys = [system.poly(f.polynomial) for f in states]
    try:
        motion = None if system.parameters else jets.Motion(system, WITNESS_VALUES, {})
        works = (_coefficient(system, motion, p, word) for p, word in zip(polys, words, strict=True))
        exact = [finish(work if motion else within(work, CONFIRMATION)) for work in works]
        if all(value is not None for value in exact):
            return _exact(exact, system.parameters)
    except LimitReached:
        pass
    for motion in islice(modular_motions(system, polys), 10):
        assert isinstance(motion.field, Residues)
        residues = [
            finish(_coefficient(system, motion, p, word)) for p, word in zip(polys, words, strict=True)
        ]
        if residues[0] != residues[1]:
            return Values(tuple(fmpq(int(r)) for r in residues), dict(motion.assignment), motion.field.prime)
    raise _no_difference()


def _exact(values: Sequence[Scalar], parameters: Sequence[str]) -> Values:
    if values[0] == values[1]:
        raise _no_difference()
    return Values(
        tuple(values), breaking(values[0] - values[1], sorted({*parameters, *parameters_in(values)}))
    )


def _no_difference() -> CoalgError:
    return CoalgError("internal error: a counterexample did not pass its check; please report this input")


def _coefficient(system: System, motion: jets.Motion | None, p: Any, word: Word) -> Work[Any]:
    def expanded() -> Work[Any]:
        value = yield from expansion.coefficient(system, p, word)
        return motion.number(value) if motion else value

    if motion is None:
        return (yield from expanded())
    if len(system.alphabet) == 1 and Kind.DEGENERATE not in motion.kinds.values():
        return next(islice(streams.terms(motion, p), len(word), None))
    return (yield from first(Task(expanded()), Task(jets.coefficient(motion, p, word))))
