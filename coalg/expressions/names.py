"""The spellings of a name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from coalg.errors import InputError
from coalg.expressions.symbols import name_of

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))


def plain_name(text: str, offset: int | None = None) -> str:
    r"""One spelling for each name: x₁ is x1, x_{1} is x_1, and \alpha is α."""
    if text.isascii() and text.isidentifier():
        return text
    for k, c in enumerate(text):
        if unicodedata.decomposition(c).startswith("<super>"):  # Or 2ⁿ would become 2n.
            place = None if offset is None else offset + k
            raise InputError("not a polynomial: an exponent must be a whole number, 0 or more", place)
    if command := re.match(r"\\(?:var)?([a-zA-Z]+)", text):
        if command[1] not in GREEK:
            raise InputError(f"the LaTeX command {command[0]} has no meaning here", offset)
        text = GREEK[command[1]] + text[command.end() :]
    return unicodedata.normalize("NFKC", re.sub(r"[{}\s]", "", text))


def names_in(given: Iterable[object] | object) -> tuple[str, ...]:
    """From text such as "n, m", or from some names or SymPy symbols."""
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    return tuple(map(name_of, given if isinstance(given, Iterable) else [given]))
