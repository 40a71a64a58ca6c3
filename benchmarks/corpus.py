"""The hard problems, and whether the command's results are the expected ones."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent / "problems"
PROVED = [{"status": "proved"}]


@dataclass(frozen=True)
class Problem:
    """A problem file. Each expected result lists only the fields that must match."""

    name: str
    text: str
    expected: list[dict[str, Any]]

    def accepts(self, results: list[dict[str, Any]]) -> bool:
        try:
            pairs = zip(self.expected, results, strict=True)
            return all(_agrees(field, want, got) for wanted, got in pairs for field, want in wanted.items())
        except (KeyError, IndexError, ValueError):
            return False


def hard_problems() -> dict[str, Problem]:
    expected = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
    return {
        name: Problem(name, (FOLDER / f"{name}.coalg").read_text(encoding="utf-8"), results)
        for name, results in expected.items()
    }


def _agrees(field: str, want: Any, got: dict[str, Any]) -> bool:
    if field == "length":
        return len(got["words"][0]) == want
    if field == "terms_sha256":
        return sha256(",".join(got["terms"]).encode()).hexdigest() == want
    if field == "value_sha256":
        return sha256(got["value"].encode()).hexdigest() == want
    if field == "ideal":
        return _same_ideal(want, got["polynomials"])
    return got[field] == want


def _same_ideal(these: list[str], those: list[str]) -> bool:
    import sympy

    if not these or not those:
        return these == those
    symbols = {name: sympy.Symbol(name) for name in re.findall(r"[^\W\d]\w*", " ".join(these + those))}

    def reduced_basis(polynomials: list[str]) -> list[Any]:
        expressions = [sympy.sympify(p, symbols) for p in polynomials]
        return sympy.groebner(expressions, *symbols.values(), order="grevlex", domain="QQ").exprs

    return reduced_basis(these) == reduced_basis(those)
