"""What is true of series: equality, commutativity, conditions, identities and certificates."""

from bisim.certificates.reader import InvalidCertificate
from bisim.claims.prevariety import Prevariety
from bisim.conditions.condition import Condition
from bisim.conditions.questions import when_commutative, when_equal, when_lawful, when_solvable
from bisim.decisions import commutative, equal, is_zero, solvable
from bisim.discovery import Identities, identities
from bisim.equations import (
    DifferentialEquations,
    Inconsistent,
    PowerSeries,
    Recurrences,
    Sequence,
    power_series,
)
from bisim.language import Answer, load, run, save
from bisim.language.notebook import load_ipython_extension as load_ipython_extension
from bisim.language.verification import verify
from bisim.lawfulness import lawful
from bisim.pictures import Picture, draw
from bisim.proofs.printed_proof import PrintedProof as Proof
from bisim.theories.holonomic.recurrences import FoundRecurrence, find_recurrence
from bisim.theories.laws.variables import arbitrary
from bisim.verdict import Verdict

__all__ = [
    "Answer",
    "Condition",
    "DifferentialEquations",
    "FoundRecurrence",
    "Identities",
    "Inconsistent",
    "InvalidCertificate",
    "Picture",
    "PowerSeries",
    "Prevariety",
    "Proof",
    "Recurrences",
    "Sequence",
    "Verdict",
    "arbitrary",
    "commutative",
    "draw",
    "equal",
    "find_recurrence",
    "identities",
    "is_zero",
    "lawful",
    "load",
    "power_series",
    "run",
    "save",
    "solvable",
    "verify",
    "when_commutative",
    "when_equal",
    "when_lawful",
    "when_solvable",
]
