"""The laws that normal forms build in. Each operator gets one line for all of its own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from bisim.kernel.proof import Causality, Coinduction, Convolution, Lemma
from bisim.kernel.properties import (
    Associates,
    Causal,
    Commutes,
    Head,
    Linear,
    Property,
    Unital,
    laws_of,
    ring_properties,
    variables,
)
from bisim.proofs.page import Citation, Page
from coalg.terms import table


def routine_facts(lemma: Lemma) -> Sequence[Property | Causal]:
    """All that the lemma shows, if it needs nothing but to unfold equations once. Otherwise nothing."""
    match lemma:
        case Causality(claimed):
            return claimed
        case Convolution(product):
            return ring_properties(product)
        case Coinduction(members, form) if not any(any(m.derivatives) or m.numbers for m in members):
            laws = {member.law for member in members}
            shown = [known for known in form.properties if laws.issuperset(laws_of(known))]
            if laws == {law for known in shown for law in laws_of(known)}:
                return shown
    return ()


def routine_lines(page: Page, facts: Iterable[Property | Causal]) -> Iterator[str]:
    by_head: dict[Head, list[Property | Causal]] = {}
    for fact in dict.fromkeys(facts):
        by_head.setdefault(fact.head, []).append(fact)
        for law in () if isinstance(fact, Causal) else laws_of(fact):
            page.citations[law] = Citation(page.say(_NOUNS[type(fact)]))
    if (own := page.printer.product) and Associates(Head.of_product(own)) in by_head.get(
        Head.of_product(own), ()
    ):
        page.printer.associative = True
    lines = (_described(page, head, own) for head, own in by_head.items())
    if len(by_head) == 1:
        yield page.line("Normal forms use that {}.", *lines)
    elif by_head:
        yield page.say("Normal forms use that:")
        yield from page.listed(lines, len(by_head))


_NOUNS = {Linear: "linearity", Commutes: "commutativity", Associates: "associativity", Unital: "the unit law"}


def _described(page: Page, head: Head, facts: Sequence[Property | Causal]) -> str:
    say, symbols = page.say, variables(head.arity)
    inner = page.printer.within(symbols)
    names, phrases = list(map(inner.name, symbols)), []
    if sets := [fact.positions for fact in facts if isinstance(fact, Linear)]:
        phrases.append(_linearity(page, names, sets))
    if Commutes(head) in facts:
        phrases.append(say("commutative"))
    if Associates(head) in facts:
        phrases.append(say("associative"))
    if causal := [names[fact.position] for fact in facts if isinstance(fact, Causal)]:
        phrases.append(say("causal") if len(causal) == len(names) else say("causal in {}", ", ".join(causal)))
    claims = [say("is {}", page.enumerated(phrases))] if phrases else []
    claims += [say("has the unit {}", inner.term(fact.unit)) for fact in facts if isinstance(fact, Unital)]
    subject, source = inner.term(head(*(x.of() for x in symbols))), "equations"
    if head.operator is table.PRODUCT:
        is_own = head.details[0] == page.printer.product
        subject, source = page.notation.dot.strip() if is_own else subject, "rule"
    if head.operator is table.SUBSTITUTION and head.arity == 2:
        # Where f is no name, f(g) is written in the other way.
        compose = page.notation.prose(inner.glossary.function("compose"))
        subject = say("{}, or {},", subject, inner.layout.call(compose, *names).text)
    return say(f"{{}} {{}}, by its {source}", subject, say(", and ").join(claims))


def _linearity(page: Page, names: Sequence[str], sets: Sequence[tuple[int, ...]]) -> str:
    if len(sets) == len(names) <= 2 and all(len(positions) == 1 for positions in sets):
        return page.say("linear" if len(names) == 1 else "bilinear")
    groups = (
        names[chosen[0]] if len(chosen) == 1 else page.notation.brackets(", ".join(names[i] for i in chosen))
        for chosen in sets
    )
    return page.say("linear in {}", page.say(" and in ").join(groups))
