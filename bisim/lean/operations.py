"""The operations of a statement, by their equations, and which of their arguments are causal."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from attrs import frozen

from bisim.lean import fragment
from bisim.lean.blocks import Blocks, bullet, quantified
from bisim.lean.definitions import LeanDefinitions
from bisim.lean.fragment import is_application, left, occurs, replaced
from bisim.lean.normal import Rewrite, by_letter
from bisim.lean.statement import LeanEquation
from bisim.lean.writer import ATOM, LeanWriter
from coalg.alphabet import Word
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


def applied(write: LeanWriter, head: str, arguments: Sequence[Term], proofs: Sequence[str] = ()) -> str:
    return f"({' '.join((head, *(write.typed(t, ATOM) for t in arguments), *proofs))})"


class Operations:
    def __init__(
        self,
        hypotheses: Sequence[tuple[LeanEquation, str]],
        letters: Word,
        write: LeanWriter,
        definitions: LeanDefinitions,
        blocks: Blocks,
    ) -> None:
        self.letters, self.write, self.definitions, self.blocks = letters, write, definitions, blocks
        self.rules: dict[Operator, dict[str | None, Clause]] = {}  # By the letter, or None for the output.
        for equation, label in hypotheses:
            if equation.bound:
                subject = equation.left.operands[0]
                if equation.left.operator not in (table.OUTPUT, table.DERIVATIVE) or not is_application(
                    subject
                ):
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
        return Rewrite(rule.at(f.operands), applied(self.write, rule.label, f.operands))

    def _is_causal(self, f: Operator, position: int) -> bool:
        """Whether the equations use only the argument, its output and its first derivatives, all causally."""

        def allowed(t: Term, x: Term) -> bool:
            if (
                not occurs(x, t)
                or t == x
                or (t.operator in (table.OUTPUT, table.DERIVATIVE) and t.operands == (x,))
            ):
                return True
            places = (
                self.causal[t.operator]
                if is_application(t)
                else range(len(t.operands) * (t.operator in _POINTWISE))
            )
            return all(allowed(u, x) if k in places else not occurs(x, u) for k, u in enumerate(t.operands))

        return all(allowed(rule.side, rule.arguments[position]) for rule in self.rules[f].values())

    def near(self, term: Term, known: dict[Term, str]) -> str:
        """A proof that the term keeps agreement on words shorter than n, if its known subterms do."""
        self._causality = self._causality or (self._proved() if is_application(term) else "")
        return self._near(term, known, f"({self._causality} n)")

    def _near(self, term: Term, known: dict[Term, str], lemma: str, outputs: str = "") -> str:
        def other(t: Term, proof: Callable[[Term], str]) -> str:
            if t.operator is table.SCALE:
                return f"(Near.scales {outputs} {proof(t.operands[1])})"
            places = self.causal[t.operator]
            head = lemma + ".2" * [f for f in self.rules if self.causal[f]].index(t.operator) + ".1"
            others = [u for k, u in enumerate(t.operands) if k not in places]
            proofs = [proof(t.operands[k]) for k in sorted(places)]
            return applied(self.write, head, others, ["_ _"] * len(places) + proofs)

        return self.definitions.near(term, known, self.write, other)

    def _proved(self) -> str:
        """The lemma that all causal arguments keep agreement, by induction on the length of the words."""
        write, claims, starts, steps = self.write, [], [], []
        for f, places in ((f, sorted(places)) for f, places in self.causal.items() if places):
            us = [write.variable(f"u{k}") for k in range(f.arity)]
            vs = [write.variable(f"v{k}") if k in places else u for k, u in enumerate(us)]
            order = [*(u for u in us if u in vs), *(x for k in places for x in (us[k], vs[k]))]
            names, sides = [write(x) for x in order], [f.of(*xs) for xs in (us, vs)]
            premises = [f"Near n u{k} v{k}" for k in places]
            near = f"Near n {write(sides[0], ATOM)} {write(sides[1], ATOM)}"
            binder = f"({' '.join(names)} : {write.series_type})"
            claims.append(f"({quantified([binder], premises, near)})")
            starts.append(f"fun {'_ ' * (len(names) + len(places))}=> Near.start, ")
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
            introduced = " ".join((*names, *(f"q{k}" for k in places)))
            steps += bullet([f"intro {introduced}", f"exact Near.succ {outputs} {by_letter(derivatives)}"])
        return self.blocks.lemma(*induction(claims, starts, steps))


def induction(claims: Sequence[str], starts: Sequence[str], steps: Sequence[str]) -> tuple[str, list[str]]:
    """A lemma that all the claims hold for every n. The steps prove each for n + 1, from all as `ih`."""
    proof = ["intro n", "induction n with", f"| zero => exact ⟨{''.join(starts)}trivial⟩", "| succ n ih =>"]
    return f"∀ n, {' ∧ '.join(claims)} ∧ True", [*proof, f"refine ⟨{'?_, ' * len(claims)}trivial⟩", *steps]
