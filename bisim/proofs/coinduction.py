"""Deductions and coinductions, as one would write them by hand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from attrs import evolve

from bisim.kernel.normal import summands_of
from bisim.kernel.proof import Coinduction, Deduction, Member, Reasons
from bisim.kernel.properties import laws_of
from bisim.kernel.statement import Commutative, Equal, Nonzero, Rejected, mapped
from bisim.proofs.page import Page
from bisim.tactics.atoms import Writer
from coalg.polynomials import Polynomial
from coalg.scalars import ONE
from coalg.terms import derived


def deduction_lines(page: Page, lemmas: Sequence[Deduction]) -> Iterator[str]:
    """Deductions that follow each other share a list."""
    last = lemmas[-1] if {lemmas[-1].law} == page.claims else None
    others = lemmas[:-1] if last else lemmas
    if len(others) > 1 and all(
        isinstance(x.law.conclusion, Equal) and not (x.reasons or x.numbers) for x in others
    ):
        yield page.say("In each of these, the sides have the same normal form:")
        yield from page.lemmas([lemma.law for lemma in others])
    else:
        yield from _with_their_reasons(page, others)
    if last is None:
        return
    if grounds := page.grounds(last.law, last.reasons, last.numbers):
        yield page.line("The claim follows from {}.", grounds)
    else:
        reason = _evidence(page, last)
        yield page.say(f"{reason[0].upper()}{reason[1:]}.")


def _with_their_reasons(page: Page, lemmas: Sequence[Deduction]) -> Iterator[str]:
    for lemma in lemmas:
        page.number(lemma.law, "L", "M")
    lines = (page.say("{}, {}", page.stated(lemma.law), _because(page, lemma)) for lemma in lemmas)
    if len(lemmas) == 1:
        yield page.line("Lemma {}.", *lines)
    elif lemmas:
        yield page.say("Lemmas:")
        yield from page.listed(lines, len(lemmas))


def _because(page: Page, lemma: Deduction) -> str:
    grounds = page.grounds(lemma.law, lemma.reasons, lemma.numbers)
    return page.say("by {}", grounds) if grounds else page.say(f"since {_evidence(page, lemma)}")


def _evidence(page: Page, lemma: Deduction) -> str:
    """Why a law holds that has no reasons."""
    match lemma.law.conclusion:
        case Commutative() if len(page.statement.alphabet) == 1:
            return "over one letter, every series is commutative"
        case Commutative():
            return "the series is made of commutative ones, by operators that keep them so"
        case Nonzero():
            return "the normal form of the number is not 0"
    return "the two sides have the same normal form"


def coinduction_lines(page: Page, lemma: Coinduction) -> Iterator[str]:
    members, letters, say = lemma.members, page.statement.alphabet.letters, page.say
    labels = {member.law: page.number(member.law, "R", "S") for member in members}
    several = len(members) > 1
    yield say(
        f"In {'each of these equations' if several else 'this equation'}, the sides have the same output:"
    )
    yield from page.listed((_with_its_output(page, member) for member in members), len(members))
    built_in = [law for known in lemma.form.properties for law in laws_of(known) if law in labels]
    how = say(", where normal forms use {}", page.some([labels[law] for law in built_in])) if built_in else ""
    whose = "Their derivatives follow from them" if several else "Its derivatives follow from it"
    yield say(f"{whose}, in causal contexts only{{}}:", how)
    steps = (
        _step(page, lemma, member, letter, reasons)
        for member in members
        for letter, reasons in zip(letters, member.derivatives, strict=True)
    )
    yield from page.listed(steps, len(members) * len(letters))
    conclusion = f"So {'they hold' if several else 'it holds'}, by coinduction"
    if claimed := [label for law, label in labels.items() if law in page.claims]:
        yield say(f"{conclusion}, and the claim is {{}}.", page.some(claimed))
    else:
        yield say(f"{conclusion}.")


def _with_its_output(page: Page, member: Member) -> str:
    if grounds := page.grounds(member.law, (), member.numbers):
        return page.say("{}  (for numbers, using {})", page.stated(member.law), grounds)
    return page.stated(member.law)


def _step(page: Page, lemma: Coinduction, member: Member, letter: str, reasons: Reasons) -> str:
    label, one_letter = page.cited(member.law), len(page.statement.alphabet) == 1
    head = f"{label}'" if one_letter else page.notation.derivative(letter, label)
    if not (grounds := page.grounds(member.law, reasons)):
        return page.say("{}: the sides have the same normal form", head)
    equation = page.printer.within(member.law.bound).assertion(_derivative(page, lemma, member, letter))
    line = page.say("{}: {}, by {}", head, equation, grounds)
    if page.limit and page.notation.clipped(line) != line:  # The reasons tell more than half an equation.
        return page.say("{}: {}, by {}", head, page.notation.omission("a long equation"), grounds)
    return line


def _derivative(page: Page, lemma: Coinduction, member: Member, letter: str) -> Equal:
    """The derivatives of its sides, in the kernel's normal form, without the summands that both have."""
    plain = mapped(member.law.conclusion, lambda side: derived(side, [letter]))
    with suppress(Rejected, RecursionError):
        laws = {other.law for other in lemma.members}
        proved = tuple(known for known in lemma.form.properties if laws.isdisjoint(laws_of(known)))
        normaliser = page.normaliser(evolve(lemma.form, properties=proved), member.law)
        left, right = map(normaliser.value, plain.terms)
        others = summands_of(right)
        shared = [
            Polynomial.from_terms([(m, ONE)]) * c for m, c in summands_of(left).items() if others.get(m) == c
        ]
        if left != right:
            left, right = (side - Polynomial.sum(shared) for side in (left, right))
        plain = Equal(*map(Writer(normaliser).series, (left, right)))
    return Equal(*plain.terms)
