"""From a theorem to its certificate. Nothing is searched for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from attrs import frozen

from bisim.certificates.format import FORMAT, VERSION
from bisim.certificates.nodes import NodeWriter, symbols_and_products
from bisim.kernel import Law, Theorem


class SourceLine(NamedTuple):
    """A line of a problem file, with the names that it defines and the defined names that it uses."""

    text: str
    defines: frozenset[str] = frozenset()
    uses: frozenset[str] = frozenset()


@frozen
class Excerpt:
    """A check, with the headings and definitions of its file, and the checks that were proved before it."""

    lines: tuple[SourceLine, ...]
    lemmas: tuple[SourceLine, ...]
    check: SourceLine

    def reached_from(self, names: set[str]) -> set[str]:
        by_name: dict[str, list[SourceLine]] = {}
        for line in self.lines:
            for name in line.defines:
                by_name.setdefault(name, []).append(line)
        found = list(names | self.check.uses)
        for name in found:
            found += [other for line in by_name.pop(name, ()) for other in line.uses | line.defines]
        return set(found)


def certificate_of_check(theorem: Theorem, excerpt: Excerpt) -> dict[str, Any]:
    """It has the user's own lines, without the definitions that neither the check nor its proof needs."""
    used = set(symbols_and_products((theorem.statement.claims, theorem.proof)))
    laws = theorem.statement.definitions
    names = excerpt.reached_from({symbol.name for law in laws for symbol in law.free & used})
    unused = {name for line in excerpt.lines for name in line.defines} - names
    lines = [line.text for line in excerpt.lines if line.defines <= names]
    lemmas = [line.text for line in excerpt.lemmas if theorem.trusts and line.uses <= names]
    needed = [law for law in laws if unused.isdisjoint(symbol.name for symbol in law.free)]
    return _certificate(theorem, [*lines, excerpt.check.text], lemmas, needed, {})


def certificate_of_verdict(theorem: Theorem) -> dict[str, Any]:
    return _certificate(theorem, [], [], theorem.statement.definitions, {})


def _certificate(
    theorem: Theorem,
    problem: list[str],
    lemmas: list[str],
    definitions: Sequence[Law],
    names: Mapping[Any, str],
) -> dict[str, Any]:
    statement = theorem.statement
    writer = NodeWriter(statement.alphabet, (*statement.claims, *definitions), names)
    return {
        "format": FORMAT,
        "version": VERSION,
        "problem": problem,
        "trusts": theorem.trusts,
        "lemmas": lemmas,
        "provided": writer.written(statement.domain.reciprocals if statement.domain else ()),
        "definitions": writer.written(definitions),
        "claims": writer.written(statement.claims),
        "proof": writer.written(theorem.proof),
        "nodes": writer.nodes,
    }
