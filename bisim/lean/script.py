"""The lines of a proof, and the variables of the terms that Lean computes with."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from flint import fmpq

from bisim.lean import fragment
from bisim.lean.fragment import ZERO, exponent_of, parameter_name, rational, times, total
from bisim.lean.products import Multiplication
from bisim.lean.writer import LeanWriter, digits
from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.runtime.work import report
from coalg.terms import Sort, Term, number, table

MAX_VARIABLES = 1500  # Lean looks them up in lists. More also suggests that the derivatives never close.
MAX_CHARACTERS = 4_000_000  # Lean reads about 50,000 a second of such terms.
_INLINE = 60  # A longer term gets a name, so that it is read once.

COMPUTE = "(by decide +kernel)"
_ARITHMETIC = (table.SUM, table.NUMBER, table.TIMES, table.RAISED, fragment.OVER, table.ZERO, table.SCALE)


def each(proofs: Iterable[str]) -> str:
    """A proof of the library's `All`, from a proof for each member of the list."""
    listed = list(proofs)
    return "".join(f"(All.cons {proof} " for proof in listed) + "All.nil" + ")" * len(listed)


def signed_sum(parts: Iterable[Polynomial], negated: Iterable[bool]) -> Polynomial:
    return Polynomial.sum(-p if minus else p for p, minus in zip(parts, negated, strict=True))


def reached(ending: str, steps: dict[str, str], initials: str) -> set[str]:
    """The labels that the end of a proof mentions, directly or through its steps.

    A label is one of the initials and a number. A step mentions only the steps before it.
    """
    label = re.compile(rf"\b[{initials}]\d+\b")
    used = set(label.findall(ending))
    for name, text in reversed(steps.items()):
        if name in used:
            used.update(label.findall(text))
    return used


