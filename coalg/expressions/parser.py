"""From text to a tree."""

from __future__ import annotations

import importlib.util
import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from flint import fmpq, fmpz
from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from coalg.errors import InputError
from coalg.expressions.expanded import parse_expanded
from coalg.expressions.tree import Call, Chain, Derivative, Name, Node, Number, Power, Quoted, Sum

MAX_NESTING = 1000

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))
_PRIMES = {"″": 2, "‴": 3}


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


def parse(text: str, start: int = 0, end: int | None = None) -> Node:
    """The tree of text[start:end], with offsets into the whole text."""
    padded = " " * start + text[start:end]
    return parse_expanded(padded) or parse_by_grammar(padded)


def parse_by_grammar(padded: str) -> Node:
    _check_brackets(padded)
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
        operand = token.type in ("NAME", "NUMBER", "QUOTED", "_OPEN", "DERIVATIVE")
        hint = "; is a * missing before it?" if operand else ""
        raise InputError(f"unexpected {token[:40]!r}{hint}", token.start_pos) from None
    return tree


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
    return Lark(grammar, start="sum", parser="lalr", lexer="basic", transformer=_Builder(), cache=tables)


class _Scaled(Chain):
    """2f: it joins the chain around it, so that 1/2f is half of f."""


@v_args(inline=True)
class _Builder(Transformer[Token, Node]):
    def number(self, token: Any) -> Node:
        whole, _, decimals = token.partition(".")
        return Number(token.start_pos, (), fmpq(fmpz(whole + decimals), fmpz(10) ** len(decimals)))

    def superscript(self, token: Any) -> Node:
        digits = unicodedata.normalize("NFKC", token).replace("−", "-")
        return Number(token.start_pos, (), fmpq(fmpz(digits)))

    def name(self, token: Any) -> Node:
        return Name(token.start_pos, (), plain_name(str(token), token.start_pos))

    def quoted(self, token: Any) -> Node:
        return Quoted(token.start_pos, (), unicodedata.normalize("NFKC", token[1:-1]))

    def bracketed(self, inner: Node) -> Node:
        """Brackets keep 2f out of the chain around them."""
        return Chain(inner.offset, inner.children, inner.divided) if isinstance(inner, _Scaled) else inner

    def arguments(self, *nodes: Node) -> tuple[Node, ...]:
        return nodes

    def call(self, token: Any, arguments: tuple[Node, ...]) -> Node:
        return Call(token.start_pos, arguments, plain_name(str(token), token.start_pos))

    def derivative(self, token: Any, operand: Node) -> Node:
        letter = token.partition("_")[2] or token[1:]
        return Derivative(token.start_pos, (operand,), plain_name(letter), token[0] == "r")

    def prime(self, operand: Node, token: Any) -> Node:
        for _ in range(_PRIMES.get(str(token), 1)):
            operand = Derivative(operand.offset, (operand,), None)
        return operand

    def prime_at(self, operand: Node, token: Any, arguments: tuple[Node, ...]) -> Node:
        if not isinstance(operand, Name):
            raise InputError("only a first derivative takes arguments, as in f'(x)", arguments[0].offset)
        return self.prime(Call(operand.offset, arguments, operand.name), token)

    def power(self, base: Node, exponent: Node) -> Node:
        return Power(base.offset, (base, exponent))

    def fraction(self, token: Any, numerator: Node, denominator: Node) -> Node:
        return Chain(token.start_pos, (numerator, denominator), (False, True))

    def scaled(self, *items: Any) -> Node:
        return _Scaled(items[-2].offset, (self.sum(*items[:-1]), items[-1]), (False, False))

    def sum(self, *items: Any) -> Node:
        terms, negated, sign = [], [], False
        for item in items:
            if isinstance(item, Token):
                sign ^= item.type == "MINUS"
            else:
                terms.append(item)
                negated.append(sign)
                sign = False
        if negated == [False]:
            return terms[0]
        offset: Any = items[0].start_pos if isinstance(items[0], Token) else items[0].offset
        return Sum(offset, tuple(terms), tuple(negated))

    def chain(self, *items: Any) -> Node:
        factors: list[Node] = []
        divided: list[bool] = []
        for operator, item in zip((None, *items[1::2]), items[::2], strict=True):
            spliced = item.children if isinstance(item, _Scaled) else (item,)
            factors += spliced
            divided += [operator is not None and operator.type == "OVER", False][: len(spliced)]
        return Chain(factors[0].offset, tuple(factors), tuple(divided))


def names_in(given: Iterable[object] | object) -> tuple[str, ...]:
    """From text such as "n, m", or from some names or SymPy symbols."""
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    return tuple(map(str, given if isinstance(given, Iterable) else [given]))
