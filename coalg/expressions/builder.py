"""One method for each rule of the grammar. Text that has two readings is refused here, for every reader."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpz
from lark import Token, Transformer, v_args

from coalg.errors import InputError
from coalg.expressions.names import plain_name, require_level
from coalg.expressions.tree import (
    Call,
    Chain,
    Derivative,
    Name,
    Node,
    Number,
    Output,
    Power,
    Quoted,
    Sum,
    are_zeros,
    before_or_after,
    is_origin,
)

_PRIMES = {"″": 2, "‴": 3}


class _Scaled(Chain):
    """2f: it joins the chain around it, so that 1/2f is half of f."""


class _Bracketed(Node):
    """(E), until the rule around it has seen the brackets."""


class _Braced(Node):
    """{E}, likewise."""


def bare(node: Node) -> Node:
    """Without its brackets, which have kept 2f out of the chain around them."""
    while isinstance(node, _Bracketed | _Braced):
        (node,) = node.children
    return Chain(node.offset, node.children, node.divided) if isinstance(node, _Scaled) else node


def _is_literal(node: Node) -> bool:
    """A number, perhaps with a sign."""
    node = bare(node)
    return isinstance(node.children[0] if isinstance(node, Sum) and len(node.children) == 1 else node, Number)


def _is_shifted_name(node: Node) -> bool:
    """x or n + 2. Only for these is f'(E) the derivative of f(E)."""
    terms = zip(node.children, node.negated, strict=True) if isinstance(node, Sum) else [(node, False)]
    return [(type(t), minus) for t, minus in terms if not isinstance(t, Number)] == [(Name, False)]


def _standard(function: str, offset: int, *arguments: Node) -> Node:
    return Call(offset, tuple(map(bare, arguments)), "\\" + function)


def _power_or_derivative(base: Node, order: Node) -> InputError:
    f = base.name if isinstance(base, Name | Call) else "(...)"
    n = str(order.value) if isinstance(order, Number) else "n"
    derivative = f + "'" * int(n) if n in ("1", "2", "3", "4", "5", "6") else f"{f} with primes"
    return InputError(
        f"this could be a derivative or a power; write {derivative} for the one, or {f}^{n} for the other",
        base.offset,
    )


