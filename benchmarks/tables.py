"""Measurements as Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from textwrap import fill

from benchmarks.measuring import Measurement, Outcome


def table(title: str, note: str, header: Sequence[str], rows: Iterable[Sequence[str]], texts: int = 1) -> str:
    """A titled table, or nothing if it has no rows. After `texts` columns come numbers, set to the right."""
    body = list(rows)
    if not body:
        return ""
    rule = ["---" if i < texts else "---:" for i in range(len(header))]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))
    return f"## {title}\n\n{fill(note, 110, break_on_hyphens=False)}\n\n{lines}\n\n"


def figure(x: float) -> str:
    """Three significant digits, and all those before the point."""
    return f"{x:,.0f}" if x >= 99.95 else f"{x:#.3g}" if x >= 0.001 else f"{x:.5f}"


def seconds(m: Measurement | None) -> str:
    if m is None:
        return "skipped"
    if m.outcome is Outcome.TIME_OUT:
        return f"> {m.seconds:g}"
    return figure(m.seconds) if m.right else f"{m.outcome.value} at {figure(m.seconds)}"


def megabytes(m: Measurement | None) -> str:
    return "–" if m is None else f"{'≥ ' * m.stopped}{m.peak / 1e6:,.0f}"


def quotient(slow: Measurement | None, quick: Measurement) -> float | None:
    """The ratio of the times: a lower bound if a limit stopped the first."""
    return slow.seconds / quick.seconds if slow and quick.right and (slow.right or slow.stopped) else None


def ratio(slow: Measurement | None, quick: Measurement) -> str:
    found = quotient(slow, quick)
    return "–" if slow is None or found is None else f"{'> ' * slow.stopped}{figure(found)}"
