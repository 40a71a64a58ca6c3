"""What a certificate looks like, before any algebra. This imports nothing from the engine."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, TypeAlias

FORMAT, VERSION = "coalg certificate", 2

Certificate: TypeAlias = Mapping[str, Any]

# A dictionary with the key str has any keys. Cofactors are listed by the number of their generator.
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
_SINCE_VERSION_2 = {
    "characteristic": int,
    "assumptions": [str],
    "across": {str: {str: {str: str}}},
    "unit": {str: str},
}
_CLAIMS = {"equal": ("left", "right"), "commutative": ("series", "method"), "solvable": (), "laws": ()}
_TYPES = {str: "text", int: "a number", list: "a list", dict: "an object"}

BY_GENERATORS, BY_SWAP_AND_ROTATE = "generators", "swap and rotate"


class Malformed(Exception):
    """This is no certificate."""


class Rejected(Exception):
    """This is a certificate, and it does not prove its claim."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Rejected(fault)


def is_name(text: str) -> bool:
    """Whether a reader takes it for one name. A series called f² or fʼ would make the claim misleading."""
    return bool(re.fullmatch(r"(?!\d)[^\Wʹʼˆ]+", text)) and unicodedata.is_normalized("NFKC", text)


def right_names(data: Certificate) -> list[str]:
    """The names that the proof gives to right derivatives of generators."""
    return [name for row in data["right_derivatives"].values() for name in row.values()]


def well_formed(data: Any) -> Certificate:
    """The data in the latest version. Each field must have its type, and all must agree on the names."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise Malformed(f'it does not say "format": "{FORMAT}"')
    if data.get("version") not in (1, VERSION):
        raise Malformed(f"this coalg reads versions 1 and {VERSION}, not {data.get('version')!r:.20}")
    _conform(data, _SHAPE if data["version"] == 1 else _SHAPE | _SINCE_VERSION_2, "the certificate")
    data = {"characteristic": 0, "assumptions": [], "across": {}, "unit": {}} | data
    claim, cofactors = data["claim"], data["cofactors"]["derivatives"]
    require(claim.get("kind") in _CLAIMS, "the claim is of no known kind")
    _conform(claim, dict.fromkeys(("kind", *_CLAIMS[claim["kind"]]), str), "the claim")
    require(claim.get("method") in (None, BY_GENERATORS, BY_SWAP_AND_ROTATE), "the method is not known")

    letters, generators, rights = data["rules"].keys(), data["outputs"].keys(), data["right_derivatives"]
    names = [*generators, *right_names(data), *data["parameters"]]
    require(letters, "there are no letters")
    require(all(a.isprintable() and a.split() == [a] for a in letters), "a letter is blank or has a space")
    require(
        len(set(names)) == len(names) and all(map(is_name, names)), "the names are not distinct and plain"
    )
    require(data["derivatives"].keys() == letters, "the rules and the equations have different letters")
    require(rights.keys() <= letters, "a right derivative is by no letter")
    require(all(row.keys() <= generators for row in rights.values()), "a right derivative is of no generator")
    require(
        all(row.keys() == generators for row in data["derivatives"].values()),
        "the outputs and the equations have different generators",
    )
    require(
        len(cofactors) == len(data["ideal"]) and all(row.keys() == letters for row in cofactors),
        "the cofactors are not for each generator of the ideal and each letter",
    )
    derived = {x for row in data["across"].values() for i, others in row.items() for x in (i, *others)}
    require({*data["across"], *data["unit"], *derived - {""}} <= letters, "the rules name an unknown letter")
    return data


def _conform(value: Any, shape: Any, where: str) -> None:
    kind: Any = shape if isinstance(shape, type) else type(shape)
    if type(value) is not kind:
        raise Malformed(f"{where} must be {_TYPES[kind]}")
    if kind is list:
        for item in value:
            _conform(item, shape[0], f"an entry of {where}")
    elif kind is dict:
        if str not in shape and (strays := shape.keys() ^ value.keys()):
            key = min(strays, key=str)
            raise Malformed(f"{where} {'lacks the' if key in shape else 'has the unknown'} field {key!r:.40}")
        for key, item in value.items():
            _conform(key, str, f"a key of {where}")
            _conform(item, shape.get(key, shape.get(str)), f"{key!r:.40}")
