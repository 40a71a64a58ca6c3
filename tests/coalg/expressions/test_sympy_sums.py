"""SymPy's sums are read only where its convention on reversed bounds cannot matter."""

from itertools import product

import pytest
import sympy
from sympy import Product, Sum, ceiling, floor

from coalg import InputError
from coalg.expressions import tree_of

n, m, k, j = sympy.symbols("n m k j")


def is_ever_reversed(limits, point):
    """The limits are in SymPy's order, the innermost first."""
    if not limits:
        return False
    *inner, (index, low, high) = limits
    low, high = (int(sympy.S(bound).subs(point)) for bound in (low, high))
    return high < low - 1 or any(is_ever_reversed(inner, point | {index: i}) for i in range(low, high + 1))


@pytest.mark.parametrize(
    "limits",
    [
        [(k, 0, n)],
        [(k, 0, n - 1)],
        [(k, 0, n - 2)],
        [(k, -n, n**2)],
        [(k, 1, 2**n)],
        [(k, n, 3)],
        [(k, 0, 3 - n)],
        [(k, m, n)],
        [(k, m, n + m)],
        [(k, 0, floor((n - 1) / 2))],
        [(k, 0, floor((n - 3) / 2))],
        [(k, ceiling(n / 2), n)],
        [(k, n, floor(n / 2))],
        [(j, k, n), (k, 0, n)],
        [(j, 0, n - k - 1), (k, 0, n)],
        [(j, 2 * k, n), (k, 0, n)],
        [(j, 2 * k, n), (k, 0, floor(n / 2))],
        [(j, 2, k), (k, 1, n)],
        [(j, 0, k), (k, -n, 0)],
    ],
    ids=str,
)
def test_a_range_is_refused_exactly_if_it_is_reversed_somewhere(limits):
    points = ({n: a, m: b} for a, b in product(range(7), (0, 3)))
    reversible = any(is_ever_reversed(limits, point) for point in points)
    nested = Product(k, limits[0])
    for outer in limits[1:]:
        nested = Sum(1 + nested, outer)
    for expression in (Sum(k, *limits), nested):
        if reversible:
            with pytest.raises(InputError, match="reversed"):
                tree_of(expression)
        else:
            tree_of(expression)


def test_an_index_starts_at_zero_whatever_its_symbol_assumes():
    with pytest.raises(InputError, match="reversed"):
        tree_of(Sum(k, (k, 2, sympy.Symbol("n", positive=True))))
