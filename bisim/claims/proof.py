"""A proof as a person reads it: the generators of the ideal, and what became of each derivative."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from bisim.claims.settling import Settled
from bisim.proving.closure import ClosedIdeal, ClosedSpan
from coalg.display import LATEX, TEXT, Notation, Typeset
from coalg.polynomials import Terms
from products import State
from products.automata.generator import Generator, distinct_names, reachable
from products.automata.system import parameters_of

_SHOWN_TERMS = 12  # A derivative with more terms is named, and not written out.


@frozen
class Inference:
    """A node of the proof's tree. Generators of the ideal are numbered from 1."""

    label: str | None  # Of an obligation, at a root.
    source: int | None  # Otherwise, the derivative of this generator ...
    letter: str  # ... by this letter.
    value: Terms | None
    used: tuple[int, ...]  # The generators that divide into it.
    added: int | None  # The generator that its remainder became. None at a leaf, which the ideal closes.


@frozen(eq=False, repr=False)
class Proof(Typeset):
    generators: tuple[Terms, ...]
    inferences: tuple[Inference, ...]
    obligations: tuple[str, ...]
    definitions: tuple[str, ...]  # Of the series that the engine introduced.

    @property
    def lemmas(self) -> list[int]:
        """The generators that are no remainder of a derivative: guessed, or found by completion."""
        remainders = {step.added for step in self.inferences}
        return [k for k in range(1, len(self.generators) + 1) if k not in remainders and self.inferences]

    def letter(self) -> str:
        """A name for the generators of the ideal that no series has."""
        taken = {str(v).rstrip("0123456789") for terms in self.generators for m, _ in terms for v, _ in m}
        return next(name for name in ("G", "J", "K", "Gen", "Ideal_") if name not in taken or "_" in name)

    def lines(self, limit: int | None = None, notation: Notation = TEXT) -> Iterator[str]:
        """With at most `limit` lines in each list."""
        say, name, letter = notation.prose, notation.name, self.letter()
        if not self.obligations:
            yield say("Over one letter, or with no generators, there is nothing to show.")
            return
        if any(label.startswith("swap") for label in self.obligations):
            whose = "every generator" if " in " in self.obligations[0] else "the series"
            means = "swapping its first two letters" + " or rotating it" * (whose == "the series")
            yield say(f"It is enough that, for {whose}, {means} never changes a word's coefficient.")
        if self.definitions:
            yield say("Notation:")
        yield from _listed((say(line) for line in self.definitions), len(self.definitions), limit, notation)
        if not self.generators:
            yield say("The two sides are the same polynomial.")
            return
        yield say("These all have the output 0:")
        lemmas = set(self.lemmas)
        entries = (
            f"{name(f'{letter}{k}')} = {notation.polynomial(terms)}" + say("  (a lemma)") * (k in lemmas)
            for k, terms in enumerate(self.generators, 1)
        )
        yield from _listed(entries, len(self.generators), limit, notation)
        yield say("Their ideal contains what is to be shown, and is closed under derivatives:")
        if not self.inferences:
            yield say("  their span already is, by exact linear algebra.")
        yield from _listed(
            (_sentence(step, letter, notation) for step in self.inferences),
            len(self.inferences),
            limit,
            notation,
        )
        yield say("So, by coinduction, every member of the ideal is the zero series.")

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def latex(self) -> str:
        return LATEX.lines(self.lines(None, LATEX))


def _listed(lines: Iterator[str], count: int, limit: int | None, notation: Notation) -> Iterator[str]:
    say = notation.prose
    for k, line in enumerate(lines):
        if k == limit:
            yield say(f"  ... and {count - k:,} more")
            return
        yield say("  ") + (notation.clipped(line) if limit else line)


def _sentence(step: Inference, letter: str, notation: Notation) -> str:
    say = notation.prose

    def names(indices: Sequence[int]) -> str:
        return ", ".join(notation.name(f"{letter}{k}") for k in indices)

    head = (
        say(f"{step.label}: ")
        if step.label
        else notation.derivative(step.letter, names([step.source or 0])) + " = "
    )
    value = say("(a long polynomial)") if step.value is None else notation.polynomial(step.value)
    if step.added:
        return (
            head
            + value
            + say(" gives ")
            + names([step.added])
            + (say(" modulo ") + names(step.used)) * bool(step.used)
        )
    return head + value + (say(" is in the ideal of ") + names(step.used)) * bool(step.used)


def proof_of(settled: Settled) -> Proof:
    closure = settled.outcome
    assert isinstance(closure, ClosedIdeal | ClosedSpan)
    states = [f for f in settled.goals if isinstance(f, State)]
    polynomials = [f.polynomial for f in states]
    generators = reachable(polynomials)
    names = distinct_names(
        generators, parameters_of(states[0].structures, polynomials, generators) if states else ()
    )

    def terms(value: Any) -> Terms:
        return [(tuple((names.get(v, str(v)), e) for v, e in m), c) for m, c in closure.terms(value)]

    members = closure.generators()
    numbers = {index: k for k, index in enumerate(members, 1)}
    inferences = tuple(
        Inference(
            settled.obligations[step.goal or 0].label if step.source is None else None,
            numbers.get(step.source),  # type: ignore[arg-type]
            step.letter,
            terms(step.value) if len(step.value) <= _SHOWN_TERMS else None,
            tuple(sorted(numbers[i] for i in step.used)),
            numbers.get(step.added),  # type: ignore[arg-type]
        )
        for step in closure.steps
    )
    definitions = _definitions(generators, names)
    if settled.goals and not states and members:
        definitions = ("w0, w1, ... are the states of the weighted automaton of the claim.",)
    return Proof(
        tuple(map(terms, members.values())),
        inferences,
        tuple(o.label for o in settled.obligations),
        definitions,
    )


def _definitions(generators: Sequence[Generator], names: dict[Generator, str]) -> tuple[str, ...]:
    """Where the generators come from that the user has not named, or that had to be renamed."""
    rights = {r: (g, letter) for g in generators for letter, r in g.right.items()}
    lines = []
    if any(g in rights for g in generators):
        lines.append("A name such as Ra_f stands for the right derivative of f by a.")
    for g in generators:
        if g not in rights and (g.auxiliary or names[g] != g.name):
            equations = (
                f"d_{a} {names[g]} = {TEXT.polynomial(p.renamed(names).terms())}"
                for a, p in g.derivatives.items()
            )
            lines.append(", ".join((f"{names[g]}(0) = {TEXT.scalar(g.output)}", *equations)))
    return tuple(lines)
