"""A check of a file as a Lean theorem."""

from coalg.errors import NotExportable


def lean_of_check(*_: object) -> str:
    raise NotExportable("its proof cannot be printed yet")
