"""What is to be decided."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal

from attrs import evolve, frozen

from bisim.claims.formula_tracing import formula_statement
from bisim.claims.prevariety import Obligation, Side, swap_and_rotate, swaps
from bisim.claims.sampling import RandomPoint, Wording
from bisim.claims.tracing import Tracing, traced_statement
from bisim.kernel import Statement, Theorem
from coalg.alphabet import Alphabet, Word
from coalg.caching import cached_property
from coalg.domain import Domain
from coalg.series import Series
from products.automata.generator import distinct_names, reachable

Kind = Literal["equal", "commutative", "solvable", "laws"]


@frozen(eq=False, slots=False)
class Claim:
    """Two series are equal; one is commutative; all generators of a system are; or its rules are lawful."""

    kind: Kind
    series: tuple[Any, ...]  # Or members of a user's own prevariety.
    given: tuple[tuple[Series, Series], ...] = ()  # It is claimed only where these pairs are equal.
    lemmas: Iterable[Claim] = ()  # Earlier claims of the file, each with its theorem.
    domain: Domain | None = None
    indices: Word = ()  # The letters, if they are those of sequences or power series.
    effort: float = 1  # How far to search where no method is complete, as a multiple of the default.
    needs: tuple[Series, ...] = ()  # Quotients that were written, and must exist even if they have cancelled.
    written: Callable[[], Statement] | None = None  # The statement in the terms of a file.
    wording: Callable[[RandomPoint], Wording] | None = None  # Of an equation in a file, for the audit.
    theorem: Theorem | None = None  # Only a lemma has it.

    @cached_property
    def statement(self) -> Statement:
        """What a proof of it has to prove."""
        if self.written:
            return evolve(self.written(), domain=self.domain)
        if not self.given and (found := formula_statement(self.kind, self.series, self.domain)):
            return found
        return traced_statement(self.tracing, self.kind, self.series, self.given, self.domain)

    @cached_property
    def tracing(self) -> Tracing:
        """It knows the symbols of a statement that was not written in a file, once that has been built."""
        return Tracing(Alphabet.of(self.series[0].alphabet))

    @property
    def assumptions(self) -> Domain | None:
        """The domain, for an argument that divides by whole numbers.

        Modulo p it gets None, and so shows that coefficients are equal as fractions, before they are reduced.
        """
        return None if self.domain and self.domain.modulus else self.domain

    def obligations(self) -> list[Obligation]:
        """Equalities that hold exactly when the claim does."""
        if self.kind == "equal":
            return [Obligation("claim", Side(self.series[0]), Side(self.series[1]))]
        return swap_and_rotate(self.series[0]) if self.kind == "commutative" else self.commutators()

    def commutators(self) -> list[Obligation]:
        """Equalities that hold exactly when every generator that the claim reaches is commutative."""
        f = self.series[0]
        generators = reachable(h.polynomial for h in self.series)
        return [
            o
            for g, name in distinct_names(generators, ()).items()
            for o in swaps(f.sibling(g.variable), name)
        ]
