"""Whether the terms of a law mean something modulo a prime.

Coefficients are computed as fractions, and then reduced. If no equation of an operator divides by p, that is
the same as solving the equations modulo p, which is what the prover reasons about.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from bisim.claims.definedness import scalars_in
from bisim.theories.laws.operators import CoreOperator
from coalg.alphabet import Alphabet
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import Variable, cancelled
from coalg.operations.operation import Evaluation, Operation
from coalg.scalars import Scalar, scalar
from coalg.series import WordSeries
from coalg.terms import Term, derived, output, subterms, table
from products import State


def require_existence(
    alphabet: Alphabet, terms: Iterable[Term], variables: Sequence[Variable], domain: Domain
) -> None:
    """Refuse a term that divides by the modulus, or takes a root that its operand's residue does not fix."""
    values, p = Evaluation(alphabet, [v.series for v in variables]), domain.modulus
    assert p

    def start(f: Term) -> Scalar:
        return scalar(cancelled(values.number(output(f))))

    def require_unit(divisor: Scalar, what: str) -> None:
        # Over the rationals a divisor is a number times outputs that are not 0, so it is a unit or 0 here.
        if divisor and domain.is_zero(divisor):
            raise InputError(f"modulo {p}, {what} does not exist: it divides by {TEXT.scalar(divisor)}")

    def require_root(f: Term, degree: int) -> None:
        require_unit(start(f) * degree, "the root")
        if degree > 1 and (residue := domain.reduced(start(f))) != start(f):
            raise InputError(
                f"modulo {p}, the output {TEXT.scalar(start(f))} is {residue}, and one residue must not have "
                f"two roots; write {residue} for it"
            )

    domain.require_defined(c for v in variables for c in (*v.fixed.values(), *v.avoided.values()))
    for term in subterms(terms):
        match term:
            case Term(table.NUMBER, _, (value,)):
                domain.require_defined([value])
            case Term(table.RECIPROCAL, (divisor,)):
                require_unit(cancelled(values.number(divisor)), "the quotient")
            case Term(table.INVERSE, (f,)) | Term(table.QUOTIENT, (_, f)):
                require_unit(start(f), "the inverse")
            case Term(table.REVERT, (f,)):
                require_unit(start(derived(f, alphabet)), "the reversion")
            case Term(table.SQRT, (f,)):
                require_root(f, 2)
            case Term(table.FRACTIONAL_POWER, (f,), (_, fmpq() as exponent)):
                require_root(f, int(exponent.q))


def require_residues(operator: CoreOperator, domain: Domain) -> None:
    """Refuse an operator unless its equations show that all the coefficients of its values have residues."""
    if operator.is_given:
        if not isinstance(f := operator(), State | RationalSeries | WordSeries):
            raise InputError(f"modulo {domain.modulus}, a lazy series may have a division by zero")
        domain.require_defined(scalars_in(f))
        return
    assert operator.equations
    if isinstance(written := operator.source.operator, Operation) and written.equations:
        variables = [Variable(name, operator.alphabet) for name in written.arguments]
        require_existence(operator.alphabet, written.equations.terms, variables, domain)
    else:
        domain.require_defined(
            t.details[0] for t in subterms(operator.equations.terms) if t.operator is table.NUMBER
        )
