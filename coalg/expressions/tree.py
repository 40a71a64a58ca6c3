"""The tree of an expression. Each node knows its offset in the text, for error messages."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from attrs import frozen
from flint import fmpq


@frozen(eq=False)
class Node:
    offset: int
    children: tuple[Node, ...]

    def walk(self) -> Iterator[Node]:
        """All nodes, from left to right, without recursion."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))


@frozen(eq=False)
class Number(Node):
    value: fmpq


@frozen(eq=False)
class Name(Node):
    name: str


@frozen(eq=False)
class Quoted(Node):
    """A word."""

    text: str


@frozen(eq=False)
class Call(Node):
    name: str


@frozen(eq=False)
class Derivative(Node):
    """By a letter, or by the only letter when that is None."""

    letter: str | None
    right: bool = False


@frozen(eq=False)
class Sum(Node):
    negated: tuple[bool, ...]


@frozen(eq=False)
class Chain(Node):
    """Factors and divisors that no bracket separates."""

    divided: tuple[bool, ...]


@frozen(eq=False)
class Power(Node):
    """The children are the base and the exponent."""


@frozen(eq=False)
class Foreign(Node):
    """A SymPy function that has no counterpart in text."""

    expression: Any
