"""Results as the fields of the JSON output. Numbers are text, so that no reader rounds them."""

from __future__ import annotations

from typing import Any, TypeAlias

from bisim.claims.finding import Finding
from bisim.conditions.condition import Condition
from coalg.alphabet import Word
from coalg.display import TEXT
from coalg.scalars import Scalar
from products import Laws

Fields: TypeAlias = dict[str, Any]


def _witness_fields(
    words: tuple[Word, ...], values: tuple[Scalar, ...], parameters: dict[str, Any]
) -> Fields:
    fields: Fields = {
        "words": [list(word) for word in words],
        "values": [TEXT.scalar(v) for v in values],
    }
    return fields | ({"parameters": {p: TEXT.scalar(v) for p, v in parameters.items()}} if parameters else {})


def verdict_fields(verdict: Finding) -> Fields:
    if verdict.status != "refuted":
        provided = {"provided": list(verdict.provided)} if verdict.provided else {}
        return {"reason": verdict.reason} if verdict.status == "unknown" else provided
    optional = {
        "modulus": verdict.modulus and str(verdict.modulus),
        "generator": verdict.generator,
        "index": verdict.index,
        "series": {
            name: {" ".join(word): TEXT.scalar(c) for word, c in terms.items()}
            for name, terms in verdict.exact_series.items()
        },
    }
    fields = _witness_fields(verdict.words, verdict.exact_values, verdict.exact_parameters)
    return (
        fields
        | {key: value for key, value in optional.items() if value}
        | ({} if verdict.shortest else {"shortest": False})
    )


def law_fields(report: Laws) -> Fields:
    fields: Fields = {"unit": report.unit_text, "structure": report.structure}
    if report.failed:
        fields["failed"] = list(report.failed)
        fields["counterexamples"] = {
            law: {"equation": c.equation, "series": {name: f.written(TEXT) for name, f in c.series.items()}}
            | _witness_fields((c.word,), c.values, c.parameters)
            for law, c in report.counterexamples.items()
        }
    return fields | (
        {"undecided": list(report.undecided), "reason": report.reason} if report.undecided else {}
    )


def condition_fields(condition: Condition) -> Fields:
    fields: Fields = {
        "polynomials": [TEXT.polynomial(p.terms()) for p in condition.basis],
        "exists": condition.exists,
        "always": condition.always,
    }
    if condition.exact_points is not None:
        fields["points"] = [
            dict(zip(condition.parameters, map(TEXT.scalar, p), strict=True)) for p in condition.exact_points
        ]
    if condition.provided:
        fields["provided"] = list(condition.provided)
    return fields
