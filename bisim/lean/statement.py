"""What a Lean file claims: any series that satisfy these equations satisfy this conclusion."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from bisim.lean.products import Multiplication
from bisim.lean.terms import Op, Term
from coalg.alphabet import Word


@frozen
class Equation:
    left: Term
    right: Term
    comment: str = ""  # The line that it comes from.
    bound: tuple[Term, ...] = ()  # It holds for all values of these names.
    unequal: bool = False
    let: bool = False  # It gives a name to its right side.

    def walk(self) -> Iterator[Term]:
        yield from self.left.walk()
        yield from self.right.walk()

    def names(self) -> list[str]:
        found = (t.detail for t in self.walk() if t.op in (Op.NAME, Op.APPLY) and t not in self.bound)
        return list(dict.fromkeys(found))


@frozen
class Commutative:
    series: tuple[Term, ...]


@frozen
class Solvable:
    """The equations have a solution. It is commutative, where its terms are coefficients of words."""


@frozen
class Lawful:
    """The product is bilinear, commutative and associative."""


@frozen
class Statement:
    letters: Word
    product: Multiplication | None  # What * and numbers mean.
    parameters: tuple[str, ...]
    unknowns: dict[str, int]  # Series, operations and sequences, with their numbers of arguments.
    hypotheses: tuple[Equation, ...]
    conclusion: Equation | Commutative | Solvable | Lawful
    comment: str = ""  # The line of the claim.
    assumptions: tuple[Equation, ...] = ()  # On the parameters.
    modulus: int = 0
    note: str = ""  # How to read the statement.

    def sides(self) -> tuple[Term, ...]:
        """The terms of the conclusion."""
        match self.conclusion:
            case Equation(left=left, right=right):
                return left, right
            case Commutative(series=series):
                return series
        return ()

    def walk(self) -> Iterator[Term]:
        for equation in self.hypotheses:
            yield from equation.walk()
        for side in self.sides():
            yield from side.walk()
