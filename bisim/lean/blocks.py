"""Pieces of Lean text that refer to each other by name. A file gets only those that its claim reaches."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from graphlib import TopologicalSorter
from importlib.resources import files
from string import Template

_NUMBERED = re.compile(r"(?<![\w.«])[a-z]+_\d+\b")
_DECLARED = re.compile(
    r"^(?:@\[\w+\] )?(?:theorem|def|abbrev|structure|inductive|class|macro) \"?([\w.]+)", re.M
)
_UNRELATED = re.compile(r"/--.*?-/|--[^\n]*|\| cons\b|\.cons\b", re.S)  # Comments, and the cons of lists.


class Blocks:
    """The declarations of one proof. Each is written only once another has mentioned it."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._writers: dict[str, Callable[[str], str]] = {}

    def name(self, stem: str, key: Hashable, write: Callable[[str], str]) -> str:
        """The name of the declaration that has this key. `write` gives its text, from that name."""
        if (stem, key) not in self._names:
            self._names[stem, key] = name = f"{stem}_{len(self._names)}"
            self._writers[name] = write
        return self._names[stem, key]

    def reached_from(self, text: str) -> list[str]:
        """The declarations that the text needs, each after those that it mentions."""
        texts: dict[str, str] = {}
        needs: dict[str, list[str]] = {}
        waiting = self._mentioned(text)
        for name in waiting:
            if name not in texts:
                texts[name] = self._writers[name](name)
                needs[name] = [other for other in self._mentioned(texts[name]) if other != name]
                waiting += needs[name]
        return [texts[name] for name in TopologicalSorter(needs).static_order()]

    def _mentioned(self, text: str) -> list[str]:
        return [name for name in dict.fromkeys(_NUMBERED.findall(text)) if name in self._writers]


def from_library(names: Iterable[str], text: str, blanks: Mapping[str, str]) -> list[str]:
    """The pieces of these files that the text needs. A piece is needed if it declares a name that is used.

    Lean lets `p.trans` stand for `Near.trans p`, so a name counts as used if each of its parts occurs.
    """
    words, needed = _words(text), []
    for piece in reversed([piece for name in names for piece in _pieces(name)]):
        declared = _DECLARED.findall(piece.partition("\nnamespace ")[0])
        if any(words.issuperset(name.split(".")) for name in declared):
            needed.append(Template(piece).safe_substitute(blanks))
            words |= _words(piece)
    return needed[::-1]


def _words(text: str) -> set[str]:
    """The names in it, and the notation for multiples."""
    return set(re.findall(r"\w+", _UNRELATED.sub("", text).replace("•", " scale ")))


def _pieces(name: str) -> Iterator[str]:
    """An empty line ends a piece, except in a namespace or a section."""
    piece = ""
    for paragraph in (files("bisim.lean") / f"library/{name}.lean").read_text("utf-8").split("\n\n"):
        piece += paragraph.rstrip() + "\n"
        opened, closed = (re.findall(rf"^(?:{word})\b", piece, re.M) for word in ("namespace|section", "end"))
        if len(opened) == len(closed):
            yield piece
            piece = ""


def call(function: str, *arguments: object) -> str:
    return f"({' '.join((function, *map(str, arguments)))})" if arguments else function


def summed(kind: str, proofs: Iterable[str], negated: Iterable[bool]) -> str:
    """A proof about a sum from proofs about its summands, by the lemmas of this kind."""
    (whole, minus), *others = zip(proofs, negated, strict=True)
    whole = call(f"{kind}.neg", whole) if minus else whole
    for proof, minus in others:
        whole = call(f"{kind}.{'sub' if minus else 'add'}", whole, proof)
    return whole


def at_any(proof: str, count: int) -> str:
    """A law at values that Lean infers."""
    return call(proof, *["_"] * count)


def intro(names: Collection[str]) -> list[str]:
    return [f"intro {' '.join(names)}"] if names else []


def by_letter(proofs: Iterable[str]) -> str:
    """A proof for all letters, from one for each."""
    return f"(fun a => {call('Letter.casesOn a', *proofs)})"


def theorem(name: str, statement: str, tactics: Iterable[str], binders: str = "") -> str:
    """Every theorem of a proof takes `C`, which holds all that the claim binds and assumes."""
    lines = "".join(f"\n  {line}" for line in tactics)
    return f"theorem {name} (C : Context K){binders} : {statement} := by{lines}\n"
