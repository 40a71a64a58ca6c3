"""Δ for a rule that derives by its own letter only: three fast paths to `extension`, and Cauchy's rule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from coalg.estimates import composition_cost, weight
from coalg.polynomials import Poly, Polynomial, composed, degree, ring, support
from coalg.polynomials.primitives import derivation, long_division, multiplied
from coalg.runtime.work import RUINOUS
from products.rules.structure import Cauchy, Kind, Triple


class Shortcut:
    """Δ in a ring whose variables begin with the generators. It treats the other variables as scalars."""

    def __init__(
        self, structure: Triple | Cauchy, variables: tuple[Any, ...], images: Sequence[Poly]
    ) -> None:
        self.kind, self.ring = structure.kind, ring(len(variables))
        self.shift, self.scale = (
            Polynomial.of(c).over(variables) for c in (structure.shift, structure.scale)
        )
        self.gens = self.ring.gens()
        # The values on generators of the map shift + scale·Δ.
        self.moves = [self.shift * x + self.scale * p for x, p in zip(self.gens, images, strict=False)]
        if self.kind is Kind.CAUCHY:
            self.outputs = [Polynomial.of(g.output).over(variables) for g in variables[: len(images)]]

    def __call__(self, p: Poly) -> Poly:
        if self.kind is Kind.CAUCHY:
            return self._telescoped(p)
        if self.kind is Kind.ENDOMORPHISM:
            moved = composed(p, [*self.moves, *self.gens[len(self.moves) :]])
        elif self.kind is Kind.DERIVATION:
            moved = derivation(p, {i: self.moves[i] for i in self._used(p)})
        else:
            moved = p * 0
            for i in self._used(p):
                moved += multiplied(self._at_origin(p.derivative(i)), self.moves[i])
        return (moved - self.shift * p) / self.scale

    def _used(self, p: Poly) -> list[int]:
        return [i for i in support(p) if i < len(self.moves)]

    def _at_origin(self, p: Poly) -> Poly:
        return p.subs(dict.fromkeys(self._used(p), 0))

    def _telescoped(self, p: Poly) -> Poly:
        """With p − p(0) = Σ (X_i − X_i(0))·q_i, the derivative is Σ q_i·ΔX_i."""
        result = p * 0
        for i in self._used(p):
            quotient, rest = self._split(p, i)
            result, p = result + multiplied(quotient, self.moves[i]), rest
        return result

    def _split(self, p: Poly, i: int) -> tuple[Poly, Poly]:
        if self.outputs[i].is_constant():
            return long_division(p, self.gens[i] - self.outputs[i])
        rest = composed(p, [*self.gens[:i], self.outputs[i], *self.gens[i + 1 :]])
        return long_division(p - rest, self.gens[i] - self.outputs[i])[0], rest

    def cost(self, p: Poly) -> float:
        if self.kind is Kind.ENDOMORPHISM:
            return composition_cost(p, dict(enumerate(self.moves)))
        spread = max(1, min(degree(p), RUINOUS) / 4) if self.kind is Kind.CAUCHY else 1
        return 10 + weight(p) * spread * sum(1 + len(self.moves[i]) for i in self._used(p))
