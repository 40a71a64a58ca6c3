"""Induction on the length of words, for several statements at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from bisim.lean.blocks import call, theorem
from bisim.lean.facts import Citations


def conjunction(parts: Sequence[str], template: str = "({} ∧ {})", empty: str = "True") -> str:
    """It is grouped in halves, so that each part is reached in few steps."""
    if len(parts) < 2:
        return parts[0] if parts else empty
    half = len(parts) // 2
    return template.format(*(conjunction(side, template) for side in (parts[:half], parts[half:])))


def together(proofs: Sequence[str]) -> str:
    return conjunction(proofs, "(And.intro {} {})", "trivial")


def conjunct(proof: str, k: int, count: int) -> str:
    """Part k of a conjunction of so many."""
    half = count // 2
    if not half:
        return proof
    if k < half:
        return conjunct(call("And.left", proof), k, half)
    return conjunct(call("And.right", proof), k - half, count - half)


class LengthInduction:
    """`statement` gives statement k at a length.

    `step` proves it at n + 1, from proofs of all of them at n.
    """

    def __init__(
        self,
        facts: Citations,
        count: int,
        statement: Callable[[int, str], str],
        step: Callable[[int, Sequence[str]], list[str]],
    ) -> None:
        self._count, blocks = count, facts.blocks
        hypotheses = [conjunct("ih", k, count) for k in range(count)]

        def relation_text(name: str) -> str:
            whole = conjunction([f"({statement(k, 'n')})" for k in range(count)])
            return f"abbrev {name} (C : Context K) (n : Nat) : Prop := {whole}\n"

        relation = blocks.name("relation", self, relation_text)

        def step_name(k: int) -> str:
            binders = f" (n : Nat) (ih : {relation} C n)"
            return blocks.name(
                "step",
                (self, k),
                lambda name: theorem(name, statement(k, "(n + 1)"), step(k, hypotheses), binders),
            )

        def text(name: str) -> str:
            starts = together(["(by intros; exact Near.start)"] * count)
            steps = together([call(step_name(k), "C n ih") for k in range(count)])
            tactics = [
                "induction n with",
                f"| zero => unfold {relation}; exact {starts}",
                f"| succ n ih => exact {steps}",
            ]
            return theorem(name, f"{relation} C n", tactics, " (n : Nat)")

        self._name = blocks.name("induction", self, text)

    def at(self, k: int, n: str) -> str:
        """A proof of statement k at this length."""
        return conjunct(call(self._name, "C", n), k, self._count)
