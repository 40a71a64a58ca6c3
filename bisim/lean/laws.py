"""A proof by circular coinduction: the prover of laws finds the relation, and each step is written out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from bisim.lean.bridge import Bridge
from bisim.lean.fragment import ZERO, combination, difference, parameter, scalar_term
from bisim.lean.members import Member, Members, Use
from bisim.lean.statement import LeanEquation, LeanStatement
from bisim.theories.laws.coinduction import Bisimulation, Theorem
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.instances import Instance, Law
from bisim.theories.laws.operators import operators_in
from bisim.theories.laws.proof import needed_members
from bisim.theories.laws.prover import Prover
from bisim.theories.laws.reading import analysed
from coalg.errors import NotExportable
from coalg.operations.arbitrary import Coefficient, Variable
from coalg.runtime.costs import LAW
from coalg.runtime.work import Budget, Stuck
from coalg.terms import Sort, Term, derived, output


class _Frame:
    """The variables of a Lean lemma, and what they are called in the prover's law."""

    def __init__(self, bridge: Bridge, roots: dict[Place, Term], numbers: dict[Coefficient, Term]) -> None:
        self.bridge, self.roots, self.numbers = bridge, roots, numbers

    def place(self, place: Place) -> Term:
        """An instance may keep a variable that the lemma does not have. Any value will do for it."""
        f, letters = place
        depths = [k for k in range(len(letters) + 1) if (f, letters[:k]) in self.roots]
        return derived(self.roots[f, letters[: depths[0]]], letters[depths[0] :]) if depths else ZERO

    def coefficient(self, c: Coefficient) -> Term:
        return self.numbers.get(c) or output(self.place((c.variable, c.word)))

    def _variable(self, v: str) -> Term:
        if not isinstance(v, Coefficient):
            return parameter(v)
        if v.inverted or v.word in v.variable.avoided:
            raise NotExportable("its proof divides by an output")
        return self.coefficient(v)

    def _atom(self, atom: ExprAtom) -> Term:
        if atom.place:
            return self.place(atom.place)
        assert atom.operator
        return self.bridge.applied(atom.operator, list(map(self.term, atom.arguments)))

    def term(self, e: Expr) -> Term:
        return combination(((c, self._atom(atom)) for atom, c in e), self._variable) or ZERO

    def member(self, e: Expr) -> Member:
        conditions = (
            LeanEquation(output(self.place((f, letters))), scalar_term(value, self._variable))
            for f, root in self.roots
            for letters, value in f.fixed.items()
            if letters[: len(root)] == root
        )
        return Member((*self.roots.values(), *self.numbers.values()), tuple(conditions), self.term(e))

    def values(self, fact: Instance, source: _Frame) -> tuple[Term, ...]:
        """The values that an instance gives to the variables of its source, as terms of this frame."""

        def series(place: Place) -> Term:
            found = fact.law.root(place)
            if found and found[0] in fact.values:
                return derived(self.term(fact.values[found[0]]), found[1])
            return self.place(place)

        def number(c: Coefficient) -> Term:
            return scalar_term(fact.numbers[c], self._variable) if c in fact.numbers else self.coefficient(c)

        return *map(series, source.roots), *map(number, source.numbers)


class Replay:
    def __init__(self, members: Members) -> None:
        self.members, self.statement = members, members.document.statement
        self.bridge = Bridge(self.statement, members.operations)
        self._lemmas: dict[Theorem, tuple[str, _Frame]] = {}

    def equality(self) -> str:
        """A proof of the statement's conclusion."""
        statement, bridge = self.statement, self.bridge
        own = set(statement.hypotheses)
        earlier = [
            s for s in statement.earlier if own.issuperset(e for e in s.hypotheses if s.is_definition(e))
        ]
        refusal = NotExportable("its proof is not by circular coinduction from its own equations")
        for claims in ([statement], [*earlier, statement]) if earlier else ([statement],):
            try:
                if theorem := self._found(claims):
                    variables, relation = theorem
                    pairs = zip(variables, statement.variables, strict=True)
                    frame = _Frame(bridge, {(v, ()): f.of() for v, f in pairs}, {})
                    label = self._concluded(Member((), (), difference(*statement.sides())), frame, relation)
                    return f"Small.eq {label}"
            except NotExportable as error:
                refusal = error
            except Stuck:
                continue
        raise refusal

    def _found(self, claims: Sequence[LeanStatement]) -> tuple[list[Variable], Bisimulation] | None:
        """The proof of the last claim. The others become lemmas, where they have such a proof too."""
        bridge, members = self.bridge, self.members
        read = [bridge.claim(s) for s in claims]
        groups, lookahead = analysed(operators_in(term for term, _ in read))
        taken = (f.name for s in claims for f in s.variables)
        prover = Prover(bridge.alphabet, groups, lookahead, Budget(LAW), taken, products_only=True)
        names = {operator: f for operator, f in bridge.symbols.items() if f.arity}
        members.groups += [[names[op] for op in group if op in names] for group in groups]
        members.linear |= {
            names[op]: prover.grading.linear_sets(op) for op in prover.operators if op in names
        }
        for term, variables in read:
            prover.budget.spent = 0
            goal, tester = prover.free.evaluate(term, prover.free.arguments(variables)), prover.tester
            relation = prover.briefly(goal, (), tester, lambda _: False)
            relation = relation or prover.thoroughly(goal, (), tester, lambda _: False)
            if relation:
                prover.lemmas.append(Theorem(goal, relation=relation))
        return (variables, relation) if relation else None

    def _frame(self, e: Expr) -> _Frame:
        law, write = Law(e), self.members.write
        free = [c for c in e.coefficients if not law.root((c.variable, c.word))]
        roots = {root: write.variable(f"v{k}") for k, root in enumerate(law.roots)}
        numbers = {c: write.variable(f"c{k}", Sort.NUMBER) for k, c in enumerate(free)}
        return _Frame(self.bridge, roots, numbers)

    def _concluded(self, member: Member, frame: _Frame, relation: Bisimulation) -> str:
        needed = needed_members(relation)
        frames = {k: self._frame(relation.members[k].expr) for k in needed}
        members = {k: frames[k].member(relation.members[k].expr) for k in needed}

        def uses(facts: Iterable[Instance], here: _Frame, sources: Sequence[str | int]) -> Iterator[Use]:
            for fact in facts:
                if isinstance(k := fact.law.source, int):
                    yield Use(sources[needed.index(k)], members[k], here.values(fact, frames[k]))
                elif isinstance(k, Theorem):
                    label, own = self._lemma(k)
                    yield Use(label, own.member(k.statement), here.values(fact, own))

        def steps(i: int, letter: str) -> Iterator[Use]:
            return uses(relation.steps[needed[i], letter][1].used, frames[needed[i]], range(len(needed)))

        labels = self.members.coinduction(list(members.values()), steps) if needed else []
        return self.members.consequence(member, uses(relation.steps[None][1].used, frame, labels))

    def _lemma(self, theorem: Theorem) -> tuple[str, _Frame]:
        if theorem not in self._lemmas:
            assert theorem.relation
            frame = self._frame(theorem.statement)
            label = self._concluded(frame.member(theorem.statement), frame, theorem.relation)
            self._lemmas[theorem] = label, frame
        return self._lemmas[theorem]
