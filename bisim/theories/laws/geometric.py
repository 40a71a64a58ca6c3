"""A complete method for stream laws of bounded degree, whose operations keep streams rational.

A term of either side is a polynomial in finitely many terms of the variables, and geometric streams span
those, over any infinite field. Put a linear combination of them for a variable: if the law has the degree d
in it, each monomial has at most d of the weights. So the law holds if it does for combinations of d.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import count

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.kernel import Theorem
from bisim.proofs.oracles import GeometricInstance
from bisim.theories.automata import decided
from bisim.theories.laws.degrees import HIGH, Degrees
from bisim.theories.laws.statement import TracedClaim
from coalg.domain import Domain
from coalg.linear import RationalSeries, recognised
from coalg.operations.arbitrary import Coefficient, Variable, coefficients_in
from coalg.operations.operation import Evaluation
from coalg.polynomials import Polynomial
from coalg.runtime.work import Work, metered
from coalg.scalars import ONE, Scalar
from coalg.streams.rational import polynomial, prefixed


class _Fresh(str):
    """A parameter that is no other one, however that is spelt."""

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    __hash__ = object.__hash__

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (self[:],)


def by_geometric_streams(
    statement: TracedClaim, domain: Domain | None, degrees: Degrees, taken: Collection[str]
) -> Work[Finding | GeometricInstance | None]:
    """A refutation has only the word. The proof spells no parameter of its own like one that is taken."""
    alphabet, variables = statement.alphabet, statement.variables
    if len(alphabet) > 1 or any(HIGH in m for m in degrees) or any(v.avoided for v in variables):
        return None
    spellings: list[str] = []

    def fresh(stem: str) -> Polynomial:
        spellings.append(next(n for k in count(1) if (n := f"{stem}{k}") not in (*taken, *spellings)))
        return Polynomial.variable(_Fresh(spellings[-1]))

    free: dict[object, Polynomial] = {}

    def first_term(variable: Variable, n: int) -> Scalar:
        value = variable.coefficient(alphabet.letters * n)
        free.update((v, fresh("c")) for v in coefficients_in(value) if v not in free)
        return value.substitute(free) if isinstance(value, Polynomial) else value

    tied = [c for v in variables for value in v.fixed.values() for c in coefficients_in(value)]
    values, streams = [], []
    for i, v in enumerate(variables):
        special = [*v.fixed, *(c.word for c in tied if c.variable is v)]
        head = [first_term(v, n) for n in range(max(map(len, special), default=-1) + 1)]
        own = {m[i] for m in degrees}
        weights = [ONE] if own == {1} and not head else [fresh("c") for _ in range(max(own, default=0))]
        parts = tuple((c, fresh("r")) for c in weights)
        matrix = [[r if j == k else 0 for j in range(len(parts))] for k, (_, r) in enumerate(parts)]
        f = (
            RationalSeries(weights, {alphabet.letter(): matrix}, [1] * len(parts))
            if parts
            else polynomial(alphabet, [])
        )
        for c in reversed(head):
            f = prefixed(c, f)
        values.append((v.name, tuple(head), parts))
        streams.append(f)
    evaluation, automata = Evaluation(alphabet, streams), []
    for side in statement.sides:
        if (automaton := (yield from metered(lambda side=side: recognised(evaluation.series(side))))) is None:  # type: ignore[misc]
            return None
        automata.append(automaton)
    others = [p for f in automata for p in f.parameters if not isinstance(p, _Fresh)]
    others += domain.parameters if domain else ()
    if any(isinstance(p, Coefficient) for p in others):
        return None
    if not set(spellings).isdisjoint(others):
        return (yield from by_geometric_streams(statement, domain, degrees, [*taken, *others]))
    found = yield from decided(Claim("equal", tuple(automata), domain=domain))
    return GeometricInstance(tuple(values), found) if isinstance(found, Theorem) else found
