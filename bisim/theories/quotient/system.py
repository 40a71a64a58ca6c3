"""An automaton whose polynomials have their coefficients in a domain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from coalg.domain import Domain
from coalg.polynomials import Poly, Polynomial
from coalg.runtime.work import Work
from coalg.scalars import Scalar
from products.automata.system import System
from products.rules.structure import Structure


class SystemInDomain(System):
    """Δ has whole coefficients, so it is taken over the rationals, and its result reduced."""

    def __init__(
        self, structures: Mapping[str, Structure], polynomials: Sequence[Polynomial], domain: Domain
    ) -> None:
        super().__init__(structures, [*polynomials, *domain.equations])
        self.domain = domain
        ideal = domain.ideal(self.variables)
        self.assumed = [ideal.generators[i] for i in ideal.basis]

    def member(self, p: Polynomial) -> Poly:
        return self.domain.image(self.poly(p))

    def polynomial(self, p: Poly) -> Polynomial:
        return super().polynomial(self.domain.lifted(p))

    def derive(self, p: Poly, letter: str) -> Work[Poly]:
        result = yield from super().derive(self.domain.lifted(p), letter)
        yield self._conversion * (len(p) + len(result))
        return self.domain.image(result)

    def output(self, p: Poly) -> Work[Scalar]:
        yield self._conversion * len(p) + 100 * bool(self.parameters)
        return self.domain.reduced((yield from super().output(self.domain.lifted(p))))

    @property
    def _conversion(self) -> float:
        """The work of taking one term to the rationals or back."""
        return (3 + len(self.variables) / 3) * bool(self.domain.modulus)
