"""The stream of a Cauchy automaton is algebraic, so a recurrence gives n terms in n steps."""

from __future__ import annotations

from coalg.runtime.work import Work, finish, within
from coalg.series import Series
from coalg.shortcuts import FINDERS, MANY
from products.automata.state import State
from products.holonomic.algebraic import algebraic_equation
from products.holonomic.differential import recurrence_of
from products.holonomic.minimal import minimal_polynomial
from products.holonomic.recurrence import Recurrence
from products.holonomic.stream import Holonomic
from products.rules.structure import Kind


def budget_for(terms: int) -> float:
    """A part of what so many terms of a product cost, whose length grows with their index."""
    return 20 * terms + terms**2 / 25


def by_recurrence(f: Series, recurrence: Recurrence | None) -> Series | None:
    if recurrence is None or max(recurrence.free, default=0) >= MANY:
        return None
    return Holonomic(recurrence, {n: f.term(n) for n in recurrence.free}, f.alphabet)


def is_algebraic(f: object) -> bool:
    return isinstance(f, State) and all(s.kind is Kind.CAUCHY for s in f.structures.values())


def _recurrence(f: State) -> Work[Recurrence | None]:
    minimal = yield from minimal_polynomial(f)
    return None if minimal is None else recurrence_of((yield from algebraic_equation(minimal)))


def _algebraic(f: Series, wanted: int) -> Series | None:
    if not isinstance(f, State) or not is_algebraic(f):
        return None
    return by_recurrence(f, finish(within(_recurrence(f), budget_for(wanted))))


FINDERS.append(_algebraic)
