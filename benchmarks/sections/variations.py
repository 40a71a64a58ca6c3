"""other sizes and seeds of the same families, for coalg alone"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from benchmarks import families
from benchmarks.bench import Bench
from benchmarks.corpus import PROVED, Problem
from benchmarks.tables import megabytes, seconds, table
from benchmarks.targets import Target

SEEDS = (1, 2)
TWINS = {"hadamard": (4, 7), "shuffle": (4, 7), "infiltration": (4, 7), "mixed": (4, 7), "cauchy": (3, 6)}
NOTE = "`coalg run --json` on problems from `benchmarks/families.py`, start-up included. Every claim is true."


def cases() -> dict[str, Callable[[], str]]:
    seeded: dict[str, Callable[[int], str]] = {}
    for product, sizes in TWINS.items():
        for size in sizes:
            seeded[f"twins_{product}_{size}"] = partial(families.twins, product, size)
    for product in ("hadamard", "shuffle"):
        seeded[f"twins_{product}_stream_5"] = partial(families.twins, product, 5, letters=1)
    for product in ("hadamard", "shuffle", "mixed"):
        seeded[f"commutative_among_others_{product}_3"] = partial(
            families.commutative_among_others, product, 3
        )
    seeded["linear_300"] = partial(families.linear_twins, 300)
    return {
        **{f"{name}_seed_{seed}": partial(build, seed) for name, build in seeded.items() for seed in SEEDS},
        **{f"multiple_angle_{n}": partial(families.multiple_angle, n) for n in (57, 300)},
        **{f"lucas_multiple_{k}": partial(families.lucas_multiple, k) for k in (21, 50)},
    }


def names() -> list[str]:
    return list(cases())


def run(bench: Bench) -> tuple[str, list[Target]]:
    runs = {
        name: bench.command(Problem(name, build(), PROVED))
        for name, build in cases().items()
        if bench.selects(name)
    }
    rows = [(name, m.outcome.value, seconds(m), megabytes(m)) for name, m in runs.items()]
    return table("Other sizes and seeds", NOTE, ("problem", "answer", "s", "MB"), rows, texts=2), []
