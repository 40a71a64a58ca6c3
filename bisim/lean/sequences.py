"""The Lean file of a statement about sequences: an ideal that is closed under shifts, and induction."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from bisim.lean.blocks import Blocks, quantified
from bisim.lean.definitions import library
from bisim.lean.document import Document
from bisim.lean.statement import Equation, Statement
from bisim.lean.terms import Affine, Op, Term
from bisim.lean.unfolding import Unfolding, at, named_index
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial

MAX_MEMBERS = 40  # The claims that close need a handful.
MAX_TERMS = 3000  # In one member.


def sequences_file(statement: Statement) -> str:
    claim, document = statement.conclusion, Document(statement)
    assert isinstance(claim, Equation)
    definitions, write, field = document.definitions, document.inner, document.field
    definitions.include("sequences")
    for t in statement.walk():
        if t.op in (Op.FOLD, Op.FACTORIAL):
            definitions.include(t.detail[0] if t.op is Op.FOLD else "factorial")
    blocks, names = Blocks(), [f"n{k}" for k in range(len(claim.bound))]
    write.names.update({(n,): n for n in names})
    start = {x.detail: named_index(n) + k for x, n, k in zip(claim.bound, names, claim.least, strict=True)}
    ending = _Induction(document, blocks, names).proof(at(claim.left, start), at(claim.right, start))
    lines, introduced = document.parameters()
    types = {f: "Nat → " * arity + field for f, arity in statement.unknowns.items()}
    lines += [*[f"∀ {document.binders(types)},"] * bool(types), *document.premises(statement.hypotheses)]
    introduced += [*(write.names[f] for f in types), *document.labels]
    data, lemmas = blocks.needed(ending)
    proof = [*[f"intro {' '.join(introduced)}"] * bool(introduced), *lemmas]
    ranges = [f"r{n}" for n, k in zip(names, claim.least, strict=True) if k]
    proof += [f"intro {' '.join((*names, *ranges))}"] * bool(names)
    for n, k in zip(names, claim.least, strict=True):
        proof += [f"obtain ⟨{n}, rfl⟩ : ∃ m, {n} = m + {k} := ⟨{n} - {k}, by omega⟩"] * bool(k)
    top = ["variable {K : Type} [Field K]\nattribute [local instance] Semiring.natCast\n", *definitions.shown]
    return document.text(
        top,
        [library("polynomials"), *definitions.lemmas, *data],
        [*lines, document.equation(claim)],
        [*proof, f"exact {' '.join((ending, *names))}"],
    )


class _Induction:
    def __init__(self, document: Document, blocks: Blocks, names: Sequence[str]) -> None:
        self.document, self.blocks, self.names, self.write = document, blocks, names, document.inner
        self.members: list[Term] = []
        self._ranks: dict[Term, int] = {}

    def _rank(self, leaf: Term) -> int:
        """Each step has to divide as the search did."""
        return self._ranks.setdefault(leaf, len(self._ranks)) - 10**6 * (leaf.op in (Op.CAST, Op.NAME))

    def _shifted(self, member: Term, n: str) -> Term:
        return at(member, {(n,): named_index(n) + 1})

    def _close(self, goal: Term) -> None:
        unfolding, queue, found = Unfolding(self.document), [goal], list[Polynomial]()
        for term in queue:
            rest, _ = unfolding.relations.divided(unfolding.reduced(term).rest, found, self._rank)
            if rest:
                if len(found) == MAX_MEMBERS or len(rest.poly) > MAX_TERMS:
                    raise NotExportable("no small ideal of its shifts was found")
                found.append(rest)
                self.members.append(unfolding.script.term(rest, True))
                queue += [self._shifted(self.members[-1], n) for n in self.names]

    def _block(self, prove: Callable[[Unfolding], str]) -> list[str]:
        unfolding = Unfolding(self.document)
        ending = prove(unfolding)
        scalars = ", ".join(map(self.write, unfolding.script.scalars))
        return self.blocks.computed(
            unfolding.script, ending, [f"let E : Env {self.write.field_name} := ⟨[{scalars}]⟩"]
        )

    def _all(self, terms: Sequence[Term]) -> str:
        return "".join(f"{self.write.typed(t)} = 0 ∧ " for t in terms) + "True"

    def _lemma(self, terms: Sequence[Term], general: bool) -> str:
        """That the terms are 0, where the members are, or else without any condition."""
        members = self.members * general
        proof = self._block(
            lambda u: f"⟨{''.join(f'{u.vanishing(t, members, self._rank)}, ' for t in terms)}trivial⟩"
        )
        if not general:
            return self.blocks.lemma(self._all(terms), proof)
        claim = quantified((f"({n} : Nat)" for n in self.names), [self._all(members)], self._all(terms))
        return self.blocks.lemma(claim, [f"intro {' '.join(self.names)} ih", *proof])

    def proof(self, left: Term, right: Term) -> str:
        """A lemma that says that the sides are equal, for all values of the indices."""
        self._close(left - right)
        names, members = self.names, self.members
        origin = {(n,): Affine(None, 0, 0) for n in names}
        holds = self._lemma([at(member, origin) for member in members], False)
        for k, n in enumerate(names):
            step, later = self._lemma([self._shifted(m, n) for m in members], True), names[k + 1 :]
            here = [at(m, {(x,): origin[x,] for x in later}) for m in members]
            place = " ".join((*names[: k + 1], *["0"] * len(later)))
            proof = [f"intro {' '.join(names[: k + 1])}", f"induction {n} with"]
            proof += [
                f"| zero => exact {' '.join((holds, *names[:k]))}",
                f"| succ {n} ih => exact {step} {place} ih",
            ]
            holds = self.blocks.lemma(
                quantified((f"({x} : Nat)" for x in names[: k + 1]), (), self._all(here)), proof
            )
        given, follows = " ".join(names), self._lemma([left - right], True)
        claim = quantified(
            (f"({n} : Nat)" for n in names), (), f"{self.write.typed(left)} = {self.write(right)}"
        )
        proof = [f"exact AddCommGroup.sub_eq_zero_iff.1 ({follows} {given} ({holds} {given})).1"]
        return self.blocks.lemma(claim, [f"intro {given}"] * bool(names) + proof)
