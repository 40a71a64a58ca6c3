"""From a proved claim to its certificate. The proof is found again, this time with its cofactors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from bisim.certificates.format import BY_GENERATORS, BY_SWAP_AND_ROTATE, FORMAT, VERSION, is_name
from bisim.claims.claim import Claim
from bisim.claims.settling import settle
from bisim.proving.closure import ClosedIdeal, ClosedSpan, Outcome
from coalg.display import TEXT
from coalg.errors import CoalgError, InputError
from coalg.polynomials import Poly, Polynomial, leading
from coalg.runtime.work import finish
from coalg.series import Series
from products import State, cauchy
from products.automata.calculus import in_an_automaton
from products.automata.flat import flatten, unflatten
from products.automata.generator import Generator, distinct_names, reachable
from products.automata.system import System, parameters_of
from products.rules.structure import Structure, Triple

Cofactors = dict[int, Polynomial]


def certificate_of(claim: Claim) -> dict[str, Any]:
    given = list(map(in_an_automaton, claim.series))
    # In copies, no generator of the claim is also the right derivative of another, as the checker has it.
    polynomials = unflatten(flatten([f.polynomial for f in given]))
    structures, generators = given[0].structures, reachable(polynomials)
    parameters = parameters_of(structures, polynomials, generators)
    for name in parameters:
        if not is_name(name):
            raise InputError(f"a certificate cannot hold the parameter {name!r}: it is not a plain name")
    states = tuple(State(given[0].product, structures, p) for p in polynomials)
    settled = finish(settle(Claim(claim.kind, states), keep_generators=True))
    members, obligations, derivatives = ideal_of(settled.outcome, settled.goals)
    rights = {a: {g: g.right[a] for g in generators if a in g.right} for a in structures}
    names = _plain_names([*generators, *(r for row in rights.values() for r in row.values())], parameters)

    def text(p: Polynomial) -> str:
        return TEXT.polynomial(p.renamed(names).terms())

    def listed(cofactors: Cofactors) -> dict[str, str]:
        return {str(k + 1): text(p) for k, p in sorted(cofactors.items()) if p}

    labels = [_label(o, names) for o in settled.obligations]
    stated: dict[str, str] = {"kind": claim.kind}
    if claim.kind == "equal":
        stated |= {"left": text(polynomials[0]), "right": text(polynomials[1])}
    elif claim.kind == "commutative":
        rotates = any(label.startswith("rotate") for label in labels)
        stated |= {"series": text(polynomials[0]), "method": BY_SWAP_AND_ROTATE if rotates else BY_GENERATORS}
    return {
        "format": FORMAT,
        "version": VERSION,
        "parameters": list(parameters),
        "rules": {letter: _rule(structure) for letter, structure in structures.items()},
        "outputs": {names[g]: TEXT.scalar(g.output) for g in generators},
        "derivatives": {a: {names[g]: text(g.derivatives[a]) for g in generators} for a in structures},
        "claim": stated,
        "right_derivatives": {
            a: {names[g]: names[r] for g, r in row.items()} for a, row in rights.items() if row
        },
        "ideal": [text(p) for p in members],
        "cofactors": {
            "obligations": dict(zip(labels, map(listed, obligations), strict=True)),
            "derivatives": [{a: listed(row[a]) for a in structures} for row in derivatives],
        },
    }


def _plain_names(generators: Sequence[Generator], parameters: Sequence[str]) -> dict[Generator, str]:
    """From Python, a generator can have a name that the checker refuses, such as f²."""
    names = distinct_names(generators, parameters)
    taken = {*names.values(), *parameters}
    fresh = (name for k in count(1) if (name := f"s{k}") not in taken)
    return {g: name if is_name(name) else next(fresh) for g, name in names.items()}


def _label(obligation: Any, names: Mapping[Generator, str]) -> str:
    if obligation.subject is None:
        return obligation.label
    (generator,) = obligation.left.series.polynomial.used()
    return f"swap {' '.join(obligation.left.before)} in {names[generator]}"


def _rule(structure: Structure) -> str:
    if not isinstance(structure, Triple):
        return str(cauchy.default)
    products = ("f*g", "f'*g", "f*g'", "f'*g'")
    weights = (structure.alpha, structure.beta, structure.beta, structure.gamma)
    terms = [
        (c, "*".join(filter(None, (TEXT.monomial(m), product))))
        for product, w in zip(products, weights, strict=True)
        for m, c in Polynomial.of(w).terms()
    ]
    return TEXT.sum(terms)


def ideal_of(
    closure: Outcome, goals: Sequence[Series]
) -> tuple[list[Polynomial], list[Cofactors], list[dict[str, Cofactors]]]:
    """The generators, the cofactors of each obligation, and those of each generator's derivatives."""
    if isinstance(closure, ClosedSpan):
        return _from_span(closure, goals)
    if not isinstance(closure, ClosedIdeal):
        raise CoalgError("internal error: a proved claim was not proved again; please report this input")
    members = closure.generators()
    numbers = {index: k for k, index in enumerate(members)}
    obligations: list[Cofactors] = []
    derivatives: list[dict[str, Cofactors]] = [{} for _ in members]
    for step in closure.steps:
        remainder, quotients = finish(closure.ideal.cofactors(step.value, step.basis))
        if step.added is not None:
            quotients[step.added] = remainder**0 * remainder.leading_coefficient()
        cofactors = {numbers[i]: closure.system.polynomial(q) for i, q in quotients.items() if q}
        if step.source is None:
            obligations.append(cofactors)
        else:
            derivatives[numbers[step.source]][step.letter] = cofactors
    return [closure.system.polynomial(p) for p in members.values()], obligations, derivatives


def _from_span(
    closure: ClosedSpan, goals: Sequence[Any]
) -> tuple[list[Polynomial], list[Cofactors], list[dict[str, Cofactors]]]:
    """The cofactors are numbers, which are read off an echelon form."""
    if not goals:
        return [], [], []
    system = System(goals[0].structures, [f.polynomial for f in goals])
    members: list[Poly] = []
    by_lead: dict[tuple[int, ...], int] = {}

    def reduced(p: Poly) -> tuple[Poly, Cofactors]:
        cofactors = {}
        while p and (k := by_lead.get(leading(p))) is not None:
            cofactors[k], p = Polynomial.of(p.leading_coefficient()), p - p.leading_coefficient() * members[k]
        return p, cofactors

    for vector in closure.vectors:
        rest, _ = reduced(system.poly(Polynomial.from_terms(closure.terms(vector))))
        by_lead[leading(rest)] = len(members)
        members.append(rest / rest.leading_coefficient())
    return (
        [system.polynomial(p) for p in members],
        [reduced(system.poly(f.polynomial))[1] for f in goals],
        [{a: reduced(delta(p))[1] for a, delta in system.delta.items()} for p in members],
    )
