"""The inside of a measured Python process. It needs only the standard library, as SageMath's runs it too."""

from __future__ import annotations

import json
import signal
import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any

# The work to time, and what turns its result into a short answer once the clock has stopped.
Prepared = tuple[Callable[[], Any], Callable[[Any], str]]


def serve(*tasks: Callable[..., Prepared]) -> None:
    """Read a request, let its task build the input, then time the work alone."""
    request = json.load(sys.stdin)
    task = next(task for task in tasks if task.__name__ == request["task"])
    work, summarise = task(*request["arguments"])
    signal.signal(signal.SIGALRM, signal.SIG_DFL)  # So the alarm ends the process, even in compiled code.
    signal.setitimer(signal.ITIMER_REAL, request["limit"])
    start = perf_counter()
    result = work()
    seconds = perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps({"seconds": seconds, "answer": summarise(result)}))


def verdict(equal: bool) -> str:
    return "proved" if equal else "refuted"
