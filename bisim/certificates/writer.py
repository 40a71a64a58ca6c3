"""From a theorem to its certificate. Nothing is searched for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from attrs import evolve, frozen

from bisim.certificates.format import FORMAT, VERSION
from bisim.certificates.nodes import NodeReader, NodeWriter, symbols_and_products
from bisim.kernel import Proof, Statement, Theorem
from bisim.kernel.proof import Oracle
from bisim.proofs.glossary import is_name
from bisim.proofs.problem_file import problem_file
from bisim.proofs.terms import TermPrinter
from bisim.tactics.accounts import Change, Presented
from coalg.alphabet import Alphabet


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
    needed = tuple(law for law in laws if unused.isdisjoint(symbol.name for symbol in law.free))
    statement = evolve(theorem.statement, definitions=needed)
    return _certificate(statement, theorem.proof, [*lines, excerpt.check.text], {}) | {"lemmas": lemmas}


def certificate_of_verdict(theorem: Theorem) -> dict[str, Any]:
    """Where no file can state the series, it is about the automata that the proof has found for them.

    So it is where a register automaton was reversed, since no theory would do that again for a file.
    """
    statement, proof = _with_plain_letters(theorem.statement, theorem.proof)
    stated = evolve(statement, domain=statement.domain and statement.domain.assumed)  # Without the divisors.
    printer = TermPrinter(stated)
    lines = problem_file(stated, printer).splitlines()
    gaps = printer.glossary.gaps
    match theorem.proof.lemmas:
        case (Oracle(account=Presented(presented, change)),) if gaps or change is Change.REVERSED:
            return certificate_of_verdict(presented)
    if gaps:
        return _certificate(statement, proof, [], {})
    return _certificate(statement, proof, lines, printer.glossary.names) | {"reworded": True}


def _with_plain_letters(statement: Statement, proof: Proof) -> tuple[Statement, Proof]:
    """From Python, a letter such as "#" or "a,b" can come. Then the letters are numbered."""
    if all(is_name(f"a{letter}") for letter in statement.alphabet):
        return statement, proof
    names = {letter: f"a{k}" for k, letter in enumerate(statement.alphabet, 1)}
    writer, alphabet = NodeWriter(statement.alphabet, (), names), Alphabet(tuple(names.values()))
    written = writer.written((statement.heading.product, statement.definitions, statement.claims, proof))
    product, definitions, claims, proof = NodeReader(writer.nodes, alphabet, ()).read(written, tuple, "it")
    heading = evolve(statement.heading, product=product)
    return Statement(alphabet, statement.domain, definitions, claims, heading), proof


def _certificate(
    statement: Statement, proof: Proof, problem: list[str], names: Mapping[Any, str]
) -> dict[str, Any]:
    writer = NodeWriter(statement.alphabet, (*statement.claims, *statement.definitions), names)
    return {
        "format": FORMAT,
        "version": VERSION,
        "problem": problem,
        "provided": writer.written(statement.domain.reciprocals if statement.domain else ()),
        "trusts": oracles_in(proof),
        "lemmas": [],
        "reworded": False,
        "definitions": writer.written(statement.definitions),
        "claims": writer.written(statement.claims),
        "proof": writer.written(proof),
        "nodes": writer.nodes,
    }


def oracles_in(proof: Proof) -> list[str]:
    return sorted({lemma.name for lemma in proof.lemmas if isinstance(lemma, Oracle)})
