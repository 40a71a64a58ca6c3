"""The statement of a check: the terms that the user wrote, with the equations of the file as definitions."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from bisim.claims.definedness import require_defined, scalars_in
from bisim.claims.tracing import conclusions, laws_of_product
from bisim.equations import Recurrences
from bisim.kernel.indices import constant, free_indices
from bisim.kernel.statement import Assertion, Commutative, Equal, Heading, Law, Nonzero, Statement
from bisim.language.indexed import IndexedTerms, has_several_indices
from bisim.language.sections import Section
from bisim.language.statements import Check
from bisim.reading.equation import Equality
from bisim.reading.interpreter import Interpreter
from bisim.reading.reading import Reading, subject_of
from bisim.reading.setting import Mode, Setting
from bisim.reading.symbols import defined_in
from coalg.errors import CoalgError, InputError
from coalg.terms import Symbol, Term, number, subterms, table
from products import State


def written_statement(
    check: Check,
    section: Section,
    sides: Sequence[Term],
    variables: tuple[Symbol, ...],
    hypotheses: Sequence[tuple[Equality, bool]],
    interpreter: Interpreter,
) -> Statement:
    """A hypothesis has True beside it if it says !=. The interpreter has values for the variables."""
    setting, system = section.setting, section.system
    indexed = IndexedTerms(system, interpreter) if isinstance(system, Recurrences) else None
    conditions = [_condition(setting, indexed, *hypothesis) for hypothesis in hypotheses]
    if len(setting.coordinates) > 1:
        conditions[:0] = [Commutative(f.of()) for f in variables]
    if check.kind == "laws":
        claims = laws_of_product(setting.product, setting.alphabet)
    else:
        claimed = _conclusions(check.kind, section, indexed, sides)
        claims = tuple(Law(conclusion, variables, tuple(conditions)) for conclusion in claimed)
    if indexed:
        mentioned = [*sides, *(side for e, _ in hypotheses for side in (e.left, e.right))]
        statement = _of_sequences(section, indexed, mentioned, as_automaton=check.kind == "solvable")
    else:
        statement = _of_series(section)
    heading = evolve(statement.heading, kind=check.kind, source=_source(check.line, check.text))
    return evolve(statement, claims=claims, heading=heading)


def _conclusions(
    kind: str, section: Section, indexed: IndexedTerms | None, sides: Sequence[Term]
) -> list[Assertion]:
    setting, unknowns = section.setting, [f for f in section.reading.defined.values() if not f.arity]
    if kind == "equal":
        return [_equation(setting, indexed, *sides)]
    if kind == "solvable":  # A sequence in one index has a term for each number in any case.
        sides = [f.of() for f in unknowns if not indexed or has_several_indices(f) or len(setting.point) == 1]
        return conclusions(kind, sides or [table.ZERO.of()])
    return conclusions(kind, [indexed.whole(f) if indexed else f for f in map(setting.series, sides)])


def _without_claims(reading: Reading, definitions: Sequence[Law], unassumed: Sequence[Law]) -> Statement:
    setting, beside = reading.setting, reading.of_power_series
    heading = Heading(
        mode=str(setting.mode),
        product=setting.declared_product,
        parameters=tuple(setting.parameters),
        coordinates=setting.coordinates,
        unassumed=tuple(unassumed),
        lets=frozenset([*reading.lets, *(beside.lets if beside else ())]),
        power_series=_without_claims(beside, _variables(beside.setting), _as_written(beside))
        if beside
        else None,
    )
    return Statement(setting.alphabet, setting.domain, tuple(definitions), (), heading)


def _of_series(section: Section) -> Statement:
    reading, reducible = section.reading, _has_residues(section)
    definitions, unassumed = _variables(section.setting), list[Law]()
    for equality, law in zip(reading.equalities, _as_written(reading), strict=True):
        holds = reducible and _is_productive(section, equality) and _holds_as_written(reading, equality)
        (definitions if holds else unassumed).append(law)
    return _without_claims(reading, definitions, unassumed)


def _of_sequences(
    section: Section, indexed: IndexedTerms, mentioned: Sequence[Term], as_automaton: bool
) -> Statement:
    """Modulo p, an equation that is left out may divide by p, so then none is assumed."""
    reading, domain = indexed.system.reading, indexed.setting.domain
    definitions, unassumed, needed = list[Law](), list[Law](), set(reading.needed_by(mentioned))
    leads = []
    for equality, law in zip(reading.equalities, written := _as_written(reading), strict=True):
        equation = (
            indexed.definition(equality, equality in needed) if _is_productive(section, equality) else None
        )
        if equation and as_automaton:
            equation = indexed.automaton_equation(equation)
        if equation:
            definitions.append(evolve(law, conclusion=equation))
            if equation.left.operator is table.SEQUENCE and (lead := indexed.lead(equality)):
                leads.append((definitions[-1], lead))
        else:
            unassumed.append(law)
    if unassumed and domain and domain.modulus:
        return _without_claims(reading, (), written)
    for f in filter(has_several_indices, reading.defined.values()) if as_automaton else ():
        definitions += map(Law, indexed.other_indices(f))
    statement = _without_claims(reading, definitions, unassumed)
    return evolve(statement, heading=evolve(statement.heading, leads=tuple(leads)))


def _source(line: int | None, text: str | None) -> str:
    return f"line {line}: {(text or '').strip()}"


def _one_sort(setting: Setting, sides: Sequence[Term]) -> list[Term]:
    """Two numbers are compared as numbers. Beside a series, a number is a multiple of the unit."""
    numbers = not any(side.is_series or free_indices(side) for side in sides)
    return list(sides if numbers else map(setting.series, sides))


def _equation(setting: Setting, indexed: IndexedTerms | None, *sides: Term) -> Equal:
    return (indexed.equation if indexed else Equal)(*_one_sort(setting, sides))


def _condition(
    setting: Setting, indexed: IndexedTerms | None, equality: Equality, unequal: bool
) -> Assertion:
    equation = _equation(setting, indexed, equality.left, equality.right)
    left, right = equation.terms
    if not unequal:
        return equation
    return Nonzero(left if right == number(0) else table.SUM.of(left, right, details=(False, True)))


def _as_written(reading: Reading) -> list[Law]:
    laws = []
    for equality in reading.equalities:
        subject, line = subject_of(equality), equality.written
        equation = _equation(reading.setting, None, equality.left, equality.right)
        laws.append(Law(equation, subject.arguments if subject else (), source=_source(line.line, line.text)))
    return laws


def _variables(setting: Setting) -> list[Law]:
    """As a series, a variable of power series is the word of its letter."""
    if setting.mode is not Mode.VARIABLES:
        return []
    return [Law(Equal(x.of(), table.WORD.of(details=((x.name,),)))) for x in setting.coordinates]


def _is_productive(section: Section, equality: Equality) -> bool:
    """Any other equation may have no solution, and would then prove every claim, even about other series."""
    return not section.definitions.doubt([equality.left, equality.right])


def _has_residues(section: Section) -> bool:
    """Modulo p, solving a system may divide by p, and its equations then contradict each other there.

    So it is with x*y' + y = exp(x), which makes term n of y the reciprocal of n + 1, and with s = 6*s + 1.
    """
    system, domain = section.system, section.setting.domain
    if not domain or not domain.modulus:
        return True
    if system:
        numbers = (c for f in system.generators() for c in scalars_in(f))
        return not system.lazy_unknowns() and domain.undefined_among(numbers) is None
    wholes = [e.left for e in section.reading.equalities if e.left.is_series and not e.left.operands]
    try:
        require_defined(list(map(section.reading.interpreter().series, wholes)), domain)
    except InputError:
        return False
    return True


def _holds_as_written(reading: Reading, equality: Equality) -> bool:
    """A differential equation may divide by a series whose output is 0, so that its parts are no series.

    A singular one may have no solution at some values of its parameters, as x*y' - p*y = x has none at p = 1.
    """
    if reading.setting.mode is Mode.ALPHABET:
        return True
    unknowns = (f.of() for f in defined_in([equality.left, equality.right]) if not f.arity)
    if reading.setting.parameters and not all(
        isinstance(reading.interpreter().series(f), State) for f in unknowns
    ):
        return False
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
