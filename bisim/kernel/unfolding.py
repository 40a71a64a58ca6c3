"""One step of computation: a term that is equal to a given one by a definition.

Outputs and derivatives move inwards, on the terms as they are written. No law of a product is used before a
derivative is taken, except where the comment says so. So each step is an exact equation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial

from flint import fmpq

from bisim.kernel.formulas import FormulaUnfolding, is_sequence_from_zero, terms_given_by
from bisim.kernel.indices import constant
from bisim.kernel.proof import NormalForm
from bisim.kernel.properties import Head, Unital
from bisim.kernel.statement import Equal, Law, require
from coalg.alphabet import Alphabet, Word
from coalg.scalars import ONE, ZERO
from coalg.terms import Operator, Symbol, Term, derived, number, output, substituted, table
from coalg.terms.calculus import UNDER_A_PRODUCT, equations_of
from coalg.terms.multiplication import Multiplication, cauchy, hadamard

# A symbol, the word that derives it, and whether the output is then taken.
Subject = tuple[Operator, Word, bool]


def peeled(term: Term, most: float = float("inf")) -> tuple[Term, Word, bool]:
    """What it is a derivative of, by at most about so many letters, and whether it is the output of that."""
    word: Word = ()
    if is_output := term.operator is table.OUTPUT:
        (term,) = term.operands
    while term.operator in (table.DERIVATIVE, table.LET) and len(word) <= most:
        if term.operator is table.DERIVATIVE:
            word = (term.details[0],) * term.details[1] + word
        (term,) = term.operands
    return term, word, is_output


def subject_of(law: Law) -> Subject | None:
    """What the law gives, if it can be an unfolding: its left side has a symbol at exactly the bound ones."""
    if not isinstance(law.conclusion, Equal) or law.conditions:
        return None
    root, word, is_output = peeled(law.conclusion.left)
    plain = isinstance(root.operator, Symbol) and root.operator not in law.bound
    at_bound = root.operands == tuple(x.of() for x in law.bound)
    return (root.operator, word, is_output) if plain and at_bound else None


class Unfolding:
    """`divides` tells whether a number is never 0, and `mirrors` whether the ring's rule has no outputs."""

    def __init__(
        self,
        alphabet: Alphabet,
        modulus: int | None,
        form: NormalForm,
        divides: Callable[[Term], bool],
        mirrors: Callable[[], bool],
    ) -> None:
        self.alphabet, self.form, self._divides, self._mirrors = alphabet, form, divides, mirrors
        self._modulus = modulus
        self.commutative: set[Operator] = set()  # Symbols whose derivatives may be taken in any order.
        self.laws = dict(self._by_subject(form.unfoldings))
        self.formulas = FormulaUnfolding(alphabet, modulus, form.unfoldings, self.commutative)
        self._longest = max((len(word) for _, word, _ in self.laws), default=0)
        self._equations = cache(partial(equations_of, alphabet=alphabet))

    def _by_subject(self, laws: Iterable[Law]) -> Iterable[tuple[Subject, Law]]:
        for law in laws:
            subject = subject_of(law)
            require(subject or terms_given_by(law), "an unfolding gives no output, derivative or terms")
            if subject:
                yield subject, law

    def step(self, term: Term) -> Term | None:
        if term.is_series and isinstance(term.operator, Symbol):  # The most frequent cases come first.
            return None
        if term.operator is table.PRODUCT:
            m = term.details[0]
            return None if type(m) is Multiplication else m.over(self.alphabet)(*term.operands)
        match term:
            case Term(table.LET, (body,)):
                return body
            case Term(table.DERIVATIVE, (f,), (letter, times)) if times != 1:
                return derived(f, [letter] * times)
            case Term(table.DERIVATIVE | table.OUTPUT, (f,)):
                return self._given(term) or self._observed(term, f)
            case Term(table.RIGHT_DERIVATIVE, (f,), (letter,)):
                return self._from_the_right(term, f, letter)
            case Term(table.SEQUENCE) if is_sequence_from_zero(term):
                return self.formulas.termwise(term)
        return self._written_out(term) if term.is_series else self.formulas.step(term)

    def _given(self, term: Term) -> Term | None:
        root, word, is_output = peeled(term, self._longest)
        if (law := self.laws.get((root.operator, word, is_output))) is None:
            return None
        return substituted(law.conclusion.terms[1], dict(zip(law.bound, root.operands, strict=True)))

    def _observed(self, term: Term, f: Term) -> Term | None:
        """The output or a derivative of f. An equation such as c = 1 + x*c^2 is unfolded only here."""
        if f.operator in (table.SUM, table.SCALE):
            return _distributed(term, f)
        if is_sequence_from_zero(f):
            return self.formulas.observed(term)
        if (simpler := self.step(f) or self._given(f)) is not None:
            return term.with_operands([simpler])
        if equations := self._equations(f):
            return equations.derivatives[term.details[0]] if term.is_series else equations.output
        root, word, _ = peeled(term)
        ordered = tuple(sorted(word, key=self.alphabet.letters.index))
        if term.is_series and root.operator in self.commutative and word != ordered:
            return derived(root, ordered)
        return None

    def _from_the_right(self, term: Term, f: Term, letter: str) -> Term | None:
        """The right derivative is linear. It also obeys the rule of a ring that has no outputs in it.

        For (f*g)(w) is then a sum over the ways to hand each letter of w to f and to g, with a product of one
        weight for each letter. That reads the same from either end.
        """
        if len(self.alphabet) == 1 or f.operator in (table.GEOMETRIC, table.SEQUENCE):
            return derived(f, [letter])
        if f.operator is table.ZERO:
            return f
        if f.operator in (table.SUM, table.SCALE):
            return _distributed(term, f)
        if (simpler := self.step(f)) is not None:
            return term.with_operands([simpler])
        if (ring := self.form.ring) and Head.of(f) == Head.of_product(ring) and self._mirrors():
            return ring.equations(f.operands[0], f.operands[1], table.RIGHT_DERIVATIVE).derivatives[letter]
        return None

    def _written_out(self, term: Term) -> Term | None:
        """Abbreviations, so that one series has one operator."""
        alphabet = self.alphabet
        match term:
            case Term(table.ONES):
                return table.GEOMETRIC.of(details=(ONE,) * len(alphabet))
            case Term(table.WORD, _, ((),)):
                return table.GEOMETRIC.of(details=(ZERO,) * len(alphabet))
            case Term(table.CONS, (head, tail)):
                return table.plus(table.SCALE.of(head, table.WORD.of(details=((),))), table.DELAY.of(tail))
            case Term(table.CONCATENATION, (f, g)):
                return cauchy(alphabet)(f, g)
            case Term(table.CONSTANT, (c,)) if c == number(0) or (not self._modulus and constant(c) == 0):
                return table.ZERO.of()
            case Term(operator, operands, (product, *others)) if operator in UNDER_A_PRODUCT and product:
                if isinstance(product, Multiplication):
                    return self._under(term, product)
                return Term(operator, operands, (product.over(alphabet), *others))
        return None

    def _under(self, term: Term, m: Multiplication) -> Term | None:
        """A number stands for a multiple of the unit only once that has been proved to be the unit."""
        match term:
            case Term(table.UNIT) if m.unit and Unital(Head.of_product(m), m.unit) in self.form.properties:
                return m.unit
            case Term(table.CONSTANT, (c,)):
                return table.SCALE.of(c, table.UNIT.of(details=(m,)))
            case Term(table.QUOTIENT, (f, g)) if m == hadamard(self.alphabet) or self._divides(output(g)):
                return m(f, table.INVERSE.of(g, details=(m,)))  # Otherwise a power of x would cancel first.
            case Term(table.POWER, (f, exponent)) if (n := constant(exponent)) is not None:
                return self._power(f, n, m)
        return None

    def _power(self, f: Term, n: fmpq, m: Multiplication) -> Term:
        """Factors are grouped to the left. In the ring they associate, so the exponent can be halved."""

        def power(base: Term, exponent: fmpq | int) -> Term:
            return table.POWER.of(base, number(exponent), details=(m,))

        if n.q != 1:
            return table.FRACTIONAL_POWER.of(f, details=(m, n))
        if n < 0:
            return power(table.INVERSE.of(f, details=(m,)), -n)
        if n < 2:
            return f if n else table.UNIT.of(details=(m,))
        if m == self.form.ring and int(n) % 2 == 0:
            return m(half := power(f, n / 2), half)
        return m(power(f, n - 1), f)


def _distributed(observation: Term, f: Term) -> Term:
    """An output or a derivative of a sum or a multiple."""
    if f.operator is table.SUM:
        return f.with_operands(observation.with_operands([summand]) for summand in f.operands)
    factor, inner = f.operands[0], observation.with_operands(f.operands[1:])
    return (table.SCALE if inner.is_series else table.TIMES).of(factor, inner)
