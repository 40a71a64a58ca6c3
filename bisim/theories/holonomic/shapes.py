"""What a stream is made of, in the few operations that closure knows.

| operator | operands | details |
| --- | --- | --- |
| rational, automaton | | the RationalSeries, or the State under Hadamard, shuffle or Cauchy |
| recurrence | the forcing, if any | the Holonomic |
| sum | any number | their weights |
| hadamard, shuffle, cauchy, compose | two | |
| subsequence | one | step ≥ 1, offset ≥ 0 |
| delay | one | k: it follows k terms of the stream's own |
| rescaled | one | numerator, denominator, start |
| damped | one | s: its term n is divided by sⁿ |
| spread, partial_sums, revert | one | |
| solution | | a function of streams, whose only fixed point it is |
| quotient, sqrt, exp, log, power | two for a quotient | "cauchy" or "shuffle", and a power's exponent |
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import singledispatch
from typing import Any

from attrs import frozen
from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.linear import RationalSeries
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Combination, Series, WordSeries, combination
from coalg.streams import Stream
from coalg.streams.rational import polynomial
from coalg.terms import Operator, applied, table
from products import Product, State, cauchy, hadamard, shuffle
from products.automata.generator import Generator
from products.holonomic import Holonomic, Recurrence, as_holonomic, hypergeometric, subsequence
from products.holonomic.operations import Rescaled
from products.rules.lazy import LazyProduct
from products.rules.structure import Cauchy, Kind, Triple

SPREAD = Operator("spread")


@frozen(eq=False)
class Shape:
    operator: str
    operands: tuple[Series, ...]
    details: tuple[Any, ...] = ()


PRODUCTS = {"hadamard": hadamard, "shuffle": shuffle, "cauchy": cauchy}


_FUNCTIONS = (
    table.INVERSE,
    table.STAR,
    table.QUOTIENT,
    table.SQRT,
    table.EXP,
    table.LOG,
    table.FRACTIONAL_POWER,
)


def shape_of(f: Series) -> Shape | None:
    """None for a stream that closure cannot read."""
    found = f.remembered(("holonomic shape",), lambda: (_registered(f) or _shape(f),))[0]
    return found if found is None or all(len(g.alphabet) == 1 for g in found.operands) else None


def parts(roots: Sequence[Series]) -> Iterator[tuple[Series, Shape | None]]:
    """Each stream that the roots are made of, once."""
    stack, seen = list(roots), set(roots)
    while stack:
        f = stack.pop()
        yield f, (shape := shape_of(f))
        for g in shape.operands if shape else ():
            if g not in seen:
                seen.add(g)
                stack.append(g)


def same(f: Series) -> Shape:
    return Shape("sum", (f,), (ONE,))


def _registered(f: Series) -> Shape | None:
    g = as_holonomic(f)
    return None if g is None or g is f else same(g)


@singledispatch
def _shape(f: Series) -> Shape | None:
    term, operands = f.expression, f.inputs
    name, details = term.operator.name, term.details
    match term.operator, details:
        case table.SAME, _:
            return same(operands[0])
        case table.CONS, _:
            return Shape("delay", operands, (1,))
        case table.DERIVATIVE, (_, times):
            return Shape("subsequence", operands, (1, times))
        case ((table.EVEN | table.ODD), _):
            return Shape("subsequence", operands, (2, int(term.operator is table.ODD)))
        case table.SUBSEQUENCE, (int(step), int(offset)) if step > 0:
            delay = max(0, -(offset // step))
            if delay:
                return Shape("delay", (subsequence(operands[0], step, offset + step * delay),), (delay,))
            return Shape(name, operands, details)
        case table.ZIP, _:
            first, *others = (_spread(g, len(operands)) for g in operands)
            delayed = (subsequence(g, 1, -k) for k, g in enumerate(others, 1))
            return Shape("sum", (first, *delayed), (ONE,) * len(operands))
        case operator, _ if operator in (SPREAD, table.PARTIAL_SUMS, table.COMPOSE, table.SOLUTION):
            return Shape(name, operands, details)
        case table.REVERT, _ if not details or _name(details[0], f.alphabet) == "cauchy":
            return Shape("revert", operands)
        case operator, (product, *others) if operator in _FUNCTIONS:
            return _function(name, operands, _name(product, f.alphabet), others)
    return None


def _function(
    name: str, operands: tuple[Series, ...], product: str | None, others: Sequence[object]
) -> Shape | None:
    if product not in ("cauchy", "shuffle"):
        return None
    one = Series.word(operands[0].alphabet, "")
    if name == "inverse":
        return Shape("quotient", (one, *operands), (product,))
    if name == "star":
        return Shape("quotient", (one, difference(one, operands[0])), (product,))
    return Shape(name, operands, (product, *others))


def difference(f: Series, g: Series) -> Series:
    """Lazy, so that each side keeps its parts."""
    return combination(f.alphabet, [(ONE, f), (-ONE, f.like(g))])


def _spread(f: Series, width: int) -> Series:
    """f(xʷ). For the width 2, that is (f₀, 0, f₁, 0, ...)."""
    power = polynomial(f.alphabet, [*[ZERO] * width, ONE])
    term = applied(SPREAD, f) if width == 2 else applied(table.COMPOSE, f, power)
    return Stream(f.alphabet, lambda n: ZERO if n % width else f.term(n // width), term)


def _structure(product: object, alphabet: Alphabet) -> Triple | Cauchy | None:
    """Of a product that is lawful over the rationals, or Cauchy's."""
    structures = product.structures(alphabet) if isinstance(product, Product) else None
    structure = structures[alphabet.letter()] if structures else None
    return structure if isinstance(structure, Triple | Cauchy) else None


