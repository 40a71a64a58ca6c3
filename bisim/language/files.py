"""Automata as problem files."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from bisim.language.problem import Problem
from bisim.source import from_file, read_text
from coalg.errors import InputError
from products import Automaton
from products.lawfulness.report import structures_for_automata


def load(path: str | PathLike[str]) -> Automaton:
    """The automaton of a problem file. For recurrences and differential equations, that of their system."""
    with from_file(path):
        return _automaton(read_text(path))


def _automaton(text: str) -> Automaton:
    section, *others = Problem(text).sections
    if others:
        raise InputError("a file with both sequences and power series has no one automaton")
    structures_for_automata(section.setting.product, section.alphabet)
    return section.automaton


def save(automaton: Automaton, path: str | PathLike[str]) -> None:
    """Write a problem file that `load` reads back as the same automaton."""
    if not isinstance(automaton, Automaton):
        raise InputError(
            f"save takes an automaton, not a {type(automaton).__name__}: that of a series f is "
            "Automaton.of(f), and that of a system of equations is system.automaton"
        )
    text = "\n".join(automaton.lines()) + "\n"
    try:
        if _automaton(text) != automaton:
            raise InputError("it would be read back as another one")
    except InputError as error:
        raise InputError(
            f"this automaton cannot be saved, as its letters or names are not plain names: {error.cause}"
        ) from None
    Path(path).write_text(text, encoding="utf-8")
