"""Circular coinduction (Roşu and Lucanu), up to instances, linear combinations and causal contexts.

The members of the relation have the output 0, and their derivatives follow from members. So if every
instance of every member vanishes on words of fewer than n letters, each does on those of n letters too.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence

from attrs import evolve, field, frozen

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.closure import Consequences, Reduction
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.instances import Instance, Law
from coalg.runtime.work import Stuck, report


@frozen(eq=False)
class Theorem:
    """The statement is 0 wherever the given expressions are. It has a proof, or else the reason says why."""

    statement: Expr
    given: tuple[Expr, ...] = ()
    reason: str = ""
    relation: Bisimulation | None = None
    eager: bool = False  # Whether it unfolds a bare variable, as f = f(0) + x·f' does.


@frozen(eq=False)
class Bisimulation:
    """A proof of the goal. A step has the derivative of a member by a letter, and what it follows from."""

    algebra: ExprAlgebra
    goal: Expr
    members: list[Law] = field(factory=list)
    steps: dict[tuple[int, str] | None, tuple[Expr, Reduction]] = field(factory=dict)  # None is the goal.


class Open(Stuck):
    """The relation did not close."""

    def __init__(self, relation: Bisimulation, cause: str) -> None:
        super().__init__(cause)
        self.relation = relation


def coinduction(
    goal: Expr,
    closure: Consequences,
    lemmas: Sequence[Law],
    pieces: Callable[[Expr], list[Expr]] | None,
    most: int,
) -> Bisimulation:
    """What does not follow from the relation joins it, whole or in `pieces`, up to `most` members."""
    algebra, relation = closure.algebra, Bisimulation(closure.algebra, goal)
    members, queue = relation.members, deque[tuple[int, str] | None]([None])

    def add(e: Expr) -> Law:
        if len(members) == most or not closure.starts_at_zero(e):
            raise Stuck("its derivatives keep growing" if len(members) == most else "an output is not 0")
        members.append(Law(e, tuple(closure.given), len(members)))
        queue.extend((len(members) - 1, letter) for letter in algebra.alphabet)
        report(f"a relation of {len(members)} equations")
        return members[-1]

    try:
        while queue:
            place = queue.popleft()
            e = algebra.derivative(members[place[0]].expr, [place[1]]) if place else goal
            found = closure.reduce(e, [*members, *lemmas])
            if found.rest.length >= e.length:
                found = Reduction(e, ())
            if found.rest and pieces and (parts := pieces(found.rest)) != [found.rest]:
                for part in parts:
                    if closure.reduce(part, members, 1).rest:
                        add(part)
                found = closure.reduce(e, [*members, *lemmas])
            if found.rest:
                itself = Instance(add(found.rest), {}, {}, found.rest, ())
                found = evolve(found, rest=algebra.zero, used=[*found.used, itself])
            relation.steps[place] = e, found
    except (Stuck, RecursionError) as obstacle:
        raise Open(
            relation, str(obstacle) if isinstance(obstacle, Stuck) else "its terms nest too deeply"
        ) from None
    return relation
