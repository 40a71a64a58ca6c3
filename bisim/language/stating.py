"""The statement of a check: the terms that the user wrote, with the equations of the file as definitions."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.claims.definedness import scalars_in
from bisim.claims.tracing import conclusions, laws_of_product
from bisim.kernel.statement import Assertion, Commutative, Equal, Heading, Law, Nonzero, Statement
from bisim.kernel.unfolding import constant
from bisim.language.sections import Section
from bisim.language.statements import Check
from bisim.reading.equation import Equality
from bisim.reading.reading import Reading, subject_of
from bisim.reading.setting import Mode, Setting
from bisim.reading.symbols import free_indices
from coalg.errors import CoalgError
from coalg.terms import Symbol, Term, number, subterms, table


def written_statement(
    check: Check,
    section: Section,
    sides: Sequence[Term],
    variables: tuple[Symbol, ...],
    hypotheses: Sequence[tuple[Equality, bool]],
) -> Statement:
    """A hypothesis has True beside it if it says !=."""
    reading, setting = section.reading, section.setting
    conditions = [_condition(setting, *hypothesis) for hypothesis in hypotheses]
    if len(setting.coordinates) > 1:
        conditions[:0] = [Commutative(f.of()) for f in variables]
    if check.kind == "laws":
        claims = laws_of_product(setting.product, setting.alphabet)
    else:
        if check.kind == "solvable":
            sides = [f.of() for f in reading.defined.values() if not f.arity]
        terms = _one_sort(setting, sides) if check.kind == "equal" else list(map(setting.series, sides))
        claims = tuple(Law(c, variables, tuple(conditions)) for c in conclusions(check.kind, terms))
    definitions, unassumed = _variables(setting), list[Law]()
    reducible = _has_residues(section)
    for equality in reading.equalities:
        holds = reducible and _holds_as_written(reading, equality)
        (definitions if holds else unassumed).append(_definition(setting, equality))
    heading = Heading(
        check.kind,
        str(setting.mode),
        setting.declared_product,
        tuple(setting.parameters),
        setting.coordinates,
        tuple(unassumed),
        _source(check.line, check.text),
    )
    return Statement(setting.alphabet, setting.domain, tuple(definitions), claims, heading)


def _source(line: int | None, text: str | None) -> str:
    return f"line {line}: {(text or '').strip()}"


def _one_sort(setting: Setting, sides: Sequence[Term]) -> list[Term]:
    """Two numbers are compared as numbers. Beside a series, a number is a multiple of the unit."""
    numbers = not any(side.is_series or free_indices(side) for side in sides)
    return list(sides if numbers else map(setting.series, sides))


def _condition(setting: Setting, equality: Equality, unequal: bool) -> Assertion:
    left, right = _one_sort(setting, [equality.left, equality.right])
    if not unequal:
        return Equal(left, right)
    return Nonzero(left if right == number(0) else table.SUM.of(left, right, details=(False, True)))


def _definition(setting: Setting, equality: Equality) -> Law:
    subject, line = subject_of(equality), equality.written
    equation = Equal(*_one_sort(setting, [equality.left, equality.right]))
    return Law(equation, subject.arguments if subject else (), source=_source(line.line, line.text))


def _variables(setting: Setting) -> list[Law]:
    """As a series, a variable of power series is the word of its letter."""
    if setting.mode is not Mode.VARIABLES:
        return []
    return [Law(Equal(x.of(), table.WORD.of(details=((x.name,),)))) for x in setting.coordinates]


def _has_residues(section: Section) -> bool:
    """Modulo p, solving a system may divide by p, and its equations then contradict each other there.

    So it is with x*y' + y = exp(x), which makes term n of y the reciprocal of n + 1.
    """
    system, domain = section.system, section.setting.domain
    if not system or not domain or not domain.modulus:
        return True
    numbers = (c for f in system.generators() for c in scalars_in(f))
    return not system.lazy_unknowns() and domain.undefined_among(numbers) is None


def _holds_as_written(reading: Reading, equality: Equality) -> bool:
    """A recurrence may hold only from some index on.

    A differential equation may divide by a series whose output is 0, so that its parts are no series.
    """
    if reading.setting.mode is not Mode.VARIABLES:
        return reading.setting.mode is Mode.ALPHABET
    parts = subterms([equality.left, equality.right])
    divisors = [divisor for term in parts if (divisor := _divisor_in(term))]
    try:
        return all(reading.interpreter().series(divisor).exact_output for divisor in divisors)
    except (CoalgError, AssertionError):
        return False


def _divisor_in(term: Term) -> Term | None:
    match term:
        case Term(table.QUOTIENT | table.INVERSE, (*_, divisor)):
            return divisor
        case Term(table.POWER, (base, exponent)):
            n = constant(exponent)
            return None if n is not None and n >= 0 and n.q == 1 else base
    return None
