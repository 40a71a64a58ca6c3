"""The attempts at one law, from the plainest proof to guessed lemmas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, count
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

from attrs import evolve

from bisim.theories.laws.algebra import Algebra, Budget, Structure
from bisim.theories.laws.closure import Closure
from bisim.theories.laws.coinduction import Open, Relation, Theorem, coinduction
from bisim.theories.laws.conjectures import Conjectures
from bisim.theories.laws.degrees import Grading
from bisim.theories.laws.exploration import Explorer
from bisim.theories.laws.expressions import Expr, Stuck
from bisim.theories.laws.instances import Law
from bisim.theories.laws.lookahead import Lookahead
from bisim.theories.laws.operators import Operator, geometric
from bisim.theories.laws.samples import Tester
from coalg.alphabet import Alphabet
from coalg.operations.arbitrary import Variable
from coalg.runtime.costs import LAW_ATTEMPT, LAW_LEMMA
from coalg.scalars import ONE, ZERO
from products import Product

# Which normal form an attempt has: that of products alone, that of all operators, or that with Cauchy's
# product commutative, whose derivative then depends on the order of the factors.
Level: TypeAlias = Literal["products", "linear", "commutative"]
Properties: TypeAlias = dict[str, list[Theorem]]

_MEMBERS, _MORE_MEMBERS = 6, 24
_NAMES = "uvwyzpqrst"

_known: WeakKeyDictionary[Operator, tuple[Structure, Properties]] = WeakKeyDictionary()


class Prover:
    """All that the groups of operators reach is productive."""

    def __init__(
        self,
        alphabet: Alphabet,
        groups: Sequence[Sequence[Operator]],
        lookahead: Lookahead,
        budget: Budget,
        taken: Iterable[str] = (),
    ) -> None:
        self.alphabet, self.lookahead, self.budget = alphabet, lookahead, budget
        self.operators = [operator for group in groups for operator in group]
        self.grading, self.tester = Grading(groups), Tester(alphabet)
        self.free = Algebra(alphabet, {}, budget)
        self.lemmas: list[Theorem] = []
        self.stuck: list[Open] = []
        self.structures: dict[Operator, Structure] = {}
        self.properties: dict[Operator, Properties] = {}
        self._taken = {*taken, *(operator.name for operator in self.operators)}
        self._names = (n for k in count() for c in _NAMES if (n := f"{c}{k or ''}") not in self._taken)
        self._tried: set[Expr] = set()

    def fresh(self) -> Variable:
        return Variable(next(self._names), self.alphabet)

    @property
    def products(self) -> list[Operator]:
        return [m for m, structure in self.structures.items() if structure.associative]

    def study(self) -> None:
        """Find out which normal form each operator allows."""
        for operator in (operator for operator in self.operators if operator.arity):
            self.structures[operator] = Structure(self.grading.linear_sets(operator))
        for operator in (operator for operator in self.operators if operator.arity == 2):
            if operator not in _known:
                _known[operator] = self._studied(operator)
            self.structures[operator], self.properties[operator] = _known[operator]

    def _studied(self, m: Operator) -> tuple[Structure, Properties]:
        free, found = Algebra(self.alphabet, {}, Budget(float("inf"))), dict[str, list[Theorem]]()
        f, g, h = free.arguments(Variable(name, self.alphabet) for name in "fgh")

        def holds(name: str, *pairs: tuple[Expr, Expr]) -> bool:
            goals = [free.minus(*pair) for pair in pairs]
            if all(map(self.tester.vanishes, goals)):
                attempts = (
                    (e, self._first(e, ["linear"], Budget(LAW_LEMMA * len(self.alphabet)))) for e in goals
                )
                theorems = [Theorem(e, relation=relation) for e, relation in attempts if relation]
                found.update({name: theorems} if len(theorems) == len(goals) else {})
            return name in found

        structure = self.structures[m]
        commutative = holds("commutative", (free.apply(m, f, g), free.apply(m, g, f)))
        if structure.linear != ((0,), (1,)):
            return evolve(structure, commutative=commutative), found
        associative = holds(
            "associative", (free.apply(m, free.apply(m, f, g), h), free.apply(m, f, free.apply(m, g, h)))
        )
        units = (
            e
            for e in self._units(m)
            if holds("unit", *((free.apply(m, *p), f) for p in ((free.apply(e), f), (f, free.apply(e)))))
        )
        return Structure(structure.linear, commutative, associative, next(units, None)), found

    def _units(self, m: Operator) -> Iterator[Operator]:
        own = m.make.unit_rates(self.alphabet) if isinstance(m.make, Product) else None
        rates = [own] if isinstance(own, dict) else [dict.fromkeys(self.alphabet, c) for c in (ZERO, ONE)]
        return (geometric(self.alphabet, r) for r in rates)

    def algebra(self, level: Level, budget: Budget) -> Algebra:
        structures = {}
        for m, structure in self.structures.items():
            proofs = self.properties.get(m, {}).get("commutative", ())
            symmetric = all(len(t.relation.members) == 1 for t in proofs if t.relation)
            if level != "products" or isinstance(m.make, Product):
                structures[m] = (
                    structure if symmetric or level == "commutative" else evolve(structure, commutative=False)
                )
        return Algebra(self.alphabet, structures, budget)

    def levels(self) -> list[Level]:
        """Those that differ."""
        levels: tuple[Level, ...] = ("products", "linear", "commutative")
        forms = {
            frozenset(self.algebra(level, self.budget).structures.items()): level
            for level in reversed(levels)
        }
        return [level for level in levels if level in forms.values()]

    def attempt(
        self,
        goal: Expr,
        given: Sequence[Expr],
        level: Level,
        tester: Tester | None,
        budget: Budget,
        most: int,
    ) -> Relation:
        """With a tester, goals are split and generalised."""
        algebra = self.algebra(level, budget)
        closure = Closure(algebra, self.lookahead.causal, [e for e in map(algebra.adopted, given) if e])
        lemmas = [
            Law(e, tuple(map(algebra.adopted, theorem.given)), theorem, theorem.eager)
            for theorem in self.lemmas
            if (level == "commutative" or not theorem.eager) and (e := algebra.adopted(theorem.statement))
        ]
        pieces = tester and Conjectures(algebra, self.lookahead.causal, tester, self.fresh).pieces
        return coinduction(algebra.adopted(goal), closure, lemmas, pieces, most)

    def _first(
        self,
        goal: Expr,
        levels: Sequence[Level],
        budget: Budget,
        given: Sequence[Expr] = (),
        tester: Tester | None = None,
        most: int = _MEMBERS,
    ) -> Relation | None:
        tester = tester or (None if given else self.tester)
        for guide in dict.fromkeys((None, tester)):
            for level in levels:
                try:
                    size = most if guide else most + 2 * len(self.alphabet) - 2
                    return self.attempt(
                        goal, given, level, guide, Budget(LAW_ATTEMPT * most / _MEMBERS, budget), size
                    )
                except Stuck as obstacle:
                    self.stuck += [obstacle] if isinstance(obstacle, Open) else []
                    if budget.left < 0:
                        return None
        return None

    def directly(
        self, goal: Expr, given: Sequence[Expr], tester: Tester | None, far: bool = False
    ) -> Relation | None:
        self.stuck = []
        return self._first(
            goal, self.levels(), self.budget, given, tester, _MORE_MEMBERS if far else _MEMBERS
        )

    def with_lemmas(
        self, goal: Expr, given: Sequence[Expr], tester: Tester | None, decide: Callable[[Expr], bool]
    ) -> Relation | None:
        """`decide` says whether another theory proves an equation that has no variables."""
        algebra = self.algebra("linear", self.budget)
        explorer = Explorer(algebra, self.tester, self.fresh)
        conjectures = Conjectures(algebra, self.lookahead.causal, self.tester, self.fresh)

        def goals() -> list[Expr]:
            members = (law.expr for failure in self.stuck[:3] for law in failure.relation.members[:3])
            return list(dict.fromkeys(map(algebra.adopted, (goal, *given, *members))))

        def of_subterms() -> Iterator[Expr]:
            inner = (
                e
                for f in goals()
                if f
                for e in conjectures.stripped(f, lambda *_: True)
                if conjectures.holds(e)
            )
            return map(conjectures.general, chain(inner, explorer.among(goals())))

        rounds: list[Callable[[], Iterable[Expr]]] = [
            lambda: chain(
                explorer.of_functions(self.operators, self.products), explorer.of_products(self.products)
            ),
            lambda: explorer.of_nestings(goals(), self.products),
            of_subterms,
            lambda: explorer.of_nestings(goals(), self.products),
        ]
        self._tried.add(algebra.adopted(goal))
        with suppress(Stuck):
            for guess in rounds:
                learnt = [self._learn(e, decide) for e in list(guess())]
                if any(learnt) and (relation := self.directly(goal, given, tester)):
                    return relation
        return None

    def _learn(self, e: Expr, decide: Callable[[Expr], bool]) -> bool:
        if e in self._tried:
            return False
        self._tried.add(e)
        stuck, levels = list(self.stuck), self.levels()
        relation = self._first(e, levels[-2:], Budget(LAW_LEMMA, self.budget))
        self.stuck = stuck
        self.budget.spend(0)
        if relation and (
            relation.members or relation.algebra.structures != self.algebra("linear", self.budget).structures
        ):
            eager = len({v for v, _ in e.places}) == 1 and all(not a.arguments or a.flat for a in e.atoms)
            self.lemmas.append(Theorem(e, relation=relation, eager=eager and bool(e.coefficients)))
            return True
        if not relation and not e.variables and decide(e):
            self.lemmas.append(Theorem(e, reason="decided by itself, as it has no arbitrary series"))
            return True
        return False
