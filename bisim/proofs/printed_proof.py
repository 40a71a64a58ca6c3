"""A whole proof, as a person reads it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from attrs import frozen

from bisim.kernel import Law, Theorem
from bisim.kernel import proof as lemmas
from bisim.kernel.proof import ClosedIdeal, ClosedSpan, Lemma, Oracle
from bisim.kernel.properties import Causal, laws_of
from bisim.kernel.statement import Commutative, symbols_in
from bisim.proofs.coinduction import coinduction_lines, deduction_lines
from bisim.proofs.ideals import Generators, ideal_lines
from bisim.proofs.oracles import inner_theorem, oracle_lines, trust_lines
from bisim.proofs.page import Page
from bisim.proofs.problem_file import written_definitions
from bisim.proofs.routine import routine_facts, routine_lines
from coalg.display import LATEX, TEXT, Notation, Typeset
from coalg.polynomials import Terms
from coalg.terms import Symbol


@frozen(repr=False)
class PrintedProof(Typeset):
    """Each sentence tells of a lemma that the kernel has checked, or of an oracle."""

    theorem: Theorem

    def lines(self, limit: int | None = None, notation: Notation = TEXT) -> Iterator[str]:
        """With at most `limit` lines in each list."""
        if domain := self.theorem.statement.domain:
            yield notation.prose(f"All is read {domain}.")
        yield from _lines(self.theorem, limit, notation, states_the_claim=False)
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
    def generators(self) -> list[Terms]:
        """Those of its closed ideals and spans. A variable is the text of a series."""
        found: list[Terms] = []
        for theorem in self.theorems:
            page = Page(theorem.statement, TEXT, None)
            for lemma in theorem.proof.lemmas:
                if isinstance(lemma, ClosedIdeal | ClosedSpan):
                    generators = Generators(page, lemma)
                    found += map(generators.terms, range(generators.count))
        return found

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def latex(self) -> str:
        return LATEX.lines(self.lines(None, LATEX))


def _lines(theorem: Theorem, limit: int | None, notation: Notation, states_the_claim: bool) -> Iterator[str]:
    page = Page(theorem.statement, notation, limit)
    claims = theorem.statement.claims if states_the_claim else ()
    yield from (page.line("Claim: {}", page.printer.law(law)) for law in claims[:limit])
    body = list(_body(page, theorem.proof.lemmas))
    if definitions := notation_lines(page):
        yield page.say("Notation:")
        yield from definitions
    yield from body


def _body(page: Page, given: Sequence[Lemma]) -> Iterator[str]:
    """Lemmas of one kind that follow each other are told together."""

    def kind(lemma: Lemma) -> type | None:
        return None if routine_facts(lemma) else type(lemma)

    # Only a coinduction with reasons has a context in which causality would matter to a reader.
    has_contexts = lemmas.Coinduction in map(kind, given)
    for key, group in groupby(given, kind):
        run = list(group)
        if key is None:
            facts = [fact for lemma in run for fact in routine_facts(lemma)]
            yield from routine_lines(page, [x for x in facts if has_contexts or not isinstance(x, Causal)])
            page.knowledge.causal.update(fact for fact in facts if isinstance(fact, Causal))
            page.knowledge.add(*(law for x in facts if not isinstance(x, Causal) for law in laws_of(x)))
            continue
        if key is lemmas.Deduction:
            yield from deduction_lines(page, [x for x in run if isinstance(x, lemmas.Deduction)])
        if key is lemmas.SwapAndRotate:
            series = [page.printer.term(x.series) for x in run if isinstance(x, lemmas.SwapAndRotate)]
            yield page.line(
                "In {}, swapping the first two letters of a word or rotating it", page.some(series)
            )
            yield page.say("thus keeps its coefficient. These moves give every permutation.")
        for lemma in run:
            yield from _told(page, lemma)
            page.knowledge.add(*_shown_by(lemma))


def _told(page: Page, lemma: Lemma) -> Iterator[str]:
    term = page.printer.term
    match lemma:
        case lemmas.Coinduction():
            yield from coinduction_lines(page, lemma)
        case ClosedIdeal() | ClosedSpan():
            yield from ideal_lines(page, lemma)
        case lemmas.CommutingAtoms(_, atoms, series):
            reached, commutative = (page.some(list(map(term, terms))) for terms in (atoms, series))
            yield page.line("Every derivative of {} is a polynomial in {}.", commutative, reached or "1")
            yield page.say("Derivatives commute on these, and so on each polynomial. That is commutativity.")
        case Oracle():
            yield from oracle_lines(page, lemma, lambda inner: _lines(inner, page.limit, page.notation, True))


def _shown_by(lemma: Lemma) -> Sequence[Law]:
    match lemma:
        case lemmas.Deduction(law):
            return [law]
        case lemmas.Coinduction(members):
            return [member.law for member in members]
        case ClosedIdeal() | ClosedSpan():
            return lemma.goals
        case lemmas.SwapAndRotate(f):
            return [Law(Commutative(f))]
        case lemmas.CommutingAtoms(_, _, series):
            return [Law(Commutative(f)) for f in series]
        case Oracle(_, laws):
            return laws
    return []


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
    return list(page.listed([*introduced, *equations], len(introduced) + len(symbols)))
