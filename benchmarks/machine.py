"""The machine, the peers that it has, and their versions."""

from __future__ import annotations

import os
import platform
import re
import subprocess
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.measuring import HERE, QUICK
from benchmarks.tables import table

# What makes each peer print its version. It fails if the peer lacks a part that the benchmark needs.
PROBES = {
    "SymPy": (
        "-c",
        "import sympy, sympy.external.gmpy as g; print(sympy.__version__, 'on', g.GROUND_TYPES, 'numbers')",
    ),
    "Singular": ("--dump-versiontuple",),
    "SageMath": (
        "-c",
        "import benchmarks.contenders.sage_series, sage.version as v; print(v.banner.split(',')[0])",
    ),
}


def peer_version(peer: str, program: str) -> str | None:
    """None if the peer does not work."""
    return _output([program, *PROBES[peer]])


def description(bench: Bench, versions: dict[str, str]) -> str:
    import coalg

    commit = _output(["git", "describe", "--always", "--dirty"])
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = ", ".join(f"{who} {bench.limits[who]:g} s" for who in bench.programs)
    rows = [
        ("machine", f"{_processor()}, {cores} cores, {memory / 1e9:.0f} GB"),
        (
            "system",
            f"{platform.system()} on {platform.machine()}, load {os.getloadavg()[0]:.2f} at the start",
        ),
        ("Python", f"{platform.python_version()}, with python-flint {version('python-flint')}"),
        ("coalg", coalg.__version__ + (f" ({commit})" if commit else "")),
        *((peer, versions.get(peer, "skipped")) for peer in PROBES),
        ("limits", f"{limits}; {bench.memory / 1e9:g} GB of address space"),
        ("textbook loops at a time", str(bench.jobs)),
    ]
    note = (
        "Each measurement has a fresh process, and each answer is checked. Times are wall-clock seconds; "
        f"one under {QUICK:g} s is the median of {bench.repeats}. Memory is the peak resident size of the "
        "process or of a child that it forked, whichever is larger, with the interpreter and its imports. "
        "A ratio is the peer's time over coalg's, and `>` marks a time-out or a bound that follows from "
        "one."
    )
    return table("Setting", note, ("what", "value"), rows, texts=2)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"^model name\s*: (.+)$", info.read_text() if info.exists() else "", re.MULTILINE)
    return found[1] if found else platform.processor() or platform.machine()


def _output(command: Sequence[str]) -> str | None:
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
            cwd=HERE.parent,
            check=True,
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.strip() or None
