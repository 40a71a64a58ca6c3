"""The two coefficients that a counterexample shows. They are computed afresh, as a last check."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from attrs import frozen
from flint import fmpq

from bisim.proving.search import CONFIRMATION, WITNESS_VALUES, modular_motions
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.errors import CoalgError, LimitReached
from coalg.fields import Residues
from coalg.runtime.work import Work, finish, within
from coalg.scalars import Scalar, breaking, parameters_in
from coalg.series import Series
from products import State
from products.automata.system import System
from products.coefficients.choice import Coefficients
from products.coefficients.in_domain import coefficient
from products.coefficients.jets import Motion


@frozen
class Values:
    values: tuple[Scalar, ...]
    parameters: dict[str, Scalar]  # Values of the parameters at which the two differ.
    modulus: int | None = None


def values_at(series: Sequence[Series], words: Sequence[Word], domain: Domain | None) -> Values | None:
    """None if the domain makes them equal."""
    if domain:
        left, right = (coefficient(f, word, domain) for f, word in zip(series, words, strict=True))
        return None if domain.is_zero(left - right) else Values((left, right), domain.breaking(left - right))
    states = [f for f in series if isinstance(f, State)]
    one_automaton = len(states) == len(series) and states[0].structures == states[1].structures
    if not one_automaton or all(f.nearly_linear for f in states):
        names = [p for f in series for p in getattr(f, "parameters", ())]
        return _exact([f.exact(word) for f, word in zip(series, words, strict=True)], names)
    system = System(states[0].structures, [f.polynomial for f in states])

    def works(motion: Motion | None) -> Iterator[Work[Any]]:
        return (
            Coefficients(system, f.polynomial, motion).of_word(w) for f, w in zip(states, words, strict=True)
        )

    with suppress(LimitReached):
        if system.parameters:
            exact = [finish(within(work, CONFIRMATION)) for work in works(None)]
        else:
            exact = list(map(finish, works(Motion(system, WITNESS_VALUES, {}))))
        if all(value is not None for value in exact):
            return _exact(exact, system.parameters)
    for motion in islice(modular_motions(system, [system.poly(f.polynomial) for f in states]), 10):
        assert isinstance(motion.field, Residues)
        residues = list(map(finish, works(motion)))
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
