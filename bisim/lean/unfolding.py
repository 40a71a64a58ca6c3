"""Terms of sequences as fractions in the earliest ones, by the equations of a statement.

An atom is a leaf that no equation gives, such as F(n), F(n + 1), n itself or 2^n. Every other leaf has a
relation d·leaf = r in atoms, where d is proved not to be 0.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from math import lcm
from typing import Any, NamedTuple

from flint import fmpq

from bisim.lean.document import Document
from bisim.lean.relations import Relation, Relations, follows
from bisim.lean.script import Script
from bisim.lean.terms import Affine, Op, Term, number, raised, times
from bisim.lean.writer import ATOM
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial


def named_index(n: str) -> Affine:
    return Affine((n,), 1, 0)


def at(term: Term, values: Mapping[Any, Affine]) -> Term:
    """With these values of its indices."""
    if term.op is Op.FOLD:
        inner = {n: value for n, value in values.items() if n != term.detail[1]}
        return term.of(*(at(t, values) for t in term.arguments[:2]), at(term.arguments[2], inner))
    if term.op is not Op.INDEX or term.detail.variable not in values:
        return term.of(*(at(t, values) for t in term.arguments)) if term.arguments else term
    index, value = term.detail, values[term.detail.variable]
    if index.factor > 1 and value.factor > 1:  # Lean would not see by computation that 2*(3*n) is 6*n.
        raise NotExportable("a multiple of an index is multiplied again")
    factor = index.factor * value.factor
    return Affine(value.variable, factor, index.factor * value.offset + index.offset).term


class Reduced(NamedTuple):
    """multiplier·term = rest + the sum of these multiples of relations."""

    multiplier: Polynomial
    rest: Polynomial
    parts: list[tuple[Polynomial | fmpq, Relation]]


class Unfolding:
    def __init__(self, document: Document) -> None:
        statement, self.write = document.statement, document.inner
        self.hypotheses = list(zip(statement.hypotheses, document.labels, strict=True))
        self.script = Script(self.write)
        self.relations = Relations(self.script, statement)
        self._solved: dict[Term, Relation | None] = {}

    def _call(self, head: str, *arguments: Term) -> str:
        return f"({' '.join((head, *(self.write(t, ATOM) for t in arguments)))})"

    def _equation(self, leaf: Term) -> tuple[Term, Term, str] | None:
        """One that gives the leaf, with its proof."""
        field = f"(K := {self.write.field_name})"
        if leaf.op in (Op.APPLY, Op.NAME):
            return self._given(leaf)
        if leaf.op is Op.RECIPROCAL:
            (c,) = leaf.arguments
            return (
                times(c, leaf),
                number(1),
                f"(Field.mul_inv_cancel (a := {self.write.typed(c)}) {self.nonzero(c)})",
            )
        position = int(leaf.op in (Op.EXPONENTIAL, Op.FOLD))
        index: Affine = leaf.arguments[position].detail
        before = (index + -1).term
        earlier = leaf.of(*leaf.arguments[:position], before, *leaf.arguments[position + 1 :])
        if leaf.op is Op.FOLD:
            return self._fold(leaf, earlier)
        if leaf.op is Op.CAST and not index.factor:
            return leaf, number(index.offset), self._call(f"cast_number {field}", index.term)
        if leaf.op is Op.CAST and index.offset:
            return leaf, earlier + number(1), self._call(f"cast_succ {field}", before)
        if leaf.op is Op.CAST and index.factor > 1:
            n = Affine(index.variable, 1, 0).term
            return (
                leaf,
                times(number(index.factor), leaf.of(n)),
                self._call(f"cast_mul {field} {index.factor}", n),
            )
        if not index.offset and index.factor:
            return None
        if leaf.op is Op.FACTORIAL:
            return (
                leaf,
                times(Term(Op.CAST, leaf.arguments, None, True), earlier) if index.offset else number(1),
                "rfl",
            )
        base = self.write.typed(leaf.arguments[0], ATOM)
        if not index.offset:
            return leaf, number(1), f"(Semiring.pow_zero {base})"
        return leaf, times(earlier, leaf.arguments[0]), self._call(f"Semiring.pow_succ {base}", before)

    def _fold(self, leaf: Term, earlier: Term) -> tuple[Term, Term, str] | None:
        (kind, k), (low, high, body) = leaf.detail, leaf.arguments
        field = f"(K := {self.write.field_name})"
        function = f"(fun {self.write.names[k]} : Nat => {self.write.typed(body)})"
        bounds = [self.write(t, ATOM) for t in (low, earlier.arguments[1], high)]
        if high.detail.offset > low.detail.offset:
            last = at(body, {k: high.detail + -1})
            whole = earlier + last if kind == "sum" else times(earlier, last)
            return leaf, whole, f"({kind}_next {field} {bounds[0]} {bounds[1]} {function} (by omega))"
        if high.detail.factor:
            return None
        return (
            leaf,
            number(int(kind == "prod")),
            f"({kind}_empty {field} {bounds[0]} {function} {bounds[2]} (by omega))",
        )

    def _given(self, leaf: Term) -> tuple[Term, Term, str] | None:
        for equation, label in self.hypotheses:
            if (head := equation.head) is None or (head.op, head.detail) != (leaf.op, leaf.detail):
                continue
            values: dict[Hashable, Affine] = {}
            for pattern, index in zip(head.arguments, leaf.arguments, strict=True):
                if pattern.detail.factor == 1:
                    values[pattern.detail.variable] = index.detail + -pattern.detail.offset
            bound = [(values.get(x.detail), k) for x, k in zip(equation.bound, equation.least, strict=True)]
            if at(head, values) == leaf and all(value and value.offset >= k for value, k in bound):
                proof = self._call(label, *(value.term for value, _ in bound if value))
                ranges = " (by omega)" * sum(bool(k) for _, k in bound)
                return at(equation.left, values), at(equation.right, values), f"({proof}{ranges})"
        return None

    def _relation(self, leaf: Term) -> Relation | None:
        if leaf not in self._solved:
            self._solved[leaf] = None  # While it is being solved for, it counts as an atom.
            if equation := self._equation(leaf):
                left, right, proof = equation
                claim = f"{self.write.typed(left)} = {self.write(right)}"
                given = Relation(
                    self.script.polynomial(left - right),
                    left - right,
                    f"(difference {self.script.have(proof, claim)})",
                )
                found = self.reduced(left - right)
                if self._parts(found.rest, leaf) is None:
                    raise NotExportable("one of its equations cannot be solved for its last term")
                term = self.script.term(found.rest, True)
                parts = [(found.multiplier, given), *((-q, relation) for q, relation in found.parts)]
                self._solved[leaf] = Relation(
                    found.rest, term, self.script.have(follows(self.script, term, parts))
                )
        return self._solved[leaf]

    def _parts(self, p: Polynomial, leaf: Term) -> tuple[Polynomial, Polynomial] | None:
        powers = p.collect([leaf])
        lead, rest = (Polynomial.of(powers.pop(m, fmpq(0))) for m in (((leaf, 1),), ()))
        return (lead, rest) if lead and not powers else None

    def reduced(self, term: Term) -> Reduced:
        p, multiplier = self.script.polynomial(term), Polynomial.of(1)
        parts: list[tuple[Polynomial | fmpq, Relation]] = []
        for leaf in p.used():
            if (relation := self._relation(leaf)) and (solved := self._parts(relation.polynomial, leaf)):
                lead, cofactor = solved[0], Polynomial.of(0)
                while top := max(
                    p.collect([leaf]).items(), key=lambda item: sum(e for _, e in item[0]), default=None
                ):
                    if not top[0]:
                        break
                    step = Polynomial.variable(leaf) ** (top[0][0][1] - 1) * top[1]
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
        known = [Relation(script.polynomial(m), m, f"ih{'.2' * k}.1") for k, m in enumerate(members)]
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
        """Of powers and factorials, times a polynomial in the indices whose coefficients have one sign."""
        script, write, found = self.script, self.write, self.reduced(term)
        groups = found.rest.collect(x for x in found.rest.used() if x.op is not Op.CAST)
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
            value, proof = whole + value, f"(Whole.nonzero {self._whole(whole)})"
        for x, e in powers:
            if x.op not in (Op.FACTORIAL, Op.EXPONENTIAL):
                raise refusal
            factor = (
                "nonzero_factorial" if x.op is Op.FACTORIAL else f"nonzero_pow {self.nonzero(x.arguments[0])}"
            )
            factor = self._call(factor, x.arguments[-1])
            value = times(value, raised(x, e))
            proof = f"(nonzero_mul {proof} {factor if e == 1 else f'(nonzero_pow {factor} {e})'})"
        d = script.term(found.multiplier * scale, True)
        same = follows(script, times(d, term) - value, [(q * scale, relation) for q, relation in found.parts])
        sides = " ".join(write.typed(t, ATOM) for t in (d, term, value))
        return script.have(f"nonzero_of {sides} {same} {proof}")

    def _whole(self, term: Term) -> str:
        if term.op in (Op.CAST, Op.NUMBER):
            field = f"(K := {self.write.field_name})"
            return (
                self._call(f"Whole.cast {field}", *term.arguments)
                if term.arguments
                else f"(Whole.number {field} {term.detail})"
            )
        proof, *others = map(self._whole, term.arguments)
        for other in others:
            proof = f"(Whole.{'add' if term.op is Op.SUM else 'mul'} {proof} {other})"
        return proof
