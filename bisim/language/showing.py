"""The coefficients that a show statement asks for."""

from __future__ import annotations

from itertools import islice

from bisim.claims.definedness import dividing, require_defined
from bisim.decisions import pole_in
from bisim.equations.sequences import term_at
from bisim.formulas.ratios import divided
from bisim.formulas.ratios import shown as written
from bisim.formulas.series import Tabulated, lows_in
from bisim.language.problem import place_of
from bisim.language.replies import Reply, word_fields
from bisim.language.sections import Section
from bisim.language.statements import Show
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.ratios import Quotient, Ratio
from coalg.scalars import Scalar, in_lowest_terms
from coalg.series import Series
from products.coefficients import in_domain


def shown(section: Section, show: Show, f: Series) -> Reply:
    place, domain = place_of(show, section), section.setting.domain and dividing([f], section.setting.domain)
    require_defined([f], domain)
    if not isinstance(f, Tabulated) and (pole := pole_in([f], domain)):  # A formula refuses each such term.
        raise InputError(pole)
    if section.system and not isinstance(place, tuple):
        section.system.require_terms(f, domain)
    if not isinstance(place, int):
        value = _one(f, place, domain)
        return Reply({"value": written(value)}, lambda n: [written(value, n)])
    if len(f.alphabet) == 1:
        (first,), terms = lows_in(f), _first_terms(f, place, domain)
        fields, late = {"terms": list(map(written, terms))}, f"from {f.alphabet.letter()} = {first}: "
        return Reply(
            {**fields, "from": first} if first else fields,
            lambda n: [(n.prose(late) if first else "") + ", ".join(written(x, n) for x in terms)],
        )
    found = {w: r for w, c in f.exact_terms(place).items() if (r := _simplified(c, domain))}
    by_word = {"terms": word_fields(found)}
    if not section.system:
        return Reply(by_word, lambda n: [n.words(found)])
    by_index = {tuple(map(word.count, f.alphabet)): c for word, c in found.items()}
    return Reply(by_word, lambda n: [f"{i}: {n.scalar(c)}" for i, c in by_index.items()] or ["0"])


def _one(f: Series, place: Word | list[int], domain: Domain | None) -> Quotient:
    if isinstance(place, tuple):
        return in_domain.coefficient(f, place, domain) if domain else f.exact(place)
    if not domain or isinstance(f, Tabulated):
        return _reduced(term_at(f, place), domain)
    if len(place) == 1:
        return in_domain.term(f, place[0], domain)
    word = tuple(letter for letter, k in zip(f.alphabet, place, strict=True) for _ in range(k))
    return in_domain.coefficient(f, word, domain)


def _first_terms(f: Series, last: int, domain: Domain | None) -> list[Quotient]:
    if isinstance(f, Tabulated):
        return [_reduced(f.value([n]), domain) for n in range(f.lows[0], last + 1)]
    return list(islice(in_domain.terms(f, domain) if domain else map(f.term, range(last + 1)), last + 1))


def _simplified(c: Scalar, domain: Domain | None) -> Scalar:
    return domain.reduced(c) if domain else in_lowest_terms(c)


def _reduced(x: Quotient, domain: Domain | None) -> Quotient:
    if not isinstance(x, Ratio):
        return _simplified(x, domain)
    if not domain:
        return x
    if not (divisor := domain.reduced(x.bottom)):
        raise InputError(f"under the assumptions, {written(x)} is a division by zero")
    return divided(domain.reduced(x.top), divisor)
