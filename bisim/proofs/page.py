"""What the printers of all lemmas share: the names, the labels of laws, and how much is shown."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from bisim.kernel.formulas import invertibility
from bisim.kernel.knowledge import Knowledge
from bisim.kernel.normal import Normaliser
from bisim.kernel.proof import Hypothesis, Instance, NormalForm, Reasons, Step
from bisim.kernel.properties import laws_of
from bisim.kernel.statement import Law, Rejected, Statement
from bisim.kernel.steps import Scope
from bisim.proofs.selection import leaves_of
from bisim.proofs.terms import TermPrinter
from coalg.display import Notation
from coalg.polynomials import Polynomial
from coalg.terms import Symbol, Term, table

_COMPOSITE = (
    table.SUM,
    table.SCALE,
    table.PRODUCT,
    table.POWER,
)  # Seldom atoms, and perhaps costly to expand.


class Citation(NamedTuple):
    """How a law is referred to, and what its bound symbols were called where it was stated."""

    label: str
    names: tuple[str, ...] = ()


class Page:
    """A list shows at most `limit` lines. `around` is the statement of the whole proof."""

    def __init__(
        self, statement: Statement, notation: Notation, limit: int | None, around: Statement | None = None
    ) -> None:
        self.statement, self.notation, self.limit = statement, notation, limit
        self.around = around or statement
        self.printer = TermPrinter(statement, notation, self.around)
        self.say, self.claims = notation.sentence, set(statement.claims)
        self.citations: dict[Law, Citation] = {}
        self._counts = Counter[str]()
        self._lets: dict[NormalForm, tuple[Normaliser, dict[Polynomial, Term]]] = {}

    def listed(self, lines: Iterable[str], count: int) -> Iterator[str]:
        return self.notation.listed(lines, self.limit, count)

    def line(self, template: str, *formulas: str) -> str:
        """A sentence that stands by itself."""
        text = self.say(template, *formulas)
        return self.notation.clipped(text) if self.limit else text

    def some(self, formulas: Sequence[str]) -> str:
        """A list within a sentence."""
        if self.limit is None or len(formulas) <= self.limit:
            return ", ".join(formulas)
        rest = self.notation.omission(f" and {len(formulas) - self.limit:,} more")
        return ", ".join(formulas[: self.limit]) + rest

    def label(self, *stems: str) -> str:
        """The next one that begins with the first of these stems that is free."""
        stem = self.printer.glossary.stem(*stems)
        self._counts[stem] += 1
        return self.notation.name(f"{stem}{self._counts[stem]}")

    def number(self, law: Law, *stems: str) -> str:
        inner = self.printer.within(law.bound)
        self.citations[law] = Citation(self.label(*stems), tuple(map(inner.name, law.bound)))
        return self.citations[law].label

    def stated(self, law: Law) -> str:
        """A law with its label."""
        label, (left, *_) = self.citations[law].label, law.conclusion.terms
        if left.operator is table.PRODUCT and law == invertibility(left.operands[0], self.statement.alphabet):
            return self.say("{}: no term of {} is 0", label, self.printer.term(left.operands[0]))
        return self.say("{}: {}", label, self.printer.law(law))

    def lemmas(self, laws: Sequence[Law]) -> Iterator[str]:
        """A list of laws, which get labels."""
        for law in laws:
            self.number(law, "L", "M")
        return self.listed(map(self.stated, laws), len(laws))

    def cited(self, law: Law) -> str:
        return self.citations[law].label if law in self.citations else self.printer.law(law)

    def normaliser(self, form: NormalForm, law: Law) -> Normaliser:
        """That of a normal form which the kernel has accepted, under the conditions of the law."""
        knowledge = Knowledge(self.statement)
        knowledge.add(*form.unfoldings, *(own for known in form.properties for own in laws_of(known)))
        return Scope(knowledge, form, law).exact

    def as_a_let(self, term: Term, form: NormalForm) -> Term:
        """The user's let for an atom of this normal form, if there is one. Otherwise the atom itself."""
        lets = [t for t in self.printer.glossary.plain_lets if t.operands[0].operator not in _COMPOSITE]
        if not lets or isinstance(term.operator, Symbol):
            return term
        with suppress(Rejected):
            if form not in self._lets:
                normaliser = Normaliser(Knowledge(self.statement).sorts, form)
                self._lets[form] = normaliser, {normaliser.value(t): t for t in lets if t.is_series}
            normaliser, by_value = self._lets[form]
            return by_value.get(normaliser.value(term), term)
        return term

    def grounds(self, law: Law, reasons: Reasons, numbers: Sequence[Step] = ()) -> str:
        """The hypotheses and the instances that these rest on, within the law. There may be none."""
        inner = self.printer.within(law.bound)
        found = list(dict.fromkeys(self._ground(step, law, inner) for step in leaves_of(numbers, reasons)))
        if self.limit and len(found) > self.limit:
            found[self.limit :] = [(self.notation.omission(f"{len(found) - self.limit:,} more"), "")]
        phrases = [self.say("{} with {}", label, values) if values else label for label, values in found]
        if any(values for _, values in found[:-1]):
            return self.say("; and ").join(phrases)
        return self.enumerated(phrases)

    def enumerated(self, phrases: Sequence[str]) -> str:
        if len(phrases) < 2:
            return "".join(phrases)
        return self.say("{} and {}", self.say(", ").join(phrases[:-1]), phrases[-1])

    def _ground(self, step: Hypothesis | Instance, law: Law, inner: TermPrinter) -> tuple[str, str]:
        """What is cited, and the values that it is taken at."""
        if isinstance(step, Hypothesis):
            return self.say("the hypothesis" if len(law.conditions) == 1 else "the hypotheses"), ""
        if step.law not in self.citations:
            return self.say("the definition {}", inner.assertion(step.law.at(step.values).conclusion)), ""
        label, names = self.citations[step.law]
        pairs = zip(names, map(inner.term, step.values), strict=False)
        return label, ", ".join(f"{name} := {value}" for name, value in pairs if name != value)
