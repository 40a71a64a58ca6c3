"""The equations of leaves: from the definitions at the top of the file, and from the hypotheses."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from bisim.lean import fragment
from bisim.lean.context import Context
from bisim.lean.fragment import (
    ZERO,
    difference,
    is_name,
    left,
    replaced,
    right,
    times,
    word,
)
from bisim.lean.functions import DefinedFunction
from bisim.lean.normal import REFLEXIVE, Normaliser, Rewrite, chained
from bisim.lean.products import F, G, Multiplication
from bisim.lean.script import COMPUTE
from bisim.lean.writer import ATOM
from coalg.errors import NotExportable
from coalg.terms import Operator, Term, number, output, table


def root_of(leaf: Term) -> Term:
    """What is under its outputs and left derivatives."""
    while leaf.operator in (table.OUTPUT, table.DERIVATIVE):
        leaf = leaf.operands[0]
    return leaf


class Explicit:
    """The knowledge in those hypotheses that are solved for a name, an output or a derivative."""

    # Sorting the factors of Cauchy's product changes the form of its derivative. A proof that replays the
    # prover of laws may rest on that form, and switches this off.
    sorts_cauchy = True

    def __init__(self, context: Context, given: Mapping[Term, Rewrite], nonzero: Mapping[Term, str]) -> None:
        self.context, self.given, self.nonzero = context, given, nonzero
        self.script, self.write, self.definitions = context.script, context.write, context.definitions
        self._ranks: dict[Term, int] = {}
        self.determined = {root_of(leaf) for leaf in given if leaf.operator is table.DERIVATIVE}

    def obeys(self, op: Operator) -> str:
        return self.context.obeys(op)

    def is_arbitrary(self, atom: Term) -> bool:
        root = root_of(atom)
        return root.operator is fragment.OPAQUE or (is_name(root) and root not in self.determined)

    def _product(self, term: Term) -> Multiplication:
        return Multiplication(term.details[0], self.context.letters)

    def linearity(self, leaf: Term, position: int) -> str | None:
        if leaf.operator is not table.PRODUCT:
            return None
        other = self.write.typed(leaf.operands[1 - position], ATOM)
        return f"({self.context.law(self._product(leaf), 'bilinear')}.{('left', 'right')[position]} {other})"

    def rewritten(self, leaf: Term, normaliser: Normaliser) -> Rewrite | None:
        if leaf in self.given:
            return self.given[leaf]
        match leaf.operator:
            case table.OUTPUT:
                return self._output(leaf.operands[0])
            case table.DERIVATIVE:
                return self._derivative(leaf.details[0], leaf.operands[0])
            case table.RIGHT_DERIVATIVE if len(self.context.letters) == 1:
                self.definitions.include("stream")
                return Rewrite(
                    left(leaf.details[0], *leaf.operands),
                    self._lemma("ρ_eq_δ", leaf.details[0], *leaf.operands),
                )
            case table.WORD if not leaf.details[0]:
                unit = fragment.geometric([0] * len(self.context.letters))
                return Rewrite(unit, f"({self.definitions.empty_word(unit)} (K := {self.write.field_name}))")
            case table.RECIPROCAL:
                return self._reciprocal(leaf, normaliser)
            case table.PRODUCT:
                return self._arranged(self._product(leaf), *leaf.operands)
        return None

    def _arranged(self, m: Multiplication, f: Term, g: Term) -> Rewrite | None:
        """A product other than the main one loses its unit, groups to the right, and is sorted."""

        def law(name: str, *factors: Term) -> str:
            return self._lemma(self.context.law(m, name), None, *factors)

        def is_product(t: Term) -> bool:
            return t.operator is table.PRODUCT and t.details == (m.product,)

        if not (m.lawful or m.label == "cauchy"):
            return None
        if m.unit in (f, g):
            return Rewrite(g, law("one", g)) if f == m.unit else Rewrite(f, law("one_right", f))
        if is_product(f):
            return Rewrite(m(f.operands[0], m(f.operands[1], g)), law("assoc", *f.operands, g))
        first, *rest = g.operands if is_product(g) else [g]
        own, other = (self._ranks.setdefault(t, len(self._ranks)) for t in (f, first))
        if own <= other or not m.lawful or (m.is_cauchy and not self.sorts_cauchy):
            return None
        if not rest:
            return Rewrite(m(g, f), law("comm", f, g))
        swapped = (
            f"(congrArg (fun z => {self.write(m(self.write.variable('z'), *rest))}) {law('comm', f, first)})"
        )
        proof = chained(
            f"{law('assoc', f, first, *rest)}.symm", chained(swapped, law("assoc", first, f, *rest))
        )
        return Rewrite(m(first, m(f, *rest)), proof)

    def _lemma(self, head: str, letter: str | None, *arguments: Term) -> str:
        parts = [self.write.letter(letter)] if letter else []
        return f"({' '.join((head, *parts, *(self.write.typed(t, ATOM) for t in arguments)))})"

    def _output(self, f: Term) -> Rewrite | None:
        match f.operator:
            case fragment.GEOMETRIC | table.WORD:
                return Rewrite(number(int(f.operator is fragment.GEOMETRIC)), REFLEXIVE)
            case table.PRODUCT:
                return Rewrite(times(*map(output, f.operands)), REFLEXIVE)
            case table.RIGHT_DERIVATIVE:
                return Rewrite(output(left(f.details[0], *f.operands)), REFLEXIVE)
            case fragment.OPAQUE:
                return Rewrite(output(*f.operands), REFLEXIVE)
            case DefinedFunction() as function:
                values = dict(zip(function.arguments, f.operands, strict=True))
                lemma = f"{self.definitions.name(function)}_output"
                return Rewrite(replaced(function.output, values), self._lemma(lemma, None, *f.operands))
        return None

    def _derivative(self, a: str, f: Term) -> Rewrite | None:
        match f.operator:
            case fragment.GEOMETRIC:
                return Rewrite(times(f.details[self.context.letters.index(a)], f), REFLEXIVE)
            case table.WORD:
                given = f"(K := {self.write.field_name}) {self.write.letter(a)}"
                (letters,) = f.details
                if letters[0] == a:
                    return Rewrite(word(letters[1:]), f"(word_same {given} {self.write.word(letters[1:])})")
                return Rewrite(ZERO, f"(word_other {given} {self.write.word(letters)} (by decide))")
            case table.PRODUCT:
                values = dict(zip((F, G), f.operands, strict=True))
                return Rewrite(
                    replaced(self._product(f).rule(a), values),
                    self._lemma(self.context.law(self._product(f), "δ"), a, *f.operands),
                )
            case table.RIGHT_DERIVATIVE:
                return Rewrite(right(f.details[0], left(a, *f.operands)), REFLEXIVE)
            case DefinedFunction() as function:
                values = {G: f} | dict(zip(function.arguments, f.operands, strict=True))
                lemma = f"{self.definitions.name(function)}_δ"
                return Rewrite(replaced(function.derivative(a), values), self._lemma(lemma, a, *f.operands))
        return None

    def _reciprocal(self, leaf: Term, normaliser: Normaliser) -> Rewrite | None:
        script, (c,) = self.script, leaf.operands
        self.definitions.include("solve")
        value, modulus = script.polynomial(c).simplest(), self.context.relations.modulus
        if isinstance(value, fmpq) and (value.p % modulus if modulus else value):
            result = fragment.rational(1 / value)
            one = f"(Scalar.same E.p {script(times(result, c))} (.num 1) {COMPUTE})"
            return Rewrite(result, f"(Field.eq_inv_of_mul_eq_one {one}).symm")
        for term, proof in self.nonzero.items():
            if (step := normaliser.normal(term)).term == c:
                nonzero = f"(mt (Eq.trans {step.proof}) {proof})"
                cancels = f"(difference (Field.mul_inv_cancel (a := {normaliser.value(c)}) {nonzero}))"
                self.context.relations.add(difference(times(c, leaf), number(1)), cancels)
                return None
        raise NotExportable("it divides by an output or a parameter that is not known to differ from 0")
