"""A whole Lean file: definitions, the namespace `Proof`, and the claim."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

from bisim.kernel import Law, Theorem
from bisim.kernel.properties import Head
from bisim.lean.blocks import from_library, intro
from bisim.lean.claim import ClaimText
from bisim.lean.existence import Construction
from bisim.lean.facts import Citations
from bisim.lean.lemmas import LemmaPrinter
from bisim.lean.names import comment
from bisim.lean.writer import is_termwise, type_of
from coalg.errors import NotExportable
from coalg.terms import Symbol

_HEAD = """\
/-
Written by coalg, for Lean 4.33 without any library. To check it: lean FILE

The definitions at the top and the theorem `claim` at the end say all that is claimed.
The namespace `Proof` between them need not be read.
-/
set_option autoImplicit false
set_option linter.all false
set_option linter.unusedVariables false
set_option linter.unusedSimpArgs false
set_option linter.unusedSectionVars false
set_option maxRecDepth 1000000
set_option maxHeartbeats 0
open Lean.Grind
attribute [local instance] Semiring.natCast
variable {K : Type} [Field K]
"""
_LIBRARY = ("polynomials", "series", "algebra", "values", "commutative", "sequences")
_DEFINITIONS = ("definitions", "formulas")
_FIELD = re.compile(r"\bC\.(\w+)")


def lean_of(theorem: Theorem) -> str:
    """The text of a Lean file whose last theorem, `claim`, is this one."""
    if theorem.trusts:
        raise NotExportable(
            f"its proof rests on the oracle {' and '.join(theorem.trusts)}, which Lean does not have"
        )
    try:
        return _file(theorem)
    except RecursionError:
        raise NotExportable("its expressions nest too deeply") from None


def _file(theorem: Theorem) -> str:
    statement, facts = theorem.statement, Citations(theorem.statement)
    vocabulary, modulus = facts.vocabulary, facts.vocabulary.domain.modulus or 0
    for position, lemma in enumerate(theorem.proof.lemmas):
        LemmaPrinter(facts, position).add(lemma)
    solution = Construction(facts) if statement.heading.kind == "solvable" else None
    proofs = [_converted(law, facts[law]) for law in statement.claims]
    fields, lemmas = _declarations(facts, " ".join(proofs))
    own_fields, existence = _declarations(facts, solution.rows) if solution else ([], [])
    if solution:
        lemmas[:0] = ["namespace Existence", *existence, "end Existence\n"]
    claim = ClaimText(vocabulary, [*fields, *own_fields])
    last = [
        *map(comment, filter(None, (statement.heading.source, *claim.names.notes()))),
        f"theorem claim {{K : Type}} [Field K] [IsCharP K {modulus}] :",
        "    " + "\n    ".join(claim.lines(exists=bool(solution))) + " := by",
        *(f"  {line}" for line in _last_proof(claim, fields, proofs, solution, own_fields)),
        "",
    ]
    letters = list(vocabulary.letters.values())
    blanks = {
        "arrows": " ".join("Nat →" for _ in letters),
        "indices": " ".join(f"i{k}" for k in range(len(letters))),
        "counts": " ".join(f"(w.count .{a})" for a in letters),
        "letters": " ++ ".join(f".replicate i{k} .{a}" for k, a in enumerate(letters)),
    }
    lemmas[:0] = from_library(_LIBRARY, "\n".join((*lemmas, *last)), blanks)
    top = claim.top()
    top[:0] = from_library(_DEFINITIONS, "\n".join((*top, *lemmas, *last)), blanks)
    if top:
        top.insert(0, f"inductive Letter | {' | '.join(letters)}\n  deriving DecidableEq\n")
    opening = (
        "namespace Proof\nnoncomputable section\nattribute [local instance] Ring.intCast\n"
        f"abbrev characteristic : Nat := {modulus}\nvariable [IsCharP K {modulus}]\n"
    )
    return "\n".join((_HEAD, *top, opening, *lemmas, "end\nend Proof\n", *last))


def _converted(law: Law, proof: str, way: str = "mp") -> str:
    """From a proof of the law to one of the form in which a reader sees it, or with "mpr" back."""
    if not is_termwise(law):
        return proof
    names = "".join(f" b{k}" for k in range(len(law.bound) + len(law.conditions)))
    return f"(fun{names} => sequence_eq.{way} ({proof}{names}))" if names else f"(sequence_eq.{way} {proof})"


def _last_proof(
    claim: ClaimText,
    fields: Sequence[Hashable],
    proofs: Sequence[str],
    solution: Construction | None,
    own_fields: Sequence[Hashable],
) -> list[str]:
    """It puts what the claim binds and assumes into the context, and cites the theorems."""
    outer = [*claim.bound(str), *claim.assumptions, *claim.bound(Head), *claim.equations]
    unknowns = claim.bound(Symbol)
    introduced = outer if solution else [*outer, *unknowns, *claim.lets, *claim.definitions]
    labels = {thing: f"a{k}" for k, thing in enumerate(introduced)}
    lines = ["open Proof in", *intro(labels.values())]
    if solution:
        rows = f"Existence.{solution.rows} ⟨{', '.join(labels[x] for x in own_fields)}⟩"
        lines.append(f"have ⟨s, h⟩ := Side.solvable (K := K) ({rows})")
        labels |= solution.proofs
        proofs = [
            *(labels[f] for f in unknowns),
            *(_converted(law, labels[law]) for law in claim.definitions),
            *(proofs or ["trivial"]),
        ]
    else:
        labels |= {law: _converted(law, labels[law], "mpr") for law in claim.definitions}
    lines.append(f"let C : Context K := ⟨{', '.join(labels[thing] for thing in fields)}⟩")
    return [
        *lines,
        f"exact ⟨{', '.join(proofs)}⟩" if len(proofs) > 1 else f"exact {proofs[0] if proofs else 'trivial'}",
    ]


def _declarations(facts: Citations, root: str) -> tuple[list[Hashable], list[str]]:
    """What the root takes from `C`, and all that it needs, beginning with the structure for `C`."""
    blocks = facts.blocks.reached_from(root)
    fields, used = facts.vocabulary.fields, set(_FIELD.findall("\n".join((*blocks, root))))
    premises = {
        law: facts.write.law(law)
        for law, name in list(fields.items())
        if isinstance(law, Law) and name in used
    }
    used.update(_FIELD.findall(" ".join(premises.values())))
    things = {
        thing: type_of(thing) for thing, name in fields.items() if name in used and thing not in premises
    }
    lines = (f"\n  {fields[thing]} : {kind.replace('C.', '')}" for thing, kind in (things | premises).items())
    return [*things, *premises], [
        f"structure Context (K : Type) [Field K] : Type where{''.join(lines)}\n",
        *blocks,
    ]
