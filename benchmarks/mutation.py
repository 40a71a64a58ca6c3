"""Mutate the proofs of the manual and of random claims, and evaluate all that the kernel still accepts.

    python -m benchmarks.mutation [MUTANTS OF EACH PROOF] [RANDOM FILES] [SEED]

It exits with 1 if the kernel has accepted something false.
"""

import sys
from importlib import import_module
from pathlib import Path


def main(count: int = 100, files: int = 40, seed: int = 0) -> int:
    sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
    mutants = import_module("mutants")
    texts = [*mutants.texts_of_the_manual(), *(mutants.random_text(f"{seed} {k}") for k in range(files))]
    theorems = [theorem for text in texts for theorem in mutants.theorems_of(text)]
    counts, false = mutants.mutated(theorems, count, seed)
    for statement, _, wrong in false:
        print(f"false, in a mutant of {statement.heading.source}: {wrong}")
    print(", ".join(f"{n:,} {what}" for what, n in {"proofs": len(theorems), **counts}.items()))
    return 1 if false else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
