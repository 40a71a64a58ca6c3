"""Clemente, Lemmas 3, 9, 21 and 24 and Theorem 4: shuffling series that share no letter.

The result has an automaton under the product of the factors. For Hadamard, each automaton ignores
the other's letters, and the two are multiplied word by word. This avoids the false step that
shuffle_does_not_distribute.coalg shows.
"""

from bisim import commutative
from coalg import Series
from products import Automaton, Product, disjoint_shuffle, hadamard, infiltration, zeroness_as_commutativity


def squaring(product: Product, name: str, start: int, letter: str) -> Series:
    """The stream over this letter whose derivative is its square."""
    return Automaton(product, {name: start}, {letter: {name: f"{name}^2"}})[name]


def interleaved(product: Product) -> Series:
    return disjoint_shuffle(squaring(product, "f", 2, "x"), squaring(product, "g", 3, "y"))


def main() -> None:
    for product in (hadamard, infiltration):
        both = interleaved(product)
        print(Automaton.of(both))
        print(f"x y x: {both['xyx']}")

        # A shuffle with a word of two new letters turns a zero test into a commutativity test.
        f, copy = squaring(product, "f", 2, "x"), squaring(product, "g", 2, "x")
        for name, difference in (("f - copy", f - copy), ("f - 2", f - 2)):
            print(f"{name} is zero: {commutative(zeroness_as_commutativity(difference)).status}")
        print()


if __name__ == "__main__":
    main()
