"""Hypotheses that are not solved for what they give, such as (1 + x)*f' = 1 or c = 1 + x*c^2."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.lean import fragment
from bisim.lean.closure import IdealProver
from bisim.lean.context import Context
from bisim.lean.fragment import difference, is_name, left, occurs, parameter_name
from bisim.lean.functions import inverse
from bisim.lean.knowledge import ExplicitNormaliser, root_of
from bisim.lean.normal import Rewrite
from bisim.lean.relations import ScalarRelation, follows, linear_in
from bisim.lean.script import COMPUTE
from bisim.lean.statement import LeanEquation
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.terms import Term, output, subterms, table


def _order(leaf: Term) -> int:
    return sum(t.operator is table.DERIVATIVE for t in subterms([leaf]))


def _is_subject(term: Term) -> bool:
    root = root_of(term)
    return is_name(root) or bool(parameter_name(root))


class ImplicitNormaliser(ExplicitNormaliser):
    def __init__(self, context: Context, hypotheses: Sequence[tuple[LeanEquation, str]]) -> None:
        given: dict[Term, Rewrite] = {}
        unsolved, nonzero = [], {}
        for equation, proof in hypotheses:
            subject = equation.left
            if equation.unequal:
                nonzero[subject] = proof
            elif _is_subject(subject) and subject not in given and not occurs(subject, equation.right):
                given[subject] = Rewrite(equation.right, proof)
            else:
                unsolved.append((equation, proof))
        super().__init__(context, given, nonzero)
        self.unsolved: dict[Term, tuple[Term, Term, str]] = {}
        for equation, proof in unsolved:
            self._assign(equation.left, equation.right, proof)
        self.determined |= {root_of(leaf) for leaf in self.unsolved if leaf.operator is table.DERIVATIVE}
        self._plain = ExplicitNormaliser(context, given, nonzero)

    def _assign(self, f: Term, g: Term, proof: str) -> None:
        """Choose what the equation f = g is solved for: its highest derivative that is still free.

        An equation such as c = 1 + x*c^2 has none. Its output and its derivatives then give those of c.
        """
        free = [
            t
            for t in subterms([f, g])
            if t.operator in (table.DERIVATIVE, table.OUTPUT) and t.sort is f.sort and _is_subject(t)
            if t not in self.given and t not in self.unsolved
        ]
        if is_name(f) and f.is_series and occurs(f, g) and not any(root_of(t) == f for t in free):
            self.unsolved[output(f)] = output(f), output(g), f"(congrFun {proof} [])"
            for a in self.letters:
                derived = f"(congrArg (δ {self.write.letter(a)}) {proof})"
                self.unsolved[left(a, f)] = left(a, f), left(a, g), derived
        elif free:
            self.unsolved[max(free, key=_order)] = f, g, proof

    def by_equations(self, leaf: Term) -> Rewrite | None:
        if leaf in self.given or leaf not in self.unsolved:
            return super().by_equations(leaf)
        script, plain = self.script, self._plain
        f, g, proof = self.unsolved[leaf]
        parts = linear_in(plain.polynomial(difference(f, g)), leaf)
        if not parts or (not leaf.is_series and parts[0].used()):
            raise NotExportable("one of its equations cannot be solved for an output or a highest derivative")
        lead, rest = parts
        if not leaf.is_series:
            factor = 1 / lead.poly.leading_coefficient()
            value, normal = script.term(-rest * factor, True), plain.normal(difference(f, g))
            zero = f"(Eq.trans (Eq.symm {normal.proof}) (difference {proof}))"
            relation = ScalarRelation(rest, normal.term, zero)
            same = follows(script, difference(leaf, value), [(factor, relation)])
            return Rewrite(value, f"(AddCommGroup.sub_eq_zero_iff.1 {same})")
        equations = [self._vanishing(f, g, proof)]
        if lead.used():
            # With u·lead = 1, the equation lead·y + rest = 0 gives y = −u·rest.
            m, c = plain.main, fragment.OPAQUE.of(script.term(lead))
            assert script.unit
            (cancels,) = IdealProver(self).equalities([(m(c, inverse(m, c)), script.unit)])
            u = inverse(m, script.term(lead))
            equations.append(self._vanishing(m(script.term(lead), u), script.unit, cancels))
            cofactors = {0: script.polynomial(u), 1: -script.polynomial(leaf)}
        else:
            cofactors = {0: Polynomial.of(1 / lead.poly.leading_coefficient())}
        value = script.term(-rest * cofactors[0])
        member = IdealProver(plain).combination(cofactors, [f"({h} n)" for h in equations])
        sides = f"{script(leaf)} {script(value)}"
        reduced = f"Vanishes.reduce fits All.nil All.nil (.sub {sides}) {member} {COMPUTE}"
        return Rewrite(value, script.have(f"Vanishes.eq (E := E) {sides} fun n => {reduced}"))

    def _vanishing(self, f: Term, g: Term, proof: str) -> str:
        """A proof that the normal form of the difference vanishes."""
        script, plain = self.script, self._plain
        normal = script(script.term(plain.polynomial(difference(f, g))))
        vanishes = f"(Vanishes.of_eq (E := E) {script(f)} {script(g)} {proof} n)"
        facts = plain.substitutions(difference(f, g))
        return script.have(f"fun n => Vanishes.normal fits {facts} {vanishes} {normal} {COMPUTE}")
