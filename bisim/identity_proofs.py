"""The kernel's proofs of identities that have been guessed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce

from attrs import evolve

from bisim.claims.audit import disagreement
from bisim.claims.claim import Claim
from bisim.kernel import Proof, Rejected, Statement, Theorem
from bisim.kernel.proof import Oracle
from bisim.kernel.statement import equal
from bisim.tactics.accounts import Presented
from bisim.tactics.automata import decide_equations
from bisim.tactics.foundation import Draft
from bisim.tactics.recurrences import unfold_recurrences
from coalg.domain import Domain
from coalg.errors import LimitReached
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly
from coalg.runtime.work import Work
from coalg.series import Series, combination
from coalg.terms import Term, number, table
from products import State
from products.rules.lazy import LazyProduct
from products.terms import times

_UNFOLDING = 1e4  # Work for the series that no definition names. There may be infinitely many.


def naming(series: Sequence[Series], domain: Domain | None) -> Statement:
    """A statement with one claim about each series. The claims only serve to give the series' terms."""
    return Claim("commutative", tuple(series), domain=domain).statement


class IdentityProver:
    """It proves identities of the series as they are named, or else trusts that the states present those.

    Series that have been shifted to a common start are not the user's own, and always need that trust.
    """

    def __init__(
        self, named: Statement, series: Sequence[Series], states: Sequence[State], is_shifted: bool
    ) -> None:
        self.series, self.states, self.product = series, states, states[0].product
        is_traced = len(named.claims) == len(states)  # Otherwise the series nest too deeply.
        self.named = named if is_traced else naming(states, named.domain)
        self._unfolds = is_traced and not is_shifted
        self.theorems: list[Theorem] = []

    def prove(self, polys: Sequence[Poly]) -> Work[Witness | None]:
        """A word on which one of them is not 0, unless all are proved."""
        statement = self._claiming(self.named, polys)
        found = (yield from self._decided(statement)) if self._unfolds else None
        if found is None:
            self._unfolds = False
            found = yield from self._by_the_states(statement, polys)
        if isinstance(found, Witness):
            return found
        self.theorems.append(found)
        return None

    def _decided(self, statement: Statement) -> Work[Theorem | Witness | None]:
        unfold_recurrences(draft := Draft(statement))
        found = yield from decide_equations(draft, statement.claims, self.product, _UNFOLDING)
        try:
            return Theorem(statement, draft.proof(*found)) if isinstance(found, list) else found
        except Rejected:
            return None

    def _by_the_states(self, statement: Statement, polys: Sequence[Poly]) -> Work[Theorem | Witness]:
        found = yield from self._decided(self._claiming(naming(self.states, statement.domain), polys))
        if found is None:
            raise LimitReached("the kernel finds no automaton for these series")
        if isinstance(found, Witness):
            return found
        theorem = Theorem(statement, Proof((Oracle("presentation", statement.claims, Presented(found)),)))
        # One combination of the identities is audited, as all would take too long.
        summands = [(k * c, self._value(m)) for k, p in enumerate(polys, 1) for m, c in p.terms()]
        sides = combination(statement.alphabet, summands), Series.zero(statement.alphabet)
        if fault := disagreement(Claim("equal", sides, domain=statement.domain), theorem):
            raise LimitReached(fault)
        return theorem

    def _value(self, exponents: Sequence[int]) -> Series:
        factors = [f for f, e in zip(self.series, exponents, strict=True) for _ in range(e)]
        if not factors:
            return self.product.unit(self.series[0].alphabet)
        return reduce(partial(LazyProduct, self.product), factors)

    def _claiming(self, named: Statement, polys: Sequence[Poly]) -> Statement:
        product, series = self.product, [law.conclusion.terms[0] for law in named.claims]

        def monomial(exponents: Sequence[int]) -> Term:
            powers = ((f, int(e)) for f, e in zip(series, exponents, strict=True) if e)
            factors = [f if e == 1 else table.POWER.of(f, number(e), details=(product,)) for f, e in powers]
            return times(product, *factors) if factors else table.UNIT.of(details=(product,))

        sums = (table.plus(*(table.SCALE.of(number(c), monomial(m)) for m, c in p.terms())) for p in polys)
        claims = tuple(equal(left, table.ZERO.of()) for left in sums)
        return evolve(named, claims=claims, heading=evolve(named.heading, kind="equal"))
