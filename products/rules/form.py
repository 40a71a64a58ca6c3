"""The form of a rule: a term in two series, with a product about which nothing is assumed.

It is a linear combination of leaves and of products of such terms. A leaf is f, g, a derivative of one of
them, or the empty word. A weight is a polynomial in parameters and in the outputs of f and g.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from coalg.scalars import Scalar
from coalg.terms import Term, argument, linear, output, summands, table

F, G = argument(0), argument(1)
EMPTY_WORD = table.WORD.of(details=((),))  # The series that a number stands for when it is added to others.

SUMS = (table.SUM, table.SCALE, table.ZERO)  # The operators of a linear combination.

EPSILON = ""  # In the place of a letter, no derivative at all: d_ε f = f.
OWN = None  # In the place of a letter, the one that the rule is for. That derivative is written f'.


def factor(side: int, letter: str | None, own: str | None = OWN) -> Term:
    """The derivative of f (side 0) or of g (side 1) by a letter, as the rule for the letter `own` has it."""
    if letter == EPSILON:
        return argument(side)
    return table.DERIVATIVE.of(argument(side), details=(OWN if letter == own else letter, 1))


def factor_of(leaf: Term, own: str) -> tuple[int, str]:
    """The side and the letter of any leaf but the empty word."""
    if leaf.operator is table.ARGUMENT:
        return leaf.details[0], EPSILON
    return leaf.operands[0].details[0], leaf.details[0] or own


# The names that every rule has.
FACTORS = {"f": F, "f'": factor(0, OWN), "g": G, "g'": factor(1, OWN)}
OUTPUTS = {"f(0)": output(F), "g(0)": output(G)}


def times(left: Term, right: Term) -> Term:
    """The product of two terms. It has no detail, since it is the product that the rule defines."""
    return table.PRODUCT.of(left, right)


def added(parts: Iterable[tuple[Scalar, Term]]) -> Term:
    """Sums obey their usual laws, also inside a product. Products stay as they were first written."""
    spellings: dict[Hashable, Term] = {}
    flat = ((weight * c, term) for weight, part in parts for c, term in summands(part))
    return linear((c, spellings.setdefault(_factor_key(term), term)) for c, term in flat)


def unordered(term: Term) -> Hashable:
    """A value that is the same for terms that differ only in the order of their summands."""
    return frozenset((c, _factor_key(t)) for c, t in summands(term))


def _factor_key(term: Term) -> Hashable:
    if term.operator is table.PRODUCT:
        return tuple(map(_factor_key, term.operands))
    return unordered(term) if term.operator in SUMS else term


def leaves(term: Term) -> list[Term]:
    """The leaves of a term from left to right, with repetition."""
    found = []
    for _, t in summands(term):
        found += [*leaves(t.operands[0]), *leaves(t.operands[1])] if t.operator is table.PRODUCT else [t]
    return found
