"""A claim about series, traced back to terms in its variables."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from attrs import frozen

from bisim.claims.claim import Claim
from bisim.theories.laws import shifts as shifts  # It gives terms to formulas in several indices.
from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.existence import require_existence, require_residues
from bisim.theories.laws.expressions import Expr, Place
from bisim.theories.laws.hypotheses import solved_forms
from bisim.theories.laws.library import Library
from bisim.theories.laws.lookahead import Lookahead, signature, unproductive
from bisim.theories.laws.operators import operators_in
from bisim.theories.laws.ring import RATIONALS, CoefficientRing
from bisim.theories.laws.variables import assume_zero
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.operations.arbitrary import Branching, Coefficient, Variable, coefficients_in
from coalg.operations.operation import Evaluation, Operation
from coalg.operations.tracing import Tracer
from coalg.polynomials import Polynomial
from coalg.runtime.costs import LAW_ATTEMPT
from coalg.runtime.work import Budget, Stuck
from coalg.terms import Term, minus, output, table


@frozen
class TracedClaim:
    """The sides are equal wherever each given term is 0. The arguments of the terms are the variables."""

    alphabet: Alphabet
    ring: CoefficientRing
    variables: Sequence[Variable]
    sides: tuple[Term, Term]
    given: Sequence[Term]
    opaque: bool  # Whether a leaf has no term, and so may depend on the variables unseen.

    def require_existence(self) -> None:
        if (domain := self.ring.domain) and domain.modulus:
            require_existence(self.alphabet, (*self.sides, *self.given), self.variables, domain)


class CoreClaim:
    """A traced claim in core operators. It raises `Stuck` unless they are shown to be productive."""

    def __init__(self, statement: TracedClaim) -> None:
        library, self.statement = Library(statement.alphabet), statement
        self.terms = [
            library.core(t, statement.variables) for t in (minus(*statement.sides), *statement.given)
        ]
        self.groups = signature(operators_in(self.terms))
        for operator in (operator for group in self.groups for operator in group if not operator.is_given):
            if operator.equations is None:
                is_users = isinstance(operator.source.operator, Operation)
                cause = ", as it may branch on an output" if is_users else ""
                raise Stuck(f"{operator.name} has no equations that a proof can follow{cause}")
        self._lookahead = Lookahead(self.groups)
        for operator in unproductive(self.groups, self._lookahead):
            raise Stuck(f"{operator.name} is not shown to be productive")
        self.ring = self._ring()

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

    def solved(self) -> dict[Place, Expr] | None:
        """Each hypothesis between series as a definition, if they can be read so."""
        free = ExprAlgebra(self.statement.alphabet, self.ring, {}, Budget(LAW_ATTEMPT))
        arguments = free.arguments(self.statement.variables)
        given = [e for term in self.terms[1:] if (e := free.evaluate(term, arguments))]
        return solved_forms(free, given, self._lookahead)


def statement_of(claim: Claim, has_equations: bool = True) -> TracedClaim:
    """An operation without equations may hold the caller's variables unseen, so those are then not copied."""
    tracer, alphabet = Tracer(), claim.series[0].alphabet
    differences = [minus(tracer.term(f), tracer.term(g)) for f, g in claim.given]
    given = [term for term in differences if term.operator is not table.ZERO]
    left, right = map(tracer.term, claim.series)
    variables = tracer.variables
    for variable in variables:  # The list grows by those that an assumed coefficient mentions.
        for v in (v for value in variable.fixed.values() for v in coefficients_in(value)):
            tracer.argument(v.variable)
    # What a hypothesis says of outputs becomes part of the variables.
    if given and has_equations and not tracer.opaque:
        variables = _copies(variables)
        for term in given:
            with suppress(InputError, Branching):
                values = Evaluation(alphabet, [v.series for v in variables])
                assume_zero(values.number(output(term)), variables, claim.domain)
    return TracedClaim(
        alphabet, CoefficientRing(claim.domain), variables, (left, right), given, bool(tracer.opaque)
    )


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
