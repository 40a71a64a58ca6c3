"""From values back to terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from bisim.kernel.normal import Atom, Normaliser
from coalg.polynomials import Monomial, Polynomial
from coalg.terms import Term, number, table
from coalg.terms.multiplication import Multiplication


def product_of(powers: Sequence[tuple[Term, int]], m: Multiplication | None) -> Term:
    """The product of some powers of series. The empty one is the unit."""
    factors = [f if e == 1 else table.POWER.of(f, number(e), details=(m,)) for f, e in powers]
    if len(factors) == 1:
        return factors[0]
    whole = m and (reduce(m, factors) if factors else m.unit)
    assert whole
    return whole


class Writer:
    """Terms that have given values in a normaliser."""

    def __init__(self, normaliser: Normaliser) -> None:
        self.ring, self.unit = normaliser.form.ring, normaliser.unit
        self._terms: dict[Atom, Term] = {}

    def atom(self, atom: Atom) -> Term:
        if atom not in self._terms:
            self._terms[atom] = self._written(atom)
        return self._terms[atom]

    def _written(self, atom: Atom) -> Term:
        if (head := atom.head) is None:
            assert atom.term
            return atom.term
        of_numbers = head.operator in (table.RECIPROCAL, table.ROOT)
        operands = list(map(self.number if of_numbers else self.series, atom.operands))
        return (
            reduce(lambda right, left: head(left, right), reversed(operands))
            if atom.flat
            else head(*operands)
        )

    def number(self, value: Polynomial) -> Term:
        summands = []
        for monomial, c in value.collect(v for v in value.used() if isinstance(v, Atom)).items():
            factors = [
                self.atom(v) if e == 1 else table.RAISED.of(self.atom(v), number(e)) for v, e in monomial
            ]
            if c != 1 or not factors:
                factors.insert(0, number(c))
            summands.append(factors[0] if len(factors) == 1 else table.TIMES.of(*factors))
        return table.plus(*summands) if len(summands) > 1 else next(iter(summands), number(0))

    def monomial(self, monomial: Monomial) -> Term:
        """A product of atoms that are series. The empty one is the unit."""
        powers = [(self.atom(v), e) for v, e in monomial]
        # Words come first, as Cauchy's rule then derives x*f to f.
        return product_of(sorted(powers, key=lambda power: power[0].operator is not table.WORD), self.ring)

    def series(self, value: Polynomial) -> Term:
        parts = value.collect(v for v in value.used() if isinstance(v, Atom) and v.is_series).items()
        summands = [
            self.monomial(m) if c == 1 else table.SCALE.of(self.number(Polynomial.of(c)), self.monomial(m))
            for m, c in parts
        ]
        return table.plus(*summands) if len(summands) > 1 else next(iter(summands), table.ZERO.of())
