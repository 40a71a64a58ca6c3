"""Whether an expression is 0 by some laws: by their instances, linear combinations, and contexts."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

from attrs import evolve, frozen

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.ideals import follows, polynomial
from bisim.theories.laws.instances import Instance, Law, instance
from bisim.theories.laws.matching import Matcher, separated
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.rewriting import Causality, Fact, Rewriting
from coalg.alphabet import Alphabet, Word
from coalg.runtime.costs import LAW_IDEAL
from coalg.scalars import Scalar

_ROUNDS = 8  # Of matching what is left of the goal.
_WIDE_ROUNDS = 2  # In these, the atoms of the instances so far are matched too.
_FEW_FACTS, _MOST_FACTS = 16, 100  # Up to which a round is wide, and up to which it adds instances.
_RING = ("linear", "associative", "commutative", "unit")
_GIVEN_WORDS = 20  # By which a hypothesis is derived.
_FEW_LETTERS = 3


@frozen(eq=False)
class Reduction:
    """The goal is this rest, plus what follows from the instances."""

    rest: Expr
    used: Sequence[Instance]


class Consequences:
    def __init__(
        self, algebra: ExprAlgebra, causal: Causality, given: Sequence[Expr], hints: Sequence[Expr] = ()
    ) -> None:
        """The hints are matched as if they occurred in each goal."""
        self.algebra, self.causal, self.given, self.hints = algebra, causal, given, hints
        self._instances: dict[Hashable, Instance | None] = {}

    def hypotheses(self, goal: Expr) -> list[Instance]:
        """The hypotheses between series, and their derivatives as far as the goal goes."""
        words = self._words(goal) if self.given else []
        derived = (
            (self.algebra.derivative(e, word), (k, word)) for word in words for k, e in enumerate(self.given)
        )
        return [Instance(Law(e, (), source), {}, {}, e, ()) for e, source in derived if e]

    def _words(self, goal: Expr) -> list[Word]:
        """Up to one letter longer than the goal's. Over many letters, they use only the goal's own."""
        alphabet = self.algebra.alphabet
        own = [*(word for _, word in goal.places), *(c.word for c in goal.coefficients)]
        if len(alphabet) > _FEW_LETTERS and any(own):
            alphabet = Alphabet(tuple(a for a in alphabet if any(a in word for word in own)))
        words = alphabet.words(max(map(len, own), default=0) + 1)
        return list(islice(words, max(_GIVEN_WORDS, len(alphabet) + 1)))

    def numbers(self, goal: Expr) -> list[Scalar]:
        """Scalars that the hypotheses make 0."""
        return [c for fact in self.hypotheses(goal) if (c := self.algebra.output(fact.expr))]

    def starts_at_zero(self, e: Expr) -> bool:
        value = self.algebra.output(e)
        return not value or (
            bool(self.given) and follows(self.algebra, value, self.numbers(e), LAW_IDEAL) is not None
        )

    def reduce(self, goal: Expr, laws: Sequence[Law], rounds: int = _ROUNDS) -> Reduction:
        if not goal:
            return Reduction(goal, ())
        known = self.hypotheses(goal)
        known += [Instance(law, {}, {}, law.expr, ()) for law in laws if not law.roots and not law.conditions]
        exact = Rewriting(self.algebra, self.causal)
        rest, system = Fact(goal, frozenset()), Rewriting(self.algebra, self.causal, exact)
        seen, matched, added = {(fact.expr, fact.law.proved) for fact in known}, set[ExprAtom](), 0
        for turn in range(rounds):
            wide = (fact.expr for fact in known) if turn <= _WIDE_ROUNDS and len(known) < _FEW_FACTS else ()
            context = list({atom: None for e in (goal, rest.expr, *self.hints, *wide) for atom in e.atoms})
            targets = [atom for atom in context if atom not in matched]
            matched.update(targets)
            for fact in islice(
                self._suggested(laws, targets, context, goal), max(0, _MOST_FACTS - len(known))
            ):
                if (fact.expr, fact.law.proved) not in seen:
                    seen.add((fact.expr, fact.law.proved))
                    known.append(fact)
            if added == len(known):
                break
            order = sorted(range(added, len(known)), key=lambda k: known[k].expr.key)
            exact.add(Fact(known[k].expr, frozenset([k])) for k in order if known[k].law.proved)
            system.forget()
            system.add(Fact(known[k].expr, frozenset([k])) for k in order)
            added, rest = len(known), system.reduced(Fact(goal, frozenset()))
            if not rest.expr:
                break
        found = self._by_ideal(rest, system, known) if rest.expr else None
        return found or Reduction(rest.expr, [known[k] for k in sorted(rest.used)])

    def _suggested(
        self, laws: Sequence[Law], targets: Sequence[ExprAtom], context: Sequence[ExprAtom], goal: Expr
    ) -> Iterator[Instance]:
        reach = 2 + max(e.size for e in (goal, *self.hints))
        for law in laws:
            for binding in Matcher(self.algebra, law).bindings(targets, context):
                if (key := (law, frozenset(binding.items()))) not in self._instances:
                    self._instances[key] = self._valid(instance(self.algebra, law, *separated(binding)), laws)
                fact = self._instances[key]
                if fact and fact.expr and fact.expr.size <= reach + (goal.size + law.expr.size) * law.proved:
                    yield fact

    def _valid(self, fact: Instance | None, laws: Sequence[Law]) -> Instance | None:
        """The instance, if its conditions follow from hypotheses and theorems, without the relation."""
        plain = [law for law in laws if law.proved and not law.conditions]
        pending = (e for e in (fact.conditions if fact else ()) if e not in self.given)
        reductions = []
        for e in pending:
            reductions.append(self.reduce(e, plain, 2))
            if reductions[-1].rest:
                return None
        return fact and evolve(fact, support=tuple(used for r in reductions for used in r.used))

    def _by_ideal(self, rest: Fact, system: Rewriting, known: Sequence[Instance]) -> Reduction | None:
        """A causal product keeps a fact that holds on short words only, so all its multiples may be used."""
        algebra, facts, numbers = self.algebra, system.facts, self.numbers(rest.expr)
        tops = (atom.operator for e in (rest.expr, *(f.expr for f in facts)) for atom, _ in e if atom.flat)
        rings = [m for m in dict.fromkeys(tops) if m and algebra.structure(m).commutative]
        rings = [m for m in rings if self.causal(m, 0) and self.causal(m, 1)]
        products: Sequence[CoreOperator | None] = rings or ((None,) if system.others or numbers else ())
        for product in products if facts or numbers else ():
            polynomials = [polynomial(algebra, fact.expr, product) for fact in facts]
            goal = polynomial(algebra, rest.expr, product)
            if (needed := follows(algebra, goal, [*polynomials, *numbers], LAW_IDEAL)) is not None:
                used = rest.used.union(*(facts[k].used for k in needed if k < len(facts)))
                extra = self.hypotheses(rest.expr) if any(k >= len(facts) for k in needed) else []
                algebra.needed |= dict.fromkeys((product, p) for p in _RING if product)
                return Reduction(algebra.zero, [*(known[k] for k in sorted(used)), *extra])
        return None
