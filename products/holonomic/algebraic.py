"""Algebraic functions are holonomic (Abel), and so is a holonomic function of one."""

from __future__ import annotations

from coalg.polynomials import Polynomial
from coalg.ratios import Ratio
from coalg.runtime.work import Work
from products.holonomic.differential import companion, weighted
from products.holonomic.elimination import Echelon
from products.holonomic.recurrence import Indeterminate, degree_in, powers_of
from products.holonomic.rings import Derivations, ImageMatrix, Relation, StreamSymbol, X, partial


class AlgebraicExtension(Derivations):
    """The derivation θ with a root y of an irreducible polynomial in X and Y among the scalars."""

    def __init__(self, minimal: Polynomial) -> None:
        self.slope = Ratio.of(0)  # θy, which is set before any image is asked for.
        self.y = StreamSymbol.with_image(lambda: self.slope)
        self.minimal = minimal.renamed({Indeterminate.Y: self.y})
        *lower, self.lead = powers_of(self.minimal, self.y)
        self.degree = len(lower)

    def step(self, e: Ratio) -> Work[Ratio]:
        return self.reduced((yield from super().step(e)))

    def is_finite(self, e: Ratio) -> Work[bool]:
        """Always, since y is algebraic, and the other symbols come from one linear equation."""
        yield 0
        return True

    def reduced(self, e: Ratio) -> Ratio:
        top, bottom = e.top, e.bottom
        while (excess := degree_in(top, self.y) - self.degree) >= 0:
            multiple = powers_of(top, self.y)[-1] * self.y.element.top**excess
            top, bottom = top * self.lead - multiple * self.minimal, bottom * self.lead
        return Ratio.of(top.trimmed(), bottom)

    def inverted(self, p: Polynomial) -> Work[Ratio]:
        """The inverse of a nonzero polynomial in x and y: 1 is written as a combination of its multiples."""
        y = self.y.element
        multiples = [self.reduced(Ratio.of(p))]
        while len(multiples) < self.degree:
            yield 100 * multiples[-1].size
            multiples.append(self.reduced(multiples[-1] * y))
        space, echelon = ImageMatrix(Indeterminate.X, Ratio.of(self.minimal * p), {}), Echelon()
        for multiple in multiples:
            yield from echelon.add(space.written(multiple)[0], space.one)
        found = yield from echelon.add({(): -space.one}, space.one)
        assert found is not None
        factors = {k: Polynomial(space.variables, c) for k, c in found.items()}
        top = Polynomial.sum(
            factors[k] * m.bottom * y.top**k for k, m in enumerate(multiples) if k in factors
        )
        return Ratio.of(top, factors[self.degree])


def _extension(minimal: Polynomial) -> Work[AlgebraicExtension]:
    field = AlgebraicExtension(minimal)
    inverse = yield from field.inverted(partial(field.minimal, field.y))
    field.slope = field.reduced(inverse * (-X * partial(field.minimal, Indeterminate.X)))
    return field


def algebraic_equation(minimal: Polynomial) -> Work[Relation]:
    """The differential equation of the roots of an irreducible polynomial in X and Y."""
    field = yield from _extension(minimal)
    return (yield from field.relation(field.reduced(field.y.element)))


def composed_equation(outer: Relation, minimal: Polynomial) -> Work[Relation]:
    """The differential equation of f(y), where f solves the outer one, and y is a nonconstant root."""
    field = yield from _extension(minimal)
    y = field.y.element.top
    *lower, lead, rest = (p.substitute({Indeterminate.X: y}) for p in (*outer.coefficients, outer.rest))
    over_lead, over_y = (yield from field.inverted(lead)), (yield from field.inverted(y))
    rate = field.reduced(field.slope * over_y)  # θ(g(y)) = (θg)(y)·θy/y

    def last(symbols: list[Ratio]) -> Ratio:
        return field.reduced(over_lead * (rest - weighted(lower, symbols)))

    return (yield from field.relation(companion(len(lower), last, rate)))
