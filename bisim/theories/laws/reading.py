"""A law of the kernel, in the prover's normal form."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import inf

from bisim.kernel import Law
from bisim.kernel.proof import Lemma
from bisim.kernel.statement import Assertion, Commutative, Equal, Nonzero
from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.coinduction import Bisimulation, Established
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.library import Library
from bisim.theories.laws.operators import operators_in
from bisim.theories.laws.ring import CoefficientRing
from bisim.theories.laws.variables import assume_nonzero, assume_zero
from coalg.errors import InputError
from coalg.operations.arbitrary import Variable
from coalg.runtime.costs import LAW_ATTEMPT
from coalg.runtime.work import Budget, Stuck
from coalg.terms import Operator, Symbol, Term, argument, output, substituted, table


class StatedLaw:
    """It raises `Stuck` if a term has no equations. The `unknowns` are series of which nothing is known.

    An equation of numbers becomes one of multiples of the empty word. What the conditions say of coefficients
    becomes part of the variables, where it can be solved for.
    """

    def __init__(
        self, law: Law, library: Library, ring: CoefficientRing, unknowns: Sequence[Symbol] = ()
    ) -> None:
        if not isinstance(law.conclusion, Equal):
            raise Stuck("it is no equation")
        self.law, self.unknowns, self._library, self._ring = law, unknowns, library, ring
        symbols = (*law.bound, *unknowns)
        self.variables = [
            Variable(f.name, library.alphabet, commutative=Commutative(f.of()) in law.conditions)
            for f in symbols
        ]
        self._arguments: dict[Operator, Term] = {f: argument(k) for k, f in enumerate(symbols)}
        equations = [condition for condition in law.conditions if isinstance(condition, Equal)]
        conditions: list[Assertion] = [*equations, *(c for c in law.conditions if isinstance(c, Nonzero))]
        terms = {assertion: self._core(assertion) for assertion in [*conditions, law.conclusion]}
        for condition in conditions * 2:  # One may need an output that a later one gives.
            with suppress(Stuck, InputError):
                free = self._algebra()
                value = free.number(output(terms[condition]), free.arguments(self.variables))
                assume = assume_zero if isinstance(condition, Equal) else assume_nonzero
                assume(value, self.variables, ring.domain)
        self.operators, self.free = operators_in(terms.values()), self._algebra()
        arguments = self.free.arguments(self.variables)
        values = {key: self.free.evaluate(terms[key], arguments) for key in (*equations, law.conclusion)}
        self.goal: Expr = values[law.conclusion]
        self._of_series = [values[equation] for equation in equations if equation.left.is_series]
        self._of_numbers = [
            e for equation in equations if not equation.left.is_series and (e := values[equation])
        ]
        self.given: list[Expr] = [e for e in (*self._of_series, *self._of_numbers) if e]
        self.free.budget = Budget(inf)

    def _algebra(self) -> ExprAlgebra:
        return ExprAlgebra(self._library.alphabet, self._ring, {}, Budget(LAW_ATTEMPT))

    def _core(self, assertion: Assertion) -> Term:
        """The difference of the sides of an equation, or the number that is not 0, as a series."""
        term = table.SUM.of(*assertion.terms, details=(False, True)[: len(assertion.terms)])
        if not term.is_series:
            term = table.SCALE.of(term, table.WORD.of(details=((),)))
        return self._library.core(substituted(term, self._arguments))

    def established(self, relation: Bisimulation | None = None, lemmas: Sequence[Lemma] = ()) -> Established:
        """With neither a relation nor lemmas, the law is a definition."""
        given = (*self._of_series, *self._of_numbers)
        return Established(self.goal, given, relation, self.law, self.variables, self.unknowns, lemmas)
