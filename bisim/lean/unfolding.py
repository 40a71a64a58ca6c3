"""Terms of sequences as fractions in the earliest ones, by the equations of a statement.

An atom is a leaf that no equation gives, such as F(n), F(n + 1), n itself or 2^n. Every other leaf has a
relation d·leaf = r in atoms, where d is proved not to be 0.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import lcm
from typing import NamedTuple

from flint import fmpq

from bisim.lean import fragment
from bisim.lean.blocks import conjunct
from bisim.lean.document import Document
from bisim.lean.formulas import at
from bisim.lean.fragment import AffineIndex, affine, difference, parameter_name, raised, times, with_operand
from bisim.lean.relations import ScalarRelation, ScalarRelations, follows, linear_in
from bisim.lean.script import Script
from bisim.lean.writer import ATOM
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.terms import Operator, Symbol, Term, number, table
from coalg.terms.table import plus


class Reduced(NamedTuple):
    """multiplier·term = rest + the sum of these multiples of relations."""

    multiplier: Polynomial
    rest: Polynomial
    parts: list[tuple[Polynomial | fmpq, ScalarRelation]]


class Unfolding:
    def __init__(self, document: Document) -> None:
        self.hypotheses, self.write = document.hypotheses, document.inner
        self.script = Script(self.write)
        self.relations = ScalarRelations(self.script, document.statement)
        self._solved: dict[Term, ScalarRelation | None] = {}

    def _equation(self, leaf: Term) -> tuple[Term, Term, str] | None:
        """The two sides of an equation that gives the leaf, and its proof. None for an atom."""
        call, field = self.write.call, self.write.over_field
        if isinstance(leaf.operator, Symbol) or parameter_name(leaf):
            return self._given(leaf)
        if leaf.operator is table.RECIPROCAL:
            (c,) = leaf.operands
            proof = f"(Field.mul_inv_cancel (a := {self.write.typed(c)}) {self.nonzero(c)})"
            return times(c, leaf), number(1), proof
        position = int(leaf.operator in (table.RAISED, fragment.FOLD))
        index = affine(leaf.operands[position])
        before = (index + -1).term
        earlier = with_operand(leaf, position, before)
        if leaf.operator is fragment.FOLD:
            return self._fold(leaf, earlier)
        if leaf.operator is fragment.CAST and not index.factor:
            return leaf, number(index.offset), call("cast_number", field, index.term)
        if leaf.operator is fragment.CAST and index.offset:
            return leaf, plus(earlier, number(1)), call("cast_succ", field, before)
        if leaf.operator is fragment.CAST and index.factor > 1:
            n = AffineIndex(index.variable, 1, 0).term
            multiple = times(number(index.factor), fragment.CAST.of(n))
            return leaf, multiple, call("cast_mul", field, str(index.factor), n)
        if not index.offset and index.factor:
            return None
        if leaf.operator is table.FACTORIAL:
            return leaf, times(fragment.CAST.of(index.term), earlier) if index.offset else number(1), "rfl"
        base = leaf.operands[0]
        if not index.offset:
            return leaf, number(1), call("Semiring.pow_zero", base)
        return leaf, times(earlier, base), call("Semiring.pow_succ", base, before)

    def _fold(self, leaf: Term, earlier: Term) -> tuple[Term, Term, str] | None:
        (kind, k), (low, high, body) = leaf.details, leaf.operands
        call, field = self.write.call, self.write.over_field
        function = f"(fun {self.write.names[k]} : Nat => {self.write.typed(body)})"
        if affine(high).offset > affine(low).offset:
            last = at(body, {k: affine(high) + -1})
            whole = plus(earlier, last) if kind == "sum" else times(earlier, last)
            return leaf, whole, call(f"{kind}_next", field, low, earlier.operands[1], function, "(by omega)")
        if affine(high).factor:
            return None
        return (
            leaf,
            number(int(kind == "prod")),
            call(f"{kind}_empty", field, low, function, high, "(by omega)"),
        )

    def _given(self, leaf: Term) -> tuple[Term, Term, str] | None:
        for equation, label in self.hypotheses:
            if (head := equation.head) is None or head.operator is not leaf.operator:
                continue
            values: dict[Operator, AffineIndex] = {}
            for pattern, index in zip(map(affine, head.operands), leaf.operands, strict=True):
                if pattern.variable and pattern.factor == 1:
                    values[pattern.variable] = affine(index) + -pattern.offset
            bound = [(values.get(x.operator), k) for x, k in zip(equation.bound, equation.least, strict=True)]
            if at(head, values) == leaf and all(value and value.offset >= k for value, k in bound):
                proof = self.write.call(label, *(value.term for value, _ in bound if value))
                ranges = " (by omega)" * sum(bool(k) for _, k in bound)
                return at(equation.left, values), at(equation.right, values), f"({proof}{ranges})"
        return None

    def _relation(self, leaf: Term) -> ScalarRelation | None:
        if leaf not in self._solved:
            self._solved[leaf] = None  # While it is being solved for, it counts as an atom.
            if equation := self._equation(leaf):
                left, right, proof = equation
                claim = f"{self.write.typed(left)} = {self.write(right)}"
                gap = difference(left, right)
                given = ScalarRelation(
                    self.script.polynomial(gap), gap, f"(difference {self.script.have(proof, claim)})"
                )
                found = self.reduced(gap)
                if not linear_in(found.rest, leaf):
                    raise NotExportable("one of its equations cannot be solved for its last term")
                term = self.script.term(found.rest, True)
                parts = [(found.multiplier, given), *((-q, relation) for q, relation in found.parts)]
                self._solved[leaf] = ScalarRelation(
                    found.rest, term, self.script.have(follows(self.script, term, parts))
                )
        return self._solved[leaf]

    def reduced(self, term: Term) -> Reduced:
        p, multiplier = self.script.polynomial(term), Polynomial.of(1)
        parts: list[tuple[Polynomial | fmpq, ScalarRelation]] = []
        for leaf in p.used():
            if (relation := self._relation(leaf)) and (solved := linear_in(relation.polynomial, leaf)):
                lead, cofactor = solved[0], Polynomial.of(0)
                while degrees := {m[0][1]: c for m, c in p.collect([leaf]).items() if m}:
                    step = Polynomial.variable(leaf) ** (max(degrees) - 1) * degrees[max(degrees)]
                    if (exact := step.quotient(lead)) is None:
                        p, multiplier, cofactor = p * lead, multiplier * lead, cofactor * lead
                        parts = [(lead * q, r) for q, r in parts]
                    step = step if exact is None else exact
                    p, cofactor = p - step * relation.polynomial, cofactor + step
                parts.append((cofactor, relation))
        return Reduced(multiplier, p, parts)

    def vanishing(self, term: Term, members: Sequence[Term], rank: Callable[[Term], int]) -> str:
        """A proof that the term is 0, where `ih` says that the members are."""
        script, found = self.script, self.reduced(term)
        known = [ScalarRelation(script.polynomial(m), m, conjunct("ih", k)) for k, m in enumerate(members)]
        for count in range(len(known) + 1):  # A later member can spoil a division by the earlier ones.
            divisors = [relation.polynomial for relation in known[:count]]
            rest, cofactors = self.relations.divided(found.rest, divisors, rank)
            if count < len(known) and rest == known[count].polynomial:
                rest, cofactors[count] = Polynomial.of(0), Polynomial.of(1)
            if not rest:
                break
        else:
            raise NotExportable("it does not follow from the equations by polynomial steps alone")
        parts = found.parts + [
            (q, known[k] if k >= 0 else self.relations.known[-1 - k]) for k, q in cofactors.items()
        ]
        claim, d = f"{self.write.typed(term)} = 0", script.term(found.multiplier, True)
        if found.multiplier == 1:
            return script.have(follows(script, term, parts), claim)
        return script.have(f"cancel {self.nonzero(d)} {follows(script, times(d, term), parts)}", claim)

    def nonzero(self, term: Term) -> str:
        """A proof that the term is not 0.

        It must be a product of powers, factorials and a polynomial in the indices. In characteristic 0,
        that polynomial has no natural root if its coefficients have one sign and its constant is not 0.
        """
        script, write, found = self.script, self.write, self.reduced(term)
        groups = found.rest.collect(x for x in found.rest.used() if x.operator is not fragment.CAST)
        refusal = NotExportable("it divides by a term that is not evidently different from 0")
        if len(groups) != 1:
            raise refusal
        ((powers, part),) = groups.items()
        monomials = dict(Polynomial.of(part).terms())
        scale = (
            1 / monomials[()]
            if len(monomials) == 1 and () in monomials
            else fmpq(lcm(*(int(c.q) for c in monomials.values())))
        )
        scale = -scale if scale * monomials.get((), 0) < 0 else scale
        modular = self.relations.modulus and (
            found.rest.used() or not (scale.p * scale.q) % self.relations.modulus
        )
        if modular or () not in monomials or any(c * scale < 0 for c in monomials.values()):
            raise refusal
        value, proof = number(1), "nonzero_one"
        if rest := Polynomial.of(part) * scale - 1:
            whole = script.term(rest, True)
            value, proof = plus(whole, value), f"(Whole.nonzero {self._whole(whole)})"
        for x, e in powers:
            if x.operator not in (table.FACTORIAL, table.RAISED):
                raise refusal
            factor = "nonzero_factorial"
            if x.operator is table.RAISED:
                factor = f"nonzero_pow {self.nonzero(x.operands[0])}"
            factor = write.call(factor, x.operands[-1])
            value = times(value, raised(x, e))
            proof = f"(nonzero_mul {proof} {factor if e == 1 else f'(nonzero_pow {factor} {e})'})"
        d = script.term(found.multiplier * scale, True)
        same = follows(
            script, difference(times(d, term), value), [(q * scale, relation) for q, relation in found.parts]
        )
        sides = " ".join(write.typed(t, ATOM) for t in (d, term, value))
        return script.have(f"nonzero_of {sides} {same} {proof}")

    def _whole(self, term: Term) -> str:
        """A proof that a polynomial in the indices, with natural coefficients, is a natural number."""
        if term.operator is fragment.CAST:
            return self.write.call("Whole.cast", self.write.over_field, *term.operands)
        if term.operator is table.NUMBER:
            return self.write.call("Whole.number", self.write.over_field, str(*term.details))
        proof, *others = map(self._whole, term.operands)
        for other in others:
            proof = f"(Whole.{'add' if term.operator is table.SUM else 'mul'} {proof} {other})"
        return proof
