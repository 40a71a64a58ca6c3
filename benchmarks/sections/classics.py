"""classical problems that once stopped the search, and laws, sequences and algebras, as whole commands"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from benchmarks import classical, families, theories
from benchmarks.bench import Bench
from benchmarks.corpus import Problem
from benchmarks.measuring import Measurement
from benchmarks.tables import figure, megabytes, seconds, table
from benchmarks.targets import Target, within

CASES: dict[str, Callable[[], str]] = {
    **{f"elliptic_{name}": partial(classical.elliptic, name) for name in classical.ELLIPTIC},
    **{f"numeric_{name}": partial(classical.elliptic, name, "3") for name in classical.ELLIPTIC},
    **{f"implicit_{size}": partial(classical.implicit, size) for size in (3, 4, 5)},
    "implicit_trees_4": partial(classical.coloured_trees, 4),
    **{f"late_word_18_seed_{seed}": partial(classical.late_word, 18, seed) for seed in (0, 1)},
    "late_chain_18": partial(classical.late_chain, 18),
    "stuffle_twins_8": partial(classical.stuffle_twins, 8),
    "weighted_800": partial(families.linear_twins, 800),
}
GROUPS = {
    "elliptic_": "identities of elliptic functions, for every modulus",
    "implicit_": "streams from the implicit function theorem",
    "late_word_": "a counterexample of 18 Hadamard and shuffle letters, from a word",
    "late_chain_": "the same, from a chain of nonlinear equations",
    "stuffle_": "twins of 8 generators under the stuffle on three letters",
    "weighted_": "equality of two weighted automata of 800 states",
    "law_": "laws for all series",
    "sequence_": "identities of sequences",
    "algebra_": "claims under the stuffle, or modulo a prime",
}
NOTE = (
    "`coalg run --json` on problems from `benchmarks/classical.py` and `benchmarks/theories.py`, start-up "
    "included. A numeric problem is the elliptic one of that name, with 3 for the square of the modulus."
)


def names() -> list[str]:
    return [*CASES, *theories.problems()]


def _problem(name: str) -> Problem:
    if name not in CASES:
        return theories.problems()[name]
    text = CASES[name]()
    expected = {"status": "refuted", "length": 18} if name.startswith("late_") else {"status": "proved"}
    return Problem(name, text, [expected] * text.count("\ncheck "))


def _modulus(runs: dict[str, Measurement]) -> Target:
    work, goal = "a symbolic modulus against a number", "at most 3 times as long"
    pairs = [(runs.get(f"elliptic_{name}"), runs.get(f"numeric_{name}")) for name in classical.ELLIPTIC]
    both = [(symbolic, numeric) for symbolic, numeric in pairs if symbolic and numeric]
    if not both:
        return Target(work, goal)
    if unanswered := sum(not (symbolic.right and numeric.right) for symbolic, numeric in both):
        return Target(work, goal, f"no right answer to {unanswered} of {len(both)}", False)
    worst = max(symbolic.seconds / numeric.seconds for symbolic, numeric in both)
    return Target(work, goal, f"at most {figure(worst)} times", worst <= 3)


def run(bench: Bench) -> tuple[str, list[Target]]:
    runs = {name: bench.command(_problem(name)) for name in names() if bench.selects(name)}
    rows = [(name, m.outcome.value, seconds(m), megabytes(m)) for name, m in runs.items()]
    targets = [
        within(work, {name: m for name, m in runs.items() if name.startswith(prefix)}, 5, gigabytes=1)
        for prefix, work in GROUPS.items()
    ]
    text = table("Classical problems", NOTE, ("problem", "answer", "s", "MB"), rows, texts=2)
    return text, [*targets, _modulus(runs)]
