"""The operations of a statement, by their equations, and which of their arguments are causal."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from attrs import frozen

from bisim.lean import fragment
from bisim.lean.blocks import bullet, conjunct, intro, quantified
from bisim.lean.document import Document
from bisim.lean.fragment import is_application, left, occurs, replaced
from bisim.lean.normal import Rewrite, by_letter
from bisim.lean.writer import ATOM
from coalg.errors import NotExportable
from coalg.terms import Operator, Term, output, table

_POINTWISE = (table.SUM, table.SCALE, table.PRODUCT, table.POWER, table.TIMES, table.RAISED, fragment.OVER)


@frozen
class Clause:
    """One equation of an operation: for its output, or for a derivative."""

    arguments: tuple[Term, ...]
    side: Term
    label: str

    def at(self, values: Sequence[Term]) -> Term:
        return replaced(self.side, dict(zip(self.arguments, values, strict=True)))


def letter_of(leaf: Term) -> str | None:
    """The letter of a derivative, and None for an output."""
    return leaf.details[0] if leaf.details else None


class Operations:
    def __init__(self, document: Document) -> None:
        self.document, self.letters, self.write = document, document.statement.letters, document.inner
        self.rules: dict[Operator, dict[str | None, Clause]] = {}  # By the letter, or None for the output.
        for equation, label in document.hypotheses:
            if equation.bound:
                kind, subject = equation.left.operator, equation.left.operands[0]
                if kind not in (table.OUTPUT, table.DERIVATIVE) or not is_application(subject):
                    raise NotExportable("an operation is not given by its output and its first derivatives")
                rule = Clause(subject.operands, equation.right, label)
                self.rules.setdefault(subject.operator, {})[letter_of(equation.left)] = rule
        self.causal = {f: set(range(f.arity)) for f in self.rules}
        while late := [(f, k) for f in self.rules for k in self.causal[f] if not self._is_causal(f, k)]:
            for f, k in late:
                self.causal[f].remove(k)
        self._causality = ""

    def unfolded(self, leaf: Term) -> Rewrite:
        """The output or a derivative of an application."""
        (f,) = leaf.operands
        rule = self.rules[f.operator][letter_of(leaf)]
        return Rewrite(rule.at(f.operands), self.write.call(rule.label, *f.operands))

    def _is_causal(self, f: Operator, position: int) -> bool:
        """Whether the equations use only the argument, its output and its first derivatives, all causally."""

        def allowed(t: Term, x: Term) -> bool:
            observed = t.operator in (table.OUTPUT, table.DERIVATIVE) and t.operands == (x,)
            if observed or t == x or not occurs(x, t):
                return True
            if not is_application(t):
                return t.operator in _POINTWISE and all(allowed(u, x) for u in t.operands)
            places = self.causal[t.operator]
            return all(allowed(u, x) if k in places else not occurs(x, u) for k, u in enumerate(t.operands))

        return all(allowed(rule.side, rule.arguments[position]) for rule in self.rules[f].values())

    def near(self, term: Term, known: dict[Term, str]) -> str:
        """A proof that the term keeps agreement on words shorter than n, if its known subterms do."""
        if is_application(term) and not self._causality:
            self._causality = self._proved()
        return self._near(term, known, f"({self._causality} n)")

    def _near(self, term: Term, known: dict[Term, str], lemma: str, outputs: str = "") -> str:
        def other(t: Term, proof: Callable[[Term], str]) -> str:
            if t.operator is table.SCALE:
                return f"(Near.scales {outputs} {proof(t.operands[1])})"
            places = self.causal[t.operator]
            head = conjunct(lemma, [f for f in self.rules if self.causal[f]].index(t.operator))
            others = [u for k, u in enumerate(t.operands) if k not in places]
            proofs = [proof(t.operands[k]) for k in sorted(places)]
            return self.write.call(head, *others, *["_ _"] * len(places), *proofs)

        return self.document.definitions.near(term, known, self.write, other)

    def points(self, f: Operator, positions: Sequence[int]) -> tuple[list[Term], list[Term]]:
        """Two lists of variables for the arguments of an operation, which differ at these positions."""
        us = [self.write.variable(f"u{k}") for k in range(f.arity)]
        return us, [self.write.variable(f"v{k}") if k in positions else u for k, u in enumerate(us)]

    def _proved(self) -> str:
        """The lemma that all causal arguments keep agreement, by induction on the length of the words."""
        write, claims, starts, steps = self.write, [], [], []
        for f, places in ((f, sorted(places)) for f, places in self.causal.items() if places):
            us, vs = self.points(f, places)
            order = [*(u for u in us if u in vs), *(x for k in places for x in (us[k], vs[k]))]
            names, sides = [write(x) for x in order], [f.of(*xs) for xs in (us, vs)]
            premises = [f"Near n u{k} v{k}" for k in places]
            near = f"Near n {write(sides[0], ATOM)} {write(sides[1], ATOM)}"
            binder = f"({' '.join(names)} : {write.series_type})"
            claims.append(f"({quantified([binder], premises, near)})")
            starts.append(f"fun {'_ ' * (len(names) + len(places))}=> Near.start")
            known = {us[k]: f"(Near.less q{k})" for k in places}
            known |= {
                left(a, us[k]): f"(Near.tail {write.letter(a)} q{k})" for k in places for a in self.letters
            }
            heads = ", ".join(f"Near.head q{k}" for k in places)
            first, second = (self.unfolded(output(side)) for side in sides)
            same = "rfl" if first.term == second.term else f"(by simp only [{heads}])"
            outputs = f"(Eq.trans {first.proof} (Eq.trans {same} {second.proof}.symm))"
            derivatives = []
            for a in self.letters:
                first, second = (self.unfolded(left(a, side)) for side in sides)
                proof = self._near(first.term, known, "ih", f"(by simp only [{heads}])")
                derivatives.append(f"(Near.of {first.proof} {second.proof} {proof})")
            introduced = intro(*names, *(f"q{k}" for k in places))
            steps += bullet([*introduced, f"exact Near.succ {outputs} {by_letter(derivatives)}"])
        return self.document.blocks.induction(claims, starts, steps)
