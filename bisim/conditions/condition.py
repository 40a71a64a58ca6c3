"""A set of parameter values, as the common zeros of polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import frozen

from coalg.display import LATEX, TEXT, Notation, Typeset, shortened
from coalg.errors import InputError, Undecided, unknown
from coalg.expressions.symbols import name_of
from coalg.ideals.zeros import are_finite, rational_points, simplified
from coalg.polynomials import Polynomial, primitive
from coalg.runtime.work import finish
from coalg.scalars import Scalar, Value, exported, scalar, to_sympy


@frozen(eq=False, repr=False)
class Condition(Typeset):
    parameters: tuple[str, ...]
    basis: tuple[Polynomial, ...] = ()  # A reduced Gröbner basis.
    exact_points: tuple[tuple[Scalar, ...], ...] | None = None
    reason: str | None = None  # Why it is unknown.

    @staticmethod
    def of(parameters: Sequence[str], scalars: Sequence[Scalar]) -> Condition:
        """Where the scalars vanish, for all values of any parameter that is not listed."""
        names = tuple(parameters)
        polynomials = [Polynomial.of(c) for c in scalars]
        parts = (c for p in polynomials for c in p.collect(set(p.used()).difference(names)).values())
        basis = finish(simplified([Polynomial.of(c).over(names) for c in parts], len(names)))
        points = tuple(rational_points(basis, len(names))) if are_finite(basis, len(names)) else None
        return Condition(names, tuple(Polynomial(names, primitive(p)) for p in basis), points)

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
        for name in sorted(given.keys() - self.parameters):
            raise unknown("parameter", name, self.parameters)
        if missing := [name for name in self.parameters if name not in given]:
            raise InputError(f"the point has no value for {', '.join(missing)}")
        return all(self.vanishes(p.substitute(given)) for p in self._known())

    def vanishes(self, value: Polynomial) -> bool:
        return not value

    def to_sympy(self) -> Any:
        """As a conjunction of equations."""
        import sympy

        return sympy.And(*(sympy.Eq(p, 0) for p in self.polynomials))

    def __bool__(self) -> bool:
        raise Undecided("a condition is neither true nor false; ask for .exists, .always or .holds_at(...)")

    def lines(self, notation: Notation = TEXT) -> Iterator[str]:
        say = notation.prose
        if self.reason or self.always or not self.exists:
            yield say(
                f"unknown: {self.reason}"
                if self.reason
                else "for all values"
                if self.always
                else "for no value"
            )
            return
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
            yield say("rational solutions: ") + (say("; ").join(points) or say("none"))

    def __repr__(self) -> str:
        return shortened("\n  ".join(self.lines()))

    def latex(self) -> str:
        return LATEX.lines(self.lines(LATEX))
