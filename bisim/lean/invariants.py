"""Polynomials that are 0 at the start, and stay 0 under each of some shifts."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from bisim.lean import fragment
from bisim.lean.blocks import quantified
from bisim.lean.closure import MAX_MEMBERS, MAX_TERMS
from bisim.lean.document import Document
from bisim.lean.unfolding import Unfolding
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.terms import Term

Shift = Callable[[Term], Term]


class Invariants:
    """The members generate an ideal that contains the goals. Their variables have the Lean type `kind`."""

    def __init__(
        self,
        document: Document,
        names: Sequence[str],
        kind: str,
        goals: Sequence[Term],
        shifts: Sequence[Shift],
    ) -> None:
        self.document, self.blocks, self.write = document, document.blocks, document.inner
        self.names, self.kind = names, kind
        self.members: list[Term] = []
        self._ranks: dict[Term, int] = {}
        unfolding, queue, found = Unfolding(document), list(goals), list[Polynomial]()
        for term in queue:
            rest, _ = unfolding.relations.divided(unfolding.reduced(term).rest, found, self._rank)
            if rest:
                if len(found) == MAX_MEMBERS or len(rest.poly) > MAX_TERMS:
                    raise NotExportable("no small ideal of its shifts was found")
                found.append(rest)
                self.members.append(unfolding.script.term(rest, True))
                queue += [shift(self.members[-1]) for shift in shifts]

    def _rank(self, leaf: Term) -> int:
        """One order of the leaves for the search and for the proof, so that both divide alike."""
        rank = self._ranks.setdefault(leaf, len(self._ranks))
        return rank - 10**6 if leaf.operator is fragment.CAST or not leaf.operands else rank

    def stated(self, terms: Sequence[Term]) -> str:
        return "".join(f"{self.write.typed(t)} = 0 ∧ " for t in terms) + "True"

    def _proof(self, terms: Sequence[Term], members: Sequence[Term]) -> list[str]:
        unfolding = Unfolding(self.document)
        proofs = "".join(f"{unfolding.vanishing(t, members, self._rank)}, " for t in terms)
        scalars = ", ".join(map(self.write, unfolding.script.scalars))
        opening = [f"let E : Env {self.write.field_name} := ⟨[{scalars}]⟩"]
        return self.blocks.computed(unfolding.script, f"⟨{proofs}trivial⟩" if terms else "trivial", opening)

    def start(self, origin: Shift) -> str:
        """The lemma that the members are 0 at the origin."""
        terms = list(map(origin, self.members))
        return self.blocks.lemma(self.stated(terms), self._proof(terms, ()))

    def implied(self, terms: Sequence[Term]) -> str:
        """The lemma that the terms are 0 wherever the members are."""
        binders = (f"({n} : {self.kind})" for n in self.names)
        claim = quantified(binders, [self.stated(self.members)], self.stated(terms))
        return self.blocks.lemma(
            claim, [f"intro {' '.join(self.names)} ih", *self._proof(terms, self.members)]
        )
