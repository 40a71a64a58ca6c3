"""Solving lemmas for generators. Substitution does at once what division does term by term, if at all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq_mat, fmpq_mpoly

from coalg.estimates import composition_cost
from coalg.polynomials import Poly, degree, in_pairs, support
from coalg.polynomials.primitives import rref, substituted
from coalg.runtime.work import Work

_DEGREE = 8  # A chain of substitutions doubles degrees. It stops here, and the rest stay divisors.


def eliminate(
    lemmas: Sequence[Poly], solved: Mapping[int, Poly], size: int
) -> Work[tuple[list[Poly], dict[int, Poly]]]:
    """Solve for some of the first `size` variables. Returns the other lemmas, and all the solutions."""
    rest, values = list(lemmas), dict(solved)
    if rest and all(isinstance(p, fmpq_mpoly) and degree(p) == 1 for p in rest):
        rest, linear = yield from _linear_solutions(rest, size)
        images = [linear.get(j, x) for j, x in enumerate(lemmas[0].context().gens())]
        yield sum(composition_cost(p, linear) for p in values.values())
        return rest, {j: substituted(p, images) for j, p in values.items()} | linear
    while found := (yield from _solution(rest, values, size)):
        i, value = found
        images = [value if j == i else x for j, x in enumerate(value.context().gens())]
        yield sum(composition_cost(p, {i: value}) for p in (*rest, *values.values()))
        rest = [q for p in rest if (q := substituted(p, images))]
        values = {j: substituted(p, images) for j, p in values.items()} | {i: value}
    return rest, values


def _linear_solutions(lemmas: Sequence[Poly], size: int) -> Work[tuple[list[Poly], dict[int, Poly]]]:
    """All at once, for the last generators first: those are often made from the earlier ones."""
    gens = lemmas[0].context().gens()
    yield 50 + len(lemmas) * len(gens) * (1.5 + len(lemmas) / 100) + sum(map(len, lemmas)) * len(gens) / 3
    order = [*reversed(range(size)), *range(size, len(gens))]
    places, terms = {i: k for k, i in enumerate(order)}, [*(gens[i] for i in order), gens[0] ** 0]
    matrix = fmpq_mat(len(lemmas), len(terms))
    for row, p in enumerate(lemmas):
        for i, c in zip([*support(p), None], p.coeffs(), strict=False):
            matrix[row, len(order) if i is None else places[i]] = c
    rest, values = [], {}
    for entries in filter(any, rref(matrix)[0].tolist()):
        p = in_pairs([terms[k] * c for k, c in enumerate(entries) if c])
        if (pivot := next(k for k, c in enumerate(entries) if c)) < size:
            values[order[pivot]] = terms[pivot] - p
        else:
            rest.append(p)
    return rest, values


def _solution(lemmas: Sequence[Poly], solved: Mapping[int, Poly], size: int) -> Work[tuple[int, Poly] | None]:
    """A variable and its value, preferring the variables that occur least in products."""
    everything = (*lemmas, *solved.values())
    yield 20 + 5 * sum(map(len, everything))
    products = {m for p in everything for m in p.monoms() if sum(m) > 1}
    crowding = Counter(i for m in products for i, e in enumerate(m) if e)
    linear = {m.index(1) for p in lemmas for m in p.monoms() if sum(m) == 1}
    for i in sorted((i for i in linear if i < size), key=lambda i: (crowding[i], -i)):
        yield 10 + 3 * crowding[i] * len(lemmas)
        x = lemmas[0].context().gen(i)
        clean = _without(lemmas, sorted(m for m in products if m[i]))
        for p in sorted((p for p in clean if i in support(p)), key=lambda p: (degree(p), len(p))):
            value = x - p / p[x.monomial(0)]
            # A lemma that grows much is a poor divisor, and the variable is better kept.
            lemmas_fit = _degree_after(lemmas, i, value) <= max(map(degree, lemmas)) + 1
            if degree(value) < 2 or (lemmas_fit and _degree_after(solved.values(), i, value) <= _DEGREE):
                return i, value
    return None


def _degree_after(polys: Iterable[Poly], i: int, value: Poly) -> int:
    """The highest degree of a product in which the value replaces the variable i."""
    products = (m for p in polys for m in p.monoms() if m[i] and sum(m) > 1)
    return max((int(sum(m) + m[i] * (degree(value) - 1)) for m in products), default=0)


def _without(lemmas: Sequence[Poly], monomials: Sequence[tuple[int, ...]]) -> list[Poly]:
    """The linear combinations in which none of the monomials occurs."""
    rest = list(lemmas)
    for m in monomials:
        if having := [p for p in rest if p[m]]:
            pivot = having[0] / having[0][m]
            rest = [q for p in rest if (q := p - p[m] * pivot)]
    return rest
