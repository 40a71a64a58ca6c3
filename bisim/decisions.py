"""Zeroness, equality, commutativity and solvability: the one way from a claim to its verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, Protocol, runtime_checkable

from attrs import evolve

from bisim.claims.audit import disagreement
from bisim.claims.claim import Claim, Kind
from bisim.claims.definedness import dividing, doubtful_terms, require_defined, termwise_divisors
from bisim.claims.finding import Finding
from bisim.claims.presentation import domain_of
from bisim.claims.prevariety import is_own
from bisim.claims.theory import Theory, consult
from bisim.formulas.core import atoms, parameters, written
from bisim.formulas.provisos import all_divisors, printed, provisos_in, zero_in
from bisim.formulas.series import Tabulated
from bisim.kernel import Theorem
from bisim.kernel.proof import Oracle
from bisim.tactics.accounts import Orbit, Presented
from bisim.theories import THEORIES
from bisim.verdict import Verdict
from coalg.domain import Domain, where_defined
from coalg.errors import InputError, LimitReached
from coalg.expressions.symbols import admits
from coalg.polynomials import Polynomial, as_number
from coalg.provisos import Proviso
from coalg.runtime.limits import TIMEOUT, bounded, seconds_in
from coalg.scalars import ONE, Scalar, ordinary, reciprocal
from coalg.series import Series, as_series, paired, parts
from coalg.terms import subterms_by_depth, table
from products import Automaton


def decision(claim: Claim, theories: Sequence[Theory] = ()) -> Finding:
    """What the theories find, in the part of the domain where the claim is defined. By default, all."""
    series = () if is_own(claim.series[0]) else (*claim.series, *claim.needs)
    hypotheses = [f for pair in claim.given for f in pair]
    claim = evolve(claim, domain=dividing([*series, *hypotheses], claim.domain))
    require_defined(series, claim.domain)
    finding = consult(theories or THEORIES, claim)
    if (smaller := _where_defined(finding, claim)) != claim.domain:
        return decision(evolve(claim, domain=smaller), theories)
    point = finding.exact_parameters
    finding = evolve(finding, exact_parameters={name: point[name] for name in ordinary(point)})
    if finding.theorem:
        if doubt := pole_in(series, claim.domain) or disagreement(claim, finding.theorem):
            return Finding("unknown", claim.kind, reason=doubt)
        finding = _with_provisos(finding, series, claim.domain)
    elif finding.status == "refuted" and (pole := _pole_at(finding, series, claim.domain)):
        return Finding("unknown", claim.kind, reason=f"the sides differ only where one is undefined: {pole}")
    elif finding.exact_parameters and not (claim.domain and claim.domain.modulus):
        finding = _away_from_poles(finding, claim, series)
    if claim.indices and claim.kind == "equal" and finding.words and not finding.index:
        return evolve(finding, index={n: finding.words[0].count(n) for n in claim.indices})
    return finding


def _where_defined(finding: Finding, claim: Claim) -> Domain | None:
    """A lazy series may have divisors that only a theory has met, and has taken for free parameters."""
    met = [*finding.exact_values, *map(Polynomial.variable, finding.exact_parameters)]
    for theorem in _theorems_in(finding.theorem):
        laws = (*theorem.statement.claims, *theorem.statement.needed(theorem.statement.claims))
        terms = subterms_by_depth(term for law in laws for term in law.terms)
        met += [c for term in terms if term.operator in (table.NUMBER, table.GEOMETRIC) for c in term.details]
    return where_defined(met, claim.domain)


def _theorems_in(theorem: Theorem | None) -> Iterator[Theorem]:
    """Itself, and those about the presentations that it trusts."""
    if theorem:
        yield theorem
        for lemma in theorem.proof.lemmas:
            if isinstance(lemma, Oracle) and isinstance(lemma.account, Presented):
                yield from _theorems_in(lemma.account.theorem)


def _is_about_residues(proved: Finding) -> bool:
    """Whether the proof has equations that never divide by the modulus. Other oracles compare fractions."""
    return all(
        theorem.statement.domain
        and theorem.statement.domain.modulus
        and all(
            isinstance(x.account, Presented | Orbit) for x in theorem.proof.lemmas if isinstance(x, Oracle)
        )
        for theorem in _theorems_in(proved.theorem)
    )


def pole_in(series: Sequence[Series], domain: Domain | None) -> str | None:
    """Every theory supposes that the divisors of a claim are not 0. The assumptions may say that one is."""
    if not domain:
        return None
    for proviso in provisos_in(series):
        # A term of a sequence may hold any parameter.
        names = domain.parameters if atoms(proviso.divisor) else parameters(proviso.divisor)
        assumed = not {*names}.isdisjoint(domain.parameters)
        if assumed and (point := zero_in(proviso, domain)) is not None:
            place = " at " + ", ".join(f"{n} = {k}" for n, k in point.items()) if point else ""
            return f"under the assumptions, the divisor {written(proviso.divisor)} is 0{place}"
    return None


def _pole_at(refuted: Finding, series: Sequence[Series], domain: Domain | None) -> str | None:
    """The assumptions may leave only such values to break the claim as make a divisor 0."""
    if not domain or not domain.assumed or not domain.assumed.equations or not refuted.exact_values:
        return None
    if not provisos_in(series) and not termwise_divisors(series):
        return None
    left, right = refuted.exact_values
    return _any_pole(series, domain.dividing([reciprocal(left - right)]))


def _any_pole(series: Sequence[Series], domain: Domain) -> str | None:
    try:
        doubtful_terms(series, domain)
    except InputError as error:
        return error.cause
    return pole_in(series, domain)


def _away_from_poles(refuted: Finding, claim: Claim, series: Sequence[Series]) -> Finding:
    """A theory avoids the poles of one term. If a later term has one at its values, fractions are tried."""
    values = refuted.exact_parameters
    with suppress(InputError, LimitReached):
        if not _any_pole(series, _at(values)):
            return refuted
        for step in (ONE / 2, ONE / 101):
            point = {p: as_number(c) + step**i for i, (p, c) in enumerate(values.items(), 1)}
            if all(admits(p, int(c.p), int(c.q)) for p, c in point.items()) and not _any_pole(
                series, _at(point)
            ):
                found = consult(THEORIES, evolve(claim, domain=_at(point).joined(claim.domain)))
                if found.status == "refuted" and found.words == refuted.words:
                    return evolve(found, exact_parameters=dict(point))
    return refuted


def _at(point: Mapping[str, Scalar]) -> Domain:
    return Domain(tuple(Polynomial.variable(name) - c for name, c in point.items()))


def _with_provisos(proved: Finding, series: Sequence[Series], domain: Domain | None) -> Finding:
    """Modulo p, even a divisor that is never 0 as a fraction may become 0."""
    provisos = list(provisos_in(series))
    provisos += [Proviso(u.divisor) for u in (domain.reciprocals if domain else ())]
    reason = proved.reason
    if domain and domain.modulus:
        for f in parts(series):
            if isinstance(f, Tabulated):
                provisos += all_divisors([f.formula, *f.needs], f.region)
        if not _is_about_residues(proved):
            reason = f"This holds for the coefficients whose denominators {domain.modulus} does not divide."
    return evolve(proved, reason=reason, provided=(*printed(provisos), *doubtful_terms(series, domain)))


def is_zero(
    f: Any, *, assume: Any = (), modulo: int | None = None, timeout: float | None = TIMEOUT
) -> Verdict:
    """Whether every coefficient is 0."""
    return equal(f, 0, assume=assume, modulo=modulo, timeout=timeout)


def equal(
    f: Any,
    g: Any,
    *,
    given: Iterable[tuple[Any, Any]] = (),
    assume: Any = (),
    modulo: int | None = None,
    timeout: float | None = TIMEOUT,
) -> Verdict:
    """Whether two series are equal, for all values of their parameters. One may be a number.

    With arbitrary series, it asks about all their values that make each `given` pair equal.

    >>> from products import shuffle
    >>> s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})
    >>> equal(s * s + c * c, 1).status
    'proved'
    >>> equal(s * s - c * c, -1)
    refuted
      term 2 gets 4 on the left and 0 on the right
    """
    pairs, domain = _pairs(given), Domain.of(assume, modulo)

    def claim() -> Claim:
        if is_own(f):
            return Claim("equal", (f, g))
        sides = read_in(domain, f), read_in(domain, g)
        left, right = paired(*sides)
        hypotheses = (paired(read_in(domain, a), read_in(domain, b)) for a, b in pairs)
        solutions = any(isinstance(h, Series) and h.plain() is not h for h in sides)
        return Claim(
            "equal",
            (left, right),
            tuple((left.like(a), left.like(b)) for a, b in hypotheses),
            indices=left.alphabet.letters if solutions else (),
        )

    return _verdict("equal", claim, domain, timeout)


def commutative(
    f: Any, *, assume: Any = (), modulo: int | None = None, timeout: float | None = TIMEOUT
) -> Verdict:
    """Whether permuting the letters of a word never changes its coefficient."""
    domain = Domain.of(assume, modulo)
    return _verdict(
        "commutative",
        lambda: Claim("commutative", (f if is_own(f) else as_series(read_in(domain, f)),)),
        domain,
        timeout,
    )


def solvable(
    system: Any, *, assume: Any = (), modulo: int | None = None, timeout: float | None = TIMEOUT
) -> Verdict:
    """Whether recurrences or differential equations have a solution: all generators must be commutative."""
    domain = Domain.of(assume, modulo)

    def claim() -> Claim:
        return Claim("solvable", tuple(generators_of(system)), needs=needs_of_system(system))

    return _verdict("solvable", claim, domain, timeout)


def effort_for(timeout: float | None) -> float:
    """A longer time limit lets an open-ended search go further. The clock itself has no say."""
    return 1 if timeout is None or (seconds := seconds_in(timeout)) > 1e9 else max(1, seconds / TIMEOUT)


def _verdict(kind: Kind, read: Callable[[], Claim], domain: Domain | None, timeout: float | None) -> Verdict:
    def state() -> Claim:
        claim = read()
        if not is_own(claim.series[0]):
            return evolve(claim, domain=domain_of(claim.series, domain))
        if domain:
            raise InputError(
                "a class of your own has its own zero test, so it takes neither assume nor modulo"
            )
        return claim

    try:
        finding = bounded(lambda: decision(evolve(state(), effort=effort_for(timeout))), timeout)
    except LimitReached as error:
        finding = Finding("unknown", kind, reason=str(error))
    return Verdict.of(finding)


def _pairs(given: Iterable[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    if isinstance(given, Iterable) and not isinstance(given, Series | str):  # A stream never ends.
        pairs = list(given)
        if all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            return pairs
    raise InputError("given is a list of pairs of series, as in given=[(h, f*h + g)]")


@runtime_checkable
class RestsOnEquations(Protocol):
    def read_in(self, domain: Domain) -> Series:
        """The same solution, of equations that need to be solvable in the domain only."""


def read_in(domain: Domain | None, f: Any) -> Any:
    """An argument of a decision that is made in the domain."""
    return f.read_in(domain) if domain and isinstance(f, RestsOnEquations) else f


@runtime_checkable
class HasGenerators(Protocol):
    def generators(self) -> Iterable[Series]:
        """Series that are all commutative exactly when the equations have a solution."""


def generators_of(system: Any) -> list[Series]:
    if isinstance(system, Automaton):
        return list(system) or [system[0]]
    if isinstance(system, Series) or not isinstance(system, HasGenerators):
        raise InputError(
            f"solvability is a question about equations or an automaton, not a {type(system).__name__}"
        )
    return list(system.generators())


@runtime_checkable
class HasLazyUnknowns(Protocol):
    def lazy_unknowns(self) -> tuple[Series, ...]:
        """The unknowns that are no generators. They exist only where their divisors are not 0."""


def needs_of_system(system: Any) -> tuple[Series, ...]:
    return system.lazy_unknowns() if isinstance(system, HasLazyUnknowns) else ()
