"""The sections n ↦ f(base·n + digit) of a stream, as polynomials in finitely many atoms.

An index is an affine map n ↦ a·n + b with rational a and b, and a stream is 0 off the natural
numbers. Then zip(f, g)(x) = f(x/2) + g((x − 1)/2), whatever the base. The map is pushed through each
operation, and stops at a zip or a convolution whose branch depends on the next digit of n. That pair
is an atom. A section multiplies a by the base, which lets it pass, and passing divides a again.
(J.-P. Allouche and J. Shallit call a stream regular if its sections span a space of finite dimension.)
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from math import ceil, gcd, prod
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_poly

from bisim.theories.digits.monomials import Element, Irregular, Monomial, Ramp
from bisim.theories.digits.quasipolynomials import QuasiPolynomial, form_of, interpolated, least_recurrence
from bisim.theories.digits.shapes import shape, subsequences
from bisim.theories.stream_terms import streams_in
from coalg.linear import RationalSeries
from coalg.linear.representation import Vector, combined
from coalg.runtime.work import report
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from coalg.terms import table
from products import hadamard

DEEPEST = 120  # Nested calls of `at`. A definition that goes deeper is not shrinking its index.
MOST_PAIRS = 200_000  # Pairs of monomials in one product. So many take about a second.


class Convolved(NamedTuple):
    """The convolution of two elements."""

    left: Element
    right: Element


class Remainder(NamedTuple):
    """n ↦ a coefficient of xⁿ modulo a polynomial. Those span the solutions of its recurrence."""

    modulus: tuple[fmpq, ...]
    place: int


Node: TypeAlias = Series | Convolved | Remainder


class AtomicSection(NamedTuple):
    """n ↦ node(a·n + b)"""

    node: Node
    a: Fraction = Fraction(1)
    b: Fraction = Fraction(0)


class SectionAlgebra:
    """Streams as vectors over monomials and spikes. It numbers the atoms as it meets them."""

    def __init__(self, base: int) -> None:
        self.base = base
        self.atoms: list[AtomicSection] = []
        self.steps = 0  # For estimates of work.
        self._streams: dict[AtomicSection, Vector] = {}
        self._sections: dict[tuple[Element, int], Vector] = {}
        self._values: dict[tuple[Convolved, int], Scalar] = {}
        self._depth = 0

    # Values, by the lazy definitions.

    def value(self, element: Element, n: int) -> Scalar:
        if not isinstance(element, Monomial):
            return ONE if element == n else ZERO
        factor = element.ramp.value(n)
        atoms = (self.atoms[i] for i in element.atoms)
        return factor and prod((self._term(node, a * n + b) for node, a, b in atoms), start=factor)

    def _term(self, node: Node, x: Fraction) -> Scalar:
        if x < 0 or x.denominator != 1:
            return ZERO
        n = int(x)
        if isinstance(node, Series):
            return node.far_term(n)
        if isinstance(node, Remainder):
            return (fmpq_poly([0, 1]) ** n % fmpq_poly(list(node.modulus)))[node.place]
        if (node, n) not in self._values:
            terms = (self.value(node.left, i) * self.value(node.right, n - i) for i in range(n + 1))
            self._values[node, n] = sum(terms, ZERO)
        return self._values[node, n]

    def times(self, left: Vector, right: Vector) -> Vector:
        """The product, term by term."""
        self.steps += (pairs := len(left) * len(right))
        if pairs > MOST_PAIRS:
            raise Irregular("the products of the sections grow too large")
        return combined((c * d, self._product(p, q)) for p, c in left.items() for q, d in right.items())

    def _product(self, p: Element, q: Element) -> Vector:
        if not isinstance(p, Monomial):
            return {p: self.value(q, p)}
        if not isinstance(q, Monomial):
            return {q: self.value(p, q)}
        ramp = p.ramp.times(q.ramp)
        return {} if ramp is None else {Monomial(ramp, tuple(sorted(p.atoms + q.atoms))): ONE}

    # Sections.

    def section(self, element: Element, digit: int) -> Vector:
        if (element, digit) not in self._sections:
            self._sections[element, digit] = self._section(element, digit)
        return self._sections[element, digit]

    def _section(self, element: Element, digit: int) -> Vector:
        if not isinstance(element, Monomial):
            return {element // self.base: ONE} if element % self.base == digit else {}
        ramp, atoms = element
        if not atoms:
            return ramp.section(self.base, digit)
        node, a, b = self.atoms[atoms[-1]]
        if isinstance(node, Remainder):
            last = self._powered(node, digit)
        else:
            last = self.at(node, a * self.base, a * digit + b)
        return self.times(self.section(Monomial(ramp, atoms[:-1]), digit), last)

    def at(self, node: Node, a: Fraction = Fraction(1), b: Fraction = Fraction(0)) -> Vector:
        """The stream n ↦ node(a·n + b)."""
        if (b * a.denominator).denominator != 1:
            return {}
        atom = AtomicSection(node, a, b)
        if atom not in self._streams:
            self._depth, self.steps = self._depth + 1, self.steps + 5
            if self._depth > DEEPEST:
                raise Irregular("a recursive definition does not divide the index")
            report(f"{len(self.atoms):,} sections in base {self.base}")
            unfolded = self._unfolded(node, a, b)
            if unfolded is None:
                unfolded = {Monomial(atoms=(len(self.atoms),)): ONE}
                self.atoms.append(atom)
            self._streams[atom] = unfolded
            self._depth -= 1
        return self._streams[atom]

    def _unfolded(self, node: Node, a: Fraction, b: Fraction) -> Vector | None:
        """The stream in simpler ones, or None where that needs the next digit."""
        if isinstance(node, Remainder):
            return None
        if isinstance(node, Convolved):
            return None if a.numerator % self.base else combined(self._carried(node, a, b))
        term = shape(node)
        match term.operator, streams_in(term), term.details:
            case table.KNOWN, _, (linear,):
                return self._rational(linear, a, b)
            case table.SUM, _, _:
                parts = subsequences(term)
                return combined((c, self._part(f, step, start, a, b)) for c, f, step, start in parts)
            case table.PRODUCT, (left, right), (product,) if product is hadamard:
                return self.times(self.at(left, a, b), self.at(right, a, b))
            case table.PRODUCT, (left, right), _:
                if a.numerator % self.base:
                    return None
                return self._convolved(self.at(left), self.at(right), a, b)
            case table.ZIP, zipped, _:
                width = len(zipped)
                if gcd((a / width).denominator, self.base) > 1:
                    return None
                return combined((ONE, self.at(f, a / width, (b - r) / width)) for r, f in enumerate(zipped))
        raise AssertionError(f"{term.operator} is no shape")

    def _part(self, f: Series, step: int, offset: int, a: Fraction, b: Fraction) -> Vector:
        """f(step·x + offset) where x = a·n + b is a natural number, and 0 elsewhere."""
        stream = self.at(f, step * a, step * b + offset) if step else {Monomial(): f.far_term(offset)}
        if (q := a.denominator) > 1 and step != 1:
            whole = Ramp(q, int(-b * q) * pow(a.numerator, -1, q) % q)
            stream = self.times({Monomial(whole): ONE}, stream)
        early: Vector = dict.fromkeys(range(ceil(-b / a) if offset > 0 or not step else 0), ONE)
        return combined([(ONE, stream), (-ONE, self.times(early, stream))])

    def _convolved(self, left: Vector, right: Vector, a: Fraction, b: Fraction) -> Vector:
        return combined(
            (c * d, self.at(Convolved(p, q), a, b)) for p, c in left.items() for q, d in right.items()
        )

    def _carried(self, pair: Convolved, a: Fraction, b: Fraction) -> Iterator[tuple[Scalar, Vector]]:
        """The last digits of the two indices add up to that of their sum, with or without a carry."""
        digit = b.numerator * pow(b.denominator, -1, self.base) % self.base
        for i in range(self.base):
            j = (digit - i) % self.base
            sections = self.section(pair.left, i), self.section(pair.right, j)
            yield ONE, self._convolved(*sections, a / self.base, (b - i - j) / self.base)

    # Rational streams.

    def _rational(self, f: RationalSeries, a: Fraction, b: Fraction) -> Vector:
        if form := f.remembered(("form",), lambda: (form_of(f),))[0]:
            start = max(0, ceil((form.start - b) / a))
            period = (a / form.period).denominator
            return interpolated(QuasiPolynomial(start, period, form.size), lambda n: self._term(f, a * n + b))
        if f.parameters:
            raise Irregular("a rational stream with parameters is not a polynomial on residue classes")
        order = a.denominator * f.dimension + max(0, ceil(-b / a))
        terms = [self._term(f, a * n + b) for n in range(2 * order + 1)]
        modulus = tuple(least_recurrence(terms).coeffs())
        return combined((terms[i], self.at(Remainder(modulus, i))) for i in range(len(modulus) - 1))

    def _powered(self, remainder: Remainder, digit: int) -> Vector:
        """x^(base·n + digit) is x^digit times a power of xⁿ. So 2ⁿ has sections too, but not linear ones."""
        modulus, x = fmpq_poly(list(remainder.modulus)), fmpq_poly([0, 1])
        own = [self.at(remainder._replace(place=i)) for i in range(modulus.degree())]

        def multiplied(p: list[Vector], q: list[Vector]) -> list[Vector]:
            products = [
                (x ** (i + j) % modulus, self.times(u, v)) for i, u in enumerate(p) for j, v in enumerate(q)
            ]
            return [combined((rest[i], w) for rest, w in products) for i in range(len(own))]

        shift: list[Vector] = [*[{}] * digit, {Monomial(): ONE}]
        return reduce(multiplied, [own] * self.base, shift)[remainder.place]
