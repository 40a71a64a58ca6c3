"""The implicit function theorem for Cauchy streams: from polynomial equations to derivatives.

Write an equation as  E − E(0) = Σ (u − u(0))·q_u.  Its derivative is Σ q_u·u' = 0, which is linear in
the derivatives of the unknowns. At the outputs, the q_u are the Jacobian. Where that is invertible,
elimination divides only by streams whose output is not 0, and exactly one solution has those outputs.
"""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.runtime.work import announce
from coalg.scalars import reciprocal
from products.automata.generator import Generator, generators_in, output_of
from products.automata.state import State
from products.rules.structure import Kind

Row = dict[Generator | None, Polynomial]  # The coefficient of each unknown's derivative, and the rest.


def solve_equations(equations: Mapping[Generator, Polynomial], like: State) -> None:
    """Give the unknowns their derivatives. Each equation is zero, and is listed under its own unknown."""
    letter = like.alphabet.letter()
    solve_rows([_telescoped(p, own, equations, letter) for own, p in equations.items()], like)


def solve_rows(rows: list[Row], like: State) -> None:
    """Give the unknowns the derivatives that make each row zero, under Cauchy's product or the shuffle."""
    solved: dict[Generator, Row] = {}
    while rows:
        pivots = [(row, u) for row in rows for u in row if u and _is_unit(row[u])]
        if not pivots:
            raise InputError(
                "the equations do not fix each term by the earlier ones: their Jacobian is not invertible"
            )
        row, u = min(pivots, key=lambda pivot: (pivot[0][pivot[1]].poly.total_degree(), len(pivot[0])))
        rows = [other for other in rows if other is not row]
        factor = _inverse(row.pop(u), like)
        row = {v: p * factor for v, p in row.items()}
        for other in (*rows, *solved.values()):
            if weight := other.pop(u, None):
                announce(len(weight.poly) * sum(len(p.poly) for p in row.values()))
                other.update({v: other.get(v, 0) - weight * p for v, p in row.items()})
        solved[u] = row
    for u, row in solved.items():
        u.derivatives = {like.alphabet.letter(): -row[None]}


def _telescoped(
    equation: Polynomial, own: Generator, unknowns: Mapping[Generator, object], letter: str
) -> Row:
    """Known streams without an output go first. What they multiply then needs no derivative."""
    row: Row = {None: Polynomial.of(0)}
    for u in sorted(generators_in(equation), key=lambda u: (u is own, u in unknowns, bool(u.output))):
        rest = equation.substitute({u: u.output})
        q = (equation - rest).quotient(u.variable - u.output)
        assert q is not None
        if u in unknowns:
            row[u] = q
        else:
            row[None] += q * u.derivatives[letter]
        equation = rest
    return row


def _is_unit(p: Polynomial) -> bool:
    value = output_of(p)
    return isinstance(value, fmpq) and value != 0


def _inverse(p: Polynomial, like: State) -> Polynomial:
    """The generator t = 1/p. Its derivative is −p'·t/p(0) under Cauchy's product, and otherwise −p'·t²."""
    c = reciprocal(output_of(p))
    if p.poly.is_constant():
        return Polynomial.of(c)

    def define() -> dict[str, Polynomial]:
        slope = like.sibling(p).derivative()
        assert isinstance(slope, State)
        ((letter, structure),) = like.structures.items()
        return {letter: slope.polynomial * t * -(c if structure.kind is Kind.CAUCHY else t)}

    t: Polynomial = Generator("inv", c, define, True).variable
    return t
