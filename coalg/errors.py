"""Every error that coalg raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_EXCERPT = 50  # Characters shown on each side of the caret.


class CoalgError(Exception):
    """The root of all errors."""


class InputError(CoalgError, ValueError):
    """Input that is refused. Each layer that the error passes adds what it knows of the place."""

    def __init__(self, cause: str, offset: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.offset = offset
        self.text: str | None = None
        self.line: int | None = None
        self.source: str | None = None

    def __str__(self) -> str:
        offset = self.offset or 0
        place = "" if self.line is None else f"{self.source or '<text>'}:{self.line}:{offset + 1}: "
        if self.text is None:
            return place + self.cause
        start = max(0, offset - _EXCERPT)
        before = ("..." if start else "") + self.text[start:offset]
        after = self.text[offset : offset + _EXCERPT] + ("..." if len(self.text) > offset + _EXCERPT else "")
        shown = "".join(c if c.isprintable() else " " for c in before + after)
        return f"{place}{self.cause}\n    {shown}\n    {' ' * len(before)}^"


class LawlessProduct(InputError):
    """An automaton was asked for over a rule that cannot have one."""


class Ambiguous(CoalgError, TypeError):
    """An operator has several meanings here, and the caller has to name one."""


class NotProductive(CoalgError):
    """A definition needs its own result before it gives any."""


class LimitReached(CoalgError):
    """A computation ran out of time or memory, or would have."""


class TooDeep(LimitReached, RecursionError):
    """Python's stack ran out inside a lazy series. That says nothing about its definition."""


class Undecided(CoalgError):
    """An unknown verdict was used as if it were true or false."""


@contextmanager
def located(text: str | None = None, line: int | None = None, offset: int | None = None) -> Iterator[None]:
    """Give a place to each InputError in the block that has none yet."""
    try:
        yield
    except InputError as error:
        if error.text is None:
            error.text, error.line = text, line
            error.offset = offset if error.offset is None else error.offset
        raise


def unknown(kind: str, name: str, known: Iterable[str], offset: int | None = None) -> InputError:
    """The error for a name that is not among the known ones, with the nearest of those."""
    names = list(known)
    near = [n for n in names if n.lower() == name.lower()] or difflib.get_close_matches(name[:80], names, 1)
    if near:
        hint = f"; did you mean {near[0]!r}?"
    elif names:
        hint = f"; the {kind}s are {', '.join(names[:10])}{', ...' if len(names) > 10 else ''}"
    else:
        hint = ""
    return InputError(f"unknown {kind} {name[:80]!r}{hint}", offset)


class NotExportable(InputError):
    """A claim has no Lean file. The message says why."""

    def __init__(self, cause: str, offset: int | None = None) -> None:
        prefix = "this claim cannot be exported to Lean: "
        super().__init__(prefix + cause.removeprefix(prefix), offset)
