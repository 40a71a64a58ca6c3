"""The search for a proof of one statement, with its definitions and the earlier claims that it may use."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress

from attrs import evolve
from flint import fmpq

from bisim.claims.claim import Claim
from bisim.claims.theory import consult
from bisim.kernel import Law, Proof, Rejected, Statement, Theorem
from bisim.kernel.proof import Lemma, NormalForm, Oracle
from bisim.kernel.statement import symbols_in
from bisim.kernel.unfolding import subject_of
from bisim.proofs.terms import TermPrinter
from bisim.tactics.automata import decide_equations
from bisim.tactics.foundation import Draft
from bisim.tactics.pruning import foundation_of, merged
from bisim.theories import digits
from bisim.theories.laws.coinduction import Bisimulation, Established
from bisim.theories.laws.expressions import Expr, Place
from bisim.theories.laws.frames import Frame
from bisim.theories.laws.hypotheses import solved_forms
from bisim.theories.laws.library import Library
from bisim.theories.laws.lookahead import Lookahead, signature
from bisim.theories.laws.operators import ROOTS, CoreOperator
from bisim.theories.laws.properties import OperatorStudy
from bisim.theories.laws.prover import Prover
from bisim.theories.laws.reading import StatedLaw
from bisim.theories.laws.ring import CoefficientRing
from bisim.theories.laws.samples import Tester
from bisim.theories.laws.scribe import Scribe
from coalg.errors import InputError, NotProductive
from coalg.runtime.costs import LAW_LEMMA
from coalg.runtime.work import Budget, Stuck, finish, within
from coalg.scalars import ZERO
from coalg.series import Series
from coalg.terms import Operator, Sort, Symbol, table
from coalg.terms.multiplication import cauchy, shuffle

UNREADABLE = (Stuck, Rejected, InputError, NotProductive, RecursionError)


class LawSearch:
    """Making one raises one of `UNREADABLE` if the prover cannot follow the statement's terms.

    `earlier` has laws with the lemmas that prove them, and `meanings` the series of some symbols.
    """

    _was_rejected = False

    def __init__(
        self,
        statement: Statement,
        earlier: Mapping[Law, Sequence[Lemma]],
        budget: Budget,
        meanings: Mapping[Operator, Callable[..., Series]] | None = None,
    ) -> None:
        (law,), self.statement, self.budget = statement.claims, statement, budget
        draft = Draft(statement)
        # Modulo a prime, the kernel knows only the definitions that the claim itself needs.
        is_known = draft.checker.knowledge.has
        earlier = {
            other: proof for other, proof in earlier.items() if all(map(is_known, statement.needed([other])))
        }
        unfoldings = [
            definition for definition in statement.needed([law, *earlier]) if subject_of(definition)
        ]
        self.library, self.ring = (
            Library(statement.alphabet, unfoldings, meanings),
            CoefficientRing(statement.domain),
        )
        defined = symbols_in(definition.conclusion.terms[0] for definition in unfoldings)
        unknowns = [f for f in law.free - defined if f.sort is Sort.SERIES and not f.arity]
        self.claimed = claimed = StatedLaw(law, self.library, self.ring, sorted(unknowns, key=str))
        operators = [*claimed.operators, *self._inverses()]
        lemmas = self._definitions(statement.needed([law])) + self._relevant(earlier, operators)
        groups = signature([*operators, *(op for stated, _ in lemmas for op in stated.operators)])
        groups = signature([*(op for group in groups for op in group), *self.library.unital])
        laws = [law, *(stated.law for stated, _ in lemmas)]
        draft.form = NormalForm(
            tuple(definition for definition in statement.needed(laws) if subject_of(definition))
        )
        self.study = OperatorStudy(draft, self.library, groups)
        self._note_roots()
        self.prover = Prover(self.study, budget, (v.name for v in claimed.variables), self._decided)
        self.prover.lemmas += [stated.established(lemmas=proof) for stated, proof in lemmas]
        self.solved: dict[Place, Expr] | None = {}
        if claimed.given:
            self.solved = solved_forms(claimed.free, claimed.given, Lookahead(groups))
        self.tester = None if self.solved is None else Tester(statement.alphabet, self.ring, self.solved)

    def _inverses(self) -> list[CoreOperator]:
        """A variable whose output is not 0 may be cancelled from a hypothesis, by its inverse."""
        if not self.claimed.given or not any(variable.avoided for variable in self.claimed.variables):
            return []
        invertible = cauchy(self.statement.alphabet), shuffle(self.statement.alphabet)
        products = (op.product for op in self.claimed.operators if op.product in invertible)
        return [self.library.operator(table.INVERSE, (m,), 1) for m in products]

    def _note_roots(self) -> None:
        """A lemma about a root is of use only for the output that its argument has in the claim."""
        for atom in (atom for e in (self.claimed.goal, *self.claimed.given) for atom in e.atoms):
            if atom.operator and atom.operator.source.operator in ROOTS:
                start = self.claimed.free.output(atom.arguments[0])
                atom.operator.start = start if isinstance(start, fmpq) else None

    def _definitions(self, definitions: Iterable[Law]) -> list[tuple[StatedLaw, Sequence[Lemma]]]:
        """Those such as S = 1 + "a"*S*S, which say more than one step of unfolding."""
        found: list[tuple[StatedLaw, Sequence[Lemma]]] = []
        for law in definitions:
            if (subject := subject_of(law)) is None or subject[1:] == ((), False):
                with suppress(*UNREADABLE):
                    found.append((StatedLaw(law, self.library, self.ring), ()))
        return found

    def _relevant(
        self, earlier: Mapping[Law, Sequence[Lemma]], operators: Sequence[CoreOperator]
    ) -> list[tuple[StatedLaw, Sequence[Lemma]]]:
        """The earlier claims that share an operator with this one."""
        found, own = [], {operator for group in signature(operators) for operator in group}
        for law, proof in earlier.items():
            with suppress(*UNREADABLE):
                goal = (stated := StatedLaw(law, self.library, self.ring)).goal
                if goal and (not goal.operators or own.intersection(goal.operators)):
                    signature(stated.operators)
                    found.append((stated, proof))
        return found

    @property
    def may_be_presented_better(self) -> bool:
        """Whether it has particular series other than words, or a proof that the kernel has rejected."""
        claimed = self.claimed
        named = any(not operator.arity and not operator.is_given for operator in self.study.operators)
        made = any(
            atom.arguments and not atom.places for e in (claimed.goal, *claimed.given) for atom in e.atoms
        )
        return bool(claimed.unknowns) or named or made or self._was_rejected

    def at_once(self) -> Theorem | None:
        return self._checked(self.prover.at_once(self.claimed.goal, self.claimed.given))

    def briefly(self) -> Theorem | None:
        goal, given = self.claimed.goal, self.claimed.given
        relation = self.prover.briefly(goal, given, self.tester)
        if not relation and self.solved:
            relation = self.prover.by_substitution(goal, given, self.solved)
        return self._checked(relation)

    def thoroughly(self) -> Theorem | None:
        return self._checked(self.prover.thoroughly(self.claimed.goal, self.claimed.given, self.tester))

    def is_plausible(self) -> bool:
        return self.prover.tester.vanishes(self.claimed.goal, self.budget)

    def missing(self) -> str:
        """An equation that the search could not prove."""
        e = self.prover.missing() or self.claimed.goal
        symbols = {variable: Symbol(variable.name) for variable in e.variables}
        frame = Frame({(variable, ()): symbol.of() for variable, symbol in symbols.items()})
        printer = TermPrinter(self.statement)
        if self.statement.heading.product is None:  # The equation has to read back in the same file.
            printer.product = None
        return printer.within(symbols.values()).assertion(frame.equation(e))

    def _checked(self, relation: Bisimulation | None) -> Theorem | None:
        """The proof is first tried with only those laws of the operators that it seems to need."""
        for sparing in (True, False) if relation else ():
            scribe = Scribe(self.study, sparing)
            scribe.cited(self.claimed.established(relation))
            foundation = self.study.draft.lemmas
            if sparing:
                foundation = foundation_of(scribe.lemmas, foundation, self.statement)
            with suppress(Rejected):
                return Theorem(self.statement, Proof(merged([*scribe.borrowed, *foundation, *scribe.lemmas])))
        self._was_rejected |= relation is not None
        return None

    def _decided(self, e: Expr, may_trust: bool) -> Established | None:
        """An equation without variables may be one of automata, or of automatic sequences."""
        law = Frame({}).law(e)
        draft = Draft(evolve(self.statement, claims=(law,)))
        rings = (self.library.products.get(op.product) for op in e.operators if op.product)
        found = finish(within(decide_equations(draft, [law], next(rings, None)), LAW_LEMMA))
        if isinstance(found, list):
            return Established(e, law=law, lemmas=draft.proof(*found).lemmas)
        if found or not may_trust:
            return None
        f = self.prover.tester.samples[0].of(e)
        claim = Claim("equal", (f, f.scaled(ZERO)), domain=self.ring.domain)
        theorem = consult([digits.theory], claim).theorem
        match theorem and theorem.proof.lemmas:
            case (Oracle() as oracle,):
                return Established(e, law=law, lemmas=[evolve(oracle, laws=(law,))])
        return None
