"""Whether the series of a claim mean something in its domain: nothing may divide by what is 0 there."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from operator import attrgetter

from coalg.display import TEXT
from coalg.domain import Domain, where_defined
from coalg.errors import InputError, LimitReached
from coalg.linear import RationalSeries
from coalg.operations.operation import Evaluation, Operation
from coalg.polynomials import Polynomial, height
from coalg.runtime.costs import SECOND_OPINION
from coalg.runtime.work import announce, capped
from coalg.scalars import Scalar, in_lowest_terms
from coalg.series import Combination, Series, parts
from coalg.terms import Term, subterms, table
from products import State, hadamard
from products.calculus.fractions import has_no_zero
from products.rules.lazy import LazyProduct

_CHECKED_TERMS = 40  # A recurrence that divides by n + 1 meets a small prime within these.
_DIVISOR_TERMS = 100  # So many terms of a termwise divisor are looked at, unless they grow too large.
_UNNAMED = "the divisors"


def _reached(
    series: Sequence[Series], below: Callable[[Series], Sequence[Series]] = attrgetter("inputs")
) -> Iterator[Series | Term]:
    """Each part of the series, and each subterm of a lazy part or of the equations of an operation.

    It cannot look into a user's function, and does not look into a series whose inputs `below` leaves out.
    """
    found, seen = list(series), set[object]()
    while found:
        fresh = [f for f in parts(found, below) if f not in seen]
        seen.update(fresh)
        yield from fresh
        found = []
        lazy = (f for f in fresh if not isinstance(f, State | RationalSeries | Combination))
        terms = [f.expression for f in lazy if below(f) or not f.inputs]
        while terms:
            inside, terms = list(subterms(terms)), []
            yield from inside
            for term in inside:
                if term.operator is table.KNOWN and term.details[0] not in seen:
                    found.append(term.details[0])
                elif isinstance(operation := term.operator, Operation) and operation not in seen:
                    seen.add(operation)
                    terms += operation.equations.terms if operation.equations else ()


def dividing(series: Sequence[Series], domain: Domain | None) -> Domain | None:
    """The part of the domain where the definitions of the series divide by no polynomial that is 0."""
    return where_defined(_numbers_in(series, attrgetter("inputs")), domain)


def _numbers_in(series: Sequence[Series], below: Callable[[Series], Sequence[Series]]) -> Iterator[Scalar]:
    """The scalars that the definitions show. A user's function may give others, once it is called."""
    for part in _reached(series, below):
        match part:
            case State() | RationalSeries() | Combination():
                yield from scalars_in(part)
            case Series() if part.expression.operator is table.INVERSE:
                yield part.exact_output
            case Series() if part.expression.operator is table.REVERT:
                yield part.term(1)
            case Term(table.NUMBER, _, (value,)):
                yield value


def require_defined(series: Sequence[Series], domain: Domain | None) -> None:
    """Modulo p, no equation of the series may divide by p."""
    if not domain or not domain.modulus:
        return
    for f in parts(series, _as_written):
        if f.expression.operator is table.INVERSE and domain.undefined_among([f.exact_output]):
            raise InputError(f"modulo {domain.modulus}, the inverse does not exist: it is a division by zero")
    domain.require_defined(_numbers_in(series, _as_written))
    # A formula or a function may also divide by what depends on the index. A proof lists that as a proviso,
    # and this only refuses at once what fails early.
    for f in series:
        if len(f.alphabet) == 1 and not isinstance(f, State | RationalSeries | Combination | LazyProduct):
            terms = map(f.term, range(min(domain.modulus + 2, _CHECKED_TERMS)))
            with suppress(LimitReached):
                capped(partial(domain.require_defined, terms), SECOND_OPINION)


def _as_written(f: Series) -> Sequence[Series]:
    """Below a formula is only its translation, with divisors of its own, such as 120 in binomial(n, 5)."""
    return () if f.expression.operator is table.SAME and f.indexed else f.inputs


def scalars_in(f: Series) -> list[Scalar]:
    """The scalars in the equations of a finitely presented series, or the weights of a sum."""
    if isinstance(f, State):
        equations = (p for g in f.generators for p in (g.output, *g.derivatives.values()))
        rules = (c for structure in f.structures.values() for c in structure.scalars)
        return [f.polynomial, *equations, *rules]
    if isinstance(f, RationalSeries):
        rows = (row for matrix in f.representation.rows.values() for row in matrix)
        return [*f.representation.final, *(c for row in (f.vector, *rows) for c in row.values())]
    return [c for c, _ in f.summands()]


def termwise_divisors(series: Sequence[Series]) -> list[Term]:
    """The divisors under Hadamard's product, of which no term may be 0."""
    alphabet = series[0].alphabet
    divisions = (
        term
        for term in _reached(series)
        if isinstance(term, Term) and term.operator in (table.INVERSE, table.QUOTIENT)
    )
    return list(dict.fromkeys(t.operands[-1] for t in divisions if hadamard.agrees(t.details[0], alphabet)))


def doubtful_terms(series: Sequence[Series], domain: Domain | None) -> list[str]:
    """What a proof has to suppose not to be 0, in words. A term that is found to be 0 is refused."""
    doubts = []
    for divisor in termwise_divisors(series) if series else ():
        if any(term.operator is table.ARGUMENT for term in subterms([divisor])):
            doubts.append(_UNNAMED)
            continue
        f = Evaluation(series[0].alphabet, ()).series(divisor)
        if (domain and domain.modulus) or not has_no_zero(f):
            with suppress(LimitReached):
                capped(partial(_refuse_an_early_zero, f, domain), SECOND_OPINION)
            doubts.append(_name_of(f) or _UNNAMED)
    names = [_UNNAMED] if _UNNAMED in doubts else dict.fromkeys(doubts)
    return [f"the terms of {name}" for name in names]


def _refuse_an_early_zero(f: Series, domain: Domain | None) -> None:
    for word in islice(f.alphabet.words(_DIVISOR_TERMS), _DIVISOR_TERMS):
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
