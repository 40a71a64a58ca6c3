"""What the steps of one theorem share."""

from __future__ import annotations

from collections.abc import Callable

from bisim.kernel.normal import Atom, Normaliser
from bisim.kernel.properties import Head, Unital, laws_of, ring_properties
from bisim.lean.assumptions import AssumedZeros, total
from bisim.lean.atoms import Valuation
from bisim.lean.blocks import call
from bisim.lean.causality import causal
from bisim.lean.facts import Citations
from bisim.lean.script import COMPUTED, Script
from coalg.polynomials import Polynomial
from coalg.terms import Operator
from coalg.terms.multiplication import Multiplication


class Workspace:
    def __init__(self, facts: Citations, normaliser: Normaliser) -> None:
        self.facts, self.write, self.normaliser = facts, facts.write, normaliser
        self.script, self.valuation = Script(), Valuation(facts.write, facts.blocks, normaliser)
        self.zeros = AssumedZeros(self.valuation, self.script, self.atom)
        self.commutative: dict[Operator, str] = {}  # The hypotheses that say so of bound symbols.
        self._haves: dict[str, str] = {}

    def have(self, statement: str, proof: str, binders: str = "") -> str:
        if statement not in self._haves:
            self._haves[statement] = self.script.have(statement, proof, binders)
        return self._haves[statement]

    def by_definition(self, text: str, value: Polynomial, is_series: bool) -> str:
        """A proof that the text has this value, where the data of the value unfolds to the text."""
        data = self.valuation.data(value, is_series)
        if is_series:
            return self.have(f"Is E m {text} {data}", "⟨.refl⟩", " {m : Nat}")
        return self.have(f"Has P {text} {data}", "⟨rfl⟩")

    def atom(self, atom: Atom) -> str:
        return self.by_definition(
            self.valuation.of_atom(atom, self.valuation.denoted), atom.value, atom.is_series
        )

    def multiplication(self) -> str:
        """`Is.mul`, with the ring's product by its own name."""
        assert self.normaliser.form.ring
        self.valuation.multiplies = True
        m = self.write.head(Head.of_product(self.normaliser.form.ring))
        binders = " {m : Nat} {f g : Series K} {s t : Term}"
        return self.have(f"Is E m f s → Is E m g t → Is E m ({m} f g) (.mul s t)", "Is.mul (E := E)", binders)

    def zero(self, value: Polynomial, is_series: bool) -> str:
        return total(self.zeros.zero(value, is_series), is_series)

    def shared(
        self,
        text: Callable[[], str],
        is_series: bool,
        proof: str,
        value: Polynomial,
        is_normal: bool,
        exact: bool,
    ) -> str:
        """A step that says that the text has the value. If it gets a name, it is stated in normal form."""

        def named() -> tuple[str, str]:
            data, kind = self.valuation.data(value, is_series), "Is" if is_series else "Has"
            judged = "Has P" if not is_series else "Is E m" if exact else "Is E n"
            binders = " {m : Nat}" if is_series and exact else ""
            normalised = "{}" if is_normal else f"{kind}.norm _ {{}} {total([], is_series)} {COMPUTED}"
            return f"{binders} : {judged} {text()} {data}", normalised

        return self.script.step(proof, named)

    def lines(self, last: str) -> list[str]:
        """The whole proof, after its introductions."""
        steps, ring = self.script.lines(last), self.normaliser.form.ring
        if ring and self.valuation.multiplies:
            chosen = algebra(self.facts, ring, bool(self.normaliser.unit))
        else:
            chosen = "(Algebra.plain (K := K))"
        needs_series = any(word in step for step in steps for word in (" E ", " E)"))
        return [*self.valuation.lines(chosen if needs_series else None), *steps]


def bilinear(facts: Citations, m: Multiplication) -> str:
    left, right = (facts[law] for known in ring_properties(m)[:2] for law in laws_of(known))
    proof = f"exact ⟨fun g => .of fun c f h => {left} c f g h, fun f => .of fun c g h => {right} c f g h⟩"
    return facts.theorem(
        "bilinear", f"Bilinear (K := K) ({facts.write.head(Head.of_product(m))})", lambda: [proof]
    )


def algebra(facts: Citations, m: Multiplication, has_unit: bool) -> str:
    """The library's `Algebra` for a lawful product."""
    head, unit = Head.of_product(m), m.unit if has_unit else None

    def text(name: str) -> str:
        commutes, associates = (facts[law] for known in ring_properties(m)[2:] for law in laws_of(known))
        one, neutral = (facts.write(unit), facts[laws_of(Unital(head, unit))[0]]) if unit else ("0", "rfl")
        laws = bilinear(facts, m), causal(facts, head, 0), commutes, associates, neutral
        parts = ", ".join((facts.write.head(head), one, *laws))
        kind = f"Algebra K {'true' if unit else 'false'}"
        return f"noncomputable def {name} (C : Context K) : {kind} :=\n  ⟨{parts}⟩\n"

    return call(facts.blocks.name("algebra", (m, has_unit), text), "C")
