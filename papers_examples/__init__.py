"""The literature as runnable files: Clemente's paper on commutativity, and classics of stream calculus.

README.md in this folder is the index. Run a problem file with `coalg run papers_examples/NAME.coalg`,
and a module with `python -m papers_examples.NAME`.
"""

__all__ = [
    "closure_properties",
    "disjoint_alphabets",
    "doubled_letters",
    "moessner_sieve",
    "own_prevariety",
    "register_automaton",
    "sections_and_diagonals",
    "weighted_automata",
]
