"""Stream calculus: functions of series, each defined by its equation.

On a finitely presented series, an equation adds a generator. On any other, it defines a lazy series.
"""

from products.calculus import trigonometry as trigonometry  # It implements operators of the table.
from products.calculus.composition import revert
from products.calculus.division import inverse, quotient, star
from products.calculus.elementary import ShuffleMeaning, exp, log, power, sqrt
from products.calculus.fixed_points import fixed_point, fixed_points
from products.calculus.ownership import product_of
from products.calculus.presentation import presented

__all__ = [
    "ShuffleMeaning",
    "exp",
    "fixed_point",
    "fixed_points",
    "inverse",
    "log",
    "power",
    "presented",
    "product_of",
    "quotient",
    "revert",
    "sqrt",
    "star",
]
