"""How an operation on rational streams keeps their presentation. Other kinds of series register here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import singledispatch

from coalg.linear import RationalSeries, as_rational
from coalg.series import Series, add

# An operation copies its operands' automata. A larger one waits, as a term, until a claim needs it.
FEW_STATES = 200


@singledispatch
def at_hand(f: Series) -> RationalSeries | None:
    """The weighted automaton of a series, where that costs little."""
    return as_rational(f)


@singledispatch
def beside(f: Series, result: RationalSeries) -> Series:
    """The result of an operation on f, under f's product if it has one."""
    return result


def kept(operation: Callable[..., RationalSeries], operands: Sequence[Series]) -> Series | None:
    """The operation on the operands' automata, if all have one."""
    automata = [g for f in operands if (g := at_hand(f)) and g.dimension <= FEW_STATES]
    if len(automata) < len(operands):
        return None
    first, last = operands[0], operands[-1]
    return beside(first if first is last else add(first * 0, last * 0), operation(*automata))
