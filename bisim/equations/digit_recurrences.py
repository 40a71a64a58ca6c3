"""Equations such as s(2*n + 1) = s(n) + s(n+1), handed to the theory of digits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import lcm

from flint import fmpq

from bisim.equations.steps import Solved
from bisim.formulas.core import Formula, FormulaAtom, Index, all_atoms, atoms, substituted, written
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.existence import cancelled, pieces
from bisim.formulas.functions import Floor, period_of
from bisim.formulas.regions import affine
from bisim.formulas.series import lows_in, series_of
from bisim.formulas.terms import sources_in
from bisim.theories.digits.equations import DigitEquation, Reference
from bisim.theories.digits.recurrences import solve_digits
from coalg.alphabet import Alphabet
from coalg.errors import InputError, located
from coalg.ratios import UNIT
from coalg.scalars import ZERO, Scalar, is_parameter, scalar
from coalg.series import Series


def _residues(solved: Solved) -> int:
    """Into how many residues its index has to be split, for the terms to be rid of their floors."""
    terms = (a for a in atoms(solved.rest) if a.detail is solved.source)
    rounded = (r for a in terms for r in all_atoms(a.variable) if isinstance(r, Floor))
    return lcm(*map(period_of, rounded))


def is_on_digits(solved: Solved) -> bool:
    """Whether it gives a term such as f(2*n), or is a polynomial in terms such as f(floor(n/2))."""
    if max(solved.places[0].slopes.values()) > 1:
        return True
    n, period = solved.source.indices[0], _residues(solved)
    rest = substituted(solved.rest, {n: n.variable * period})
    own = [a for a in atoms(rest) if solved.source in sources_in(a.variable)]
    plain = all(a.detail is solved.source and affine(a.arguments[0]) for a in own)
    return period > 1 and plain and not solved.coefficient.used()


def solve(group: Sequence[DefinedSequence], equations: Sequence[Solved]) -> None:
    """Give their series to some sequences that depend on each other."""
    alphabet = Alphabet((group[0].indices[0].name,))
    found: list[DigitEquation] = []
    for solved in equations:
        with solved.equation.place():
            if solved.source.starts_with_quotient:
                raise InputError("on digits, an initial value is a polynomial in the parameters")
            found += _equations(solved, group, alphabet)
    given = {source.name: {k: scalar(x) for k, x in source.given.items()} for source in group}
    streams = solve_digits(alphabet, found, given)
    for source in group:
        source.series = streams[source.name]


def _equations(
    solved: Solved, group: Sequence[DefinedSequence], alphabet: Alphabet
) -> Iterator[DigitEquation]:
    if not isinstance(factor := solved.coefficient.simplest(), fmpq):
        raise InputError(f"on digits, the coefficient of {written(solved.lead.variable)} must be a number")
    n, period = Index.named(alphabet.letter()), _residues(solved)
    needs = pieces([solved.rest, *cancelled(solved.needs, [solved.lead.variable])])
    for residue in range(period):
        at = {solved.source.indices[0]: n.variable * period + residue}
        (lead,) = atoms(substituted(solved.lead.variable, at))
        rest = substituted(solved.rest, at) * (1 / factor)
        own = [a for a in atoms(rest) if _mentions(a.variable, group)]
        right = []
        for monomial, c in rest.collect(own).items():
            weight = _coefficient(UNIT * c, alphabet)
            right.append((weight, tuple(_term(a, n, group) for a, e in monomial for _ in range(e))))
        for need in cancelled((substituted(p, at) for p in needs), [rest]):  # It stays, with the weight 0.
            if _mentions(need, group):
                right.append((ZERO, (_term(atoms(need)[0], n, group),)))
            else:
                right.append((_coefficient(UNIT * 0, alphabet, [need]), ()))
        yield DigitEquation(_term(lead, n, group), right, partial(located, *solved.origin))


def _mentions(p: Formula, group: Sequence[DefinedSequence]) -> bool:
    return any(source in group for source in sources_in(p))


def _term(atom: FormulaAtom, n: Index, group: Sequence[DefinedSequence]) -> Reference:
    form = affine(atom.arguments[0]) if atom.detail in group else None
    if form is None or form.slope(n) < 0:
        raise InputError(
            f"on digits, a right side is a polynomial in terms such as f(2*{n} + 1), "
            f"and {written(atom.variable)} is none"
        )
    return Reference(atom.detail.name, form.slope(n), form.constant)


def _coefficient(p: Formula, alphabet: Alphabet, needs: Sequence[Formula] = ()) -> Series | Scalar:
    if not needs and all(is_parameter(v) for v in p.used()):
        return scalar(p)
    f = series_of(p, alphabet, needs=needs)
    if any(lows_in(f)):
        spelt = written(needs[0] if needs else p)
        raise InputError(f"on digits, a coefficient has to exist from 0 on, and {spelt} does not")
    return f
