"""Certificates of versions 1 and 2: what they look like, and the problem file that each states."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from bisim.certificates.format import Certificate, conform
from bisim.kernel.statement import require

# Cofactors are listed by the number of their generator.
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
_NAME = re.compile(r"\w+")

BY_GENERATORS, BY_SWAP_AND_ROTATE = "generators", "swap and rotate"


def _is_name(text: str) -> bool:
    """Whether a reader takes it for one name. A series called f² or fʼ would make the claim misleading."""
    return bool(re.fullmatch(r"(?!\d)[^\Wʹʼˆ]+", text)) and unicodedata.is_normalized("NFKC", text)


def right_names(data: Certificate) -> list[str]:
    """The names that the proof gives to right derivatives of generators."""
    return [name for row in data["right_derivatives"].values() for name in row.values()]


def well_formed(data: Certificate) -> Certificate:
    """The data in version 2. Each field must have its type, and all must agree on the names."""
    conform(data, _SHAPE if data["version"] == 1 else _SHAPE | _SINCE_VERSION_2, "the certificate")
    data = {"characteristic": 0, "assumptions": [], "across": {}, "unit": {}, **data}
    claim, cofactors = data["claim"], data["cofactors"]["derivatives"]
    require(claim.get("kind") in _CLAIMS, "the claim is of no known kind")
    conform(claim, dict.fromkeys(("kind", *_CLAIMS[claim["kind"]]), str), "the claim")
    require(claim.get("method") in (None, BY_GENERATORS, BY_SWAP_AND_ROTATE), "the method is not known")

    letters, generators, rights = data["rules"].keys(), data["outputs"].keys(), data["right_derivatives"]
    names = [*generators, *right_names(data), *data["parameters"]]
    require(letters, "there are no letters")
    require(all(a.isprintable() and a.split() == [a] for a in letters), "a letter is blank or has a space")
    require(
        len(set(names)) == len(names) and all(map(_is_name, names)), "the names are not distinct and plain"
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


def problem_of(data: Certificate) -> Iterator[str]:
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
