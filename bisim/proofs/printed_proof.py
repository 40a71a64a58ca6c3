"""A whole proof, as a person reads it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any, assert_never

from attrs import frozen

from bisim.kernel import Law, Theorem
from bisim.kernel import proof as lemmas
from bisim.kernel.formulas import invertibility
from bisim.kernel.proof import ClosedIdeal, ClosedSpan, Lemma, Oracle
from bisim.kernel.properties import Causal, Property
from bisim.kernel.statement import Statement, symbols_in
from bisim.proofs.coinduction import coinduction_lines, deduction_lines
from bisim.proofs.ideals import Generators, ideal_lines
from bisim.proofs.inferences import Inference, inferences_of, obligations_of
from bisim.proofs.oracles import inner_theorem, oracle_lines, trust_lines
from bisim.proofs.page import Page
from bisim.proofs.problem_file import written_definitions
from bisim.proofs.routine import routine_facts, routine_lines
from bisim.proofs.selection import selected
from coalg.display import LATEX, TEXT, Notation, Typeset
from coalg.polynomials import Terms
from coalg.terms import Symbol


@frozen(repr=False)
class PrintedProof(Typeset):
    """Each sentence tells of a lemma that the kernel has checked, or of an oracle."""

    theorem: Theorem

    def lines(self, limit: int | None = None, notation: Notation = TEXT) -> Iterator[str]:
        """With at most `limit` lines in each list."""
        if (domain := self.theorem.statement.domain) and domain.assumed:
            yield notation.prose(f"All is read {domain.assumed}.")
        yield from _lines(self.theorem, limit, notation, self.theorem.statement)
        yield from trust_lines(self.trusts, notation)

    @property
    def theorems(self) -> list[Theorem]:
        """Its own, and those in the accounts of its oracles."""
        found = [self.theorem]
        for theorem in found:
            found += filter(None, (inner_theorem(x) for x in theorem.proof.lemmas if isinstance(x, Oracle)))
        return found

    @property
    def trusts(self) -> list[str]:
        return sorted({name for theorem in self.theorems for name in theorem.trusts})

    @property
    def generators(self) -> tuple[Terms, ...]:
        """Those of its closed ideals and spans. A variable is the text of a series."""
        return tuple(closed.terms(k) for _, closed in self._closed() for k in range(closed.count))

    @property
    def obligations(self) -> tuple[str, ...]:
        """Such as "claim", "rotate a" and "swap a b in f"."""
        labels = (label for theorem in self.theorems for label in obligations_of(theorem).values())
        return tuple(dict.fromkeys(labels))

    @property
    def inferences(self) -> tuple[Inference, ...]:
        """Those of its closed ideals. A span has none, as linear algebra shows it to be closed."""
        found, first = list[Inference](), 1
        for theorem, closed in self._closed():
            found += inferences_of(closed, obligations_of(theorem), first)
            first += closed.count
        return tuple(found)

    @property
    def lemmas(self) -> list[int]:
        """The generators that an inference uses, and that none has added."""
        steps = self.inferences
        return sorted({k for step in steps for k in step.used} - {step.added for step in steps})

    @property
    def definitions(self) -> tuple[str, ...]:
        """The lines under "Notation"."""
        found: list[str] = []
        for theorem in self.theorems:
            page = Page(theorem.statement, TEXT, None, self.theorem.statement)
            _proof_lines(page, theorem)  # It meets the names.
            found += map(str.strip, notation_lines(page))
        return tuple(found)

    def _closed(self) -> Iterator[tuple[Theorem, Generators]]:
        for theorem in self.theorems:
            page = Page(theorem.statement, TEXT, None, self.theorem.statement)
            for lemma in theorem.proof.lemmas:
                if isinstance(lemma, ClosedIdeal | ClosedSpan):
                    yield theorem, Generators(page, lemma)

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def latex(self) -> str:
        return LATEX.lines(self.lines(None, LATEX))


def _lines(theorem: Theorem, limit: int | None, notation: Notation, around: Statement) -> Iterator[str]:
    page = Page(theorem.statement, notation, limit, around)
    if theorem.statement is not around or not around.heading.source:  # A file has the claim above its proof.
        yield page.line("Claim: {}", page.some(list(map(page.printer.law, theorem.statement.claims))))
    body = _proof_lines(page, theorem)
    if definitions := notation_lines(page):
        yield page.say("Notation:")
        yield from definitions
    yield from body


def _proof_lines(page: Page, theorem: Theorem) -> list[str]:
    checks, told = selected(theorem)
    return [*_earlier_checks(page, checks), *_body(page, told)]


def _earlier_checks(page: Page, checks: Sequence[Law]) -> Iterator[str]:
    if checks:
        yield page.say("Earlier checks have proved:")
        yield from page.lemmas(checks)


def _body(page: Page, given: Sequence[Lemma]) -> Iterator[str]:
    """Lemmas of one kind that follow each other are told together."""
    has_contexts = lemmas.Coinduction in map(kind_of, given)

    def matters(fact: Property | Causal) -> bool:
        """Causality matters to a reader only in a coinduction with reasons."""
        return has_contexts or not isinstance(fact, Causal)

    for kind, group in groupby(given, kind_of):
        if kind is None:
            facts = (fact for lemma in group for fact in routine_facts(lemma))
            yield from routine_lines(page, filter(matters, facts))
        else:
            yield from _told(page, list(group))


def kind_of(lemma: Lemma) -> type | None:
    """None for a routine one."""
    return None if routine_facts(lemma) else type(lemma)


def _told(page: Page, run: list[Any]) -> Iterator[str]:
    """Lemmas of one kind. The type checker sees to it that no kind is left out."""
    first: Lemma = run[0]
    match first:
        case lemmas.Deduction():
            yield from deduction_lines(page, run)
        case lemmas.Coinduction():
            yield from (line for lemma in run for line in coinduction_lines(page, lemma))
        case ClosedIdeal() | ClosedSpan():
            yield from (line for lemma in run for line in ideal_lines(page, lemma))
        case lemmas.NowhereZero():
            yield page.say("As their formulas show:")
            yield from page.lemmas([invertibility(lemma.sequence, page.statement.alphabet) for lemma in run])
        case lemmas.SwapAndRotate() | lemmas.CommutingAtoms() if len(page.statement.alphabet) == 1:
            yield page.say("Over one letter, every series is commutative.")
        case lemmas.SwapAndRotate():
            series = page.some([page.printer.term(lemma.series) for lemma in run])
            yield page.line("So in {}, a word keeps its coefficient when its first two letters", series)
            yield page.say("are swapped, or when it is rotated. These moves give every permutation.")
        case lemmas.CommutingAtoms():
            yield from (line for lemma in run for line in _commuting_lines(page, lemma))
        case Oracle(name):
            if all(x.name == name and x.account is None for x in run):
                run = [Oracle(name, tuple(law for x in run for law in x.laws))]
            inner = partial(_lines, limit=page.limit, notation=page.notation, around=page.around)
            yield from (line for lemma in run for line in oracle_lines(page, lemma, inner))
        case lemmas.Causality() | lemmas.Convolution():
            pass  # These are routine, unless they show nothing.
        case _:
            assert_never(first)


def _commuting_lines(page: Page, lemma: lemmas.CommutingAtoms) -> Iterator[str]:
    reached, whose = (page.some(list(map(page.printer.term, terms))) for terms in (lemma.atoms, lemma.series))
    yield page.line("Every derivative of {} is a polynomial in {}.", whose, reached or "1")
    yield page.say("Derivatives commute there, so the order of the letters in a word never matters.")


def notation_lines(page: Page) -> list[str]:
    """The definitions of the names on the page so far, apart from those that a file has under that name."""
    printer, glossary = page.printer, page.printer.glossary
    laws: dict[Symbol, list[Law]] = {}
    for law in written_definitions(page.statement):
        for symbol in law.free & symbols_in(law.conclusion.terms[:1]):
            laws.setdefault(symbol, []).append(law)

    def is_new(symbol: Symbol) -> bool:
        renamed = glossary.name(symbol, symbol.name) != symbol.name
        return symbol in laws and (renamed or not all(law.source for law in laws[symbol]))

    symbols = list(filter(is_new, glossary.mentioned))
    seen = set(symbols)
    for symbol in symbols:
        further = {other for law in laws[symbol] for other in law.free} - seen
        symbols += sorted(filter(is_new, further), key=lambda other: glossary.name(other, other.name))
        seen |= further
    equations = [", ".join(map(printer.definition, laws[symbol])) for symbol in symbols[: page.limit]]
    introduced = [*glossary.lets, *glossary.operations]
    if not page.statement.heading.source and (opaque := [f for f in glossary.mentioned if f not in laws]):
        introduced.append(
            page.say("Of {}, no equations are known.", page.some(list(map(printer.name, opaque))))
        )
    return list(page.listed([*introduced, *equations], len(introduced) + len(symbols)))
