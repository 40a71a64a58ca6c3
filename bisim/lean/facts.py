"""What a proof may cite: the premises of its claim, and the theorems for its lemmas."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from bisim.kernel import Law, Statement
from bisim.kernel.properties import Causal
from bisim.kernel.sorts import Sorts
from bisim.lean.blocks import Blocks, call, intro, theorem
from bisim.lean.vocabulary import Vocabulary
from bisim.lean.writer import LeanWriter


class Citations:
    """Theorems are written later and in any order, so each fact has the position of its lemma beside it."""

    def __init__(self, statement: Statement) -> None:
        self.vocabulary, self.blocks = Vocabulary(statement), Blocks()
        self.alphabet, self.sorts = statement.alphabet, Sorts(statement.alphabet, statement.domain)
        self.write = LeanWriter(self.vocabulary, self.vocabulary.name)
        self.positions: dict[Law | Causal, int] = dict.fromkeys(statement.definitions, -1)
        self._proofs: dict[Law | Causal, str] = {}

    def add(self, fact: Law | Causal, position: int, proof: str) -> None:
        if fact not in self.positions:
            self.positions[fact], self._proofs[fact] = position, proof

    def has(self, fact: Law | Causal, before: int) -> bool:
        return self.positions.get(fact, before) < before

    def __getitem__(self, fact: Law | Causal) -> str:
        return (
            self.premise(fact) if isinstance(fact, Law) and self.positions[fact] < 0 else self._proofs[fact]
        )

    def premise(self, law: Law) -> str:
        """Citing it makes it a premise of the claim."""
        return self.vocabulary.name(law)

    def theorem(
        self, stem: str, statement: str, tactics: Callable[[], Iterable[str]], binders: str = ""
    ) -> str:
        """A proof of a statement, by a theorem of its own."""
        name = self.blocks.name(
            stem, (binders, statement), lambda own: theorem(own, statement, tactics(), binders)
        )
        return call(name, "C")

    def lemma(self, law: Law, *tactics: str) -> str:
        """A law that these tactics prove, once its bound symbols have been introduced."""
        opening = intro(list(map(self.write.name, law.bound)))

        def text(name: str) -> str:
            return theorem(name, self.write.law(law), [*opening, *tactics])

        return call(self.blocks.name("unfold", law, text), "C")
