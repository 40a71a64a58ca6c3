"""Lemmas inside the proof of the claim. Each computation in them has variables and terms of its own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from bisim.lean.script import Script, reached


def indented(lines: Iterable[str]) -> list[str]:
    return ["  " + line.replace("\n", "\n  ") for line in lines]


def bullet(lines: Sequence[str]) -> list[str]:
    first, *rest = indented(lines)
    return [f"· {first[2:]}", *rest]


def intro(*names: str) -> list[str]:
    """The tactic that introduces the names, if there are any."""
    return [f"intro {' '.join(names)}"] if names else []


def conjunct(proof: str, k: int) -> str:
    """A proof of part k of a conjunction that ends in True."""
    return f"{proof}{'.2' * k}.1"


def quantified(binders: Iterable[str], premises: Iterable[str], conclusion: str) -> str:
    names, body = " ".join(binders), " → ".join((*premises, conclusion))
    return f"∀ {names}, {body}" if names else body


class Blocks:
    def __init__(self) -> None:
        self._lemmas: dict[str, str] = {}
        self._data: dict[str, str] = {}

    def lemma(self, claim: str, proof: Sequence[str]) -> str:
        label = f"L{len(self._lemmas)}"
        self._lemmas[label] = "\n  ".join((f"have {label} : {claim} := by", *indented(proof)))
        return label

    def induction(self, claims: Sequence[str], starts: Sequence[str], steps: Sequence[str]) -> str:
        """A lemma that all the claims hold for every n. The steps prove each for n + 1, from all as `ih`."""
        base = f"| zero => exact ⟨{', '.join((*starts, 'trivial'))}⟩"
        opening = ["intro n", "induction n with", base, "| succ n ih =>"]
        proof = [*opening, f"refine ⟨{'?_, ' * len(claims)}trivial⟩", *steps]
        return self.lemma(f"∀ n, {' ∧ '.join(claims)} ∧ True", proof)

    def computed(self, script: Script, ending: str, opening: Sequence[str], rule: str = "") -> list[str]:
        """The tactics that prove something by the steps of a script."""
        space, (data, steps) = f"B{len(self._data)}", script.needed(ending)
        self._data[space] = "\n".join(
            (f"namespace {space}", rule or "def used := ()", *data, f"end {space}\n")
        )
        return [f"open Proof.{space} in", *opening, *steps, f"exact {ending}"]

    def needed(self, ending: str) -> tuple[list[str], list[str]]:
        """The definitions and the lemmas that the end of the proof rests on."""
        used = reached(ending, self._lemmas, "LB")
        data = [text for space, text in self._data.items() if space in used]
        return data, [text for label, text in self._lemmas.items() if label in used]
