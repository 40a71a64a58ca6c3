"""That an operator is causal: its equations turn series that are near into series that are near."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from bisim.kernel.indices import constant
from bisim.kernel.properties import Causal, Head, variables
from bisim.lean.blocks import at_any, by_letter, call, summed
from bisim.lean.equations import defining
from bisim.lean.facts import Citations
from bisim.lean.induction import LengthInduction
from coalg.errors import NotExportable
from coalg.terms import Symbol, Term, derived, table

# It gives the derivative of an operator by a letter, or with None its output, and the law that says so.
Unfolded = Callable[[Term, str | None], tuple[Term, str]]


def causal(facts: Citations, head: Head, position: int) -> str:
    """For all operands and one more series g: if the operand there is near g, then so are the values."""
    claimed = Causal(head, position)
    if head.operator is table.PRODUCT and claimed not in facts.positions:

        def by_rule(whole: Term, letter: str | None) -> tuple[Term, str]:
            equations = whole.details[0].equations(*whole.operands)
            right = equations.derivatives[letter] if letter else equations.output
            return right, defining(facts, head, letter)

        prove_causal(facts, [Causal(head, 0), Causal(head, 1)], -1, by_rule)
    return facts[claimed]


def keeps(proofs: Sequence[str]) -> str:
    """The library's `Keeps`, from the causality of both arguments."""
    return call("Keeps.nearly", *proofs)


def prove_causal(facts: Citations, claims: Sequence[Causal], position: int, unfolded: Unfolded) -> None:
    write, g = facts.write, Symbol("g")
    bound = {claimed: variables(claimed.head.arity) for claimed in claims}

    def operands(claimed: Causal, changed: bool) -> list[Term]:
        return [(g if changed and i == claimed.position else f).of() for i, f in enumerate(bound[claimed])]

    def statement(k: int, n: str) -> str:
        claimed = claims[k]
        near = write.near(bound[claimed][claimed.position].of(), g.of(), n)
        before, after = (claimed.head(*operands(claimed, changed)) for changed in (False, True))
        return f"{write.binders('∀', [*bound[claimed], g])}{near} → {write.near(before, after, n)}"

    def step(k: int, hypotheses: Sequence[str]) -> list[str]:
        claimed = claims[k]
        f, whole = bound[claimed][claimed.position].of(), claimed.head(*operands(claimed, False))
        given = {f: "(Near.less p)"} | {
            derived(f, [a]): f"(Near.tail (a := {write.letter(a)}) p)" for a in facts.alphabet
        }
        congruence = Nearness(facts, given, dict(zip(claims, hypotheses, strict=True)))

        def between(lemma: str, letter: str | None) -> str:
            term, law = unfolded(whole, letter)
            sides = (call(law, *map(write, operands(claimed, changed))) for changed in (False, True))
            proof = congruence(term) if letter else "rfl"
            outputs = "Near.head p, q" if letter else "Near.head p"
            return call(lemma, *sides, f"(by (try simp only [{outputs}]) <;> exact {proof})")

        derivatives = (f"(Near.deep p fun q => {between('Near.between', a)})" for a in facts.alphabet)
        return [
            f"intro {' '.join(map(write.name, [*bound[claimed], g]))} p",
            f"exact Near.succ {between('equal_between', None)} {by_letter(derivatives)}",
        ]

    induction = LengthInduction(facts, len(claims), statement, step)
    for k, claimed in enumerate(claims):
        facts.add(claimed, position, induction.at(k, "_"))


class Nearness:
    """Proofs that a series changes only on long words, if that is so of the `given` series in it.

    Its numbers must not change at all. `assumed` has causality that is a hypothesis of the induction.
    """

    def __init__(self, facts: Citations, given: Mapping[Term, str], assumed: Mapping[Causal, str]) -> None:
        self.facts, self.given, self.assumed = facts, given, assumed

    def __call__(self, term: Term) -> str:
        if term in self.given:
            return self.given[term]
        if not self._changes(term):
            return "Near.refl"
        if same := self.facts.write.abbreviated(term):
            return self(same)
        match term:
            case Term(table.SUM, summands, negated):
                return summed("Near", map(self, summands), negated)
            case Term(table.SCALE, (_, f)):
                return call("Near.scale rfl", self(f))
            case Term(table.POWER, (f, exponent), (m,)):
                both = [self._causal(Head.of_product(m), i) for i in (0, 1)]
                return call("Keeps.power", keeps(both), constant(exponent), self(f))
        steps = [
            call(at_any(self._causal(Head.of(term), i), len(term.operands) + 1), self(f))
            for i, f in enumerate(term.operands)
            if self._changes(f)
        ]
        return reduce(lambda p, q: call("Near.trans", p, q), steps)

    def _changes(self, term: Term) -> bool:
        return term in self.given or (term.is_series and any(map(self._changes, term.operands)))

    def _causal(self, head: Head, position: int) -> str:
        if (claimed := Causal(head, position)) in self.assumed:
            return self.assumed[claimed]
        if head.operator is not table.PRODUCT and claimed not in self.facts.positions:
            raise NotExportable(f"Lean is given no solution, since {head.operator} may look ahead")
        return causal(self.facts, head, position)
