"""The spellings of a name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, KeysView, Set

from coalg.errors import InputError
from coalg.expressions.symbols import name_of

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))


def require_level(text: str, offset: int | None) -> None:
    """In a name or a word, normalising would silently turn an exponent into a letter or a digit."""
    for k, c in enumerate(text):
        if unicodedata.decomposition(c).startswith("<super>"):
            place = None if offset is None else offset + k
            raise InputError(f"the exponent {c} cannot stand in a name or a word; write powers with ^", place)


def plain_name(text: str, offset: int | None = None) -> str:
    r"""One spelling for each name: x₁ is x1, x_{1} is x_1, and \alpha is α."""
    if text.isascii() and text.isidentifier():
        return text
    require_level(text, offset)
    if command := re.match(r"\\(?:var)?([a-zA-Z]+)", text):
        if command[1] not in GREEK:
            raise InputError(f"the LaTeX command {command[0]} has no meaning here", offset)
        text = GREEK[command[1]] + text[command.end() :]
    return unicodedata.normalize("NFKC", re.sub(r"[{}\s]", "", text))


def names_in(given: Iterable[object] | object) -> tuple[str, ...]:
    """From text such as "n, m", or from some names or SymPy symbols."""
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    if isinstance(given, Set) and not isinstance(given, KeysView):  # Its order changes from run to run.
        return tuple(sorted(map(name_of, given)))
    return tuple(map(name_of, given if isinstance(given, Iterable) else [given]))
