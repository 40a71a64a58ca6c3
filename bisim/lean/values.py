"""Proofs that terms have the values that the kernel's normaliser gives them. They follow it case by case."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from bisim.kernel.indices import constant
from bisim.kernel.normal import Atom, Normaliser, is_causal
from bisim.kernel.properties import Causal, Head, Linear, Property
from bisim.kernel.statement import Law, equal
from bisim.lean.blocks import call, summed
from bisim.lean.causality import causal
from bisim.lean.operators import PropertyProofs, congruent
from bisim.lean.rewriting import StepEquations
from bisim.lean.script import COMPUTED
from bisim.lean.workspace import Workspace
from bisim.lean.writer import ATOM
from coalg.polynomials import Polynomial
from coalg.runtime.work import announce
from coalg.terms import Term, number, table

_ZERO, _ONE = Polynomial.of(0), Polynomial.of(1)
_DEEPEST = 80


class _Postponed(Exception):
    """A term lies too deep for Python's stack. It is done first, and the outermost one is begun again."""


class Evaluated(NamedTuple):
    """A proof of `Is` or `Has`, for an expression with this value. A normal one is the value's own data."""

    proof: str
    value: Polynomial
    is_normal: bool = False


class ValueProofs:
    """An exact one proves `Is E m` for every m.

    One that approximates proves it for the n of a coinduction.
    """

    def __init__(
        self,
        space: Workspace,
        normaliser: Normaliser,
        properties: Sequence[Property],
        causes: Collection[Causal],
        exact: ValueProofs | None = None,
        assumed: Mapping[Law, str] | None = None,
    ) -> None:
        self.space, self.normaliser, self.exact = space, normaliser, exact or self
        self.laws = PropertyProofs(space, properties, assumed or {}, causes, self.equation)
        self.rewriting = StepEquations(space, normaliser, self.nonzero)
        self.evaluated: dict[Term, Evaluated] = {}
        self._depth = 0

    def __call__(self, term: Term) -> Evaluated:
        if self.exact is not self and not term.is_series:
            return self.exact(term)
        if self._depth > _DEEPEST and term not in self.evaluated:
            raise _Postponed(term)
        waiting, self._depth = [term], self._depth + 1
        try:
            while term not in self.evaluated:
                try:
                    self._evaluate(waiting[-1])
                    waiting.pop()
                except _Postponed as inner:
                    if self._depth > 1:
                        raise
                    waiting += inner.args
        finally:
            self._depth -= 1
        return self.evaluated[term]

    def _evaluate(self, term: Term) -> None:
        announce(30)
        value = self.normaliser.value(term)
        found = self._computed(term, value)
        if found.value != value:
            found = self._normalised(found, value, term.is_series)
        text = partial(self.space.write, term, ATOM)
        shared = self.space.shared(text, term.is_series, *found, exact=self.exact is self)
        self.evaluated[term] = Evaluated(shared, value, found.is_normal)

    def normal(self, term: Term) -> str:
        found = self(term)
        return self._normalised(found, found.value, term.is_series).proof

    def equation(self, term: Term) -> str:
        """A proof that the term is equal to its exact value."""
        proof = self.exact.normal(term)
        return f"(Is.eq (E := E) fun _ => {proof})" if term.is_series else f"(Has.eq (P := P) {proof})"

    def nonzero(self, term: Term) -> str:
        return call("Has.nonzero", self.normal(term), self.space.zeros.nonzero(self(term).value))

    def _normalised(self, found: Evaluated, value: Polynomial, is_series: bool) -> Evaluated:
        if found.is_normal and found.value == value:
            return found
        data, rest = (
            self.space.valuation.data(value, is_series),
            self.space.zero(found.value - value, is_series),
        )
        return Evaluated(
            call("Is.norm" if is_series else "Has.norm", data, found.proof, rest, COMPUTED), value, True
        )

    def _computed(self, term: Term, value: Polynomial) -> Evaluated:
        space, kind = self.space, "Is" if term.is_series else "Has"
        match term:
            case Term(table.NUMBER, _, (c,)):
                return Evaluated(
                    space.by_definition(space.write(term, ATOM), Polynomial.of(c), False),
                    Polynomial.of(c),
                    True,
                )
            case Term(table.ZERO):
                return Evaluated("Is.zero", _ZERO, True)
            case Term(table.SUM, summands, negated):
                parts = list(map(self, summands))
                values = (
                    -part.value if minus else part.value for part, minus in zip(parts, negated, strict=True)
                )
                return Evaluated(
                    summed(kind, (part.proof for part in parts), negated), Polynomial.sum(values)
                )
            case Term(table.SCALE | table.TIMES, operands):
                return self._product(operands or [number(1)])
            case Term(table.RECIPROCAL | table.ROOT):
                return self._of_number(term, value)
            case Term(table.RAISED, (base, exponent)) if (n := constant(exponent)) is not None and n.q == 1:
                found = self(base if n >= 0 else table.RECIPROCAL.of(base))
                return Evaluated(call("Has.pow", abs(n), found.proof), found.value ** abs(int(n)))
        if (simpler := self.normaliser.unfolding.step(term)) is not None:
            found, equation = self(simpler), self.rewriting.equation(term, simpler)
            return found._replace(proof=call(f"{kind}.step", equation, found.proof)) if equation else found
        if not all(operand.is_series for operand in term.operands):
            return self._of_atom(self.normaliser.atoms[term])
        return self._of_operator(term)

    def _of_atom(self, atom: Atom) -> Evaluated:
        return Evaluated(self.space.atom(atom), atom.value, True)

    def _product(self, factors: Sequence[Term]) -> Evaluated:
        """As in the kernel, no factor after a 0 is looked at."""
        found = self(factors[0])
        for factor in factors[1:]:
            kind = "Is" if factor.is_series else "Has"
            if not self.normaliser.numbers.reduced(found.value):
                found = Evaluated(
                    call(f"{kind}.absorb", self._normalised(found, _ZERO, False).proof), _ZERO, True
                )
            else:
                lemma = "Is.scale" if factor.is_series else "Has.mul"
                found = Evaluated(
                    call(lemma, found.proof, self(factor).proof), found.value * self(factor).value
                )
        return found

    def _of_number(self, term: Term, value: Polynomial) -> Evaluated:
        """A reciprocal or a root."""
        space, (operand,) = self.space, term.operands
        found, head = self(operand), Head.of(term)
        given = (
            found.value if term.operator is table.RECIPROCAL else self.normaliser.numbers.reduced(found.value)
        )
        normal = self._normalised(found, given, False).proof
        key = (term.operator if term.operator is table.RECIPROCAL else head, given)
        if atom := self.normaliser.atoms.get(key):
            found = self._of_atom(atom)
        elif term.operator is table.RECIPROCAL:
            data, rest = space.valuation.data(value, False), space.zero(value * given - 1, False)
            return Evaluated(call("Has.inv", data, self(operand).proof, rest, COMPUTED), value, True)
        else:
            premise = space.facts.premise(equal(head(number(given)), number(value)))
            left = call(space.write.head(head), space.valuation.denoted(given, False))
            proof = space.script.have(f"Has P {left} {space.valuation.data(value, False)}", f"⟨{premise}⟩")
            found = Evaluated(proof, value, True)
        moved = call("congrArg", f"({space.write.head(head)})", f"(Has.eq (P := P) {normal})")
        return found._replace(proof=call("Has.step", moved, found.proof))

    def _of_operator(self, term: Term) -> Evaluated:
        space, head, ring = self.space, Head.of(term), self.normaliser.form.ring
        values: list[Polynomial] = []
        for position, operand in enumerate(term.operands):
            values.append(self._for(head, position)(operand).value)
            if not values[-1] and Linear(head, (position,)) in self.laws.properties:
                last = self.laws.vanishing(Linear(head, (position,)))
                return Evaluated(self._at_values(term, [position], last), _ZERO, True)
        if ring and head == Head.of_product(ring):
            f, g = map(self, term.operands)
            return Evaluated(call(space.multiplication(), f.proof, g.proof), f.value * g.value)
        if term == self.normaliser.unit:
            return Evaluated(space.by_definition(space.write(term, ATOM), _ONE, True), _ONE, True)
        proof, value, is_normal = self.laws.applied(head, tuple(values))
        return Evaluated(self._at_values(term, range(head.arity), proof), value, is_normal)

    def _for(self, head: Head, position: int) -> ValueProofs:
        return self if is_causal(self.laws.causal, head, position) else self.exact

    def _at_values(self, term: Term, positions: Sequence[int], proof: str) -> str:
        """It turns a proof about the operator at the values of these operands into one about the term."""
        head, steps = Head.of(term), []
        exact = [i for i in positions if self._for(head, i) is self.exact]
        if exact:
            equations = [self.equation(f) if i in exact else "rfl" for i, f in enumerate(term.operands)]
            moved = congruent(self.space.write.head(head), equations)
            steps.append(f"{'Is' if term.is_series else 'Has'}.step {moved}")
        for i in positions:
            if i not in exact:
                near = f"(Is.near (E := E) {self.normal(term.operands[i])})"
                steps.append(
                    f"Is.after {call(causal(self.space.facts, head, i), *['_'] * (head.arity + 1), near)}"
                )
        return "".join(f"({step} " for step in steps) + proof + ")" * len(steps)
