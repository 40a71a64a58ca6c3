"""A fast path for long expanded polynomials, such as -3*x^2*y + z, which fill most large files."""

from __future__ import annotations

import re

from flint import fmpq

from coalg.expressions.tree import Call, Chain, Derivative, Name, Node, Number, Power, Sum

_FACTOR = r"(?:[0-9]{1,100}|[A-Za-z][A-Za-z0-9_]*+)(?:\^[0-9]{1,6})?"
_TERM = rf"{_FACTOR}(?:[*/]{_FACTOR})*+"
_WHOLE = re.compile(rf" *+-?{_TERM}(?: *+[-+] *+{_TERM})*+ *")
_TERMS = re.compile(rf" *+([-+]?) *+({_TERM})")
_FACTORS = re.compile(r"([*/]?)(\w+)(?:\^([0-9]+))?")
_VALUE = re.compile(r" *+([A-Za-z][A-Za-z0-9]*+)\(([0-9]{1,100})\) *")
_DERIVED = re.compile(r" *+(d_[A-Za-z0-9]++) ++([A-Za-z][A-Za-z0-9]*+) *")


def parse_left_side(text: str) -> Node | None:
    """The tree that the grammar gives to f(3) or d_a f, or None if the text has any other form."""
    if found := _VALUE.fullmatch(text):
        return Call(found.start(1), (Number(found.start(2), (), fmpq(int(found[2]))),), found[1])
    if found := _DERIVED.fullmatch(text):
        return Derivative(found.start(1), (Name(found.start(2), (), found[2]),), found[1][2:])
    return None


def parse_expanded(text: str) -> Node | None:
    """The tree that the grammar gives, or None if the text has any other form."""
    if not _WHOLE.fullmatch(text):
        return None
    found = list(_TERMS.finditer(text.rstrip()))
    terms = tuple(_term(text, *term.span(2)) for term in found)
    negated = tuple(term[1] == "-" for term in found)
    return terms[0] if negated == (False,) else Sum(len(text) - len(text.lstrip()), terms, negated)


def _term(text: str, start: int, end: int) -> Node:
    factors, divided = [], []
    for factor in _FACTORS.finditer(text, start, end):
        operator, base, exponent = factor.groups()
        offset = factor.start(2)
        node: Node = Number(offset, (), fmpq(int(base))) if base.isdigit() else Name(offset, (), base)
        if exponent:
            node = Power(offset, (node, Number(factor.start(3), (), fmpq(int(exponent)))))
        factors.append(node)
        divided.append(operator == "/")
    return Chain(start, tuple(factors), tuple(divided)) if len(factors) > 1 else factors[0]
