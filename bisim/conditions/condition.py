"""A set of parameter values, as the common zeros of polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from attrs import evolve, frozen
from flint import fmpq

from bisim.kernel import Theorem
from bisim.proofs.oracles import oracles_of, trust_lines
from coalg.display import TEXT, Lined, Notation, shortened
from coalg.domain import Domain, where_defined
from coalg.errors import InputError, LimitReached, Undecided, unknown
from coalg.expressions.symbols import name_of
from coalg.ideals.zeros import are_finite, rational_points, simplified
from coalg.polynomials import Poly, Polynomial, primitive
from coalg.runtime.work import finish
from coalg.scalars import Reciprocal, Scalar, Value, as_quotient, exported, reciprocal, scalar, to_sympy


@frozen(eq=False, repr=False)
class Condition(Lined):
    parameters: tuple[str, ...]
    basis: tuple[Polynomial, ...] = ()  # A reduced Gröbner basis.
    exact_points: tuple[tuple[Scalar, ...], ...] | None = None
    reason: str | None = None  # Why it is unknown.
    modulus: int | None = None  # With a prime, the zeros lie in any field of that characteristic.
    divisors: tuple[Polynomial, ...] = ()  # Where one is 0, the claim has no meaning, and so does not hold.
    theorems: tuple[Theorem, ...] = ()  # That the claims hold wherever it does.

    @staticmethod
    def of(parameters: Sequence[str], scalars: Sequence[Scalar], domain: Domain | None = None) -> Condition:
        """Where the assumptions hold and the scalars vanish, for all allowed values of other parameters."""
        names, field = tuple(parameters), Domain((), domain.modulus if domain else None)
        domain = where_defined(scalars, domain) or field
        reciprocals = _reciprocals_among(names, domain)
        scalars = [as_quotient(c)[0] for c in scalars]
        if assumed := domain.assumed:
            scalars = _with_assumptions(names, scalars, assumed)
        polynomials = map(Polynomial.of, scalars)
        parts = [c for p in polynomials for c in p.collect(set(p.used()).difference(names)).values()]

        def simplest(equations: Iterable[Scalar], variables: tuple[str, ...]) -> list[Poly]:
            polys = [field.image(Polynomial.of(c).over(variables)) for c in equations]
            return finish(simplified(polys, len(variables)))

        # The relations of the reciprocals take away the solutions at which a divisor is 0.
        variables, points = (*names, *reciprocals), None
        basis = simplest([*parts, *(u.relation for u in reciprocals)], variables)
        if are_finite(basis, len(variables)):
            points = tuple(point[: len(names)] for point in rational_points(basis, len(variables)))
        if reciprocals:
            basis = simplest((as_quotient(Polynomial(variables, field.lifted(p)))[0] for p in basis), names)
        written = tuple(
            Polynomial(names, p) for p in map(field.lifted if field.modulus else primitive, basis)
        )
        divisors = tuple(u.divisor for u in domain.reciprocals)
        return Condition(names, written, points, modulus=field.modulus, divisors=divisors)

    @property
    def provided(self) -> tuple[str, ...]:
        return tuple(map(TEXT.scalar, self.divisors))

    @property
    def trusts(self) -> list[str]:
        """The sorted names of the oracles on which it rests that the condition is enough."""
        return oracles_of(self.theorems)

    def narrowing(self, domain: Domain | None) -> Domain | None:
        """The part of the domain where it holds."""
        found = Domain(tuple(p.trimmed() for p in self.basis), self.modulus).joined(domain)
        return where_defined(map(reciprocal, self.divisors), found if found != Domain() else None)

    @property
    def status(self) -> str:
        return "unknown" if self.reason else "found"

    def _known(self) -> tuple[Polynomial, ...]:
        if self.reason:
            raise Undecided(f"the condition is unknown: {self.reason}")
        return self.basis

    @property
    def polynomials(self) -> list[Any]:
        """As SymPy expressions."""
        return [to_sympy(p.terms()) for p in self._known()]

    @property
    def exists(self) -> bool:
        """Whether some complex values satisfy it."""
        return all(p.used() for p in self._known())

    @property
    def always(self) -> bool:
        return not self._known()

    @property
    def points(self) -> list[dict[str, Value]] | None:
        """The rational solutions, or None if the complex ones are infinitely many."""
        self._known()
        if self.exact_points is None:
            return None
        return [dict(zip(self.parameters, map(exported, point), strict=True)) for point in self.exact_points]

    def holds_at(self, point: Mapping[Any, object] | None = None, /, **values: object) -> bool:
        """Test rational values of all the parameters."""
        given = {name_of(name): scalar(value) for name, value in {**(point or {}), **values}.items()}
        if strays := given.keys() - self.parameters:
            raise unknown("parameter", min(strays), self.parameters)
        if missing := [name for name in self.parameters if name not in given]:
            raise InputError(f"the point has no value for {', '.join(missing)}")
        holds = all(self.vanishes(p.substitute(given)) for p in self._known())
        return holds and not any(self.vanishes(p.substitute(given)) for p in self.divisors)

    def vanishes(self, value: Polynomial) -> bool:
        return Domain((), self.modulus).is_zero(value)

    def to_sympy(self) -> Any:
        """As a conjunction of equations."""
        import sympy

        defined = (sympy.Ne(to_sympy(p.terms()), 0) for p in self.divisors)
        return sympy.And(*(sympy.Eq(p, 0) for p in self.polynomials), *defined)

    def __bool__(self) -> bool:
        raise Undecided("a condition is neither true nor false; ask for .exists, .always or .holds_at(...)")

    def lines(self, notation: Notation = TEXT) -> Iterator[str]:
        if self.reason:
            yield notation.prose(f"unknown: {self.reason}")
        elif self.always:
            yield notation.prose("for all values")
        elif not self.exists:
            yield notation.prose("for no value")
        else:
            yield from self._solutions(notation)
        if self.divisors and self.exists:
            divisors = ", ".join(map(notation.scalar, self.divisors))
            yield notation.sentence("provided that none of {} is 0", divisors)
        if self.modulus:
            yield notation.sentence("modulo {}", self.modulus)
        yield from trust_lines(self.trusts, notation)

    def _solutions(self, notation: Notation) -> Iterator[str]:
        say = notation.prose
        yield say("exactly when ") + say(" and ").join(
            f"{notation.polynomial(p.terms())} = 0" for p in self.basis
        )
        if self.exact_points is not None:
            points = (
                ", ".join(
                    f"{notation.name(n)} = {notation.scalar(v)}"
                    for n, v in zip(self.parameters, point, strict=True)
                )
                for point in self.exact_points
            )
            yield say("residue solutions: " if self.modulus else "rational solutions: ") + (
                say("; ").join(points) or say("none")
            )

    def __repr__(self) -> str:
        return shortened("\n  ".join(self.lines()))


def _reciprocals_among(names: tuple[str, ...], domain: Domain) -> list[Reciprocal]:
    """The reciprocals of the domain whose divisors have named parameters only.

    Any other divisor must be nonzero for almost all values of its other parameters, whatever the named ones
    are. A claim then holds wherever it is defined exactly if its numerators are 0 for all those values.
    """
    assumed, found = domain.assumed or Domain(), []
    for u in domain.reciprocals:
        others = set(u.divisor.used()).difference(names)
        harmless = any(
            isinstance(c, fmpq) and not domain.is_zero(c) for c in u.divisor.collect(others).values()
        )
        if not others:
            found.append(u)
        elif not harmless or not others.isdisjoint(assumed.parameters):
            raise LimitReached(f"the divisor {TEXT.scalar(u.divisor)} has other parameters; list those too")
    return found


def _with_assumptions(names: tuple[str, ...], scalars: Sequence[Scalar], domain: Domain) -> list[Scalar]:
    """The assumptions on the named parameters, and the remainders of the scalars by those on the others."""
    domain = evolve(domain, equations=tuple(as_quotient(p)[0] for p in domain.equations))
    own = [p for p in domain.equations if set(p.used()) <= set(names)]
    others = evolve(domain, equations=tuple(p for p in domain.equations if p not in own))
    if not set(others.parameters).isdisjoint(names):
        tied = ", ".join(name for name in others.parameters if name not in names)
        raise LimitReached(f"an assumption ties the parameters that are sought to {tied}; list those too")
    return [*own, *map(others.radical().reduced, scalars)]
