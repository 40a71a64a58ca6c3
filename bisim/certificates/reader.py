"""Reading a certificate, and handing it to the checker within limits."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

from bisim.certificates import checker
from bisim.source import read_text
from coalg.errors import CoalgError, InputError
from coalg.limits import TIMEOUT, bounded

MAX_CERTIFICATE_BYTES = 256 << 20

# A dictionary with the key str has any keys.
_COFACTORS = {str: str}
_SHAPE = {
    "format": str,
    "version": int,
    "parameters": [str],
    "rules": {str: str},
    "outputs": {str: str},
    "derivatives": {str: {str: str}},
    "claim": {str: str},
    "right_derivatives": {str: {str: str}},
    "ideal": [str],
    "cofactors": {"obligations": {str: _COFACTORS}, "derivatives": [{str: _COFACTORS}]},
}
_CLAIMS = {"equal": ("left", "right"), "commutative": ("series", "method"), "solvable": (), "laws": ()}


class InvalidCertificate(CoalgError):
    """A certificate does not prove its claim."""


def verify(certificate: Mapping[str, Any] | str | PathLike[str], *, timeout: float | None = TIMEOUT) -> str:
    """Check a certificate or its file, and return what it proves. A wrong one raises InvalidCertificate."""
    try:
        data = (
            certificate
            if isinstance(certificate, Mapping)
            else _parsed(read_text(certificate, MAX_CERTIFICATE_BYTES))
        )
        _require_shape(data)
        bounded(lambda: _checked(data), timeout)
    except InputError as error:
        if not isinstance(certificate, Mapping):
            error.source, error.line = str(certificate), error.line or 1
        raise
    return "\n".join(_statement(data))


def _parsed(text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return result

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as fault:
        error = InputError(f"not JSON: {fault.msg}", fault.colno - 1)
        error.line, error.text = fault.lineno, text.split("\n")[fault.lineno - 1]
        raise error from None
    except (ValueError, RecursionError) as fault:
        raise InputError(f"not a certificate: {fault}") from None


def _require_shape(data: Any) -> None:
    if not isinstance(data, Mapping) or data.get("format") != checker.FORMAT:
        raise InputError(f'not a certificate: it does not say "format": "{checker.FORMAT}"')
    if data.get("version") != checker.VERSION:
        raise InputError(
            f"this coalg reads certificates of version {checker.VERSION}, not {str(data.get('version'))[:20]}"
        )
    _conform(data, _SHAPE, "the certificate")
    _conform(
        data["claim"], dict.fromkeys(("kind", *_CLAIMS.get(data["claim"].get("kind"), ())), str), "the claim"
    )


def _conform(value: Any, shape: Any, where: str) -> None:
    kind = shape if isinstance(shape, type) else type(shape)
    if type(value) is not kind:
        raise InputError(
            f"{where} must be {({str: 'text', int: 'a number', list: 'a list', dict: 'an object'})[kind]}"
        )
    if isinstance(shape, list):
        for item in value:
            _conform(item, shape[0], f"an entry of {where}")
    elif isinstance(shape, dict):
        for key in () if str in shape else sorted(shape.keys() ^ value.keys(), key=str):
            raise InputError(
                f"{where} {'lacks the' if key in shape else 'has the unknown'} field {str(key)[:40]!r}"
            )
        for key, item in value.items():
            _conform(item, shape.get(key, shape.get(str)), repr(key[:40]))


def _checked(data: Mapping[str, Any]) -> None:
    try:
        checker.check(data)
    except checker.Rejected as fault:
        raise InvalidCertificate(str(fault)) from None
    except ValueError as fault:
        raise InputError(f"a polynomial cannot be read: {fault}") from None


def _statement(data: Mapping[str, Any]) -> Iterator[str]:
    """What has been checked, in the words of a problem file."""
    claim = data["claim"]
    yield f"alphabet {', '.join(data['rules'])}"
    if data["parameters"]:
        yield f"parameters {', '.join(data['parameters'])}"
    yield from (f"product rule {rule} on {letter}" for letter, rule in data["rules"].items())
    yield from (f"{name}(0) = {output}" for name, output in data["outputs"].items())
    yield from (f"d_{a} {name} = {p}" for a, row in data["derivatives"].items() for name, p in row.items())
    if claim["kind"] == "equal":
        yield f"check {claim['left']} = {claim['right']}"
    else:
        yield f"check {claim['kind']} {claim.get('series', '')}".rstrip()
