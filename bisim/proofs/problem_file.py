"""A statement as a problem file that means the same."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from bisim.kernel.statement import Law, Statement, symbols_in
from bisim.proofs.glossary import coordinates_in, is_name
from bisim.proofs.spelling import product_lines
from bisim.proofs.terms import TermPrinter
from coalg.display import TEXT
from coalg.terms import Symbol


def problem_file(statement: Statement, printer: TermPrinter | None = None) -> str:
    """Comments at its top tell of whatever no file can say. Without any, it has exactly this statement.

    Afterwards, the glossary of the printer has those gaps, and the name of each symbol.
    """
    printer = printer or TermPrinter(statement)
    glossary, definitions = printer.glossary, written_definitions(statement)
    equations = list(map(printer.definition, definitions))
    if beside := statement.heading.power_series:
        definitions += (others := written_definitions(beside))
        equations += map(printer.of_power_series().definition, others)
    checks = [f"check {claim}" for claim in _claims(statement, printer)]
    glossary.gaps |= dict.fromkeys(_gaps(statement, printer, definitions))
    lines = [
        *(f"# {gap}" for gap in glossary.gaps),
        *_headings(statement, printer),
        *glossary.lets,
        *glossary.operations,
        *equations,
        *checks,
    ]
    return "".join(" ".join(line.splitlines()) + "\n" for line in lines)


def written_definitions(statement: Statement) -> list[Law]:
    """The user's equations. What a variable means goes without saying."""
    variables = {x.of() for x in statement.heading.coordinates}
    laws = (*statement.definitions, *statement.heading.unassumed)
    return [law for law in laws if law.conclusion.terms[0] not in variables or law.source]


def _headings(statement: Statement, printer: TermPrinter) -> Iterator[str]:
    yield f"{printer.mode} {', '.join(statement.alphabet)}"
    if beside := statement.heading.power_series:
        yield f"variables {', '.join(beside.alphabet)}"
    if printer.parameters:
        yield f"parameters {', '.join(printer.parameters)}"
    if statement.domain:
        yield from statement.domain.lines()
    if printer.product and printer.mode == "alphabet":
        yield from product_lines(printer.product)


def _claims(statement: Statement, printer: TermPrinter) -> list[str]:
    kind = statement.heading.kind
    if kind == "solvable":
        claimed = {law.conclusion.terms[0] for law in statement.claims}
        defined = _defined_by(written_definitions(statement)).difference(statement.heading.coordinates)
        if claimed == {f.of() for f in defined if not f.arity}:
            return [kind]
    return [kind] if kind == "laws" else list(map(printer.law, statement.claims))


def _defined_by(definitions: Iterable[Law]) -> frozenset[Symbol]:
    return frozenset().union(*(law.free & symbols_in(law.conclusion.terms[:1]) for law in definitions))


def _gaps(statement: Statement, printer: TermPrinter, definitions: Iterable[Law]) -> Iterator[str]:
    known = _defined_by(definitions).union(coordinates_in(statement))
    for symbol in [symbol for symbol in printer.glossary.mentioned if symbol not in known]:
        yield f"The statement has no equations for {printer.name(symbol)}, so no file can define it."
    odd = [p for p in printer.parameters if not is_name(p)]
    odd += [a for a in statement.alphabet if not re.fullmatch(r"\w+", a) or not is_name(f"a{a}")]
    for name in odd:
        yield f"No file can have the name {name!r}."
    for u in statement.domain.reciprocals if statement.domain else ():
        yield f"It is claimed only where {TEXT.scalar(u.divisor)} != 0."
