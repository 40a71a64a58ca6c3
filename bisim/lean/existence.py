"""That equations of the first order have a solution. `check solvable` says so, and the kernel does not."""

from __future__ import annotations

from collections.abc import Hashable

from bisim.kernel import Law
from bisim.kernel.formulas import terms_given_by
from bisim.kernel.indices import IndexForm, forms_of
from bisim.kernel.unfolding import subject_of
from bisim.lean.blocks import by_letter, call
from bisim.lean.causality import Nearness
from bisim.lean.facts import Citations
from bisim.lean.writer import ATOM, LeanWriter
from coalg.errors import NotExportable
from coalg.terms import Operator, Term, subterms, table


class Construction:
    """The unknown k is `s k`, and `h k` has its equations. `proofs` has those, by the symbols and the laws.

    It raises `NotExportable` unless each unknown has an output, and derivatives that never look ahead.
    """

    def __init__(self, facts: Citations) -> None:
        self.facts, statement = facts, facts.vocabulary.statement
        self.proofs: dict[Hashable, str] = {}
        self._sides: dict[Operator, dict[str | None, Term]] = {}
        for law in statement.needed(statement.claims):
            self._note(law)
        complete = all(len(sides) > len(facts.alphabet) for sides in self._sides.values())
        if (
            statement.heading.unassumed
            or not complete
            or any(f not in self.proofs for c in statement.claims for f in c.free)
        ):
            raise _unsolved("an equation is missing")
        self._write = LeanWriter(facts.vocabulary, lambda x: self.proofs.get(x) or facts.vocabulary.name(x))
        rows = ", ".join(map(self._row, self._sides.values()))
        self.rows = facts.blocks.name(
            "rows",
            (),
            lambda name: (
                f"noncomputable def {name} (C : Context K) (i : Nat) : K × (Letter → Side K) :=\n"
                f"  [{rows}].getD i (0, fun _ => ⟨fun _ => 0, fun _ _ _ _ => Near.refl⟩)\n"
            ),
        )

    def _note(self, law: Law) -> None:
        subject, given, right = subject_of(law), terms_given_by(law), law.conclusion.terms[-1]
        if (
            subject and subject[1:] == ((), False) and right.operator is table.WORD
        ):  # A variable of power series.
            self.proofs |= {subject[0]: self.facts.write(right, ATOM), law: "rfl"}
            return
        if subject and not law.bound and len(subject[1]) + subject[2] == 1:
            f, letter = subject[0], next(iter(subject[1]), None)
        elif (
            given and len(self.facts.alphabet) == 1 and given.places[0].offset == len(given.places[0].slopes)
        ):
            f, letter = given.sequence, self.facts.alphabet.letters[0] if given.places[0].slopes else None
        else:
            raise _unsolved("an equation is not of the first order")
        if letter in (sides := self._sides.setdefault(f, {})):
            raise _unsolved("a series has two equations")
        sides[letter], k = right, list(self._sides).index(f)
        proof = f"((h {k}).2 {self.facts.write.letter(letter)})" if letter else f"(h {k}).1"
        self.proofs |= {
            f: f"(s {k})",
            law: call("Eq.trans", "sequence_next", proof) if given and letter else proof,
        }

    def _row(self, sides: dict[str | None, Term]) -> str:
        if self._unknowns_in(sides[None]):
            raise _unsolved("an output depends on an unknown")
        cases = by_letter(self._side(sides[a]) for a in self.facts.alphabet)
        return f"({self._write(sides[None])}, {cases})"

    def _unknowns_in(self, term: Term) -> list[Term]:
        return [part for part in subterms([term]) if part.operator in self._sides]

    def _side(self, right: Term) -> str:
        given = {f.of(): f"(p {k})" for k, f in enumerate(self._sides)}
        for part in subterms([right]):
            if part.operator is table.SEQUENCE and self._unknowns_in(part):
                given[part] = self._of_formula(part)
            elif part.operator is table.OUTPUT and self._unknowns_in(part):
                raise _unsolved("a derivative depends on an output")
        near = Nearness(self.facts, given, {})(right)
        return f"(Side.mk (fun s => {self._write(right)}) fun _ s t p => {near})"

    def _of_formula(self, sequence: Term) -> str:
        """Over one letter, term n of it may depend on term n of the unknowns."""
        here = [IndexForm(0, {n: 1}) for n in sequence.details]
        for part in subterms([sequence]):
            if any(f.is_series and self._unknowns_in(f) for f in part.operands):
                is_current = part.operator is table.AT and forms_of(part.operands[1:]) == here
                if len(here) > 1 or not is_current or part.operands[0].operands:
                    raise _unsolved("a recurrence is not of the first order")
        return "(Near.mk fun w l => by simp only [sequence, Near.at_count (p _) l])"


def _unsolved(reason: str) -> NotExportable:
    return NotExportable(f"Lean is given no solution, since {reason}")
