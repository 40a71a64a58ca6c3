"""Taking the moving indices out of the body of a sum or a product."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Set
from math import prod

from bisim.formulas.core import (
    Formula,
    FormulaAtom,
    Index,
    all_atoms,
    atoms,
    free,
    free_in,
    monomial_of,
    substituted,
)
from bisim.formulas.folds import Fold, RangeProduct, RangeSum
from bisim.formulas.functions import Exponentiation, Inverse, inverse, power
from bisim.formulas.regions import affine, fractional_part
from coalg.polynomials import Monomial, Polynomial
from coalg.ratios import UNIT
from coalg.scalars import factored


def separated(atom: Fold, moving: Set[Index]) -> Formula | None:
    """An equal formula with simpler bodies, if there is one. The bounds are reversed by 1 at most.

    A factor that leaves the body is then also evaluated where the range is empty, and is multiplied by 0.
    """
    k, body = atom.opened()
    if isinstance(atom, RangeProduct):
        return _factors(k, body, atom.low, atom.high, moving)
    pieces = []
    for (outer, mixed), inner in groups(body, k, moving).items():
        factor, summand = monomial_of(outer), monomial_of(mixed) * inner
        total = _indefinite(k, summand, atom.low, atom.high, moving)
        pieces.append((factor, summand, total))
    left = Polynomial.sum(factor * summand for factor, summand, total in pieces if total is None)
    if left == body:
        return None
    done = Polynomial.sum(factor * total for factor, _, total in pieces if total is not None)
    return done + (RangeSum.over(left, k, atom.low, atom.high) if left else 0)


def groups(body: Formula, k: Index, moving: Set[Index]) -> dict[tuple[Monomial, Monomial], Formula]:
    """The body as a sum of: factors without k, times factors with k and a moving index, times the rest."""
    outer = [v for v in body.used() if k not in free_in(v) and free_in(v) & moving]
    mixed = [v for v in body.used() if k in free_in(v) and free_in(v) & moving]
    return {
        (_among(m, outer), _among(m, mixed)): Polynomial.of(inner)
        for m, inner in body.collect([*outer, *mixed]).items()
    }


def _among(monomial: Monomial, variables: Collection[object]) -> Monomial:
    return tuple(factor for factor in monomial if factor[0] in variables)


def _indefinite(k: Index, body: Formula, low: Formula, high: Formula, moving: Set[Index]) -> Formula | None:
    """The sum in sums whose bodies hold no moving index, if a shift of k achieves that."""
    for offset in (Polynomial.of(0), *_offsets(body, k)):
        found = groups(with_split_powers(substituted(body, {k: k.variable - offset}), k), k, moving)
        if not any(mixed for _, mixed in found):
            sums = (
                (outer, RangeSum.over(p, k, low + offset, high + offset)) for (outer, _), p in found.items()
            )
            return Polynomial.sum(monomial_of(outer) * total for outer, total in sums)
    return None


def _offsets(body: Formula, k: Index) -> Iterator[Formula]:
    """Linear forms u such that the body may depend on k + u alone. They hold no variable of an inner sum."""
    for p in dict.fromkeys((body, *(p for atom in all_atoms(body) for p in atom.arguments))):
        form = affine(p - fractional_part(p))
        slopes = {n: c for n, c in form.slopes.items() if n in free(body)} if form else {}
        if (c := slopes.get(k)) and len(slopes) > 1 and all(d % c == 0 for d in slopes.values()):
            yield Polynomial.sum(n.variable * (d // c) for n, d in slopes.items() if n != k)


def with_split_powers(body: Formula, k: Index) -> Formula:
    """b^(u + v) is b^u·b^v, for a base that is not 0."""
    images: dict[FormulaAtom, Formula] = {}
    for atom in atoms(body):
        if (
            isinstance(atom, Inverse)
            and (inner := with_split_powers(atom.arguments[0], k)) != atom.arguments[0]
        ):
            images[atom] = inverse(inner)
        if isinstance(atom, Exponentiation) and k in atom.free and (form := affine(atom.arguments[1])):
            base, own = atom.arguments[0], k.variable * form.slope(k)
            if base and not atoms(base) and not free(base):
                images[atom] = power(base, own) * power(base, atom.arguments[1] - own)
    return body.substitute(images)


def _factors(k: Index, body: Formula, low: Formula, high: Formula, moving: Set[Index]) -> Formula | None:
    """The product in products whose bodies hold no moving index, if a shift of each factor achieves that."""
    number, factors = factored(body)
    results = [power(UNIT * number, high - low + 1)]
    for p, e in factors:
        offsets = (Polynomial.of(0), *_offsets(p, k))
        shifted = ((substituted(p, {k: k.variable - u}), u) for u in offsets)
        if not (found := [(q, u) for q, u in shifted if not free(q) & moving]):
            return None
        q, u = found[0]
        results.append(RangeProduct.over(q, k, low + u, high + u) ** e)
    return prod(results, start=UNIT)
