"""Equations on the parameters, and a prime: the ring that coefficients are then read in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import islice, product
from typing import Any

from attrs import evolve, frozen
from flint import fmpq, fmpz_mod_mpoly_ctx, nmod_mpoly_ctx

from coalg.display import TEXT
from coalg.errors import InputError, LimitReached
from coalg.expressions import Arithmetic, is_sympy
from coalg.ideals.groebner import CompletedIdeal, completed
from coalg.ideals.zeros import are_finite, simplified
from coalg.polynomials import Poly, Polynomial, as_number, leading, ring
from coalg.runtime.costs import REDUCTION
from coalg.runtime.work import announce, finish
from coalg.scalars import Reciprocal, Scalar, ordinary, parameters_in, reciprocals_in, scalar, specialised

MAX_PRIME_BITS = 512  # Primality is proved, which takes long beyond this.
_SMALL_POINTS = 300  # So many are tried as values for a counterexample, which is valid without them.


@frozen(cache_hash=True)
class Domain:
    """A scalar counts as 0 if it vanishes at every common zero of the equations.

    The zeros are complex, or with a modulus, in any field of that characteristic. With each reciprocal, the
    equations have its relation, so its divisor is 0 at none of them.
    """

    equations: tuple[Polynomial, ...] = ()  # Each is 0.
    modulus: int | None = None

    @staticmethod
    def of(assume: Iterable[object] | object = (), modulo: object = None) -> Domain | None:
        """From equations or polynomials that are 0, as text or from SymPy, or from a domain.

        None stands for the rationals, where nothing is assumed.

        >>> Domain.of("i^2 = -1", modulo=7).lines()
        ['modulo 7', 'assume i^2 + 1 = 0']
        """
        domain = Domain() if modulo is None else Domain.modulo(modulo)
        if isinstance(assume, Domain):
            return assume if modulo is None else assume.joined(domain)
        if isinstance(assume, Mapping):
            raise InputError('assume takes a list of equations, such as ["i^2 = -1"], and no dictionary')
        if isinstance(assume, Iterable) and not isinstance(assume, str):
            domain = reduce(Domain.assuming, map(_difference, assume), domain)
        elif assume is not None:
            domain = domain.assuming(_difference(assume))
        return domain if domain.modulus or domain.equations else None

    def joined(self, other: Domain | None) -> Domain:
        """The domain in which the assumptions of both hold."""
        if other is None or other == self:
            return self
        if self.modulus and other.modulus and self.modulus != other.modulus:
            raise InputError(f"there are two moduli, {self.modulus} and {other.modulus}")
        start = Domain((), self.modulus or other.modulus)
        return reduce(Domain.assuming, dict.fromkeys(self.equations + other.equations), start)

    @staticmethod
    def modulo(value: object) -> Domain:
        p = scalar(value)
        if isinstance(p, fmpq) and p.height_bits() > MAX_PRIME_BITS:
            raise InputError(f"the modulus is above the limit of {MAX_PRIME_BITS} bits")
        if not isinstance(p, fmpq) or p.q != 1 or p < 2 or not p.p.is_prime():
            raise InputError(f"the modulus must be a prime, and {TEXT.scalar(p)} is not")
        return Domain((), int(p.p))

    def assuming(self, zero: Scalar) -> Domain:
        equations = (*self.dividing([zero]).equations, Polynomial.of(zero).trimmed())
        more = evolve(self, equations=tuple(dict.fromkeys(equations)))
        if more.is_empty():
            among = " together with those before it" if self.equations else ""
            raise InputError(f"no values of the parameters satisfy this assumption{among}")
        return more

    def dividing(self, values: Iterable[Scalar]) -> Domain:
        """The part of the domain where these values are defined. It is an error if there is none."""
        domain = self
        for u in reciprocals_in(values):
            if u not in domain.reciprocals:
                domain = evolve(domain, equations=(*domain.equations, u.relation))
                if self.assumed and domain.is_empty():
                    raise InputError(f"{self}, the divisor {TEXT.scalar(u.divisor)} is 0")
        return domain

    @property
    def reciprocals(self) -> tuple[Reciprocal, ...]:
        return reciprocals_in(self.equations)

    @property
    def assumed(self) -> Domain | None:
        """What the user has assumed, without the relations of the reciprocals."""
        relations = [u.relation for u in self.reciprocals]
        equations = tuple(p for p in self.equations if p not in relations)
        return Domain(equations, self.modulus) if equations or self.modulus else None

    @property
    def parameters(self) -> tuple[str, ...]:
        return parameters_in(self.equations)

    def require_defined(self, numbers: Iterable[Scalar]) -> None:
        if (c := self.undefined_among(numbers)) is not None:
            raise InputError(f"modulo {self.modulus}, {TEXT.scalar(c)} is a division by zero")

    def undefined_among(self, values: Iterable[Scalar]) -> fmpq | None:
        """A coefficient that has the modulus in its denominator."""
        if not self.modulus:
            return None
        numbers = (c for p in values for c in (p.poly.coeffs() if isinstance(p, Polynomial) else [fmpq(p)]))
        return next((c for c in numbers if not c.q % self.modulus), None)

    def breaking(self, difference: Scalar) -> dict[str, Scalar]:
        """Small whole values of the parameters that are allowed and keep the difference, if any do."""
        domain, field = self.dividing([difference]), Domain((), self.modulus)
        names = ordinary(parameters_in([difference, *self.equations]))
        for values in islice(product(map(fmpq, (0, 1, -1, 2)), repeat=len(names)), _SMALL_POINTS):
            point = {name: field.reduced(value) for name, value in zip(names, values, strict=True)}
            divisors = {u: field.reduced(specialised(u.divisor, point)) for u in domain.reciprocals}
            if all(divisors.values()):
                point |= {u: field.reduced(1 / as_number(divisor)) for u, divisor in divisors.items()}
                allowed = all(field.is_zero(specialised(p, point)) for p in self.equations)
                if allowed and not field.is_zero(specialised(difference, point)):
                    return point
        return {}

    def image(self, p: Poly) -> Any:
        """The polynomial over the field of coefficients."""
        if not self.modulus:
            return p
        residues = map(self._residue, p.coeffs())
        return self._context(p.context().nvars()).from_dict(
            {m: c for m, c in zip(p.monoms(), residues, strict=True) if c}
        )

    def _residue(self, c: fmpq) -> int:
        assert self.modulus
        if not (denominator := int(c.q % self.modulus)):
            self.require_defined([c])
        return int(c.p % self.modulus) * pow(denominator, -1, self.modulus) % self.modulus

    def lifted(self, p: Any) -> Poly:
        """Back over the rationals, with the residues from 0 up as coefficients."""
        return ring(p.context().nvars()).from_dict({m: int(c) for m, c in p.terms()}) if self.modulus else p

    def _context(self, size: int) -> Any:
        kind: Any = nmod_mpoly_ctx if self.modulus and self.modulus < 2**62 else fmpz_mod_mpoly_ctx
        return kind.get(("x", size), modulus=self.modulus, ordering="degrevlex")

    def ideal(self, variables: tuple[Any, ...], more: Sequence[Polynomial] = ()) -> CompletedIdeal:
        return finish(completed(self.image(p.over(variables)) for p in (*self.equations, *more)))

    def reduced(self, value: Scalar) -> Scalar:
        """The remainder by the equations, or 0 if it vanishes wherever they hold."""
        if isinstance(p := scalar(value), fmpq):
            return fmpq(self._residue(p)) if self.modulus else p
        if (defined := self.dividing([p])) is not self:
            return defined.reduced(p)
        announce(REDUCTION)
        variables = parameters_in((*self.equations, p))
        ideal = _ideal_of(self, variables)
        rest = Polynomial(variables, self.lifted(finish(ideal.reduce(self.image(p.over(variables))))[0]))
        return fmpq(0) if self._vanishes(rest) else scalar(rest)

    def is_zero(self, value: Scalar) -> bool:
        return not self.reduced(value)

    def inverse(self, value: Scalar) -> Scalar | None:
        """A polynomial whose product with the value is 1 here, if the remainder of 1/value is one."""
        announce(3 * REDUCTION)
        p = Polynomial.of(value)
        variables = (0, *parameters_in((*self.equations, p)))
        ideal = self.ideal(variables, [1 - Polynomial.variable(0) * p])
        rest = finish(ideal.reduce(self.image(Polynomial.variable(0).over(variables))))[0]
        found = Polynomial(variables, self.lifted(rest))
        return scalar(found) if 0 not in found.used() and self.is_zero(found * p - 1) else None

    def radical(self) -> Domain:
        """The same zeros, by equations whose remainders are linear in what is divided."""
        names = self.parameters
        basis = finish(simplified([self.image(p.over(names)) for p in self.equations], len(names)))
        # One squarefree polynomial generates a radical ideal, and so does a basis with squarefree leading
        # monomials. For finitely many zeros, `simplified` has given the radical.
        squarefree_leads = all(e <= 1 for p in basis for e in leading(p))
        if len(basis) > 1 and not are_finite(basis, len(names)) and not squarefree_leads:
            raise LimitReached("the assumptions could not be shown to generate a radical ideal")
        return evolve(self, equations=tuple(Polynomial(names, self.lifted(p)) for p in basis))

    def is_empty(self, *more: Polynomial) -> bool:
        variables = tuple(dict.fromkeys(v for p in (*self.equations, *more) for v in p.used()))
        return self.ideal(variables, more).has_no_zeros

    def _vanishes(self, p: Polynomial) -> bool:
        """By Rabinowitsch's trick: whether 1 − t·c has no zero among theirs, for each coefficient c."""
        own = self.parameters
        parts = p.collect(v for v in p.used() if v not in own).values()
        return all(isinstance(c, Polynomial) and self.is_empty(1 - Polynomial.variable(0) * c) for c in parts)

    def lines(self) -> list[str]:
        """The statements of a problem file."""
        assumed = [f"assume {equation}" for equation in self._written()]
        return [f"modulo {self.modulus}", *assumed] if self.modulus else assumed

    def __str__(self) -> str:
        """As a phrase, such as "modulo 7, where i^2 + 1 = 0"."""
        phrases = [f"modulo {self.modulus}"] if self.modulus else []
        divisors = [f"{TEXT.scalar(u.divisor)} != 0" for u in self.reciprocals]
        if conditions := [*self._written(), *divisors]:
            phrases.append("where " + " and ".join(conditions))
        return ", ".join(phrases)

    def _written(self) -> list[str]:
        return [f"{TEXT.scalar(p)} = 0" for p in (self.assumed or Domain()).equations]


def where_defined(values: Iterable[Scalar], domain: Domain | None) -> Domain | None:
    """The part of a domain, or of the rationals, where no divisor in the values is 0."""
    found = (domain or Domain()).dividing(values)
    return found if found.equations else domain


def _difference(equation: Any) -> Scalar:
    if isinstance(equation, bool):
        raise InputError("== on SymPy expressions gives True or False; write Eq(i**2, -1), or i**2 + 1")
    if isinstance(equation, str):
        sides = re.split("(?<![!<>=])==?(?!=)", equation, maxsplit=1)
    else:
        sides = equation.args if is_sympy(equation) and equation.is_Equality else [equation]
    left, *right = (side if isinstance(side, Polynomial) else Arithmetic().read(side) for side in sides)
    return left - sum(right)


@lru_cache(maxsize=64)
def _ideal_of(assumptions: Domain, variables: tuple[str, ...]) -> CompletedIdeal:
    return assumptions.ideal(variables)
