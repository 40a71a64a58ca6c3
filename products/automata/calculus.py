"""Stream calculus: inverse, square root, star, exp and log, each defined by its differential equation.

On a finitely presented series, an equation adds one generator. On any other, it defines a lazy series.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq

from coalg import linear
from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.definitions import Defined
from coalg.display import TEXT
from coalg.errors import Ambiguous, InputError
from coalg.linear import RationalSeries, as_rational
from coalg.origin import Origin
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.series import Combination, Series, WordSeries, divide
from products.automata.closure import as_state, shared_product
from products.automata.generator import Generator
from products.automata.state import State
from products.rules.named import cauchy, shuffle
from products.rules.product import Product


def lift(f: Series, product: Product) -> State:
    """The same series in an automaton over the product, where * and numbers have a meaning."""
    state = as_state(f, product)
    if state is None:
        raise InputError(f"this series has no known presentation by an automaton over {product!r}")
    return state


def in_an_automaton(f: Series) -> State:
    """A state as it is. A rational series means the same under every product, and takes the shuffle."""
    return f if isinstance(f, State) else lift(f, shuffle)


def constant(value: object, product: Product = cauchy, alphabet: AlphabetLike = STREAM) -> State:
    """That multiple of the product's unit: for Cauchy and shuffle, the stream (value, 0, 0, ...)."""
    return lift(product.unit(Alphabet.of(alphabet)), product).scaled(scalar(value))


def variable(product: Product = cauchy, alphabet: AlphabetLike = STREAM, letter: str | None = None) -> State:
    """The word of one letter: for streams, X = (0, 1, 0, 0, ...)."""
    letters = Alphabet.of(alphabet)
    return lift(Series.word(letters, [letters.letter(letter)]), product)


X = variable()


def solve(
    product: Product,
    f: Series,
    name: str,
    output: Scalar,
    equation: Callable[[Series, Series, str], Series],
    *details: object,
) -> Series:
    """The series g with this output whose derivative by a is equation(f, g, a)."""
    if state := as_state(f, product):
        generator = Generator(
            name,
            output,
            lambda: {a: lift(equation(state, g, a), product).polynomial for a in f.alphabet},
            True,
        )
        g = state.sibling(generator.variable)
        return g
    origin = Origin({"inv": "inverse", "pow": "power"}.get(name, name), (f,), (product, *details))
    lazy: Series = Defined(origin, output, lambda a: equation(f, lazy, a))
    return lazy


def inverse(f: Series, product: Product | None = None) -> Series:
    """The g with f*g = 1, for Cauchy or shuffle. The product is by default that of f's automaton."""
    m = _cauchy_or_shuffle(f, product)
    c = 1 / _number(f, "an inverse", lambda value: value != 0, "not 0")
    if m is shuffle:
        return solve(m, f, "inv", c, lambda f, g, a: -m(f.derivative(a), g, g))
    if as_rational(f):
        return star(m.unit(f.alphabet) - f * c) * c
    return solve(m, f, "inv", c, lambda f, g, a: m(f.derivative(a), g) * -c)


def sqrt(f: Series, product: Product | None = None) -> Series:
    """The g with g*g = f and a positive output, for Cauchy streams or shuffle."""
    m = _cauchy_or_shuffle(f, product)
    root = rational_root(_number(f, "a square root", lambda value: value > 0, "positive"), 2)
    if m is shuffle:
        return power(f, fmpq(1, 2))
    f.alphabet.letter()
    if not as_state(f, m):
        g: Series = Defined(
            Origin("sqrt", (f,), (m,)),
            root,
            lambda a: m(f.derivative(a), inverse(g + m.unit(f.alphabet) * root, m)),
        )
        return g
    # From g' = f'/(g(0) + g). The generator is t = 1/(g(0) + g), and then g = g(0) + (f − f(0))·t.
    t = solve(m, f, "root", 1 / (2 * root), lambda f, t, a: m(f.derivative(a), t, t) * (-1 / (2 * root)))
    one = m.unit(f.alphabet)
    return m((as_state(f, m) or f) - one * root**2, t) + one * root


def power(f: Series, exponent: object) -> Series:
    """A rational power for shuffle: g' = exponent·f'·g/f."""
    r = scalar(exponent)
    base = _number(f, "a fractional power", lambda value: value > 0, "positive")
    if not isinstance(r, fmpq):
        raise InputError("the exponent must be a rational number")
    reciprocal = inverse(f, shuffle)
    output = rational_root(base, int(r.q)) ** int(r.p)
    return solve(shuffle, f, "pow", output, lambda f, g, a: shuffle(f.derivative(a), reciprocal, g) * r, r)


def star(f: Series) -> Series:
    """1 + f + ff + ... for the Cauchy product: g' = f'·g."""
    _number(f, "the star", lambda value: value == 0, "0")
    native = type(f) is State and f.structures == cauchy.structures(f.alphabet)
    if as_rational(f):
        return lift(linear.star(f), cauchy) if native else linear.star(f)
    return solve(cauchy, f, "star", ONE, lambda f, g, a: cauchy(f.derivative(a), g))


def exp(f: Series) -> Series:
    """The shuffle exponential: g' = f'·g."""
    _number(f, "exp", lambda value: value == 0, "0")
    return solve(shuffle, f, "exp", ONE, lambda f, g, a: shuffle(f.derivative(a), g))


def log(f: Series) -> Series:
    """The shuffle logarithm: g' = f'/f."""
    _number(f, "log", lambda value: value == 1, "1")
    reciprocal = inverse(f, shuffle)
    return solve(shuffle, f, "log", ZERO, lambda f, g, a: shuffle(f.derivative(a), reciprocal))


def rational_root(value: fmpq, degree: int) -> fmpq:
    root = fmpq(value.p.root(degree), value.q.root(degree))
    if root**degree != value:
        raise InputError(f"the output would be a root of {value} that is not rational")
    return root


def _number(f: Series, what: str, allowed: Callable[[fmpq], Any], wanted: str) -> fmpq:
    if not isinstance(f, Series):
        raise InputError(f"{what} needs a series, not {f!r}")
    value = scalar(f.exact_output)
    if isinstance(value, Polynomial) or not allowed(value):
        raise InputError(
            f"for {what}, the output must be a number that is {wanted}, but it is {TEXT.scalar(value)}"
        )
    return value


def _cauchy_or_shuffle(f: Series, product: Product | None) -> Product:
    product = product or (f.own_product() if isinstance(f, State) else getattr(f, "product", None))
    if product is None:
        raise Ambiguous(
            "this series has no product of its own; give cauchy or shuffle as the second argument"
        )
    for named in (cauchy, shuffle):
        if all(product.rule(a).polynomial == named.rule(a).polynomial for a in f.alphabet):
            return named
    raise InputError(f"inverses and roots are defined for cauchy and shuffle, not for {product!r}")


@divide.register(State, (State, RationalSeries, WordSeries, Combination))
@divide.register((RationalSeries, WordSeries, Combination), State)
def _quotient(f: Series, g: Series) -> Series:
    product = shared_product(f, g)
    return product(f, inverse(g, product))
