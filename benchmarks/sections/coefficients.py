"""streams, shuffles of words and weighted automata, against SageMath"""

from __future__ import annotations

from collections.abc import Callable

from benchmarks import tasks
from benchmarks.bench import Bench, Task
from benchmarks.tables import megabytes, ratio, seconds, table
from benchmarks.targets import Target, faster

# For each name: the work, its task, and how many times faster than SageMath it should be.
CASES: dict[str, tuple[str, Callable[[], Task], int]] = {
    "catalan_4000": ("4,000 Catalan numbers", lambda: tasks.catalan(4000), 20),
    "tangent_1000": ("1,000 tangent numbers", lambda: tasks.tangent(1000), 10),
    "shuffle_two_letters": (
        "the shuffle of two words of 10 letters, over a and b",
        lambda: tasks.shuffle_of_words("abbabaabab", "babbaababb"),
        100,
    ),
    "shuffle_distinct_letters": (
        "the shuffle of two words of 10 letters, all 20 distinct",
        lambda: tasks.shuffle_of_words("abcdefghij", "klmnopqrst"),
        100,
    ),
    "stuffle_words": (
        "the stuffle of two words of 8 letters",
        lambda: tasks.stuffle_of_words("abaabbab", "baababba"),
        100,
    ),
    "linear_80": (
        "equality of two weighted automata of 80 states",
        lambda: tasks.weighted_equality("linear_80"),
        20,
    ),
}
NOTE = (
    "In process, without imports or building the input. Both sides get the streams as equations, SageMath "
    "in its `LazyPowerSeriesRing`. Its `ShuffleAlgebra` multiplies the words, and its `RecognizableSeries` "
    "compares the automata, from the same matrices. The stuffle is its product of monomial quasisymmetric "
    "functions."
)


def names() -> list[str]:
    return list(CASES)


def run(bench: Bench) -> tuple[str, list[Target]]:
    rows, targets = [], []
    for name, (work, build, factor) in CASES.items():
        pairs = []
        if bench.selects(name):
            task = build()
            ours = bench.worker("coalg", name, task)
            sage = bench.worker("SageMath", name, task) if "SageMath" in bench.programs else None
            rows.append(
                (work, seconds(ours), megabytes(ours), seconds(sage), megabytes(sage), ratio(sage, ours))
            )
            pairs.append((ours, sage))
        targets.append(faster(work, "SageMath", pairs, factor))
    return table("Coefficients", NOTE, ("work", "coalg s", "MB", "SageMath s", "MB", "ratio"), rows), targets
