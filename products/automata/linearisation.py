"""Between weighted automata and polynomial ones.

Linear equations without constant terms mean the same under every product, so a rational series can
join any automaton. Conversely, the monomials in affine generators are the states of a weighted one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from math import prod
from weakref import WeakKeyDictionary, WeakValueDictionary

from coalg.alphabet import Alphabet
from coalg.linear import RationalSeries
from coalg.linear.representation import Representation, Vector, explore
from coalg.polynomials import Monomial, Polynomial, choose
from coalg.runtime.work import RUINOUS, Work
from coalg.scalars import ONE, Scalar
from coalg.series import shared_key
from products.automata.delta import derive
from products.automata.generator import Generator
from products.rules.structure import Kind, Structure


def linearised(
    structures: Mapping[str, Structure], polynomials: Sequence[Polynomial]
) -> Work[tuple[Representation, list[Vector], list[Monomial]]]:
    """The weighted automaton on the monomials that the polynomials reach. The generators must be affine."""

    def step(monomial: Monomial, letter: str) -> Vector:
        if len(monomial) == 1 and monomial[0][1] == 1:
            return _vector(monomial[0][0].derivatives[letter])
        return _vector(derive(structures[letter], letter, Polynomial.from_terms([(monomial, ONE)])))

    def output(monomial: Monomial) -> Scalar:
        return reduce(lambda c, power: c * power[0].output ** power[1], monomial, ONE)

    def cost(monomial: Monomial) -> float:
        sizes = ((max(len(p.poly) for p in g.derivatives.values()), e) for g, e in monomial)
        moving = any(s.kind in (Kind.ENDOMORPHISM, Kind.ALGEBRA) for s in structures.values())
        return 100 + 15 * min(prod(choose(terms, e) for terms, e in sizes) if moving else 0, RUINOUS)

    return explore(Alphabet(tuple(structures)), [_vector(p) for p in polynomials], step, output, cost)


def _vector(p: Polynomial) -> Vector:
    terms = p.collect(v for v in p.used() if isinstance(v, Generator)).items()
    return {m if len(m) < 2 else tuple(sorted(m, key=lambda power: power[0].serial)): c for m, c in terms}


_joined: WeakKeyDictionary[Representation, dict[object, list[Generator | None]]] = WeakKeyDictionary()
# So that the same word has the same generator, in whichever sum it stands.
_by_equations: WeakValueDictionary[object, Generator] = WeakValueDictionary()


def as_polynomial(f: RationalSeries, structures: Mapping[str, Structure]) -> Polynomial:
    """The series as a linear polynomial in generators for its states."""
    known = _joined.setdefault(f.representation, {})
    key = frozenset(structures.items())
    if key not in known:
        known[key] = _generators(f.representation.rows, f.representation.final, structures)
    return _linear(f.vector, known[key], f.representation.final)


def _generators(
    rows: Mapping[str, Sequence[Vector]], final: Sequence[Scalar], structures: Mapping[str, Structure]
) -> list[Generator | None]:
    """A generator for each state, and None for a state that is a multiple of the unit."""

    rates = {a: structure.unit_rate for a, structure in structures.items()}
    made: list[Generator | None] = [None] * len(final)
    identities: dict[int, object] = {}  # A state on no cycle is identified by its equations.

    def name(i: int) -> str:
        """The stream (0, 1, 0, 0, ...) is X."""
        (row, *others) = (rows[a][i] for a in rates)
        is_x = not others and not final[i] and [(identities.get(j), c) for j, c in row.items()] == [(1, 1)]
        return "X" if is_x and not any(rates.values()) else f"w{i}"

    def generator(i: int) -> Generator:
        return Generator(
            name(i), final[i], lambda: {a: _linear(rows[a][i], made, final) for a in rates}, True
        )

    for i in reversed(range(len(final))):
        if all(u is not None and rows[a][i] == ({i: u} if u else {}) for a, u in rates.items()):
            identities[i] = final[i]
        elif all(j in identities for a in rates for j in rows[a][i]):
            equations = tuple(tuple((identities[j], c) for j, c in rows[a][i].items()) for a in rates)
            key = shared_key(tuple(structures.items()), final[i], equations)
            identities[i] = made[i] = _by_equations.setdefault(key, generator(i))
        else:
            made[i] = generator(i)
    return made


def _linear(vector: Vector, generators: Sequence[Generator | None], final: Sequence[Scalar]) -> Polynomial:
    plain = {i: c for i, c in vector.items() if generators[i] and not isinstance(c, Polynomial)}
    result = Polynomial.from_terms((((generators[i], 1),), c) for i, c in plain.items())
    for i in sorted(vector.keys() - plain.keys()):
        generator = generators[i]
        result += vector[i] * (generator.variable if generator else final[i])
    return result
