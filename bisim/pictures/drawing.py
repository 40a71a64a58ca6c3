"""Which picture each thing gets."""

from __future__ import annotations

from bisim.claims.presentation import by_definitions
from bisim.equations.system import EquationSystem
from bisim.pictures.automata import polynomial_automaton, series_automaton, weighted_automaton
from bisim.pictures.canvas import Canvas
from bisim.pictures.paths import conflicting_paths
from bisim.pictures.picture import Picture
from bisim.pictures.proofs import proof_picture
from bisim.proofs.printed_proof import PrintedProof
from bisim.verdict import Verdict
from coalg.errors import InputError
from coalg.linear import rational
from coalg.series import Series, as_series
from products import Automaton, PolynomialAutomaton, State

_DRAWN = "an automaton, a finitely presented series, a system of equations, a proof or a verdict"


def draw(thing: object, *, whole: bool = False) -> Picture:
    """A picture of an automaton, of a proof, or of the conflict in an inconsistent recurrence.

    A large one is abridged, and says so, unless it is asked for whole.

    >>> from products import shuffle
    >>> draw(Automaton(shuffle, {"t": 0}, {"x": {"t": "1 + t^2"}}))
    <picture: Automaton over {x}>
    """
    canvas = Canvas(whole)
    match as_series(thing) if isinstance(thing, Series) else thing:
        case Automaton() as automaton:
            return polynomial_automaton(canvas, automaton)
        case EquationSystem() as system:
            if lazy := [name for name in system.unknowns if name not in system.automaton.generators]:
                raise InputError(
                    f"the equations of {lazy[0]} are not polynomial, so there is no automaton to draw"
                )
            return polynomial_automaton(canvas, system.automaton)
        case State() as state:
            return series_automaton(canvas, state)
        case PolynomialAutomaton() as registers:
            return series_automaton(canvas, registers.reversal, "Automaton of the reversal")
        case Series() as series:
            if (found := by_definitions([series])) is None:
                raise InputError(
                    "this series has no known finite presentation, so it has no automaton to draw"
                )
            (f,) = found
            if isinstance(f, State):
                return series_automaton(canvas, f)
            return weighted_automaton(canvas, rational(f))
        case PrintedProof() as proof:
            return proof_picture(canvas, proof)
        case Verdict() as verdict:
            return _verdict(canvas, verdict)
    raise InputError(f"draw takes {_DRAWN}, and not an object of the type {type(thing).__name__}")


def _verdict(canvas: Canvas, verdict: Verdict) -> Picture:
    if verdict.theorem:
        return proof_picture(canvas, PrintedProof(verdict.theorem))
    if verdict.paths:
        return conflicting_paths(canvas, verdict)
    if verdict.status == "refuted":
        raise InputError(
            "a refuted claim has a picture only if it is an inconsistent recurrence; print the verdict"
        )
    raise InputError(f"there is no proof to draw, as the claim is {verdict.status}: {verdict.reason}")
