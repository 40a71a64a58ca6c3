"""Find a recurrence for a stream, and prove it."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from bisim.claims.audit import disagreement
from bisim.claims.claim import Claim
from bisim.formulas.series import Tabulated, indices_of
from bisim.kernel import Proof, Theorem
from bisim.kernel.proof import Oracle
from bisim.theories.holonomic.account import unused
from bisim.theories.holonomic.closure import Closure
from bisim.theories.holonomic.samples import exact_term
from coalg.display import TEXT, Lined, Notation
from coalg.errors import InputError, LimitReached, Undecided
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.runtime.work import Work, finish
from coalg.scalars import ONE, Scalar, Value, exported, parameters_in, to_sympy
from coalg.series import Series, as_series, combination
from coalg.streams.stream import Shifted
from products import hadamard
from products.holonomic import INDEX, Holonomic, Recurrence
from products.holonomic.recurrence import shifted
from products.holonomic.rings import NotHolonomic
from products.rules.lazy import LazyProduct


@frozen(eq=False, repr=False)
class FoundRecurrence(Lined):
    """A recurrence for all n ≥ 0 with the initial terms of a stream, or the reason why none was found."""

    recurrence: Recurrence | None
    exact_initial: dict[int, Scalar]
    name: str = "f"
    index: str = "n"
    reason: str | None = None
    theorem: Theorem | None = None  # That the stream satisfies the recurrence.

    @property
    def status(self) -> str:
        return "proved" if self.theorem else "unknown"

    @property
    def trusts(self) -> list[str]:
        """The sorted names of the oracles that the recurrence rests on."""
        return self.theorem.trusts if self.theorem else []

    def _found(self) -> Recurrence:
        if self.recurrence is None:
            raise Undecided(f"no recurrence was found: {self.reason}")
        return self.recurrence

    @property
    def order(self) -> int:
        return self._found().order

    @property
    def coefficients(self) -> list[Value]:
        """The SymPy polynomials in the index that multiply f(n), f(n + 1), ... The products add up to 0."""
        return [to_sympy(p.renamed({INDEX: self.index}).terms()) for p in self._found().coefficients]

    @property
    def initial(self) -> dict[int, Value]:
        """The terms that the recurrence does not give, by index."""
        return {n: exported(value) for n, value in self.exact_initial.items()}

    @property
    def stream(self) -> Series:
        """The same stream by this recurrence, which is the fast way to its terms."""
        return Holonomic(self._found(), self.exact_initial, name=self.name)

    def lines(self, notation: Notation = TEXT) -> Iterator[str]:
        """Equations that a file reads back."""
        if self.recurrence is None:
            yield notation.prose(f"no recurrence was found: {self.reason}")
            return
        for n, value in self.exact_initial.items():
            yield f"{notation.name(self.name)}{notation.brackets(str(n))} = {notation.scalar(value)}"
        *lower, lead = self.recurrence.coefficients
        sides = (Recurrence([0] * len(lower) + [lead]), Recurrence([-p for p in lower]))
        yield " = ".join(side.left_side(notation, self.name, self.index) for side in sides)

    def fields(self) -> dict[str, object]:
        """The fields of its answer in JSON."""
        if self.recurrence is None:
            return {"status": self.status, "reason": self.reason}
        *_, equation = self.lines()
        return {
            "status": self.status,
            "trusts": self.trusts,
            "recurrence": equation,
            "order": self.order,
            "coefficients": [
                TEXT.scalar(p.renamed({INDEX: self.index})) for p in self.recurrence.coefficients
            ],
            "initial": {str(n): TEXT.scalar(value) for n, value in self.exact_initial.items()},
            "equations": list(self.lines()),
        }


def find_recurrence(
    f: object, name: str = "f", index: str = "n", *, timeout: float | None = TIMEOUT
) -> FoundRecurrence:
    """A proved linear recurrence of low order, with coefficients that are polynomials in the index.

    >>> from products import X, inverse, sqrt
    >>> find_recurrence(inverse(sqrt(1 - 4 * X)))
    f(0) = 1
    (n + 1)*f(n + 1) = 2*(2*n + 1)*f(n)
    """
    stream = as_series(f)
    if len(stream.alphabet) > 1:
        raise InputError(
            f"a recurrence is found for a stream, but this series has the letters {stream.alphabet}"
        )
    try:
        return bounded(lambda: finish(_found(stream, name, index)), timeout)
    except (NotHolonomic, LimitReached) as failure:
        return FoundRecurrence(None, {}, reason=str(failure))


def _found(f: Series, name: str, index: str) -> Work[FoundRecurrence]:
    least = (yield from Closure().recurrences(f))[-1]
    # One that starts late is written with higher indices. Its first coefficients are then 0.
    recurrence = Recurrence([0] * least.start + [shifted(p, least.start) for p in least.coefficients])
    initial = {}
    for n in recurrence.free:
        initial[n] = yield from exact_term(f, n)
    taken = set(parameters_in((*recurrence.coefficients, *initial.values())))
    index = unused(index, taken)
    return FoundRecurrence(recurrence, initial, unused(name, taken), index, theorem=_theorem(f, recurrence))


def _theorem(f: Series, recurrence: Recurrence) -> Theorem:
    """Closure is an oracle, so what it has found is audited."""
    (n,), alphabet = indices_of(f.alphabet), f.alphabet
    summands = [
        (
            ONE,
            LazyProduct(hadamard, Tabulated(alphabet, p.renamed({INDEX: n}), [0]), Shifted(f, k) if k else f),
        )
        for k, p in enumerate(recurrence.coefficients)
    ]
    claim = Claim("equal", (combination(alphabet, summands), Series.zero(alphabet)))
    theorem = Theorem(claim.statement, Proof((Oracle("holonomic", claim.statement.claims),)))
    if fault := disagreement(claim, theorem):
        raise LimitReached(fault)
    return theorem
