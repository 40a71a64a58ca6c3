"""An equation for all series, and what it says of particular ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

from attrs import field, frozen

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from coalg.alphabet import Word
from coalg.caching import cached_property
from coalg.operations.arbitrary import Coefficient, coefficients_in
from coalg.runtime.work import Stuck
from coalg.scalars import Scalar, specialised

Values: TypeAlias = Mapping[Place, Expr]


@frozen(eq=False, slots=False)
class Schema:
    """The expression is 0 for all values of its variables that make each condition 0."""

    expr: Expr
    conditions: tuple[Expr, ...] = ()
    source: object = None  # What has been established, or the number of a member of the relation.
    eager: bool = False  # Whether its bare variables are matched too.
    _above: dict[Place, tuple[Place, Word] | None] = field(init=False, factory=dict, repr=False)
    _inside: dict[ExprAtom, frozenset[Place]] = field(init=False, factory=dict, repr=False)

    @property
    def proved(self) -> bool:
        return not isinstance(self.source, int)

    @cached_property
    def roots(self) -> list[Place]:
        """Derivatives that can take any values, independently. If only f' occurs, that is f', and not f.

        The derivatives of a commutative variable depend on each other, so its root is the variable itself.
        """
        places = self.expr.places.union(*(e.places for e in self.conditions))
        places |= {(v, ()) for v, _ in places if v.commutative}
        found = (p for p in places if not any((p[0], p[1][:k]) in places for k in range(len(p[1]))))
        return sorted(found, key=lambda place: (place[0].serial, place[1]))

    @cached_property
    def numbers(self) -> list[Place]:
        """The coefficients that it depends on, and that are under no root."""
        found = [c for e in (self.expr, *self.conditions) for c in e.coefficients]
        for v, _ in self.roots:
            found += [c for w, value in v.fixed.items() if self.root((v, w)) for c in coefficients_in(value)]
        places = {(c.variable, c.word) for c in found if not self.root((c.variable, c.word))}
        return sorted(places, key=lambda place: (place[0].serial, place[1]))

    def root(self, place: Place) -> tuple[Place, Word] | None:
        """The root above a place, and the word that leads from there."""
        if place not in self._above:
            variable, word = place
            found = (((v, w), word[len(w) :]) for v, w in self.roots if v is variable and word[: len(w)] == w)
            self._above[place] = next(found, None)
        return self._above[place]

    def roots_in(self, atom: ExprAtom) -> frozenset[Place]:
        if atom not in self._inside:
            self._inside[atom] = frozenset(found[0] for place in atom.places if (found := self.root(place)))
        return self._inside[atom]

    @cached_property
    def triggers(self) -> list[ExprAtom]:
        """Atoms that suggest an instance where they occur."""
        own = [atom for atom, _ in self.expr if atom.places]
        if self.eager:
            return [atom for atom in self.expr.atoms if atom.place]
        compound = [atom for atom in own if not atom.place]
        everything = frozenset().union(*map(self.roots_in, own))
        covered = frozenset().union(*map(self.roots_in, compound))
        inner = (a for a in self.expr.atoms if not a.place and a.places and self.roots_in(a) == everything)
        return list(dict.fromkeys((*compound, *inner, *(a for a in own if not self.roots_in(a) <= covered))))


class Substitution:
    def __init__(
        self, algebra: ExprAlgebra, law: Schema, values: Values, numbers: Mapping[Coefficient, Scalar]
    ) -> None:
        self.algebra, self.law, self.values, self.numbers = algebra, law, values, numbers

    def series(self, place: Place) -> Expr | None:
        found = self.law.root(place)
        if found is None or found[0] not in self.values:
            return None
        return self.algebra.derivative(self.values[found[0]], found[1])

    def coefficient(self, v: Coefficient) -> Scalar | None:
        value: Scalar | None
        if (f := self.series((v.variable, v.word))) is not None:
            value = self.algebra.output(f) - v.variable.avoided.get(v.word, 0)
        elif (value := self.numbers.get(v.opposite if v.inverted else v)) is None:
            return None
        if v.word in v.variable.avoided and (reciprocal := self.algebra.ring.inverse(value)) is None:
            raise Stuck("a divisor may be 0")
        return reciprocal if v.inverted else value

    def number(self, value: Scalar) -> Scalar:
        images: dict[str, Scalar] = {
            v: image for v in coefficients_in(value) if (image := self.coefficient(v)) is not None
        }
        return self.algebra.ring.normal(specialised(value, images)) if images else value

    def __call__(self, e: Expr) -> Expr:
        return self.algebra.mapped(
            e, lambda atom: self.series(atom.place) if atom.place else None, self.number
        )

    def is_allowed(self) -> bool:
        """Whether the values have all that is assumed of the variables."""
        if any(v.commutative and not e.is_commutative for (v, _), e in self.values.items()):
            return False
        for variable in dict.fromkeys(v for v, _ in self.law.roots):
            for word, fixed in variable.fixed.items():
                if self.law.root((variable, word)):
                    f = self.series((variable, word))
                    if self.algebra.ring.normal(
                        (fixed if f is None else self.algebra.output(f)) - self.number(fixed)
                    ):
                        return False
            for word in variable.avoided:
                self.coefficient(Coefficient(variable, word))
        return True
