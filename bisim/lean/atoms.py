"""The values of one normaliser, as data for the library, and the atoms that its variables stand for."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial, reduce

from bisim.kernel.normal import Atom, Normaliser, summands_of
from bisim.kernel.properties import Head
from bisim.lean.arithmetic import DATA, TYPED
from bisim.lean.blocks import Blocks, call
from bisim.lean.writer import ATOM, LeanWriter
from bisim.tactics.atoms import Writer
from coalg.polynomials import Monomial, Polynomial
from coalg.scalars import ONE
from coalg.terms import table

_CHUNK = 25  # A longer sum is cut into definitions of so many summands.


class Valuation:
    """`P` gives the numbers by their positions, and `E` the series too. The ring is used only if need be."""

    def __init__(self, write: LeanWriter, blocks: Blocks, normaliser: Normaliser) -> None:
        self.write, self.blocks, self.normaliser = write, blocks, normaliser
        self.multiplies = False
        self._positions: dict[bool, dict[Hashable, int]] = {False: {}, True: {}}
        self._lets: list[str] = []
        self._summands: dict[Polynomial, list[tuple[Polynomial, Polynomial]]] = {}
        self._monomials: dict[Polynomial, Monomial] = {}

    def position(self, variable: Hashable) -> int:
        """Of an atom among those of its sort. A parameter is among the numbers."""
        is_series = isinstance(variable, Atom) and variable.is_series
        positions = self._positions[is_series]
        if variable not in positions:
            text = self.of_atom(variable, self._spelled) if isinstance(variable, Atom) else None
            positions[variable] = k = len(positions)
            sort = f"s{k} : Series K" if is_series else f"y{k} : K"
            self._lets.append(f"let {sort} := {text or self.write.parameter(str(variable))}")
        return positions[variable]

    def of_atom(self, atom: Atom, operand: Callable[[Polynomial, bool], str]) -> str:
        """Its operator at these texts for its operands. Factors are grouped to the right."""
        if atom.head is None or not atom.operands:
            return self.write(Writer(self.normaliser).atom(atom), ATOM)
        head, of_series = self.write.head(atom.head), atom.head.operator not in (table.RECIPROCAL, table.ROOT)
        operands = [operand(value, of_series) for value in atom.operands]
        return reduce(lambda g, f: call(head, f, g), operands[::-1]) if atom.flat else call(head, *operands)

    def summands(self, value: Polynomial) -> list[tuple[Polynomial, Polynomial]]:
        """The coefficients and the monomials of a series, always in one order."""
        if value not in self._summands:
            parts = [(Polynomial.from_terms([(m, ONE)]), m, c) for m, c in summands_of(value).items()]
            self._summands[value] = [(Polynomial.of(c), alone) for alone, _, c in parts]
            for alone, monomial, _ in parts:
                self._monomials.setdefault(alone, monomial)
        return self._summands[value]

    def data(self, value: Polynomial, is_series: bool) -> str:
        if not is_series:
            text = self.write.vocabulary.arithmetic.spelled(
                value, DATA, lambda v: f"(.var {self.position(v)})"
            )
            return self._defined(text, "Scalar") if len(text) > 100 else text
        if [c for c, _ in self.summands(value)] == [1]:
            factors = [f"(.var {k})" for k in self._factors(value)]
            return reduce("(.mul {} {})".format, factors) if factors else ".one"
        summands, text = self.summands(value), ".zero"
        for k, (c, monomial) in enumerate(reversed(summands), 1):
            text = f"(.add (.scale {self.data(c, False)} {self.data(monomial, True)}) {text})"
            if k % _CHUNK == 0 or (k == len(summands) and len(text) > 100):
                text = self._defined(text, "Term")
        return text

    def denoted(self, value: Polynomial, is_series: bool) -> str:
        return call("Term.series E" if is_series else "Scalar.value P", self.data(value, is_series))

    def in_variables(self, number: Polynomial) -> str:
        return self.write.vocabulary.arithmetic.spelled(number, TYPED, lambda v: f"y{self.position(v)}")

    def _spelled(self, value: Polynomial, is_series: bool) -> str:
        """What `denoted` computes to."""
        if not is_series:
            return f"({self.in_variables(value)})"
        if [c for c, _ in self.summands(value)] != [1]:
            parts = [f"{self._spelled(c, False)} • {self._spelled(m, True)}" for c, m in self.summands(value)]
            return reduce(lambda rest, part: f"({part} + {rest})", parts[::-1], "(0 : Series K)")
        factors, ring = [f"s{k}" for k in self._factors(value)], self.normaliser.form.ring
        if not factors:
            return self.write(self.normaliser.unit or table.ZERO.of(), ATOM)
        return reduce(partial(call, self.write.head(Head.of_product(ring))), factors) if ring else factors[0]

    def _factors(self, monomial: Polynomial) -> list[int]:
        factors = [self.position(atom) for atom, e in self._monomials[monomial] for _ in range(e)]
        self.multiplies |= len(factors) > 1 or (not factors and bool(self.normaliser.unit))
        return factors

    def _defined(self, text: str, kind: str) -> str:
        return self.blocks.name(
            "data", (text, kind), lambda name: f"noncomputable def {name} : {kind} := {text}"
        )

    def lines(self, algebra: str | None) -> list[str]:
        """The lets that a theorem begins with. Without an algebra, it has no `E`."""
        numbers, series = (range(len(self._positions[is_series])) for is_series in (False, True))
        lines = [*self._lets, f"let P : Nat → K := fun i => {_chosen('y', numbers)}"]
        return [*lines, f"let E := Env.mk {algebra} P fun i => {_chosen('s', series)}"] if algebra else lines


def _chosen(stem: str, positions: range) -> str:
    """The variable at the position i, by bisection."""
    if len(positions) < 2:
        return f"{stem}{positions[0]}" if positions else "0"
    low, high = positions[: len(positions) // 2], positions[len(positions) // 2 :]
    return f"(cond (Nat.ble {high[0]} i) {_chosen(stem, high)} {_chosen(stem, low)})"
