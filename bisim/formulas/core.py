"""Indices, atoms, and what all formulas have: a value, and substitution."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, ClassVar, TypeAlias

from attrs import field, frozen
from flint import fmpq

from bisim.formulas.ratios import composed, divided, top_and_bottom
from coalg.display import TEXT, Notation
from coalg.errors import InputError
from coalg.graphs import breadth_first
from coalg.polynomials import Polynomial
from coalg.polynomials.bounded import evaluated
from coalg.ratios import Quotient
from coalg.scalars import in_lowest_terms, is_parameter, reciprocals_in

Formula: TypeAlias = Polynomial  # In parameters, indices and atoms.


@frozen(cache_hash=True)
class Index:
    """A variable for whole numbers. A file's index has its name as the key, and a bound one a number."""

    key: Hashable
    name: str = field(eq=False)

    @staticmethod
    def named(name: str) -> Index:
        return Index(name[:], name)

    @staticmethod
    def fresh(name: str) -> Index:
        return Index(object(), name)

    @property
    def variable(self) -> Formula:
        return Polynomial.variable(self)

    def __str__(self) -> str:
        return self.name


Point: TypeAlias = Mapping[Index, int]


class Undefined(InputError):
    """A formula has no value at some index."""


class FormulaAtom:
    """A function of some formulas. Atoms are equal if they are made of equal things."""

    label: ClassVar[str]  # What a proof calls it.
    is_call = True  # Whether it is written so that an exponent can follow.

    def __init__(self, arguments: tuple[Formula, ...], detail: Any = None) -> None:
        self.arguments, self.detail = tuple(p.trimmed() for p in arguments), detail
        self.free = frozenset(n for p in self.arguments for n in free(p))
        self._hash = hash((type(self).__name__, self.arguments, detail))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self) or self._hash != other._hash:
            return False
        return self.detail == other.detail and self.arguments == other.arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.arguments, self.detail)

    @property
    def variable(self) -> Formula:
        return Polynomial.variable(self)

    def value(self, point: Point) -> Quotient:
        raise NotImplementedError

    def rebuilt(self, *arguments: Formula) -> Formula:
        """The same function of other arguments."""
        return type(self)(arguments, self.detail).variable

    @property
    def name(self) -> str:
        return self.label

    def written(self, notation: Notation) -> str:
        return call(notation, self.name, *(written(p, notation) for p in self.arguments))

    def undefined(self, cause: str, point: Point) -> Undefined:
        place = ", ".join(f"{n} = {k}" for n, k in point.items())
        return Undefined(f"{cause}: {self.written(TEXT)}" + (f" at {place}" if place else ""))

    def whole(self, position: int, point: Point) -> int:
        """The value of an argument that has to be a whole number."""
        found = value(self.arguments[position], point)
        if not isinstance(found, fmpq) or found.q != 1:
            raise self.undefined(f"{written(self.arguments[position])} is not a whole number", point)
        return int(found.p)


def atoms(p: Formula) -> list[FormulaAtom]:
    """The atoms that are variables of the polynomial itself, and not inside another atom."""
    return [v for v in p.used() if isinstance(v, FormulaAtom)]


def atoms_in(formulas: Iterable[Formula]) -> list[FormulaAtom]:
    """The atoms of several formulas, each once."""
    return list(dict.fromkeys(atom for p in formulas for atom in atoms(p)))


def all_atoms(p: Formula) -> Iterator[FormulaAtom]:
    """The atoms at any depth. Those inside a sum may hold its bound variable."""
    return breadth_first(atoms(p), lambda atom: (inner for q in atom.arguments for inner in atoms(q)))


def free(p: Formula) -> set[Index]:
    """The indices on which it depends."""
    return {n for v in p.used() for n in free_in(v)}


def free_in(variable: object) -> frozenset[Index]:
    if isinstance(variable, FormulaAtom):
        return variable.free
    return frozenset([variable] if isinstance(variable, Index) else ())


def parameters(p: Formula) -> list[str]:
    """The parameters that are written in it, without those in the equations of its sequences."""
    polynomials = (p, *(q for atom in all_atoms(p) for q in atom.arguments))
    return list(dict.fromkeys(v for q in polynomials for v in q.used() if is_parameter(v)))


def value(p: Formula, point: Point) -> Quotient:
    """The exact value, which is a rational function of the parameters."""
    p = p.trimmed()
    values: list[Any] = [
        fmpq(point[v]) if isinstance(v, Index) else v.value(point) if isinstance(v, FormulaAtom) else None
        for v in p.variables
    ]
    if all(type(v) is fmpq for v in values):
        return evaluated(p.poly, values) if values else p.simplest()
    found = composed(p, {v: x for v, x in zip(p.variables, values, strict=True) if x is not None})
    if isinstance(found, fmpq) or not reciprocals_in(top_and_bottom(found)):
        return found
    # The terms of a series may hold reciprocals, and then be 0 without looking so.
    top, bottom = map(in_lowest_terms, top_and_bottom(found))
    return divided(top, bottom)


def substituted(p: Formula, images: Mapping[Any, Formula | int]) -> Formula:
    """With formulas in the place of free indices, or of whole atoms."""
    only_indices = all(isinstance(v, Index) for v in images)
    values = {v: Polynomial.of(images[v]) for v in p.used() if v in images}
    for atom in atoms(p):
        if atom not in values and not (only_indices and atom.free.isdisjoint(images)):
            inner = {v: image for v, image in images.items() if free_in(v) <= atom.free}
            values[atom] = atom.rebuilt(*(substituted(q, inner) for q in atom.arguments))
    return p.substitute(values) if values else p


def written(p: Formula, notation: Notation = TEXT) -> str:
    def name(v: object) -> str:
        return v.written(notation) if isinstance(v, FormulaAtom) else notation.name(v)

    def factor(v: object, e: int) -> str:
        return name(v) if e == 1 else notation.power(enclosed(Polynomial.variable(v), notation), e)

    return notation.sum((c, notation.times.join(factor(*f) for f in monomial)) for monomial, c in p.terms())


def enclosed(p: Formula, notation: Notation) -> str:
    """In brackets, unless it is a name, a call or a natural number."""
    text = written(p, notation)
    variable = alone(p)
    bare = variable.is_call if isinstance(variable, FormulaAtom) else variable is not None
    return text if bare or text.isdigit() else notation.brackets(text)


def alone(p: Formula) -> object:
    """The variable that the formula is, if it is one."""
    return p.used()[0] if len(p.used()) == 1 and p == Polynomial.variable(p.used()[0]) else None


def monomial_of(factors: Iterable[tuple[Any, int]]) -> Formula:
    return Polynomial.from_terms([(tuple(factors), fmpq(1))])


def call(notation: Notation, name: str, *arguments: str) -> str:
    return notation.name(name) + notation.brackets(", ".join(arguments))
