"""A claim as terms in operators, with the earlier claims that it may use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.coinduction import Theorem
from bisim.theories.laws.counterexamples import TracedClaim
from bisim.theories.laws.existence import require_existence, require_residues
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.library import Library, calculus
from bisim.theories.laws.lookahead import Lookahead, signature, unproductive
from bisim.theories.laws.operators import CoreOperator, operators_in
from bisim.theories.laws.ring import RATIONALS, CoefficientRing
from bisim.theories.laws.variables import assume_zero
from coalg.errors import InputError, NotProductive
from coalg.operations.arbitrary import Branching, Coefficient, Variable, coefficients_in
from coalg.operations.operation import Evaluation
from coalg.operations.tracing import Tracer
from coalg.polynomials import Polynomial
from coalg.runtime.costs import LAW_ATTEMPT
from coalg.runtime.work import Budget, Stuck
from coalg.terms import Term, derived, minus, table
from products import cauchy
from products.calculus.division import chosen
from products.calculus.taylor import is_nilpotent

_LEMMAS = 30  # The latest claims of a file that are tried as lemmas.


def statement_of(claim: Claim) -> TracedClaim:
    tracer = Tracer()
    given = [minus(tracer.term(f), tracer.term(g)) for f, g in claim.given]
    left, right = map(tracer.term, claim.series)
    for variable in tracer.variables:
        for v in (v for value in variable.fixed.values() for v in coefficients_in(value)):
            tracer.argument(v.variable)
    alphabet, given = claim.series[0].alphabet, [t for t in given if t.operator is not table.ZERO]
    variables = _copies(tracer.variables) if given and not tracer.opaque else tracer.variables
    for term in given if variables is not tracer.variables else ():
        with suppress(InputError, Branching):  # What a hypothesis says of outputs becomes part of them.
            assume_zero(
                Evaluation(alphabet, [v.series for v in variables]).series(term).exact_output,
                variables,
                claim.domain,
            )
    return TracedClaim(alphabet, CoefficientRing(claim.domain), variables, (left, right), given)


def require_existence_of(statement: TracedClaim) -> None:
    if (domain := statement.ring.domain) and domain.modulus:
        terms = (*statement.sides, *statement.given)
        require_existence(statement.alphabet, terms, statement.variables, domain)


def _copies(variables: Sequence[Variable]) -> list[Variable]:
    """So that more can be assumed of them, while the caller's own stay as they are."""
    new = {
        v: Variable(v.name, v.alphabet, v.product, v.commutative)
        for v in sorted(variables, key=lambda v: v.serial)
    }
    for v, copy in new.items():
        copy.avoided = dict(v.avoided)
    for v, copy in new.items():
        for word, value in v.fixed.items():
            found = {c: Coefficient(new[c.variable], c.word, c.inverted) for c in coefficients_in(value)}
            copy.fixed[word] = value.renamed(found) if isinstance(value, Polynomial) else value
    return [new[v] for v in variables]


class CoreClaim:
    """It raises `Stuck` if the equations of an operation allow no proof."""

    def __init__(self, statement: TracedClaim, library: Library | None = None) -> None:
        self.statement, self.library = statement, library or Library(statement.alphabet)
        self.alphabet = statement.alphabet
        terms = (minus(*statement.sides), *statement.given)
        self.terms: list[Term] = [self.library.core(term, statement.variables) for term in terms]
        self.operators = operators_in(self.terms)
        if statement.given and any(variable.avoided for variable in statement.variables):  # They may cancel.
            one = statement.variables[0].series
            products = (op.product for op in self.operators if op.product)
            lawful = [m for m in products if is_nilpotent(m, statement.alphabet) or m == cauchy]
            self.operators += [
                calculus(statement.alphabet, table.INVERSE, (chosen(one, m),), None) for m in lawful
            ]
        self.groups, self.lookahead = analysed(self.operators)
        self.ring = self._ring()
        self.free = ExprAlgebra(statement.alphabet, self.ring, {}, Budget(LAW_ATTEMPT))
        arguments = self.free.arguments(statement.variables)
        self.goal, *given = (self.free.evaluate(term, arguments) for term in self.terms)
        self.given: list[Expr] = [e for e in given if e]
        self.free.budget = Budget(inf)

    def _ring(self) -> CoefficientRing:
        """The scalars can be reduced modulo p only if every series has residues: p·f is not 0 otherwise.

        Without hypotheses, the coefficients can still be shown to be equal fractions.
        """
        statement, domain = self.statement, self.statement.ring.domain
        if domain and domain.modulus:
            try:
                require_existence_of(statement)
                for operator in (operator for group in self.groups for operator in group):
                    require_residues(operator, domain)
            except InputError:
                if statement.given or any(v.fixed or v.avoided for v in statement.variables):
                    raise
                return RATIONALS
        return statement.ring

    def definitions(self) -> Iterator[Theorem]:
        """A series such as S = 1 + "a"*S*S has the derivatives of its right side, and the same output."""
        for operator in (op for group in self.groups for op in group if op.is_users):
            assert operator.equations
            match operator.equations.derivatives[self.alphabet.letters[0]]:
                case Term(table.DERIVATIVE, (side,)) if operator in operators_in([side]):
                    if any(t != derived(side, [a]) for a, t in operator.equations.derivatives.items()):
                        continue
                    arguments = self.free.arguments(Variable(v, self.alphabet) for v in operator.arguments)
                    e = self.free.minus(
                        self.free.apply(operator, *arguments), self.free.evaluate(side, arguments)
                    )
                    if e and not self.free.output(e):
                        yield Theorem(e, reason="by definition")

    def lemmas(self, claims: Sequence[Claim]) -> list[Theorem]:
        """Those that are about the same operators. Their own are added to the signature.

        They were proved in the claim's domain, so they say nothing about fractions.
        """
        if self.ring != self.statement.ring:
            return []
        found, own = [], {operator for group in self.groups for operator in group}
        for claim in claims[-_LEMMAS:]:
            with suppress(Stuck, InputError, RecursionError):
                other = CoreClaim(statement_of(evolve(claim, domain=self.ring.domain)), self.library)
                relevant = not other.goal.operators or own.intersection(other.goal.operators)
                if other.goal and relevant and other.ring == self.ring:
                    found.append(Theorem(other.goal, tuple(other.given), "proved above"))
                    self.operators += other.operators
        self.groups, self.lookahead = analysed(self.operators)
        return found


def analysed(operators: Sequence[CoreOperator]) -> tuple[list[list[CoreOperator]], Lookahead]:
    try:
        groups = signature(operators)
    except NotProductive as error:
        raise Stuck(str(error)) from None
    for operator in (operator for group in groups for operator in group if operator.presented is None):
        if operator.equations is None:
            raise Stuck(
                f"{operator.name} has no equations that a proof can follow, as it may branch on an output"
            )
    lookahead = Lookahead(groups)
    for operator in unproductive(groups, lookahead):
        raise Stuck(f"{operator.name} is not shown to be productive")
    return groups, lookahead