@v_args(inline=True)
class Builder(Transformer[Token, Node]):
    def __init__(self, parse: Callable[[str], Node]) -> None:
        super().__init__()
        self._parse = parse

    def number(self, token: Any) -> Node:
        whole, _, decimals = token.partition(".")
        return Number(token.start_pos, (), fmpq(fmpz(whole + decimals), fmpz(10) ** len(decimals)))

    def superscript(self, token: Any) -> Node:
        text = unicodedata.normalize("NFKC", token)
        exponent = self._parse(" " * token.start_pos + text)
        if text[0] == "(" and text.find(")") == len(text) - 1:
            exponent = self.bracketed(token, exponent)
        return self.braced(exponent)

    def name(self, token: Any) -> Node:
        if unicodedata.decomposition(token[0]).startswith(("<sub>", "<fraction>")):  # Or 2ₙ would be 2n.
            raise InputError(f"unexpected character {token[0]!r}", token.start_pos)
        return Name(token.start_pos, (), plain_name(str(token), token.start_pos))

    def quoted(self, token: Any) -> Node:
        require_level(token, token.start_pos)
        return Quoted(token.start_pos, (), unicodedata.normalize("NFKC", token[1:-1]))

    def bracketed(self, _: Token, inner: Node) -> Node:
        return _Bracketed(inner.offset, (inner,))

    def braced(self, inner: Node) -> Node:
        return _Braced(inner.offset, (inner,))

    def applied(self, head: Node, bracket: Any, *given: Node) -> Node:
        arguments = tuple(map(bare, given))
        if isinstance(head, Name):
            return Call(head.offset, arguments, head.name)
        if is_origin(arguments) or are_zeros(arguments):
            return Output(head.offset, (bare(head),), arguments)
        primes = 0
        while isinstance(head, Derivative):
            primes, (head,) = primes + 1, head.children
        if not isinstance(head, Name):
            raise InputError("unexpected '('; is a * missing before it?", bracket.start_pos)
        if not all(map(_is_shifted_name, arguments)):
            raise before_or_after(head.name, primes, head.offset)
        node: Node = Call(head.offset, arguments, head.name)
        for _ in range(primes):
            node = Derivative(node.offset, (node,), None, before_arguments=True)
        return node

    def derivative(self, token: Any, operand: Node) -> Node:
        """As in analysis, d_x f(0) is the value of d_x f at 0, and not the derivative of a number."""
        letter, right = plain_name(token.partition("_")[2] or token[1:], token.start_pos), token[0] == "r"
        if isinstance(operand, Call) and operand.function == operand.name and are_zeros(operand.children):
            operand = Output(operand.offset, (Name(operand.offset, (), operand.name),), operand.children)
        if isinstance(operand, Output):
            derived = Derivative(token.start_pos, operand.children, letter, right)
            return Output(token.start_pos, (derived,), operand.at)
        return Derivative(token.start_pos, (bare(operand),), letter, right)

    def prime(self, operand: Node, token: Any) -> Node:
        for _ in range(_PRIMES.get(str(token), token.count("prime") or 1)):
            operand = Derivative(operand.offset, (bare(operand),), None)
        return operand

    def factorial(self, operand: Node, token: Any) -> Node:
        if len(token) > 1:
            raise InputError(
                "n!! could be a double factorial or the factorial of n!; write prod(...) or (n!)!",
                token.start_pos,
            )
        return _standard("factorial", operand.offset, operand)

    def binomial(self, token: Any, above: Node, below: Node) -> Node:
        return _standard("binomial", token.start_pos, above, below)

    def root(self, token: Any, operand: Node) -> Node:
        return _standard("sqrt", token.start_pos, operand)

    def function(self, token: Any, _: Token, operand: Node) -> Node:
        return _standard(token[1:].replace("arc", "a").replace("ln", "log"), token.start_pos, operand)

    def power(self, base: Node, exponent: Node) -> Node:
        raised_brackets = isinstance(exponent, _Braced) and isinstance(exponent.children[0], _Bracketed)
        if raised_brackets and not _is_literal(base):
            raise _power_or_derivative(bare(base), bare(exponent))
        if isinstance(exponent, Call) and exponent.name == "\\factorial":
            raise InputError(
                "a^n! could be the factorial of a power or of its exponent; "
                "write (a^n)! for the one, or a^(n!) for the other",
                exponent.offset,
            )
        return Power(base.offset, (bare(base), bare(exponent)))

    def fraction(self, token: Any, numerator: Node, denominator: Node) -> Node:
        return Chain(token.start_pos, (bare(numerator), bare(denominator)), (False, True))

    def scaled(self, *items: Any) -> Node:
        return _Scaled(items[-2].offset, (self.sum(*items[:-1]), bare(items[-1])), (False, False))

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
        return Sum(offset, tuple(map(bare, terms)), tuple(negated))

    def chain(self, *items: Any) -> Node:
        factors: list[Node] = []
        divided: list[bool] = []
        after_a_number = False
        for operator, item in zip((None, *items[1::2]), items[::2], strict=True):
            divides = operator is not None and operator.type == "OVER"
            if not isinstance(item, _Scaled):
                factors.append(bare(item))
                divided.append(divides)
            elif divides and not (after_a_number and _is_literal(item.children[0])):
                raise InputError(
                    "a/2b could divide or multiply by b; write a/(2*b) for the one, or a/2*b for the other",
                    item.offset,
                )
            else:
                factors += item.children
                divided += [divides, False]
            after_a_number = not divides and _is_literal(item)
        return Chain(factors[0].offset, tuple(factors), tuple(divided))
