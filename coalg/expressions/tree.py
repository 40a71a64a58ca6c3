"""The tree of an expression. Each node knows its offset in the text, for error messages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen
from flint import fmpq

from coalg.errors import InputError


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
class DoubtfulName(Name):
    """The e of 2e-3, which may be scientific notation. A reader refuses it, unless it says how it read it."""

    number_offset: int

    def refusal(self) -> InputError:
        return InputError(
            "this could be scientific notation or a multiple of e; "
            "write 2*10^-3 for the one, or 2*e - 3 for the other",
            self.number_offset,
        )


@frozen(eq=False)
class Quoted(Node):
    """A word."""

    text: str


@frozen(eq=False)
class Call(Node):
    r"""A bare name with arguments.

    Notation for a standard function, such as n!, \binom{n}{k} or SymPy's sin(x), has a name that starts with
    a backslash. No user can define that name, so a sequence called factorial does not change what n! means.
    """

    name: str

    @property
    def function(self) -> str:
        """The standard function that is meant, unless the user has defined the name."""
        return self.name.removeprefix("\\")


@frozen(eq=False)
class Output(Node):
    """E(0), where E is the only child and is no bare name: f(0) is a Call."""

    at: tuple[Node, ...]  # As written: (0), (ε), (""), or a zero for each variable.


@frozen(eq=False)
class Derivative(Node):
    """By a letter, or by the only letter when that is None."""

    letter: str | None
    right: bool = False
    before_arguments: bool = False  # As in f'(x), where the child is the call f(x).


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
    """A SymPy expression that has no counterpart in text."""

    expression: Any


def is_origin(arguments: Sequence[Node]) -> bool:
    """Whether they say (0), (ε) or ("")."""
    match arguments:
        case [Number(value=0) | Name(name="ε" | "epsilon" | "eps") | Quoted(text="")]:
            return True
    return False


def are_zeros(arguments: Sequence[Node]) -> bool:
    return all(isinstance(node, Number) and not node.value for node in arguments)


def before_or_after(f: str, primes: int, offset: int) -> InputError:
    """The refusal of f'(E), where the derivative of f(E) is not f' at E."""
    marks = "'" * primes
    return InputError(
        f"{f}{marks}(...) could derive before or after the substitution; "
        f"give {f}{marks} a name with let for the one, or write {f}(...){marks} for the other",
        offset,
    )
