"""What all versions of a certificate share: JSON of a fixed shape, and polynomials as expanded text."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, TypeAlias, cast

from flint import fmpq, fmpz

from coalg.errors import InputError
from coalg.polynomials import Monomial, Polynomial

FORMAT, VERSION = "coalg certificate", 3

Certificate: TypeAlias = Mapping[str, Any]

_TYPES = {str: "text", int: "a number", bool: "true or false", list: "a list", dict: "an object"}
_FACTOR = re.compile(
    r"([0-9]+)(?:/(0*[1-9][0-9]*))?|([^\W\d]\w*(?:'|\(0\))?|[#@][0-9]{1,9})(?:\^([0-9]{1,18}))?"
)


class Malformed(InputError):
    """This is no certificate. One that is well formed, and does not prove its claim, is `Rejected`."""

    def __init__(self, cause: str, offset: int | None = None) -> None:
        prefix = "not a certificate: "
        super().__init__(prefix + cause.removeprefix(prefix), offset)


def as_json(certificate: Certificate) -> str:
    """A list has one line for each of its entries."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"))

    def listed(value: object) -> str:
        if not value or not isinstance(value, list):
            return compact(value)
        return "[\n" + ",\n".join(map(compact, value)) + "\n]"

    return "{\n" + ",\n".join(f'"{key}": {listed(value)}' for key, value in certificate.items()) + "\n}\n"


def from_json(text: str) -> Any:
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
        raise Malformed("its brackets nest too deeply") from None
    except ValueError as fault:
        raise Malformed(str(fault)) from None


def version_of(data: Any) -> int:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise Malformed(f'it does not say "format": "{FORMAT}"')
    conform(version := data.get("version"), int, "the version")
    if version not in range(1, VERSION + 1):
        raise Malformed(f"this coalg reads the versions 1 to {VERSION}, and no other")
    return cast(int, version)


def conform(value: Any, shape: Any, where: str) -> None:
    """A shape is a type, a list of one shape, or a dictionary of shapes. The key `str` stands for any key."""
    kind: Any = shape if isinstance(shape, type) else type(shape)
    if type(value) is not kind:
        raise Malformed(f"{where} must be {_TYPES[kind]}")
    if isinstance(shape, list):
        for item in value:
            conform(item, shape[0], f"an entry of {where}")
    elif isinstance(shape, dict):
        if str not in shape and (strays := shape.keys() ^ value.keys()):
            key = min(strays, key=str)
            raise Malformed(f"{where} {'lacks the' if key in shape else 'has the unknown'} field {key!r:.40}")
        for key, item in value.items():
            conform(key, str, f"a key of {where}")
            conform(item, shape.get(key, shape.get(str)), f"{key!r:.40}")


def polynomial_from(text: str, variable: Callable[[str], Hashable]) -> Polynomial:
    """From text such as -3/2*x^2*y + 1. The function gives each name its meaning, or refuses it."""
    return Polynomial.from_terms(_terms_in(text, variable))


def _terms_in(text: str, variable: Callable[[str], Hashable]) -> Iterator[tuple[Monomial, fmpq]]:
    pieces = re.split(r"([-+])", text if text.lstrip(" ").startswith("-") else "+" + text)
    for sign, term in zip(pieces[1::2], pieces[2::2], strict=True):
        c, powers = fmpq(-1 if sign == "-" else 1), dict[Hashable, int]()
        for factor in term.split("*"):
            if not (match := _FACTOR.fullmatch(factor.strip(" "))):
                raise Malformed(f"{factor.strip(' ')[:40]!r} is neither a number nor a power of a name")
            numerator, denominator, name, exponent = match.groups()
            if name:
                v = variable(name)
                powers[v] = powers.get(v, 0) + int(exponent or 1)
            else:
                c *= fmpq(fmpz(numerator), fmpz(denominator or 1))
        yield tuple(powers.items()), c


def polynomial_text(p: Polynomial, name: Callable[[Any], str]) -> str:
    """Equal polynomials have one text, in whatever order they list their variables."""
    names = {v: name(v) for v in p.used()}
    terms = []
    for monomial, c in p.terms():
        powers = sorted(names[v] if e == 1 else f"{names[v]}^{e}" for v, e in monomial)
        factors = powers if powers and abs(c) == 1 else [str(abs(c)), *powers]
        terms.append((powers, ("-" if c < 0 else "+") + "*".join(factors)))
    return "".join(text for _, text in sorted(terms, reverse=True)).removeprefix("+") or "0"
