"""A finished search, written out as lemmas for the kernel."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bisim.kernel import Law
from bisim.kernel.proof import (
    Coinduction,
    Combination,
    Congruence,
    Deduction,
    Hypothesis,
    Instance,
    Lemma,
    Member,
    NormalForm,
    Reasons,
    Step,
)
from bisim.kernel.properties import Property
from bisim.kernel.statement import Equal
from bisim.kernel.unfolding import subject_of
from bisim.theories.laws.coinduction import Bisimulation, Established
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.frames import Frame, applied
from bisim.theories.laws.instances import Schema
from bisim.theories.laws.operators import CoreOperator
from bisim.theories.laws.properties import OperatorStudy
from bisim.theories.laws.reasons import GivenDerivative, GivenOutput, Ground, InContext, SchemaInstance, Why
from coalg.scalars import ONE, ZERO, Scalar
from coalg.terms import Term, derived, number, output, table

_EMPTY_WORD = table.WORD.of(details=((),))


class Citable(NamedTuple):
    """A law, and the frame of the symbols that it binds."""

    law: Law
    frame: Frame


class Scribe:
    """`borrowed` are the lemmas that other proofs bring, and `lemmas` those that it writes itself.

    With `sparing`, a normal form has only the properties that the search has used.
    """

    def __init__(self, study: OperatorStudy, sparing: bool) -> None:
        self.study, self._sparing = study, sparing
        self.borrowed: list[Lemma] = []
        self.lemmas: list[Lemma] = []
        self._cited: dict[Established, Citable] = {}

    def cited(self, theorem: Established) -> Citable:
        """Write its proof, unless that has been done."""
        if theorem not in self._cited:
            if law := theorem.law:
                bound = [symbol.of() for symbol in (*law.bound, *theorem.unknowns)]
                frame = Frame({(v, ()): f for v, f in zip(theorem.variables, bound, strict=True)})
            else:
                frame = Frame.binding(Schema(theorem.statement, theorem.given))
                law = frame.law(theorem.statement, theorem.given)
            self.borrowed += theorem.lemmas
            if theorem.relation:
                self._prove(theorem, Citable(law, frame), theorem.relation)
            self._cited[theorem] = Citable(law, frame)
        return self._cited[theorem]

    def _prove(self, theorem: Established, goal: Citable, relation: Bisimulation) -> None:
        algebra, members, cited = relation.algebra, _Members(relation), [goal.law]

        def law_of(source: object) -> Citable:
            found = self.cited(source) if isinstance(source, Established) else members.cited(source)
            cited.append(found.law)
            return found

        properties = self._properties(relation)
        if self._sparing and _is_its_first_member(theorem, relation):
            members.rename_first(goal)
        scope = _Scope(goal, list(map(algebra.adopted, theorem.given)), law_of)
        reasons = scope.reasons(relation.steps[None])
        if not goal.law.conclusion.terms[0].is_series and reasons:
            equation = Equal(output(goal.frame.term(theorem.statement)), output(table.ZERO.of()))
            scope.numbers[Congruence(equation, (reasons,))], reasons = None, ()
        written = []
        for k in members.needed:  # The list grows by those that a step uses.
            own = _Scope(members.cited(k), relation.members[k].conditions, law_of)
            own.reasons(relation.outputs[k])
            steps = tuple(own.reasons(relation.steps[k, letter]) for letter in algebra.alphabet)
            written.append(Member(members.cited(k).law, steps, tuple(own.numbers)))
        definitions = self.study.draft.statement.needed(cited)
        form = NormalForm(tuple(law for law in definitions if subject_of(law)), properties)
        if written:
            self.lemmas.append(Coinduction(tuple(written), form))
        if all(member.law != goal.law for member in written):
            self.lemmas.append(Deduction(goal.law, form, reasons, tuple(scope.numbers)))

    def _properties(self, relation: Bisimulation) -> tuple[Property, ...]:
        """A number needs the unit that it stands for. Under a derivative, regrouping needs linearity."""
        algebra = relation.algebra
        needed = {*algebra.needed, *((m, "unit") for m in self.study.library.unital)}
        needed |= {(m, "linear") for m, name in needed if name != "commutative"}
        found = [
            known
            for operator, structure in algebra.structures.items()
            for name, known in structure.properties(operator.head)
            if not self._sparing or (operator, name) in needed
        ]
        for theorem in (theorem for known in found for theorem in self.study.proofs.get(known, ())):
            self.cited(theorem)
        return tuple(found)


def _is_its_first_member(theorem: Established, relation: Bisimulation) -> bool:
    """Whether the law can be a member of the coinduction as it was written."""
    if not theorem.law or theorem.unknowns or not theorem.law.conclusion.terms[0].is_series:
        return False
    algebra = relation.algebra
    given = tuple(map(algebra.adopted, theorem.given))
    return any(
        e.expr is algebra.adopted(theorem.statement) and e.conditions == given for e in relation.members[:1]
    )


class _Members:
    """The laws of those members of a relation that are used."""

    def __init__(self, relation: Bisimulation) -> None:
        self._schemas, self._laws = relation.members, dict[int, Citable]()
        self.needed: list[int] = []

    def rename_first(self, law: Citable) -> None:
        self._laws[0] = law
        self.needed.append(0)

    def cited(self, k: object) -> Citable:
        assert isinstance(k, int)
        if k not in self._laws:
            frame = Frame.binding(schema := self._schemas[k])
            self._laws[k] = Citable(frame.law(schema.expr, schema.conditions), frame)
            self.needed.append(k)
        return self._laws[k]


class _Scope:
    """The steps within one law. The given expressions begin with its conditions on series."""

    def __init__(self, within: Citable, given: Sequence[Expr], law_of: Callable[[object], Citable]) -> None:
        self._frame, self._law_of = within.frame, law_of
        self._hypotheses = dict(zip(given, _conditions_on_series(within.law), strict=False))
        self.numbers: dict[Step, None] = {}
        self._weights: dict[int, tuple[Why, dict[Ground, Scalar]]] = {}
        self._steps: dict[Ground, Step | None] = {}
        self._congruences: dict[tuple[Equal, tuple[Reasons, ...]], Congruence] = {}

    def reasons(self, why: Why) -> Reasons:
        weights: dict[Step, Scalar] = {}
        for ground, c in self._flat(why).items():
            if step := self._step(ground):
                weights[step] = weights.get(step, ZERO) + c
        return tuple((self._frame.number(c), step) for step, c in weights.items() if c)

    def _flat(self, why: Why) -> dict[Ground, Scalar]:
        if id(why) not in self._weights:
            weights: dict[Ground, Scalar] = {}
            for factor, part in why:
                for ground, c in (self._flat(part) if isinstance(part, tuple) else {part: ONE}).items():
                    weights[ground] = weights.get(ground, ZERO) + factor * c
            self._weights[id(why)] = (
                why,
                {g: c for g, c in weights.items() if c or isinstance(g, GivenOutput)},
            )
        return self._weights[id(why)][1]

    def _step(self, ground: Ground) -> Step | None:
        """None where the kernel needs no step, as it assumes the conditions on numbers."""
        if ground not in self._steps:
            self._steps[ground] = self._written(ground)
        return self._steps[ground]

    def _written(self, ground: Ground) -> Step | None:
        match ground:
            case SchemaInstance():
                return self._instance(ground)
            case InContext(operator, arguments):
                return self._in_context(operator, arguments)
            case GivenDerivative(e, ()):
                return Hypothesis(self._hypotheses[e]) if e in self._hypotheses else None
            case GivenDerivative(e, (*word, letter)):
                return self._observed(GivenDerivative(e, tuple(word)), lambda f: derived(f, [letter]))
            case GivenOutput(of) if of.word and (step := self._observed(of, output)):
                self.numbers[step] = None
        return None

    def _observed(self, of: GivenDerivative, observe: Callable[[Term], Term]) -> Step | None:
        """A hypothesis is derived in its normal form, as the search has done."""
        if not (step := self._step(of)):
            return None
        sides = (derived(side, of.word) for side in self._frame.equation(of.hypothesis).terms)
        return Congruence(Equal(*map(observe, sides)), (((number(1), step),),))

    def _instance(self, instance: SchemaInstance) -> Step:
        (law, bound), inner = self._law_of(instance.law.source), self._frame.inside(instance)
        values = (*map(inner.series, bound.roots), *map(inner.coefficient, bound.numbers))
        support = tuple(map(self.reasons, instance.support[: len(_conditions_on_series(law))]))
        step, (left, right) = Instance(law, values, support), law.at(values).conclusion.terms
        if left.is_series:
            return step
        sides = (table.SCALE.of(side, _EMPTY_WORD) for side in (left, right))
        return Combination(Equal(*sides), ((_EMPTY_WORD, step),))

    def _in_context(self, operator: CoreOperator, arguments: Sequence[tuple[Expr, Expr, Why]]) -> Step | None:
        left = applied(operator, [self._frame.term(e) for e, _, _ in arguments])
        equation = Equal(left, applied(operator, [self._frame.term(e) for _, e, _ in arguments]))
        if len(arguments) == operator.arity:
            operands = tuple(self.reasons(why) for _, _, why in arguments)
        else:
            rest = self._in_context(operator, arguments[1:])
            operands = self.reasons(arguments[0][2]), ((number(1), rest),) if rest else ()
        if not any(operands):
            return None
        return self._congruences.setdefault((equation, operands), Congruence(equation, operands))


def _conditions_on_series(law: Law) -> list[Equal]:
    return [c for c in law.conditions if isinstance(c, Equal) and c.left.is_series]
