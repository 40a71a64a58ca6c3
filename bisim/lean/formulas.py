"""The steps of kernel/formulas.py, each as a lemma.

Lean's `grind` sees that two spellings of an index agree.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from bisim.kernel.formulas import terms_given_by
from bisim.kernel.indices import FOLDS, IndexForm, form_of, forms_of, free_indices
from bisim.kernel.properties import Head
from bisim.kernel.statement import Commutative, Equal, Law
from bisim.kernel.unfolding import peeled
from bisim.lean.blocks import call
from bisim.lean.facts import Citations
from bisim.lean.workspace import Workspace
from coalg.terms import Sort, Symbol, Term, subterms, table
from coalg.terms.multiplication import hadamard

_FINISH = "all_goals ((try simp only [zpow_cases]) <;> grind only)"


def termwise_product(facts: Citations) -> str:
    m = facts.write.head(Head.of_product(hadamard(facts.alphabet)))
    tactics = [
        "induction w generalizing f g with",
        "| nil => rfl",
        "| cons a w ih => cases a <;> exact ih _ _",
    ]
    return facts.theorem(
        "termwise", f"{m} f g w = f w * g w", lambda: tactics, " (f g : Series K) (w : List Letter)"
    )


class FormulaSteps:
    def __init__(self, space: Workspace) -> None:
        self.space, self.facts, self.write = space, space.facts, space.write
        self.formulas = space.normaliser.unfolding.formulas

    def equation(self, term: Term, simpler: Term) -> str:
        """The term is a sequence, an output or a derivative of one, or a number."""
        symbols = dict.fromkeys(
            t.operator for t in subterms([term, simpler]) if isinstance(t.operator, Symbol)
        )
        bound = [x for x in symbols if x.sort is not Sort.INDEX and not self.facts.vocabulary.is_fixed(x)]
        commuting = [x for x in bound if x in self.space.commutative]
        law = Law(Equal(term, simpler), tuple(bound), tuple(Commutative(x.of()) for x in commuting))
        opening = [f"intro c{self.write.name(x)}" for x in commuting]
        tactics = self._of_series(term, simpler) if term.is_series else self._of_number(term, simpler)
        proof = self.facts.lemma(law, *opening, *tactics, _FINISH)
        return call(proof, *map(self.write.name, bound), *(self.space.commutative[x] for x in commuting))

    def _of_series(self, term: Term, simpler: Term) -> list[str]:
        if term.operator is not table.SEQUENCE:
            return ["funext w", "simp [δ, ρ, sequence, List.count_cons, -Nat.reduceAdd]"]
        (formula,) = term.operands
        is_arithmetic = (
            formula.operator in (table.SUM, table.TIMES, table.RECIPROCAL) or simpler.operator is table.POWER
        )
        if is_arithmetic or not free_indices(formula):
            product = termwise_product(self.facts)
            laws = "sequence, reciprocals, add_at, sub_at, neg_at, scale_at, ones_at"
            return ["funext w", f"simp only [{laws}, {product}, power_at {product}]"]
        if (step := self.formulas.step(formula)) is not None:
            indices = " ".join(map(self.write.name, term.details))
            return [f"refine sequence_eq.2 fun {indices} => ?_", *self._of_number(formula, step)]
        f = self.write(formula.operands[0])
        only = f"(Commutative.of_stream (f := {f}) {self.facts.vocabulary.only_letter})"
        commutes = only if len(self.facts.alphabet) == 1 else f"c{f}"
        return [
            "funext w; simp only [sequence, term, δ]",
            f"refine {commutes} _ _ (List.perm_iff_count.2 fun a => ?_)",
            "cases a <;> simp [List.count_replicate, List.count_cons]",
        ]

    def _of_number(self, term: Term, simpler: Term) -> list[str]:
        """Tactics after which only the spellings of indices differ."""
        operator, operands = term.operator, term.operands
        if self.write(term) == self.write(simpler):
            return []
        if operator is table.OUTPUT:
            return ["simp only [out, sequence, List.count_nil]"]
        if operator is table.AT:
            return self._entry(operands[0], forms_of(operands[1:]) or [], simpler)
        if operator in FOLDS:
            return [
                f"refine Eq.trans ({operator.name}_{'last' if simpler.operands else 'empty'} (by omega)) ?_"
            ]
        k = form_of(operands[-1])
        assert k
        if operator is table.RAISED:
            return [f"refine Eq.trans (Semiring.pow_{'succ _ _' if k.offset else 'zero _'}) ?_"]
        if operator is table.BINOMIAL or k == IndexForm(0):
            return ["rfl"]
        if k.offset:
            return [f"refine Eq.trans ({operator.name}.eq_2 ..) ?_"]
        rest = self.write.index(simpler.operands[1].operands[0].operands[0])
        return [f"refine Eq.trans (falling_whole {rest} _ (by grind only)) ?_"]

    def _entry(self, f: Term, forms: list[IndexForm], simpler: Term) -> list[str]:
        for law in self.space.normaliser.form.unfoldings:
            given = terms_given_by(law)
            if (
                given
                and given.sequence is f.operator
                and len(given.places) == len(forms)
                and given.at(forms) == simpler
            ):
                if not given.indices:
                    return [f"exact {self.facts[law]}"]
                point = " ".join(map(self.write.index, simpler.operands[1:]))
                return [
                    f"have p := congrArg (term · {point}) {self.facts[law]}",
                    "simp only [term_sequence] at p ⊢",
                ]
        return ["rfl" if peeled(simpler)[2] and f.operator is not table.SEQUENCE else "rw [term_sequence]"]


def invertible(facts: Citations, sequence: Term, nonzero: Callable[[Term], str]) -> str:
    """That a sequence times its inverse is 1, as its formula is never 0. `nonzero` shows that of a number."""
    write, (formula,) = facts.write, sequence.operands

    def at_least(term: Term) -> str:
        if term.operands:
            lemma = "AtLeast.add" if term.operator is table.SUM else "AtLeast.mul"
            return reduce(lambda p, q: call(lemma, p, q), map(at_least, term.operands))
        return "AtLeast.index" if term.sort is Sort.INDEX else call("AtLeast.number", write.index(term))

    def nowhere_zero(term: Term) -> str:
        if not free_indices(term):
            return nonzero(term)
        match term:
            case Term(table.TIMES, factors):
                return reduce(lambda p, q: call("nonzero_mul", p, q), map(nowhere_zero, factors))
            case Term(table.RECIPROCAL | table.RAISED, (c, *exponent)):
                return call("nonzero_pow" if exponent else "nonzero_inv", nowhere_zero(c))
            case Term(table.FACTORIAL):
                return "nonzero_factorial"
        return call("AtLeast.nonzero", at_least(term), "(by decide)")

    holes = " _" * len(sequence.details)
    statement = f"{write.binders('∀', sequence.details)}{write(formula)} ≠ 0"
    never = f"(show {statement} from fun{holes} => {nowhere_zero(formula)})"
    cancelled = f"Eq.trans (Field.mul_inv_cancel ({never}{holes})) (Eq.symm ones_at)"
    return f"funext fun w => Eq.trans ({termwise_product(facts)} _ _ w) ({cancelled})"
