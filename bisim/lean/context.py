"""What every step of a proof about series refers to: the main product, as an algebra and as a rule."""

from __future__ import annotations

from bisim.lean.document import Document
from bisim.lean.fragment import left, word
from bisim.lean.products import F, G, Multiplication
from bisim.lean.relations import ScalarRelations
from bisim.lean.script import Script
from bisim.lean.writer import ATOM
from coalg.terms import Operator, number, output, table


class Context:
    def __init__(self, document: Document, main: Multiplication) -> None:
        statement, self.definitions, self.write = document.statement, document.definitions, document.inner
        self.letters, self.main, self.script = statement.letters, main, Script(self.write, main)
        if main.is_cauchy:  # As the first factor of a product, the stream x has the plainest derivative.
            self.script.index(word(self.letters))
        self.relations = ScalarRelations(self.script, statement)
        self.assumed = [f"(AddCommGroup.sub_eq_zero_iff.2 a{k})" for k in range(len(statement.assumptions))]

    def law(self, m: Multiplication, law: str) -> str:
        return self.definitions.lemma(m, law, self.write, self.assumed)

    def obeys(self, op: Operator) -> str:
        """A proof that the left or the right derivative obeys the rule of the main product."""
        if op is table.DERIVATIVE:
            return "fits.obeys"
        return self.script.have(self._obeying("ρ", "fits.obeys.right_one"), "Obeys E rule ρ")

    def _obeying(self, derivative: str, unit: str) -> str:
        return (
            f"⟨fun _ => ⟨fun _ _ => rfl, fun _ _ => rfl⟩, {unit},\n"
            f"    fun a t u _ _ _ _ dt du ot ou => Eq.trans ({self.law(self.main, derivative)} a _ _)\n"
            "      (by cases a <;>\n"
            "        simp only [rule, cases, Term.series, Scalar.value, dt, du, ot, ou] <;> rfl)⟩"
        )

    def rule(self) -> str:
        script = self.script
        known = {F: "f", G: "g", output(F): "f0", output(G): "g0"}
        known |= {left(a, f): f"(d{known[f]} {self.write.letter(a)})" for f in (F, G) for a in self.letters}
        rates = script.unit.details if script.unit else [number(0)] * len(self.letters)
        sides = "".join(f"\n    {script.expanded(self.main.rule(a), known)}" for a in self.letters)
        return (
            f"def rule : Rule where\n  rate := cases {' '.join(map(script.expanded, rates))}\n"
            f"  product a f g df dg f0 g0 := cases{sides} a"
        )

    def opening(self) -> list[str]:
        """The first lines of the proof. They are written last, when all variables are known."""
        m, write, unit = self.main, self.write, self.script.unit
        laws = " ".join(self.law(m, law) for law in ("bilinear", "causal", "comm", "assoc"))
        one = f"{write(unit, ATOM)} true" if unit else "0 false"
        neutral = f"⟨rfl, {self.law(m, 'one')}⟩" if unit else "rfl"
        rates = "fun a => by cases a <;> rfl" if unit else "fun a => by cases a <;> exact zero_scale _"
        algebra = f"Algebra.mk {write.multiplication(m)} {one} {laws} (fun _ _ => rfl) {neutral}"
        scalars, series = (
            ", ".join(map(write, table)) for table in (self.script.scalars, self.script.series)
        )
        return [
            f"let E : Env {write.field_name} := ⟨{algebra},\n    [{scalars}],\n    [{series}]⟩",
            f"have fits : Fits E rule := Fits.mk rfl {self._obeying('δ', rates)}",
        ]
