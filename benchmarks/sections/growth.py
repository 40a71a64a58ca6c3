"""time and memory at the usual size and at ten times it"""

from __future__ import annotations

from collections.abc import Callable

from benchmarks import tasks
from benchmarks.bench import Bench, Task
from benchmarks.tables import figure, megabytes, ratio, seconds, table
from benchmarks.targets import Target, slower

# For each name: what grows, its task for any size, and the usual size.
CASES: dict[str, tuple[str, Callable[[int], Task], int]] = {
    "growth_catalan": ("Catalan numbers", tasks.catalan, 4000),
    "growth_tangent": ("tangent numbers", tasks.tangent, 1000),
    "growth_linear_states": ("states in each of two equal weighted automata", tasks.linear_twins, 80),
    "growth_linear_word": ("letters in a word, weighted automaton", tasks.linear_word, 10_000),
    "growth_hadamard_word": ("letters in a word, nonlinear Hadamard automaton", tasks.hadamard_word, 10_000),
}
HEADER = ("n is the number of", "n", "s at n", "s at 10n", "factor", "MB at n", "MB at 10n", "factor")
NOTE = (
    "In process. The numbers themselves grow: n terms of either stream have about n² digits in all, and the "
    "coefficient of a word of n letters has about n, up to a logarithm."
)


def names() -> list[str]:
    return list(CASES)


def run(bench: Bench) -> tuple[str, list[Target]]:
    rows, pairs = [], {}
    for name, (what, build, size) in CASES.items():
        if bench.selects(name):
            usual, large = (bench.worker("coalg", f"{name} at {n:,}", build(n)) for n in (size, 10 * size))
            pairs[name] = large, usual
            times = (seconds(usual), seconds(large), ratio(large, usual))
            factor = figure(large.peak / usual.peak) if usual.right and large.right else "–"
            rows.append((what, f"{size:,}", *times, megabytes(usual), megabytes(large), factor))
    return table("Growth", NOTE, HEADER, rows), [
        slower("800 states against 80", pairs.get("growth_linear_states"), 30)
    ]
