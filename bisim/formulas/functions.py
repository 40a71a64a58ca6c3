"""Division, powers, factorials, binomials and rounding: what each is worth at a point."""

from __future__ import annotations

from math import lcm, prod

from flint import fmpq, fmpz

from bisim.formulas.core import Formula, FormulaAtom, Index, Point, alone, atoms, enclosed, value, written
from bisim.formulas.ratios import MAX_POWER_BITS, divided, plainest, raised
from coalg.display import Notation
from coalg.errors import LimitReached
from coalg.polynomials import Polynomial
from coalg.ratios import UNIT, Quotient
from coalg.runtime.work import announce
from coalg.scalars import factored, factorial_of

_EXPANDED = 64  # Up to this constant exponent or lower argument, a power or a binomial is a polynomial.


def whole_number(p: Formula) -> int | None:
    number = p.simplest()
    return int(number.p) if isinstance(number, fmpq) and number.q == 1 else None


class Inverse(FormulaAtom):
    """1/p. It never cancels against p, so a pole stays a pole."""

    label = "inverse"

    def value(self, point: Point) -> Quotient:
        if not (divisor := value(self.arguments[0], point)):
            raise self.undefined("division by zero", point)
        return divided(fmpq(1), divisor)

    def rebuilt(self, *arguments: Formula) -> Formula:
        return inverse(*arguments)

    def written(self, notation: Notation) -> str:
        return notation.brackets(f"1/{enclosed(self.arguments[0], notation)}")


def inverse(p: Formula) -> Formula:
    """A product of the inverses of irreducible factors."""
    if not p:
        return Inverse((p,)).variable
    number, factors = factored(p)
    return prod((_inverse(q) ** e for q, e in factors), start=UNIT * (1 / number))


def _inverse(p: Formula) -> Formula:
    match p.used():
        case [Inverse() as atom] if p == atom.variable and isinstance(alone(atom.arguments[0]), Factorial):
            return atom.arguments[0]
    return Inverse((p,)).variable


class Exponentiation(FormulaAtom):
    """A base to a whole exponent. 0^0 is 1."""

    label = "power"
    is_call = False

    def value(self, point: Point) -> Quotient:
        base, exponent = value(self.arguments[0], point), self.whole(1, point)
        if exponent < 0 and not base:
            raise self.undefined("division by zero", point)
        return raised(base, exponent)

    def rebuilt(self, *arguments: Formula) -> Formula:
        return power(*arguments)

    def written(self, notation: Notation) -> str:
        base, exponent = self.arguments
        return notation.power(
            enclosed(base, notation), (written if notation.raises else enclosed)(exponent, notation)
        )


def power(base: Formula, exponent: Formula) -> Formula:
    if (e := whole_number(exponent)) is None or abs(e) > _EXPANDED:
        return Exponentiation((base, exponent)).variable
    return (inverse(base) if e < 0 else base) ** abs(e)


class Factorial(FormulaAtom):
    """Of a natural number. Within a proof it may also stand for Γ(x + 1) at an x that is not whole."""

    label = "factorial"

    def value(self, point: Point) -> Quotient:
        if (n := self.whole(0, point)) < 0:
            raise self.undefined("a negative number has no factorial", point)
        _bound(n * n.bit_length())
        return fmpq(factorial_of(n))


def factorial(p: Formula) -> Formula:
    return Factorial((p,)).variable


class Binomial(FormulaAtom):
    """x(x - 1)...(x - k + 1)/k! for any x and a natural k, and 0 for a negative k."""

    label = "binomial"

    def value(self, point: Point) -> Quotient:
        x, k = value(self.arguments[0], point), self.whole(1, point)
        if k < 0:
            return fmpq(0)
        if isinstance(x, fmpq) and x.q == 1:
            n, sign = (int(x.p), 1) if x >= 0 else (k - int(x.p) - 1, 1 - 2 * (k % 2))
            if k > n:
                return fmpq(0)
            _bound(min(n, min(k, n - k) * n.bit_length()))
            if n < 2**62:
                return fmpq(fmpz.bin_uiui(n, k) * sign)
        _bound(k * k.bit_length())
        return falling(x, k) * fmpq(1, factorial_of(k))

    def rebuilt(self, *arguments: Formula) -> Formula:
        return binomial(*arguments)


def binomial(top: Formula, bottom: Formula) -> Formula:
    if (k := whole_number(bottom)) is None or k > _EXPANDED:
        return Binomial((top, bottom)).variable
    return prod(((top - i) * fmpq(1, i + 1) for i in range(k)), start=UNIT * int(k >= 0))


def falling(x: Quotient, k: int) -> Quotient:
    """x(x - 1)...(x - k + 1), by halves."""
    if k < 2:
        return x if k else fmpq(1)
    return plainest(falling(x, k // 2) * falling(x + fmpq(-(k // 2)), k - k // 2))


class Floor(FormulaAtom):
    label = "floor"

    def value(self, point: Point) -> Quotient:
        if not isinstance(x := value(self.arguments[0], point), fmpq):
            raise self.undefined("only a number can be rounded", point)
        return fmpq(x.floor())

    def rebuilt(self, *arguments: Formula) -> Formula:
        return floor(*arguments)


def floor(p: Formula) -> Formula:
    """Whole multiples of the indices are taken out."""
    whole = [(m, c) for m, c in p.terms() if m and c.q == 1 and all(isinstance(v, Index) for v, _ in m)]
    outside = Polynomial.from_terms(whole)
    rest = (p - outside).simplest()
    return outside + (fmpq(rest.floor()) if isinstance(rest, fmpq) else Floor((rest,)).variable)


def period_of(rounded: Floor) -> int:
    """A step in the indices that changes a floor by a whole amount, if its argument is linear."""
    inner = (period_of(atom) for atom in atoms(rounded.arguments[0]) if isinstance(atom, Floor))
    return lcm(*(int(c.q) for monomial, c in rounded.arguments[0].terms() if monomial)) * lcm(*inner)


def _bound(bits: int) -> None:
    if bits > MAX_POWER_BITS:
        raise LimitReached(f"a term is above the limit of {MAX_POWER_BITS * 3 // 10:,} digits")
    announce(2 + bits / 50)
