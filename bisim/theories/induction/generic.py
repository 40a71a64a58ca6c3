"""A claim in several indices, of which all but one could as well be parameters, as in Vandermonde's identity.

Each term is then a polynomial in those indices, so what holds for parameters holds for whole numbers.
"""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.formulas.core import Formula, Index, atoms, free, substituted
from bisim.formulas.folds import Fold
from bisim.formulas.functions import Binomial
from bisim.formulas.series import Tabulated, formula_of, indices_of, is_formula, lows_in
from bisim.kernel.proof import Oracle, Proof
from bisim.theories import holonomic
from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial
from coalg.runtime.work import Work


def theory(claim: Claim) -> Work[Finding | Proof] | None:
    if claim.kind != "equal" or claim.given or not any(isinstance(f, Tabulated) for f in claim.series):
        return None
    if len(claim.series[0].alphabet) == 1 or not all(map(is_formula, claim.series)):
        return None
    formulas, indices = list(map(formula_of, claim.series)), indices_of(claim.series[0].alphabet)
    if len(whole := {n for p in formulas for n in _whole_indices(p) if n in indices}) != 1:
        return None
    (n,) = whole
    others = {m: Polynomial.variable(m.name) for m in indices if m != n}
    low = max(lows_in(f)[indices.index(n)] for f in claim.series)
    sides = (Tabulated(Alphabet((n.name,)), substituted(p, others), [low]) for p in formulas)
    generic = Claim("equal", tuple(sides))
    return _settle(claim, generic, tuple(m.name for m in others)) if holonomic.applies_to(generic) else None


def _settle(claim: Claim, generic: Claim, names: tuple[str, ...]) -> Work[Finding | Proof]:
    if isinstance(found := (yield from holonomic.settled(generic, claim)), Finding):
        return Finding("unknown", "equal")
    return Proof((Oracle("holonomic", claim.statement.claims, evolve(found, generic=names)),))


def _whole_indices(p: Formula) -> Iterator[Index]:
    """The indices that have to be whole numbers."""
    for atom in atoms(p):
        first, *others = atom.arguments
        yield from _whole_indices(first) if isinstance(atom, Binomial | Fold) else free(first)
        yield from (n for q in others for n in free(q))
