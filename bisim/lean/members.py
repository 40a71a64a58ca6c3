"""Equations for all series, their instances, and the induction on word length that proves a set of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from attrs import evolve, frozen

from bisim.lean.blocks import bullet, conjunct, intro, quantified
from bisim.lean.closure import IdealProver
from bisim.lean.congruence import Congruence
from bisim.lean.context import Context
from bisim.lean.document import Document
from bisim.lean.fragment import ZERO, difference, is_application, left, replaced, times
from bisim.lean.implicit import ImplicitNormaliser
from bisim.lean.normal import Rewrite, by_letter, chained
from bisim.lean.operations import Operations
from bisim.lean.products import Multiplication
from bisim.lean.statement import LeanEquation
from bisim.lean.writer import ATOM
from coalg.errors import NotExportable
from coalg.terms import Operator, Sort, Term, number, output, subterms, table
from coalg.terms.table import plus

Positions = tuple[int, ...]


@frozen
class Member:
    """The term is 0 for all values of the variables that have these coefficients."""

    variables: tuple[Term, ...]
    conditions: tuple[LeanEquation, ...]
    term: Term


@frozen
class Use:
    """An instance. Its source is a lemma, or the number of a member of the relation that is being proved."""

    source: str | int
    member: Member
    values: tuple[Term, ...]


class Members:
    """The writer of the lemmas of a coinduction.

    `linear` has the sets of arguments in which each operation is expected to be linear.
    """

    def __init__(self, document: Document, main: Multiplication) -> None:
        self.document, self.main, self.write, self.blocks = document, main, document.inner, document.blocks
        self.operations = Operations(document)
        self.linear: dict[Operator, Sequence[Positions]] = {}
        self.groups: list[list[Operator]] = []
        self._linearity: dict[tuple[Operator, Positions], str | None] = {}

    def prover(self, conditions: Sequence[LeanEquation] = ()) -> IdealProver:
        """A prover with a script of its own. It knows the hypotheses, and the conditions as q0, q1, ..."""
        hypotheses = [(e, label) for e, label in self.document.hypotheses if not e.bound]
        hypotheses += [(e, f"q{k}") for k, e in enumerate(conditions)]
        return IdealProver(_OperationsNormaliser(Context(self.document, self.main), hypotheses, self))

    def _claim(self, member: Member, conclusion: str) -> str:
        premises = (f"{self.write(e.left)} = {self.write(e.right)}" for e in member.conditions)
        return quantified(map(self.write.binder, member.variables), premises, conclusion)

    def _names(self, member: Member) -> str:
        conditions = (f"q{k}" for k in range(len(member.conditions)))
        return " ".join((*map(self.write, member.variables), *conditions))

    def _block(self, member: Member, prove: Callable[[Congruence], str], *more: str) -> list[str]:
        """The tactics that introduce the names of the member and these others, and then prove its claim."""
        prover = self.prover(member.conditions)
        prover.normaliser.sorts_cauchy = False
        ending, rule = prove(Congruence(prover, self.operations)), prover.context.rule()
        computed = self.blocks.computed(prover.script, ending, prover.context.opening(), rule)
        return [*intro(*self._names(member).split(), *more), *computed]

    def _vanishing(self, congruence: Congruence, term: Term, uses: Iterable[Use]) -> str:
        """A proof of `Small n term`."""
        congruence.facts = []
        for use in uses:
            values = dict(zip(use.member.variables, use.values, strict=True))
            proofs = [_holds(congruence, e.replaced(values)) for e in use.member.conditions]
            if isinstance(use.source, str):
                proof, exact = self.write.call(use.source, *use.values, *proofs, "n"), True
            else:
                proof, exact = self.write.call(conjunct("ih", use.source), *use.values, *proofs), False
            congruence.add(replaced(use.member.term, values), f"⟨{proof}⟩", exact)
        return congruence.script.have(f"Vanishes.small (E := E) (n := n) {congruence.vanishing(term)}")

    def coinduction(self, members: Sequence[Member], uses: Callable[[int, str], Iterable[Use]]) -> list[str]:
        """A lemma for each member, given the instances that its derivative by each letter follows from."""
        letters, steps = self.operations.letters, []
        for k, member in enumerate(members):

            def prove(congruence: Congruence, k: int = k, f: Term = member.term) -> str:
                start = _holds(congruence, LeanEquation(output(f), number(0)))
                nexts = [self._vanishing(congruence, left(a, f), uses(k, a)) for a in letters]
                return f"Small.succ (f := {self.write.typed(f)}) {start} {by_letter(nexts)}"

            steps += bullet(self._block(member, prove))
        claims = [f"({self._claim(m, f'Small n {self.write.typed(m.term, ATOM)}')})" for m in members]
        names = list(map(self._names, members))
        starts = [f"fun {x} => Small.start" if x else "Small.start" for x in names]
        label = self.blocks.induction(claims, starts, steps)
        proofs = [f"exact fun {x} n => {conjunct(f'({label} n)', k)} {x}" for k, x in enumerate(names)]
        return [self.blocks.lemma(self._for_all_n(m), [p]) for m, p in zip(members, proofs, strict=True)]

    def _for_all_n(self, member: Member) -> str:
        return self._claim(member, f"∀ n, Small n {self.write.typed(member.term, ATOM)}")

    def consequence(self, member: Member, uses: Iterable[Use]) -> str:
        """A lemma that follows from instances of others."""
        proof = self._block(member, lambda congruence: self._vanishing(congruence, member.term, uses), "n")
        return self.blocks.lemma(self._for_all_n(member), proof)

    def linearity(self, f: Operator, positions: Positions) -> str | None:
        """The lemma f(c•u + v) = c•f(u) + f(v). It is proved for all operations that depend on each other."""
        if (f, positions) not in self._linearity:
            group = next(group for group in self.groups if f in group)
            keys = [(g, chosen) for g in group for chosen in self.linear[g]]
            self._linearity |= dict.fromkeys(keys)
            members = [self._linear(*key) for key in keys]
            try:
                lemmas = self.coinduction(members, lambda k, a: self._linear_uses(keys, members, k, a))
            except NotExportable:
                return None
            for key, m, lemma in zip(keys, members, lemmas, strict=True):
                claim = self._claim(m, " = ".join(map(self.write, m.term.operands)))
                proof = f"exact fun {self._names(m)} => Small.eq ({lemma} {self._names(m)})"
                self._linearity[key] = self.blocks.lemma(claim, [proof])
        return self._linearity[f, positions]

    def _linear(self, f: Operator, positions: Positions) -> Member:
        c, (us, vs) = self.write.variable("c0", Sort.NUMBER), self.operations.points(f, positions)
        mixed = [u if u == v else plus(times(c, u), v) for u, v in zip(us, vs, strict=True)]
        whole, first, second = (f.of(*xs) for xs in (mixed, us, vs))
        term = difference(whole, plus(times(c, first), second))
        return Member((c, *us, *(vs[k] for k in positions)), (), term)

    def _linear_uses(
        self, keys: Sequence[tuple[Operator, Positions]], members: Sequence[Member], k: int, letter: str
    ) -> Iterable[Use]:
        f, positions = keys[k]
        c, (us, vs) = members[k].variables[0], self.operations.points(f, positions)
        rule = self.operations.rules[f][letter]
        for t in filter(is_application, subterms([rule.side])):
            first, second = (evolve(rule, side=t).at(xs).operands for xs in (us, vs))
            moving = {i for i, u in enumerate(first) if u != second[i]}
            for j, (g, chosen) in enumerate(keys):
                if g == t.operator and moving and moving <= set(chosen):
                    yield Use(j, members[j], (c, *first, *(second[i] for i in chosen)))


def _holds(congruence: Congruence, equation: LeanEquation) -> str:
    """A proof of an equation between numbers."""
    normal = congruence.normaliser.normal(difference(*equation.sides))
    zero = "rfl" if normal.term == number(0) else congruence.prover.relations.vanishing(normal.term)
    if not zero:
        raise NotExportable("an output in its coinduction could not be computed")
    write = congruence.script.write
    claim = f"{write.typed(equation.left)} = {write(equation.right)}"
    return congruence.script.have(f"AddCommGroup.sub_eq_zero_iff.1 {chained(normal.proof, zero)}", claim)


class _OperationsNormaliser(ImplicitNormaliser):
    """It also unfolds operations, and expands them in the arguments in which they are linear."""

    def __init__(
        self, context: Context, hypotheses: Sequence[tuple[LeanEquation, str]], members: Members
    ) -> None:
        super().__init__(context, hypotheses)
        self.members = members

    def linearity(self, leaf: Term, position: int) -> str | None:
        if not is_application(leaf):
            return super().linearity(leaf, position)
        for chosen in self.members.linear.get(leaf.operator, ()):
            alone = position in chosen and all(leaf.operands[k] == ZERO for k in chosen if k != position)
            if alone and (lemma := self.members.linearity(leaf.operator, chosen)):
                names = {k: self.write.typed(t, ATOM) for k, t in enumerate(leaf.operands)}
                given = " ".join(
                    (*(names | {position: "y"}).values(), *((names | {position: "z"})[k] for k in chosen))
                )
                if len(chosen) == 1:
                    return f"(Linear.of fun c y z => {lemma} c {given})"
                proof = f"by have same := {lemma} c {given}; rw [mix_zero c] at same; exact same"
                return f"(Linear.of fun c y z => {proof})"
        return None

    def by_equations(self, leaf: Term) -> Rewrite | None:
        if leaf.operator in (table.OUTPUT, table.DERIVATIVE) and is_application(leaf.operands[0]):
            return self.members.operations.unfolded(leaf)
        for chosen in self.members.linear.get(leaf.operator, ()):
            present = [k for k in chosen if leaf.operands[k] != ZERO]
            if len(present) > 1 and (lemma := self.members.linearity(leaf.operator, chosen)):
                return self._split(leaf, chosen, present[0], lemma)
        return super().by_equations(leaf)

    def _split(self, leaf: Term, chosen: Positions, position: int, lemma: str) -> Rewrite:
        """Split a leaf that is linear in several arguments together: zip(f, g) is zip(f, 0) + zip(0, g)."""

        def parts(arguments: Sequence[Term]) -> tuple[list[Term], list[Term]]:
            first = [ZERO if k in chosen and k != position else t for k, t in enumerate(arguments)]
            return first, [ZERO if k == position else t for k, t in enumerate(arguments)]

        write, f = self.write, leaf.operator
        general = [write.variable(f"y{k}") for k in range(len(leaf.operands))]
        first, second = parts(general)
        claim = f"{write(f.of(*general))} = {write(plus(f.of(*first), f.of(*second)))}"
        instance = write.call(lemma, number(1), *first, *(second[k] for k in chosen))
        proof = f"by intro {' '.join(map(write, general))}; simpa only [one_scale, plus_zero, zero_plus]"
        proof += f" using {instance}"
        label = self.script.have(proof, quantified(map(write.binder, general), (), claim))
        first, second = parts(leaf.operands)
        return Rewrite(plus(f.of(*first), f.of(*second)), write.call(label, *leaf.operands))
