"""Which parts of a proof are told. An earlier check is cited, and its own proof is not repeated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from bisim.kernel import Law, Theorem
from bisim.kernel.proof import (
    ClosedIdeal,
    ClosedSpan,
    Coinduction,
    Combination,
    Congruence,
    Deduction,
    Hypothesis,
    Instance,
    Lemma,
    Reasons,
    Step,
)
from bisim.kernel.properties import laws_of
from bisim.kernel.statement import Equal


def leaves_of(numbers: Sequence[Step], *reasons: Reasons) -> Iterator[Hypothesis | Instance]:
    """What these steps rest on in the end, from left to right."""
    stack, seen = [*numbers, *(step for own in reasons for _, step in own)][::-1], set()
    while stack:
        if (step := stack.pop()) in seen:
            continue
        seen.add(step)
        below: Sequence[Reasons] = ()
        match step:
            case Combination(_, inner):
                below = [inner]
            case Congruence(_, operands):
                below = operands
            case Instance(_, _, support):
                below = support
                yield step
            case Hypothesis():
                yield step
        stack += reversed([part for own in below for _, part in own])


def _cited_by(lemma: Lemma) -> list[Law]:
    match lemma:
        case Deduction():
            steps = list(leaves_of(lemma.numbers, lemma.reasons))
        case Coinduction():
            steps = [step for m in lemma.members for step in leaves_of(m.numbers, *m.derivatives)]
        case _:
            return list(lemma.known) if isinstance(lemma, ClosedIdeal) else []
    return [step.law for step in steps if isinstance(step, Instance)]


def _equations_shown_by(lemma: Lemma) -> Sequence[Law]:
    match lemma:
        case Deduction(Law(Equal()) as law):
            return [law]
        case Coinduction(members):
            return [member.law for member in members]
        case ClosedIdeal() | ClosedSpan():
            return lemma.goals
    return []


def selected(theorem: Theorem) -> tuple[list[Law], list[Lemma]]:
    """The earlier checks that it cites, and its lemmas without those that only the proofs of these need."""
    lemmas, statement = theorem.proof.lemmas, theorem.statement
    checks = {law: law for lemma in lemmas for law in _cited_by(lemma) if law.source}
    for definition in statement.definitions if checks else ():
        checks.pop(definition, None)
    if not checks:
        return [], list(lemmas)
    needed, kept, inside = dict.fromkeys(statement.claims), [], False
    for lemma in reversed(lemmas):
        shown = _equations_shown_by(lemma)
        inside = inside or any(law in checks for law in shown)  # The proofs of the checks come first.
        if inside and shown and not any(law in needed and law not in checks for law in shown):
            continue
        kept.append(lemma)
        needed |= dict.fromkeys(_cited_by(lemma))
        if form := getattr(lemma, "form", None):
            needed |= dict.fromkeys(
                (*form.unfoldings, *(x for known in form.properties for x in laws_of(known)))
            )
    return [law for law in checks.values() if law in needed], kept[::-1]