class Script:
    """Terms are polynomials under the main product. Any other subterm is a leaf, and gets a variable."""

    def __init__(self, write: LeanWriter, main: Multiplication | None = None) -> None:
        self.write, self.main, self.unit = write, main, main.unit if main else None
        self.series: dict[Term, int] = {}
        self.scalars: dict[Term, int] = {}
        self._data: dict[tuple[str, str], str] = {}
        self._steps: dict[str, str] = {}
        self._size = 0

    def is_leaf(self, term: Term) -> bool:
        if term.operator in (table.PRODUCT, table.POWER):
            return not self.main or term.details[0] != self.main.product
        if term.operator in _ARITHMETIC:
            # A parameter is a leaf, and so is a power whose exponent is an index.
            return bool(parameter_name(term)) or any(t.sort is Sort.INDEX for t in term.operands)
        return term != self.unit

    def leaves(self, term: Term) -> list[Term]:
        found, seen, stack = [], set(), [term]
        while stack:
            if (t := stack.pop()) not in seen:
                seen.add(t)
                if self.is_leaf(t):
                    found.append(t)
                else:
                    stack += t.operands[::-1]
        return found

    def index(self, leaf: Term) -> int:
        places = self.series if leaf.is_series else self.scalars
        if leaf not in places and len(places) >= MAX_VARIABLES:
            raise NotExportable(f"its derivatives reach more than {MAX_VARIABLES:,} different series")
        return places.setdefault(leaf, len(places))

    def expanded(self, term: Term, known: Mapping[Term, str] | None = None) -> str:
        """The term as data, in the library's type `Scalar` or `Term`."""
        if known and term in known:
            return known[term]
        if self.is_leaf(term):
            return f"(.var {self.index(term)})"
        if term == self.unit:
            return ".one"
        parts = [self.expanded(t, known) for t in term.operands]
        match term.operator:
            case table.SUM:
                signs = term.details
                opened = "".join("(.sub " if minus else "(.add " for minus in signs[:0:-1])
                first = f"(.neg {parts[0]})" if signs[0] else parts[0]
                return opened + first + "".join(f" {p})" for p in parts[1:])
            case table.NUMBER:
                return f"(.num {term.details[0]})"
            case table.RAISED | table.POWER:
                return f"(.pow {parts[0]} {exponent_of(term)})"
            case fragment.OVER:
                return f"(.div {parts[0]} {digits(*term.details)})"
            case table.ZERO:
                return ".zero"
        return f"(.{'scale' if term.operator is table.SCALE else 'mul'} {parts[0]} {parts[1]})"

    def __call__(self, term: Term) -> str:
        """The term as data, or a name for that if it is long."""
        text = self.expanded(term)
        if len(text) <= _INLINE:
            return text
        self._count(text)
        return self._data.setdefault(("Term" if term.is_series else "Scalar", text), f"t{len(self._data)}")

    def _count(self, text: str) -> None:
        self._size += len(text)
        report(f"{len(self._steps):,} steps of the Lean proof written")
        if self._size > MAX_CHARACTERS:
            raise NotExportable(f"its proof is above the limit of {MAX_CHARACTERS:,} characters")

    def have(self, proof: str, claim: str | None = None) -> str:
        """Add a step to the proof, and return its label."""
        self._count(proof)
        return self._steps.setdefault(f"{f': {claim} ' if claim else ''}:= {proof}", f"h{len(self._steps)}")

    def needed(self, ending: str) -> tuple[list[str], list[str]]:
        """The definitions of terms and the steps that the end of the proof rests on."""
        steps = {label: text for text, label in self._steps.items()}
        used = reached(ending, steps, "ht")
        data = [f"def {t} : {kind} := {text}" for (kind, text), t in self._data.items() if t in used]
        return data, [f"have {label} {text}" for label, text in steps.items() if label in used]

    def polynomial(
        self, term: Term, meaning: Callable[[Term], Polynomial | None] | None = None
    ) -> Polynomial:
        """The term as a polynomial in those leaves that `meaning` gives no value. The unit is 1."""
        if self.is_leaf(term):
            if meaning and (value := meaning(term)) is not None:
                return value
            self.index(term)
            return Polynomial.variable(term)
        if term == self.unit:
            return Polynomial.of(1)
        parts = [self.polynomial(t, meaning) for t in term.operands]
        match term.operator:
            case table.SUM:
                return signed_sum(parts, term.details)
            case table.NUMBER:
                return Polynomial.of(*term.details)
            case table.RAISED | table.POWER:
                return parts[0] ** exponent_of(term)
            case fragment.OVER:
                return parts[0] * fmpq(1, *term.details)
            case table.ZERO:
                return Polynomial.of(0)
        return parts[0] * parts[1]

    def term(self, p: Polynomial | fmpq, scalar: bool = False) -> Term:
        """Horner's form, with the variables in the order of their numbers. Equal polynomials get one term."""
        whole = Polynomial.of(p)
        variables = sorted((v for v in whole.used() if v.is_series != scalar), key=self.index)
        places = {v: k for k, v in enumerate(variables)}
        rows = [
            (sorted(places[v] for v, e in monomial for _ in range(e)), c)
            for monomial, c in whole.collect(variables).items()
        ]
        if whole:
            return self._horner(rows, variables, scalar)
        return number(0) if scalar else ZERO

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
                parts.append(self.main(x, inner) if self.main and not scalar else times(x, inner))
        return total(parts)

    def _multiple(self, c: Polynomial | fmpq, x: Term | None) -> Term:
        if x and c == 1:
            return x
        factor = self.term(c, True) if isinstance(c, Polynomial) else rational(c)
        return times(factor, x) if x else factor

    def _one(self) -> Term:
        if self.unit is None:
            raise NotExportable("it has a constant term, and the product has no unit")
        return self.unit

    def monomials(self, p: Polynomial) -> list[tuple[Term, Term]]:
        """Coefficients, and the monomials in series that they belong to."""
        found = p.collect(v for v in p.used() if v.is_series)
        return [
            (self.term(c, True), self.term(Polynomial.from_terms([(m, fmpq(1))]))) for m, c in found.items()
        ]
