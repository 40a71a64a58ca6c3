"""An ideal that contains the goals and is closed under derivatives, and the induction that it gives."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence

from attrs import frozen
from flint import fmpq

from bisim.certificates.cofactors import Cofactors, ideal_of
from bisim.lean.fragment import difference, left, parameter_name
from bisim.lean.knowledge import ExplicitNormaliser
from bisim.lean.normal import by_letter, chained
from bisim.lean.script import COMPUTE
from bisim.proving.strategies import decide
from coalg.alphabet import Alphabet
from coalg.errors import NotExportable
from coalg.linear.krylov import Witness
from coalg.polynomials import Polynomial
from coalg.runtime.work import finish
from coalg.terms import Term, folded, output, table
from products import State
from products.automata.generator import Generator

MAX_MEMBERS = 40  # With arbitrary series the ideal may grow for ever. The laws that close need a handful.
MAX_TERMS = 3000  # So may the number of terms in one member.
MAX_FACTORS = 12  # If a product in an atom gains more factors than this, the atoms are taken to be endless.


@frozen
class InductiveIdeal:
    members: Sequence[Polynomial]
    goals: Sequence[Cofactors]
    derivatives: Sequence[Mapping[str, Cofactors]]


def _labels(count: int) -> str:
    """The pattern that names the facts that the members vanish: g0, g1 and so on."""
    return f"⟨{''.join(f'g{k}, ' for k in range(count))}_⟩"


def _factors(atom: Term) -> int:
    return folded(atom, lambda t, counts: sum(counts) if t.operator is table.PRODUCT else 1)


class IdealProver:
    def __init__(self, normaliser: ExplicitNormaliser) -> None:
        self.normaliser, self.context = normaliser, normaliser.context
        self.relations, self.script = self.context.relations, self.context.script

    def equalities(self, pairs: Sequence[tuple[Term, Term]]) -> list[str]:
        """A proof that the two series of each pair are equal."""
        normaliser, script = self.normaliser, self.script
        goals = [normaliser.polynomial(difference(f, g)) for f, g in pairs]
        closure = (any(goals) and self._by_the_engine(goals)) or self._by_division(goals)
        opened, proofs = "", []
        if closure.members:
            opened = f"have {_labels(len(closure.members))} := {self._induction(closure)} n; "
        for (f, g), cofactors in zip(pairs, closure.goals, strict=True):
            facts = normaliser.substitutions(difference(f, g))
            member = f"Vanishes.reduce fits {facts} (.sub {script(f)} {script(g)})"
            body = f"{opened}{member} {self.combination(cofactors)} {COMPUTE}"
            proofs.append(script.have(f"Vanishes.eq (E := E) {script(f)} {script(g)} fun n => {body}"))
        return proofs

    def _derivatives(self, goals: Sequence[Polynomial]) -> dict[Term, dict[str, Polynomial]] | None:
        """The derivatives of all atoms that the goals reach. None if those seem to be infinitely many."""
        normaliser, images = self.normaliser, dict[Term, dict[str, Polynomial]]()
        atoms = list(dict.fromkeys(x for p in goals for x in p.used() if x.is_series))
        seen, most = set(atoms), MAX_FACTORS + max(map(_factors, atoms), default=0)
        for x in atoms:
            if normaliser.is_arbitrary(x) or _factors(x) > most:
                return None
            images[x] = {a: normaliser.polynomial(left(a, x)) for a in normaliser.letters}
            fresh = [y for p in images[x].values() for y in p.used() if y.is_series and y not in seen]
            atoms += dict.fromkeys(fresh)
            seen.update(fresh)
        return images

    def _by_the_engine(self, goals: Sequence[Polynomial]) -> InductiveIdeal | None:
        """The engine's strategies find small ideals. They know neither assumptions nor arbitrary series."""
        normaliser, images = self.normaliser, self._derivatives(goals)
        if images is None:
            return None
        outputs = {x: normaliser.polynomial(output(x)) for x in images}
        # The product knows its parameters by their own names.
        names: dict[Term, object] = {c: parameter_name(c) or f"({k})" for c, k in self.script.scalars.items()}

        def generator(x: Term) -> Generator:
            first = outputs[x].renamed(names).simplest()
            return Generator(
                f"x{self.script.index(x)}", first, lambda: {a: p.renamed(names) for a, p in images[x].items()}
            )

        names |= {x: generator(x) for x in sorted(images, key=self.script.index)}
        terms, product = {v: x for x, v in names.items()}, normaliser.main.product
        structures = product.structures(Alphabet(normaliser.letters)) or {}
        states = [State(product, structures, p.renamed(names)) for p in goals]
        if isinstance(outcome := finish(decide(states)), Witness):
            return None
        members, found, derivatives = ideal_of(outcome, states)

        def back(cofactors: Cofactors) -> Cofactors:
            return {k: q.renamed(terms) for k, q in cofactors.items()}

        closure = InductiveIdeal(
            [p.renamed(terms) for p in members],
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
                if not self._starts_at_zero(term):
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
        free = [x for x in rest.used() if x.operator is table.DERIVATIVE and self.normaliser.is_arbitrary(x)]
        parts = [
            (Polynomial.of(p), Polynomial.from_terms([(m, fmpq(1))])) for m, p in rest.collect(free).items()
        ]
        if self.script.unit and all(self._starts_at_zero(self.script.term(p)) for p, _ in parts):
            return parts
        return [(rest, Polynomial.of(1))] if rest else []

    def _starts_at_zero(self, term: Term) -> str | None:
        """A proof that the output is 0."""
        c = self.script.term(self.normaliser.output(term), True)
        zero = self.relations.vanishing(c) if self.script.polynomial(c) else "rfl"
        return zero and chained(f"({self.normaliser.output_of(term).proof})", zero)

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
            if constant:
                parts.append(f"({label}.scale {script(script.term(constant, True))})")
            if q != constant:
                parts.append(f"({label}.mul {script(script.term(q - constant))})")
        while len(parts) > 1:  # They are added in pairs, so that the proof does not nest deeply.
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
                f"Vanishes.succ {script(term)} {self._starts_at_zero(term)} {by_letter(derivatives)},\n      "
            )
        return script.have(
            f"fun n => Nat.rec ⟨{'Vanishes.start, ' * len(terms)}trivial⟩\n"
            f"    (fun n ih => have {_labels(len(terms))} := ih; ⟨"
            f"\n      {''.join(steps)}trivial⟩) n",
            "∀ n, " + "".join(f"Vanishes E n {script(term)} ∧ " for term in terms) + "True",
        )
