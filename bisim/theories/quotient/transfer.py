"""What carries over from the rationals to a domain, and counterexamples there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice, product

from attrs import evolve
from flint import fmpq

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.prevariety import Obligation
from bisim.claims.refutation import refuted
from bisim.claims.values import Values
from bisim.theories.laws.variables import arbitrary_in
from bisim.theories.quotient.coefficients import coefficient
from bisim.theories.search import Search
from coalg.alphabet import Word
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import CoalgError, InputError, LimitReached
from coalg.linear.krylov import Witness
from coalg.operations.arbitrary import Arbitrary
from coalg.runtime.work import Work
from coalg.scalars import ZERO, Scalar, parameters_in, specialised

_TRIED = 300  # Small points, among which one may satisfy the assumptions and show the difference.


def remark(domain: Domain) -> str:
    where = " and ".join(f"{TEXT.polynomial(p.terms())} = 0" for p in domain.equations)
    modulo = f"modulo {domain.modulus}" * bool(domain.modulus)
    return f"All is read {', '.join(filter(None, (modulo, where and 'where ' + where)))}."


def carried_over(finding: Finding, claim: Claim, domain: Domain) -> Finding | None:
    """A proof does. So does a shortest counterexample, if its values still differ."""
    if finding.status == "proved":
        wide = "over the rationals, and so modulo p wherever its terms are defined"
        wide = wide if domain.modulus else "for all values of the parameters"
        reason = " ".join(filter(None, (f"This holds even {wide}.", finding.reason)))
        return evolve(finding, reason=reason, claim=finding.claim and evolve(finding.claim, domain=domain))
    if finding.status == "unknown" or finding.modulus:
        return None
    with suppress(InputError):  # The series of a counterexample may have denominators.
        series = {n: {w: domain.reduced(c) for w, c in t.items()} for n, t in finding.exact_series.items()}
        values = tuple(map(domain.reduced, finding.exact_values))
        if _avoids(series, claim, domain) and not domain.is_zero(values[0] - values[1]):
            series = {name: {w: c for w, c in terms.items() if c} for name, terms in series.items()}
            point = _breaking(values[0] - values[1], domain)
            return evolve(finding, exact_values=values, exact_parameters=point, exact_series=series)
    return None


def _avoids(series: Mapping[str, Mapping[Word, Scalar]], claim: Claim, domain: Domain) -> bool:
    """Whether a counterexample still satisfies the hypotheses such as f(0) != 0."""
    found = [*claim.series, *(f for pair in claim.given for f in pair)] if series else ()
    variables = (f.variable for f in arbitrary_in(*found) if isinstance(f, Arbitrary))
    return not any(
        domain.is_zero(series.get(v.name, {}).get(word, ZERO) - value)
        for v in variables
        for word, value in v.avoided.items()
    )


def searched(claim: Claim, domain: Domain) -> Work[Finding | None]:
    search = Search(claim.obligations(), lambda value: not domain.is_zero(value))
    with suppress(LimitReached):
        if witness := (yield from search.run()):
            return refuted_in(claim, domain, search.obligations, witness)
    return None


def refuted_in(claim: Claim, domain: Domain, obligations: Sequence[Obligation], witness: Witness) -> Finding:
    obligation = obligations[witness.index]
    left, right = (
        coefficient(s.series, s.around(witness.word), domain) for s in (obligation.left, obligation.right)
    )
    if domain.is_zero(left - right):
        raise CoalgError("internal error: a counterexample did not pass its check; please report this input")
    return refuted(claim, obligations, witness, Values((left, right), _breaking(left - right, domain)))


def _breaking(difference: Scalar, domain: Domain) -> dict[str, Scalar]:
    """Small whole values that the domain allows and that keep the difference, if there are some."""
    names, field = parameters_in([difference, *domain.equations]), Domain((), domain.modulus)
    for values in islice(product(map(fmpq, (0, 1, -1, 2)), repeat=len(names)), _TRIED):
        point = {name: field.reduced(value) for name, value in zip(names, values, strict=True)}
        allowed = all(field.is_zero(specialised(p, point)) for p in domain.equations)
        if allowed and not field.is_zero(specialised(difference, point)):
            return point
    return {}
