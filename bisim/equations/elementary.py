"""The power series of an elementary SymPy expression."""

from __future__ import annotations

from typing import Any

from bisim.reading.reading import Reading
from bisim.reading.setting import Mode, Setting
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.series import Series
from products import shuffle
from products.automata.closure import as_state


def elementary(expression: Any, variables: Alphabet) -> Series:
    """At the origin.

    Other symbols are parameters. A refusal names the smallest subexpression that has none.
    """
    from sympy.core.function import AppliedUndef

    reading = Reading(Setting(Mode.VARIABLES, variables, ()))
    try:
        if expression.atoms(AppliedUndef):
            raise InputError("it is no elementary function")
        f = reading.interpreter().series(reading.term(expression, symbolic=True))
    except InputError as error:
        for part in expression.args:
            if part.is_scalar:
                elementary(part, variables)
        raise InputError(f"the subexpression {expression} is the obstacle: {error.cause}") from None
    return as_state(f, shuffle) or f
