"""A claim about series, traced back to terms in its variables."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from attrs import frozen

from bisim.claims.claim import Claim
from bisim.theories.laws import shifts as shifts  # It gives terms to formulas in several indices.
from bisim.theories.laws.existence import require_existence
from bisim.theories.laws.ring import CoefficientRing
from bisim.theories.laws.variables import assume_zero
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.operations.arbitrary import Branching, Coefficient, Variable, coefficients_in
from coalg.operations.operation import Evaluation
from coalg.operations.tracing import Tracer
from coalg.polynomials import Polynomial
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


def statement_of(claim: Claim) -> TracedClaim:
    tracer, alphabet = Tracer(), claim.series[0].alphabet
    differences = [minus(tracer.term(f), tracer.term(g)) for f, g in claim.given]
    given = [term for term in differences if term.operator is not table.ZERO]
    left, right = map(tracer.term, claim.series)
    variables = tracer.variables
    for variable in variables:  # The list grows by those that an assumed coefficient mentions.
        for v in (v for value in variable.fixed.values() for v in coefficients_in(value)):
            tracer.argument(v.variable)
    if given and not tracer.opaque:  # What a hypothesis says of outputs becomes part of the variables.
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
