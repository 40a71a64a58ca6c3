"""The body of one theorem: steps that refer to earlier steps."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

_REFERENCE = re.compile(r"\0(\d+)\0")  # No name of the user's has this character.
_SHORT, _LONG = 150, 2000  # In characters.

COMPUTED = "(by decide +kernel)"


class Script:
    """A step is written where it is used. One that is long, or is used again and not short, gets a name."""

    def __init__(self) -> None:
        self._steps: list[tuple[str | None, Callable[[], tuple[str, str]]]] = []

    def step(self, proof: str | None, named: Callable[[], tuple[str, str]]) -> str:
        """A reference to a new step. `named` gives its type, and its proof with {} for the one given here."""
        self._steps.append((proof, named))
        return f"\0{len(self._steps) - 1}\0"

    def have(self, statement: str, proof: str, binders: str = "") -> str:
        """A step that always has a name, since Lean could not infer what it says."""
        return self.step(None, lambda: (f"{binders} : {statement}", proof))

    def lines(self, last: str) -> list[str]:
        """The steps that the last proof needs, and then that."""
        uses = Counter(map(int, _REFERENCE.findall(last)))
        for k in reversed(range(len(self._steps))):
            if uses[k]:
                proof, named = self._steps[k]
                uses.update(map(int, _REFERENCE.findall(proof or named()[1])))
        texts: dict[int, str] = {}
        lines = []

        def expanded(text: str) -> str:
            return _REFERENCE.sub(lambda found: texts[int(found[1])], text)

        for k in sorted(+uses):
            proof, named = self._steps[k]
            texts[k] = expanded(proof or "")
            if not proof or len(texts[k]) > (_SHORT if uses[k] > 1 else _LONG):
                statement, whole = named()
                lines.append(
                    f"have h{k}{statement} := {whole.format(texts[k]) if proof else expanded(whole)}"
                )
                texts[k] = f"h{k}"
        return [*lines, f"exact {expanded(last)}"]
