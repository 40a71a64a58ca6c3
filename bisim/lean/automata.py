"""The lemmas about automata. Each is one induction, within one theorem."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from bisim.kernel.normal import Atom, atom_of, summands_of
from bisim.kernel.proof import ClosedIdeal, ClosedSpan, Cofactors, CommutingAtoms
from bisim.kernel.statement import Equal, Law, equal
from bisim.lean.blocks import by_letter, call
from bisim.lean.commutativity import deep
from bisim.lean.facts import Citations
from bisim.lean.induction import conjunct, conjunction, together
from bisim.lean.reasoning import NullProof, Reasoning, Shown
from bisim.lean.writer import ATOM
from bisim.tactics.atoms import Writer
from coalg.polynomials import Polynomial
from coalg.terms import Term, derived, number, output, table


class ListedAtoms(Writer):
    """It writes atoms as a lemma lists them, and multiplies them in that order, as the kernel does."""

    def __init__(self, reasoning: Reasoning, terms: Sequence[Term]) -> None:
        super().__init__(reasoning.normaliser)
        self.listed = {atom_of(reasoning.normaliser.value(term)): term for term in terms}
        self._order = {atom: k for k, atom in enumerate(self.listed)}

    def atom(self, atom: Atom) -> Term:
        return self.listed.get(atom) or super().atom(atom)

    def series(self, value: Polynomial) -> Term:
        variables = tuple(sorted(value.used(), key=lambda v: self._order.get(v, -1)))
        return super().series(Polynomial(variables, value.over(variables)))


def closed_ideal(reasoning: Reasoning, lemma: ClosedIdeal) -> list[str]:
    write = ListedAtoms(reasoning, lemma.atoms)
    atoms = dict(enumerate(write.listed))

    def cofactors(k: int, letter: str | None, _: Polynomial) -> Cofactors:
        row = (
            lemma.cofactors[k]
            if letter is None
            else lemma.derivatives[k][reasoning.facts.alphabet.letters.index(letter)]
        )
        return {i: q.renamed(atoms) for i, q in row.items()}

    members = [write.series(p.renamed(atoms)) for p in lemma.members]
    return _closed(reasoning, members, lemma.known, lemma.goals, cofactors)


def closed_span(reasoning: Reasoning, lemma: ClosedSpan) -> list[str]:
    vectors = list({min(entries): entries for entries in lemma.vectors if entries}.values())
    firsts = (reasoning.normaliser.value(lemma.states[min(entries)]) for entries in vectors)
    pivots: dict[frozenset[object], int] = {
        frozenset(*summands_of(state)): k for k, state in enumerate(firsts)
    }

    def cofactors(_: int, __: str | None, value: Polynomial) -> Cofactors:
        entries = {frozenset(monomial): c for monomial, c in summands_of(value).items()}
        return {pivots[state]: Polynomial.of(c) for state, c in entries.items() if state in pivots}

    members = [
        table.plus(*(table.SCALE.of(number(c), lemma.states[k]) for k, c in entries.items()))
        for entries in vectors
    ]
    return _closed(reasoning, members, (), lemma.goals, cofactors)


def _closed(
    reasoning: Reasoning,
    members: Sequence[Term],
    known: Iterable[Law],
    goals: Sequence[Law],
    cofactors: Callable[[int, str | None, Polynomial], Cofactors],
) -> list[str]:
    """`cofactors` are those of the derivative of member k by a letter, or of goal k, given its value."""
    facts, space, evaluate, count = reasoning.facts, reasoning.space, reasoning.exact, len(members)
    values = [evaluate(member).value for member in members]
    data = [space.valuation.data(value, True) for value in values]
    whole = conjunction([f"Null E n {member}" for member in data])
    relation = facts.blocks.name(
        "relation",
        whole,
        lambda name: f"abbrev {name} {{u : Bool}} (E : Env K u) (n : Nat) : Prop := {whole}\n",
    )
    generators = [NullProof(conjunct("ih", k, count), value) for k, value in enumerate(values)]
    generators += [reasoning.vanishing(Shown(Equal(*law.conclusion.terms), facts[law])) for law in known]
    binders = f" (n : Nat) (ih : {relation} E n)"

    def in_ideal(k: int, letter: str | None, equation: Equal) -> str:
        row = cofactors(k, letter, reasoning.normaliser.difference(equation))
        proof = reasoning.combined(equation, [(q, generators[i]) for i, q in row.items()])
        return space.script.have(space.write.near(equation.left, equation.right), proof, binders)

    steps = []
    for k, member in enumerate(members):
        start = reasoning.near(Equal(output(member), number(0)))
        nexts = (
            call(in_ideal(k, a, Equal(derived(member, [a]), table.ZERO.of())), "n ih") for a in facts.alphabet
        )
        step = call(
            "Null.succ",
            space.write(member, ATOM),
            f"(fun _ => {evaluate.normal(member)})",
            start,
            by_letter(nexts),
        )
        steps.append(call(space.script.have(f"Null E (n + 1) {data[k]}", step, binders), "n ih"))
    induction = f"Nat.rec {together(['(Null.mk Near.start)'] * count)} (fun n ih => {together(steps)}) n"
    always = space.script.have(f"{relation} E n", induction, " (n : Nat)")
    ends = [in_ideal(k, None, Equal(*goal.conclusion.terms)) for k, goal in enumerate(goals)]
    return reasoning.tactics(together([f"(Near.eq fun n => {end} n ({always} n))" for end in ends]))


def swapping(facts: Citations, f: Term) -> str:
    """A proof that any two derivatives of f commute."""
    letters = facts.alphabet.letters

    def swap(a: str, b: str) -> str:
        if letters.index(a) > letters.index(b):
            return call("Eq.symm", swap(b, a))
        return "rfl" if a == b else facts[equal(derived(f, (a, b)), derived(f, (b, a)))]

    return by_letter(by_letter(swap(a, b) for b in letters) for a in letters)


def commuting_atoms(reasoning: Reasoning, lemma: CommutingAtoms) -> list[str]:
    facts, write, count = reasoning.facts, ListedAtoms(reasoning, lemma.atoms), len(lemma.atoms)
    given: Mapping[Term, str] = {f: conjunct("ih", k, count) for k, f in enumerate(lemma.atoms)}

    def is_deep(f: Term) -> str:
        written = write.series(reasoning.normaliser.value(f))
        return call("Deep.of_eq", reasoning.follows(Equal(f, written)).proof, deep(facts, written, given))

    steps = [
        call("Deep.succ", swapping(facts, f), by_letter(is_deep(derived(f, [a])) for a in facts.alphabet))
        for f in lemma.atoms
    ]
    always = reasoning.space.script.have(
        conjunction([f"Deep n {facts.write(f, ATOM)}" for f in lemma.atoms]),
        f"Nat.rec {together(['Deep.start'] * count)} (fun n ih => {together(steps)}) n",
        " (n : Nat)",
    )
    ends = [f"(Commutative.of_deep fun n => have ih := {always} n; {is_deep(f)})" for f in lemma.series]
    return reasoning.tactics(together(ends))
