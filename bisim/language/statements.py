"""The statements of a problem file. `syntax` reads them, and `problem` gives them a meaning."""

from __future__ import annotations

from contextlib import AbstractContextManager

from attrs import field, frozen

from bisim.claims.claim import Kind
from bisim.reading.equation import Equation
from coalg.errors import located
from coalg.expressions.tree import Node


@frozen(eq=False)
class FileStatement:
    line: int
    text: str  # The whole line without its comment, so that offsets are columns.

    def place(self, offset: int | None = None) -> AbstractContextManager[None]:
        return located(
            self.text, self.line, len(self.text) - len(self.text.lstrip()) if offset is None else offset
        )


@frozen(eq=False)
class Declaration(FileStatement):
    keyword: str  # alphabet, parameters, sequences or variables.
    names: dict[str, int]  # With their offsets.


@frozen(eq=False)
class ProductStatement(FileStatement):
    name: str | None
    rule: Node | None
    letters: dict[str, int]  # None are listed for all letters.


@frozen(eq=False)
class Bracket(FileStatement):
    letters: tuple[tuple[str, int], ...]  # The two, with their offsets.
    value: Node


@frozen(eq=False)
class Assumption(FileStatement):
    equations: tuple[Equation, ...]


@frozen(eq=False)
class Modulus(FileStatement):
    value: Node


@frozen(eq=False)
class Definition(FileStatement):
    equation: Equation
    name: str | None = None  # That of a let.


@frozen(eq=False)
class Asking(FileStatement):
    expressions: tuple[Node, ...]

    @property
    def trees(self) -> tuple[Node, ...]:
        """All that it says about series."""
        return self.expressions


@frozen(eq=False)
class Show(Asking):
    at: tuple[Node, ...] = ()
    up_to: Node | None = None


@frozen(eq=False)
class WrittenHypothesis:
    equation: Equation
    unequal: bool = False


@frozen(eq=False)
class Check(Asking):
    kind: Kind
    expected: bool
    doubtful: int | None = None  # The offset of a "not" that could also begin the left side.
    variables: dict[str, int] = field(factory=dict)  # Those of a law, with their offsets.
    hypotheses: tuple[WrittenHypothesis, ...] = ()

    @property
    def trees(self) -> tuple[Node, ...]:
        return *self.expressions, *(
            side for h in self.hypotheses for side in (h.equation.left, h.equation.right)
        )


@frozen(eq=False)
class FindWhere(Asking):
    kind: Kind
    parameters: dict[str, int]


@frozen(eq=False)
class FindIdentities(Asking):
    labels: tuple[str, ...]
    degree: Node


@frozen(eq=False)
class FindRecurrence(Asking):
    pass


Question = Show | Check | FindWhere | FindIdentities | FindRecurrence
