"""A proof by coinduction, as one would write it: the relation, and the step that closes each derivative."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

from bisim.theories.laws.coinduction import Bisimulation, Theorem
from bisim.theories.laws.instances import Instance, Law
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.writing import ExprWriter
from coalg.display import LATEX, TEXT, Notation, Typeset
from coalg.formulas import retyped


@frozen
class Line:
    """Prose, with an expression or an equation for each {}."""

    template: str
    formulas: tuple[str, ...] = ()

    def __add__(self, other: Line) -> Line:
        return Line(self.template + other.template, self.formulas + other.formulas)

    def written(self, notation: Notation) -> str:
        return notation.sentence(self.template, *(_typeset(text, notation) for text in self.formulas))


def _typeset(text: str, notation: Notation) -> str:
    for sign, typeset in ((" := ", " := "), (" != ", r" \ne "), (" = ", " = ")):
        if sign in text and notation.raises:
            return typeset.join(retyped(side, notation) for side in text.split(sign))
    return retyped(text, notation)


def _listed(formulas: Sequence[str]) -> Line:
    return Line(", ".join(["{}"] * len(formulas)), tuple(formulas))


def _joined(lines: Sequence[Line], between: str) -> Line:
    return sum((Line(between) + line for line in lines[1:]), lines[0])


@frozen(eq=False, repr=False)
class CoinductiveProof(Typeset):
    sections: tuple[tuple[Line, tuple[Line, ...]], ...]  # Each has a heading and a list.

    def lines(self, limit: int | None = None, notation: Notation = TEXT) -> Iterator[str]:
        for heading, items in self.sections:
            yield notation.clipped(heading.written(notation)) if limit else heading.written(notation)
            yield from notation.listed((line.written(notation) for line in items), limit, len(items))

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def latex(self) -> str:
        return LATEX.lines(self.lines(None, LATEX))


def needed_members(relation: Bisimulation) -> list[int]:
    """The numbers of the members that the goal rests on."""
    found: list[int] = []
    places: list[tuple[int, str] | None] = [None]
    for place in places:
        for fact in relation.steps[place][1].used:
            if isinstance(k := fact.law.source, int) and k not in found:
                found.append(k)
                places += [(k, letter) for letter in relation.algebra.alphabet]
    return sorted(found)


def instances_in(relation: Bisimulation) -> list[Instance]:
    members = needed_members(relation)
    found = [
        f
        for place, (_, step) in relation.steps.items()
        if not place or place[0] in members
        for f in step.used
    ]
    for fact in found:
        found += fact.support
    return found


class _Author:
    def __init__(
        self, write: ExprWriter, properties: Mapping[CoreOperator, Mapping[str, Sequence[Theorem]]]
    ) -> None:
        self.write, self.properties = write, properties
        self.sections: list[tuple[Line, tuple[Line, ...]]] = []
        self.labels: dict[Theorem, str] = {}
        self.used: dict[CoreOperator, list[str]] = {}  # The properties that normal forms rest on.
        self.linear: dict[CoreOperator, Sequence[Sequence[int]]] = {}

    def _stated(self, law: Law) -> Line:
        conditions = self.write.constraints(law)
        stated = Line("{}", (self.write.equation(law.expr),))
        return stated + Line(", where ") + _listed(conditions) if conditions else stated

    def lemma(self, theorem: Theorem) -> None:
        if theorem in self.labels:
            return
        if theorem.relation:
            self.prepare(theorem.relation)
        self.labels[theorem] = label = f"L{len(self.labels) + 1}"
        heading = Line("Lemma {}: ", (label,)) + self._stated(Law(theorem.statement, theorem.given))
        if theorem.relation:
            self.sections.append(
                (heading, tuple(line for part in self.body(theorem.relation) for line in _flat(part)))
            )
        else:
            self.sections.append((heading + Line(f"  ({theorem.reason})"), ()))

    def prepare(self, relation: Bisimulation) -> None:
        """Write all that a proof rests on."""
        for operator, name in list(relation.algebra.needed):
            self.linear[operator] = relation.algebra.structure(operator).linear
            theorems = self.properties.get(operator, {}).get(name, ())
            if (theorems or name == "linear") and name not in self.used.setdefault(operator, []):
                self.used[operator].append(name)
            for theorem in theorems if operator.is_users else ():
                self.lemma(theorem)
        for fact in instances_in(relation):
            if isinstance(fact.law.source, Theorem):
                self.lemma(fact.law.source)

    def _cited(self, fact: Instance, numbers: Mapping[int, str]) -> Line:
        source = fact.law.source
        if isinstance(source, tuple):
            return Line("the derivative of a hypothesis" if source[1] else "the hypothesis")
        label = numbers[source] if isinstance(source, int) else self.labels[source]  # type: ignore[index]
        pairs = ((self.write.place(place), self.write(e)) for place, e in fact.values.items())
        values = [
            f"{v} := {e}"
            for v, e in sorted((*pairs, *((v[:], TEXT.scalar(c)) for v, c in fact.numbers.items())))
            if v != e
        ]
        return Line("{}", (label,)) + (Line(" with ") + _listed(values) if values else Line(""))

    def _reasons(self, facts: Sequence[Instance], numbers: Mapping[int, str]) -> Line:
        return _joined(list(dict.fromkeys(self._cited(fact, numbers) for fact in facts)), "; and ")

    def body(self, relation: Bisimulation) -> Iterator[tuple[Line, tuple[Line, ...]]]:
        numbers = {k: f"R{i}" for i, k in enumerate(needed_members(relation), 1)}
        used = relation.steps[None][1].used
        if numbers:
            members = (
                Line("{}: ", (label,)) + self._stated(relation.members[k]) for k, label in numbers.items()
            )
            yield Line("In each of these equations, the sides have the same output:"), tuple(members)
            steps = (self._step(relation, k, a, numbers) for k in numbers for a in self.write.alphabet)
            yield Line("Their derivatives follow from them, in causal contexts only:"), tuple(steps)
        if not used:
            yield Line("The two sides have the same normal form."), ()
        else:
            start = "So they hold, by coinduction, and this is " if numbers else "This is "
            plain = len(used) == 1 and used[0].expr is relation.goal
            yield (
                Line(start if plain else start.replace(" is ", " follows from "))
                + self._reasons(used, numbers)
                + Line("."),
                (),
            )

    def _step(self, relation: Bisimulation, k: int, letter: str, numbers: Mapping[int, str]) -> Line:
        e, step = relation.steps[k, letter]
        head = Line("{}: ", (self.write.derived(numbers[k], letter),))
        if not step.used:
            return head + Line("the sides have the same normal form")
        return head + Line("{}, by ", (self.write.equation(e),)) + self._reasons(step.used, numbers)

    def normal_forms(self) -> Iterator[Line]:
        for operator, names in self.used.items():
            name = "*" if self.write.is_star(operator) else self.write.name(operator)
            phrases = {"linear": _linearity(operator, self.linear[operator]), "unit": "has a unit"}
            words = [phrases.get(p, f"is {p}") for p in sorted(names, key=lambda p: (p != "linear", p))]
            how = "by its rule" if operator.product else "by its equations"
            if words:
                yield Line(f"{name} {', '.join(words)}, {how}".replace("{}", "{ }"))


def _linearity(operator: CoreOperator, sets: Sequence[Sequence[int]]) -> str:
    if operator.arity == 1:
        return "is linear"
    if len(sets) == operator.arity:
        return "is linear in each argument"

    def named(chosen: Sequence[int]) -> str:
        numbers = " and ".join(str(i + 1) for i in chosen)
        return f"in argument {numbers}" if len(chosen) == 1 else f"in arguments {numbers} together"

    return "is linear " + " and ".join(map(named, sets))


def _flat(section: tuple[Line, tuple[Line, ...]]) -> Iterator[Line]:
    yield section[0]
    yield from (Line("  ") + line for line in section[1])


def proof_of(
    relation: Bisimulation,
    write: ExprWriter,
    properties: Mapping[CoreOperator, Mapping[str, Sequence[Theorem]]],
) -> CoinductiveProof:
    author = _Author(write, properties)
    author.prepare(relation)
    sections = [*author.sections, *author.body(relation)]
    if forms := tuple(author.normal_forms()):
        sections.insert(0, (Line("Terms are in normal form, where:"), forms))
    if definitions := write.definitions(relation.algebra):
        sections.insert(0, (Line("Notation:"), tuple(Line("{}", (text,)) for text in definitions)))
    return CoinductiveProof(tuple(sections))
