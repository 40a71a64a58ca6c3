"""What a Lean file claims: any series that satisfy these equations satisfy this conclusion."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from attrs import evolve, frozen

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
    least: tuple[int, ...] = ()  # If the bound names are indices, the first value of each.
    head: Term | None = None  # The term of a sequence that it gives.

    def walk(self) -> Iterator[Term]:
        yield from self.left.walk()
        yield from self.right.walk()

    def replaced(self, values: Mapping[Term, Term]) -> Equation:
        return evolve(self, left=self.left.replaced(values), right=self.right.replaced(values))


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
    variables: tuple[str, ...] = ()  # The unknowns that are arbitrary series.
    earlier: tuple[Statement, ...] = ()  # Claims that its proof may prove first, and then use.

    def replaced(self, values: Mapping[Term, Term]) -> Statement:
        conclusion = self.conclusion
        if isinstance(conclusion, Equation):
            conclusion = conclusion.replaced(values)
        elif isinstance(conclusion, Commutative):
            conclusion = Commutative(tuple(f.replaced(values) for f in conclusion.series))
        return evolve(
            self, hypotheses=tuple(e.replaced(values) for e in self.hypotheses), conclusion=conclusion
        )

    def without_lets(self) -> Statement:
        """With their right sides in the place of their names. A let uses only those before it."""
        values: dict[Term, Term] = {}
        for equation in self.hypotheses:
            if equation.let:
                values[equation.left] = equation.right.replaced(values)
        named = {t.detail for t in values}
        unknowns = {f: arity for f, arity in self.unknowns.items() if f not in named}
        return evolve(
            self, unknowns=unknowns, hypotheses=tuple(e for e in self.hypotheses if not e.let)
        ).replaced(values)

    def sides(self) -> tuple[Term, ...]:
        """The terms of the conclusion."""
        match self.conclusion:
            case Equation(left=left, right=right):
                return left, right
            case Commutative(series=series):
                return series
        return ()

    def is_definition(self, equation: Equation) -> bool:
        """Whether it says nothing of the arbitrary series."""
        own = {t.detail for t in equation.walk() if t.op is Op.NAME and t not in equation.bound}
        return own.isdisjoint(self.variables)

    def walk(self) -> Iterator[Term]:
        for equation in self.hypotheses:
            yield from equation.walk()
        for side in self.sides():
            yield from side.walk()
