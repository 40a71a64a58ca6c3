"""An automaton whose polynomials have their coefficients in a domain."""

from __future__ import annotations

from collections.abc import Sequence

from coalg.domain import Domain
from coalg.polynomials import Poly, Polynomial
from coalg.runtime.work import Work
from coalg.scalars import Scalar
from products import State
from products.automata.system import System
from products.rules.structure import Kind

_LARGEST_POWER = 1000  # For a larger prime p, an identity of the degree p would never divide anything.


def system_of(goals: Sequence[State], domain: Domain | None) -> tuple[System, list[Poly], list[Poly]]:
    """The automaton that the goals reach, the goals in its ring, and what the domain makes zero there."""
    polynomials = [f.polynomial for f in goals]
    system = SystemInDomain(goals, domain) if domain else System(goals[0].structures, polynomials)
    zeros = system.zeros() if isinstance(system, SystemInDomain) else []
    return system, list(map(system.member, polynomials)), zeros


class SystemInDomain(System):
    """Δ has whole coefficients, so it commutes with reduction: it is taken on a lift, and reduced."""

    def __init__(self, states: Sequence[State], domain: Domain) -> None:
        super().__init__(states[0].structures, [*(f.polynomial for f in states), *domain.equations])
        self.domain = domain
        # The work of taking one term to the rationals or back.
        self._conversion = 3 + len(self.variables) / 3 if domain.modulus else 0

    def member(self, p: Polynomial) -> Poly:
        return self.domain.image(self.poly(p))

    def polynomial(self, p: Poly) -> Polynomial:
        return super().polynomial(self.domain.lifted(p))

    def derive(self, p: Poly, letter: str) -> Work[Poly]:
        result = yield from super().derive(self.domain.lifted(p), letter)
        yield self._conversion * (len(p) + len(result))
        return self.domain.image(result)

    def output(self, p: Poly) -> Work[Scalar]:
        yield self._conversion * len(p) + (100 if self.parameters else 0)
        return self.domain.reduced((yield from super().output(self.domain.lifted(p))))

    def zeros(self) -> list[Poly]:
        """Polynomials with the output 0 for an ideal to start from. The loop derives those that it uses."""
        assumed = self.domain.ideal(self.variables)
        return [*(assumed.generators[i] for i in assumed.basis), *self._powers()]

    def _powers(self) -> list[Poly]:
        """Modulo p, the power f^p is f under endomorphisms, and constant under derivations."""
        p, structures = self.domain.modulus, self.structures.values()
        if not p or p > _LARGEST_POWER or not self.unital or self.parameters:
            return []
        if all(s.kind is Kind.ENDOMORPHISM and not self.domain.is_zero(s.scale) for s in structures):
            return [self.member(g.variable**p - g.variable) for g in self.generators]
        if all(s.kind is Kind.DERIVATION and not s.shift for s in structures):
            return [self.member(g.variable**p - g.output) for g in self.generators]
        return []
