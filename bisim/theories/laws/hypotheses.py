"""Solving hypotheses between series, so that values which satisfy them can be drawn."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, product

from flint import fmpq

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, Place
from bisim.theories.laws.lookahead import Lookahead, is_graded
from coalg.operations.arbitrary import Variable, coefficients_in

_CHOICES = 200


def solved_forms(
    algebra: ExprAlgebra, given: Sequence[Expr], lookahead: Lookahead
) -> dict[Place, Expr] | None:
    """Each hypothesis as a definition of one derivative of a variable, or None if they cannot be read so."""
    options = [
        sorted(
            (
                (atom.place, algebra.minus(algebra.alone(atom), algebra.sum([(1 / c, e)])))
                for atom, c in e
                if atom.place and isinstance(c, fmpq)
            ),
            key=lambda option: option[0][0] in option[1].variables,
        )
        for e in given
    ]
    for chosen in islice(product(*options), _CHOICES):
        solved = dict(chosen)
        if (
            len(solved) == len(given)
            and _are_independent(solved)
            and _is_productive(algebra, solved, lookahead)
        ):
            return solved
    return None


def _are_independent(solved: dict[Place, Expr]) -> bool:
    """Whether no coefficient is defined twice.

    Two derivatives of a commutative variable always share one, and so do two orders of the same letters.
    """
    for (v, word), e in solved.items():
        others = [w for u, w in solved if u is v and w != word]
        if v.commutative and (others or not e.is_commutative):
            return False
        if any(word[: len(w)] == w for w in others):
            return False
    return True


def _is_productive(algebra: ExprAlgebra, solved: dict[Place, Expr], lookahead: Lookahead) -> bool:
    """Whether each definition needs the recursively defined variables on shorter words only."""
    unknowns = {v for v, _ in solved}
    recursive = {v for (v, _), e in solved.items() if unknowns.intersection(e.variables)}
    return all(
        _reach(algebra, e, v, lookahead) < len(word) for (_, word), e in solved.items() for v in recursive
    )


def _reach(algebra: ExprAlgebra, e: Expr, variable: Variable, lookahead: Lookahead) -> float:
    """By how many letters the words of the variable that a coefficient needs may be longer."""
    reach = [len(v.word) for _, c in e for v in coefficients_in(c) if v.variable is variable] + [-1.0]
    for atom, _ in e:
        if atom.place and atom.place[0] is variable:
            reach.append(len(atom.place[1]))
        operands = algebra.operands(atom)
        for i, inner in enumerate(operands):
            assert atom.operator
            if variable in inner.variables:
                delayed = is_graded(atom.operator) and not algebra.output(operands[1 - i])
                causal = lookahead.causal(atom.operator, i)
                reach.append(
                    _reach(algebra, inner, variable, lookahead) - delayed if causal else float("inf")
                )
    return max(reach)
