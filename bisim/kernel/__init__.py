"""The trusted part: it checks proofs, and searches for none.

The manual's page on trust says how to read it.
"""

from bisim.kernel.checker import ORACLES, Checker, Theorem
from bisim.kernel.proof import Proof
from bisim.kernel.statement import Law, Rejected, Statement

__all__ = ["ORACLES", "Checker", "Law", "Proof", "Rejected", "Statement", "Theorem"]
