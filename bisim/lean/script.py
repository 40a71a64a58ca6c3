"""The lines of a proof, and the variables of the terms that Lean computes with."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from flint import fmpq

from bisim.lean.products import Multiplication
from bisim.lean.terms import ZERO, Op, Term, number, times, total
from bisim.lean.writer import Writer, digits
from coalg.errors import NotExportable
from coalg.polynomials import Monomial, Polynomial
from coalg.runtime.work import report

MAX_VARIABLES = 1500  # Lean looks them up in lists. More also suggests that the derivatives never close.
MAX_CHARACTERS = 4_000_000  # Lean reads about 50,000 a second of such terms.
_INLINE = 60  # A longer term gets a name, so that it is read once.

COMPUTE = "(by decide +kernel)"
_ARITHMETIC = (Op.SUM, Op.NUMBER, Op.TIMES, Op.RAISED, Op.OVER, Op.ZERO, Op.NUMERAL, Op.SCALE)


def each(proofs: Iterable[str]) -> str:
    """A proof of `All`."""
    listed = list(proofs)
    return "".join(f"(All.cons {proof} " for proof in listed) + "All.nil" + ")" * len(listed)


class Script:
    """Terms are polynomials under the main product. Any other subterm is a leaf, and gets a variable."""

    def __init__(self, write: Writer, main: Multiplication | None = None) -> None:
        self.write, self.main, self.unit = write, main, main.unit if main else None
        self.series: dict[Term, int] = {}
        self.scalars: dict[Term, int] = {}
        self._data: dict[tuple[str, str], str] = {}
        self._steps: dict[str, str] = {}
        self._size = 0

    def is_leaf(self, term: Term) -> bool:
        if term.op in (Op.PRODUCT, Op.POWER):
            return bool((term.detail if term.op is Op.PRODUCT else term.detail[0]) != self.main)
        return term.op not in _ARITHMETIC and term != self.unit

    def leaves(self, term: Term) -> list[Term]:
        found, seen, stack = [], set(), [term]
        while stack:
            if (t := stack.pop()) not in seen:
                seen.add(t)
                found += [t] if self.is_leaf(t) else []
                stack += () if self.is_leaf(t) else t.arguments[::-1]
        return found

    def index(self, leaf: Term) -> int:
        table = self.scalars if leaf.scalar else self.series
        if leaf not in table and len(table) >= MAX_VARIABLES:
            raise NotExportable(f"its derivatives reach more than {MAX_VARIABLES:,} different series")
        return table.setdefault(leaf, len(table))

    def expanded(self, term: Term, known: Mapping[Term, str] | None = None) -> str:
        """As a Scalar or a Term of the library."""
        if known and term in known:
            return known[term]
        if self.is_leaf(term):
            return f"(.var {self.index(term)})"
        if term == self.unit:
            return ".one"
        parts = [self.expanded(t, known) for t in term.arguments]
        match term.op:
            case Op.SUM:
                signs = term.detail
                opened = "".join("(.sub " if minus else "(.add " for minus in signs[:0:-1])
                return (
                    opened
                    + (f"(.neg {parts[0]})" if signs[0] else parts[0])
                    + "".join(f" {p})" for p in parts[1:])
                )
            case Op.NUMBER:
                return f"(.num {digits(term.detail)})"
            case Op.NUMERAL:
                return f"(.scale (.num {digits(term.detail)}) {parts[0]})"
            case Op.RAISED | Op.POWER:
                return f"(.pow {parts[0]} {term.detail if term.scalar else term.detail[1]})"
            case Op.OVER:
                return f"(.div {parts[0]} {digits(term.detail)})"
            case Op.ZERO:
                return ".zero"
        return f"(.{'scale' if term.op is Op.SCALE else 'mul'} {parts[0]} {parts[1]})"

    def __call__(self, term: Term) -> str:
        text = self.expanded(term)
        if len(text) <= _INLINE:
            return text
        self._count(text)
        return self._data.setdefault(("Scalar" if term.scalar else "Term", text), f"t{len(self._data)}")

    def _count(self, text: str) -> None:
        self._size += len(text)
        report(f"{len(self._steps):,} steps of the Lean proof written")
        if self._size > MAX_CHARACTERS:
            raise NotExportable(f"its proof is above the limit of {MAX_CHARACTERS:,} characters")

    def have(self, proof: str, claim: str | None = None) -> str:
        self._count(proof)
        return self._steps.setdefault(f"{f': {claim} ' if claim else ''}:= {proof}", f"h{len(self._steps)}")

    def needed(self, ending: str) -> tuple[list[str], list[str]]:
        """The definitions of terms and the steps that the end of the proof rests on."""
        used = set(re.findall(r"\b[ht]\d+\b", ending))
        for text, label in reversed(self._steps.items()):
            if label in used:
                used.update(re.findall(r"\b[ht]\d+\b", text))
        return (
            [
                f"def {label} : {kind} := {text}"
                for (kind, text), label in self._data.items()
                if label in used
            ],
            [f"have {label} {text}" for text, label in self._steps.items() if label in used],
        )

    def polynomial(
        self, term: Term, meaning: Callable[[Term], Polynomial | None] | None = None
    ) -> Polynomial:
        """In the leaves, unless they have a meaning. The unit of the main product is 1."""
        if self.is_leaf(term):
            if meaning and (value := meaning(term)) is not None:
                return value
            self.index(term)
            return Polynomial.variable(term)
        if term == self.unit:
            return Polynomial.of(1)
        parts = [self.polynomial(t, meaning) for t in term.arguments]
        match term.op:
            case Op.SUM:
                return Polynomial.sum(-p if minus else p for p, minus in zip(parts, term.detail, strict=True))
            case Op.NUMBER | Op.NUMERAL:
                return (parts[0] if parts else Polynomial.of(1)) * term.detail
            case Op.RAISED | Op.POWER:
                return parts[0] ** (term.detail if term.scalar else term.detail[1])
            case Op.OVER:
                return parts[0] * fmpq(1, term.detail)
            case Op.ZERO:
                return Polynomial.of(0)
        return parts[0] * parts[1]

    def term(self, p: Polynomial | fmpq, scalar: bool = False) -> Term:
        """Horner's form, with the variables in the order of their numbers. Equal polynomials get one term."""
        whole = Polynomial.of(p)
        variables = sorted((v for v in whole.used() if v.scalar == scalar), key=self.index)
        places = {v: k for k, v in enumerate(variables)}
        rows = [
            (sorted(places[v] for v, e in monomial for _ in range(e)), c)
            for monomial, c in whole.collect(variables).items()
        ]
        return self._horner(rows, variables, scalar) if whole else number(0) if scalar else ZERO

    def _horner(
        self, rows: Sequence[tuple[list[int], Polynomial | fmpq]], variables: Sequence[Term], scalar: bool
    ) -> Term:
        """A factor that is a scalar multiplies, so only the constant term needs a unit."""
        groups: dict[int, list[tuple[list[int], Polynomial | fmpq]]] = {}
        parts = []
        for factors, c in rows:
            if factors:
                groups.setdefault(factors[0], []).append((factors[1:], c))
            else:
                parts.append(self._multiple(c, None if scalar else self._one()))
        for k in sorted(groups, reverse=True):
            x = variables[k]
            parts += [self._multiple(c, x) for factors, c in groups[k] if not factors]
            if rest := [row for row in groups[k] if row[0]]:
                inner = self._horner(rest, variables, scalar)
                parts.append(times(x, inner) if scalar else Term(Op.PRODUCT, (x, inner), self.main))
        return total(parts)

    def _multiple(self, c: Polynomial | fmpq, x: Term | None) -> Term:
        if x and c == 1:
            return x
        factor = self.term(c, True) if isinstance(c, Polynomial) else number(c)
        return times(factor, x) if x else factor

    def _one(self) -> Term:
        if self.unit is None:
            raise NotExportable("it has a constant term, and the product has no unit")
        return self.unit

    def monomials(self, p: Polynomial) -> list[tuple[Term, Term]]:
        """Coefficients, and the monomials in series that they belong to."""
        found: Mapping[Monomial, Polynomial | fmpq] = p.collect(v for v in p.used() if not v.scalar)
        return [
            (self.term(c, True), self.term(Polynomial.from_terms([(m, fmpq(1))]))) for m, c in found.items()
        ]