def _name(product: object, alphabet: Alphabet) -> str | None:
    structure = _structure(product, alphabet)
    return next((name for name, m in PRODUCTS.items() if _structure(m, alphabet) == structure), None)


@_shape.register
def _sum(f: Combination) -> Shape:
    return Shape("sum", tuple(f.weights), tuple(f.weights.values()))


@_shape.register
def _word(f: WordSeries) -> Shape:
    length = len(f.letters) - f.start
    return same(Holonomic(Recurrence([1], length + 1), [ZERO] * length + [ONE], f.alphabet, name="word"))


@_shape.register
def _rational(f: RationalSeries) -> Shape:
    return Shape("rational", (), (f,))


@_shape.register
def _recurrence(f: Holonomic) -> Shape:
    return Shape("recurrence", () if f.forcing is None else (f.forcing,), (f,))


@_shape.register
def _rescaled(f: Rescaled) -> Shape:
    return Shape("rescaled", (f.stream,), (f.numerator, f.denominator, f.start))


# In the powers of T = shift + scale·Δ, a lawful product is Hadamard's or the shuffle. Those powers of a
# stream are its binomial transform, which is a shuffle with a geometric stream.


def _geometric(ratio: Scalar, alphabet: Alphabet) -> Series:
    return hypergeometric(ratio, alphabet=alphabet)


def _transformed(f: Series, shift: Scalar, scale: Scalar) -> Series:
    if scale != 1:
        f = LazyProduct(hadamard, _geometric(scale, f.alphabet), f)
    return LazyProduct(shuffle, _geometric(shift, f.alphabet), f) if shift else f


def _restored(powers: Series, structure: Triple | Cauchy) -> Shape:
    scaled = _transformed(powers, -structure.shift, ONE)
    if isinstance(structure.scale, fmpq):
        return same(_transformed(scaled, ZERO, 1 / structure.scale))
    return Shape("damped", (scaled,), (structure.scale,))


def _model(structure: Triple | Cauchy) -> Product:
    return hadamard if structure.kind is Kind.ENDOMORPHISM else shuffle


@_shape.register
def _product(f: LazyProduct) -> Shape | None:
    if name := _name(f.product, f.alphabet):
        return Shape(name, (f.left, f.right))
    if (structure := _structure(f.product, f.alphabet)) is None:
        return None
    if structure.kind is Kind.DEGENERATE:
        return same(hypergeometric(-structure.shift, first=f.exact_output, alphabet=f.alphabet))
    factors = (_transformed(g, structure.shift, structure.scale) for g in (f.left, f.right))
    return _restored(LazyProduct(_model(structure), *factors), structure)


@_shape.register
def _state(f: State) -> Shape | None:
    letter, name = f.alphabet.letter(), _name(f.product, f.alphabet)
    if (structure := _structure(f.product, f.alphabet)) is None:
        return None
    if name in ("hadamard", "shuffle") or (name and not f.nearly_linear):
        return Shape("automaton", (), (f, name))
    if f.nearly_linear or structure.kind is Kind.DEGENERATE:
        return same(f.rational)

    def copy(g: Generator) -> Generator:
        moved = g.variable * structure.shift + g.derivatives[letter] * structure.scale
        return Generator(g.name, g.output, lambda: {letter: moved.renamed(copies)}, True)

    copies, model = {g: copy(g) for g in f.generators}, _model(structure)
    return _restored(
        State(model, model.structures(f.alphabet) or {}, f.polynomial.renamed(copies)), structure
    )
