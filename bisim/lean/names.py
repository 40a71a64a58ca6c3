"""The user's names and comments in a Lean file. They stay text, and capture nothing."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from itertools import count

# The tokens of Lean 4.33 that look like names. Of those with an underscore, only two match _BARE.
KEYWORDS = frozenset(
    """Prop Sort StateRefT Type abbrev at attribute axiom bif break by calc catch class coinductive
    continue def deriving do dsimproc elab else end example exists export extends finally for forall from fun
    generalizing have haveI hiding idbg if import in include inductive inferInstanceAs infix infixl infixr
    initialize instance let letI local logNamedError logNamedErrorAt logNamedWarning logNamedWarningAt macro
    match matches meta mut mutual namespace nofun nomatch noncomputable nonrec notation omit opaque open
    partial postfix prefix private protected public renaming repeat return scoped seal section show simproc
    sorry structure suffices syntax then theorem throwNamedError throwNamedErrorAt try universe unless unsafe
    unseal until using variable where while with by_elab no_index""".split()  # noqa: SIM905
)
# Lean gives these names a meaning inside the type of letters.
GENERATED = frozenset(
    """_sizeOf_1 _sizeOf_inst below brecOn casesOn ctorElim ctorElimType ctorIdx noConfusion noConfusionType
    ofNat ofNat_ctorIdx rec recOn toCtorIdx""".split()  # noqa: SIM905
)

_BARE = re.compile(r"[A-Za-zα-κμ-ω][A-Za-z0-9]*|[A-Za-zα-κμ-ω]{1,2}_\w*|[A-Za-z]+_\d+", re.ASCII)
_COMMENT_LENGTH = 200


def identifier(name: str) -> str:
    """Between guillemets, any text is a name."""
    return name if _BARE.fullmatch(name) and name not in KEYWORDS else f"«{name}»"


def identifiers(names: Iterable[str], stem: str, reserved: Collection[str] = ()) -> dict[str, str]:
    """Distinct names. The few that Lean cannot hold, even between guillemets, get a stem and a number."""
    given = list(names)
    fresh = (n for k in count(1) if (n := f"{stem}{k}") not in given)

    def held(name: str) -> bool:
        return name.isprintable() and name not in reserved and not re.search(r"[«».✝]|^_|^$", name)

    return {name: identifier(name) if held(name) else next(fresh) for name in given}


def comment(text: str) -> str:
    """A comment of one line. No character of the text can end it early."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return "-- " + (line if len(line) <= _COMMENT_LENGTH else line[:_COMMENT_LENGTH] + " ...")
