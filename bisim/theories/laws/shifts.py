"""A formula in several indices as a term, where it is a polynomial in shifts of arbitrary sequences."""

from __future__ import annotations

from bisim.formulas.core import Index, atoms
from bisim.formulas.regions import affine
from bisim.formulas.series import Tabulated
from bisim.formulas.states import as_state
from bisim.formulas.terms import Entry, Given
from bisim.theories.laws.variables import arbitrary_in
from coalg.operations.tracing import Tracer, traced
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, is_scalar
from coalg.series import Series
from coalg.terms import Term, derived, linear, table
from products import hadamard
from products.terms import times


@traced.register
def _tabulated(f: Tabulated, tracer: Tracer) -> Term:
    found = _polynomial(f, tracer) if len(f.alphabet) > 1 and not any(f.lows) and not f.needs else None
    return found or traced.dispatch(Series)(f, tracer)


def _polynomial(f: Tabulated, tracer: Tracer) -> Term | None:
    shifts = {atom: term for atom in atoms(f.formula) if (term := _shift(atom, f.indices, tracer))}
    if not shifts:
        return None
    summands = []
    for monomial, c in f.formula.collect(shifts).items():
        factors = [shifts[atom] for atom, exponent in monomial for _ in range(exponent)]
        if is_scalar(c):
            summands.append((tracer.weight(c), times(hadamard, *factors or [table.ONES.of()])))
        elif state := as_state(Polynomial.of(c), f.alphabet):
            summands.append((ONE, times(hadamard, tracer.term(state), *factors)))
        else:
            return None
    return linear(summands)


def _shift(atom: object, indices: list[Index], tracer: Tracer) -> Term | None:
    """g(m + 2, n + 1) is the derivative of g by m, m and n."""
    if not isinstance(atom, Entry) or not isinstance(source := atom.detail, Given):
        return None
    if source.series.alphabet.letters != tuple(n.name for n in indices) or not arbitrary_in(source.series):
        return None
    word: list[str] = []
    for n, argument in zip(indices, atom.arguments, strict=True):
        form = affine(argument)
        if not form or form[0] != {n: 1} or form[1] < 0:
            return None
        word += [n.name] * form[1]
    return derived(tracer.term(source.series), word)
