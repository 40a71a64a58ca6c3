"""The trusted part: it checks proofs, and searches for none.

Read it in this order. The manual's page on trust says what else a verdict rests on.

1. What is said: `statement`, `properties` and `proof` are data, and `sorts` tells which terms mean anything.
2. What is computed: `unfolding` takes one step by a definition, and `normal` takes all, with `numbers`.
   Sequences add `indices` and `formulas`, and `monomials` is a short cut.
3. What is concluded: `steps` has the rules within a lemma. Those for lemmas are in `coinduction`, `automata`
   and `commutativity`, and each adds to the `knowledge`.
4. `checker` goes through a proof. Modulo a prime, it first has `residues` look at the statement.
"""

from bisim.kernel.checker import ORACLES, Checker, Theorem
from bisim.kernel.proof import Proof
from bisim.kernel.statement import Law, Rejected, Statement

__all__ = ["ORACLES", "Checker", "Law", "Proof", "Rejected", "Statement", "Theorem"]
