"""The statement of a law as the engine presents its series, for when the user's own terms lead nowhere."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from bisim.claims.claim import Claim
from bisim.claims.tracing import Tracing
from bisim.kernel import Law, Statement
from bisim.kernel.statement import equal
from bisim.theories.laws.variables import arbitrary_in
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import coefficients_in
from coalg.operations.operation import Operation
from coalg.scalars import ONE
from coalg.series import Series
from coalg.terms import Operator, Symbol, derived, number, output
from products import State
from products.automata.generator import Generator

_OPAQUE = 12  # So many series that are made of Python functions are given their first step.


class Presentation(Tracing):
    """Several claims share its symbols."""

    def of(self, claim: Claim, lemmas: Iterable[Claim]) -> tuple[Statement, dict[Law, Claim]]:
        """The statement of the claim, and the law of each lemma."""
        laws = {}
        for lemma in lemmas:
            known = len(self.tracer.opaque)
            (law,) = self._statement(lemma).claims
            if not law.bound or len(self.tracer.opaque) == known:  # Such a series may hide a variable.
                laws[law] = lemma
        return self._statement(claim), laws

    def _statement(self, claim: Claim) -> Statement:
        self.tracer = self.tracer.within(())
        return self.statement(claim.kind, claim.series, claim.given, claim.domain)

    def _definitions(self, symbol: Symbol) -> list[Law]:
        f = self.origins[symbol]
        if not isinstance(f, Series) or self._waiting.index(symbol) >= self._limit():
            return super()._definitions(symbol)
        steps = {letter: f.derivative(letter) for letter in self.alphabet}
        if coefficients_in(f.exact_output) or arbitrary_in(f, *steps.values()):
            return []
        derivatives = (equal(derived(symbol.of(), [a]), self._of_series(g)) for a, g in steps.items())
        return [equal(output(symbol.of()), number(f.exact_output)), *derivatives]

    def _limit(self) -> int:
        opaque = [k for k, symbol in enumerate(self._waiting) if isinstance(self.origins[symbol], Series)]
        return opaque[_OPAQUE] if len(opaque) > _OPAQUE else len(self._waiting)

    @property
    def meanings(self) -> dict[Operator, Callable[..., Series]]:
        """The engine's own series are faster than their equations, and other theories know them."""
        return {
            symbol: origin if isinstance(origin, Operation) else partial(_series, origin)
            for symbol, origin in self.origins.items()
        }


def _series(origin: object) -> Series:
    match origin:
        case (State() as beside, Generator() as generator):
            return beside.sibling(generator.variable)
        case (RationalSeries() as f, int(i)):
            return RationalSeries.at(f.representation, {i: ONE})
    assert isinstance(origin, Series)
    return origin
