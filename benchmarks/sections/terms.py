"""many terms and far terms, in process"""

from __future__ import annotations

from collections.abc import Callable

from benchmarks import tasks
from benchmarks.bench import Bench, Task
from benchmarks.tables import megabytes, seconds, table
from benchmarks.targets import Target, slower, within

# For each name: the work, its task, and its target in seconds.
CASES: dict[str, tuple[str, Callable[[], Task], float]] = {
    "catalan_40000": ("40,000 Catalan numbers", lambda: tasks.catalan(40_000), 5),
    "catalan_at_100000": ("the Catalan number of index 100,000", lambda: tasks.far_catalan(100_000), 5),
    "order_1000": (
        "the term at 10^18 of a linear recurrence of order 1,000",
        lambda: tasks.far_linear(1000, 10**18),
        1,
    ),
}
TANGENT, TERMS = "tangent_10000", 10_000
NOTE = (
    "In process, from the equations. The closed form of the tangent numbers uses FLINT's Bernoulli numbers."
)


def names() -> list[str]:
    return [*CASES, TANGENT]


def run(bench: Bench) -> tuple[str, list[Target]]:
    runs, targets = {}, []
    for name, (work, build, limit) in CASES.items():
        if bench.selects(name):
            runs[work] = bench.worker("coalg", name, build())
        targets.append(within(work, {name: runs[work]} if work in runs else {}, limit))
    work, pair = f"{TERMS:,} tangent numbers", None
    if bench.selects(TANGENT):
        task = tasks.tangent(TERMS)
        closed = Task("tangent_closed_form", task.arguments, task.expected)
        pair = bench.worker("coalg", TANGENT, task), bench.worker("coalg", f"{TANGENT} closed", closed)
        runs[work], runs["the same, by the closed form"] = pair
    targets.append(slower(f"{work}, against the closed form", pair, 2))
    rows = [(work, seconds(m), megabytes(m)) for work, m in runs.items()]
    return table("Terms", NOTE, ("work", "s", "MB"), rows), targets
