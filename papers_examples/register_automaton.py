"""Clemente, Example 1, Remark 3 and Lemma 14: the opening example with a register.

A register automaton applies the update of the first letter first. A Hadamard automaton with the
same equations substitutes, which applies it last. So each is the reversal of the other, and one
is commutative when the other is.
"""

from bisim import commutative, when_commutative
from products import Automaton, PolynomialAutomaton, hadamard

UPDATES = {"a1": {"r": "r^2"}, "a2": {"r": "1 - r^2"}}


def with_register(start: int | str) -> PolynomialAutomaton:
    """The start is a number, or the parameter c."""
    return PolynomialAutomaton({"r": start}, UPDATES, "r", parameters=["c"])


def main() -> None:
    register = with_register(2)
    substituting = Automaton(hadamard, {"r": 2}, UPDATES)["r"]
    for word in ("a1 a2", "a2 a1"):
        print(f"{word} from c: {with_register('c')[word]}")
        print(f"{word} from 2: {register[word]}, and {substituting[word]} in the Hadamard automaton")
    for start in (-1, 2):
        print(f"commutative from {start}: {commutative(with_register(start)).status}")
    print(when_commutative(with_register("c")))


if __name__ == "__main__":
    main()
