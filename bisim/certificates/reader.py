"""Reading a certificate, and handing it to the checker within limits."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from itertools import count
from os import PathLike
from typing import Any

from bisim.certificates.checker import check
from bisim.certificates.format import Certificate, Malformed, Rejected, well_formed
from bisim.source import from_file, read_text
from coalg.errors import CoalgError, InputError
from coalg.runtime.limits import TIMEOUT, bounded

MAX_CERTIFICATE_BYTES = 256 << 20
_NAME = re.compile(r"\w+")


class InvalidCertificate(CoalgError):
    """A certificate does not prove its claim."""


def verify(certificate: Certificate | str | PathLike[str], *, timeout: float | None = TIMEOUT) -> str:
    """Check a certificate or its file, and return what it proves. A wrong one raises InvalidCertificate."""
    if isinstance(certificate, Mapping):
        return bounded(lambda: _checked(dict(certificate)), timeout, apart=True)
    with from_file(certificate):
        text = read_text(certificate, MAX_CERTIFICATE_BYTES)
        return bounded(lambda: _checked(_parsed(text)), timeout, apart=True)


def _parsed(text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """A person might read the first of two values, where the checker would take the last."""
        if len(result := dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return result

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as fault:
        error = InputError(f"not JSON: {fault.msg}", fault.colno - 1)
        error.line, error.text = fault.lineno, text.split("\n")[fault.lineno - 1]
        raise error from None
    except RecursionError:
        raise InputError("not a certificate: its brackets nest too deeply") from None
    except ValueError as fault:
        raise InputError(f"not a certificate: {fault}") from None


def _checked(data: Any) -> str:
    try:
        check(data)
    except Rejected as fault:
        raise InvalidCertificate(str(fault)) from None
    except Malformed as fault:
        raise InputError(f"not a certificate: {fault}") from None
    return "\n".join(_statements(well_formed(data)))


def _statements(data: Certificate) -> Iterator[str]:
    """What has been checked, in the words of a problem file."""
    data = _without_factors(data)
    # A letter such as "#" or "a,b" can come from Python, and must not read as syntax.
    letters = {a: a if re.fullmatch(r"\w+", a) else json.dumps(a, ensure_ascii=False) for a in data["rules"]}
    yield f"alphabet {', '.join(letters.values())}"
    if data["parameters"]:
        yield f"parameters {', '.join(data['parameters'])}"
    if data["characteristic"]:
        yield f"modulo {data['characteristic']}"
    yield from (f"assume {p} = 0" for p in data["assumptions"])
    yield from (f"product rule {_rule(data, a, letters)} on {letters[a]}" for a in letters)
    yield from (f"{name}(0) = {output}" for name, output in data["outputs"].items())
    for a, row in data["derivatives"].items():
        yield from (f"d_{letters[a]} {name} = {p}" for name, p in row.items())
    claim = data["claim"]
    if claim["kind"] != "equal":
        yield f"check {claim['kind']} {claim.get('series', '')}".rstrip()
    elif re.match(r" *not\b", claim["left"], re.IGNORECASE):  # A series of that name is no negation.
        yield f"check ({claim['left']}) = {claim['right']}"
    else:
        yield f"check {claim['left']} = {claim['right']}"


def _without_factors(data: Certificate) -> Certificate:
    """In a printed rule, f and g are the factors. So a parameter of its weights gets a name that is free."""
    weights = [w for rows in data["across"].values() for row in rows.values() for w in row.values()]
    clashing = {"f", "g"}.intersection(_NAME.findall(" ".join(weights)))
    taken = {*data["parameters"], *data["outputs"]}
    fresh = {old: next(new for k in count(1) if (new := f"{old}{k}") not in taken) for old in clashing}

    def renamed(part: Any) -> Any:
        if isinstance(part, str):
            return _NAME.sub(lambda name: fresh.get(name[0], name[0]), part)
        if isinstance(part, dict):
            return {key: renamed(value) for key, value in part.items()}
        return list(map(renamed, part))

    fields = ("parameters", "assumptions", "across", "outputs", "derivatives", "claim")
    return {**data, **{field: renamed(data[field]) for field in fields}}


def _rule(data: Certificate, letter: str, letters: Mapping[str, str]) -> str:
    def factor(name: str, by: str) -> str:
        return name + "'" if by == letter else f"d_{letters[by]} {name}" if by else name

    terms = [
        ("" if weight == "1" else f"({weight})*") + f"{factor('f', i)} * {factor('g', j)}"
        for i, row in data["across"].get(letter, {}).items()
        for j, weight in row.items()
    ]
    own = data["rules"][letter]
    if terms and "'" not in own + "".join(terms):  # With no ', one letter would stand for a typical one.
        terms.append("0*f'*g")
    return " + ".join(terms if terms and own == "0" else [own, *terms])
