"""The derivative Δ of polynomials: the one extension of its values on generators that obeys the rule.

    Δ_c p  is the coefficient of e_c in  p(X·e_ε + Σ_a Δ_a X·e_a),

computed in the algebra of the product. The formula never divides, so it holds modulo anything.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TypeAlias

from flint import fmpq

from coalg.estimates import composition_cost, weight
from coalg.polynomials import Poly, Polynomial, choose, degree, in_pairs, product, ring, support
from coalg.runtime.work import RUINOUS
from products.rules.form import EPSILON
from products.rules.structure import Coordinate

Element: TypeAlias = dict[str, Poly]  # An element of the algebra, whose coordinates are polynomials.
Powers: TypeAlias = tuple[tuple[int, int], ...]  # Generators by their numbers, with their exponents.


class Extension:
    """Δ in a ring whose variables begin with the generators. It treats the other variables as scalars.

    The images are the derivatives of the generators, by each letter that the coordinate reads.
    """

    def __init__(
        self, coordinate: Coordinate, variables: tuple[Hashable, ...], images: Mapping[str, Sequence[Poly]]
    ) -> None:
        algebra, self.letter = coordinate.algebra, coordinate.letter
        self.ring, self.moves = ring(len(variables)), images[self.letter]
        self.rate = Polynomial.of(coordinate.unit_rate or 0).over(variables)
        values = {**images, EPSILON: self.ring.gens()}
        self.weights = {
            c: [(i, j, Polynomial.of(w).over(variables)) for (i, j), w in algebra.weights[c].items()]
            for c in algebra.needs(self.letter)
        }
        self.point = [{c: values[c][k] for c in self.weights if values[c][k]} for k in range(len(self.moves))]
        self.depth = coordinate.depth

    def __call__(self, p: Poly) -> Poly:
        size, powers = len(self.point), self._powers()
        scalars: dict[Powers, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for monomial, c in p.terms():
            key = tuple((k, int(e)) for k, e in enumerate(monomial[:size]) if e)
            scalars[key][(0,) * size + tuple(monomial[size:])] = c
        terms = {key: self.ring.from_dict(scalar) for key, scalar in scalars.items()}
        constant = terms.pop((), p * 0) * self.rate
        return constant + self._horner(terms, powers, [self.letter]).get(self.letter, 0)

    def _horner(
        self, terms: Mapping[Powers, Poly], power: Callable[[int, int], Element], wanted: Sequence[str]
    ) -> Element:
        """Some coordinates of a polynomial without a constant term, by Horner's scheme."""
        groups: dict[tuple[int, int], dict[Powers, Poly]] = defaultdict(dict)
        for key, scalar in terms.items():
            groups[key[0]][key[1:]] = scalar
        parts: list[Element] = []
        for first, rest in groups.items():
            x = power(*first)
            if () in rest:
                scalar = rest.pop(())
                parts.append({c: product(x[c], scalar) for c in wanted if c in x})
            if rest:
                parts.append(self._times(x, self._horner(rest, power, list(self.weights)), wanted))
        return {c: in_pairs(own) for c in wanted if (own := [part[c] for part in parts if c in part])}

    def _times(self, x: Element, y: Element, wanted: Sequence[str]) -> Element:
        sums = (
            (c, [product(x[i] * w, y[j]) for i, j, w in self.weights[c] if i in x and j in y]) for c in wanted
        )
        return {c: total for c, terms in sums if terms and (total := in_pairs(terms))}

    def _powers(self) -> Callable[[int, int], Element]:
        known = {(k, 1): x for k, x in enumerate(self.point)}

        def power(k: int, e: int) -> Element:
            if (k, e) not in known:
                lower = e - 1 if e % 2 or (k, e - 1) in known else e // 2
                known[k, e] = self._times(power(k, lower), power(k, e - lower), list(self.weights))
            return known[k, e]

        return power

    def cost(self, p: Poly) -> float:
        used = [k for k in support(p) if k < len(self.point)]
        images = {k: sum(self.point[k].values(), p * 0) for k in used}
        expansion = composition_cost(p, images)
        if self.depth:  # Only so many factors of a term can give way to their derivatives.
            longest = max(map(len, images.values()), default=1)
            spread = choose(min(len(used), max(0, degree(p))), self.depth) * min(longest**self.depth, RUINOUS)
            expansion = min(expansion, weight(p) * spread)
        steps = sum(map(len, self.weights.values()))
        return 20 + len(p) * (8 + len(self.point) / 4 + 8 * steps) + expansion * len(self.weights)
