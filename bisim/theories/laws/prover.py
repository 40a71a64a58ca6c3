"""The attempts at one law, from the plainest proof to guessed lemmas."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, pairwise

from attrs import frozen
from flint import fmpq

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.closure import Consequences
from bisim.theories.laws.coinduction import Bisimulation, Established, Open, coinduction
from bisim.theories.laws.conjectures import Conjectures
from bisim.theories.laws.exploration import Explorer
from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.instances import Schema
from bisim.theories.laws.operators import CoreOperator, Start
from bisim.theories.laws.properties import Level, OperatorStudy
from bisim.theories.laws.samples import Tester
from coalg.alphabet import Alphabet
from coalg.operations.arbitrary import Variable
from coalg.runtime.costs import LAW_ATTEMPT, LAW_LEMMA
from coalg.runtime.work import Budget, Stuck

_MEMBERS, _MORE_MEMBERS = 6, 24  # Of a relation, in an ordinary attempt and in the last one.
_NAMES = "uvwyzpqrst"


@frozen
class Plan:
    """How one attempt goes."""

    level: Level
    lemmas: Sequence[Established]
    guide: Tester | None  # With one, goals are split and generalised.
    most: int  # Members of the relation. With 0, the goal must follow from the lemmas alone.
    hints: Sequence[Expr] = ()  # Terms that lemmas are matched with, besides those of the goal.


def breadth(alphabet: Alphabet) -> float:
    """Each letter takes a step of its own, so the budgets grow with the alphabet."""
    return max(1, len(alphabet) / 2)


class Prover:
    """`decide` settles the guesses that have no variables, by an oracle if it is told that it may.

    The `taken` names are given to no fresh variable.
    """

    _has_studied = False

    def __init__(
        self,
        study: OperatorStudy,
        budget: Budget,
        taken: Iterable[str],
        decide: Callable[[Expr, bool], Established | None],
    ) -> None:
        self.study, self.budget, self._decide = study, budget, decide
        self.alphabet, self.ring, self.operators = study.draft.alphabet, study.ring, study.operators
        self.tester, self.free = (
            Tester(self.alphabet, self.ring),
            ExprAlgebra(self.alphabet, self.ring, {}, budget),
        )
        self.lemmas: list[Established] = []
        self.constants: list[Established] = []  # Each gives a particular series a simpler form.
        self.stuck: list[Open] = []
        self._taken = {*taken, *(operator.name for operator in self.operators)}
        self._names = (n for k in count() for c in _NAMES if (n := f"{c}{k or ''}") not in self._taken)
        self._undecided: list[Expr] = []
        self._tried: set[Hashable] = set()
        self._study(products=True)

    def fresh(self) -> Variable:
        return Variable(next(self._names), self.alphabet)

    def _study(self, products: bool) -> None:
        """Look for the laws of each binary operator: first the products, and later the others."""

        def prove(e: Expr) -> Bisimulation | None:
            if not self.tester.vanishes(e, self.budget):
                return None
            plans = [Plan("linear", (), None, 2), *self._plans(["linear"], self.tester, (), _MEMBERS)]
            return self._first(e, (), plans, Budget(LAW_LEMMA * len(self.alphabet), self.budget))

        for m in self.operators:
            if m.arity == 2 and bool(m.product) == products:
                self.study.search(m, prove)

    def levels(self) -> list[Level]:
        """The levels that are worth trying: each one whose normal form differs from that before it."""
        if not self._has_studied:
            self._has_studied = True
            self.study.study_linearity()
            self._study(products=False)
        levels: tuple[Level, ...] = ("products", "linear", "commutative")
        laws = self.study.structures
        return [levels[0], *(b for a, b in pairwise(levels) if laws(a) != laws(b))]

    def attempt(self, goal: Expr, given: Sequence[Expr], plan: Plan, budget: Budget) -> Bisimulation:
        allowance = LAW_ATTEMPT * max(plan.most / _MEMBERS, 0.3) * breadth(self.alphabet)
        algebra = self.study.algebra(plan.level, Budget(allowance, budget))
        conditions = [e for e in map(algebra.adopted, given) if e]
        constants = [Schema(algebra.adopted(theorem.statement), (), theorem) for theorem in self.constants]
        hints = list(map(algebra.adopted, plan.hints))
        closure = Consequences(algebra, self.study.causal, conditions, hints, constants)
        lemmas = [
            Schema(e, tuple(map(algebra.adopted, theorem.given)), theorem, theorem.eager)
            for theorem in plan.lemmas
            if (plan.level == "commutative" or not theorem.eager)
            and (e := algebra.adopted(theorem.statement))
        ]
        pieces = (
            Conjectures(algebra, self.study.causal, plan.guide, self.fresh).pieces if plan.guide else None
        )
        return coinduction(algebra.adopted(goal), closure, lemmas, pieces, plan.most)

    def _plans(
        self, levels: Sequence[Level], guide: Tester | None, lemmas: Sequence[Established], most: int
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

    def briefly(self, goal: Expr, given: Sequence[Expr], tester: Tester | None) -> Bisimulation | None:
        return (
            self.at_once(goal, given)
            or self.with_constants(goal, given)
            or self.with_functions(goal, given)
            or self.directly(goal, given, tester)
            or self.with_lemmas(goal, given, tester, far=False)
            or self.with_oracles(goal, given)
        )

    def thoroughly(self, goal: Expr, given: Sequence[Expr], tester: Tester | None) -> Bisimulation | None:
        return (
            self.at_length(goal, given, tester)
            or self.with_lemmas(goal, given, tester, far=True)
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

    def with_constants(self, goal: Expr, given: Sequence[Expr]) -> Bisimulation | None:
        """From now on, particular series that are equal look alike."""
        algebra = self.study.algebra("commutative", self.budget)
        explorer = Explorer(algebra, self.study.library, self.tester, self.fresh)
        for e in explorer.of_constants([algebra.adopted(e) for e in (goal, *given)], self.operators):
            if e.atoms.keys() == algebra.adopted(goal).atoms.keys():  # It is the claim itself.
                continue
            relation = self._first(e, (), [Plan("linear", (), None, 1)], Budget(LAW_LEMMA, self.budget))
            if theorem := Established(e, relation=relation) if relation else self._decide(e, False):
                self.constants.append(theorem)
            else:
                self._undecided.append(e)
        self.stuck = []
        return self.at_once(goal, given) if self.constants else None

    def with_oracles(self, goal: Expr, given: Sequence[Expr]) -> Bisimulation | None:
        """With the equations between particular series that only an oracle decides."""
        found = [theorem for e in self._undecided if (theorem := self._decide(e, True))]
        self.lemmas += found
        plans = [Plan(level, tuple(self.lemmas), None, most) for most in (0, 1) for level in self.levels()]
        return self._first(goal, given, plans if found else (), self.budget)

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
        explorer = Explorer(
            self.study.algebra("linear", self.budget), self.study.library, self.tester, self.fresh
        )
        earlier, self.lemmas = self.lemmas, []
        try:
            for e in [
                *explorer.of_products(self.study.products),
                *explorer.of_functions(functions, self.study.products),
            ]:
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
        far: bool,
    ) -> Bisimulation | None:
        """Guess lemmas, prove them, and try again."""
        algebra = self.study.algebra("linear", self.budget)
        explorer = Explorer(algebra, self.study.library, self.tester, self.fresh)
        conjectures = Conjectures(algebra, self.study.causal, self.tester, self.fresh)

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
            return explorer.of_nestings(goals(), self.study.products)

        def of_functions() -> Iterator[Expr]:
            kinds = (explorer.of_functions, explorer.of_sums)
            return chain(
                explorer.of_products(self.study.products),
                *(of(self.operators, self.study.products) for of in kinds),
            )

        self._tried.add(algebra.adopted(goal).shape)
        for guess in (of_subterms, of_functions, of_nestings) if far else (of_nestings,):
            known = len(self.lemmas)
            for e in sorted(guess(), key=lambda e: e.length):
                self._learn(e, True, far)
            if len(self.lemmas) > known:
                lemmas = tuple(self.lemmas)
                plans = self._plans(self.levels(), tester, lemmas, _MEMBERS) if far else []
                plans[:0] = [Plan(level, lemmas, None, 1) for level in self.levels()]
                if relation := self._first(goal, given, plans, self.budget):
                    return relation
        return None

    def _learn(self, e: Expr, decide: bool = False, far: bool = False) -> None:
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
            self.lemmas.append(Established(e, relation=relation, eager=eager))
        elif decide and not relation and not e.variables and (theorem := self._decide(e, True)):
            self.lemmas.append(theorem)
