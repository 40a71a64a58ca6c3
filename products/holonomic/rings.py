"""Closure: the images of an element lie in a space of finite dimension, so they become dependent.

An element is a ratio of polynomials in symbols, which stand for streams.

There are two kinds of image. The shift preserves termwise products, and θ = x·d/dx obeys Leibniz's rule
for products of generating functions. The scalars are the rational functions of n, or of x.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import count

from attrs import frozen

from coalg.errors import CoalgError
from coalg.graphs import breadth_first
from coalg.polynomials import Monomial, Poly, Polynomial, ring
from coalg.polynomials.primitives import gcd, substituted
from coalg.ratios import Ratio, evaluated_at
from coalg.runtime.work import Work, report
from coalg.scalars import ONE, parameters_in
from products.holonomic.elimination import Echelon, Vector, content, cost_of
from products.holonomic.recurrence import INDEX, Indeterminate, shifted

MAX_SYMBOLS = 2000  # A definition such as f = cons(1, even(f)) would ask for new symbols for ever.

X = Polynomial.variable(Indeterminate.X)
_serials = count()


class NotHolonomic(CoalgError):
    """No recurrence was found. That does not show that there is none."""


class StreamSymbol:
    """A symbol for a stream. It knows its image, which is its shift or its derivative, as an element."""

    def __init__(self, define: Callable[[], Work[Ratio]]) -> None:
        self._define: Callable[[], Work[Ratio]] | None = define
        self._image: Ratio | None = None
        self.serial = next(_serials)

    @staticmethod
    def with_image(image: Callable[[], Ratio]) -> StreamSymbol:
        def define() -> Work[Ratio]:
            yield 50
            return image()

        return StreamSymbol(define)

    def image(self) -> Work[Ratio]:
        if self._image is None:
            define, self._define = self._define, None
            if define is None:
                raise NotHolonomic("a definition needs its own next term")
            self._image = yield from define()
        return self._image

    @property
    def element(self) -> Ratio:
        return Ratio.of(Polynomial.variable(self))


def symbols_in(p: Polynomial) -> list[StreamSymbol]:
    return sorted((v for v in p.used() if isinstance(v, StreamSymbol)), key=lambda s: s.serial)


def by_symbols(e: Ratio) -> dict[Monomial, Polynomial]:
    """The numerator's coefficient of each monomial in the symbols."""
    found = e.top.collect(symbols_in(e.top)).items()
    return {tuple(sorted(m, key=lambda power: power[0].serial)): Polynomial.of(c) for m, c in found}


@frozen
class Relation:
    """Σ coefficients[k]·(the k-th image) = rest."""

    coefficients: Sequence[Polynomial]
    rest: Polynomial


class OperatorRing:
    variable: Indeterminate
    idle: tuple[Monomial, ...] = ()  # Monomials that may remain in a relation.

    def step(self, e: Ratio) -> Work[Ratio]:
        """The image of an element."""
        raise NotImplementedError

    def _moved(self, vector: Vector, bottom: Poly, rows: ImageMatrix) -> tuple[Vector, Poly]:
        """The image of the element vector/bottom, in the same form."""
        raise NotImplementedError

    def is_finite(self, e: Ratio) -> Work[bool]:
        """Whether its images are known to stay in a space of finite dimension."""
        return is_tame(e)

    def relation(self, e: Ratio) -> Work[Relation]:
        """The relation of least order between e and its images that follows from those of the symbols."""
        if symbols_in(e.bottom) or not (yield from self.is_finite(e)):
            raise NotHolonomic("the equations are not linear")
        images: dict[Monomial, Ratio] = {}
        for monomial in breadth_first(by_symbols(e), lambda m: by_symbols(images[m])):
            images[monomial] = yield from self.step(Ratio.of(Polynomial.from_terms([(monomial, ONE)])))
        rows = ImageMatrix(self.variable, e, images)
        vector, bottom = rows.written(e)
        echelon, bottoms = Echelon(self.idle), [bottom]
        while (found := (yield from echelon.add(vector, rows.one))) is None:
            report(f"a recurrence of order {len(bottoms)} is being looked for, among {len(images)} terms")
            yield cost_of([rows.bottom], [vector[m] for m in vector for _ in (0, *rows.rows[m])])
            vector, bottom = self._moved(vector, bottom, rows)
            common = content([bottom, *vector.values()])
            vector, bottom = {m: p / common for m, p in vector.items()}, bottom / common
            bottoms.append(bottom)
        yield cost_of(bottoms, found.values())
        zero = rows.one * 0
        polys = [*(found.get(k, zero) * q for k, q in enumerate(bottoms)), found.get((), zero)]
        common = content(filter(None, polys))
        *coefficients, rest = (Polynomial(rows.variables, p / common) for p in polys)
        return Relation(coefficients, rest)


