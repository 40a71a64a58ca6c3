"""An equality for the peers, read from a problem file without the engine's help.

This reads only the plain form in which the benchmark's own problems are written.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from string import digits

Matrix = list[list[int]]


@dataclass(frozen=True)
class Equality:
    """Polynomials are text, and each row of derivatives is in the order of the outputs."""

    products: dict[str, str]
    outputs: dict[str, int]
    derivatives: dict[str, list[str]]
    left: str
    right: str

    def weighted_automaton(self, start: str) -> tuple[list[int], dict[str, Matrix], list[int]]:
        """The initial vector, matrices and final vector of linear x0, x1, …, started at one of them."""
        states = [name for name in self.outputs if name.rstrip(digits) == start.rstrip(digits)]

        def row(polynomial: str) -> list[int]:
            terms = re.findall(r"(-?)(?:(\d+)\*)?([a-z]\w*)", polynomial.replace(" ", ""))
            weights = {name: int(sign + (weight or "1")) for sign, weight, name in terms}
            return [weights.get(name, 0) for name in states]

        matrices = {
            a: [row(p) for name, p in zip(self.outputs, ps, strict=True) if name in states]
            for a, ps in self.derivatives.items()
        }
        return row(start), matrices, [self.outputs[name] for name in states]


def sides(text: str) -> tuple[str, str] | None:
    """Those of the file's claim `check E = E`, if it has one."""
    found = re.search(r"^check (?!not )(.+) = (.+)$", text, re.MULTILINE)
    return (found[1], found[2]) if found else None


def read_equality(text: str) -> Equality:
    def lines(pattern: str) -> list[tuple[str, ...]]:
        return [found.groups("") for found in re.finditer(f"^{pattern}$", text, re.MULTILINE)]

    claim = sides(text)
    if claim is None:
        raise ValueError("the file claims no equality")
    outputs = {name: int(value) for name, value in lines(r"(\w+)\(0\) = (.+)")}
    equations = {(a, name): p for a, name, p in lines(r"d_(\w+) (\w+) = (.+)")}
    products = {a: product for product, a in lines(r"product (\w+)(?: on (\w+))?")}
    letters = dict.fromkeys(a for a, _ in equations)
    return Equality(
        {a: products[a if a in products else ""] for a in letters},
        outputs,
        {a: [equations[a, name] for name in outputs] for a in letters},
        *claim,
    )
