"""A closed ideal or span: its generators, and how each goal and each derivative is made of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice

from bisim.kernel.proof import ClosedIdeal, ClosedSpan, Cofactors
from bisim.kernel.properties import variables
from bisim.kernel.statement import Law
from bisim.proofs.layout import Binding, Printed
from bisim.proofs.page import Page
from coalg.polynomials import Monomial, Polynomial, Terms
from coalg.scalars import ONE
from coalg.terms import Term, subterms, table

_SHOWN_COFACTORS = 12  # Terms. With more, only the generators that they multiply are named.
_SHOWN_TERMS = 60  # In an abridged proof, a generator with more is only counted.
_LARGEST_ATOM = 6  # Parts. A larger one gets a name.


class Generators:
    """Those of an ideal or a span. The laws that an ideal knows already are numbered after them."""

    def __init__(self, page: Page, lemma: ClosedIdeal | ClosedSpan) -> None:
        self.page, self.lemma, self.notation = page, lemma, page.notation
        self.count = len(lemma.members if isinstance(lemma, ClosedIdeal) else lemma.vectors)
        self.known = lemma.known if isinstance(lemma, ClosedIdeal) else ()
        self.labels = [page.label("G", "J", "K") for _ in range(self.count + len(self.known))]
        ring = lemma.form.ring if isinstance(lemma, ClosedIdeal) else None
        self.foreign_ring = ring if ring != page.printer.product else None
        self._atoms: dict[int, Printed] = {}

    def terms(self, k: int) -> Terms:
        return self.terms_of(self._member(k))

    def terms_of(self, p: Polynomial) -> Terms:
        """With the text of each atom as its variable."""
        return [
            (tuple((self._atom(v).text if type(v) is int else v, e) for v, e in monomial), c)
            for monomial, c in p.terms()
        ]

    def _member(self, k: int) -> Polynomial:
        if isinstance(self.lemma, ClosedIdeal):
            return self.lemma.members[k]
        return Polynomial.from_terms([(((i, 1),), c) for i, c in sorted(self.lemma.vectors[k].items())])

    def _atom(self, k: int) -> Printed:
        if k not in self._atoms:
            printer = self.page.printer
            term = (self.lemma.atoms if isinstance(self.lemma, ClosedIdeal) else self.lemma.states)[k]
            piece = printer.printed(self.page.as_a_let(term, self.lemma.form))
            # Under another product, a * within an atom would have two meanings.
            if term.is_series and piece.binding is not Binding.NAME and (self.foreign_ring or _is_long(term)):
                piece = printer.abbreviated(piece)
            self._atoms[k] = piece
        return self._atoms[k]

    def _monomial(self, monomial: Monomial, *further: str) -> str:
        alone = not further and [e for _, e in monomial] == [1]

        def name(v: object) -> str:
            if type(v) is not int:
                return self.notation.name(v)
            return self.page.printer.layout.operand(
                self._atom(v), Binding.PRODUCT if alone else Binding.NUMBER
            )

        return self.notation.times.join(filter(None, (self.notation.monomial(monomial, name), *further)))

    def _polynomial(self, p: Polynomial) -> str:
        return self.notation.sum((c, self._monomial(monomial)) for monomial, c in p.terms())

    def definition(self, k: int) -> str:
        lemma = self.lemma
        if k >= self.count:
            return f"{self.labels[k]} = {self._difference(self.known[k - self.count])}"
        size = len(lemma.members[k].poly if isinstance(lemma, ClosedIdeal) else lemma.vectors[k])
        if self.page.limit and size > _SHOWN_TERMS:
            text = self.notation.omission(f"(a polynomial of {size:,} terms)")
        else:
            text = self._polynomial(self._member(k))
        return f"{self.labels[k]} = {text}"

    def _difference(self, law: Law) -> str:
        sides: tuple[Term, ...] = law.conclusion.terms
        return self.page.printer.term(table.SUM.of(*sides, details=(False, True)))

    def goal(self, law: Law) -> str:
        return self.page.say("left - right") if {law} == self.page.claims else self._difference(law)

    def derivative(self, k: int, letter: str) -> str:
        one_letter = len(self.page.statement.alphabet) == 1
        return f"{self.labels[k]}'" if one_letter else self.notation.derivative(letter, self.labels[k])

    def membership(self, subject: str, cofactors: Cofactors) -> str:
        used = used_in(cofactors)
        if sum(len(q.poly) for q in used.values()) > _SHOWN_COFACTORS:
            return self.page.say(
                "{} is in the ideal of {}", subject, self.page.some([self.labels[k] for k in used])
            )
        parts = []
        for k, q in used.items():
            (monomial, c), *others = q.terms()
            if others:
                factor = self.notation.brackets(self._polynomial(q))
                parts.append((ONE, factor + self.notation.times + self.labels[k]))
            else:
                parts.append((c, self._monomial(monomial, self.labels[k])))
        return f"{subject} = {self.notation.sum(parts)}"


def _is_long(term: Term) -> bool:
    return any(islice(subterms([term]), _LARGEST_ATOM, None))


def used_in(cofactors: Cofactors) -> Mapping[int, Polynomial]:
    return {k: Polynomial.of(cofactors[k]) for k in sorted(cofactors) if cofactors[k]}


def ring_lines(page: Page, generators: Generators) -> Iterator[str]:
    if ring := generators.foreign_ring:
        symbols = variables(2)
        product = page.printer.within(symbols).term(ring(*(f.of() for f in symbols)))
        yield page.say("In the next polynomials, the product is {}, and 1 is its unit.", product)


def ideal_lines(page: Page, lemma: ClosedIdeal | ClosedSpan) -> Iterator[str]:
    generators, say, letters = Generators(page, lemma), page.say, page.statement.alphabet.letters
    count, is_the_claim = generators.count, set(lemma.goals) == page.claims and len(lemma.goals) == 1
    if not generators.labels:
        if is_the_claim:
            yield say("The two sides have the same normal form.")
        elif lemma.goals:
            yield say("In each of these, the sides have the same normal form:")
            yield from page.listed(map(page.printer.law, lemma.goals), len(lemma.goals))
        return
    yield from ring_lines(page, generators)
    if generators.known:
        yield say("These are known to be 0:")
        known = enumerate(generators.known, count)
        lines = (say("{}, by {}", generators.definition(k), page.cited(law)) for k, law in known)
        yield from page.listed(lines, len(generators.known))
    if count:
        yield say("These all have the output 0:" if count > 1 else "This has the output 0:")
        yield from page.listed(map(generators.definition, range(count)), count)
    whose = "Their" if len(generators.labels) > 1 else "Its"
    if isinstance(lemma, ClosedSpan):
        yield say(f"By exact linear algebra, {whose.lower()} span is closed under derivatives, and contains:")
        yield from page.listed(map(generators.goal, lemma.goals), len(lemma.goals))
        yield say("So, by coinduction, every member of the span is the zero series.")
        return
    yield say(f"{whose} ideal contains what is to be shown, and is closed under derivatives:")

    def memberships() -> Iterator[str]:
        for goal, cofactors in zip(lemma.goals, lemma.cofactors, strict=True):
            yield generators.membership(generators.goal(goal), cofactors)
        for k, row in enumerate(lemma.derivatives):
            for letter, cofactors in zip(letters, row, strict=True):
                yield generators.membership(generators.derivative(k, letter), cofactors)

    yield from page.listed(memberships(), len(lemma.goals) + count * len(letters))
    yield say("So, by coinduction, every member of the ideal is the zero series.")
