"""Each kind of result as JSON and as text. In JSON a number is text, so that no reader rounds it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import frozen

from bisim.claims.finding import Finding
from bisim.conditions.condition import Condition
from coalg.alphabet import Word
from coalg.display import TEXT, Notation
from coalg.scalars import Scalar
from coalg.series import Series
from products import Laws

Fields: TypeAlias = dict[str, Any]


@frozen
class Reply:
    """What a question is answered with, before the notes on how it was read."""

    fields: Fields
    lines: Callable[[Notation], Iterable[str]]
    series: Sequence[Series] = ()  # A note says where these start, if that is not at 0.


def unknown_reply(reason: str) -> Reply:
    return Reply({"status": "unknown", "reason": reason}, lambda n: [n.prose(f"unknown: {reason}")])


def word_fields(terms: Mapping[Word, Scalar]) -> dict[str, str]:
    return {" ".join(word): TEXT.scalar(c) for word, c in terms.items()}


def _witness_fields(
    words: Sequence[Word], values: Sequence[Scalar], parameters: Mapping[str, Scalar]
) -> Fields:
    fields: Fields = {"words": list(map(list, words)), "values": list(map(TEXT.scalar, values))}
    if parameters:
        fields["parameters"] = {name: TEXT.scalar(value) for name, value in parameters.items()}
    return fields


def verdict_fields(verdict: Finding) -> Fields:
    fields: Fields = {"status": verdict.status}
    if verdict.status == "unknown":
        return fields | {"reason": verdict.reason}
    if verdict.status == "proved":
        fields["trusts"] = verdict.trusts
        return fields | {"provided": list(verdict.provided)} if verdict.provided else fields
    optional = {
        "modulus": verdict.modulus and str(verdict.modulus),
        "generator": verdict.generator,
        "index": verdict.index,
        "series": {name: word_fields(terms) for name, terms in verdict.exact_series.items()},
    }
    fields |= _witness_fields(verdict.words, verdict.exact_values, verdict.exact_parameters)
    fields |= {key: value for key, value in optional.items() if value}
    return fields if verdict.shortest else fields | {"shortest": False}


def laws_reply(report: Laws, trusts: list[str]) -> Reply:
    """A report that is not proved as a whole may still have some laws that rest on an oracle."""
    fields: Fields = {"status": report.status, "unit": report.unit_text, "structure": report.structure}
    lines = [
        *report.lines(),
        *(f"trusted, and not checked by the kernel: the oracle {name}" for name in trusts),
    ]
    if trusts or report.status == "proved":
        fields["trusts"] = trusts
    if report.failed:
        fields["failed"] = list(report.failed)
        fields["counterexamples"] = {
            law: {"equation": c.equation, "series": {name: f.written(TEXT) for name, f in c.series.items()}}
            | _witness_fields((c.word,), c.values, c.parameters)
            for law, c in report.counterexamples.items()
        }
    if report.undecided:
        fields |= {"undecided": list(report.undecided), "reason": report.reason}
    return Reply(fields, lambda n: map(n.prose, lines))


def condition_fields(condition: Condition) -> Fields:
    fields: Fields = {
        "polynomials": [TEXT.polynomial(p.terms()) for p in condition.basis],
        "exists": condition.exists,
        "always": condition.always,
        "trusts": condition.trusts,
    }
    if condition.exact_points is not None:
        fields["points"] = [
            dict(zip(condition.parameters, map(TEXT.scalar, p), strict=True)) for p in condition.exact_points
        ]
    if condition.provided:
        fields["provided"] = list(condition.provided)
    return fields
