"""Recurrences and differential equations, as automata whose letters are the indices or the variables.

Such a system has a solution exactly when all the generators of its automaton are commutative.
"""

from bisim.equations.cda import PowerSeries, power_series
from bisim.equations.differential import DifferentialEquations
from bisim.equations.recurrences import Recurrences
from bisim.equations.sequences import Sequence
from bisim.equations.system import Inconsistent

__all__ = ["DifferentialEquations", "Inconsistent", "PowerSeries", "Recurrences", "Sequence", "power_series"]
