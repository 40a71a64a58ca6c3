"""Proofs that a term vanishes on the words shorter than n, given some facts that do.

It may lie in their ideal. It may also be a change to a causal argument of an operation, by a term that does.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from bisim.lean.closure import IdealProver
from bisim.lean.fragment import difference, is_application, with_operand
from bisim.lean.functions import DefinedFunction
from bisim.lean.operations import Operations
from bisim.lean.products import multiplication_in
from bisim.lean.script import COMPUTE
from bisim.lean.writer import ATOM
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.terms import Term, subterms, table

_ROUNDS = 8  # Each round lifts the facts through one more context, at least.
_MOST_FACTS = 150


class Vanishing(NamedTuple):
    polynomial: Polynomial
    proof: str
    exact: bool  # It holds for all n, and so in every context.


class Congruence:
    def __init__(self, prover: IdealProver, operations: Operations) -> None:
        self.prover, self.operations, self.script = prover, operations, prover.script
        self.normaliser, self.facts = prover.normaliser, list[Vanishing]()

    def add(self, term: Term, vanishes: str, exact: bool) -> None:
        """`vanishes` proves `Vanishes E n term`."""
        script, p = self.script, self.normaliser.polynomial(term)
        if p and all(fact.polynomial != p for fact in self._usable(exact)):
            known = f"(show Vanishes E n {script(term)} from {vanishes})"
            proof = f"Vanishes.normal fits {self.normaliser.substitutions(term)} {known}"
            fact = self._fact(p, proof, exact)
            remainders = self._remainder(fact, exact)
            if exact:
                remainders += self._remainder(fact, False)
            self.facts += [fact, *remainders]

    def _fact(self, p: Polynomial, normal: str, exact: bool) -> Vanishing:
        """Finish a use of the lemma `Vanishes.normal`, which ends in p."""
        proof = f"{normal} {self.script(self.script.term(p))} {COMPUTE}"
        label = self.script.have(f"fun n => {proof}" if exact else proof)
        return Vanishing(p, f"({label} n)" if exact else label, exact)

    def _usable(self, exact: bool) -> list[Vanishing]:
        return [fact for fact in self.facts if fact.exact or not exact]

    def _remainder(self, fact: Vanishing, exact: bool) -> list[Vanishing]:
        """The fact reduced by the others. Division alone misses what two with one leading term imply."""
        facts, divided = self._usable(exact), self.prover.relations.divided
        rest, cofactors = divided(fact.polynomial, [f.polynomial for f in facts], self._rank)
        if not rest or not cofactors:
            return []
        multiples = {k: -q for k, q in cofactors.items()} | {len(facts): Polynomial.of(1)}
        member = self.prover.combination(multiples, [f.proof for f in (*facts, fact)])
        return [self._fact(rest, f"Vanishes.normal (n := n) fits All.nil All.nil {member}", exact)]

    def _rank(self, leaf: Term) -> int:
        return _size(leaf) * 10**6 + self.script.index(leaf)

    def _divided(self, term: Term, exact: bool) -> tuple[Polynomial, str]:
        """The remainder, and a proof that the difference from it vanishes."""
        facts, p = self._usable(exact), self.normaliser.polynomial(term)
        rest, cofactors = self.prover.relations.divided(p, [fact.polynomial for fact in facts], self._rank)
        if rest == p and p:
            return rest, ""
        gap = difference(term, self.script.term(rest)) if rest else term
        member = self.prover.combination(cofactors, [fact.proof for fact in facts] or [""])
        reduce = f"Vanishes.reduce fits {self.normaliser.substitutions(gap)}"
        return rest, f"({reduce} {self.script(gap)} {member} {COMPUTE})"

    def _solved(self, atom: Term, exact: bool) -> tuple[Polynomial, str] | None:
        """Solve a fact for this atom, if it is its largest. The result is like that of `_divided`."""
        script = self.script
        for fact in self._usable(exact):
            series = [x for x in fact.polynomial.used() if x.is_series]
            if atom == max(series, key=self._rank, default=None):
                powers = fact.polynomial.collect([atom])
                c = Polynomial.of(powers.get(((atom, 1),), 0)).simplest()
                if isinstance(c, fmpq) and c and len(powers) <= 2 and not self.prover.relations.modulus:
                    rest = Polynomial.variable(atom) - fact.polynomial * (1 / c)
                    member = self.prover.combination({0: Polynomial.of(1 / c)}, [fact.proof])
                    gap = script(difference(atom, script.term(rest)) if rest else atom)
                    return rest, f"(Vanishes.reduce fits All.nil All.nil {gap} {member} {COMPUTE})"
        return None

    def vanishing(self, term: Term) -> str:
        """A proof of `Vanishes E n term`."""
        for _ in range(_ROUNDS):
            rest, proof = self._divided(term, False)
            if not rest:
                return proof
            count = len(self.facts)
            polynomials = (self.normaliser.polynomial(term), *(fact.polynomial for fact in self.facts))
            inner = {t: None for p in polynomials for x in p.used() for t in subterms([x]) if t.is_series}
            for leaf in sorted((t for t in inner if _is_context(t)), key=_size):
                if self.script.is_leaf(leaf) and len(self.facts) < _MOST_FACTS:
                    self._lift(leaf)
            if count == len(self.facts):
                break
        raise NotExportable("a step of its coinduction could not be written out")

    def _lift(self, leaf: Term) -> None:
        """Add the facts that the leaf stays the same when an argument is replaced by its remainder."""
        script, hole = self.script, self.script.write.variable("z")
        m = multiplication_in(leaf, self.normaliser.letters)
        if m and m.is_cauchy:  # The normal form does not sort these factors, so commutativity is a fact.
            swapped = leaf.with_operands(leaf.operands[::-1])
            same = script.write.call(self.prover.context.law(m, "comm"), *leaf.operands)
            self._add_equal(leaf, swapped, same)
        for k, argument in enumerate(leaf.operands):
            if not argument.is_series:
                continue
            causal = leaf.operator is table.PRODUCT or (
                is_application(leaf) and k in self.operations.causal[leaf.operator]
            )
            for exact in (True, False) if causal else (True,):
                rest, proof = self._divided(argument, exact)
                if rest == script.polynomial(argument):
                    if not (solved := self._solved(argument, exact)):
                        continue
                    rest, proof = solved
                other = script.term(rest)
                proof = proof if rest else f"(Vanishes.sub_zero {proof})"
                changed, context = (with_operand(leaf, k, x) for x in (other, hole))
                inside, outside = f"{script(argument)} {script(other)}", f"{script(leaf)} {script(changed)}"
                if exact:
                    function = self.normaliser.as_function(leaf, k)
                    same = f"(congrArg {function} (Vanishes.eq (E := E) {inside} fun n => {proof}))"
                    self._add_equal(leaf, changed, same)
                else:
                    sides = " ".join(script.write.typed(t, ATOM) for t in (argument, other))
                    near = f"(show Near n {sides} from Vanishes.near (E := E) {inside} {proof})"
                    near = self.operations.near(context, {hole: near})
                    vanishes = f"Vanishes.of_near (E := E) {outside} (by exact ({near} :))"
                    self.add(difference(leaf, changed), vanishes, False)

    def _add_equal(self, f: Term, g: Term, same: str) -> None:
        sides = f"{self.script(f)} {self.script(g)}"
        self.add(difference(f, g), f"Vanishes.of_eq (E := E) {sides} {same} n", True)


def _is_context(term: Term) -> bool:
    """Whether it applies an operation, a defined function or a product to other terms."""
    head = term.operator
    return is_application(term) or head is table.PRODUCT or isinstance(head, DefinedFunction)


def _size(term: Term) -> int:
    operands = term.operands[:1] if term.operator in (table.RAISED, table.POWER) else term.operands
    return 1 + sum(map(_size, operands))
