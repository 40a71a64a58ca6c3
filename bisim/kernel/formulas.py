"""Sequences that formulas in the indices give. They are series under Hadamard's product.

A word stands for the number of each letter in it. So a derivative adds 1 to an index, the output is the term
at the origin, and coinduction is induction on the indices. The term f(i, j) is the coefficient of the word
with i times the first letter and then j times the second.

Where a formula has no value, as at a negative index or a pole, it denotes some number of which only the
definitions say anything. So each step here asks that its indices be natural numbers wherever it is used.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import reduce
from typing import NamedTuple

from bisim.kernel.indices import (
    FOLDS,
    IndexForm,
    constant,
    form_of,
    forms_of,
    free_indices,
    is_natural,
    moved,
)
from bisim.kernel.statement import Equal, Law, equal
from coalg.alphabet import Alphabet
from coalg.terms import Operator, Sort, Symbol, Term, derived, number, output, subterms, table
from coalg.terms.multiplication import hadamard

_FARTHEST = 200  # No longer word is written out.

# Each of these is 1 where its last operand k is 0. From k to k + 1, it is multiplied by this.
_FACTORS: dict[Operator, Callable[[Term, IndexForm], Term]] = {
    table.RAISED: lambda x, k: x,
    table.FACTORIAL: lambda _, k: k.plus(1).term,
    table.RISING_FACTORIAL: lambda x, k: table.plus(x, k.term),
    table.FALLING_FACTORIAL: lambda x, k: table.SUM.of(x, k.term, details=(False, True)),
}


def is_sequence_from_zero(f: Term) -> bool:
    """Nothing is known of a sequence that starts later, except that it is commutative."""
    return f.operator is table.SEQUENCE and all(isinstance(n, Symbol) for n in f.details)


class GivenTerms(NamedTuple):
    """A law such as F(0) = 1 or F(n + 2) = F(n + 1) + F(n). Each place is a number, or an index plus one."""

    sequence: Operator
    places: Sequence[IndexForm]
    indices: Sequence[Operator]
    value: Term

    def at(self, arguments: Sequence[IndexForm]) -> Term | None:
        """Equal series have equal terms at all natural indices. One that no place has may be 0."""
        point = dict.fromkeys(self.indices, number(0))
        for argument, place in zip(arguments, self.places, strict=True):
            rest = argument.plus(-place.offset)
            if not (rest.is_natural if place.slopes else rest == IndexForm(0)):
                return None
            point |= dict.fromkeys(place.slopes, rest.term)
        return table.AT.of(self.value, *point.values()) if point else self.value


def terms_given_by(law: Law) -> GivenTerms | None:
    if law.bound or law.conditions or not isinstance(law.conclusion, Equal):
        return None
    left, right = law.conclusion.terms
    indices, left = (left.details, left.operands[0]) if is_sequence_from_zero(left) else ((), left)
    match left:
        case Term(table.AT, (Term(Symbol() as f, ()), *arguments)) if places := forms_of(arguments):
            slopes = [dict(place.slopes) for place in places if place.slopes]
            if slopes == [{n: 1} for n in indices if {n: 1} in slopes]:
                return GivenTerms(f, places, indices, right)
    return None


class FormulaUnfolding:
    """`commutative` has the symbols that are known to be so."""

    def __init__(
        self, alphabet: Alphabet, modulus: int | None, laws: Sequence[Law], commutative: Collection[Operator]
    ) -> None:
        self.alphabet, self.modulus, self._commutative = alphabet, modulus, commutative
        self._given: dict[Operator, list[GivenTerms]] = {}
        for given in filter(None, map(terms_given_by, laws)):
            self._given.setdefault(given.sequence, []).append(given)

    def observed(self, term: Term) -> Term:
        """The output or a first derivative of a sequence from zero."""
        (f,) = term.operands
        if not term.is_series:
            return moved(f.operands[0], dict.fromkeys(f.details, number(0)))
        n = f.details[self.alphabet.letters.index(term.details[0])]
        return f.with_operands([moved(f.operands[0], {n: IndexForm(1, {n: 1}).term})])

    def termwise(self, f: Term) -> Term | None:
        """Arithmetic on the terms of a sequence from zero is arithmetic on series."""
        (formula,), m = f.operands, hadamard(self.alphabet)
        if not free_indices(formula):
            return table.SCALE.of(formula, table.ONES.of())
        parts = [f.with_operands([operand]) for operand in formula.operands]
        match formula:
            case Term(table.LET):
                return parts[0]
            case Term(table.SUM):
                return formula.with_operands(parts)
            case Term(table.TIMES):
                return reduce(m, parts)
            case Term(table.RECIPROCAL):
                return table.INVERSE.of(parts[0], details=(m,))
            case Term(table.RAISED, (_, exponent)) if (k := form_of(exponent)) and not k.slopes:
                return table.POWER.of(parts[0], k.term, details=(m,))
        if (simpler := self.step(formula)) is not None:
            return f.with_operands([simpler])
        return self._as_derivative(formula, f.details) if formula.operator is table.AT else None

    def _as_derivative(self, term: Term, indices: Sequence[Operator]) -> Term | None:
        """f(n + 1, m) is a derivative only if f is commutative.

        One with a recurrence keeps its terms.
        """
        g, *arguments = term.operands
        commutes = len(indices) == 1 or g.operator in self._commutative
        forms = forms_of(arguments) or ()
        if (
            g.operator in self._given
            or not commutes
            or [k.slopes for k in forms] != [{n: 1} for n in indices]
        ):
            return None
        return self._shifted(g, forms)

    def _shifted(self, f: Term, forms: Sequence[IndexForm]) -> Term | None:
        if not all(0 <= k.offset <= _FARTHEST for k in forms):
            return None
        return derived(f, (a for a, k in zip(self.alphabet, forms, strict=False) for _ in range(k.offset)))

    def step(self, term: Term) -> Term | None:
        """An equal number. If there is no simpler one, its indices are at least written in one way."""
        operator, operands = term.operator, term.operands
        if operator is table.AT or operator in FOLDS:
            before, forms = operands[:1], forms_of(operands[1:])
        elif operator is table.BINOMIAL or operator in _FACTORS:
            before, forms = operands[:-1], forms_of(operands[-1:])
        else:
            return None
        if not forms:
            return None
        if operator is table.AT:
            simpler = self._entry(operands[0], forms)
        else:
            simpler = _without_last(term, *forms) if operator in FOLDS else self._counted(term, *forms)
        tidy = term.with_operands([*before, *(form.term for form in forms)])
        return tidy if simpler is None and tidy != term else simpler

    def _entry(self, f: Term, forms: Sequence[IndexForm]) -> Term | None:
        for given in self._given.get(f.operator, ()):
            if len(given.places) == len(forms) and (value := given.at(forms)) is not None:
                return value
        if not all(form.is_natural for form in forms):
            return None
        if f.operator is table.LET:
            return table.AT.of(f.operands[0], *(form.term for form in forms))
        if is_sequence_from_zero(f) and len(forms) == len(f.details):
            return moved(f.operands[0], {n: form.term for n, form in zip(f.details, forms, strict=True)})
        shifted = None if any(form.slopes for form in forms) else self._shifted(f, forms)
        return output(shifted) if shifted else None

    def _counted(self, term: Term, k: IndexForm) -> Term | None:
        """A product of k factors. binomial(x, k) is x(x - 1)...(x - k + 1) times 1/k!."""
        x = term.operands[0]
        if not k.is_natural:
            return None
        if term.operator is table.BINOMIAL:
            return _over_factorial(table.FALLING_FACTORIAL.of(x, k.term), k)
        if k.offset:
            earlier = term.with_operands([*term.operands[:-1], k.plus(-1).term])
            return table.TIMES.of(earlier, _FACTORS[term.operator](x, k.plus(-1)))
        if not k.slopes:
            return number(1)
        top = form_of(x) if term.operator is table.FALLING_FACTORIAL and not self.modulus else None
        if top and (rest := top.plus(k, -1)).is_natural:
            return _over_factorial(table.FACTORIAL.of(top.term), rest)
        return None

    def is_nowhere_zero(self, formula: Term, divides: Callable[[Term], bool]) -> bool:
        """A polynomial with natural coefficients is never below its value at the origin."""
        if not (indices := free_indices(formula)):
            return divides(formula)
        match formula:
            case Term(table.TIMES | table.RECIPROCAL, factors):
                return all(self.is_nowhere_zero(factor, divides) for factor in factors)
            case Term(table.RAISED, (base, exponent)):
                return is_natural(exponent) and self.is_nowhere_zero(base, divides)
            case Term(table.FACTORIAL, (k,)):
                return is_natural(k) and not self.modulus
        least = constant(moved(formula, dict.fromkeys(indices, number(0))))
        return bool(least) and not self.modulus and all(map(_keeps_naturals, subterms([formula])))


def _without_last(fold: Term, low: IndexForm, high: IndexForm) -> Term | None:
    """A range that is never empty has a last term. A bound such as n is left as it is."""
    (k,), (body, *_), is_sum = fold.details, fold.operands, fold.operator is table.SUM_OVER
    if low.plus(high, -1).plus(-1).is_natural:
        return number(0 if is_sum else 1)
    if not high.plus(low, -1).is_natural or (high.slopes and high.offset <= 0):
        return None
    parts = fold.with_operands([body, low.term, high.plus(-1).term]), moved(body, {k: high.term})
    return table.plus(*parts) if is_sum else table.TIMES.of(*parts)


def _over_factorial(top: Term, k: IndexForm) -> Term:
    return table.TIMES.of(top, table.RECIPROCAL.of(table.FACTORIAL.of(k.term)))


def _keeps_naturals(term: Term) -> bool:
    if term.operator is table.SUM:
        return not any(term.details)
    if term.operator is table.NUMBER:
        return is_natural(term)
    return term.operator is table.TIMES or term.sort is Sort.INDEX


def invertibility(f: Term, alphabet: Alphabet) -> Law:
    """The law that says that no term of a series is 0."""
    m = hadamard(alphabet)
    return equal(m(f, table.INVERSE.of(f, details=(m,))), table.ONES.of())
