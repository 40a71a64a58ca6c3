"""A claim in the prover's normal form, with the definitions and the earlier claims that it may use."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import inf

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.definedness import dividing
from bisim.formulas.provisos import provisos_in
from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.coinduction import Theorem
from bisim.theories.laws.existence import require_residues
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.library import Library, calculus
from bisim.theories.laws.lookahead import Lookahead, signature, unproductive
from bisim.theories.laws.operators import CoreOperator, operators_in
from bisim.theories.laws.ring import RATIONALS, CoefficientRing
from bisim.theories.laws.statement import TracedClaim, statement_of
from coalg.errors import InputError, NotProductive
from coalg.operations.arbitrary import Variable
from coalg.runtime.costs import LAW_ATTEMPT
from coalg.runtime.work import Budget, Stuck
from coalg.terms import Term, derived, minus, table
from products import cauchy
from products.calculus.division import chosen
from products.calculus.taylor import is_nilpotent

_LEMMAS = 30  # The latest claims of a file that are tried as lemmas.


class CoreClaim:
    """It raises `Stuck` if the equations of an operation allow no proof."""

    def __init__(self, statement: TracedClaim, library: Library | None = None) -> None:
        self.statement, self.library = statement, library or Library(statement.alphabet)
        self.alphabet = statement.alphabet
        terms = (minus(*statement.sides), *statement.given)
        self.terms: list[Term] = [self.library.core(term, statement.variables) for term in terms]
        self.operators = operators_in(self.terms)
        if statement.given and any(variable.avoided for variable in statement.variables):
            self.operators += self._inverses()
        self.groups, self.lookahead = analysed(self.operators)
        self.ring = self._ring()
        self.free = ExprAlgebra(statement.alphabet, self.ring, {}, Budget(LAW_ATTEMPT))
        arguments = self.free.arguments(statement.variables)
        self.goal, *given = (self.free.evaluate(term, arguments) for term in self.terms)
        self.given: list[Expr] = [e for e in given if e]
        self.free.budget = Budget(inf)

    def _inverses(self) -> list[CoreOperator]:
        """A variable whose output is not 0 may be cancelled from a hypothesis, by its inverse."""
        some = self.statement.variables[0].series
        products = [chosen(some, op.product) for op in self.operators if op.product]
        lawful = [m for m in products if m is cauchy or is_nilpotent(m, self.alphabet)]
        return [calculus(self.alphabet, table.INVERSE, (m,), None) for m in lawful]

    def _ring(self) -> CoefficientRing:
        """The scalars can be reduced modulo p only if every series has residues: p·f is not 0 otherwise.

        Without hypotheses, the coefficients can still be shown to be equal fractions.
        """
        statement, domain = self.statement, self.statement.ring.domain
        if domain and domain.modulus:
            try:
                statement.require_existence()
                for operator in (operator for group in self.groups for operator in group):
                    require_residues(operator, domain)
            except InputError:
                if statement.given or any(v.fixed or v.avoided for v in statement.variables):
                    raise
                return RATIONALS
        return statement.ring

    def definitions(self) -> list[Theorem]:
        found = []
        for operator in (op for group in self.groups for op in group if op.is_users):
            with suppress(Stuck):
                if e := self._equation_of(operator):
                    found.append(Theorem(e, reason="by definition"))
        return found

    def _equation_of(self, operator: CoreOperator) -> Expr | None:
        """A series such as S = 1 + "a"*S*S has the derivatives of its right side, and the same output."""
        assert operator.equations
        derivatives = operator.equations.derivatives
        match derivatives[self.alphabet.letters[0]]:
            case Term(table.DERIVATIVE, (side,)) if operator in operators_in([side]):
                if all(term == derived(side, [a]) for a, term in derivatives.items()):
                    arguments = self.free.arguments(Variable(v, self.alphabet) for v in operator.arguments)
                    e = self.free.minus(
                        self.free.apply(operator, *arguments), self.free.evaluate(side, arguments)
                    )
                    return None if self.free.output(e) else e
        return None

    def lemmas(self, claim: Claim) -> list[Theorem]:
        """The earlier claims that share an operator with this one. Their other operators join its own."""
        if self.ring != self.statement.ring:  # They hold modulo the prime, which says nothing of fractions.
            return []
        found, own = [], {operator for group in self.groups for operator in group}
        for lemma in list(claim.lemmas)[-_LEMMAS:]:
            if not _applies(lemma, claim):
                continue
            with suppress(Stuck, InputError, RecursionError):
                statement = statement_of(evolve(lemma, domain=claim.domain))
                if statement.opaque and statement.variables:  # An instance could not replace them there.
                    continue
                other = CoreClaim(statement, self.library)
                relevant = not other.goal.operators or own.intersection(other.goal.operators)
                if other.goal and relevant and other.ring == self.ring:
                    found.append(Theorem(other.goal, tuple(other.given), "proved above"))
                    self.operators += other.operators
        self.groups, self.lookahead = analysed(self.operators)
        return found


def _applies(lemma: Claim, claim: Claim) -> bool:
    """A lemma holds only where its own divisors are not 0, so the claim must have them too."""
    if dividing(lemma.series, claim.domain) != claim.domain:
        return False
    needed = provisos_in(lemma.series)
    return not needed or set(needed) <= set(provisos_in(claim.series))


def analysed(operators: Sequence[CoreOperator]) -> tuple[list[list[CoreOperator]], Lookahead]:
    """All that the operators reach, and how far each looks ahead. Stuck unless all are productive."""
    try:
        groups = signature(operators)
    except NotProductive as error:
        raise Stuck(str(error)) from None
    for operator in (operator for group in groups for operator in group if operator.presented is None):
        if operator.equations is None:
            cause = ", as it may branch on an output" if operator.is_users else ""
            raise Stuck(f"{operator.name} has no equations that a proof can follow{cause}")
    lookahead = Lookahead(groups)
    for operator in unproductive(groups, lookahead):
        raise Stuck(f"{operator.name} is not shown to be productive")
    return groups, lookahead
