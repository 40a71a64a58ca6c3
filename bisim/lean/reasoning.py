"""Reasoning within one law, as in kernel/steps.py.

An exact fact is an equation, and any other is `Near n`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from attrs import evolve

from bisim.kernel.normal import Approximation, Normaliser, summands_of
from bisim.kernel.proof import Combination, Congruence, Hypothesis, Instance, NormalForm, Reasons, Step
from bisim.kernel.properties import Causal, Head, laws_of
from bisim.kernel.statement import Assertion, Commutative, Equal, Law, Nonzero
from bisim.lean.assumptions import total
from bisim.lean.blocks import at_any, call, intro
from bisim.lean.causality import causal
from bisim.lean.commutativity import evidently_commutative
from bisim.lean.facts import Citations
from bisim.lean.script import COMPUTED
from bisim.lean.values import ValueProofs
from bisim.lean.vocabulary import premise_of
from bisim.lean.workspace import Workspace
from bisim.lean.writer import ATOM
from bisim.tactics.atoms import Writer
from coalg.polynomials import Polynomial
from coalg.terms import Symbol, Term, number, output, table


class Shown(NamedTuple):
    equation: Equal
    proof: str
    exact: bool = True


class NullProof(NamedTuple):
    """A proof of `Null` or of `Nil`, for an expression with this value."""

    proof: str
    value: Polynomial
    is_series: bool = True


class Reasoning:
    """It may use what the lemmas before this position have proved, and the hypotheses that are `assumed`."""

    def __init__(
        self,
        facts: Citations,
        position: int,
        form: NormalForm,
        law: Law | None = None,
        assumed: Mapping[Law, str] | None = None,
        numbers: Sequence[Step] = (),
    ) -> None:
        self.facts, self.write, self.position, self.assumed = facts, facts.write, position, assumed or {}
        self.bound, self.conditions = (law.bound, law.conditions) if law else ((), ())
        shown = tuple(p for p in form.properties if all(facts.has(x, position) for x in laws_of(p)))
        proved, pending = evolve(form, properties=shown), [p for p in form.properties if p not in shown]
        causes = {fact for fact in facts.positions if isinstance(fact, Causal) and facts.has(fact, position)}
        self.normaliser = normaliser = Normaliser(facts.sorts, proved)
        self.space = Workspace(facts, normaliser)
        self.exact = self.evaluate = ValueProofs(self.space, normaliser, proved.properties, causes)
        self._shown: dict[Step, Shown] = {}
        self._assume_domain()
        for k, condition in enumerate(self.conditions):
            self._assume(condition, f"c{k}")
        if pending:
            rough, properties = Approximation(normaliser, pending, causes), (*proved.properties, *pending)
            hypotheses = {law: proof for law, proof in self.assumed.items() if not facts.has(law, position)}
            self.evaluate = ValueProofs(self.space, rough, properties, causes, self.exact, hypotheses)
        for step in numbers:
            self._assume(*self.shown(step)[:2])

    def tactics(self, proof: str) -> list[str]:
        names = [*map(self.write.name, self.bound), *(f"c{k}" for k in range(len(self.conditions)))]
        return [*intro(names), *self.space.lines(proof)]

    def _assume_domain(self) -> None:
        space = self.space
        for zero in self.facts.vocabulary.domain.equations:
            law, reciprocal = premise_of(zero)
            proof = self.facts.premise(law)
            if reciprocal:
                divisor, inverse = (
                    space.valuation.data(p, False)
                    for p in (reciprocal.divisor, Polynomial.variable(reciprocal))
                )
                proof = f"(Nil.inverse (P := P) (b := {divisor}) (a := {inverse}) {proof} ⟨rfl⟩)"
            else:
                proof = f"(Nil.mk (P := P) (e := {space.valuation.data(zero, False)}) {proof})"
            space.zeros.assume(zero, proof)

    def _assume(self, condition: Assertion, proof: str) -> None:
        match condition:
            case Equal(left, right) if left.is_series:
                self._assume(Equal(output(left), output(right)), call("congrArg out", proof))
            case Equal():
                zero = self.vanishing(Shown(condition, proof))
                self.space.zeros.assume(zero.value, zero.proof)
                self.normaliser.assume(zero.value)
                self.exact.evaluated.clear()  # The assumption changes the values.
            case Nonzero(c):
                one = Equal(table.TIMES.of(table.RECIPROCAL.of(c), c), number(1))
                self._assume(one, call("Field.inv_mul_cancel", proof))
            case Commutative(Term(Symbol() as f, ())):
                self.normaliser.unfolding.commutative.add(f)
                self.space.commutative[f] = proof

    def vanishing(self, fact: Shown) -> NullProof:
        left, right = map(self.evaluate, fact.equation.terms)
        is_series = fact.equation.left.is_series
        given = call("Near.of", fact.proof) if is_series and fact.exact else fact.proof
        proof = call("Null.of (E := E)" if is_series else "Nil.of (P := P)", given, left.proof, right.proof)
        return NullProof(proof, left.value - right.value, is_series)

    def combined(self, equation: Equal, parts: Iterable[tuple[Polynomial, NullProof]]) -> str:
        """A proof of `Near`, or of an equation of numbers, from these cofactors of what vanishes."""
        space, is_series = self.space, equation.left.is_series
        left, right = map(self.evaluate, equation.terms)
        proofs, values = [], [left.value, -right.value]
        for cofactor, zero in parts:
            values.append(-cofactor * zero.value)
            if not zero.is_series:
                proofs.append(space.zeros.multiple(cofactor, zero.proof, is_series))
                continue
            # A ring may have no unit, so the constant term of a cofactor scales.
            if c := Polynomial.of(summands_of(cofactor).get((), 0)):
                proofs.append(call("Null.scale", space.valuation.data(c, False), zero.proof))
            if cofactor != c:
                space.valuation.multiplies = True
                proofs.append(call("Null.mul", space.valuation.data(cofactor - c, True), zero.proof))
        proofs += space.zeros.zero(Polynomial.sum(values), is_series)
        lemma = "Is.equal (E := E)" if is_series else "Has.equal (P := P)"
        return call(lemma, left.proof, right.proof, total(proofs, is_series), COMPUTED)

    def near(self, equation: Equal, reasons: Reasons = ()) -> str:
        parts = [(self.evaluate.normaliser.value(c), self.vanishing(self.shown(step))) for c, step in reasons]
        return self.combined(equation, parts)

    def follows(self, equation: Equal, reasons: Reasons = ()) -> Shown:
        proof, is_series = self.near(equation, reasons), equation.left.is_series
        exact = not is_series or (
            self.evaluate is self.exact and all(self.shown(step).exact for _, step in reasons)
        )
        return self._named(equation, f"Near.eq fun _ => {proof}" if exact and is_series else proof, exact)

    def _named(self, equation: Equal, proof: str, exact: bool) -> Shown:
        statement = (
            self.write.assertion(equation) if exact else self.write.near(equation.left, equation.right)
        )
        return Shown(equation, self.space.script.have(statement, proof), exact)

    def holds(self, assertion: Assertion, reasons: Reasons = ()) -> str:
        if isinstance(assertion, Equal):
            return self.follows(assertion, reasons).proof
        if isinstance(assertion, Nonzero):
            return self.exact.nonzero(assertion.number)
        if self.facts.has(law := Law(assertion), self.position):
            return self.facts[law]
        if len(self.facts.alphabet) == 1:
            return f"(Commutative.of_stream {self.facts.vocabulary.only_letter})"
        written = Writer(self.normaliser).series(self.normaliser.value(assertion.series))
        same = self.follows(Equal(assertion.series, written)).proof
        return call(
            "Commutative.of_eq", same, evidently_commutative(self.facts, written, self.space.commutative)
        )

    def shown(self, step: Step) -> Shown:
        if step not in self._shown:
            match step:
                case Hypothesis(condition):
                    self._shown[step] = Shown(condition, f"c{self.conditions.index(condition)}")
                case Combination(equation, reasons):
                    self._shown[step] = self.follows(equation, reasons)
                case Instance():
                    self._shown[step] = self._instance(step)
                case Congruence():
                    self._shown[step] = self._congruence(step)
        return self._shown[step]

    def _instance(self, step: Instance) -> Shown:
        instance, support = step.law.at(step.values), list(step.support)
        arguments = [self.write(value, ATOM) for value in step.values]
        for condition in instance.conditions:
            takes_reasons = isinstance(condition, Equal) and condition.left.is_series and support
            arguments.append(self.holds(condition, support.pop(0) if takes_reasons else ()))
        exact = self.facts.has(step.law, self.position)
        proof = call(self.facts[step.law] if exact else self.assumed[step.law], *arguments)
        return self._named(Equal(*instance.conclusion.terms), proof, exact)

    def _congruence(self, step: Congruence) -> Shown:
        """One operand is replaced after the other."""
        left, right = step.equation.terms
        hole, steps = Symbol("hole").of(), []
        for i, (f, g, reasons) in enumerate(zip(left.operands, right.operands, step.operands, strict=True)):
            if f == g:
                continue
            if (inner := self.follows(Equal(f, g), reasons)).exact:
                around = left.with_operands([*right.operands[:i], hole, *left.operands[i + 1 :]])
                proof = (
                    f"(congrArg (fun {self.write(hole)} : Series K => {self.write(around)}) {inner.proof})"
                )
            else:
                head = Head.of(self.write.abbreviated(left) or left)
                proof = call(at_any(causal(self.facts, head, i), head.arity + 1), inner.proof)
            steps.append((proof, inner.exact))
        if all(exact for _, exact in steps):
            return self._named(
                step.equation, reduce("(Eq.trans {} {})".format, (p for p, _ in steps), "rfl"), True
            )
        nears = (call("Near.of", proof) if exact else proof for proof, exact in steps)
        return self._named(step.equation, reduce("(Near.trans {} {})".format, nears), False)
