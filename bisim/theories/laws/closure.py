"""Whether an expression is 0 by some laws: by their instances, linear combinations, and contexts."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

from attrs import evolve

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.ideals import cofactors, expression, polynomial
from bisim.theories.laws.instances import Schema
from bisim.theories.laws.matching import Matcher, separated
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.reasons import (
    GivenDerivative,
    GivenOutput,
    InContext,
    Reduction,
    SchemaInstance,
    Vanishing,
    Why,
    instance,
)
from bisim.theories.laws.rewriting import IsCausal, Rewriting
from coalg.alphabet import Alphabet, Word
from coalg.scalars import ONE, Scalar

_ROUNDS = 8  # Of matching what is left of the goal.
_WIDE_ROUNDS = 2  # In these, the atoms of the instances so far are matched too.
_FEW_FACTS, _MOST_FACTS = 16, 100  # Up to which a round is wide, and up to which it adds instances.
_RING = ("linear", "associative", "commutative", "unit")
_GIVEN_WORDS = 20  # By which a hypothesis is derived.
_FEW_LETTERS = 3


class Consequences:
    def __init__(
        self,
        algebra: ExprAlgebra,
        causal: IsCausal,
        given: Sequence[Expr],
        hints: Sequence[Expr],
        constants: Sequence[Schema],
    ) -> None:
        """The hints are matched as if they occurred in each goal. The constants simplify it first."""
        self.algebra, self.causal, self.given, self.hints = algebra, causal, given, hints
        self._instances: dict[Hashable, SchemaInstance | None] = {}
        self._constants = Rewriting(algebra, causal)
        self._constants.add(Vanishing(law.expr, ((ONE, self.itself(law)),)) for law in constants)

    def simplified(self, e: Expr) -> Reduction:
        return self._constants.reduced(e) if self._constants.rules else Reduction(e)

    def hypotheses(self, goal: Expr) -> dict[GivenDerivative, Expr]:
        """The hypotheses between series, and their derivatives as far as the goal goes."""
        words = self._words(goal) if self.given else []
        places = (GivenDerivative(e, word) for word in words for e in self.given)
        return {place: e for place in places if (e := self.algebra.derivative(place.hypothesis, place.word))}

    def _words(self, goal: Expr) -> list[Word]:
        """Up to one letter longer than the goal's. Over many letters, they use only the goal's own."""
        alphabet = self.algebra.alphabet
        own = [*(word for _, word in goal.places), *(c.word for c in goal.coefficients)]
        if len(alphabet) > _FEW_LETTERS and any(own):
            alphabet = Alphabet(tuple(a for a in alphabet if any(a in word for word in own)))
        words = alphabet.words(max(map(len, own), default=0) + 1)
        return list(islice(words, max(_GIVEN_WORDS, len(alphabet) + 1)))

    def numbers(self, goal: Expr) -> dict[GivenOutput, Scalar]:
        """Scalars that the hypotheses make 0."""
        return {
            GivenOutput(at): c for at, e in self.hypotheses(goal).items() if (c := self.algebra.output(e))
        }

    def starts_at_zero(self, e: Expr) -> Why | None:
        if not (value := self.algebra.output(e)):
            return ()
        found = cofactors(self.algebra, value, self.numbers(e)) if self.given else None
        return None if found is None else tuple((ONE, number) for number in found)

    def reduce(self, goal: Expr, laws: Sequence[Schema], rounds: int = _ROUNDS) -> Reduction:
        if not goal:
            return Reduction(goal)
        known: dict[tuple[Expr, bool], Why] = {}  # With each expression, whether it is 0 on all words.
        for place, e in self.hypotheses(goal).items():
            known.setdefault((e, True), ((ONE, place),))
        for law in (law for law in laws if not law.roots and not law.conditions):
            known.setdefault((law.expr, law.proved), ((ONE, self.itself(law)),))
        if known or laws:
            known |= {(fact.expr, True): fact.why for fact in self._constants.facts}
        exact = Rewriting(self.algebra, self.causal)
        found, system = Reduction(goal), Rewriting(self.algebra, self.causal, exact)
        matched, added = set[ExprAtom](), 0
        for turn in range(rounds):
            wide = (e for e, _ in known) if turn <= _WIDE_ROUNDS and len(known) < _FEW_FACTS else ()
            context = list({atom: None for e in (goal, found.rest, *self.hints, *wide) for atom in e.atoms})
            targets = [atom for atom in context if atom not in matched]
            matched.update(targets)
            room = max(0, _MOST_FACTS - len(known))
            for fact in islice(self._suggested(laws, targets, context, goal), room):
                known.setdefault((fact.expr, fact.law.proved), ((ONE, fact),))
            if added == len(known):
                break
            new = sorted(list(known)[added:], key=lambda pair: pair[0].key)
            exact.add(Vanishing(e, known[e, proved]) for e, proved in new if proved)
            system.forget()
            system.add(Vanishing(e, known[e, proved]) for e, proved in new)
            added, found = len(known), system.reduced(goal)
            if not found.rest:
                return found
        why = self._by_ideal(found.rest, system)
        return found if why is None else Reduction(self.algebra.zero, found.why + why)

    @staticmethod
    def itself(law: Schema) -> SchemaInstance:
        """The law at its own variables. Its conditions are hypotheses."""
        support = [((ONE, GivenDerivative(e)),) for e in law.conditions]
        return SchemaInstance(law, {}, {}, law.expr, law.conditions, support)

    def _suggested(
        self, laws: Sequence[Schema], targets: Sequence[ExprAtom], context: Sequence[ExprAtom], goal: Expr
    ) -> Iterator[SchemaInstance]:
        reach = 2 + max(e.size for e in (goal, *self.hints))
        for law in laws:
            for binding in Matcher(self.algebra, law).bindings(targets, context):
                if (key := (law, frozenset(binding.items()))) not in self._instances:
                    self._instances[key] = self._valid(instance(self.algebra, law, *separated(binding)), laws)
                fact = self._instances[key]
                if fact and fact.expr and fact.expr.size <= reach + (goal.size + law.expr.size) * law.proved:
                    yield fact

    def _valid(self, fact: SchemaInstance | None, laws: Sequence[Schema]) -> SchemaInstance | None:
        """The instance, if its conditions follow from hypotheses and theorems, without the relation."""
        plain = [law for law in laws if law.proved and not law.conditions]
        support: list[Why] = []
        for e in fact.conditions if fact else ():
            if e in self.given:
                support.append(((ONE, GivenDerivative(e)),))
            elif (found := self.reduce(e, plain, 2)).rest:
                return None
            else:
                support.append(found.why)
        return fact and evolve(fact, support=support)

    def _by_ideal(self, goal: Expr, system: Rewriting) -> Why | None:
        """A causal product keeps a fact that holds on short words only, so all its multiples may be used."""
        algebra, facts, numbers = self.algebra, system.facts, self.numbers(goal)
        tops = (atom.operator for e in (goal, *(f.expr for f in facts)) for atom, _ in e if atom.flat)
        rings = [m for m in dict.fromkeys(tops) if m and algebra.structure(m).commutative]
        rings = [m for m in rings if self.causal(m, 0) and self.causal(m, 1)]
        products: Sequence[CoreOperator | None] = rings or ((None,) if system.others or numbers else ())
        for product in products if facts or numbers else ():
            zeros: dict[Vanishing | GivenOutput, Scalar] = {
                fact: polynomial(algebra, fact.expr, product) for fact in facts
            }
            if (found := cofactors(algebra, polynomial(algebra, goal, product), zeros | numbers)) is not None:
                algebra.needed |= dict.fromkeys((product, p) for p in _RING if product)
                return tuple((ONE, self._multiple(zero, q, product)) for zero, q in found.items())
        return None

    def _multiple(self, zero: Vanishing | GivenOutput, cofactor: Scalar, product: CoreOperator | None) -> Why:
        if isinstance(zero, GivenOutput):
            return ((ONE, zero),)
        c, e = expression(self.algebra, cofactor, product)
        if not product or not e:
            return ((c, zero.why),)
        return (c, zero.why), (
            ONE,
            InContext(product, ((e, e, ()), (zero.expr, self.algebra.zero, zero.why))),
        )
