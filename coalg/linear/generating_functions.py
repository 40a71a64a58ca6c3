"""Linear streams are the expansions of rational functions."""

from __future__ import annotations

from typing import Any

from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.errors import InputError
from coalg.expressions import is_sympy
from coalg.expressions.symbols import name_of, symbol
from coalg.linear.operations import built, minimise, rational
from coalg.linear.rational_series import RationalSeries
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar, reciprocal, scalar, symbolic
from coalg.series import Series, as_series


def from_generating_function(
    function: Any, variable: Any = None, alphabet: AlphabetLike = STREAM
) -> RationalSeries:
    """The stream of a SymPy rational function. Symbols other than the variable are parameters."""
    import sympy

    function = symbolic(function)
    if variable is None and len(function.free_symbols) > 1:
        raise InputError(f"{function} has several symbols; say which is the variable")
    x = name_of(variable or next(iter(function.free_symbols), "x"))
    if function.has(sympy.Float):
        scalar(min(function.atoms(sympy.Float)))
    numerator, denominator = (_coefficients(part, x) for part in sympy.fraction(sympy.cancel(function)))
    if not (lead := scalar(denominator.pop(0, ZERO))):
        raise InputError(f"the denominator of {function} must not be 0 at {x} = 0")
    output = reciprocal(lead)
    letters = Alphabet.of(alphabet)
    letters.letter()
    # The state k is x^k / denominator.
    first = {k - 1: c * -output for k, c in denominator.items()}
    return built(
        letters, numerator, lambda k, _: {k - 1: ONE} if k else first, lambda k: ZERO if k else output
    )


def _coefficients(polynomial: Any, x: str) -> dict[int, Scalar]:
    return {dict(m).get(x, 0): c for m, c in Polynomial.of(scalar(polynomial)).collect([x]).items()}


def generating_function(f: Series, variable: Any = None) -> Any:
    """The SymPy rational function Σ fₙ xⁿ of a linear stream."""
    import sympy
    from sympy.polys.matrices import DomainMatrix

    letter = as_series(f).alphabet.letter()
    x = variable if is_sympy(variable) else symbol(variable or letter)
    series = rational(f)
    if name_of(x) in series.parameters:
        raise InputError(f"{x} is a parameter of the stream; give another variable")
    series = series if series.parameters else minimise(series)
    if not (n := series.dimension):
        return sympy.S.Zero
    # The reversed characteristic polynomial is a denominator, with a numerator of lower degree.
    matrix = DomainMatrix.from_Matrix(sympy.Matrix(series.matrices()[1][letter]))
    denominator = [matrix.domain.to_sympy(c) for c in matrix.charpoly()]
    terms = series[:n]
    numerator = [sum(denominator[j] * terms[k - j] for j in range(k + 1)) for k in range(n)]
    top, bottom = (sum(c * x**k for k, c in enumerate(part)) for part in (numerator, denominator))
    return sympy.cancel(top / bottom) if series.parameters else top / bottom
