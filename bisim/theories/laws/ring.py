"""The scalars of a proof, in the domain of its claim."""

from __future__ import annotations

from functools import lru_cache

from attrs import frozen
from flint import fmpq

from coalg.domain import Domain
from coalg.errors import InputError
from coalg.operations.arbitrary import cancelled, coefficients_in, inverted
from coalg.polynomials import Polynomial
from coalg.runtime.work import Stuck, announce
from coalg.scalars import Scalar


@frozen
class CoefficientRing:
    """Polynomials in parameters and in the coefficients of arbitrary series, modulo what is assumed."""

    domain: Domain | None = None

    @property
    def modulus(self) -> int | None:
        return self.domain.modulus if self.domain else None

    def normal(self, value: Scalar) -> Scalar:
        """An equal scalar, which is 0 exactly when the value is 0 here. Stuck if it divides by the prime."""
        if type(value) is not fmpq:
            value = cancelled(value)
        if self.domain:
            try:
                value = _remainder(self.domain, value)
            except InputError as error:
                raise Stuck(error.cause) from None
        return value if isinstance(value, fmpq) else value.trimmed().simplest()

    def inverse(self, value: Scalar) -> Scalar | None:
        """The reciprocal of a scalar that is known to be a unit here."""
        value = self.normal(value)
        found = inverted(value)
        if found is None and value and self.domain and self.domain.equations and not coefficients_in(value):
            found = _inverse(self.domain, value)
        return None if found is None else self.normal(found)

    def root(self, value: Scalar, degree: int) -> fmpq | None:
        """The positive root of a positive number, if that is rational.

        Modulo p, it is of the least residue.
        """
        c = self.domain.reduced(value) if self.domain else value
        if not isinstance(c, fmpq) or c <= 0:
            return None
        degree = min(degree, c.height_bits() + 1)  # Beyond that, only 1 has a root.
        root = fmpq(c.p.root(degree), c.q.root(degree))
        return root if root**degree == c else None

    def is_nonzero(self, value: Scalar) -> bool:
        """Whether it exists here, and is not 0."""
        try:
            return bool(self.normal(value))
        except Stuck:
            return False


RATIONALS = CoefficientRing()

_inverse = lru_cache(maxsize=1024)(Domain.inverse)


def _remainder(domain: Domain, value: Scalar) -> Scalar:
    """The residues are those nearest to 0, so that a difference is still printed as one."""
    if isinstance(value, Polynomial) and domain.equations:
        own = domain.parameters
        parts = value.collect([v for v in value.used() if v not in own]).items()
        value = Polynomial.sum(Polynomial.from_terms([(m, fmpq(1))]) * _reduced(domain, c) for m, c in parts)
    if not (p := domain.modulus):
        return value

    def residue(c: fmpq) -> fmpq:
        r = domain.reduced(c)
        assert isinstance(r, fmpq)
        return r - p if 2 * r > p else r

    if isinstance(value, Polynomial):
        return Polynomial.from_terms([(m, r) for m, c in value.terms() if (r := residue(c))])
    return residue(value)


@lru_cache(maxsize=4096)
def _reduced(domain: Domain, value: Scalar) -> Scalar:
    announce(300)
    return domain.reduced(value)
