"""Polynomial recursive sequences: closed under sums, products, shifts, sections and diagonals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from collections.abc import Sequence as Items
from typing import Any, TypeAlias

from flint import fmpq

from bisim.equations.system import MAX_INDEX, Solution, term
from coalg.alphabet import Alphabet
from coalg.display import LATEX, TEXT, Notation, shortened
from coalg.errors import CoalgError, InputError, unknown
from coalg.expressions import Arithmetic
from coalg.expressions.evaluation import reciprocal
from coalg.polynomials import Polynomial
from coalg.scalars import Value, scalar
from products import Automaton, State, hadamard
from products.automata.constructions import rewired
from products.automata.generator import Generator

Affine: TypeAlias = tuple[Mapping[str, int], int]  # So many times each index, plus a constant.

_NEAR = 64  # A shift up to this far is a derivative, which needs no new generators.


def affine(p: Polynomial | fmpq, indices: Items[str]) -> Affine:
    terms = dict(Polynomial.of(p).terms())
    constant = terms.pop((), fmpq(0))
    slopes = {name: terms.pop(((name, 1),), fmpq(0)) for name in indices}
    if terms or any(c.q != 1 or abs(c) > MAX_INDEX for c in (constant, *slopes.values())):
        raise InputError(f"an argument is a sum of whole numbers and multiples of {', '.join(indices)}")
    return {name: int(c.p) for name, c in slopes.items() if c}, int(constant.p)


def require_forward(arguments: Items[Affine]) -> None:
    if any(c < 0 for slopes, constant in arguments for c in (constant, *slopes.values())):
        raise InputError(
            "a sequence has no terms before 0, so an argument cannot subtract; shift the whole claim up"
        )


def at(f: State, arguments: Items[Affine], indices: Alphabet) -> State:
    """The sequence of new indices in which each old index is replaced by its argument."""
    require_forward(arguments)
    old = dict(zip(f.alphabet, arguments, strict=True))

    def shifted(g: Any, steps: Mapping[str, int]) -> State:
        for letter, k in steps.items():
            for _ in range(k):
                g = g.derivative(letter)
        return g

    if indices.letters == f.alphabet.letters and all(s == {a: 1} and k <= _NEAR for a, (s, k) in old.items()):
        return shifted(f, {a: k for a, (_, k) in old.items()})

    def derivative(g: Generator, letter: str) -> Polynomial:
        return shifted(
            f.sibling(g.variable), {a: slopes.get(letter, 0) for a, (slopes, _) in old.items()}
        ).polynomial

    return rewired(
        f, hadamard, indices, derivative, lambda g: term(f.sibling(g.variable), [k for _, k in arguments])
    )


class Sequence(Solution):
    """f[4, 3] is a term, and f[:10] the first terms in one index."""

    product = hadamard

    def coerced(self, value: object, parameters: Iterable[str] = ()) -> Sequence:
        counters = {a: {n: Polynomial.variable(n) + int(n == a) for n in self.indices} for a in self.indices}
        p = Polynomial.of(Arithmetic().read(value) if not isinstance(value, str) else scalar(value))
        return Sequence(Automaton(hadamard, dict.fromkeys(self.indices, 0), counters)[p])

    def __truediv__(self, number: object) -> Sequence:
        return self.derived(self.state * reciprocal(scalar(number)))

    def table(self, *sizes: int) -> list[Any]:
        """The terms below these bounds, as nested lists."""

        def rows(prefix: tuple[int, ...]) -> Value:
            return (
                self[prefix]
                if len(prefix) == len(sizes)
                else [rows((*prefix, k)) for k in range(sizes[len(prefix)])]
            )

        return rows(())

    def _with(self, changes: Mapping[str, Affine], indices: Items[str]) -> Sequence:
        for name in changes:
            if name not in self.indices:
                raise unknown("index", name, self.indices)
        if not indices:
            raise InputError("no index would be left; ask for the term instead")
        arguments = [changes.get(name, ({name: 1}, 0)) for name in self.indices]
        return self.derived(at(self.state, arguments, Alphabet.of(indices)))

    def shift(self, **steps: int) -> Sequence:
        """f.shift(n=2) is (n, m) ↦ f(n + 2, m)."""
        return self._with({name: ({name: 1}, _whole(k)) for name, k in steps.items()}, self.indices)

    def section(self, **values: int) -> Sequence:
        """f.section(m=7) is n ↦ f(n, 7)."""
        return self._with(
            {name: ({}, _whole(k)) for name, k in values.items()},
            [n for n in self.indices if n not in values],
        )

    def diagonal(self, *indices: object) -> Sequence:
        """f.diagonal("n", "m") is n ↦ f(n, n). The first index stands for the others, by default for all."""
        kept, *merged = map(str, indices or self.indices)
        return self._with(
            {name: ({kept: 1}, 0) for name in (kept, *merged)},
            [n for n in self.indices if n == kept or n not in merged],
        )

    def _written(self, notation: Notation) -> str:
        head = notation.prose(f"a sequence in {', '.join(self.indices)}: ")
        size = len(self.indices)
        try:
            if size == 1:
                return head + ", ".join((*(notation.scalar(self[n]) for n in range(6)), notation.dots))
            corners = [tuple(int(i == j) for i in range(size)) for j in range(-1, size)]
            return head + ", ".join((*(f"{k}: {notation.scalar(self[k])}" for k in corners), notation.dots))
        except CoalgError as error:
            return head + notation.prose(str(error))

    def __repr__(self) -> str:
        return shortened(self._written(TEXT))

    def latex(self) -> str:
        return self._written(LATEX)


def _whole(value: object) -> int:
    return affine(scalar(value), ())[1]
