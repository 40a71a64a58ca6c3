"""Quotients of power series whose divisor is 0 at the origin. The divisors are multiplied away."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from attrs import evolve, frozen

from bisim.claims.claim import Claim
from bisim.claims.finding import Argument, Finding
from bisim.claims.presentation import parts
from bisim.claims.refutation import decided, refuted_at
from coalg.display import Notation
from coalg.polynomials import Polynomial
from coalg.runtime.work import Work
from coalg.series import Combination, Series
from coalg.terms import Term, table
from products import State, constant, lift, shuffle
from products.automata.closure import as_state
from products.calculus.presentation import NotPolynomial
from products.rules.lazy import LazyProduct


@frozen
class ClearedProof:
    of_the_numerators: Argument

    def lines(self, limit: int | None, notation: Notation) -> Iterator[str]:
        yield notation.prose("Multiply both sides by their divisors, none of which is the zero series.")
        yield from self.of_the_numerators.lines(limit, notation)


def theory(claim: Claim) -> Work[Finding] | None:
    if claim.kind != "equal" or len(claim.series[0].alphabet) > 1:
        return None
    if not any(f.expression.operator is table.QUOTIENT for f in parts(claim.series)):
        return None
    fractions = _Fractions(constant(1, shuffle, claim.series[0].alphabet))
    try:
        (a, b), (c, d) = map(fractions.of, claim.series)
    except NotPolynomial:
        return None
    return _settle(claim, *map(fractions.one.sibling, (a * d, c * b, b * d)))


def _settle(claim: Claim, left: State, right: State, divisor: State) -> Work[Finding]:
    """The first term of a divisor that is not 0 is a unit, so no assumption makes the divisor 0."""
    found = yield from decided(Claim("equal", (left, right), domain=claim.assumptions))
    if found.proof:
        return Finding("proved", claim.kind, proof=ClearedProof(found.proof))
    order = next(n for n in count() if divisor.term(n))
    return evolve(refuted_at(claim, found.words[0][order:]), shortest=found.shortest)


class _Fractions:
    def __init__(self, one: State) -> None:
        self.one = one

    def of(self, f: Series) -> tuple[Polynomial, Polynomial]:
        if state := as_state(f, shuffle):
            return state.polynomial, self.one.polynomial
        if isinstance(f, Combination):
            top, bottom = self.one.polynomial * 0, self.one.polynomial
            for weight, g in f.summands():
                a, b = self.of(g)
                top, bottom = (
                    (top + a * weight, b) if b == bottom else (top * b + a * bottom * weight, bottom * b)
                )
            return top, bottom
        if isinstance(f, LazyProduct) and f.product.structures(f.alphabet) == self.one.structures:
            (a, b), (c, d) = self.of(f.left), self.of(f.right)
            return a * c, b * d
        match f.expression, f.inputs:
            case Term(table.QUOTIENT, _, (product,)), (g, h) if product is shuffle:
                (a, b), (c, d) = self.of(g), self.of(h)
                return a * d, b * c
            case Term(table.INVERSE, _, (product,)), (g,) if product is shuffle:
                return self.of(g)[::-1]
            case Term(table.DERIVATIVE, _, (_, times)), (g,):
                a, b = self.of(g)
                for _ in range(times):
                    a, b = self._slope(a) * b - a * self._slope(b), b * b
                return a, b
        raise NotPolynomial

    def _slope(self, p: Polynomial) -> Polynomial:
        return lift(self.one.sibling(p).derivative(), shuffle).polynomial
