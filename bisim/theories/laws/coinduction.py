"""Circular coinduction (Roşu and Lucanu), up to instances, linear combinations and causal contexts.

The members of the relation have the output 0, and their derivatives follow from members. So if every
instance of every member vanishes on words of fewer than n letters, each does on those of n letters too.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence

from attrs import field, frozen

from bisim.kernel import Law
from bisim.kernel.proof import Lemma
from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.closure import Consequences
from bisim.theories.laws.expressions import Expr
from bisim.theories.laws.instances import Schema
from bisim.theories.laws.reasons import Reduction, Why
from coalg.operations.arbitrary import Variable
from coalg.runtime.work import Stuck, report
from coalg.scalars import ONE
from coalg.terms import Symbol


@frozen(eq=False)
class Established:
    """The statement is 0 wherever the given expressions are.

    Either the relation shows it, or it is the kernel's `law`, which the `lemmas` prove. Where it has a law,
    the `variables` stand for its bound symbols and then for the `unknowns`, and the given expressions begin
    with its conditions on series.
    """

    statement: Expr
    given: tuple[Expr, ...] = ()
    relation: Bisimulation | None = None
    law: Law | None = None
    variables: Sequence[Variable] = ()
    unknowns: Sequence[Symbol] = ()
    lemmas: Sequence[Lemma] = ()
    eager: bool = False  # Whether it unfolds a bare variable, as f = f(0) + x·f' does.


@frozen(eq=False)
class Bisimulation:
    """A proof of the goal. A step has the reasons for the derivative of a member by a letter."""

    algebra: ExprAlgebra
    members: list[Schema] = field(factory=list)
    outputs: list[Why] = field(factory=list)  # Why that of each member is 0.
    steps: dict[tuple[int, str] | None, Why] = field(factory=dict)  # None is the goal.


class Open(Stuck):
    """The relation did not close."""

    def __init__(self, relation: Bisimulation, cause: str) -> None:
        super().__init__(cause)
        self.relation = relation


def coinduction(
    goal: Expr,
    closure: Consequences,
    lemmas: Sequence[Schema],
    pieces: Callable[[Expr], list[Expr]] | None,
    most: int,
) -> Bisimulation:
    """What does not follow from the relation joins it, whole or in `pieces`, up to `most` members."""
    algebra, relation = closure.algebra, Bisimulation(closure.algebra)
    members, queue = relation.members, deque[tuple[int, str] | None]([None])

    def add(e: Expr) -> Schema:
        if len(members) == most or (why := closure.starts_at_zero(e)) is None:
            raise Stuck("its derivatives keep growing" if len(members) == most else "an output is not 0")
        relation.outputs.append(why)
        members.append(Schema(e, tuple(closure.given), len(members)))
        queue.extend((len(members) - 1, letter) for letter in algebra.alphabet)
        report(f"a relation of {len(members)} equations")
        return members[-1]

    try:
        while queue:
            place = queue.popleft()
            simpler = closure.simplified(
                algebra.derivative(members[place[0]].expr, [place[1]]) if place else goal
            )
            e = simpler.rest
            found = closure.reduce(e, [*members, *lemmas])
            if found.rest.length >= e.length:
                found = Reduction(e, ())
            if found.rest and pieces and (parts := pieces(found.rest)) != [found.rest]:
                for part in parts:
                    if closure.reduce(part, members, 1).rest:
                        add(part)
                found = closure.reduce(e, [*members, *lemmas])
            itself = ((ONE, closure.itself(add(found.rest))),) if found.rest else ()
            relation.steps[place] = simpler.why + found.why + itself
    except (Stuck, RecursionError) as obstacle:
        raise Open(
            relation, str(obstacle) if isinstance(obstacle, Stuck) else "its terms nest too deeply"
        ) from None
    return relation
