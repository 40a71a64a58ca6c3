"""The unit of a product.

Words of one letter leave at most one u_a for each letter a, such that the series e with e(0) = 1 and
d_a e = u_a·e could be the unit. It is, if e*g = g = g*e then follows by coinduction. For a bilinear
rule without outputs, e_ε + Σ u_a e_a is the unit of its algebra.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum

from coalg.domain import Domain
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from coalg.terms import Symbol, argument, output
from products.rules.arithmetic import divided, reduced, vanishes
from products.rules.form import EMPTY_WORD, OWN, factor
from products.rules.rule import Rule, by_terms


class NoUnit(Enum):
    NONE = "none"
    UNKNOWN = "unknown"


def unit_rates(rules: Mapping[str, Rule], domain: Domain | None, lawful: bool) -> dict[str, Scalar] | NoUnit:
    """The rate u_a for each of the letters. The rules derive by no letters but these."""
    unknowns = {a: Symbol(a) for a in rules}
    equations: list[Polynomial] = []
    on_one_letter: list[Polynomial] = []
    for letter, rule in rules.items():
        for unit, other in ((0, 1), (1, 0)):
            e, g = argument(unit), argument(other)
            given = {factor(unit, a, letter): Polynomial.variable(u) for a, u in unknowns.items()}
            difference = rule.polynomial.substitute({**given, e: ONE, output(e): ONE})
            difference -= Polynomial.variable(factor(other, OWN))
            outputs = difference.substitute({g: Polynomial.variable(output(g)), EMPTY_WORD: ONE})
            equations += map(Polynomial.of, by_terms(difference).values())
            on_one_letter += map(Polynomial.of, by_terms(outputs).values())
    rows = list(_linear(on_one_letter, list(unknowns.values())))
    values = _solved(rows, domain)
    if isinstance(values, NoUnit):
        return values
    determined = len(values) == len(unknowns)
    values = dict.fromkeys(unknowns.values(), ZERO) | values
    if not all(vanishes(condition.substitute(values), domain) for condition in on_one_letter):
        return NoUnit.NONE if determined else NoUnit.UNKNOWN
    bilinear = lawful or all(rule.bilinear for rule in rules.values())
    if bilinear and all(vanishes(equation.substitute(values), domain) for equation in equations):
        return {a: values[u] for a, u in unknowns.items()}
    return NoUnit.UNKNOWN


Row = dict[Symbol | None, Scalar]  # A linear equation: the coefficients of the unknowns, and of 1 under None.


def _linear(conditions: Sequence[Polynomial], unknowns: Sequence[Symbol]) -> Iterator[Row]:
    for condition in conditions:
        terms = condition.collect(unknowns)
        if all(sum(e for _, e in monomial) < 2 for monomial in terms):
            yield {monomial[0][0] if monomial else None: c for monomial, c in terms.items()}


def _solved(rows: Sequence[Row], domain: Domain | None) -> dict[Symbol, Scalar] | NoUnit:
    """The unknowns that the equations determine, by elimination without fractions."""

    def tidy(row: Row) -> Row:
        return {u: c for u, given in row.items() if (c := reduced(given, domain))}

    def without(u: Symbol, row: Row, pivot: Row) -> Row:
        if u not in row:
            return row
        return tidy({v: pivot[u] * row.get(v, ZERO) - row[u] * pivot.get(v, ZERO) for v in row | pivot})

    rest, pivots = list(map(tidy, rows)), dict[Symbol, Row]()
    while entries := [(row, u) for row in rest for u in row if u]:
        pivot, u = min(entries, key=lambda e: (Polynomial.of(e[0][e[1]]).poly.total_degree(), len(e[0])))
        rest = [without(u, row, pivot) for row in rest if row is not pivot]
        pivots = {v: without(u, row, pivot) for v, row in pivots.items()} | {u: pivot}
    if any(rest):
        return NoUnit.NONE
    values = {}
    for u, row in pivots.items():
        if row.keys() <= {u, None}:
            if u not in row or (value := divided(-row.get(None, ZERO), row[u], domain)) is None:
                return NoUnit.UNKNOWN if domain and domain.equations else NoUnit.NONE
            values[u] = value
    return values
