"""the true equalities among them in process, against the textbook loop on SymPy and Singular"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

from benchmarks.bench import Bench, Task
from benchmarks.corpus import hard_problems
from benchmarks.equality import sides
from benchmarks.measuring import Measurement
from benchmarks.tables import megabytes, ratio, seconds, table
from benchmarks.targets import Target, faster, within

PEERS = ("SymPy", "Singular")
HARD = 1.0  # Seconds on Singular beyond which an equality counts as hard.
NOTE = (
    "`bisim.equal` on a loaded automaton, against bisimulation up to ideal as the textbook has it: reduce "
    "by a Gröbner basis (degree reverse lexicographic, over the rationals), add the remainder, and queue "
    "its derivatives. Singular extends its basis with `std(I, r)`. No side's time includes start-up or "
    "reading."
)


def names() -> list[str]:
    return [name for name, problem in hard_problems().items() if sides(problem.text)]


def run(bench: Bench) -> tuple[str, list[Target]]:
    problems = hard_problems()
    texts = {name: problems[name].text for name in names() if bench.selects(name)}

    def measure(contender: str, name: str) -> Measurement:
        if contender == "Singular":
            return bench.singular(name, texts[name], "proved")
        return bench.worker(contender, name, Task("equality", [texts[name]], "proved"))

    ours = {name: measure("coalg", name) for name in texts}  # Always with the machine to itself.
    jobs = [(peer, name) for peer in reversed(PEERS) if peer in bench.programs for name in texts]
    with ThreadPoolExecutor(bench.jobs) as pool:
        theirs = dict(zip(jobs, pool.map(lambda job: measure(*job), jobs), strict=True))

    header = ["problem", "coalg s", "MB", *(cell for peer in PEERS for cell in (f"{peer} s", "MB", "ratio"))]
    rows = []
    for name, m in ours.items():
        peers = [theirs.get((peer, name)) for peer in PEERS]
        cells = (cell for p in peers for cell in (seconds(p), megabytes(p), ratio(p, m)))
        rows.append([name, seconds(m), megabytes(m), *cells])

    singular = {name: m for (peer, name), m in theirs.items() if peer == "Singular" and not m.faulty}
    easy = {name: ours[name] for name, m in singular.items() if m.right and m.seconds <= HARD}
    hard = [(ours[name], m) for name, m in singular.items() if name not in easy]
    close = sum(m.right and m.seconds < max(0.005, 3 * singular[name].seconds) for name, m in easy.items())
    judged = (f"{close} of {len(easy)}", close == len(easy)) if easy else ("–", None)
    counted = f"a time-out counts as {bench.limits['Singular']:g} s"
    return table("Equalities", NOTE, header, rows), [
        faster(f"equalities that take Singular over {HARD:g} s ({counted})", "Singular", list(hard), 100),
        within("equalities that Singular finishes sooner, in process", easy, 0.1),
        Target("the same, as a further aim", "within 3 times Singular, or under 5 ms", *judged),
    ]
