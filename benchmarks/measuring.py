"""One measurement: a process of its own, with limits on its time and memory."""

from __future__ import annotations

import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

HERE = Path(__file__).resolve().parent
QUICK = 1.0  # Seconds under which a measurement is noisy, and cheap to repeat.


class Outcome(Enum):
    RIGHT = "right"
    WRONG = "WRONG"
    TIME_OUT = "time-out"
    OUT_OF_MEMORY = "out of memory"
    UNKNOWN = "unknown"
    FAILED = "FAILED"


@dataclass(frozen=True)
class Measurement:
    outcome: Outcome
    seconds: float
    peak: int  # Bytes.
    detail: str = ""

    @property
    def right(self) -> bool:
        return self.outcome is Outcome.RIGHT

    @property
    def stopped(self) -> bool:
        """Whether a limit ended it, so that its time is a lower bound."""
        return self.outcome in (Outcome.TIME_OUT, Outcome.OUT_OF_MEMORY)

    @property
    def faulty(self) -> bool:
        return self.outcome in (Outcome.WRONG, Outcome.FAILED)


@dataclass(frozen=True)
class Run:
    """What a process did."""

    code: int
    seconds: float
    peak: int
    output: str
    errors: str

    def answered(self, right: bool, answer: Any, seconds: float) -> Measurement:
        if right:
            return Measurement(Outcome.RIGHT, seconds, self.peak)
        outcome = Outcome.UNKNOWN if "unknown" in str(answer) else Outcome.WRONG
        return Measurement(outcome, seconds, self.peak, str(answer)[:200])

    def unanswered(self, limit: float) -> Measurement:
        if self.code == -signal.SIGALRM or (self.code == -signal.SIGKILL and self.seconds >= limit):
            return Measurement(Outcome.TIME_OUT, limit, self.peak)
        said = f"{self.output}\n{self.errors}".strip()
        if any(sign in said for sign in ("MemoryError", "no more memory", "allocate memory")):
            return Measurement(Outcome.OUT_OF_MEMORY, min(self.seconds, limit), self.peak)
        last_words = " ".join(said[-200:].split())
        return Measurement(Outcome.FAILED, self.seconds, self.peak, f"exit {self.code}: {last_words}")


def launch(command: Sequence[str], given: str, seconds: float, memory: int) -> Run:
    """Run a command in the repository's root, with the given text as its standard input."""
    with TemporaryDirectory() as folder:
        source, output, errors, report = (Path(folder, name) for name in ("in", "out", "err", "report"))
        source.write_text(given, encoding="utf-8")
        launcher = [sys.executable, "-I", "-S", HERE / "launcher.py", report, seconds, memory]
        # Files, not pipes: the command never waits for its reader.
        with source.open() as stdin, output.open("w") as stdout, errors.open("w") as stderr:
            arguments = [*map(str, launcher), *command]
            subprocess.run(arguments, stdin=stdin, stdout=stdout, stderr=stderr, cwd=HERE.parent)
        code, elapsed, peak = report.read_text().split() if report.exists() else ("127", "0", "0")
        said = (path.read_text(encoding="utf-8", errors="replace") for path in (output, errors))
        return Run(int(code), float(elapsed), int(peak), *said)


def median(measure: Callable[[], Measurement], repeats: int) -> Measurement:
    """Slow work is measured once. Quick work gets its median time and largest peak, or its first failure."""
    runs = [measure()]
    while runs[-1].right and runs[0].seconds < QUICK and len(runs) < repeats:
        runs.append(measure())
    if not runs[-1].right:
        return runs[-1]
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    return replace(middle, peak=max(run.peak for run in runs))
