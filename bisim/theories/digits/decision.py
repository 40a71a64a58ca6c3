"""Whether a stream that is defined by digits is zero, and if not, the least index that shows it.

A word of digits, the least significant first, leads to the section whose term 0 is the term at that
number. Sections respect sums and term-by-term products, so they make a Hadamard automaton.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import chain
from math import prod
from typing import NamedTuple

from bisim.proofs.digits import DigitAccount, Factors, Summands
from bisim.proving.strategies import decide
from bisim.theories.digits.bases import bases
from bisim.theories.digits.monomials import Element, Irregular, Monomial, Ramp, atoms_in
from bisim.theories.digits.sections import SectionAlgebra
from coalg.alphabet import Alphabet
from coalg.graphs import breadth_first
from coalg.linear import RationalSeries, reverse
from coalg.linear.krylov import Witness, closure
from coalg.linear.representation import Vector, explore
from coalg.polynomials import Polynomial
from coalg.runtime.costs import DIGITS_IDEAL, DIGITS_LINEAR
from coalg.runtime.work import Work, within
from coalg.scalars import Scalar
from coalg.series import Series
from products import State, hadamard
from products.automata.generator import Generator

MOST_ATOMS = 20_000  # A definition that reaches more is taken to reach infinitely many.
MOST_STEPS = 300_000  # The same for the steps of the algebra of sections. So many take a few seconds.
READABLE = 100  # States, up to which a proof lists its relation.
SCANNED = 20_000  # Terms that are looked through for an earlier difference, where the automaton cannot tell.


class AtomEquations(NamedTuple):
    atom: int
    output: Scalar
    by_digit: Sequence[Vector]


def first_nonzero(f: Series) -> Work[DigitAccount | int]:
    """The index of a nonzero term, or a proof that there is none. Raises Irregular outside the theory."""
    found = bases(f) or {2}
    if len(found) > 1:
        raise Irregular(f"the streams are defined in the bases {' and '.join(map(str, sorted(found)))}")
    (base,) = found
    algebra = SectionAlgebra(base)
    goal = algebra.at(f)
    digits = Alphabet(tuple(map(str, range(base))))
    atoms = yield from _reached(algebra, goal)
    weighted = None
    if _are_linear(atoms):
        weighted = yield from within(_weighted(algebra, goal, digits), DIGITS_LINEAR)
    automaton, elements = weighted or (None, [])
    work = decide([automaton or _polynomial(algebra, goal, digits)])
    outcome = yield from (work if automaton else within(work, DIGITS_IDEAL))
    if outcome is None:
        raise Irregular("the recurrences on digits are not linear, and their ideal did not close in time")
    if not isinstance(outcome, Witness):
        relation = []
        if automaton and automaton.dimension <= READABLE and not automaton.parameters:
            basis = yield from closure(automaton.representation, [automaton.vector], outputs=False)
            assert isinstance(basis, list)
            relation = [{elements[i]: c for i, c in vector.items()} for vector in basis]
        return _account(base, goal, atoms, automaton is not None, relation)
    if automaton and not automaton.parameters:
        # With the most significant digit first, the first word in breadth-first order is the least number.
        mirror = reverse(automaton)
        least = yield from closure(mirror.representation, [mirror.vector], outputs=True)
        assert isinstance(least, Witness)
        return _number(least.word, base)
    index = _number(outcome.word[::-1], base)
    return next((n for n in range(min(index, SCANNED)) if f.term(n)), index)


def _account(
    base: int, goal: Vector, atoms: Sequence[AtomEquations], linear: bool, relation: Sequence[Vector]
) -> DigitAccount:
    numbers = {known.atom: k for k, known in enumerate(atoms, 1)}

    def plain(e: Element) -> Factors | int:
        return Factors(*e.ramp, tuple(numbers[atom] for atom in e.atoms)) if isinstance(e, Monomial) else e

    def summands(vector: Vector) -> Summands:
        return [(c, plain(e)) for e, c in vector.items()]

    parts = [(known.output, list(map(summands, known.by_digit))) for known in atoms]
    return DigitAccount(base, summands(goal), parts, linear, list(map(summands, relation)))


def _number(digits: Sequence[str], base: int) -> int:
    return sum(int(digit) * base**place for place, digit in enumerate(reversed(digits)))


def _reached(algebra: SectionAlgebra, goal: Vector) -> Work[list[AtomEquations]]:
    found: dict[int, AtomEquations] = {}
    for atom in breadth_first(atoms_in(goal), lambda known: atoms_in(chain(*found[known].by_digit))):
        before, alone = algebra.steps, Monomial(atoms=(atom,))
        sections = [algebra.section(alone, digit) for digit in range(algebra.base)]
        found[atom] = AtomEquations(atom, algebra.value(alone, 0), sections)
        size = max(len(algebra.atoms), algebra.atoms[atom].a.denominator)
        if size > MOST_ATOMS or algebra.steps > MOST_STEPS:
            raise Irregular(f"the sections in base {algebra.base} do not run out")
        yield 10 * (algebra.steps - before)
    return list(found.values())


def _are_linear(atoms: Sequence[AtomEquations]) -> bool:
    elements = (m for atom in atoms for section in atom.by_digit for m in section)
    return all(len(m.atoms) + m.ramp.power < 2 for m in elements if isinstance(m, Monomial) and m.atoms)


def _weighted(
    algebra: SectionAlgebra, goal: Vector, digits: Alphabet
) -> Work[tuple[RationalSeries, list[Element]]]:
    representation, (vector,), elements = yield from explore(
        digits, [goal], lambda m, digit: algebra.section(m, int(digit)), lambda m: algebra.value(m, 0)
    )
    return RationalSeries.at(representation, vector), elements


def _polynomial(algebra: SectionAlgebra, goal: Vector, digits: Alphabet) -> State:
    """Each atom, ramp and spike is a generator."""

    @cache
    def generator(element: Element) -> Polynomial:
        def derivatives() -> dict[str, Polynomial]:
            return {digit: polynomial(algebra.section(element, int(digit))) for digit in digits}

        return Generator("u", algebra.value(element, 0), derivatives, True).variable

    def factors(element: Element) -> list[Element]:
        if not isinstance(element, Monomial):
            return [element]
        ramps = [] if element.ramp == Ramp() else [Monomial(element.ramp)]
        return [*ramps, *(Monomial(atoms=(atom,)) for atom in element.atoms)]

    def polynomial(vector: Vector) -> Polynomial:
        return Polynomial.sum(prod(map(generator, factors(m)), start=c) for m, c in vector.items())

    return State.under(hadamard, digits, polynomial(goal))
