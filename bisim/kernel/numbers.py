"""When a number is 0: in the domain, and under the conditions of the law that is being proved.

A number is a polynomial in parameters and in atoms, such as the output of an arbitrary series.
"""

from __future__ import annotations

from attrs import evolve

from coalg.domain import Domain
from coalg.ideals.division import Ideal
from coalg.polynomials import Polynomial
from coalg.runtime.work import finish

_RECIPROCAL = Polynomial.variable(object())


class Numbers:
    def __init__(self, domain: Domain | None) -> None:
        self._domain = domain or Domain()
        self._complete()

    def assume(self, zero: Polynomial) -> None:
        if zero := self.reduced(zero):
            self._domain = evolve(self._domain, equations=(*self._domain.equations, zero))
            self._complete()

    def _complete(self) -> None:
        domain = self._domain
        self._variables = own = tuple(dict.fromkeys(v for p in domain.equations for v in p.used()))
        basis = finish(domain.ideal(own).reduced_basis()) if domain.equations else ()
        self._basis = [Polynomial(own, domain.lifted(p)) for p in basis]

    def reduced(self, p: Polynomial) -> Polynomial:
        """An equal polynomial: its remainder by what is assumed. It may have series among its variables."""
        domain = self._domain
        if self._basis and any(v in self._variables for v in p.used()):
            variables = (*(v for v in p.used() if v not in self._variables), *self._variables)
            ideal = Ideal(domain.image(q.over(variables)) for q in self._basis)
            rest, _ = finish(ideal.reduce(domain.image(p.over(variables))))
            return Polynomial(variables, domain.lifted(rest)).trimmed()
        return Polynomial(p.variables, domain.lifted(domain.image(p.poly))) if domain.modulus else p

    def is_zero(self, p: Polynomial) -> bool:
        """Whether each coefficient is 0 wherever the assumptions hold, whatever its other variables are.

        In a field, c is 0 unless some t has t·c = 1.
        """
        if not p or not (p := self.reduced(p)):
            return True
        if not self._basis:
            return False
        coefficients = p.collect(v for v in p.used() if v not in self._variables).values()
        return all(self._domain.is_empty(1 - _RECIPROCAL * c) for c in coefficients)

    def is_nonzero(self, p: Polynomial) -> bool:
        """Whether it is 0 nowhere that the assumptions hold."""
        p = self.reduced(p)
        return bool(p) if p.poly.is_constant() else bool(self._basis) and self._domain.is_empty(p)
