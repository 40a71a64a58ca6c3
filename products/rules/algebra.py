"""A bilinear rule is a small algebra.

With d_ε f = f, the rule  d_c(f*g) = Σ γ(c; i, j) d_i f * d_j g  gives a basis vector to ε and to each
letter, and multiplies them by

    e_i e_j = Σ_c γ(c; i, j) e_c,    plus e_ε when i = j = ε.

The map f ↦ Σ d_i f·e_i takes the product of series to this one. So the rule is commutative or
associative exactly when its algebra is.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import TypeAlias

from attrs import field, frozen

from coalg.graphs import breadth_first
from coalg.linear.representation import Vector, combined
from coalg.scalars import ONE, Scalar, parameters_in, scalar, specialised
from products.rules.form import EPSILON

Weights: TypeAlias = Mapping[tuple[str, str], Scalar]  # The γ(c; i, j) of one letter c, by (i, j).


@frozen(cache_hash=True)
class Algebra:
    """An element is a sparse vector, whose keys are letters and EPSILON."""

    letters: tuple[str, ...] = field(eq=frozenset)
    constants: tuple[tuple[tuple[str, str, str], Scalar], ...] = field(eq=frozenset)  # γ by (c, i, j).

    @staticmethod
    def of(rules: Mapping[str, Weights]) -> Algebra:
        rows = {EPSILON: {(EPSILON, EPSILON): ONE}, **rules}
        constants = (((c, *pair), scalar(w)) for c, row in rows.items() for pair, w in row.items() if w)
        return Algebra(tuple(rules), tuple(constants))

    @property
    def basis(self) -> tuple[str, ...]:
        return (EPSILON, *self.letters)

    @cached_property
    def weights(self) -> dict[str, dict[tuple[str, str], Scalar]]:
        rows: dict[str, dict[tuple[str, str], Scalar]] = {c: {} for c in self.basis}
        for (c, i, j), weight in self.constants:
            rows[c][i, j] = weight
        return rows

    @cached_property
    def table(self) -> dict[tuple[str, str], Vector]:
        """The products of basis vectors that are not zero."""
        products: dict[tuple[str, str], Vector] = {}
        for (c, i, j), weight in self.constants:
            products.setdefault((i, j), {})[c] = weight
        return products

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return parameters_in(weight for _, weight in self.constants)

    def times(self, x: Vector, y: Vector) -> Vector:
        pairs = ((i, j) for i in x for j in y if (i, j) in self.table)
        return combined((x[i] * y[j], self.table[i, j]) for i, j in pairs)

    def needs(self, letter: str) -> tuple[str, ...]:
        """The coordinates of the factors on which this coordinate of a long product depends."""
        found = set(breadth_first([letter], lambda c: chain(*self.weights[c])))
        return tuple(i for i in self.basis if i in found)

    def defects(self) -> Iterator[Scalar]:
        """Scalars that all vanish exactly when the algebra is commutative and associative."""
        for (i, j), product in self.table.items():
            yield from combined([(ONE, product), (-ONE, self.table.get((j, i), {}))]).values()
        # Given that, (e_i e_j) e_k = e_i (e_j e_k) is the same law read from either end.
        for (i, j), product in self.table.items():
            for k in self.basis:
                left = self.times(product, {k: ONE})
                right = self.times({i: ONE}, self.table.get((j, k), {}))
                if left != right:
                    yield from combined([(ONE, left), (-ONE, right)]).values()

    @cached_property
    def lawful(self) -> bool:
        """Whether it is commutative and associative for all values of the parameters, over the rationals."""
        return not any(self.defects())

    def specialised(self, values: Mapping[str, Scalar]) -> Algebra:
        """The algebra with values for its parameters."""
        if not self.parameters:
            return self
        rows = ((c, self.weights[c].items()) for c in self.letters)
        return Algebra.of({c: {pair: specialised(w, values) for pair, w in row} for c, row in rows})
