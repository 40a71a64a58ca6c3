"""Export each proved check of the manual and of papers_examples, and time Lean on it.

    python -m benchmarks.lean [FOLDER]

FOLDER keeps the Lean files. One that compiled there before, with the same text, is not compiled again.
"""

from __future__ import annotations

import hashlib
import re
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

from bisim.language.answers import answers
from bisim.language.problem import Problem
from coalg.errors import CoalgError, InputError

ROOT = Path(__file__).parent.parent
SECONDS = 20  # For a check, and again for its export.


def problems() -> Iterator[tuple[str, str]]:
    for path in sorted((ROOT / "papers_examples").glob("*.coalg")):
        yield path.stem, path.read_text(encoding="utf-8")
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))):
        blocks = re.findall(r"^```coalg.*?\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)
        yield from ((f"{page.name} {k}", text) for k, text in enumerate(blocks, 1))


def exports() -> Iterator[tuple[str, str | CoalgError]]:
    for name, text in problems():
        with suppress(InputError):  # Some examples show a refusal.
            for answer in answers(Problem(text), SECONDS):
                try:
                    if answer.theorem:
                        yield f"{name}:{answer.line}", answer.lean(SECONDS)
                except CoalgError as error:
                    yield f"{name}:{answer.line}", error


def compiled(text: str, folder: Path) -> float | None:
    """The processor time in seconds, or None if Lean rejects it."""
    path = folder / f"{hashlib.sha256(text.encode()).hexdigest()[:12]}.lean"
    if not (record := path.with_suffix(".seconds")).exists():
        path.write_text(text, encoding="utf-8")
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = ["lean", "--tstack=65536", str(path)]  # Larger stacks fail where address space is limited.
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        if done.returncode:
            print(done.stdout[:1000], file=sys.stderr)
            return None
        record.write_text(str(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before))
    return float(record.read_text())


def main(folder: Path) -> int:
    counts, times = Counter[str](), dict[str, float]()
    for name, found in exports():
        seconds = compiled(found, folder) if isinstance(found, str) else None
        outcome = "not exported" if isinstance(found, CoalgError) else "compiled" if seconds else "rejected"
        counts[outcome] += 1
        times[name] = seconds or 0
        print(
            name,
            f"{seconds:.1f} s" if seconds else "rejected" if isinstance(found, str) else found,
            flush=True,
        )
    slowest = max(times, key=times.__getitem__)
    middle = median(filter(None, times.values()))
    print(dict(counts), f"median: {middle:.1f} s", f"slowest: {slowest}, {times[slowest]:.1f} s")
    return int(counts["rejected"] > 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
