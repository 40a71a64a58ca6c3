"""Leaving out of a proof what it does not use."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence

from attrs import evolve

from bisim.kernel import Law, Statement
from bisim.kernel.proof import (
    Causality,
    ClosedIdeal,
    ClosedSpan,
    Coinduction,
    Combination,
    Congruence,
    Convolution,
    Deduction,
    Instance,
    Lemma,
    NormalForm,
    Oracle,
    Reasons,
)
from bisim.kernel.properties import Head, Linear, Property, laws_of, ring_properties, variables
from bisim.kernel.statement import equal
from bisim.tactics.foundation import signature_of


def merged(lemmas: Iterable[Lemma]) -> tuple[Lemma, ...]:
    """Without those that only show again what earlier ones have shown."""
    known, kept = set[Hashable](), []
    for lemma in lemmas:
        if not known.issuperset(shown := _shown(lemma)):
            known.update(shown)
            kept.append(lemma)
    return tuple(kept)


def _shown(lemma: Lemma) -> Sequence[Hashable]:
    match lemma:
        case Deduction(law):
            return [law]
        case Coinduction(members):
            return [member.law for member in members]
        case Convolution(product):
            return [law for known in ring_properties(product) for law in laws_of(known)]
        case (
            Causality(claimed=shown) | ClosedIdeal(goals=shown) | ClosedSpan(goals=shown) | Oracle(laws=shown)
        ):
            return shown
    return [lemma]


def foundation_of(lemmas: Sequence[Lemma], foundation: Sequence[Lemma], statement: Statement) -> list[Lemma]:
    """Those lemmas about the properties and the causality of operators that some deductions seem to need.

    It guesses that the proof of a property uses only linearity, so the kernel has to confirm the result.
    """
    properties: set[Property] = set()
    causal: set[Head | None] = set()
    for lemma in lemmas:
        if isinstance(lemma, Deduction | Coinduction):
            properties.update(lemma.form.properties)
        if isinstance(lemma, Coinduction):
            laws = [member.law for member in lemma.members]
            causal.update(head for m in lemma.members for r in m.derivatives for head in _around(r, laws))
    kept: list[Lemma] = []
    for lemma in reversed(foundation):
        if isinstance(lemma, Convolution) and properties.intersection(ring_properties(lemma.product)):
            kept.append(lemma)
        elif isinstance(lemma, Causality) and causal.intersection(heads := [c.head for c in lemma.claimed]):
            reached, form = _reached(heads, lemma.form, statement)
            causal.update(reached)
            kept.append(evolve(lemma, form=evolve(form, properties=())))
        elif isinstance(lemma, Coinduction):
            own = [known for known in lemma.form.properties if laws_of(known)[0] in _shown(lemma)]
            if wanted := [known for known in own if known in properties]:
                reached, form = _reached([known.head for known in wanted], lemma.form, statement)
                needed = tuple(
                    known for known in form.properties if known in wanted or isinstance(known, Linear)
                )
                laws = [law for known in needed for law in laws_of(known)]
                properties.update(needed)
                causal.update(reached.difference(known.head for known in wanted))
                members = tuple(member for member in lemma.members if member.law in laws)
                kept.append(Coinduction(members, evolve(form, properties=needed)))
    return kept[::-1]


def _around(reasons: Reasons, members: Sequence[Law]) -> Iterator[Head | None]:
    """The operators under which a hypothesis of the coinduction is used, and None for each use."""
    for _, step in reasons:
        match step:
            case Instance(law) if law in members:
                yield None
            case Combination(_, inner):
                yield from _around(inner, members)
            case Congruence(equation, operands):
                if inside := {head for inner in operands for head in _around(inner, members)}:
                    yield from (*inside, Head.of(equation.left))


def _reached(heads: Sequence[Head], form: NormalForm, statement: Statement) -> tuple[set[Head], NormalForm]:
    """The operators in the equations of these, and the part of the normal form that is about them."""
    terms = (head(*(f.of() for f in variables(head.arity))) for head in heads)
    laws = [equal(term, term) for term in terms]
    definitions = statement.needed(laws)
    products, others = signature_of((*laws, *definitions), statement.alphabet)
    reached = {*heads, *others, *map(Head.of_product, products)}
    unfoldings = tuple(law for law in form.unfoldings if law in definitions)
    return reached, NormalForm(unfoldings, tuple(known for known in form.properties if known.head in reached))
