"""Linear combinations of atoms: derivatives of variables, and operators at further combinations."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any, TypeAlias

from bisim.theories.laws.operators import CoreOperator
from coalg.alphabet import Word
from coalg.caching import cached_property
from coalg.operations.arbitrary import Coefficient, Variable, coefficients_in
from coalg.scalars import Scalar

Place: TypeAlias = tuple[Variable, Word]  # The derivative of a variable by a word.


class ExprAtom:
    """Equal atoms of one algebra are one object. A product under an associative operator is flat."""

    def __init__(
        self,
        operator: CoreOperator | None,
        arguments: tuple[Expr, ...],
        place: Place | None = None,
        flat: bool = False,
    ) -> None:
        self.operator, self.arguments, self.place, self.flat = operator, arguments, place, flat
        self.size: int = (not flat) + sum(e.size for e in arguments)
        # The order of rewriting. It is kept by every context, and has no infinite descent.
        self.key: tuple[Any, ...] = (
            (1, 1, len(place[1]), place[0].serial, place[1])
            if place
            else (
                self.size,
                2 - flat if arguments else 0,
                operator and (not operator.is_given, operator.name, operator.serial),
                *(e.key for e in arguments),
            )
        )

    @cached_property
    def factors(self) -> tuple[ExprAtom, ...]:
        return tuple(e.terms[0][0] for e in self.arguments) if self.flat else (self,)

    @property
    def keeps_commutativity(self) -> bool:
        """Whether it is commutative if its arguments are."""
        if self.place:
            return self.place[0].commutative
        return bool(self.operator and self.operator.keeps_commutativity)

    @cached_property
    def places(self) -> frozenset[Place]:
        return frozenset([self.place] if self.place else ()).union(*(e.places for e in self.arguments))

    @cached_property
    def inner(self) -> dict[ExprAtom, None]:
        """Itself, and all atoms inside it."""
        return {self: None} | {atom: None for e in self.arguments for atom in e.atoms}


class Expr:
    """Its atoms come in descending order. Scalars are polynomials in parameters and in coefficients."""

    def __init__(self, terms: tuple[tuple[ExprAtom, Scalar], ...]) -> None:
        self.terms = terms
        self.size: int = terms[0][0].size if terms else 0

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __iter__(self) -> Iterator[tuple[ExprAtom, Scalar]]:
        return iter(self.terms)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        return tuple((atom.key, str(c)) for atom, c in self.terms)

    @cached_property
    def places(self) -> frozenset[Place]:
        return frozenset().union(*(atom.places for atom, _ in self.terms))

    @cached_property
    def atoms(self) -> dict[ExprAtom, None]:
        return {inner: None for atom, _ in self.terms for inner in atom.inner}

    @cached_property
    def coefficients(self) -> dict[Coefficient, None]:
        """Those in its scalars, at any depth."""
        own = (v for _, c in self.terms for v in coefficients_in(c))
        return dict.fromkeys(own) | {
            v: None for a, _ in self.terms for e in a.arguments for v in e.coefficients
        }

    @cached_property
    def length(self) -> int:
        """About as many symbols as it takes to write."""
        return sum(1 + sum(e.length for e in atom.arguments) for atom, _ in self.terms)

    @property
    def atom(self) -> ExprAtom | None:
        """The atom that it is, if it is one."""
        return self.terms[0][0] if len(self.terms) == 1 and self.terms[0][1] == 1 else None

    @property
    def is_commutative(self) -> bool:
        """Whether its form shows that permuting a word never changes a coefficient."""
        return all(atom.keeps_commutativity for atom in self.atoms)

    @property
    def variables(self) -> list[Variable]:
        found = {v for v, _ in self.places} | {c.variable for c in self.coefficients}
        return sorted(found, key=lambda v: v.serial)

    @property
    def shape(self) -> Hashable:
        """The same for most expressions that differ only in their sign and the names of their variables."""
        numbers = {v: k for k, v in enumerate(self.variables)}

        def of(atom: ExprAtom) -> Hashable:
            if atom.place:
                return numbers[atom.place[0]], atom.place[1], len(atom.place[0].fixed)
            return atom.operator, tuple(frozenset(of(a) for a, _ in e) for e in atom.arguments)

        return frozenset(of(atom) for atom, _ in self)

    @property
    def operators(self) -> list[CoreOperator]:
        return list(dict.fromkeys(atom.operator for atom in self.atoms if atom.operator))
