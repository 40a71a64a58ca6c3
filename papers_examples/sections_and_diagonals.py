"""Clemente, Examples 17 and 18: sections and diagonals of polynomial recursive sequences.

A section keeps the equations of the indices that are left. A diagonal composes the equations of
the indices that it merges. The system of Example 18 has no solution, so a solvable one stands in.
"""

from bisim import Recurrences, Sequence, equal, solvable


def section() -> Sequence:
    """n ↦ f(n, 7), for the sequence of the opening example."""
    (f,) = Recurrences("n, m", ["f(0, 0) = -1", "f(n+1, m) = 1 - f^2", "f(n, m+1) = f^2"])
    return f.section(m=7)


def three_indices(start: int, by_n: str, by_m: str, by_k: str) -> Recurrences:
    steps = [f"f(n+1, m, k) = {by_n}", f"f(n, m+1, k) = {by_m}", f"f(n, m, k+1) = {by_k}"]
    return Recurrences("n, m, k", [f"f(0, 0, 0) = {start}", *steps])


def diagonal() -> Sequence:
    """(n, k) ↦ f(n, n, k), where f(n, m, k) = 2^(2^n · 3^m · 5^k)."""
    return three_indices(2, "f^2", "f^3", "f^5")["f"].diagonal("n", "m")


def main() -> None:
    g = section()
    print(f"section: {g[:6]}")
    print(f"g(n+1) = 1 - g^2: {equal(g.shift(n=1), 1 - g**2).status}")

    h = diagonal()
    print(f"diagonal: {h.table(2, 2)}")
    print(f"h(n+1, k) = (h^2)^3: {equal(h.shift(n=1), h**6).status}")
    print(f"h(n, k+1) = h^5: {equal(h.shift(k=1), h**5).status}")

    print(f"Example 18 is solvable from 0: {solvable(three_indices(0, '1 - f^2', 'f^3', '1 + 2*f')).status}")


if __name__ == "__main__":
    main()
