"""Polynomials in the kernel's atoms, reduced by what is known of them, with the steps that show it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from bisim.kernel import Law
from bisim.kernel.normal import Atom, Normaliser
from bisim.kernel.proof import Congruence, Hypothesis, Instance, NormalForm, Reasons, Step
from bisim.kernel.statement import Equal
from bisim.kernel.steps import Scope
from bisim.kernel.unfolding import peeled
from bisim.tactics.atoms import Writer
from bisim.tactics.divisors import DivisorLemmas, is_inverse
from coalg.alphabet import Word
from coalg.ideals.division import Ideal
from coalg.polynomials import Polynomial
from coalg.runtime.work import Stuck, Work, patiently
from coalg.terms import Term, derived, number, output, table

_ONE = Polynomial.of(1)


class StepRelation(NamedTuple):
    """A step, and the difference of the sides of its equation."""

    step: Step
    value: Polynomial


class MissingNumber(Exception):
    """An equation of numbers has to be assumed. That changes all values, so the search starts again."""

    def __init__(self, key: Term, step: Step) -> None:
        self.key, self.step = key, step


class ScaledReduction:
    """The polynomial that it began with is multiplier·rest, plus these multiples of relations."""

    def __init__(self, p: Polynomial) -> None:
        self.multiplier, self.rest = _ONE, p
        self.cofactors: dict[Step, Polynomial] = {}

    def take(self, cofactor: Polynomial, relation: StepRelation) -> None:
        self.rest -= cofactor * relation.value
        self.cofactors[relation.step] = self.multiplier * cofactor + self.cofactors.get(relation.step, 0)

    def divide(self, factor: Polynomial, quotient: Polynomial) -> None:
        """The rest is the product of these two."""
        self.multiplier, self.rest = self.multiplier * factor, quotient

    def reasons(self, write: Writer) -> Reasons:
        return tuple((write.series(q), step) for step, q in self.cofactors.items() if q)


class StepRelations:
    """The hypotheses of a law with their shifts, and the equation of each inverse.

    `numbers` has the steps for the numbers that are assumed, each under the atom that it is about.
    """

    def __init__(
        self, divisors: DivisorLemmas, form: NormalForm, law: Law, numbers: dict[Term, Step]
    ) -> None:
        self.divisors, self.numbers, self.domain = (
            divisors,
            numbers,
            divisors.draft.checker.knowledge.sorts.domain,
        )
        scope = Scope(divisors.draft.checker.knowledge, form, law, numbers=tuple(numbers.values()))
        self.normaliser: Normaliser = scope.exact
        self.write = Writer(self.normaliser)
        self._ranks: dict[Hashable, int] = {}
        self._inverses: dict[Atom, StepRelation] = {}
        self._hypotheses: list[tuple[Term, Word, Equal]] = []
        for condition in law.conditions:
            if isinstance(condition, Equal) and condition.left.is_series:
                atoms = [v for v in self.normaliser.difference(condition).used() if isinstance(v, Atom)]
                found = [peeled(self.write.atom(atom))[:2] for atom in atoms if atom.is_series]
                if own := [(f, word) for f, word in found if f.operator in law.bound]:
                    self._hypotheses.append((*max(own, key=lambda lead: len(lead[1])), condition))
        self._shifts: dict[tuple[Equal, Word], Step] = {}

    def value(self, term: Term) -> Work[Polynomial]:
        """It raises `MissingNumber` if more is known of a number in it."""
        p = yield from patiently(partial(self.normaliser.value, term))
        self._require_numbers(p)
        return p

    def _require_numbers(self, p: Polynomial) -> None:
        for atom in (v for v in p.used() if isinstance(v, Atom) and not v.is_series):
            if (term := self.write.atom(atom)) in self.numbers:
                continue
            if is_inverse(atom) and not self.normaliser.numbers.is_nonzero(atom.operands[0]):
                raise MissingNumber(term, Instance(self.divisors.of_number(term.operands[0])))
            if (found := self._shifted_hypothesis(term)) and isinstance(step := found[0], Congruence):
                outputs = Equal(*map(output, step.equation.terms))
                raise MissingNumber(term, Congruence(outputs, (((number(1), step),),)))

    def _shifted_hypothesis(self, term: Term) -> tuple[Step, Equal] | None:
        """One whose latest term is this derivative of a variable."""
        f, word, _ = peeled(term)
        for variable, lead, equation in self._hypotheses:
            if f == variable and all(word.count(a) >= lead.count(a) for a in lead):
                step: Step = Hypothesis(equation)
                for a in dict.fromkeys(word):
                    for _ in range(word.count(a) - lead.count(a)):
                        equation = Equal(derived(equation.left, [a]), derived(equation.right, [a]))
                        step = Congruence(equation, (((number(1), step),),))
                return self._shifts.setdefault((equation, ()), step), equation
        return None

    def _inverse(self, atom: Atom) -> StepRelation:
        if atom not in self._inverses:
            (divisor,) = atom.operands
            law = self.divisors.of_series(self.normaliser, divisor)
            self._inverses[atom] = StepRelation(Instance(law), atom.value * divisor - 1)
        return self._inverses[atom]

    def cleared(self, term: Term) -> Work[ScaledReduction]:
        """Its rest has no inverses, and no terms that a hypothesis gives."""
        found, done = ScaledReduction((yield from self.value(term))), set[Atom]()
        while True:
            atoms = [v for v in found.rest.used() if isinstance(v, Atom) and v.is_series]
            yield 50 + 5 * len(found.rest.poly)
            if inverses := [atom for atom in atoms if is_inverse(atom)]:
                self._clear(found, max(inverses, key=_depth))
            elif given := [
                a for a in atoms if a not in done and self._shifted_hypothesis(self.write.atom(a))
            ]:
                done.add(latest := max(given, key=lambda atom: len(peeled(self.write.atom(atom))[1])))
                yield from self._eliminate(found, latest)
            else:
                return found

    def _clear(self, found: ScaledReduction, inverse: Atom) -> None:
        """Where u·h = 1, the sum of the c_e·u^e up to d is u^d times the sum of the c_e·h^(d − e)."""
        relation, parts = self._inverse(inverse), _by_degree(found.rest, inverse)
        degree = max(parts)
        top = Polynomial.sum([inverse.operands[0] ** (degree - e) * c for e, c in parts.items()])
        cofactor = (found.rest - inverse.value**degree * top).quotient(relation.value)
        assert cofactor is not None
        found.take(cofactor, relation)
        found.divide(inverse.value**degree, top)

    def _eliminate(self, found: ScaledReduction, y: Atom) -> Work[None]:
        """A hypothesis c·y + r = 0 times the inverse u of c is y + u·r, up to y·(u·c − 1)."""
        shifted = self._shifted_hypothesis(self.write.atom(y))
        assert shifted
        step, (left, right) = shifted[0], shifted[1].terms
        relation = StepRelation(
            step, (yield from self.value(table.SUM.of(left, right, details=(False, True))))
        )
        if max(parts := _by_degree(relation.value, y), default=0) != 1:
            raise Stuck("a hypothesis is not linear in its latest term")
        if is_number := self.normaliser.numbers.is_nonzero(c := parts[1]):
            u = self.normaliser.value(table.RECIPROCAL.of(self.write.number(c)))
        else:
            u = self.normaliser.value(table.INVERSE.of(self.write.series(c), details=(self.write.ring,)))
        while degree := max(parts := _by_degree(found.rest, y), default=0):
            yield 50 + 5 * len(found.rest.poly)
            lower = parts[degree] * y.value ** (degree - 1)
            found.take(lower * u, relation)
            if not is_number:
                found.take(-lower * y.value, self._inverse(u.used()[0]))
            found.rest = self.normaliser.numbers.reduced(found.rest)

    def reduce(self, found: ScaledReduction, members: Sequence[StepRelation]) -> Work[None]:
        """Divide its rest by the members. Later atoms come first in the order, and coefficients last."""
        polynomials, domain = [found.rest, *(member.value for member in members)], self.domain
        used = dict.fromkeys(v for p in polynomials for v in p.used())
        variables = tuple(sorted(used, key=self._rank))
        yield len(polynomials) * (30 + len(variables))
        rest, *divisors = (domain.image(p.over(variables)) for p in polynomials)
        _, quotients = yield from (ideal := Ideal(divisors)).cofactors(rest, ideal.basis)
        for k, q in quotients.items():
            found.take(
                Polynomial(variables, domain.lifted(q / divisors[k].leading_coefficient())), members[k]
            )
        found.rest = self.normaliser.numbers.reduced(found.rest)

    def _rank(self, variable: Hashable) -> tuple[bool, int]:
        return is_coefficient(variable), -self._ranks.setdefault(variable, len(self._ranks))

    def is_known_factor(self, p: Polynomial) -> bool:
        """Whether it divides a divisor, so that it is nowhere 0."""
        return any(atom.operands[0].quotient(p) is not None for atom in self._inverses)


def is_coefficient(variable: Hashable) -> bool:
    """Whether it is a number, or the sequence of an index."""
    if not isinstance(variable, Atom) or not variable.is_series:
        return True
    return variable.term is not None and not variable.term.operands[0].operands


def _depth(atom: Atom) -> int:
    """How deeply inverses are nested in it."""
    return 1 + max((_depth(v) for v in atom.operands[0].used() if is_inverse(v)), default=0)


def _by_degree(p: Polynomial, atom: Atom) -> dict[int, Polynomial]:
    return {sum(e for _, e in monomial): Polynomial.of(c) for monomial, c in p.collect([atom]).items()}
