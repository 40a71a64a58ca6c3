"""A proof that recurrences have a solution, since their steps commute on all the states that they reach.

A state lists the indices, as numbers of the field, and the terms of all sequences there.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import combinations

from bisim.lean import fragment
from bisim.lean.blocks import conjunct
from bisim.lean.document import Document
from bisim.lean.fragment import AffineIndex, affine, difference, occurs, replaced
from bisim.lean.invariants import Invariants
from coalg.errors import NotExportable
from coalg.terms import Operator, Sort, Term, number, subterms, table
from coalg.terms.table import plus


class SolutionProof:
    def __init__(self, document: Document) -> None:
        self.document, self.write = document, document.inner
        self.indices, unknowns = document.statement.indices, document.statement.unknowns
        here = tuple(AffineIndex(n, 1, 0).term for n in self.indices)
        self.leaves = [fragment.CAST.of(n) for n in here]
        self.leaves += [f.of(*here) for f in unknowns]
        self.variables = [self.write.variable(f"v{k}", Sort.NUMBER) for k in range(len(self.leaves))]
        self.start = self._state(None, [number(0)] * len(here))
        counters = self.variables[: len(here)]
        self.steps = [
            self._state(i, [plus(v, number(1)) if v == counters[i] else v for v in counters])
            for i in range(len(here))
        ]

    def _head(self, f: Operator, i: int | None) -> Term:
        """The term at the origin, or after a step in this index."""
        places = (
            AffineIndex(None, 0, 0) if i is None else AffineIndex(n, 1, int(k == i))
            for k, n in enumerate(self.indices)
        )
        return f.of(*(place.term for place in places))

    def _state(self, i: int | None, counters: Sequence[Term]) -> list[Term]:
        statement = self.document.statement
        sides = {e.left: e.right for e in statement.hypotheses if not any(e.least)}
        heads = [self._head(f, i) for f in statement.unknowns]
        values = dict(zip(self.leaves, self.variables, strict=True))
        found = [replaced(sides[head], values) for head in heads if head in sides]
        plain = all(t.operator not in (fragment.NATURAL, table.RECIPROCAL) for t in subterms(found))
        wanted = len(heads) * (len(self.indices) + 1)  # Each has a first term, and a step in each index.
        if not plain or len(found) < len(heads) or len(statement.hypotheses) != wanted:
            raise NotExportable(
                "a solution is constructed only for polynomial recurrences of the first order"
            )
        return [*counters, *found]

    def _at(self, state: Sequence[Term], term: Term) -> Term:
        return replaced(term, dict(zip(self.variables, state, strict=True)))

    def _listed(self, state: Sequence[Term]) -> str:
        return f"[{', '.join(map(self.write, state))}]"

    def _order(self) -> tuple[list[str], str]:
        """The steps that define `walk`, and a proof that it does not depend on the order."""
        write, field, steps = self.write, self.write.field_name, self.steps
        ways = range(len(steps))
        goals = {
            (i, j): [
                difference(self._at(steps[j], f), self._at(steps[i], g))
                for f, g in zip(steps[i], steps[j], strict=True)
            ]
            for i, j in combinations(ways, 2)
        }
        names, shifts = list(map(write, self.variables)), [partial(self._at, step) for step in steps]
        ideal = Invariants(self.document, names, field, [t for ts in goals.values() for t in ts], shifts)
        entries = " ".join(f"(s.getD {k} 0)" for k in range(len(names)))
        equal: dict[tuple[int, int], str] = {}
        for (i, j), differences in goals.items():
            proof, lemma = "rfl", f"({ideal.implied(differences)} {entries} p)"
            for k in reversed(range(len(names))):
                proof = f"(cons_eq (AddCommGroup.sub_eq_zero_iff.1 {conjunct(lemma, k)}) {proof})"
            equal |= {(i, j): proof, (j, i): f"(Eq.symm {proof})"}
        nexts = "; ".join(
            f"exact fun s => {ideal.implied(list(map(shift, ideal.members)))} {entries}" for shift in shifts
        )
        swaps = "; ".join(f"exact fun s p => {equal.get((i, j), 'rfl')}" for i in ways for j in ways)
        binder = f"fun ({' '.join(names)} : {field}) =>"
        cases = " ".join(f"(({binder} {self._listed(step)}) {entries})" for step in steps)
        lines = [
            f"let step (a : Way) (s : List {field}) : List {field} := Way.casesOn a {cases}",
            f"let walk (w : List Way) : List {field} := w.foldr step {self._listed(self.start)}",
        ]
        holds = f"(fun s => ({binder} {ideal.stated(ideal.members)}) {entries})"
        first = ideal.start(partial(self._at, self.start))
        each = (f"(by intro a; cases a; {nexts})", f"(by intro a b; cases a <;> cases b; {swaps})")
        return lines, f"walk_perm step {self._listed(self.start)} {holds} {first} {' '.join(each)} h"

    def proof(self) -> list[str]:
        statement, count = self.document.statement, len(self.indices)
        names = " ".join(f"n{k}" for k in range(count))
        word = " ++ ".join(f"List.replicate n{k} Way.w{k}" for k in range(count))
        lines, same = self._order()
        lines += [
            f"have same {{u v : List Way}} (h : u.Perm v) : walk u = walk v := {same}",
            f"let place ({names} : Nat) : List Way := {word}",
        ]
        unknowns = [f"x{k}" for k in range(len(statement.unknowns))]
        lines += [
            f"let {f} ({names} : Nat) := (walk (place {names})).getD {k} 0"
            for k, f in enumerate(unknowns, count)
        ]
        for k in range(count):
            counted = f"counts (fun w => (walk w).getD {k} 0) Way.w{k} rfl (by intro b w; cases b <;> rfl)"
            lines.append(
                f"have k{k} ({names}) := {counted} (place {names}) n{k}"
                " (by simp [place, List.count_replicate])"
            )
        proofs = []
        for e in statement.hypotheses:
            if not e.bound:
                proofs.append("rfl")
                continue
            (i,) = (k for k, t in enumerate(e.left.operands) if affine(t).offset)
            later = " ".join(f"(n{k} + 1)" if k == i else f"n{k}" for k in range(count))
            order = "List.perm_iff_count.2 fun a => by cases a <;> simp [place, List.count_replicate]"
            moved = f"same (u := place {later}) (v := Way.w{i} :: place {names}) ({order})"
            casts = [f"rewrite [← k{k} {names}]; " for k in range(count) if occurs(self.leaves[k], e.right)]
            entry = count + statement.unknowns.index(e.left.operator)
            proofs.append(
                f"fun {names} => Eq.trans (congrArg (List.getD · {entry} 0) ({moved}))"
                f" (by {''.join(casts)}rfl)"
            )
        return [
            *lines,
            f"refine ⟨{', '.join((*unknowns, *['?_'] * len(proofs), 'trivial'))}⟩",
            *(f"· exact {p}" for p in proofs),
        ]

    def ways(self) -> str:
        """The Lean type with one element for each index."""
        cases = " ".join(f"| w{k}" for k in range(len(self.indices)))
        return f"inductive Way {cases}\n  deriving DecidableEq\n"
