"""Each step of the kernel's unfolding as an equation in Lean. The cases are those of kernel/unfolding.py."""

from __future__ import annotations

from collections.abc import Callable

from bisim.kernel.indices import constant
from bisim.kernel.normal import Normaliser
from bisim.kernel.properties import Head, laws_of, ring_properties, variables
from bisim.kernel.statement import Equal, Law, Nonzero, equal
from bisim.kernel.unfolding import peeled
from bisim.lean.blocks import at_any, call
from bisim.lean.equations import defining
from bisim.lean.formulas import FormulaSteps
from bisim.lean.workspace import Workspace, algebra, bilinear
from bisim.lean.writer import ATOM
from coalg.terms import Operator, Term, output, table
from coalg.terms.calculus import equations_of
from coalg.terms.multiplication import Multiplication

_STEMS: dict[Operator, str] = {table.OUTPUT: "out", table.DERIVATIVE: "δ", table.RIGHT_DERIVATIVE: "ρ"}


class StepEquations:
    """`nonzero` proves that a number is not 0."""

    def __init__(self, space: Workspace, normaliser: Normaliser, nonzero: Callable[[Term], str]) -> None:
        self.space, self.facts, self.write = space, space.facts, space.write
        self.unfolding, self._nonzero = normaliser.unfolding, nonzero

    def equation(self, term: Term, simpler: Term) -> str | None:
        """A proof that the term equals the result of its step, or None if the two have one text."""
        if self.write(term) == self.write(simpler):
            return None
        match term:
            case Term(operator, (Term(table.SEQUENCE),)) if operator in _STEMS:
                return FormulaSteps(self.space).equation(term, simpler)
            case Term(table.DERIVATIVE | table.OUTPUT, (f,)):
                return self._given(term) or self._observed(term, f, simpler)
            case Term(table.RIGHT_DERIVATIVE, (f,)):
                return self._from_the_right(term, f, simpler)
            case Term(table.WORD):
                return "word_empty"
            case Term(table.CONS):
                return "cons_split"
            case Term(table.CONSTANT):
                return "(Eq.symm one_scale)"
            case Term(table.QUOTIENT, (_, g), (m,)):
                return self._quotient(g, m)
            case Term(table.POWER, (_, exponent), (m,)):
                return self._power(term, int(constant(exponent) or 0), m)
        return FormulaSteps(self.space).equation(term, simpler)

    def _given(self, term: Term) -> str | None:
        root, word, is_output = peeled(term)
        law = self.unfolding.laws.get((root.operator, word, is_output))
        return at_any(self.facts[law], len(law.bound)) if law else None

    def _inside(self, term: Term, equation: str | None) -> str:
        return call("congrArg", f"({self.write.head(Head.of(term))})", equation or "rfl")

    def _observed(self, term: Term, f: Term, simpler: Term) -> str:
        if f.operator in (table.SUM, table.SCALE):
            return _distributed(_STEMS[term.operator], f)
        if (inner := self.unfolding.step(f)) is not None:
            return self._inside(term, self.equation(f, inner))
        if given := self._given(f):
            return self._inside(term, given)
        if equations_of(f, self.facts.alphabet):
            return at_any(
                defining(self.facts, Head.of(f), term.details[0] if term.is_series else None), len(f.operands)
            )
        root, word, _ = peeled(term)
        words = self.write.word(word), self.write.word(peeled(simpler)[1])
        proof = call("Commutative.derived", self.space.commutative[root.operator], *words, "(by decide)")
        return self.space.have(self.write.assertion(Equal(term, simpler)), proof)

    def _from_the_right(self, term: Term, f: Term, simpler: Term) -> str:
        if len(self.facts.alphabet) == 1:
            return call("ρ_stream", self.facts.vocabulary.only_letter)
        if f.operator in (table.GEOMETRIC, table.ZERO):
            return "ρ_geometric" if f.operator is table.GEOMETRIC else "ρ_zero"
        if f.operator in (table.SUM, table.SCALE):
            return _distributed("ρ", f)
        if (inner := self.unfolding.step(f)) is not None:
            return self._inside(term, self.equation(f, inner))
        return at_any(self._mirrored(f.details[0], term.details[0]), 2)

    def _mirrored(self, m: Multiplication, letter: str) -> str:
        """The right derivative obeys the rule of the ring. The proof is by induction on the word."""
        facts, bound = self.facts, variables(2)
        f, g = (x.of() for x in bound)
        rule = m.equations(f, g, table.RIGHT_DERIVATIVE).derivatives[letter]
        (commutes,) = laws_of(ring_properties(m)[2])
        steps = ", ".join(defining(facts, Head.of_product(m), a) for a in (None, *facts.alphabet))
        law = equal(table.RIGHT_DERIVATIVE.of(m(f, g), details=(letter,)), rule, *bound)
        left, right = (self.write(side, ATOM) for side in law.terms)
        finish = f"expand B [{facts[commutes]}] <;> grind only"
        return facts.lemma(
            law,
            f"have B := {bilinear(facts, m)}; funext w",
            f"induction w generalizing {self.write(f)} {self.write(g)} with",
            f"| nil => show out {left} = out {right}; expand B [{steps}] <;> {finish}",
            "| cons a w ih =>",
            f"  show δ a {left} w = δ a {right} w",
            f"  cases a <;> expand B [{steps}, ih] <;> {finish}",
        )

    def _quotient(self, divisor: Term, m: Multiplication) -> str:
        bound = variables(2)
        f, g = (x.of() for x in bound)
        equation = Equal(table.QUOTIENT.of(f, g, details=(m,)), m(f, table.INVERSE.of(g, details=(m,))))
        premise = self.facts.premise(Law(equation, bound, (Nonzero(output(g)),)))
        return call(premise, "_", "_", self._nonzero(output(divisor)))

    def _power(self, term: Term, n: int, m: Multiplication) -> str:
        (f,) = variables(1)
        power = term.with_operands([f.of(), term.operands[1]])
        product = self.unfolding.step(power)
        assert product
        halved = n > 2 and product.operands[0] == product.operands[1]
        proof = f"exact {algebra(self.facts, m, False)}.halve {n // 2 - 1}" if halved else "rfl"
        return at_any(self.facts.lemma(equal(power, product, f), proof), 1)


def _distributed(stem: str, f: Term) -> str:
    if f.operator is table.SCALE:
        return f"{stem}_scale"
    proof = f"{stem}_neg" if f.details[0] else "rfl"
    for minus in f.details[1:]:
        proof = call(f"{stem}_{'sub' if minus else 'add'}", proof)
    return proof
