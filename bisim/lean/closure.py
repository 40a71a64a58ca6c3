"""An ideal that contains the goals and is closed under derivatives, and the induction that it gives."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence

from attrs import frozen
from flint import fmpq

from bisim.certificates.cofactors import ideal_of
from bisim.lean.division import Cofactors
from bisim.lean.fragment import difference, left, parameter_name
from bisim.lean.normal import Normaliser, by_letter, chained
from bisim.lean.relations import ScalarRelations
from bisim.lean.script import COMPUTE
from bisim.proving.strategies import decide
from coalg.alphabet import Alphabet
from coalg.errors import NotExportable
from coalg.linear.krylov import Witness
from coalg.polynomials import Polynomial
from coalg.runtime.work import finish
from coalg.terms import Term, output, table
from products import State
from products.automata.generator import Generator

MAX_MEMBERS = 40  # With arbitrary series the ideal may grow for ever. The laws that close need a handful.
MAX_TERMS = 3000  # So may the number of terms in one member.


@frozen
class InductiveIdeal:
    members: Sequence[Polynomial]
    goals: Sequence[Cofactors]
    derivatives: Sequence[Mapping[str, Cofactors]]


class IdealProver:
    def __init__(self, normaliser: Normaliser, relations: ScalarRelations) -> None:
        self.normaliser, self.relations, self.script = normaliser, relations, normaliser.script

    def equalities(self, pairs: Sequence[tuple[Term, Term]]) -> list[str]:
        """A proof that the two series of each pair are equal."""
        normaliser, script = self.normaliser, self.script
        goals = [normaliser.polynomial(difference(f, g)) for f, g in pairs]
        closure = (any(goals) and self._by_the_engine(goals)) or self._by_division(goals)
        induction = self._induction(closure) if closure.members else ""
        count, proofs = len(closure.members), []
        for (f, g), cofactors in zip(pairs, closure.goals, strict=True):
            opened = f"have ⟨{''.join(f'g{k}, ' for k in range(count))}_⟩ := {induction} n; " * bool(count)
            facts = normaliser.substitutions(difference(f, g))
            member = f"Vanishes.reduce fits {facts} (.sub {script(f)} {script(g)})"
            body = f"{opened}{member} {self.combination(cofactors)} {COMPUTE}"
            proofs.append(script.have(f"Vanishes.eq (E := E) {script(f)} {script(g)} fun n => {body}"))
        return proofs

    def automaton(self, goals: Sequence[Polynomial]) -> list[State] | None:
        """The goals as states, unless they reach an arbitrary series."""
        normaliser, letters = self.normaliser, self.normaliser.letters
        atoms = list(dict.fromkeys(x for p in goals for x in p.used() if x.is_series))
        images: dict[Term, dict[str, Polynomial]] = {}
        seen = set(atoms)
        for x in atoms:
            if normaliser.knowledge.is_arbitrary(x):
                return None
            images[x] = {a: normaliser.polynomial(left(a, x)) for a in letters}
            fresh = [y for p in images[x].values() for y in p.used() if y.is_series and y not in seen]
            atoms += dict.fromkeys(fresh)
            seen.update(fresh)
        outputs = {x: normaliser.polynomial(output(x)) for x in atoms}
        # The product knows its parameters by their own names.
        names: dict[Term, object] = {c: parameter_name(c) or f"({k})" for c, k in self.script.scalars.items()}

        def generator(x: Term) -> Generator:
            first = outputs[x].renamed(names).simplest()
            return Generator(
                f"x{self.script.index(x)}", first, lambda: {a: p.renamed(names) for a, p in images[x].items()}
            )

        names |= {x: generator(x) for x in sorted(atoms, key=self.script.index)}
        self._terms = {v: x for x, v in names.items()}
        product = normaliser.main.product
        return [State(product, product.structures(Alphabet(letters)) or {}, p.renamed(names)) for p in goals]

    def _by_the_engine(self, goals: Sequence[Polynomial]) -> InductiveIdeal | None:
        """The engine's strategies find small ideals. They know neither assumptions nor arbitrary series."""
        states = self.automaton(goals)
        if states is None or isinstance(outcome := finish(decide(states)), Witness):
            return None
        members, found, derivatives = ideal_of(outcome, states)

        def back(cofactors: Cofactors) -> Cofactors:
            return {k: q.renamed(self._terms) for k, q in cofactors.items()}

        closure = InductiveIdeal(
            [p.renamed(self._terms) for p in members],
            list(map(back, found)),
            [{a: back(cofactors) for a, cofactors in row.items()} for row in derivatives],
        )
        rows = (*closure.goals, *(cofactors for row in closure.derivatives for cofactors in row.values()))
        numbers = (
            c for p in (*closure.members, *(q for row in rows for q in row.values())) for c in p.poly.coeffs()
        )
        modulus = self.relations.modulus
        return None if modulus and any(not c.q % modulus for c in numbers) else closure

    def _by_division(self, goals: Sequence[Polynomial]) -> InductiveIdeal:
        normaliser, members = self.normaliser, list[Polynomial]()
        found: dict[tuple[int, str], Cofactors] = {}
        queue = deque(((k, ""), p) for k, p in enumerate(goals))
        while queue:
            place, p = queue.popleft()
            rest, found[place] = self.relations.divided(p, members)
            for member, cofactor in self._split(rest):
                term = self.script.term(member)
                if not self.starts_at_zero(term):
                    raise NotExportable("it does not follow from the equations by polynomial steps alone")
                if len(members) >= MAX_MEMBERS or len(member.poly) > MAX_TERMS:
                    raise NotExportable("no small ideal of its derivatives was found")
                found[place][len(members)] = cofactor
                queue += [((len(members), a), normaliser.derivative(term, a)) for a in normaliser.letters]
                members.append(member)
        derivatives = [{a: found[k, a] for a in normaliser.letters} for k in range(len(members))]
        return InductiveIdeal(members, [found[k, ""] for k in range(len(goals))], derivatives)

    def _split(self, rest: Polynomial) -> list[tuple[Polynomial, Polynomial]]:
        """New members with their cofactors. If f'·p vanishes for an arbitrary f, then p should."""
        free = [
            x
            for x in rest.used()
            if x.operator is table.DERIVATIVE and self.normaliser.knowledge.is_arbitrary(x)
        ]
        parts = [
            (Polynomial.of(p), Polynomial.from_terms([(m, fmpq(1))])) for m, p in rest.collect(free).items()
        ]
        if self.script.unit and all(self.starts_at_zero(self.script.term(p)) for p, _ in parts):
            return parts
        return [(rest, Polynomial.of(1))] if rest else []

    def starts_at_zero(self, term: Term) -> str | None:
        """A proof that the output is 0."""
        normaliser, script = self.normaliser, self.script
        c = script.term(normaliser.output(term), True)
        zero = self.relations.vanishing(c) if script.polynomial(c) else "rfl"
        return zero and chained(
            f"(fits.output {normaliser.outputs([term])} {script(term)} {script(c)} {COMPUTE})", zero
        )

    def combination(self, cofactors: Cofactors, labels: Sequence[str] | None = None) -> str:
        """A proof that the sum of these multiples vanishes."""
        script, parts = self.script, []
        for k, q in cofactors.items():
            if k < 0:
                relation = self.relations.known[-1 - k]
                null = f"Vanishes.null (E := E) (c := {script(relation.term)}) {relation.proof}"
                parts.append(f"({null} {script(script.term(q))})")
                continue
            label = labels[k] if labels else f"g{k}"
            constant = q.substitute({x: fmpq(0) for x in q.used() if x.is_series})
            parts += [f"({label}.scale {script(script.term(constant, True))})"] if constant else []
            parts += [f"({label}.mul {script(script.term(q - constant))})"] if q - constant else []
        while len(parts) > 1:
            parts = [*map("(Vanishes.add {} {})".format, parts[::2], parts[1::2]), *parts[len(parts) & ~1 :]]
        return parts[0] if parts else "Vanishes.nil"

    def _induction(self, closure: InductiveIdeal) -> str:
        """A proof that, for each n, all members vanish on the words with fewer than n letters."""
        normaliser, script = self.normaliser, self.script
        terms = [script.term(p) for p in closure.members]
        facts = f"{normaliser.outputs(terms)} {normaliser.derivatives(terms)}"
        steps = []
        for term, row in zip(terms, closure.derivatives, strict=True):
            derivatives = [
                f"\n        (Vanishes.derivative fits {facts} {script.write.letter(a)} {script(term)} "
                f"{self.combination(row[a])} {COMPUTE})"
                for a in normaliser.letters
            ]
            steps.append(
                f"Vanishes.succ {script(term)} {self.starts_at_zero(term)} {by_letter(derivatives)},\n      "
            )
        return script.have(
            f"fun n => Nat.rec ⟨{'Vanishes.start, ' * len(terms)}trivial⟩\n"
            f"    (fun n ih => have ⟨{''.join(f'g{k}, ' for k in range(len(terms)))}_⟩ := ih; ⟨"
            f"\n      {''.join(steps)}trivial⟩) n",
            "∀ n, " + "".join(f"Vanishes E n {script(term)} ∧ " for term in terms) + "True",
        )
