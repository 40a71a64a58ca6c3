"""A view of a series' term for programs that ask how it was made. The package itself reads only the term."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from coalg.recognition.equations import operator_of
from coalg.series import Series
from coalg.terms import table


class Making(NamedTuple):
    operator: Hashable  # The name of a built-in operator, or the user's operation.
    operands: tuple[Series, ...]
    details: tuple[object, ...]


def making(f: Series) -> Making | None:
    """The operator that made a lazy series, with its arguments. A leaf or a linear combination has none."""
    operator, details = operator_of(f), f.expression.details
    if operator in (table.KNOWN, table.ZERO, table.WORD, table.SUM):
        return None
    if operator is table.CONS:
        details = (f.exact_output,)
    elif operator in (table.CONCATENATION, table.REVERT):
        details = ()
    return Making(operator.name if isinstance(operator, table.BuiltIn) else operator, f.inputs, details)
