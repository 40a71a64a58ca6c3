"""A proof as a person reads it: the generators of the ideal, and what became of each derivative."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from attrs import frozen

from bisim.claims.settling import Settled
from bisim.proving.closure import ClosedIdeal, ClosedSpan
from bisim.proving.shortening import shortened
from coalg.display import LATEX, TEXT, Notation, Typeset
from coalg.polynomials import Polynomial, Terms
from coalg.scalars import Scalar
from products import State
from products.automata.generator import Generator, distinct_names, reachable
from products.automata.system import parameters_of

_SHOWN_TERMS = 12  # In an abridged proof, a derivative with more terms is only counted.


@frozen
class Inference:
    """A node of the proof's tree. Generators of the ideal are numbered from 1."""

    label: str | None  # Of an obligation, at a root.
    source: int | None  # Otherwise, the derivative of this generator ...
    letter: str  # ... by this letter.
    value: Terms | None  # None if it is long.
    used: tuple[int, ...]  # The generators that divide into it.
    added: int | None  # The generator that its remainder became. None at a leaf, which the ideal closes.
    long_value: Polynomial | None = None  # Listing its terms can take longer than the proof did.

    def written(self, notation: Notation, whole: bool) -> str:
        if self.long_value is None:
            return notation.polynomial(self.value or ())
        if whole:
            return notation.polynomial(self.long_value.terms())
        return notation.omission(f"(a polynomial of {len(self.long_value.poly):,} terms)")


@frozen
class Introduced:
    """A series that the user has not named, with its equations."""

    name: str
    output: Scalar
    derivatives: dict[str, Polynomial]

    def written(self, notation: Notation) -> str:
        f = notation.name(self.name)
        steps = (f"{notation.derivative(a, f)} = {notation.scalar(p)}" for a, p in self.derivatives.items())
        return ", ".join((f"{f}(0) = {notation.scalar(self.output)}", *steps))


@frozen(eq=False, repr=False)
class Proof(Typeset):
    generators: tuple[Terms, ...]
    inferences: tuple[Inference, ...]
    obligations: tuple[str, ...]
    notes: tuple[str, ...]  # On the names that the engine chose.
    introduced: tuple[Introduced, ...] = ()

    @property
    def definitions(self) -> tuple[str, ...]:
        """The equations of the series that the engine introduced, as text."""
        return (*self.notes, *(series.written(TEXT) for series in self.introduced))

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
            whose, means = "the series", "swapping its first two letters or rotating it"
            if self.obligations[0].startswith("swap"):  # Those of one series begin with its rotations.
                whose, means = "every generator", "swapping its first two letters"
            yield say(f"It is enough that, for {whose}, {means} never changes a word's coefficient.")
        if count := len(self.notes) + len(self.introduced):
            yield say("Notation:")
            equations = (series.written(notation) for series in self.introduced)
            yield from notation.listed(chain(map(say, self.notes), equations), limit, count)
        if not self.generators:
            yield say("The two sides are the same polynomial.")
            return
        yield say("These all have the output 0:")
        lemmas = set(self.lemmas)
        entries = (
            f"{name(f'{letter}{k}')} = {notation.polynomial(terms)}"
            + (say("  (a lemma)") if k in lemmas else "")
            for k, terms in enumerate(self.generators, 1)
        )
        yield from notation.listed(entries, limit, len(self.generators))
        yield say("Their ideal contains what is to be shown, and is closed under derivatives:")
        if not self.inferences:
            yield say("  their span already is, by exact linear algebra.")
        sentences = (_sentence(step, letter, notation, limit is None) for step in self.inferences)
        yield from notation.listed(sentences, limit, len(self.inferences))
        yield say("So, by coinduction, every member of the ideal is the zero series.")

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def latex(self) -> str:
        return LATEX.lines(self.lines(None, LATEX))


def _label(label: str, notation: Notation) -> str:
    """Such as "claim", "rotate a" or "swap a b in f": prose, and between it letters and names."""
    kind, *names = label.split(" ")
    if kind not in ("swap", "rotate"):
        return notation.prose(f"{label}: ")
    parts = (
        notation.prose(" in") if (k, n) == (2, "in") else notation.prose(" ") + notation.name(n)
        for k, n in enumerate(names)
    )
    return notation.prose(kind) + "".join(parts) + notation.prose(": ")


def _sentence(step: Inference, letter: str, notation: Notation, whole: bool) -> str:
    say = notation.prose

    def names(indices: Sequence[int]) -> str:
        return ", ".join(notation.name(f"{letter}{k}") for k in indices)

    head = (
        _label(step.label, notation)
        if step.label
        else notation.derivative(step.letter, names([step.source or 0])) + " = "
    )
    sentence = head + step.written(notation, whole)
    if step.added:
        sentence += say(" gives ") + names([step.added])
    if step.used:
        sentence += say(" modulo " if step.added else " is in the ideal of ") + names(step.used)
    return sentence


def proof_of(settled: Settled) -> Proof:
    closure = shortened(settled.outcome) if isinstance(settled.outcome, ClosedIdeal) else settled.outcome
    assert isinstance(closure, ClosedIdeal | ClosedSpan)
    states = [f for f in settled.goals if isinstance(f, State)]
    polynomials = [f.polynomial for f in states]
    generators = reachable(polynomials)
    names = distinct_names(
        generators, parameters_of(states[0].structures, polynomials, generators) if states else ()
    )

    def terms(value: Any) -> Terms:
        return [(tuple((names.get(v, str(v)), e) for v, e in m), c) for m, c in closure.terms(value)]

    def polynomial(value: Any) -> Polynomial:
        if isinstance(closure, ClosedIdeal):
            return closure.system.polynomial(value).renamed(names)
        return Polynomial.from_terms(terms(value))

    members = closure.generators()
    numbers: dict[int | None, int] = {index: k for k, index in enumerate(members, 1)}
    inferences = tuple(
        Inference(
            settled.obligations[step.goal or 0].label if step.source is None else None,
            numbers.get(step.source),
            step.letter,
            terms(step.value) if len(step.value) <= _SHOWN_TERMS else None,
            tuple(sorted(numbers[i] for i in step.used)),
            numbers.get(step.added),
            polynomial(step.value) if len(step.value) > _SHOWN_TERMS else None,
        )
        for step in closure.steps
    )
    notes, introduced = _definitions(generators, names)
    if settled.goals and not states and members:
        notes = ("w0, w1, ... are the states of the weighted automaton of the claim.",)
    return Proof(
        tuple(map(terms, members.values())),
        inferences,
        tuple(o.label for o in settled.obligations),
        notes,
        introduced,
    )


def _definitions(
    generators: Sequence[Generator], names: dict[Generator, str]
) -> tuple[tuple[str, ...], tuple[Introduced, ...]]:
    """Where the generators come from that the user has not named, or that had to be renamed."""
    rights = {r for g in generators for r in g.right.values()}
    note = "A name such as Ra_f stands for the right derivative of f by a."
    introduced = tuple(
        Introduced(names[g], g.output, {a: p.renamed(names) for a, p in g.derivatives.items()})
        for g in generators
        if g not in rights and (g.auxiliary or names[g] != g.name)
    )
    return (() if rights.isdisjoint(generators) else (note,)), introduced
