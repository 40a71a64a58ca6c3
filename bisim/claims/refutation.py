"""From the prover's outcome to a finding. The values of a witness are computed afresh, as a last check."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from attrs import evolve
from flint import fmpq

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.prevariety import Obligation
from bisim.proving.closure import ProbableWitness
from bisim.proving.search import WITNESS_VALUES
from coalg.alphabet import Word
from coalg.errors import CoalgError, LimitReached
from coalg.fields import Residues
from coalg.linear.krylov import Witness
from coalg.runtime.costs import CONFIRMATION
from coalg.runtime.work import Work, finish, within
from coalg.scalars import Scalar, breaking, parameters_in
from coalg.series import Series
from products import State, hadamard
from products.automata.system import System
from products.coefficients.choice import Coefficients
from products.coefficients.in_domain import coefficient
from products.coefficients.jets import Motion
from products.coefficients.modular import modular_motions

_NO_DIFFERENCE = "internal error: a counterexample did not pass its check; please report this input"


class NoDifference(CoalgError):
    """The two sides of an obligation agree on what was taken for a witness."""


def refuted_at(claim: Claim, word: Word) -> Finding:
    """An equality whose sides differ on this word, and on no shorter one."""
    return refuted(claim, claim.obligations(), Witness(0, word))


def unsolvable(claim: Claim, first: Word, witness: Witness) -> Finding | None:
    """The first generator whose coefficient changes, if two letters before the witness are swapped."""
    obligations = claim.obligations()
    for index in (k for k, obligation in enumerate(obligations) if obligation.left.before == first):
        with suppress(NoDifference):
            if (found := refuted(claim, obligations, evolve(witness, index=index))).status == "refuted":
                return found
    return None


def refuted(claim: Claim, obligations: Sequence[Obligation], witness: Witness) -> Finding:
    """It is unknown if the witness was found outside the domain, and its two values are equal there."""
    obligation = obligations[witness.index]
    sides = (obligation.left, obligation.right)
    f, words = obligation.left.series, tuple(side.around(witness.word) for side in sides)
    if (found := _evaluated(claim, [side.series for side in sides], words)) is None:
        reason = f"the claim is false in general, but may hold {claim.domain}"
        return Finding("unknown", claim.kind, reason=reason)
    recurrence = claim.kind == "solvable" and f.structures == hadamard.structures(f.alphabet)
    return evolve(
        found,
        words=words[:1] if claim.kind == "equal" else words,
        shortest=not isinstance(witness, ProbableWitness),
        generator=obligation.subject,
        letters=tuple(f.alphabet),
        indices=f.alphabet.letters if recurrence else (),
    )


def _evaluated(claim: Claim, series: Sequence[Series], words: Sequence[Word]) -> Finding | None:
    """A refutation with the two coefficients, and where they differ. None if the domain makes them equal."""

    def differing(
        values: Sequence[Scalar], point: Mapping[str, Scalar], modulus: int | None = None
    ) -> Finding:
        if values[0] == values[1]:
            raise NoDifference(_NO_DIFFERENCE)
        return Finding("refuted", claim.kind, (), tuple(values), dict(point), modulus)

    def exact(values: Sequence[Scalar], parameters: Sequence[str]) -> Finding:
        names = sorted({*parameters, *parameters_in(values)})
        return differing(values, breaking(values[0] - values[1], names))

    if domain := claim.domain:
        left, right = (coefficient(f, word, domain) for f, word in zip(series, words, strict=True))
        return (
            None if domain.is_zero(left - right) else differing((left, right), domain.breaking(left - right))
        )
    states = [f for f in series if isinstance(f, State)]
    one_automaton = len(states) == len(series) and states[0].structures == states[1].structures
    if not one_automaton or all(f.nearly_linear for f in states):
        names = [p for f in series for p in getattr(f, "parameters", ())]
        return exact([f.exact(word) for f, word in zip(series, words, strict=True)], names)
    system = System(states[0].structures, [f.polynomial for f in states])

    def works(motion: Motion | None) -> Iterator[Work[Any]]:
        return (
            Coefficients(system, f.polynomial, motion).of_word(w) for f, w in zip(states, words, strict=True)
        )

    with suppress(LimitReached):
        if system.parameters:
            values = [finish(within(work, CONFIRMATION)) for work in works(None)]
        else:
            values = list(map(finish, works(Motion(system, WITNESS_VALUES, {}))))
        if len(known := [value for value in values if value is not None]) == len(values):
            return exact(known, system.parameters)
    # The exact values are too large, so they are given modulo a prime at which they differ.
    for motion in islice(modular_motions(system, [system.poly(f.polynomial) for f in states]), 10):
        assert isinstance(motion.field, Residues)
        residues = list(map(finish, works(motion)))
        if residues[0] != residues[1]:
            return differing([fmpq(int(r)) for r in residues], motion.assignment, motion.field.prime)
    raise NoDifference(_NO_DIFFERENCE)
