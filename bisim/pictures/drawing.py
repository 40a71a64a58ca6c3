"""Which picture each thing gets."""

from __future__ import annotations

from bisim.claims.proof import Proof
from bisim.equations.system import Equations, Solution
from bisim.pictures.automata import polynomial_automaton, series_automaton, weighted_automaton
from bisim.pictures.paths import conflicting_paths
from bisim.pictures.picture import Picture
from bisim.pictures.proofs import proof_tree
from bisim.verdict import Verdict
from coalg.errors import InputError
from coalg.linear import as_rational
from coalg.series import Series
from products import Automaton, PolynomialAutomaton, State

_DRAWN = "an automaton, a finitely presented series, a system of equations, a proof or a verdict"


def draw(thing: object) -> Picture:
    """A picture of an automaton, of a proof, or of the conflict in an inconsistent recurrence.

    >>> from products import shuffle
    >>> draw(Automaton(shuffle, {"t": 0}, {"x": {"t": "1 + t^2"}}))
    <picture: Automaton over {x}>
    """
    match thing:
        case Automaton():
            return polynomial_automaton(thing)
        case Equations():
            return polynomial_automaton(thing.automaton)
        case State():
            return series_automaton(thing)
        case Solution():
            return series_automaton(thing.state)
        case PolynomialAutomaton():
            return series_automaton(thing.reversal, "Automaton of the reversal")
        case Series():
            if (linear := as_rational(thing)) is None:
                raise InputError(
                    "this series has no known finite presentation, so it has no automaton to draw"
                )
            return weighted_automaton(linear)
        case Proof():
            return proof_tree(thing)
        case Verdict():
            return _verdict(thing)
    raise InputError(f"draw takes {_DRAWN}, and not an object of the type {type(thing).__name__}")


def _verdict(verdict: Verdict) -> Picture:
    if verdict.proof:
        return proof_tree(verdict.proof)
    if verdict.paths:
        return conflicting_paths(verdict)
    if verdict.status == "refuted":
        raise InputError(
            "a refuted claim has a picture only if it is an inconsistent recurrence; print the verdict"
        )
    raise InputError(f"there is no proof to draw, as the claim is {verdict.status}: {verdict.reason}")
