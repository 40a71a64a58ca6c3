"""The equations of leaves: from the definitions at the top of the file, and from the hypotheses."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from bisim.lean.context import Context
from bisim.lean.functions import Function
from bisim.lean.normal import HOLE, REFLEXIVE, Normaliser, Step, chained
from bisim.lean.products import F, G, Multiplication
from bisim.lean.script import COMPUTE
from bisim.lean.terms import ZERO, Op, Term, left, name, number, output, right, times, word
from bisim.lean.writer import ATOM
from coalg.errors import NotExportable


def root_of(leaf: Term) -> Term:
    """What is under its outputs and left derivatives."""
    while leaf.op in (Op.OUTPUT, Op.LEFT):
        leaf = leaf.arguments[0]
    return leaf


class Explicit:
    """It uses the hypotheses that give a name, an output or a derivative as they stand."""

    sorts_cauchy = True  # That changes the form of its derivative, which a given relation may rest on.

    def __init__(self, context: Context, given: Mapping[Term, Step], nonzero: Mapping[Term, str]) -> None:
        self.context, self.given, self.nonzero = context, given, nonzero
        self.script, self.write, self.definitions = context.script, context.write, context.definitions
        self._ranks: dict[Term, int] = {}
        self.determined = {root_of(leaf) for leaf in given if leaf.op is Op.LEFT}

    def obeys(self, op: Op) -> str:
        return self.context.obeys(op)

    def is_arbitrary(self, atom: Term) -> bool:
        root = root_of(atom)
        return root.op is Op.OPAQUE or (root.op is Op.NAME and root not in self.determined)

    def linearity(self, leaf: Term, position: int) -> str | None:
        if leaf.op is not Op.PRODUCT:
            return None
        other = self.write.typed(leaf.arguments[1 - position], ATOM)
        return f"({self.context.law(leaf.detail, 'bilinear')}.{('left', 'right')[position]} {other})"

    def rewritten(self, leaf: Term, normaliser: Normaliser) -> Step | None:
        if leaf in self.given:
            return self.given[leaf]
        match leaf.op:
            case Op.OUTPUT:
                return self._output(leaf.arguments[0])
            case Op.LEFT:
                return self._derivative(leaf.detail, leaf.arguments[0])
            case Op.RIGHT if len(self.context.letters) == 1:
                self.definitions.include("stream")
                return Step(
                    left(leaf.detail, *leaf.arguments), self._lemma("ρ_eq_δ", leaf.detail, *leaf.arguments)
                )
            case Op.WORD if not leaf.detail:
                unit = Term(Op.UNIT, (), (number(0),) * len(self.context.letters))
                return Step(unit, f"({self.definitions.empty_word(unit)} (K := {self.write.field_name}))")
            case Op.RECIPROCAL:
                return self._reciprocal(leaf, normaliser)
            case Op.PRODUCT:
                return self._arranged(leaf.detail, *leaf.arguments)
        return None

    def _arranged(self, m: Multiplication, f: Term, g: Term) -> Step | None:
        """A product other than the main one loses its unit, groups to the right, and is sorted."""

        def law(name: str, *factors: Term) -> str:
            return self._lemma(self.context.law(m, name), None, *factors)

        def is_product(t: Term) -> bool:
            return t.op is Op.PRODUCT and t.detail == m

        if not (m.lawful or m.label == "cauchy"):
            return None
        if m.unit in (f, g):
            return Step(g, law("one", g)) if f == m.unit else Step(f, law("one_right", f))
        if is_product(f):
            return Step(m(f.arguments[0], m(f.arguments[1], g)), law("assoc", *f.arguments, g))
        first, *rest = g.arguments if is_product(g) else [g]
        own, other = (self._ranks.setdefault(t, len(self._ranks)) for t in (f, first))
        if own <= other or not m.lawful or (m.is_cauchy and not self.sorts_cauchy):
            return None
        if not rest:
            return Step(m(g, f), law("comm", f, g))
        swapped = f"(congrArg (fun z => {self.write(m(name(HOLE), *rest))}) {law('comm', f, first)})"
        proof = chained(
            f"{law('assoc', f, first, *rest)}.symm", chained(swapped, law("assoc", first, f, *rest))
        )
        return Step(m(first, m(f, *rest)), proof)

    def _lemma(self, head: str, letter: str | None, *arguments: Term) -> str:
        parts = [self.write.letter(letter)] if letter else []
        return f"({' '.join((head, *parts, *(self.write.typed(t, ATOM) for t in arguments)))})"

    def _output(self, f: Term) -> Step | None:
        match f.op:
            case Op.UNIT | Op.WORD:
                return Step(number(int(f.op is Op.UNIT)), REFLEXIVE)
            case Op.PRODUCT:
                return Step(times(*map(output, f.arguments)), REFLEXIVE)
            case Op.RIGHT:
                return Step(output(left(f.detail, *f.arguments)), REFLEXIVE)
            case Op.OPAQUE:
                return Step(output(*f.arguments), REFLEXIVE)
            case Op.FUNCTION:
                function: Function = f.detail
                values = dict(zip(function.arguments, f.arguments, strict=True))
                lemma = f"{self.definitions.name(function)}_output"
                return Step(function.output.replaced(values), self._lemma(lemma, None, *f.arguments))
        return None

    def _derivative(self, a: str, f: Term) -> Step | None:
        match f.op:
            case Op.UNIT:
                return Step(times(f.detail[self.context.letters.index(a)], f), REFLEXIVE)
            case Op.WORD:
                given = f"(K := {self.write.field_name}) {self.write.letter(a)}"
                if f.detail[0] == a:
                    return Step(word(f.detail[1:]), f"(word_same {given} {self.write.word(f.detail[1:])})")
                return Step(ZERO, f"(word_other {given} {self.write.word(f.detail)} (by decide))")
            case Op.PRODUCT:
                values = dict(zip((F, G), f.arguments, strict=True))
                return Step(
                    f.detail.rule(a).replaced(values),
                    self._lemma(self.context.law(f.detail, "δ"), a, *f.arguments),
                )
            case Op.RIGHT:
                return Step(right(f.detail, left(a, *f.arguments)), REFLEXIVE)
            case Op.FUNCTION:
                function: Function = f.detail
                values = {G: f} | dict(zip(function.arguments, f.arguments, strict=True))
                lemma = f"{self.definitions.name(function)}_δ"
                return Step(function.derivative(a).replaced(values), self._lemma(lemma, a, *f.arguments))
        return None

    def _reciprocal(self, leaf: Term, normaliser: Normaliser) -> Step | None:
        script, (c,) = self.script, leaf.arguments
        self.definitions.include("solve")
        value = script.polynomial(c).simplest()
        if isinstance(value, fmpq) and value:
            result = number(1 / value)
            one = f"(Scalar.same E.p {script(times(result, c))} (.num 1) {COMPUTE})"
            return Step(result, f"(Field.eq_inv_of_mul_eq_one {one}).symm")
        for term, proof in self.nonzero.items():
            if (step := normaliser.normal(term)).term == c:
                nonzero = f"(mt (Eq.trans {step.proof}) {proof})"
                cancels = f"(difference (Field.mul_inv_cancel (a := {normaliser.value(c)}) {nonzero}))"
                self.context.relations.add(times(c, leaf) - number(1), cancels)
                return None
        raise NotExportable("it divides by a series whose output is not known to differ from 0")
