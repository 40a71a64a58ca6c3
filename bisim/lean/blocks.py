"""Lemmas inside the proof of the claim. Each computation in them has variables and terms of its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from bisim.lean.script import Script


def indented(lines: Iterable[str]) -> list[str]:
    return ["  " + line.replace("\n", "\n  ") for line in lines]


def bullet(lines: Sequence[str]) -> list[str]:
    first, *rest = indented(lines)
    return [f"· {first[2:]}", *rest]


def quantified(binders: Iterable[str], premises: Iterable[str], conclusion: str) -> str:
    names = " ".join(binders)
    return f"∀ {names}, " * bool(names) + "".join(f"{p} → " for p in premises) + conclusion


class Blocks:
    def __init__(self) -> None:
        self._lemmas: dict[str, str] = {}
        self._data: dict[str, str] = {}

    def lemma(self, claim: str, proof: Sequence[str]) -> str:
        label = f"L{len(self._lemmas)}"
        self._lemmas[label] = "\n  ".join((f"have {label} : {claim} := by", *indented(proof)))
        return label

    def computed(self, script: Script, ending: str, opening: Sequence[str], rule: str = "") -> list[str]:
        """The tactics that prove something by the steps of a script."""
        space, (data, steps) = f"B{len(self._data)}", script.needed(ending)
        self._data[space] = "\n".join(
            (f"namespace {space}", rule or "def used := ()", *data, f"end {space}\n")
        )
        return [f"open Proof.{space} in", *opening, *steps, f"exact {ending}"]

    def needed(self, ending: str) -> tuple[list[str], list[str]]:
        """The definitions and the lemmas that the end of the proof rests on."""
        used = set(re.findall(r"\b[LB]\d+\b", ending))
        for label, text in reversed(self._lemmas.items()):
            if label in used:
                used.update(re.findall(r"\b[LB]\d+\b", text))
        data, lemmas = (
            [text for k, text in table.items() if k in used] for table in (self._data, self._lemmas)
        )
        return data, lemmas
