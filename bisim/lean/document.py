"""A whole Lean file."""

from __future__ import annotations

from bisim.kernel import Theorem
from coalg.errors import NotExportable


def lean_of(theorem: Theorem) -> str:
    """The text of a Lean file whose last theorem, `claim`, is this one."""
    raise NotExportable("its proof cannot be printed yet")
