"""That a series is commutative.

`Deep n f` says that derivatives commute on f, and on those to the depth n.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import combinations

from bisim.kernel.indices import constant
from bisim.kernel.properties import Head, laws_of, ring_properties, variables
from bisim.lean.blocks import by_letter, call, summed
from bisim.lean.equations import defining
from bisim.lean.facts import Citations
from bisim.lean.vocabulary import is_termwise_inverse
from bisim.lean.workspace import bilinear
from coalg.errors import NotExportable
from coalg.terms import Operator, Term, derived, table
from coalg.terms.multiplication import Multiplication


def evidently_commutative(facts: Citations, f: Term, hypotheses: Mapping[Operator, str]) -> str:
    def atom(term: Term) -> str:
        if term.operator is table.DERIVATIVE:
            return call("Commutative.derivative", evidently_commutative(facts, term.operands[0], hypotheses))
        if term.operator not in hypotheses:
            raise NotExportable(f"Lean has no proof that {term.operator} keeps series commutative")
        return hypotheses[term.operator]

    proof = deep(facts, f, {}, lambda term: call("Commutative.deep", atom(term)))
    return f"(Commutative.of_deep fun _ => {proof})"


def deep(
    facts: Citations,
    term: Term,
    given: Mapping[Term, str],
    other: Callable[[Term], str] | None = None,
    product: str | None = None,
) -> str:
    """A proof for a polynomial in the given series and in others. `product` is one that products keep it."""

    def of(part: Term) -> str:
        if part in given:
            return given[part]
        match part:
            case Term(table.ZERO):
                return "Deep.zero"
            case Term(table.GEOMETRIC):
                return "Deep.geometric"
            case Term(table.SEQUENCE):
                return "(Commutative.deep Commutative.of_sequence)"
            case Term(table.WORD):
                return "(Commutative.deep (Commutative.of_word (by decide)))"
            case Term(table.SUM, summands, negated):
                return summed("Deep", map(of, summands), negated)
            case Term(table.SCALE, (_, f)):
                return call("Deep.scale", of(f))
            case Term(table.PRODUCT, (f, g), (m,)):
                return call(product or _keeps_deep(facts, m), "_ _", of(f), of(g))
            case Term(table.POWER, (f, exponent), (m,)):
                return call("Deep.power", _keeps_deep(facts, m), constant(exponent), of(f))
            case Term(table.INVERSE, (f,)) if is_termwise_inverse(Head.of(part)):
                return call("Deep.reciprocals", of(f))
        assert other
        return other(part)

    return of(term)


def _keeps_deep(facts: Citations, m: Multiplication) -> str:
    write, head = facts.write, Head.of_product(m)
    f, g = (x.of() for x in variables(2))

    def tactics() -> list[str]:
        given = {f: "(Deep.less p)", g: "(Deep.less q)"}
        given |= {derived(h, [a]): f"({p}.2 _)" for h, p in ((f, "p"), (g, "q")) for a in facts.alphabet}
        rules = m.equations(f, g).derivatives
        steps = {a: defining(facts, head, a) for a in facts.alphabet}
        nexts = (f"(Deep.of_eq ({steps[a]} _ _) {deep(facts, rules[a], given, product='ih')})" for a in steps)
        swaps = (
            f"{p}.1 {write.letter(a)} {write.letter(b)}" for p in "pq" for a, b in combinations(steps, 2)
        )
        # Hadamard's product and the shuffle need no laws here.
        lawful = all(law in facts.positions for known in ring_properties(m) for law in laws_of(known))
        laws = [*steps.values(), *swaps, *([facts[laws_of(ring_properties(m)[2])[0]]] if lawful else [])]
        return [
            f"have B := {bilinear(facts, m) if lawful else 'Bilinear.trivial (K := K)'}",
            "induction n with",
            "| zero => exact fun _ _ _ _ => trivial",
            f"| succ n ih => refine fun f g p q => ⟨fun a b => ?_, {by_letter(nexts)}⟩; "
            f"funext w; cases a <;> cases b <;> expand B [{', '.join(laws)}] <;> grind only",
        ]

    statement = f"∀ f g : Series K, Deep n f → Deep n g → Deep n ({write.head(head)} f g)"
    return facts.theorem("deep", statement, tactics, " {n : Nat}")
