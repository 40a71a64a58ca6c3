"""The standard streams, any of which may be closed, full, or a terminal."""

from __future__ import annotations

import io
import os
import sys
from contextlib import suppress
from typing import TextIO

from coalg.display import shortened


def prepare() -> None:
    """A closed output writes to nowhere. No closed descriptor stays free, or a worker's pipe would get it."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    sys.stdout = sys.stdout or os.fdopen(1, "w", closefd=False)
    sys.stderr = sys.stderr or os.fdopen(2, "w", closefd=False)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def use_own_descriptors() -> None:
    """A worker silences the standard descriptors, where FLINT prints. After this it can still write."""
    sys.stdout, sys.stderr = (
        os.fdopen(os.dup(stream.fileno()), "w", buffering=1, encoding=stream.encoding, errors=stream.errors)
        for stream in (sys.stdout, sys.stderr)
    )


class OutputLost(OSError):
    """Standard output takes no more."""


def write(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        raise OutputLost(error.errno, error.strerror) from error


def say(text: str, whole: bool = False) -> None:
    write(_harmless(shortened(text) if sys.stdout.isatty() and not whole else text))


def complain(text: str) -> None:
    """It is never shortened, as that would move a line away from its caret."""
    try:
        print(_harmless(text), file=sys.stderr, flush=True)
    except OSError:  # The exit status still tells.
        _abandon(sys.stderr)


def _harmless(text: str) -> str:
    """A file can hold control characters, and must not drive the terminal."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def _abandon(stream: TextIO) -> None:
    """Python flushes once more at exit, and must find somewhere to write."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
