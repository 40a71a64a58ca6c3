"""The equations that rewrite a leaf: the definitions at the top of the file, and explicit hypotheses."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from bisim.lean import fragment
from bisim.lean.context import Context
from bisim.lean.fragment import ZERO, difference, is_name, left, replaced, right, times, word
from bisim.lean.functions import DefinedFunction
from bisim.lean.normal import REFLEXIVE, Normaliser, Rewrite, chained
from bisim.lean.products import F, G, Multiplication
from bisim.lean.script import COMPUTE
from coalg.errors import NotExportable
from coalg.terms import Term, number, output, table


def root_of(leaf: Term) -> Term:
    """The term that is left when the outputs and left derivatives around it are taken off."""
    while leaf.operator in (table.OUTPUT, table.DERIVATIVE):
        leaf = leaf.operands[0]
    return leaf


class ExplicitNormaliser(Normaliser):
    """It uses the definitions, and the hypotheses that are solved for a name, an output or a derivative."""

    # Sorting the factors of Cauchy's product changes the form of its derivative. A proof that replays the
    # prover of laws may rest on that form, and switches this off.
    sorts_cauchy = True

    def __init__(self, context: Context, given: Mapping[Term, Rewrite], nonzero: Mapping[Term, str]) -> None:
        super().__init__(context)
        self.given, self.nonzero, self.definitions = given, nonzero, context.definitions
        self._ranks: dict[Term, int] = {}
        self.determined = {root_of(leaf) for leaf in given if leaf.operator is table.DERIVATIVE}

    def is_arbitrary(self, atom: Term) -> bool:
        """Whether no equation gives its derivatives, so that each of them is a new atom."""
        root = root_of(atom)
        return root.operator is fragment.OPAQUE or (is_name(root) and root not in self.determined)

    def _product(self, term: Term) -> Multiplication:
        return Multiplication(term.details[0], self.letters)

    def linearity(self, leaf: Term, position: int) -> str | None:
        if leaf.operator is not table.PRODUCT:
            return None
        bilinear = self.context.law(self._product(leaf), "bilinear")
        return self.write.call(f"{bilinear}.{('left', 'right')[position]}", leaf.operands[1 - position])

    def by_equations(self, leaf: Term) -> Rewrite | None:
        if leaf in self.given:
            return self.given[leaf]
        match leaf.operator:
            case table.OUTPUT:
                return self._output(leaf.operands[0])
            case table.DERIVATIVE:
                return self._derivative(leaf.details[0], leaf.operands[0])
            case table.RIGHT_DERIVATIVE if len(self.letters) == 1:
                self.definitions.include("stream")
                (a,), (f,) = leaf.details, leaf.operands
                return Rewrite(left(a, f), self.write.call("ρ_eq_δ", self.write.letter(a), f))
            case table.WORD if not leaf.details[0]:
                unit = fragment.geometric([0] * len(self.letters))
                return Rewrite(
                    unit, self.write.call(self.definitions.empty_word(unit), self.write.over_field)
                )
            case table.RECIPROCAL:
                return self._reciprocal(leaf)
            case table.PRODUCT:
                return self._arranged(self._product(leaf), *leaf.operands)
        return None

    def _arranged(self, m: Multiplication, f: Term, g: Term) -> Rewrite | None:
        """A product other than the main one loses its unit, groups to the right, and is sorted."""

        def law(name: str, *factors: Term) -> str:
            return self.write.call(self.context.law(m, name), *factors)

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
        function = f"(fun z => {self.write(m(self.write.variable('z'), *rest))})"
        swapped = chained(f"(congrArg {function} {law('comm', f, first)})", law("assoc", first, f, *rest))
        proof = chained(f"{law('assoc', f, first, *rest)}.symm", swapped)
        return Rewrite(m(first, m(f, *rest)), proof)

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
                return Rewrite(replaced(function.output, values), self.write.call(lemma, *f.operands))
        return None

    def _derivative(self, a: str, f: Term) -> Rewrite | None:
        write, letter = self.write, self.write.letter(a)
        match f.operator:
            case fragment.GEOMETRIC:
                return Rewrite(times(f.details[self.letters.index(a)], f), REFLEXIVE)
            case table.WORD:
                given, (letters,) = f"{write.over_field} {letter}", f.details
                if letters[0] == a:
                    return Rewrite(word(letters[1:]), f"(word_same {given} {write.word(letters[1:])})")
                return Rewrite(ZERO, f"(word_other {given} {write.word(letters)} (by decide))")
            case table.PRODUCT:
                m, values = self._product(f), dict(zip((F, G), f.operands, strict=True))
                proof = write.call(self.context.law(m, "δ"), letter, *f.operands)
                return Rewrite(replaced(m.rule(a), values), proof)
            case table.RIGHT_DERIVATIVE:
                return Rewrite(right(f.details[0], left(a, *f.operands)), REFLEXIVE)
            case DefinedFunction() as function:
                values = {G: f} | dict(zip(function.arguments, f.operands, strict=True))
                proof = write.call(f"{self.definitions.name(function)}_δ", letter, *f.operands)
                return Rewrite(replaced(function.derivative(a), values), proof)
        return None

    def _reciprocal(self, leaf: Term) -> Rewrite | None:
        script, (c,) = self.script, leaf.operands
        self.definitions.include("solve")
        value, modulus = script.polynomial(c).simplest(), self.context.relations.modulus
        if isinstance(value, fmpq) and (value.p % modulus if modulus else value):
            result = fragment.rational(1 / value)
            one = f"(Scalar.same E.p {script(times(result, c))} (.num 1) {COMPUTE})"
            return Rewrite(result, f"(Field.eq_inv_of_mul_eq_one {one}).symm")
        for term, proof in self.nonzero.items():
            if (step := self.normal(term)).term == c:
                nonzero = f"(mt (Eq.trans {step.proof}) {proof})"
                cancels = f"(difference (Field.mul_inv_cancel (a := {self.value(c)}) {nonzero}))"
                self.context.relations.add(difference(times(c, leaf), number(1)), cancels)
                return None
        raise NotExportable("it divides by an output or a parameter that is not known to differ from 0")
