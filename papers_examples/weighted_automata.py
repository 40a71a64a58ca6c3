"""Clemente, Introduction and Remark 2: commutativity of a rational series.

A rational series is commutative exactly when the matrices of a minimal automaton commute. Those of
a larger automaton need not, so the test on matrices has to minimise first. Swap and rotate do not.
"""

from itertools import combinations

from sympy import Matrix

from bisim import commutative, equal
from coalg import RationalSeries, minimise
from products import Automaton, hadamard


def counting() -> RationalSeries:
    """The number of a's in a word. The last state never reaches the output."""
    a = [[1, 1, 1], [0, 1, 0], [0, 0, 0]]
    b = [[1, 0, 0], [0, 1, 0], [0, 0, 2]]
    return RationalSeries([1, 0, 0], {"a": a, "b": b}, [0, 1, 0])


def matrices_commute(f: RationalSeries) -> bool:
    _, transitions, _ = f.matrices()
    return all(p * q == q * p for p, q in combinations(map(Matrix, transitions.values()), 2))


def main() -> None:
    f = counting()
    for g in (f, minimise(f)):
        print(f"{g.dimension} states, matrices commute: {matrices_commute(g)}")
    print(f"commutative: {commutative(f).status}")

    # A Hadamard automaton whose equations have degree 1 is a weighted automaton.
    (count,) = Automaton(hadamard, {"n": 0}, {"a": {"n": "n + 1"}, "b": {"n": "n"}})
    print(f"equal to a linear Hadamard automaton: {equal(f, count).status}")


if __name__ == "__main__":
    main()
