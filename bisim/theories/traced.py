"""Equalities of automata from Python, whose statement only spells out their generators.

So the search runs on the engine's own automaton, and the statement is built only for a claim that is true.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.refutation import refuted
from bisim.kernel import Proof, Rejected, Theorem
from bisim.kernel.proof import NormalForm
from bisim.proving.closure import FoundSpan
from bisim.proving.strategies import by_spans
from bisim.tactics.cofactors import Closure, lemma_of, searched
from bisim.tactics.foundation import assumed_lawful
from coalg.linear import RationalSeries
from coalg.linear.krylov import Witness
from coalg.linear.operations import jointly
from coalg.linear.representation import combined
from coalg.runtime.work import Work
from coalg.scalars import ONE
from coalg.terms import Term
from products import Product, State
from products.automata.generator import reachable


def as_traced(claim: Claim) -> Work[Theorem | Finding | None]:
    """The series are all rational, or all states under one product. None if this way does not serve."""
    if claim.kind != "equal" or claim.written or claim.given:
        return None
    f, g = claim.series
    states: Mapping[Hashable, Hashable]  # The key of each state's symbol in the tracing.
    if isinstance(f, State) and f.product == g.product:
        found = yield from searched([f.sibling(f.polynomial - g.polynomial)], None, claim.domain)
        states = {x: (x, f.product) for x in reachable([f.polynomial, g.polynomial])}
    elif isinstance(f, RationalSeries) and not (claim.domain or f.parameters or g.parameters):
        found, states = yield from _by_a_span(f, g)
    else:
        return None
    if isinstance(found, Witness):
        return refuted(claim, claim.obligations(), found)
    try:
        return _theorem(claim, found, states, f.product if isinstance(f, State) else None)
    except Rejected:
        return None


def _by_a_span(
    f: RationalSeries, g: RationalSeries
) -> Work[tuple[Closure | Witness, dict[Hashable, Hashable]]]:
    automaton, (left, right), states = yield from jointly([f, g])
    goal = combined([(ONE, left), (-ONE, right)])
    found = yield from by_spans(automaton, [goal], [((state, 1),) for state in states])
    return found, {state: state for state in states}


def _theorem(
    claim: Claim, found: Closure, states: Mapping[Hashable, Hashable], product: Product | None
) -> Theorem | None:
    statement, symbols = claim.statement, claim.tracing.symbols
    if not all(key in symbols for key in states.values()):
        return None  # The equations have coefficients of arbitrary series in them.
    terms: dict[Hashable, Term] = {state: symbols[key].of() for state, key in states.items()}
    monomials = found.monomials if isinstance(found, FoundSpan) else ()
    linear = monomials and all(sum(e for _, e in monomial) == 1 for monomial in monomials)
    m = product.over(statement.alphabet) if product and not linear else None
    lemmas, properties = assumed_lawful(m) if m else ((), ())
    form = NormalForm(statement.definitions, properties, m)
    return Theorem(statement, Proof((*lemmas, lemma_of(found, terms, form, statement.claims))))
