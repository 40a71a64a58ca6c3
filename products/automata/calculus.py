"""Putting a series in an automaton, and solving a differential equation there.

On a finitely presented series, an equation adds one generator. On any other, it defines a lazy series.
"""

from __future__ import annotations

from collections.abc import Callable

from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.definitions import Unfolded
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar
from coalg.series import Series, as_series
from coalg.terms import Operator, applied, table
from products.automata.closure import as_recognised_state, as_state
from products.automata.generator import Generator
from products.automata.state import State
from products.rules.named import cauchy, shuffle
from products.rules.product import Product


def lift(f: Series, product: Product) -> State:
    """The same series in an automaton over the product, where * and numbers have a meaning."""
    if not (state := as_recognised_state(as_series(f), product)):
        raise InputError(f"this series has no known presentation by an automaton over {product!r}")
    return state


def in_an_automaton(f: Series) -> State:
    """A state as it is. A rational series means the same under every product, and takes the shuffle."""
    return f if isinstance(f, State) else lift(f, shuffle)


def constant(value: object, product: Product = cauchy, alphabet: AlphabetLike = STREAM) -> State:
    """The value times the product's unit: for Cauchy and shuffle, the stream (value, 0, 0, ...)."""
    return lift(product.unit(Alphabet.of(alphabet)), product).scaled(scalar(value))


def variable(product: Product = cauchy, alphabet: AlphabetLike = STREAM, letter: str | None = None) -> State:
    """The word of one letter: for streams, X = (0, 1, 0, 0, ...)."""
    letters = Alphabet.of(alphabet)
    return lift(Series.word(letters, [letters.letter(letter)]), product)


X = variable()
# A generator is named after its operator, unless that is listed here.
_SHORT_NAMES: dict[Operator, str] = {table.INVERSE: "inv", table.FRACTIONAL_POWER: "pow"}


def solve(
    product: Product,
    f: Series,
    operator: Operator,
    output: Scalar,
    equation: Callable[[Series, Series, str], Series],
    *details: object,
) -> Series:
    """The series g with this output whose derivative by a is equation(f, g, a)."""
    if state := as_state(f, product):
        return adjoined(product, state, _SHORT_NAMES.get(operator, operator.name), output, equation)
    expression = applied(operator, f, details=(product, *details))
    lazy: Series = Unfolded(f.alphabet, expression, output, lambda a: equation(f, lazy, a))
    return lazy


def adjoined(
    product: Product, f: State, name: str, output: Scalar, equation: Callable[[Series, Series, str], Series]
) -> State:
    """The solution of such an equation, as one more generator of f's automaton."""

    def derivatives() -> dict[str, Polynomial]:
        return {a: lift(equation(f, g, a), product).polynomial for a in f.alphabet}

    g = f.sibling(Generator(name, output, derivatives, True).variable)
    return g
