"""A theorem in Lean for each law that a lemma of the kernel proves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from bisim.kernel import proof
from bisim.kernel.commutativity import rotations
from bisim.kernel.formulas import invertibility
from bisim.kernel.indices import constant
from bisim.kernel.normal import Normaliser
from bisim.kernel.properties import Head, laws_of, ring_properties
from bisim.kernel.statement import Commutative, Equal, Law, equal, symbols_in
from bisim.lean.automata import closed_ideal, closed_span, commuting_atoms, swapping
from bisim.lean.blocks import by_letter, call, intro, theorem
from bisim.lean.causality import prove_causal
from bisim.lean.equations import defining
from bisim.lean.facts import Citations
from bisim.lean.formulas import invertible
from bisim.lean.induction import LengthInduction, conjunct, conjunction
from bisim.lean.reasoning import Reasoning
from bisim.lean.vocabulary import is_defined
from bisim.tactics.atoms import Writer
from coalg.errors import NotExportable
from coalg.terms import Term, derived, output


class LemmaPrinter:
    """It makes one lemma citable. The theorems are written once they are cited."""

    def __init__(self, facts: Citations, position: int) -> None:
        self.facts, self.write, self.position = facts, facts.write, position
        self.reasoning = partial(Reasoning, facts, position)

    def add(self, lemma: proof.Lemma) -> None:
        match lemma:
            case proof.Deduction(law):
                self._add([law], lambda: self._deduction(lemma))
            case proof.Coinduction():
                self._coinduction(lemma)
            case proof.Causality(claimed, form):
                prove_causal(self.facts, claimed, self.position, partial(self._unfolded, form))
            case proof.Convolution(m):
                laws = [law for known in ring_properties(m) for law in laws_of(known)]
                self._add(laws, lambda: self._convolution(lemma))
            case proof.ClosedIdeal():
                self._add(lemma.goals, lambda: closed_ideal(self.reasoning(lemma.form), lemma))
            case proof.ClosedSpan():
                self._add(lemma.goals, lambda: closed_span(self.reasoning(lemma.form), lemma))
            case proof.SwapAndRotate(f):
                self._add([Law(Commutative(f))], lambda: self._swap_and_rotate(f))
            case proof.CommutingAtoms():
                laws = [Law(Commutative(f)) for f in lemma.series]
                self._add(laws, lambda: commuting_atoms(self.reasoning(lemma.form), lemma))
            case proof.NowhereZero(f):
                self._add([invertibility(f, self.facts.alphabet)], lambda: self._nowhere_zero(f))
            case _:
                raise NotExportable(f"Lean has no counterpart of the lemma {type(lemma).__name__}")

    def _theorem(self, laws: Sequence[Law], tactics: Callable[[], Iterable[str]]) -> str:
        def text(name: str) -> str:
            return theorem(name, conjunction([f"({self.write.law(law)})" for law in laws]), tactics())

        return call(self.facts.blocks.name("law", (self.position, tuple(laws)), text), "C")

    def _add(self, laws: Sequence[Law], tactics: Callable[[], Iterable[str]]) -> None:
        whole = self._theorem(laws, tactics)
        for k, law in enumerate(laws):
            self.facts.add(law, self.position, conjunct(whole, k, len(laws)))

    def _deduction(self, lemma: proof.Deduction) -> list[str]:
        law = lemma.law
        if isinstance(law.conclusion, Equal) and all(constant(side) is not None for side in law.terms):
            return ["grind only"]  # Arithmetic on numerals needs none of the library.
        reasoning = self.reasoning(lemma.form, law, numbers=lemma.numbers)
        return reasoning.tactics(reasoning.holds(law.conclusion, lemma.reasons))

    def _coinduction(self, lemma: proof.Coinduction) -> None:
        members, write = lemma.members, self.write

        def statement(k: int, n: str) -> str:
            return write.law(members[k].law, partial(write.near, n=n))

        def step(k: int, hypotheses: Sequence[str]) -> list[str]:
            member, assumed = members[k], dict(zip((m.law for m in members), hypotheses, strict=True))
            reasoning = self.reasoning(lemma.form, member.law, assumed, member.numbers)
            sides = member.law.conclusion.terms
            start = reasoning.near(Equal(*map(output, sides)))
            derivatives = [
                reasoning.near(Equal(*(derived(f, [a]) for f in sides)), reasons)
                for a, reasons in zip(self.facts.alphabet, member.derivatives, strict=True)
            ]
            return reasoning.tactics(call("Near.succ", start, by_letter(derivatives)))

        induction = LengthInduction(self.facts, len(members), statement, step)

        def for_all_lengths(k: int) -> list[str]:
            names = [f"a{i}" for i in range(len(members[k].law.bound) + len(members[k].law.conditions))]
            return [*intro(names), " ".join(("exact Near.eq fun n =>", induction.at(k, "n"), *names))]

        for k, member in enumerate(members):
            self._add([member.law], partial(for_all_lengths, k))

    def _unfolded(self, form: proof.NormalForm, whole: Term, letter: str | None) -> tuple[Term, str]:
        """The kernel reads causality off normal forms, so those are stated as the operator's equations."""
        normaliser = Normaliser(self.facts.sorts, form)
        left, written = derived(whole, [letter]) if letter else output(whole), Writer(normaliser)
        right = (written.series if letter else written.number)(normaliser.value(left))
        law = equal(left, right, *(f for operand in whole.operands for f in symbols_in([operand])))
        return right, self._theorem([law], lambda: self._deduction(proof.Deduction(law, form)))

    def _convolution(self, lemma: proof.Convolution) -> list[str]:
        """The product is the library's, by induction on the word. So it has the same laws."""
        if not is_defined(m := lemma.product):
            raise NotExportable("a rule that multiplies three series is not compared with Cauchy's")
        head, only = Head.of_product(m), self.facts.vocabulary.only_letter
        product, rule = self.write.head(head), defining(self.facts, head, m.letters[0])
        return [
            f"exact convolve_laws {only} (m := {product}) (fun _ _ => rfl) fun B comm f g a w ih p q => by",
            f"  cases a; expand B [{rule}, ih] <;> grind",
        ]

    def _nowhere_zero(self, sequence: Term) -> list[str]:
        reasoning = self.reasoning(proof.NormalForm())
        return reasoning.tactics(invertible(self.facts, sequence, reasoning.exact.nonzero))

    def _swap_and_rotate(self, f: Term) -> list[str]:
        facts = self.facts
        if len(facts.alphabet) == 1:
            return [f"exact Commutative.of_stream {facts.vocabulary.only_letter}"]
        rotating = by_letter(facts[law] for law in rotations(f, facts.alphabet))
        return [f"exact Commutative.of_rotations {swapping(facts, f)} {rotating}"]
