"""The bench: it knows the limits and the peers at hand, measures each contender, and checks its answer."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

from benchmarks.contenders import singular_loop
from benchmarks.corpus import Problem
from benchmarks.equality import read_equality
from benchmarks.measuring import Measurement, Outcome, launch, median

WORKERS = {"coalg": "product", "SymPy": "sympy_loop", "SageMath": "sage_series"}
PREPARATION = 120  # Seconds that a Python worker may spend outside the timed work.
START_UP = 0.5  # Seconds for Singular to start and read its script.


@dataclass(frozen=True)
class Task:
    """A function that the workers have by this name, its arguments, and the answer that it must give."""

    function: str
    arguments: Sequence[Any]
    expected: str


@dataclass
class Bench:
    programs: dict[str, str]  # The executable of each contender at hand.
    limits: dict[str, float]
    memory: int
    repeats: int
    jobs: int
    patterns: Sequence[str]
    faults: list[str] = field(default_factory=list)
    start: float = field(default_factory=monotonic)

    def selects(self, name: str) -> bool:
        return not self.patterns or any(fnmatchcase(name, pattern) for pattern in self.patterns)

    def command(self, problem: Problem, repeats: int = 0) -> Measurement:
        """`coalg run --json`, from the start of the process to its end."""
        script = shutil.which("coalg", path=Path(sys.executable).parent)
        coalg = [script] if script else [sys.executable, "-m", "bisim"]
        limit = self.limits["coalg"]

        def measure() -> Measurement:
            with TemporaryDirectory() as folder:
                path = Path(folder, f"{problem.name}.coalg")
                path.write_text(problem.text, encoding="utf-8")
                arguments = ["run", "--json", "--timeout", str(limit + 1), str(path)]
                run = launch([*coalg, *arguments], "", limit, self.memory)
            try:
                results = json.loads(run.output)["results"]
            except ValueError:
                return run.unanswered(limit)
            return run.answered(run.code == 0 and problem.accepts(results), results, run.seconds)

        return self._recorded(problem.name, "coalg run", measure, repeats)

    def worker(self, contender: str, name: str, task: Task) -> Measurement:
        """The work alone, timed inside a Python process."""
        command = [self.programs[contender], "-m", f"benchmarks.contenders.{WORKERS[contender]}"]
        limit = self.limits[contender]
        request = json.dumps({"task": task.function, "arguments": task.arguments, "limit": limit})

        def measure() -> Measurement:
            run = launch(command, request, limit + PREPARATION, self.memory)
            if run.code:
                return run.unanswered(limit)
            reply = json.loads(run.output.splitlines()[-1])
            return run.answered(reply["answer"] == task.expected, reply["answer"], reply["seconds"])

        return self._recorded(name, contender, measure)

    def singular(self, name: str, text: str, expected: str) -> Measurement:
        """The loop alone, timed inside Singular."""
        command = [self.programs["Singular"], *singular_loop.OPTIONS]
        script, limit = singular_loop.script(read_equality(text)), self.limits["Singular"]

        def measure() -> Measurement:
            run = launch(command, script, limit + START_UP, self.memory)
            if error := singular_loop.error(run.output):
                return Measurement(Outcome.FAILED, run.seconds, run.peak, error)
            found = singular_loop.answer(run.output)
            return run.answered(found[0] == expected, *found) if found else run.unanswered(limit)

        return self._recorded(name, "Singular", measure)

    def _recorded(
        self, name: str, who: str, measure: Callable[[], Measurement], repeats: int = 0
    ) -> Measurement:
        found = median(measure, max(repeats, self.repeats))
        line = f"{name}, {who}: {found.outcome.value}, {found.seconds:.3f} s {found.detail}".rstrip()
        if found.faulty:
            self.faults.append(line)
        minutes, seconds = divmod(int(monotonic() - self.start), 60)
        sys.stderr.write(f"[{minutes:2}:{seconds:02}] {line}\n")
        return found
