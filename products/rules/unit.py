"""The unit of a rule."""

from __future__ import annotations

from enum import Enum

from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from products.rules.form import EMPTY_WORD
from products.rules.rule import Rule


class NoUnit(Enum):
    NONE = "none"
    UNKNOWN = "unknown"


def unit_rate(rule: Rule) -> Scalar | NoUnit:
    """The u for which the series e with e(0) = 1 and e' = u·e is the unit.

    Words of one letter leave at most one u. It is the answer if e*g = g = g*e then follows by coinduction.
    """
    u, variable = Polynomial.variable("(u)"), Polynomial.variable
    equations: list[Polynomial] = []
    on_one_letter: list[Polynomial] = []
    for unit, other in ("fg", "gf"):
        difference = rule.polynomial.substitute({unit: ONE, unit + "'": u, unit + "(0)": ONE}) - variable(
            other + "'"
        )
        equations.append(difference)
        outputs = difference.substitute({other: variable(other + "(0)"), EMPTY_WORD: ONE})
        on_one_letter += map(Polynomial.of, outputs.collect([other + "'", other + "(0)"]).values())
    candidates: list[Scalar] = [ZERO]
    for condition in on_one_letter:
        powers = {dict(m).get("(u)", 0): c for m, c in condition.collect(["(u)"]).items()}
        if max(powers) == 1:
            root = Polynomial.of(-powers.get(0, ZERO)).quotient(powers[1])
            candidates = [] if root is None else [root.simplest()]
            break
    else:
        if on_one_letter and all("(u)" in condition.used() for condition in on_one_letter):
            return NoUnit.UNKNOWN
    for rate in candidates:
        if not any(condition.substitute({"(u)": rate}) for condition in on_one_letter):
            proved = rule.bilinear or rule.triple
            return (
                rate if proved and not any(e.substitute({"(u)": rate}) for e in equations) else NoUnit.UNKNOWN
            )
    return NoUnit.NONE
