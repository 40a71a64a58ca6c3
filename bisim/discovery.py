"""All polynomial identities among some series, up to a degree.

Sampling finds at least as many relations as there are true ones. So once every guess is proved,
none is missing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from attrs import evolve, frozen

from bisim.claims.definedness import require_defined
from bisim.claims.presentation import common, domain_of, obstacle
from bisim.decisions import read_in
from bisim.equations.system import Solution
from bisim.formulas.series import without_late_start
from bisim.identity_proofs import IdentityProver, naming
from bisim.kernel import Statement, Theorem
from bisim.lemmas.exact_relations import ExactRelations
from bisim.lemmas.monomials import Monomials
from bisim.lemmas.relations import Relations
from bisim.proofs.oracles import oracles_of, trust_lines
from coalg.display import TEXT, Lined, Notation
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached, Undecided
from coalg.ideals.groebner import completed
from coalg.polynomials import Poly, Polynomial, leading, primitive
from coalg.runtime.costs import TIDYING
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.runtime.work import Work, finish, within
from coalg.scalars import to_sympy
from coalg.series import Series, together
from products import Product, State
from products.automata.closure import as_states
from products.automata.system import System
from products.calculus import presented
from products.lawfulness.report import structures_for_automata


@frozen(eq=False, repr=False)
class Identities(Lined):
    """Proved identities, which generate all those up to the degree."""

    degree: int
    basis: tuple[Polynomial, ...] = ()
    reason: str | None = None  # Why they are unknown.
    theorems: tuple[Theorem, ...] = ()  # Up to a factor, each identity is a claim of one of these.

    @property
    def trusts(self) -> list[str]:
        """The sorted names of the oracles that the identities rest on."""
        return oracles_of(self.theorems)

    @property
    def status(self) -> str:
        return "unknown" if self.reason else "found"

    @property
    def polynomials(self) -> list[Any]:
        """As SymPy expressions, each of which denotes zero."""
        if self.reason:
            raise Undecided(f"the identities are unknown: {self.reason}")
        return [to_sympy(p.terms()) for p in self.basis]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.polynomials)

    def __len__(self) -> int:
        return len(self.polynomials)

    def lines(self, notation: Notation = TEXT) -> list[str]:
        if self.reason:
            return [notation.prose(f"unknown: {self.reason}")]
        equations = [f"{notation.polynomial(p.terms())} = 0" for p in self.basis]
        equations += trust_lines(self.trusts, notation)
        return equations or [notation.prose(f"none up to degree {self.degree}")]


def identities(
    series: Mapping[Any, Any] | Sequence[Any],
    degree: int,
    product: Product | None = None,
    *,
    assume: Any = (),
    modulo: int | None = None,
    timeout: float | None = TIMEOUT,
) -> Identities:
    """The identities with rational coefficients, under the product of the series' automata or the given one.

    The series come by name, or as a list in which generators keep their names.

    >>> from products import Automaton, cauchy
    >>> X, c = Automaton(cauchy, {"X": 0, "c": 1}, {"x": {"X": "1", "c": "c^2"}})
    >>> identities([X, c], 3)
    X*c^2 - c + 1 = 0
    """
    return identities_among(series, degree, product, Domain.of(assume, modulo), timeout)


def identities_among(
    series: Mapping[Any, Any] | Sequence[Any],
    degree: int,
    product: Product | None,
    asked: Domain | None,
    timeout: float | None,
    written: Callable[[], Statement] | None = None,
) -> Identities:
    """A file gives its own terms for the series, as a statement with one claim about each."""
    if not isinstance(degree, int) or degree < 0:
        raise InputError(f"the degree is a whole number, 0 or more, not {degree!r}")
    given = list(series.values() if isinstance(series, Mapping) else series)
    if not given:
        raise InputError("identities need at least one series")
    if product is None and all(isinstance(f, Solution) and f.product is given[0].product for f in given):
        product = given[0].product  # The series underneath may be presented under another one.

    def compute() -> Identities:
        operands = together(*(read_in(asked, f) for f in given))
        names = tuple(map(str, series)) if isinstance(series, Mapping) else _names(operands)
        shifted = without_late_start(operands)
        states = _states(shifted, product)
        domain = domain_of(states, asked)
        require_defined(states, domain)
        named = written() if written and shifted is operands else naming(shifted, domain)
        prover = IdentityProver(evolve(named, domain=domain), shifted, states, shifted is not operands)
        found = finish(_identities(states, degree, domain, prover))
        field = Domain((), domain.modulus if domain else None)
        lowest = sorted(map(field.image, found), key=lambda p: (p.total_degree(), len(p)))
        needed = map(field.lifted, finish(_independent(lowest)))
        basis = tuple(Polynomial(names, primitive(p)) for p in needed)
        return Identities(degree, basis, theorems=tuple(prover.theorems))

    try:
        return bounded(compute, timeout)
    except LimitReached as error:
        return Identities(degree, reason=str(error))


def _names(series: Sequence[Series]) -> tuple[str, ...]:
    names = tuple(TEXT.polynomial(f.polynomial.terms()) if isinstance(f, State) else "" for f in series)
    plain = len(set(names)) == len(names) and all(name.isidentifier() for name in names)
    return names if plain else tuple(f"f{i}" for i in range(len(series)))


def _states(series: Sequence[Series], product: Product | None) -> Sequence[State]:
    """The series as states of automata over the product, which by default is their own."""
    if product is None:
        own = [f for f in series if isinstance(f, State)]
        if (not own and common(series)) or any(f.structures != own[0].structures for f in own):
            raise InputError(
                "these series do not share a product; give the one that the identities are to use"
            )
        if not own:
            raise LimitReached(obstacle(series))
        product = own[0].product
    structures_for_automata(product, series[0].alphabet)
    states = as_states(series, product) or list(filter(None, (presented(f, product) for f in series)))
    if len(states) < len(series):
        raise LimitReached(obstacle(series))
    return states


def _identities(
    states: Sequence[State], degree: int, domain: Domain | None, prover: IdentityProver
) -> Work[list[Poly]]:
    system = System(states[0].structures, [f.polynomial for f in states])
    coordinates = [system.poly(f.polynomial) for f in states]
    monomials = Monomials(len(states), len(states), int(not system.unital))
    relations = ExactRelations(system, states[0].product, domain.radical()) if domain else Relations(system)
    proved: list[Poly] = []
    while monomials.degree < degree:
        yield from monomials.grow()
        while True:
            guesses = yield from relations.among(coordinates, monomials)
            witness = (yield from prover.prove(guesses)) if guesses else None
            if guesses is not None and witness is None:
                break
            relations = relations.refined(witness.word if witness else None)
        monomials.exclude(map(leading, guesses))
        proved += guesses
    return proved


def _independent(polys: list[Poly]) -> Work[list[Poly]]:
    """The polynomials, without each that is soon shown to lie in the ideal of the others."""

    def follows(p: Poly, others: list[Poly]) -> Work[bool]:
        return not (yield from (yield from completed(others)).reduce(p))[0]

    for k in reversed(range(len(polys))):
        if (yield from within(follows(polys[k], polys[:k] + polys[k + 1 :]), TIDYING)):
            del polys[k]
    return polys
