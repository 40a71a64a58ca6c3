"""From a proved claim to its certificate."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

from bisim.certificates.cofactors import Cofactors, closed
from bisim.certificates.format import BY_GENERATORS, BY_SWAP_AND_ROTATE, FORMAT, VERSION, is_name
from bisim.claims.claim import Claim
from bisim.claims.prevariety import Obligation
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import Reciprocal, Scalar
from products import State, cauchy
from products.automata.calculus import in_an_automaton
from products.automata.flat import flatten, unflatten
from products.automata.generator import Generator, distinct_names, reachable
from products.automata.system import parameters_of
from products.rules.algebra import Weights
from products.rules.form import EPSILON
from products.rules.structure import Coordinate, Kind, Structure, Triple, have_unit


def certificate_of(claim: Claim) -> dict[str, Any]:
    given = list(map(in_an_automaton, claim.series))
    # In copies, no generator of the claim is also the right derivative of another, as the checker has it.
    polynomials = unflatten(flatten([f.polynomial for f in given]))
    structures, generators = given[0].structures, reachable(polynomials)
    parameters = parameters_of(structures, polynomials, generators)
    parameters = tuple(dict.fromkeys((*parameters, *(claim.domain.parameters if claim.domain else ()))))
    # To the checker a reciprocal is one more parameter, and its relation is one more assumption.
    fresh = (name for k in count(1) if (name := f"u{k}") not in parameters)
    reciprocals: dict[Any, str] = {u: next(fresh) for u in parameters if isinstance(u, Reciprocal)}
    parameters = tuple(reciprocals.get(name, name[:]) for name in parameters)
    for name in parameters:
        if not is_name(name):
            raise InputError(f"a certificate cannot hold the parameter {name!r}: it is not a plain name")
    states = tuple(State(given[0].product, structures, p) for p in polynomials)
    obligations, proof = closed(Claim(claim.kind, states, domain=claim.domain))
    rights = {a: {g: g.right[a] for g in generators if a in g.right} for a in structures}
    names = _plain_names([*generators, *(r for row in rights.values() for r in row.values())], parameters)

    def text(p: Scalar) -> str:
        return TEXT.polynomial(Polynomial.of(p).renamed(names | reciprocals).terms())

    def listed(cofactors: Cofactors) -> dict[str, str]:
        return {str(k + 1): text(p) for k, p in sorted(cofactors.items()) if p}

    labels = [_label(o, names) for o in obligations]
    stated: dict[str, str] = {"kind": claim.kind}
    if claim.kind == "equal":
        stated |= {"left": text(polynomials[0]), "right": text(polynomials[1])}
    elif claim.kind == "commutative":
        rotates = any(label.startswith("rotate") for label in labels)
        stated |= {"series": text(polynomials[0]), "method": BY_SWAP_AND_ROTATE if rotates else BY_GENERATORS}
    return {
        "format": FORMAT,
        "version": 1,
        "parameters": list(parameters),
        "rules": {letter: _rule(structure, letter) for letter, structure in structures.items()},
        **_second_version(structures, claim.domain, text),
        "outputs": {names[g]: text(g.output) for g in generators},
        "derivatives": {a: {names[g]: text(g.derivatives[a]) for g in generators} for a in structures},
        "claim": stated,
        "right_derivatives": {
            a: {names[g]: names[r] for g, r in row.items()} for a, row in rights.items() if row
        },
        "ideal": [text(p) for p in proof.members],
        "cofactors": {
            "obligations": dict(zip(labels, map(listed, proof.of_obligations), strict=True)),
            "derivatives": [{a: listed(row[a]) for a in structures} for row in proof.of_derivatives],
        },
    }


def as_json(certificate: Mapping[str, Any]) -> str:
    return json.dumps(certificate, indent=1, ensure_ascii=False) + "\n"


def _plain_names(generators: Sequence[Generator], parameters: Sequence[str]) -> dict[Generator, str]:
    """From Python, a generator can have a name that the checker refuses, such as f²."""
    names = distinct_names(generators, parameters)
    taken = {*names.values(), *parameters}
    fresh = (name for k in count(1) if (name := f"s{k}") not in taken)
    return {g: name if is_name(name) else next(fresh) for g, name in names.items()}


def _label(obligation: Obligation, names: Mapping[Generator, str]) -> str:
    if obligation.subject is None:
        return obligation.label
    (generator,) = obligation.left.series.polynomial.used()
    return f"swap {' '.join(obligation.left.before)} in {names[generator]}"


def _weights(structure: Structure, letter: str) -> Weights:
    if isinstance(structure, Triple):
        pairs = ((EPSILON, EPSILON), (letter, EPSILON), (EPSILON, letter), (letter, letter))
        weights = (structure.alpha, structure.beta, structure.beta, structure.gamma)
        return dict(zip(pairs, weights, strict=True))
    return structure.weights if isinstance(structure, Coordinate) else {}


def _rule(structure: Structure, letter: str) -> str:
    """The terms that derive by the letter itself."""
    if structure.kind is Kind.CAUCHY:
        return str(cauchy.default)
    weights, marks = _weights(structure, letter), {EPSILON: "", letter: "'"}
    terms = [
        (c, "*".join(filter(None, (TEXT.monomial(m), f"f{marks[i]}*g{marks[j]}"))))
        for j in marks
        for i in marks
        for m, c in Polynomial.of(weights.get((i, j), 0)).terms()
    ]
    return TEXT.sum(terms)


def _second_version(
    structures: Mapping[str, Structure], domain: Domain | None, text: Callable[[Scalar], str]
) -> dict[str, Any]:
    """The fields of version 2. There are none if version 1, which every release reads, can say it all."""
    across: dict[str, dict[str, dict[str, str]]] = {}
    for c, structure in structures.items():
        for (i, j), weight in _weights(structure, c).items():
            if not {i, j} <= {EPSILON, c}:
                across.setdefault(c, {}).setdefault(i, {})[j] = TEXT.scalar(weight)
    if not across and not domain:
        return {}
    rates = {a: TEXT.scalar(s.unit_rate) for a, s in structures.items() if s.unit_rate is not None}
    return {
        "version": VERSION,
        "characteristic": (domain and domain.modulus) or 0,
        "assumptions": list(map(text, domain.equations)) if domain else [],
        "across": across,
        "unit": rates if have_unit(structures) else {},
    }
