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
    terminal = sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()

    def show(progress: str) -> None:
        nonlocal status
        if terminal and (elapsed := time.monotonic() - start) > 1:
            from rich.console import Console
            from rich.text import Text

            status = status or stack.enter_context(Console(stderr=True).status(""))
            status.update(Text(f"{elapsed:.0f} s  {progress}"))

    with ExitStack() as stack:
        yield show
