"""Showing how far long work has got."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def progress_display() -> Iterator[Callable[[str], None]]:
    """On a terminal, show the progress of work that has taken more than a second."""
    start, status = time.monotonic(), None
    terminal = _on_a_terminal()

    def show(progress: str) -> None:
        nonlocal status
        if terminal and (elapsed := time.monotonic() - start) > 1:
            from rich.console import Console
            from rich.text import Text

            status = status or stack.enter_context(Console(stderr=True).status(""))
            status.update(Text(f"{elapsed:.0f} s  {progress}"))

    with ExitStack() as stack:
        yield show


def erase_progress() -> None:
    """Clear the line and show the cursor again, after a process that was killed while it showed progress."""
    if _on_a_terminal():
        print("\r\x1b[2K\x1b[?25h", end="", file=sys.stderr, flush=True)


def _on_a_terminal() -> bool:
    return sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()
