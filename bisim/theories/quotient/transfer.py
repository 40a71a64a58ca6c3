"""What carries over from the rationals to a domain, and counterexamples there."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import parts
from bisim.claims.refutation import refuted
from bisim.formulas import ratios
from bisim.formulas.core import parameters, written
from bisim.formulas.provisos import provisos_in, zero_in
from bisim.formulas.series import is_formula, lows_in, points, value_at
from bisim.theories.laws.variables import arbitrary_in
from bisim.theories.search import Search
from coalg.alphabet import Word
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.operations.arbitrary import Arbitrary
from coalg.runtime.work import Work, metered
from coalg.scalars import ZERO, Scalar, parameters_in

_POLES = 30  # Indices, among which a divisor may be 0.


def remark(domain: Domain) -> str:
    where = " and ".join(f"{TEXT.polynomial(p.terms())} = 0" for p in domain.equations)
    modulo = f"modulo {domain.modulus}" * bool(domain.modulus)
    return f"All is read {', '.join(filter(None, (modulo, where and 'where ' + where)))}."


def carried_over(finding: Finding, claim: Claim, domain: Domain) -> Finding | None:
    """A proof does. So does a shortest counterexample, if its values still differ."""
    if finding.status == "proved":
        if pole := _pole(claim, domain):
            return Finding("unknown", claim.kind, reason=pole, final=True)
        wide = "over the rationals, and so modulo p wherever its terms are defined"
        wide = wide if domain.modulus else "for all values of the parameters"
        reason = " ".join(filter(None, (f"This holds even {wide}.", finding.reason)))
        return evolve(finding, reason=reason, claim=finding.claim and evolve(finding.claim, domain=domain))
    if finding.status == "unknown" or finding.modulus:
        return None
    divides = any(f.provisos for f in parts(claim.series))
    if divides and finding.exact_parameters and not parameters_in(finding.exact_values):
        return None  # Those are the values at one point, which the domain may not have.
    with suppress(InputError):  # The series of a counterexample may have denominators.
        series = {n: {w: domain.reduced(c) for w, c in t.items()} for n, t in finding.exact_series.items()}
        values = tuple(map(domain.reduced, finding.exact_values))
        if _avoids(series, claim, domain) and not domain.is_zero(values[0] - values[1]):
            series = {name: {w: c for w, c in terms.items() if c} for name, terms in series.items()}
            point = domain.breaking(values[0] - values[1])
            return evolve(finding, exact_values=values, exact_parameters=point, exact_series=series)
    return None


def _pole(claim: Claim, domain: Domain) -> str | None:
    """A proof supposes that its divisors are not 0. The assumptions may say that one is."""
    for proviso in provisos_in(claim.series):
        if {*parameters(proviso.divisor)} & {*domain.parameters} and (
            point := zero_in(proviso, domain)
        ) is not None:
            where = ", ".join(f"{n} = {k}" for n, k in point.items())
            text = written(proviso.divisor)
            return f"under the assumptions, the divisor {text} is 0{where and ' at ' + where}"
    return None


def compared(claim: Claim, domain: Domain) -> Work[Finding | None]:
    """A search among terms that may be quotients in the parameters, for as long as they can be reduced."""
    if claim.kind != "equal" or not all(len(f.alphabet) == 1 or is_formula(f) for f in claim.series):
        return None
    letters, lows = claim.series[0].alphabet.letters, tuple(map(min, *map(lows_in, claim.series)))
    for index in (index for total in range(_POLES) for index in points(lows, total)):
        values: list[Scalar] = []
        for f in claim.series:
            try:
                top, bottom = ratios.parts((yield from metered(partial(value_at, f, index))))
            except LimitReached:
                return None
            if (inverse := domain.inverse(bottom) if bottom.used() else 1) is None:
                return None
            values.append(domain.reduced(top * inverse))
        if not domain.is_zero(difference := values[0] - values[1]):
            word = tuple(letter for letter, k in zip(letters, index, strict=True) for _ in range(k))
            point = domain.breaking(difference)
            return Finding("refuted", "equal", (word,), tuple(values), point, letters=letters)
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
            return refuted(claim, search.obligations, witness)
    return None