class ImageMatrix:
    """The images of the monomials, over one denominator and in one FLINT ring."""

    def __init__(self, variable: Indeterminate, e: Ratio, images: dict[Monomial, Ratio]) -> None:
        polynomials = (p for image in (e, *images.values()) for p in (image.top, image.bottom))
        self.variables = (variable, *parameters_in(polynomials))
        self.one, self.gens = ring(len(self.variables)).constant(1), ring(len(self.variables)).gens()
        written = {m: self.written(image) for m, image in images.items()}
        self.bottom = reduce(lambda p, q: p * (q / gcd(p, q)), (q for _, q in written.values()), self.one)
        self.rows: dict[object, Vector] = {
            m: {key: p * (self.bottom / q) for key, p in row.items()} for m, (row, q) in written.items()
        }

    def written(self, e: Ratio) -> tuple[Vector, Poly]:
        return {m: p.over(self.variables) for m, p in by_symbols(e).items()}, e.bottom.over(self.variables)

    def applied(self, vector: Vector) -> list[tuple[object, Poly]]:
        return [(key, c * p) for m, c in vector.items() for key, p in self.rows[m].items()]


def _gathered(parts: Iterable[tuple[object, Poly]]) -> Vector:
    total: Vector = {}
    for key, p in parts:
        total[key] = total[key] + p if key in total else p
    return {key: p for key, p in total.items() if p}


class Shifts(OperatorRing):
    variable = INDEX

    def step(self, e: Ratio) -> Work[Ratio]:
        images: dict[object, Ratio] = {}
        for symbol in symbols_in(e.top):
            images[symbol] = yield from symbol.image()
        yield 300 + 30 * e.size * max((image.size for image in images.values()), default=1)
        return evaluated_at(shifted(e.top, 1), images) / Ratio.of(shifted(e.bottom, 1))

    def _moved(self, vector: Vector, bottom: Poly, rows: ImageMatrix) -> tuple[Vector, Poly]:
        later = (rows.gens[0] + 1, *rows.gens[1:])
        moved = {m: substituted(p, later) for m, p in vector.items()}
        return _gathered(rows.applied(moved)), substituted(bottom, later) * rows.bottom


class Derivations(OperatorRing):
    variable = Indeterminate.X
    idle = ((),)  # A polynomial on the right of a differential equation only delays the recurrence.

    def step(self, e: Ratio) -> Work[Ratio]:
        top, bottom = (yield from self._derived(e.top)), (yield from self._derived(e.bottom))
        return (top - e * bottom) / Ratio.of(e.bottom)

    def _derived(self, p: Polynomial) -> Work[Ratio]:
        parts = [Ratio.of(X * partial(p, Indeterminate.X))]
        for symbol in symbols_in(p):
            image = yield from symbol.image()
            yield 300 + 5 * len(p.poly) * image.size
            parts.append(Ratio.of(partial(p, symbol)) * image)
        return Ratio.sum(parts)

    def _moved(self, vector: Vector, bottom: Poly, rows: ImageMatrix) -> tuple[Vector, Poly]:
        slope, x = bottom.derivative(0), rows.gens[0] * rows.bottom
        common = gcd(bottom, slope)
        slope, radical = slope / common, bottom / common
        own = [(m, x * (p.derivative(0) * radical - p * slope)) for m, p in vector.items()]
        others = rows.applied({m: p * radical for m, p in vector.items()})
        return _gathered(own + others), bottom * radical * rows.bottom


def partial(p: Polynomial, variable: object) -> Polynomial:
    if variable not in p.used():
        return Polynomial.of(0)
    return Polynomial(p.variables, p.poly.derivative(p.variables.index(variable)))


def is_tame(e: Ratio) -> Work[bool]:
    """Whether each image is linear in the symbols that lead back to it, with coefficients free of symbols.

    Then symbols have weights such that no image raises the weight, and only finitely many monomials occur.
    """
    images: dict[StreamSymbol, Ratio] = {}

    def successors(symbol: StreamSymbol) -> list[StreamSymbol]:
        return symbols_in(images[symbol].top)

    for symbol in breadth_first(symbols_in(e.top), successors):
        images[symbol] = yield from symbol.image()
        if len(images) > MAX_SYMBOLS or symbols_in(images[symbol].bottom):
            return False
    for symbol, image in images.items():
        yield 20 * image.size
        products = (m for m in by_symbols(image) if sum(e for _, e in m) > 1)
        if symbol in breadth_first((s for m in products for s, _ in m), successors):
            return False
    return True
