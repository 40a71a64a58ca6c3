"""For which values of the parameters does a claim hold?

Each function takes the parameters to solve for, by default all. The claim must hold for all values
of the others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import inf
from typing import Any, NamedTuple

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.definedness import dividing, doubtful_terms, require_defined
from bisim.claims.presentation import by_definitions, common, domain_of, obstacle, reversals
from bisim.claims.prevariety import Obligation
from bisim.conditions.condition import Condition
from bisim.conditions.lawful import lawful_where
from bisim.conditions.sufficiency import lawful_theorem, theorem_where
from bisim.conditions.variety import variety
from bisim.decisions import decision, generators_of, needs_of_system
from bisim.equations.system import Solution
from bisim.formulas.core import written
from bisim.formulas.provisos import provisos_in
from bisim.kernel import Theorem
from coalg.alphabet import AlphabetLike
from coalg.display import TEXT
from coalg.domain import Domain, where_defined
from coalg.errors import InputError, LimitReached, unknown
from coalg.expressions import is_sympy, names_in
from coalg.expressions.symbols import symbols_in
from coalg.polynomials import Polynomial
from coalg.runtime.limits import TIMEOUT, bounded
from coalg.runtime.work import Task, Work, capped, finish, first
from coalg.scalars import Scalar, is_scalar, ordinary, parameters_in, reciprocal
from coalg.series import Series, as_series, paired
from products import State
from products.automata.calculus import in_an_automaton
from products.automata.system import System
from products.lawfulness.report import product_and_alphabet

# The work for the kernel's proof: so much in any case, and this share of what the search has taken.
_LEAST_PROOF, _PROOF_SHARE = 1e5, 0.7

Names = Iterable[Any] | str | None
_Proving = Callable[[Domain | None], Theorem]  # It proves a claim in the domain of the condition.


class _Search(NamedTuple):
    parameters: Sequence[str]  # Those that occur.
    scalars: list[Scalar]  # They have to vanish.
    proofs: list[_Proving]


def when_equal(
    f: Any,
    g: Any,
    parameters: Names = None,
    *,
    assume: Any = (),
    modulo: int | None = None,
    timeout: float | None = TIMEOUT,
) -> Condition:
    """For solutions of equations, this includes the condition that those are solvable."""
    systems = [system for h in (f, g) if isinstance(h, Solution) for system in h.systems]
    sides = [h.unchecked() if isinstance(h, Solution) else h for h in (f, g)]
    listed = None if parameters is None else names_in(parameters)
    for own, other in ((0, 1), (1, 0)):
        if not isinstance(solution := sides[own], Solution):
            continue
        if indices := [name for name in listed or () if name in solution.indices]:
            raise InputError(
                f"{indices[0]} is an index or variable here, and no parameter; for a power series, list its "
                "variables, as in power_series(exp(a*x), [x])"
            )
        if is_sympy(sides[other]):  # Unless some are listed, all its new symbols are parameters.
            symbols = symbols_in(sides[other])
            sides[other] = solution.coerced(sides[other], symbols if listed is None else listed)
    claims = [Claim("solvable", tuple(generators_of(system))) for system in dict.fromkeys(systems)]
    return where([*claims, Claim("equal", paired(*sides))], listed, timeout, domain=Domain.of(assume, modulo))


def when_commutative(
    f: Any,
    parameters: Names = None,
    *,
    assume: Any = (),
    modulo: int | None = None,
    timeout: float | None = TIMEOUT,
) -> Condition:
    """
    >>> from products import Automaton, hadamard
    >>> squares = Automaton(hadamard, {"f": "c"}, {"a": {"f": "f^2"}, "b": {"f": "1 - f^2"}}, parameters="c")
    >>> when_commutative(squares["f"])
    exactly when c^3 - c = 0
      rational solutions: c = -1; c = 0; c = 1
    """
    return where(
        [Claim("commutative", (as_series(f),))], parameters, timeout, domain=Domain.of(assume, modulo)
    )


def when_solvable(
    system: Any,
    parameters: Names = None,
    *,
    assume: Any = (),
    modulo: int | None = None,
    timeout: float | None = TIMEOUT,
) -> Condition:
    domain, needs = Domain.of(assume, modulo), needs_of_system(system)
    return where(
        [Claim("solvable", tuple(generators_of(system)))], parameters, timeout, domain=domain, needs=needs
    )


def when_lawful(
    product: Any,
    parameters: Names = None,
    alphabet: AlphabetLike | None = None,
    *,
    assume: Any = (),
    modulo: int | None = None,
    timeout: float | None = TIMEOUT,
) -> Condition:
    """The alphabet is that of a mixed product, or else has two letters."""
    rule, letters = product_and_alphabet(product, alphabet)
    own = tuple(sorted({name for letter in letters for name in rule.rule(letter).parameters}))
    domain = rule.domain.joined(Domain.of(assume, modulo)) if rule.domain else Domain.of(assume, modulo)

    def compute() -> _Search:
        if domain and domain.modulus and not rule.algebra(letters):
            raise LimitReached("modulo a prime, this is known for bilinear rules without f(0) and g(0) only")
        return _Search(
            own, lawful_where(rule.within(None), letters, own), [partial(lawful_theorem, rule, letters)]
        )

    return _found(compute, parameters, timeout, domain)


def where(
    claims: Sequence[Claim],
    parameters: Names,
    timeout: float | None,
    declared: bool = False,
    domain: Domain | None = None,
    needs: tuple[Series, ...] = (),
) -> Condition:
    """Where all the claims hold. Parameters that a file has `declared` need not occur in them."""
    domain = domain_of([f for claim in claims for f in claim.series], dividing(needs, domain))
    listed = None if parameters is None else names_in(parameters)

    def compute() -> _Search:
        names: set[str] = set()
        conditions: list[Scalar] = []
        proofs: list[_Proving] = []
        for claim in (evolve(claim, needs=needs) for claim in claims):
            series = reversals(claim.series) or claim.series
            if (presented := common(series) or by_definitions(series)) is None:
                found, theorem = _by_counterexamples(claim, domain)
                conditions += found
                names.update(parameters_in(found))
                proofs += [partial(_as_it_is, theorem)] if theorem else []
                continue
            states = tuple(map(in_an_automaton, presented))
            reciprocals = _cancelled_reciprocals([*claim.series, *needs], domain)
            names.update(parameters_in(reciprocals), *(f.parameters for f in states))
            require_defined(states, domain)
            defined = dividing(states, where_defined(reciprocals, domain))
            search = _conditions(Claim(claim.kind, states, domain=defined), listed)
            equations, cost = capped(partial(finish, search), inf)
            conditions += equations or []
            proofs.append(partial(theorem_where, claim, budget=_LEAST_PROOF + _PROOF_SHARE * cost))
            conditions += [u.relation for u in defined.reciprocals] if defined else []
        return _Search(sorted(names), conditions, proofs)

    return _found(compute, listed, timeout, domain, declared)


def _as_it_is(theorem: Theorem, _: Domain | None) -> Theorem:
    """Its domain has some of the equations of the condition, so it is no smaller."""
    return theorem


def _cancelled_reciprocals(series: Sequence[Series], domain: Domain | None) -> list[Scalar]:
    """A formula such as 0/p has an automaton that divides by nothing, but it has no value at p = 0."""
    if doubts := doubtful_terms(series, domain):
        raise LimitReached(f"it is not known where one of {doubts[0]} is 0")
    reciprocals = []
    for proviso in provisos_in(series):
        if not is_scalar(proviso.divisor) or any(r.high is not None for r in proviso.ranges):
            raise LimitReached(f"it is not known where the divisor {written(proviso.divisor)} is 0")
        reciprocals.append(reciprocal(proviso.divisor))
    return reciprocals


def _by_counterexamples(claim: Claim, domain: Domain | None) -> tuple[list[Scalar], Theorem | None]:
    """Each counterexample gives a necessary condition. They suffice once the claim is proved under them."""
    found: list[Scalar] = []
    while (finding := decision(evolve(claim, domain=domain))).status == "refuted" and not finding.modulus:
        if finding.exact_parameters and not parameters_in(finding.exact_values):
            break  # These may be the values at one point, which say nothing of the others.
        found.append(finding.exact_values[0] - finding.exact_values[1])
        known = (domain or Domain()).dividing(found)
        domain = Domain((*known.equations, Polynomial.of(found[-1])), known.modulus)
        if domain.is_empty():
            return found, None
    if finding.status != "proved" or finding.provided:
        needed = " and ".join(f"{TEXT.scalar(c)} = 0" for c in found)
        enough = f"{needed} is needed, but it is not known to be enough" if found else obstacle(claim.series)
        raise LimitReached(enough)
    return found, finding.theorem


def _conditions(claim: Claim, listed: Sequence[str] | None) -> Work[list[Polynomial]]:
    def of(obligations: list[Obligation], sufficient: Sequence[Polynomial] = ()) -> Work[list[Polynomial]]:
        goals: Any = yield from _differences(obligations)
        return (yield from variety(goals, sufficient, listed, claim.domain)) if goals else []

    def by_generators() -> Work[list[Polynomial] | None]:
        """Where all generators are commutative, the series is. Often it is nowhere else."""
        (f,) = claim.series
        sufficient.extend((yield from of(claim.commutators())))
        alone = [g.variable for g in f.generators] == [f.polynomial]
        return sufficient if alone or not sufficient else None

    sufficient: list[Polynomial] = []
    shortcut = [Task(by_generators())] if claim.kind == "commutative" else []
    return (yield from first(*shortcut, Task(of(claim.obligations(), sufficient))))


def _found(
    compute: Callable[[], _Search],
    parameters: Names,
    timeout: float | None,
    domain: Domain | None,
    declared: bool = False,
) -> Condition:
    listed = None if parameters is None else names_in(parameters)

    def condition() -> Condition:
        own, scalars, proofs = compute()
        own = ordinary(sorted({*own, *domain.parameters}) if domain else own)
        # A parameter left out means "for all its values", so a slip in a name would change the question.
        names = own if listed is None else tuple(listed)
        strays = [name for name in names if name not in own]
        if strays and not declared and not set(own) <= set(names):
            raise unknown("parameter", strays[0], own)
        found = Condition.of(names, scalars, domain)
        if not found.exists:
            return found
        return evolve(found, theorems=tuple(prove(found.narrowing(domain)) for prove in proofs))

    try:
        return bounded(condition, timeout)
    except LimitReached as error:
        return Condition(listed or (), reason=str(error))


def _differences(obligations: Sequence[Obligation]) -> Work[list[Series]]:
    """Each derivative is announced before it is taken, as it may be ruinous."""
    sides = [side for o in obligations for side in (o.left, o.right) if isinstance(side.series, State)]
    if any(side.before and not side.series.affine for side in sides):
        system = System(sides[0].series.structures, [side.series.polynomial for side in sides])
        for side in sides:
            f = side.series
            for letter in side.before:
                yield 200 + system.delta[letter].cost(system.poly(f.polynomial))
                f = f.derivative(letter)
    return [obligation.difference() for obligation in obligations]
