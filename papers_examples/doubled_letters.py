"""Clemente, Remark 9: substituting words for letters can lead out of the shuffle-finite series.

The stream n! is shuffle-finite, and writing aa for a turns it into (2n)!. A shuffle-finite stream is
at most n! times an exponential, but here the quotient by n! grows by the factor 4n + 2 at step n.
The result is still a lazy series, so its terms can be computed.
"""

from fractions import Fraction

from coalg import Series, substitute
from products import Automaton, shuffle


def factorials() -> Series:
    return Automaton(shuffle, {"f": 1}, {"a": {"f": "f^2"}})["f"]


def main() -> None:
    f = factorials()
    g = substitute(f, {"a": "aa"})
    print(f"f: {f[:6]}")
    print(f"g: {g[:6]}")
    print("growth of g/f:", *(Fraction(g[n + 1], f[n + 1]) / Fraction(g[n], f[n]) for n in range(6)))


if __name__ == "__main__":
    main()
