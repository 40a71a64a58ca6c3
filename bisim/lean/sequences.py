"""The Lean file of a statement about sequences: an ideal that is closed under shifts, and induction."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from bisim.lean import fragment
from bisim.lean.blocks import intro, quantified
from bisim.lean.definitions import library
from bisim.lean.document import Document
from bisim.lean.formulas import at
from bisim.lean.fragment import AffineIndex, difference
from bisim.lean.invariants import Invariants, Shift
from bisim.lean.solutions import SolutionProof
from bisim.lean.statement import LeanEquation, LeanStatement
from coalg.terms import Operator, Sort, Term, table


def sequences_file(statement: LeanStatement) -> str:
    claim, document = statement.conclusion, Document(statement)
    definitions = document.definitions
    definitions.include("sequences")
    for t in statement.walk():
        if t.operator in (fragment.FOLD, table.FACTORIAL):
            definitions.include(t.details[0] if t.operator is fragment.FOLD else "factorial")
    lines, introduced = document.opening()
    if isinstance(claim, LeanEquation):
        conclusion, ending = document.equation(claim), _equality(document, claim)
    else:
        solution = SolutionProof(document)
        definitions.include("walks")
        definitions.lemmas.append(solution.ways())
        conclusion, ending = "True", solution.proof()
    data, lemmas = document.blocks.needed(" ".join(ending))
    lines, proof = [*lines, conclusion], [*introduced, *lemmas, *ending]
    top = ["variable {K : Type} [Field K]\nattribute [local instance] Semiring.natCast\n", *definitions.shown]
    return document.text(top, [library("polynomials"), *definitions.lemmas, *data], lines, proof)


def _equality(document: Document, claim: LeanEquation) -> list[str]:
    """The indices are counted from the first at which the claim is made."""
    names = [f"n{k}" for k in range(len(claim.bound))]
    indices = [document.inner.variable(n, Sort.INDEX).operator for n in names]
    start = {
        x.operator: AffineIndex(n, 1, k) for x, n, k in zip(claim.bound, indices, claim.least, strict=True)
    }
    lemma = _induction(document, indices, at(claim.left, start), at(claim.right, start))
    late = [(n, k) for n, k in zip(names, claim.least, strict=True) if k]
    proof = intro(*names, *(f"r{n}" for n, _ in late))
    proof += [f"obtain ⟨{n}, rfl⟩ : ∃ m, {n} = m + {k} := ⟨{n} - {k}, by omega⟩" for n, k in late]
    return [*proof, f"exact {' '.join((lemma, *names))}"]


def _induction(document: Document, indices: Sequence[Operator], left: Term, right: Term) -> str:
    """A lemma that says that the sides are equal, by induction on one index after the other."""
    names = [n.name for n in indices]
    shifts = [partial(at, values={n: AffineIndex(n, 1, 1)}) for n in indices]
    ideal = Invariants(document, names, "Nat", [difference(left, right)], shifts)

    def first(k: int) -> Shift:
        return partial(at, values={n: AffineIndex(None, 0) for n in indices[k:]})

    def for_all(k: int, conclusion: str) -> str:
        return quantified((f"({n} : Nat)" for n in names[:k]), (), conclusion)

    holds = ideal.start(first(0))
    for k, (n, shift) in enumerate(zip(names, shifts, strict=True), 1):
        step = " ".join((ideal.implied(list(map(shift, ideal.members))), *names[:k], *["0"] * len(names[k:])))
        proof = [*intro(*names[:k]), f"induction {n} with"]
        proof += [
            f"| zero => exact {' '.join((holds, *names[: k - 1]))}",
            f"| succ {n} ih => exact {step} ih",
        ]
        holds = document.blocks.lemma(for_all(k, ideal.stated(list(map(first(k), ideal.members)))), proof)
    given, write = " ".join(names), document.inner
    follows = ideal.implied([difference(left, right)])
    proof = [f"exact AddCommGroup.sub_eq_zero_iff.1 ({follows} {given} ({holds} {given})).1"]
    claim = for_all(len(names), f"{write.typed(left)} = {write(right)}")
    return document.blocks.lemma(claim, intro(*names) + proof)
