"""Run coalg beside its peers, and print time, peak memory and ratios as Markdown.

Each measurement has its own process and time limit, and each answer is checked. Progress goes to
standard error. The exit status is 1 if any contender gave a wrong answer or crashed; a missed target
only shows in the last table. Most of a full run is spent waiting for Singular's time-outs.
"""

from __future__ import annotations

import argparse
import compileall
import math
import os
import sys

from benchmarks import machine
from benchmarks.bench import Bench
from benchmarks.measuring import HERE
from benchmarks.sections import classics, coefficients, commands, equalities, growth, terms, variations
from benchmarks.targets import summary

SECTIONS = {
    s.__name__.rpartition(".")[2]: s
    for s in (commands, equalities, coefficients, terms, classics, growth, variations)
}
LIMITS = {"coalg": 60, "SymPy": 10, "Singular": 60, "SageMath": 60}
OPTIONS = {"coalg": "coalg", "SymPy": "sympy", "Singular": "singular", "SageMath": "sage"}
ADVICE = {
    "SymPy": "it does not import",
    "Singular": "install it, or name it with --singular",
    "SageMath": "name a Python that has it with --sage or COALG_SAGE",
}
EPILOGUE = """
peers (a missing one is skipped):
  Singular      Debian's package is singular-ui
  SageMath      python -m venv .peers
                .peers/bin/pip install passagemath-combinat passagemath-modules passagemath-flint

examples:
  python -m benchmarks --sage .peers/bin/python --jobs 2 > results.md
  python -m benchmarks --sections equalities --problems 'twins_*_3' --singular-limit 5
  python -m benchmarks --skip sympy singular sage
"""


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def count(text: str) -> int:
    return int(positive(str(int(text))))


def parser() -> argparse.ArgumentParser:
    sections = "".join(f"  {name:14}{section.__doc__}\n" for name, section in SECTIONS.items())
    result = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog=f"sections:\n{sections}{EPILOGUE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = result.add_argument
    add(
        "--sections", nargs="+", choices=SECTIONS, default=list(SECTIONS), metavar="NAME", help="default: all"
    )
    add("--problems", nargs="+", default=[], metavar="PATTERN", help="names, with * and ? as in a shell")
    add("--list", action="store_true", help="print the names of the selected problems, and stop")
    add(
        "--skip",
        nargs="+",
        choices=[OPTIONS[p] for p in ADVICE],
        default=[],
        metavar="PEER",
        help="%(choices)s",
    )
    add(
        "--sage",
        default=os.environ.get("COALG_SAGE"),
        metavar="PYTHON",
        help="SageMath's interpreter (default: $COALG_SAGE)",
    )
    add("--singular", default="Singular", metavar="PROGRAM", help="default: %(default)s")
    for who, limit in LIMITS.items():
        add(
            f"--{OPTIONS[who]}-limit",
            type=positive,
            default=limit,
            metavar="S",
            help=f"seconds for {who} (default: {limit})",
        )
    add(
        "--memory", type=positive, default=4, metavar="GB", help="address space for each process (default: 4)"
    )
    add(
        "--repeats",
        type=count,
        default=3,
        metavar="N",
        help="runs of any work that takes under a second (default: 3)",
    )
    add(
        "--jobs",
        type=count,
        default=1,
        metavar="N",
        help="SymPy and Singular loops to run side by side (default: 1); all else runs alone",
    )
    return result


def enlist_peers(bench: Bench, options: argparse.Namespace) -> dict[str, str]:
    """Give the bench the wanted peers that work, and return their versions."""
    programs: dict[str, str] = {}
    if "equalities" in options.sections:
        programs |= {"SymPy": sys.executable, "Singular": options.singular}
    if "coefficients" in options.sections:
        programs["SageMath"] = options.sage or sys.executable
    versions = {}
    for peer, program in programs.items():
        if OPTIONS[peer] in options.skip:
            continue
        if version := machine.peer_version(peer, program):
            bench.programs[peer], versions[peer] = program, version
        else:
            print(f"{peer} is skipped: {ADVICE[peer]}.", file=sys.stderr)
    return versions


def main() -> int:
    arguments = parser()
    options = arguments.parse_args()
    limits = {who: getattr(options, f"{option}_limit") for who, option in OPTIONS.items()}
    memory = int(options.memory * 1e9)
    bench = Bench({"coalg": sys.executable}, limits, memory, options.repeats, options.jobs, options.problems)
    sections = {name: section for name, section in SECTIONS.items() if name in options.sections}
    selected = [
        f"{title:14}{name}" for title, s in sections.items() for name in s.names() if bench.selects(name)
    ]
    if not selected:
        arguments.error("no problem is selected; --list alone prints their names")
    if options.list:
        print("\n".join(selected))
        return 0
    for package in ("coalg", "products", "bisim"):  # As installing does, and has done for the peers.
        compileall.compile_dir(HERE.parent / package, quiet=2)
    print(machine.description(bench, enlist_peers(bench, options)), end="", flush=True)
    targets = []
    for section in sections.values():
        text, judged = section.run(bench)
        print(text, end="", flush=True)
        targets += judged
    print(summary(targets, partial=bool(options.problems)), end="")
    for fault in bench.faults:
        print(f"error: {fault}", file=sys.stderr)
    return 1 if bench.faults else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
