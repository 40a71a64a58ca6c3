"""The project's targets for speed, each judged from the measurements of this run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.measuring import Measurement
from benchmarks.tables import figure, megabytes, quotient, ratio, seconds, table

Pair = tuple[Measurement, Measurement | None]  # The product's, and a peer's.


@dataclass(frozen=True)
class Target:
    work: str
    goal: str
    measured: str = "–"
    met: bool | None = None


def within(
    work: str, runs: Mapping[str, Measurement], limit: float, gigabytes: float | None = None
) -> Target:
    """All are right, and inside the limits."""
    goal = f"right, in under {limit:g} s" + (f" and {gigabytes:g} GB" if gigabytes else "")
    if not runs:
        return Target(work, goal)
    memory = gigabytes * 1e9 if gigabytes else float("inf")
    good = sum(m.right and m.seconds < limit and m.peak < memory for m in runs.values())
    slowest = max(runs, key=lambda name: runs[name].seconds)
    measured = f"{seconds(runs[slowest])} s"
    if len(runs) > 1:
        measured = f"{good} of {len(runs)}; the slowest is {slowest}, {measured}"
    if gigabytes:
        measured += f"; at most {megabytes(max(runs.values(), key=lambda m: m.peak))} MB"
    return Target(work, goal, measured, good == len(runs))


def faster(work: str, peer: str, pairs: list[Pair], factor: float) -> Target:
    """The geometric mean of the ratios reaches the factor. A stopped peer counts for the time it had."""
    goal = f"{factor:g} times faster than {peer}"
    if unanswered := sum(not ours.right for ours, _ in pairs):
        return Target(work, goal, f"no right answer to {unanswered} of {len(pairs)}", False)
    ratios = [r for ours, theirs in pairs if (r := quotient(theirs, ours))]
    if not pairs or len(ratios) < len(pairs):
        return Target(work, goal)
    mean = geometric_mean(ratios)
    if len(pairs) > 1:
        return Target(work, goal, f"{figure(mean)} times, the geometric mean of {len(pairs)}", mean >= factor)
    ours, theirs = pairs[0]
    return Target(work, goal, f"{ratio(theirs, ours)} times", mean >= factor)


def slower(work: str, pair: tuple[Measurement, Measurement] | None, factor: float) -> Target:
    """The first is right, and takes at most so many times as long as the second."""
    goal = f"at most {factor:g} times as long"
    if not pair:
        return Target(work, goal)
    found = quotient(*pair)
    return Target(
        work, goal, f"{ratio(*pair)} times", pair[0].right and found is not None and found <= factor
    )


def summary(targets: list[Target], partial: bool) -> str:
    marks = {True: "met", False: "**MISSED**", None: "not measured"}
    note = "Judged on the selected problems alone." if partial else "Judged on the measurements above."
    rows = [(t.work, t.goal, t.measured, marks[t.met]) for t in targets]
    return table("Targets", note, ("work", "target", "measured", "result"), rows, texts=4)
