"""From text to a tree."""

from __future__ import annotations

import importlib.util
import os
import re
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from attrs import evolve
from lark import Lark, UnexpectedCharacters, UnexpectedToken

from coalg.errors import InputError
from coalg.expressions.builder import Builder, bare
from coalg.expressions.expanded import parse_expanded, parse_left_side
from coalg.expressions.tree import DoubtfulName, Name, Node

MAX_NESTING = 1000

# The kinds of token that an operand can start with.
_OPERANDS = ("NAME", "NUMBER", "QUOTED", "OPEN", "DERIVATIVE", "BINOMIAL", "ROOT", "FUNCTION")

# Other notations for numbers, which the grammar would take for a number times something.
_DOUBTFUL_NUMBERS = re.compile(
    r"""["“„«][^"“”„«»]*["“”»] | (?<![\w.]) (?:
        (?P<mantissa> [0-9]+ (?=[eE][-−][0-9]) | (?:1|[0-9]*\.[0-9]*) (?=[eE]\+?[0-9]) )
      | (?P<period> [0-9]*\.[0-9]* \([0-9]+\) )
      | (?P<label> [0-9.]+ (?:[\s$]|\\q?quad|\\[,;: ])+ \([0-9.]+\) [\s$]* $ )
      | (?P<groups> [0-9]+ _[0-9] | 0[·⋅][0-9] | [0-9]+ (?:\s|\\,)+ [0-9]{3}\b )
    )""",
    re.VERBOSE,
)
_READINGS = {
    "period": "a repeating decimal or a product; write a fraction for the one, or a * for the other",
    "label": "a number and its equation's label, or a product; leave the label out, or write a *",
    "groups": "one number or a product; write 1000 or 0.5 for the one, or a * for the other",
}


def parse(text: str, start: int = 0, end: int | None = None) -> Node:
    """The tree of text[start:end], with offsets into the whole text."""
    if end and text[end - 1 : end + 1] == "!=":
        raise InputError("!= cannot stand here; for a factorial, put a space before the =", end - 1)
    padded = " " * start + text[start:end]
    return parse_expanded(padded) or parse_left_side(padded) or parse_by_grammar(padded)


def parse_by_grammar(padded: str) -> Node:
    _check_brackets(padded)
    mantissas = {}
    for found in _DOUBTFUL_NUMBERS.finditer(padded):
        if found.lastgroup == "mantissa":
            mantissas[found.end()] = found.start()
        elif found.lastgroup:
            raise InputError(f"this could be {_READINGS[found.lastgroup]}", found.start())
    try:
        tree: Any = _parser().parse(padded)
    except UnexpectedCharacters as error:
        quote = error.char in '"“”„«'
        cause = "this quotation mark is never closed" if quote else f"unexpected character {error.char!r}"
        raise InputError(cause, error.pos_in_stream) from None
    except UnexpectedToken as error:
        token = error.token
        if token.type == "$END":
            raise InputError("an expression is missing here", len(padded.rstrip())) from None
        hint = "; is a * missing before it?" if token.type in _OPERANDS else ""
        raise InputError(f"unexpected {token[:40]!r}{hint}", token.start_pos) from None
    return _marked(bare(tree), mantissas) if mantissas else bare(tree)


def _marked(tree: Node, mantissas: dict[int, int]) -> Node:
    """The same tree, with a mark on each name that starts where a mantissa ends."""
    copies: dict[int, Node] = {}
    for node in reversed(list(tree.walk())):
        if isinstance(node, Name) and node.offset in mantissas:
            copies[id(node)] = DoubtfulName(node.offset, (), node.name, mantissas.pop(node.offset))
        else:
            copies[id(node)] = evolve(node, children=tuple(copies[id(child)] for child in node.children))
    if mantissas:  # No name in the tree can carry this mark, so no reader could say how it read it.
        end, start = next(iter(mantissas.items()))
        raise DoubtfulName(end, (), "e", start).refusal()
    return copies[id(tree)]


def _check_brackets(text: str) -> None:
    opened: list[int] = []
    for bracket in re.finditer(r'["“„«][^"“”„«»]*["“”»]|[(){}]', text):
        if bracket[0] in "({":
            opened.append(bracket.start())
            if len(opened) > MAX_NESTING:
                raise InputError(f"brackets nest deeper than the limit of {MAX_NESTING:,}", bracket.start())
        elif bracket[0] in ")}" and opened:
            opened.pop()
    if opened:
        raise InputError("this bracket is never closed", opened[-1])


@cache
def _parser() -> Lark:
    grammar = files("coalg.expressions").joinpath("grammar.lark").read_text(encoding="utf-8")
    # The tables take longer to build than a small file takes to run, so they are kept like bytecode.
    tables = importlib.util.cache_from_source(__file__) + ".lark"
    with suppress(OSError):
        os.makedirs(os.path.dirname(tables), exist_ok=True)
    builder = Builder(parse_by_grammar)
    return Lark(grammar, start="sum", parser="lalr", lexer="basic", transformer=builder, cache=tables)
