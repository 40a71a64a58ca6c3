"""A closed ideal and a closed span. Each is a coinduction whose steps are checked in bulk.

Let the members vanish on the words shorter than n. Then so does every member of their ideal, as the product
is causal, and so does each derivative of a member. Their outputs are 0, so they vanish on the words shorter
than n + 1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat

from bisim.kernel.knowledge import Knowledge
from bisim.kernel.monomials import rational
from bisim.kernel.normal import ITSELF, OUTPUT, Atom, Normaliser, atom_of, jet_of, summands_of
from bisim.kernel.proof import ClosedIdeal, ClosedSpan, Cofactors
from bisim.kernel.statement import Equal, Law, require
from coalg.linear.representation import Vector, combined
from coalg.polynomials import Monomial, Poly, Polynomial, in_pairs, product, ring
from coalg.runtime.work import announce
from coalg.scalars import ONE, ZERO, Scalar, is_parameter
from coalg.terms import Term, derived, output, table

Jet: TypeAlias = dict[str | None, Poly]  # A series, its output, and its derivative by each letter.
Powers: TypeAlias = tuple[tuple[int, int], ...]  # Atoms by their positions, with their exponents.
Rows: TypeAlias = Sequence[Mapping[int, fmpq]]

# So many steps take the derivative of a state, or of its right derivative, to the sum that defines it.
_OBSERVATIONS, _STEPS = (table.DERIVATIVE, table.RIGHT_DERIVATIVE), 4


def _difference(knowledge: Knowledge, law: Law) -> Term:
    knowledge.require_provable(law)
    of_series = isinstance(law.conclusion, Equal) and law.conclusion.left.is_series
    particular = of_series and not law.bound and not law.conditions
    require(particular, "an ideal or a span holds equations between particular series only")
    return table.SUM.of(*law.conclusion.terms, details=(False, True))


def close_ideal(knowledge: Knowledge, lemma: ClosedIdeal) -> None:
    normaliser = knowledge.normaliser(lemma.form)
    atoms = [atom_of(normaliser.value(term)) for term in lemma.atoms]
    require(all(atoms) and len(set(atoms)) == len(atoms), "the atoms of an ideal are not distinct atoms")
    require(all(map(knowledge.has, lemma.known)), "the ideal has a law that has not been proved")

    def value(p: Polynomial) -> Polynomial:
        listed = all(is_parameter(v) or (type(v) is int and v in range(len(atoms))) for v in p.used())
        require(listed, "a polynomial has a variable that is no atom and no parameter")
        require(knowledge.sorts.domain.undefined_among([p]) is None, "a number divides by the modulus")
        return p.renamed(dict(enumerate(atoms)))

    members = list(map(value, lemma.members))
    known = [normaliser.value(_difference(knowledge, law)) for law in lemma.known]
    generators = dict(enumerate([*members, *known]))

    def require_member(p: Polynomial, cofactors: Cofactors, what: str) -> None:
        require(cofactors.keys() <= generators.keys(), f"a cofactor of {what} belongs to no generator")
        announce(50 * len(cofactors))
        rest = Polynomial.sum([-p, *(value(q) * generators[k] for k, q in cofactors.items())])
        require(normaliser.numbers.is_zero(rest), f"the cofactors do not give {what}")

    used = {v for p in members for v in p.used()}
    series = {
        atom: term for atom, term in zip(atoms, lemma.atoms, strict=True) if atom in used and term.is_series
    }
    extension = JetExtension(normaliser, series, members)
    for k, (p, row) in enumerate(zip(members, lemma.derivatives, strict=True), 1):
        jet = extension.jet(p)
        starts_at_zero = normaliser.numbers.is_zero(jet[OUTPUT])
        require(starts_at_zero, f"generator {k} of the ideal does not have the output 0")
        for letter, cofactors in zip(knowledge.alphabet, row, strict=True):
            require_member(jet[letter], cofactors, f"the derivative of generator {k} by {letter}")
    for goal, cofactors in zip(lemma.goals, lemma.cofactors, strict=True):
        require_member(normaliser.value(_difference(knowledge, goal)), cofactors, "a goal")
    knowledge.add(*lemma.goals)


class JetExtension:
    """The outputs and derivatives of polynomials, from those of their atoms, by the rule of the ring.

    The factors of a monomial are taken in the order of the atoms, which matters under Cauchy's rule.
    """

    def __init__(
        self, normaliser: Normaliser, atoms: Mapping[Atom | None, Term], others: Sequence[Polynomial]
    ):
        letters, weights = normaliser.sorts.alphabet.letters, normaliser.weights
        terms = [*atoms.values(), *filter(None, [normaliser.unit])]
        values = [{i: normaliser.value(term) for i, term in jet_of(f, letters).items()} for f in terms]
        scalars = [Polynomial.of(c) for row in weights.values() for c in row.values()]
        everything = (*others, *scalars, *(p for row in values for p in row.values()))
        self.variables: tuple[Hashable, ...] = tuple(
            dict.fromkeys((*atoms, *(v for p in everything for v in p.used())))
        )
        self.size, self.ring = len(atoms), ring(len(self.variables))
        jets = [{i: p.over(self.variables) for i, p in row.items()} for row in values]
        self._unit = jets.pop() if normaliser.unit else None
        self._powers = {(k, 1): jet for k, jet in enumerate(jets)}
        self._weights: dict[str | None, list[tuple[str | None, str | None, Poly | int]]] = {
            c: [(i, j, Polynomial.of(w).over(self.variables)) for (i, j), w in row.items()]
            for c, row in weights.items()
        }
        self._weights[OUTPUT] = [(OUTPUT, OUTPUT, 1)]
        if any(ITSELF in pair for row in weights.values() for pair in row):
            self._weights[ITSELF] = [(ITSELF, ITSELF, 1)]

    def jet(self, p: Polynomial) -> dict[str | None, Polynomial]:
        scalars: dict[Powers, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for monomial, c in p.over(self.variables).terms():
            powers = tuple((k, int(e)) for k, e in enumerate(monomial[: self.size]) if e)
            scalars[powers][(0,) * self.size + tuple(monomial[self.size :])] = c
        require(self._unit or () not in scalars, "a polynomial has a constant term, and the ring has no unit")
        found = self._horner({powers: self.ring.from_dict(scalar) for powers, scalar in scalars.items()})
        return {i: Polynomial(self.variables, q) for i, q in found.items()}

    def _horner(self, terms: Mapping[Powers, Poly]) -> Jet:
        groups: dict[tuple[int, int], dict[Powers, Poly]] = defaultdict(dict)
        parts: list[Jet] = []
        for powers, scalar in terms.items():
            if len(powers) > 1:
                groups[powers[0]][powers[1:]] = scalar
            elif jet := self._power(*powers[0]) if powers else self._unit:
                parts.append({i: product(jet[i], scalar) for i in self._weights})
        parts += [self._times(self._power(*first), self._horner(rest)) for first, rest in groups.items()]
        return {i: in_pairs([self.ring.constant(0), *(part[i] for part in parts)]) for i in self._weights}

    def _power(self, k: int, e: int) -> Jet:
        if (k, e) not in self._powers:
            lower = e - 1 if e % 2 or (k, e - 1) in self._powers else e // 2
            self._powers[k, e] = self._times(self._power(k, lower), self._power(k, e - lower))
        return self._powers[k, e]

    def _times(self, x: Jet, y: Jet) -> Jet:
        announce(20 * len(self._weights))
        return {
            c: in_pairs(
                [self.ring.constant(0), *(product(x[i] * w, y[j]) for i, j, w in row if x[i] and y[j])]
            )
            for c, row in self._weights.items()
        }


class Linearisation:
    """The values of series as sparse vectors. `state` gives the key of a product of atoms.

    A long sum of multiples is added up as it stands, which is much faster than as a polynomial.
    """

    def __init__(self, normaliser: Normaliser, state: Callable[[Monomial], Hashable]) -> None:
        self._normaliser, self._state = normaliser, state
        self._vectors: dict[Term, Vector] = {}

    def vector(self, f: Term) -> Vector:
        self._normaliser.sorts.require([f])
        if (f := self._unfolded(f)).operator is not table.SUM:
            return self._of_value(f)
        announce(3 * len(f.operands))
        return combined(map(self._summand, f.operands, f.details))

    def _summand(self, f: Term, minus: bool) -> tuple[fmpq, Vector]:
        factor, f = ONE, self._unfolded(f)
        if f.operator is table.SCALE and (c := rational(f.operands[0])) is not None:
            factor, f = c, f.operands[1]
        return -factor if minus else factor, self._of_value(f)

    def _unfolded(self, f: Term) -> Term:
        for _ in range(_STEPS):
            if f.operator not in _OBSERVATIONS or (simpler := self._normaliser.unfolding.step(f)) is None:
                break
            f = simpler
        return f

    def _of_value(self, f: Term) -> Vector:
        if (vector := self._vectors.get(f)) is None:
            summands = summands_of(self._normaliser.value(f)).items()
            vector = self._vectors[f] = {self._state(monomial): c for monomial, c in summands}
        return vector


def close_span(knowledge: Knowledge, lemma: ClosedSpan) -> None:
    normaliser = knowledge.normaliser(lemma.form)
    positions: dict[Hashable, int] = {}
    for k, state in enumerate(lemma.states):
        parts = summands_of(normaliser.value(state))
        require(state.is_series and list(parts.values()) == [ONE], "a state is no product of atoms")
        positions[frozenset(*parts)] = k

    linear = Linearisation(normaliser, frozenset)

    def vector(f: Term) -> Vector:
        """Products that cancel in it need not be states."""
        entries = linear.vector(f)
        require(entries.keys() <= positions.keys(), "a series is no combination of the states")
        return {positions[key]: c for key, c in entries.items()}

    basis = [entries for entries in lemma.vectors if entries]
    used = {k for entries in basis for k in entries}
    require(used <= set(range(len(lemma.states))), "a vector has an entry at no state")
    for c in (c for entries in basis for c in entries.values()):
        require(type(c) is fmpq, "an entry of a vector is no rational number")
        knowledge.sorts.require_number(c)

    def require_zeros(values: Iterable[Scalar], fault: str) -> None:
        require(all(normaliser.numbers.is_zero(Polynomial.of(c)) for c in values if c), fault)

    outputs = {k: normaliser.value(output(lemma.states[k])).simplest() for k in used}
    require_zeros(
        (sum((c * outputs[k] for k, c in v.items()), ZERO) for v in basis), "a vector has an output"
    )
    size = len(lemma.states)
    for letter in knowledge.alphabet:
        rows = {k: vector(derived(lemma.states[k], [letter])) for k in used}
        require_zeros(_remainders(basis, rows, basis, size), f"a derivative by {letter} is not in the span")
    for goal in lemma.goals:
        row = vector(_difference(knowledge, goal))
        require_zeros(_remainders([{0: ONE}], {0: row}, basis, size), "a goal is not in the span")
    knowledge.add(*lemma.goals)


def _remainders(vectors: Rows, rows: Mapping[int, Vector], basis: Rows, size: int) -> Iterable[Scalar]:
    """The entries of vectors·rows, less the combinations of the basis that their entries at its pivots say.

    Whatever the basis is, a vector that leaves no remainder is in its span.
    """
    by_pivot = {min(entries): entries for entries in basis}
    steps = sum(len(rows[k]) for entries in vectors for k in entries)
    steps += min(steps, len(vectors) * len(basis)) * sum(map(len, basis)) // max(1, len(basis))
    if steps > size**2 and all(type(c) is fmpq for row in rows.values() for c in row.values()):
        announce(size**2 + size**3 / 100)
        images = _matrix(dict(enumerate(vectors)), len(vectors), size) * _matrix(rows, size, size)
        rest = images - images * _matrix(by_pivot, size, size)
        return rest.entries() if rest != fmpq_mat(len(vectors), size) else ()
    announce(steps)
    found: list[Scalar] = []
    for entries in vectors:
        image = combined((c, rows[k]) for k, c in entries.items())
        parts = ((-c, by_pivot[k]) for k, c in image.items() if k in by_pivot)
        found += combined([(ONE, image), *parts]).values()
    return found


def _matrix(rows: Mapping[int, Mapping[int, Any]], height: int, width: int) -> fmpq_mat:
    matrix = fmpq_mat(height, width)
    for i, row in rows.items():
        for j, c in row.items():
            matrix[i, j] = c
    return matrix
