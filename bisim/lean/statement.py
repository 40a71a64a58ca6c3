"""What a Lean file claims: any series that satisfy these equations satisfy this conclusion."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from attrs import evolve, frozen

from bisim.lean.fragment import replaced
from bisim.lean.products import Multiplication
from coalg.alphabet import Word
from coalg.terms import Operator, Term, subterms


@frozen
class LeanEquation:
    left: Term
    right: Term
    comment: str = ""  # The line that it comes from.
    bound: tuple[Term, ...] = ()  # It holds for all values of these names.
    unequal: bool = False
    let: bool = False  # It gives a name to its right side.
    least: tuple[int, ...] = ()  # If the bound names are indices, the first value of each.
    head: Term | None = None  # The term of a sequence that it gives.

    @property
    def sides(self) -> tuple[Term, Term]:
        return self.left, self.right

    def replaced(self, values: Mapping[Term, Term]) -> LeanEquation:
        return evolve(self, left=replaced(self.left, values), right=replaced(self.right, values))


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
class LeanStatement:
    letters: Word
    product: Multiplication | None  # What * and numbers mean.
    parameters: tuple[str, ...]
    unknowns: tuple[Operator, ...]  # The symbols of series, operations and sequences, and of lets.
    hypotheses: tuple[LeanEquation, ...]
    conclusion: LeanEquation | Commutative | Solvable | Lawful
    comment: str = ""  # The line of the claim.
    assumptions: tuple[LeanEquation, ...] = ()  # They are about the parameters.
    modulus: int = 0
    note: str = ""  # How to read the statement.
    variables: tuple[Operator, ...] = ()  # The unknowns that are arbitrary series.
    indices: tuple[Operator, ...] = ()  # The symbols of the indices of sequences.
    earlier: tuple[LeanStatement, ...] = ()  # Claims that its proof may prove first, and then use.

    def replaced(self, values: Mapping[Term, Term]) -> LeanStatement:
        conclusion = self.conclusion
        if isinstance(conclusion, LeanEquation):
            conclusion = conclusion.replaced(values)
        elif isinstance(conclusion, Commutative):
            conclusion = Commutative(tuple(replaced(f, values) for f in conclusion.series))
        return evolve(
            self, hypotheses=tuple(e.replaced(values) for e in self.hypotheses), conclusion=conclusion
        )

    def without_lets(self) -> LeanStatement:
        """The statement with each let written out. A let uses only those before it."""
        values: dict[Term, Term] = {}
        for equation in self.hypotheses:
            if equation.let:
                values[equation.left] = replaced(equation.right, values)
        unknowns = tuple(f for f in self.unknowns if f.of() not in values)
        return evolve(
            self, unknowns=unknowns, hypotheses=tuple(e for e in self.hypotheses if not e.let)
        ).replaced(values)

    def sides(self) -> tuple[Term, ...]:
        """The terms of the conclusion."""
        match self.conclusion:
            case LeanEquation(left=left, right=right):
                return left, right
            case Commutative(series=series):
                return series
        return ()

    def is_definition(self, equation: LeanEquation) -> bool:
        """Whether it says nothing of the arbitrary series."""
        return all(t.operator not in self.variables for t in subterms(equation.sides))

    def terms(self) -> list[Term]:
        """The sides of the hypotheses and of the conclusion."""
        return [*(side for equation in self.hypotheses for side in equation.sides), *self.sides()]

    def walk(self) -> Iterator[Term]:
        return subterms(self.terms())
