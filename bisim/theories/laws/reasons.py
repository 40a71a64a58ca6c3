"""Why an expression is 0. The search records this as it goes, and only a finished proof is written out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from attrs import frozen

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.instances import Schema, Substitution, Values
from bisim.theories.laws.operators import CoreOperator
from coalg.alphabet import Word
from coalg.operations.arbitrary import Coefficient
from coalg.runtime.work import Stuck
from coalg.scalars import Scalar


@frozen(eq=False)
class SchemaInstance:
    law: Schema
    values: Values  # For its roots. A root that gets no value stays as it is.
    numbers: Mapping[Coefficient, Scalar]  # Likewise, for the coefficients that are under no root.
    expr: Expr
    conditions: Sequence[Expr]
    support: Sequence[Why] = ()  # For each of its conditions.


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


Ground: TypeAlias = SchemaInstance | GivenDerivative | GivenOutput | InContext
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


def instance(
    algebra: ExprAlgebra, law: Schema, values: Values, numbers: Mapping[Coefficient, Scalar]
) -> SchemaInstance | None:
    """None if the values are not known to be allowed. Its conditions are left to the caller."""
    substitution = Substitution(algebra, law, values, numbers)
    algebra.budget.spend(30 + 8 * law.expr.length)
    try:
        if substitution.is_allowed():
            return SchemaInstance(
                law, values, numbers, substitution(law.expr), list(map(substitution, law.conditions))
            )
    except Stuck:
        algebra.budget.spend(0)
    return None
