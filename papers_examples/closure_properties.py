"""Clemente, Lemmas 5 to 8, 11, 12, 15 to 18 and 20: operations on series that keep an automaton.

The same equations are read under each of the three products. A sum or product of series from two
automata takes the generators of both, and a right derivative brings new ones.
"""

from bisim import equal
from coalg import Series
from products import Automaton, Product, hadamard, infiltration, shuffle


def operands(product: Product) -> tuple[Series, Series]:
    """Two series, each from an automaton of its own."""
    (f,) = Automaton(product, {"f": 2}, {"a": {"f": "f^2"}, "b": {"f": "1 - f"}})
    (g,) = Automaton(product, {"g": 1}, {"a": {"g": "g + 1"}, "b": {"g": "3*g"}})
    return f, g


def combined(product: Product) -> Series:
    """The right derivative by a of f*g + 3f."""
    f, g = operands(product)
    return (f * g + 3 * f).right_derivative("a")


def main() -> None:
    for product in (hadamard, shuffle, infiltration):
        h = combined(product)
        print(Automaton.of(h))
        verdict = equal(h.derivative("b").right_derivative("a"), h.right_derivative("a").derivative("b"))
        print(f"left and right derivatives commute: {verdict.status}\n")


if __name__ == "__main__":
    main()
