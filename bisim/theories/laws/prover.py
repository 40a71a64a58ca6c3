"""The attempts at one law, from the plainest proof to guessed lemmas."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, pairwise
from math import inf
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

from attrs import evolve, frozen
from flint import fmpq

from bisim.theories.laws.algebra import PLAIN, ExprAlgebra, OperatorLaws
from bisim.theories.laws.closure import Consequences
from bisim.theories.laws.coinduction import Bisimulation, Open, Theorem, coinduction
from bisim.theories.laws.conjectures import Conjectures
from bisim.theories.laws.degrees import DegreeAnalysis
from bisim.theories.laws.exploration import Explorer
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.instances import Law
from bisim.theories.laws.lookahead import Lookahead
from bisim.theories.laws.operators import CoreOperator, Start, geometric
from bisim.theories.laws.ring import RATIONALS, CoefficientRing
from bisim.theories.laws.samples import Tester
from coalg.alphabet import Alphabet
from coalg.operations.arbitrary import Variable
from coalg.runtime.costs import LAW_ATTEMPT, LAW_LEMMA
from coalg.runtime.work import Budget, Stuck
from coalg.scalars import ONE, ZERO

# The laws that the normal form of an attempt uses. With "products" they are those of the products, and with
# "linear" those of all operators. Neither sorts the factors of a product whose rule is not symmetric, such
# as Cauchy's, since the derivatives of equal terms then differ. "commutative" sorts those too.
Level: TypeAlias = Literal["products", "linear", "commutative"]
Properties: TypeAlias = dict[str, list[Theorem]]

_MEMBERS, _MORE_MEMBERS = 6, 24  # Of a relation, in an ordinary attempt and in the last one.
_NAMES = "uvwyzpqrst"


# The laws of a product depend only on its rule and the domain, so they are proved once for all claims.
_STUDIED: WeakKeyDictionary[CoreOperator, dict[CoefficientRing, tuple[OperatorLaws, Properties]]]
_STUDIED = WeakKeyDictionary()


@frozen
class Plan:
    """How one attempt goes."""

    level: Level
    lemmas: Sequence[Theorem]
    guide: Tester | None  # With one, goals are split and generalised.
    most: int  # Members of the relation. With 0, the goal must follow from the lemmas alone.
    hints: Sequence[Expr] = ()  # Terms that lemmas are matched with, besides those of the goal.


def breadth(alphabet: Alphabet) -> float:
    """Each letter takes a step of its own, so the budgets grow with the alphabet."""
    return max(1, len(alphabet) / 2)


class Prover:
    """The caller has shown that the operators are productive, so each has one meaning."""

    _has_studied = False

    def __init__(
        self,
        alphabet: Alphabet,
        groups: Sequence[Sequence[CoreOperator]],
        lookahead: Lookahead,
        budget: Budget,
        taken: Iterable[str] = (),
        products_only: bool = False,  # Whether the user's operations are never sorted or regrouped.
        ring: CoefficientRing = RATIONALS,
    ) -> None:
        self._products_only = products_only
        self.alphabet, self.ring, self.lookahead, self.budget = alphabet, ring, lookahead, budget
        self.operators = [operator for group in groups for operator in group]
        self.grading, self.tester = DegreeAnalysis(groups), Tester(alphabet, ring)
        self.free = ExprAlgebra(alphabet, ring, {}, budget)
        self.lemmas: list[Theorem] = []
        self.stuck: list[Open] = []
        self.structures: dict[CoreOperator, OperatorLaws] = {}
        self.properties: dict[CoreOperator, Properties] = {}
        self._taken = {*taken, *(operator.name for operator in self.operators)}
        self._names = (n for k in count() for c in _NAMES if (n := f"{c}{k or ''}") not in self._taken)
        self._tried: set[Hashable] = set()
        self._study(products=True)

    def fresh(self) -> Variable:
        return Variable(next(self._names), self.alphabet)

    @property
    def products(self) -> list[CoreOperator]:
        return [m for m, structure in self.structures.items() if structure.associative]

    def _study(self, products: bool) -> None:
        """Find out which normal form each operator allows: first the products, and later the others."""
        own = [op for op in self.operators if op.arity and bool(op.product) == products]
        self.structures |= {op: OperatorLaws(self.grading.linear_sets(op)) for op in own}
        for m in (
            operator for operator in own if operator.arity == 2 and (products or not self._products_only)
        ):
            known = _STUDIED.setdefault(m, {}) if products else {}
            if self.ring not in known:
                known[self.ring] = self._studied(m, Budget(inf) if products else self.budget)
            self.structures[m], self.properties[m] = known[self.ring]

    def _studied(self, m: CoreOperator, budget: Budget) -> tuple[OperatorLaws, Properties]:
        """Which laws a binary operator has, and their proofs."""
        free, found = ExprAlgebra(self.alphabet, self.ring, {}, budget), dict[str, list[Theorem]]()
        f, g, h = free.arguments(Variable(name, self.alphabet) for name in "fgh")

        def holds(name: str, *pairs: tuple[Expr, Expr]) -> bool:
            goals = [free.minus(*pair) for pair in pairs]
            if all(self.tester.vanishes(e, budget) for e in goals):
                plans = [Plan("linear", (), None, 2), *self._plans(["linear"], self.tester, (), _MEMBERS)]
                attempts = (
                    (e, self._first(e, (), plans, Budget(LAW_LEMMA * len(self.alphabet), budget)))
                    for e in goals
                )
                theorems = [Theorem(e, relation=relation) for e, relation in attempts if relation]
                if len(theorems) == len(goals):
                    found[name] = theorems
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
        return OperatorLaws(structure.linear, commutative, associative, next(units, None)), found

    def _units(self, m: CoreOperator) -> Iterator[CoreOperator]:
        own = m.product and m.product.within(self.ring.domain).unit_rates(self.alphabet)
        rates = [own] if isinstance(own, dict) else [dict.fromkeys(self.alphabet, c) for c in (ZERO, ONE)]
        return (geometric(self.alphabet, r) for r in rates)

    def _structures(self, level: Level) -> dict[CoreOperator, OperatorLaws]:
        found = {}
        for m, structure in self.structures.items():
            proofs = self.properties.get(m, {}).get("commutative", ())
            sorts = level == "commutative" or all(len(t.relation.members) == 1 for t in proofs if t.relation)
            if structure != PLAIN and (level != "products" or m.product):
                found[m] = structure if sorts else evolve(structure, commutative=False)
        return found

    def algebra(self, level: Level, budget: Budget) -> ExprAlgebra:
        return ExprAlgebra(self.alphabet, self.ring, self._structures(level), budget)

    def levels(self) -> list[Level]:
        """The levels that are worth trying: each one whose normal form differs from that before it."""
        if not self._has_studied:
            self._has_studied = True
            self._study(products=False)
        levels: tuple[Level, ...] = ("products", "linear", "commutative")
        return [levels[0], *(b for a, b in pairwise(levels) if self._structures(a) != self._structures(b))]

    def attempt(self, goal: Expr, given: Sequence[Expr], plan: Plan, budget: Budget) -> Bisimulation:
        allowance = LAW_ATTEMPT * max(plan.most / _MEMBERS, 0.3) * breadth(self.alphabet)
        algebra = self.algebra(plan.level, Budget(allowance, budget))
        conditions = [e for e in map(algebra.adopted, given) if e]
        closure = Consequences(
            algebra, self.lookahead.causal, conditions, list(map(algebra.adopted, plan.hints))
        )
        lemmas = [
            Law(e, tuple(map(algebra.adopted, theorem.given)), theorem, theorem.eager)
            for theorem in plan.lemmas
            if (plan.level == "commutative" or not theorem.eager)
            and (e := algebra.adopted(theorem.statement))
        ]
        pieces = (
            Conjectures(algebra, self.lookahead.causal, plan.guide, self.fresh).pieces if plan.guide else None
        )
        return coinduction(algebra.adopted(goal), closure, lemmas, pieces, plan.most)

    def _plans(
        self, levels: Sequence[Level], guide: Tester | None, lemmas: Sequence[Theorem], most: int
    ) -> list[Plan]:
        """Without a guide, each letter may add a member of its own."""
        plain = [Plan(level, lemmas, None, most + 2 * len(self.alphabet) - 2) for level in levels]
        return plain + [Plan(level, lemmas, guide, most) for level in levels if guide]

    def _first(
        self, goal: Expr, given: Sequence[Expr], plans: Iterable[Plan], budget: Budget
    ) -> Bisimulation | None:
        for plan in plans:
            try:
                return self.attempt(goal, given, plan, budget)
            except Stuck as obstacle:
                if isinstance(obstacle, Open):
                    self.stuck.append(obstacle)
                if budget.used_up:
                    break
        return None

    def missing(self) -> Expr | None:
        """The shortest goal at which a failed attempt left its claim, among those that no lemma settles."""
        failures = list(self.stuck)
        goals = [(k, law.expr) for failure in failures for k, law in enumerate(failure.relation.members) if k]
        plans = [Plan(level, tuple(self.lemmas), None, 0) for level in self.levels() if self.lemmas]
        found, budget = None, Budget(LAW_LEMMA)
        for _, e in sorted(goals, key=lambda pair: (pair[0], pair[1].length)):
            if not self._first(e, (), plans, budget):
                found = None if budget.used_up else e
                break
        self.stuck = failures
        return found

    def briefly(
        self, goal: Expr, given: Sequence[Expr], tester: Tester | None, decide: Callable[[Expr], bool]
    ) -> Bisimulation | None:
        return (
            self.at_once(goal, given)
            or self.with_functions(goal, given)
            or self.directly(goal, given, tester)
            or self.with_lemmas(goal, given, tester, decide, far=False)
        )

    def thoroughly(
        self, goal: Expr, given: Sequence[Expr], tester: Tester | None, decide: Callable[[Expr], bool]
    ) -> Bisimulation | None:
        return (
            self.at_length(goal, given, tester)
            or self.with_lemmas(goal, given, tester, decide, far=True)
            or self.at_length(goal, given, tester, far=True)
        )

    def at_once(self, goal: Expr, given: Sequence[Expr]) -> Bisimulation | None:
        """As an instance of lemmas, or by itself alone."""
        plans = [Plan("products", tuple(self.lemmas), None, 0)] if self.lemmas else []
        plans.append(Plan("products", (), None, 1))
        relation = self._first(goal, given, plans, self.budget)
        return relation or self._first(
            goal, given, [Plan(level, (), None, 1) for level in self.levels()[1:]], self.budget
        )

    def directly(self, goal: Expr, given: Sequence[Expr], tester: Tester | None) -> Bisimulation | None:
        """Lemmas suggest many instances, so a proof that needs none is looked for before one with them."""
        levels, lemmas = self.levels()[:2], tuple(self.lemmas)
        plans = [Plan(level, lemmas, None, 1) for level in levels if lemmas]
        plans += [Plan(level, (), guide, 3) for guide in dict.fromkeys((None, tester)) for level in levels]
        return self._first(goal, given, plans, self.budget)

    def at_length(
        self, goal: Expr, given: Sequence[Expr], tester: Tester | None, far: bool = False
    ) -> Bisimulation | None:
        most, levels = _MORE_MEMBERS if far else _MEMBERS, self.levels()
        plans = self._plans(levels, tester, tuple(self.lemmas), most)
        if far and self.lemmas:
            plans += self._plans(levels, tester, (), most)
        return self._first(goal, given, plans, self.budget)

    def by_substitution(
        self, goal: Expr, given: Sequence[Expr], solved: Mapping[Place, Expr]
    ) -> Bisimulation | None:
        """Where hypotheses say what some variables are, the goal with those put in may be a law by itself."""

        def value(atom: ExprAtom) -> Expr | None:
            e = solved.get((atom.place[0], ())) if atom.place else None
            return self.free.derivative(self.free.adopted(e), atom.place[1]) if e and atom.place else None

        known = len(self.lemmas)
        if (e := self.free.mapped(goal, value)) and e is not self.free.adopted(goal):
            self._learn(e, far=True)
        plans = [Plan(level, self.lemmas[known:], None, 0) for level in self.levels()]
        return self._first(goal, given, plans, self.budget) if len(self.lemmas) > known else None

    def with_functions(self, goal: Expr, given: Sequence[Expr]) -> Bisimulation | None:
        """With the equations that functions such as inverse and sqrt turn out to satisfy."""
        if not (functions := [operator for operator in self.operators if operator.start is not None]):
            return None
        explorer = Explorer(self.algebra("linear", self.budget), self.tester, self.fresh)
        earlier, self.lemmas = self.lemmas, []
        try:
            for e in [*explorer.of_products(self.products), *explorer.of_functions(functions, self.products)]:
                self._learn(e)
            lemmas = tuple(self.lemmas)
        finally:
            self.lemmas += earlier
        plain, levels = [theorem for theorem in lemmas if not theorem.eager], self.levels()[-2:]
        plans = [Plan(levels[-1], plain, None, 0, self._divisors(goal, given, functions))]
        plans += [
            Plan(level, own, None, 1) for own in dict.fromkeys((tuple(plain), lemmas)) for level in levels
        ]
        return self._first(goal, given, plans if lemmas else (), self.budget)

    def _divisors(self, goal: Expr, given: Sequence[Expr], functions: Sequence[CoreOperator]) -> list[Expr]:
        """Inverses of what may be cancelled: the sum of the two sides, and factors in the hypotheses."""
        free, inverses = self.free, [operator for operator in functions if operator.start is Start.NONZERO]
        goal, *given = map(free.adopted, (goal, *given))
        total = free.of((atom, -c if isinstance(c, fmpq) and c < 0 else c) for atom, c in goal)
        candidates = (total, *(free.alone(atom) for e in given for atom in e.atoms if atom.place))
        units = [e for e in dict.fromkeys(candidates) if self.ring.inverse(free.output(e)) is not None]
        return [free.apply(inverse, e) for inverse in inverses for e in units]

    def with_lemmas(
        self,
        goal: Expr,
        given: Sequence[Expr],
        tester: Tester | None,
        decide: Callable[[Expr], bool],
        far: bool,
    ) -> Bisimulation | None:
        """Guess lemmas, prove them, and try again. `decide` is for the guesses that have no variables."""
        algebra = self.algebra("linear", self.budget)
        explorer = Explorer(algebra, self.tester, self.fresh)
        conjectures = Conjectures(algebra, self.lookahead.causal, self.tester, self.fresh)

        def goals() -> list[Expr]:
            members = (law.expr for failure in self.stuck[-3:] for law in failure.relation.members[:3])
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

        def of_nestings() -> Iterator[Expr]:
            return explorer.of_nestings(goals(), self.products)

        def of_functions() -> Iterator[Expr]:
            kinds = (explorer.of_functions, explorer.of_sums)
            return chain(
                explorer.of_products(self.products), *(of(self.operators, self.products) for of in kinds)
            )

        self._tried.add(algebra.adopted(goal).shape)
        for guess in (of_subterms, of_functions, of_nestings) if far else (of_nestings,):
            known = len(self.lemmas)
            for e in sorted(guess(), key=lambda e: e.length):
                self._learn(e, decide, far)
            if len(self.lemmas) > known:
                lemmas = tuple(self.lemmas)
                plans = self._plans(self.levels(), tester, lemmas, _MEMBERS) if far else []
                plans[:0] = [Plan(level, lemmas, None, 1) for level in self.levels()]
                if relation := self._first(goal, given, plans, self.budget):
                    return relation
        return None

    def _learn(self, e: Expr, decide: Callable[[Expr], bool] | None = None, far: bool = False) -> None:
        """Add a guess to the lemmas, if it has a proof and does not follow from them already."""
        if e.shape in self._tried:
            return
        stuck, levels = list(self.stuck), self.levels()[-2:]
        lemmas = tuple(self.lemmas)
        plans = [Plan(levels[0], lemmas, None, 0), *(Plan(level, (), None, 1) for level in levels)]
        plans += [Plan(level, lemmas, None, 1) for level in levels if lemmas]
        plans += self._plans(levels, self.tester, lemmas, 3) if far else []
        relation = self._first(e, (), plans, Budget(LAW_LEMMA, self.budget))
        self.stuck = stuck
        self.budget.spend(0)
        if relation or far:
            self._tried.add(e.shape)
        if relation and relation.members:
            eager = bool(e.coefficients) and all(not atom.arguments or atom.flat for atom in e.atoms)
            self.lemmas.append(Theorem(e, relation=relation, eager=eager))
        elif not relation and not e.variables and decide and decide(e):
            self.lemmas.append(Theorem(e, reason="decided by itself, as it has no arbitrary series"))
