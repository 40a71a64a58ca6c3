"""Why an expression is 0. The search records this as it goes, and only a finished proof is written out."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from attrs import frozen

from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.operators import CoreOperator
from coalg.alphabet import Word
from coalg.scalars import Scalar

if TYPE_CHECKING:
    from bisim.theories.laws.instances import SchemaInstance


@frozen
class GivenDerivative:
    """The derivative of a hypothesis between series."""

    hypothesis: Expr
    word: Word = ()


@frozen
class GivenOutput:
    """The output of that is 0, so any multiple of that number may be dropped."""

    of: GivenDerivative


@frozen(eq=False)
class InContext:
    """The operator at the left arguments, less that at the right ones. Each pair differs by its reasons.

    More than two factors of a product are grouped to the right.
    """

    operator: CoreOperator
    arguments: tuple[tuple[Expr, Expr, Why], ...]


Ground: TypeAlias = "SchemaInstance | GivenDerivative | GivenOutput | InContext"
# A linear combination of grounds, and of further such combinations.
Why: TypeAlias = tuple[tuple[Scalar, "Ground | Why"], ...]


@frozen(eq=False)
class Vanishing:
    """An expression that equals this combination, and so is 0."""

    expr: Expr
    why: Why


@frozen(eq=False)
class Reduction:
    """What was reduced is this rest, plus the combination."""

    rest: Expr
    why: Why = ()
