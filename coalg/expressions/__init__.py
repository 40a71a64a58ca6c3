"""Expressions: text and SymPy become one kind of tree, which is evaluated and never executed."""

from coalg.expressions.evaluation import Arithmetic
from coalg.expressions.names import names_in
from coalg.expressions.parser import parse
from coalg.expressions.symbols import is_sympy
from coalg.expressions.sympy_trees import tree_of

__all__ = ["Arithmetic", "is_sympy", "names_in", "parse", "tree_of"]
