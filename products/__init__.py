"""How series multiply: product rules and their laws, automata with polynomial states, stream calculus."""

from products import holonomic as holonomic  # It registers a way to far terms.
from products.automata.automaton import Automaton
from products.automata.calculus import X, constant, lift, variable
from products.automata.constructions import disjoint_shuffle, zeroness_as_commutativity
from products.automata.register import PolynomialAutomaton
from products.automata.state import State
from products.calculus import ShuffleMeaning, exp, fixed_point, inverse, log, power, revert, sqrt, star
from products.coefficients import choice as choice  # It registers the fast ways to coefficients.
from products.lawfulness.counterexamples import Counterexample
from products.lawfulness.report import Laws, laws
from products.rules.brackets import quasishuffle, stuffle
from products.rules.named import cauchy, hadamard, infiltration, shuffle
from products.rules.product import Product, mixed

__all__ = [
    "Automaton",
    "Counterexample",
    "Laws",
    "PolynomialAutomaton",
    "Product",
    "ShuffleMeaning",
    "State",
    "X",
    "cauchy",
    "constant",
    "disjoint_shuffle",
    "exp",
    "fixed_point",
    "hadamard",
    "infiltration",
    "inverse",
    "laws",
    "lift",
    "log",
    "mixed",
    "power",
    "quasishuffle",
    "revert",
    "shuffle",
    "sqrt",
    "star",
    "stuffle",
    "variable",
    "zeroness_as_commutativity",
]
