"""every hard problem, and a small one, as a whole command"""

from __future__ import annotations

from benchmarks import families
from benchmarks.bench import Bench
from benchmarks.corpus import PROVED, Problem, hard_problems
from benchmarks.tables import megabytes, seconds, table
from benchmarks.targets import Target, within

SMALL = Problem("small_file", families.multiple_angle(2), PROVED)
SMALL_REPEATS = 9


def names() -> list[str]:
    return [*hard_problems(), SMALL.name]


def run(bench: Bench) -> tuple[str, list[Target]]:
    hard = {name: bench.command(p) for name, p in hard_problems().items() if bench.selects(name)}
    small = {SMALL.name: bench.command(SMALL, SMALL_REPEATS)} if bench.selects(SMALL.name) else {}
    rows = [(name, m.outcome.value, seconds(m), megabytes(m)) for name, m in (hard | small).items()]
    note = (
        "`coalg run --json` on the files in `benchmarks/problems`, start-up included. The small file proves "
        f"cos 2x = 2 cos² x − 1, and its time is the median of {max(SMALL_REPEATS, bench.repeats)}."
    )
    return table("Whole commands", note, ("problem", "answer", "s", "MB"), rows, texts=2), [
        within("every hard problem, as a whole command", hard, 10, gigabytes=1),
        within("the same, as a further aim", hard, 2),
        within("a small file, as a whole command", small, 0.5),
    ]
