"""Under Hadamard's product, no term of a divisor may be 0. That is shown, found false, or supposed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from bisim.claims.reach import reached
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.operations.operation import Evaluation, Operation
from coalg.polynomials import Polynomial, height
from coalg.runtime.costs import SECOND_OPINION
from coalg.runtime.work import announce, capped
from coalg.scalars import in_lowest_terms
from coalg.series import Series
from coalg.terms import Term, subterms, table
from products import State, hadamard
from products.calculus.fractions import has_no_zero

_ANY = "the divisors"
_COMPUTED = 100  # So many terms of a divisor are looked at, unless they grow too large.


def termwise_divisors(series: Sequence[Series]) -> list[Term]:
    alphabet = series[0].alphabet
    divisions = (
        term
        for term in reached(series)
        if isinstance(term, Term) and term.operator in (table.INVERSE, table.QUOTIENT)
    )
    return list(dict.fromkeys(t.operands[-1] for t in divisions if hadamard.agrees(t.details[0], alphabet)))


def doubtful_terms(series: Sequence[Series], domain: Domain | None) -> list[str]:
    """What a proof has to suppose not to be 0, in words. A term that is found to be 0 is refused."""
    doubts = []
    for divisor in termwise_divisors(series) if series else ():
        if any(term.operator is table.ARGUMENT for term in subterms([divisor])):
            doubts.append(_ANY)
            continue
        f = Evaluation(series[0].alphabet, ()).series(divisor)
        if (domain and domain.modulus) or not has_no_zero(f):
            with suppress(LimitReached):
                capped(partial(_refuse_an_early_zero, f, domain), SECOND_OPINION)
            doubts.append(_name_of(f) or _ANY)
    return [f"the terms of {name}" for name in ([_ANY] if _ANY in doubts else dict.fromkeys(doubts))]


def _refuse_an_early_zero(f: Series, domain: Domain | None) -> None:
    for word in islice(f.alphabet.words(_COMPUTED), _COMPUTED):
        value = Polynomial.of(in_lowest_terms(f.exact(word)))
        announce(len(value.poly) * (20 + height(value.poly)))
        if not value or (domain and domain.is_zero(value)):
            place = f"term {len(word)}" if len(f.alphabet) == 1 else f"the term at {TEXT.word(word)}"
            where = f"{domain.assumed}, " if value and domain else ""
            raise InputError(f"division by zero: {where}{place} of {_name_of(f) or 'a divisor'} is 0")


def _name_of(f: Series) -> str | None:
    if isinstance(f, State) and not any(g.auxiliary for g in f.generators):
        return TEXT.polynomial(f.polynomial.terms())
    operator = f.expression.operator
    return operator.name if isinstance(operator, Operation) and not f.inputs else None
