"""The shape of a stream is its term, rewritten in the few operators that closure knows.

Those are the operators below, and from the table:

- a sum, partial sums, a composition, a reversion, and a solution;
- a subsequence, whose step is 1 or more and whose start is 0 or more;
- a product under Hadamard's product, the shuffle or Cauchy's;
- a quotient, a square root, exp, log and a fractional power, under the shuffle or Cauchy's product.

The leaves are streams, which have shapes of their own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from bisim.theories.stream_terms import named_product, same, stream_term, streams_in, weighted_sum
from coalg.alphabet import Alphabet
from coalg.linear import RationalSeries
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series, combination, parts
from coalg.streams import Stream
from coalg.streams.rational import polynomial
from coalg.terms import Operator, Term, applied, known, table
from products import Product, State, cauchy, hadamard, shuffle
from products.automata.constructions import rewired
from products.holonomic import Holonomic, Recurrence, as_holonomic, hypergeometric, subsequence
from products.holonomic.operations import Rescaled
from products.holonomic.rings import NotHolonomic
from products.rules.lazy import LazyProduct
from products.rules.structure import Cauchy, Kind, Triple

# A comment above an operator lists the details of its terms.

# A RationalSeries.
RATIONAL = Operator("rational")
# A State, and its product, which is Hadamard's, the shuffle or Cauchy's.
AUTOMATON = Operator("automaton")
# A Holonomic. The operand is its forcing, if it has one.
RECURRENCE = Operator("recurrence")
# A number k. The stream has k terms of its own, and then those of the operand.
DELAY = Operator("delay")
# The numerator, the denominator and the start of a Rescaled.
RESCALED = Operator("rescaled")
# A polynomial s in the parameters. Term n of the operand is divided by sⁿ.
DAMPED = Operator("damped")
# The terms of the operand, with a 0 after each.
SPREAD = Operator("spread")

# The value of one of these is holonomic only by luck, so its recurrence has to be guessed.
FUNCTIONS = (table.SQRT, table.EXP, table.LOG, table.FRACTIONAL_POWER, table.REVERT, table.SOLUTION)
# A term with one of these operators is a shape as it stands.
_KEPT = (table.SUM, table.PARTIAL_SUMS, table.COMPOSE, table.SOLUTION, SPREAD)


def _shape_if_any(f: Series) -> Term | None:
    return f.remembered(("holonomic shape",), lambda: (_shape(f) if len(f.alphabet) == 1 else None,))[0]


def shape_of(f: Series) -> Term:
    if (shape := _shape_if_any(f)) is None:
        raise NotHolonomic("a stream has no known equations")
    return shape


def shaped_parts(roots: Sequence[Series]) -> Iterator[Series]:
    """Each stream that the shapes of the roots are made of, once."""
    return parts(roots, lambda f: streams_in(shape) if (shape := _shape_if_any(f)) else ())


def are_readable(roots: Sequence[Series]) -> bool:
    return all(map(_shape_if_any, shaped_parts(roots)))


def difference(f: Series, g: Series) -> Series:
    """The stream f − g. It is lazy, so that each side keeps its parts."""
    return combination(f.alphabet, [(ONE, f), (-ONE, f.like(g))])


def _shape(f: Series) -> Term | None:
    if (registered := as_holonomic(f)) is not None and registered is not f:
        return same(registered)
    term, operands = stream_term(f), f.inputs
    match term.operator, term.details:
        case table.KNOWN, _:
            return _leaf(f)
        case table.ZERO, _:
            return weighted_sum([])
        case table.SAME, _:
            return same(*operands)
        case table.WORD, (word,):
            terms = [*[ZERO] * len(word), ONE]
            return same(Holonomic(Recurrence([1], len(terms)), terms, f.alphabet, name="word"))
        case table.CONS, _:
            return applied(DELAY, *operands, details=(1,))
        case table.SUBSEQUENCE, (step, start) if step > 0:
            if start >= 0:
                return term
            delay = -(start // step)
            return applied(DELAY, subsequence(operands[0], step, start + step * delay), details=(delay,))
        case table.ZIP, _:
            moved = (subsequence(_spread(g, len(operands)), 1, -k) for k, g in enumerate(operands))
            return table.plus(*map(known, moved))
        case table.PRODUCT, (product,):
            return term if product in (hadamard, shuffle, cauchy) else _product(f, product)
        case operator, _ if operator in _KEPT:
            return term
        case table.REVERT, (product,):
            return applied(table.REVERT, *operands) if product is cauchy else None
        case _, (product, *_) if product is cauchy or product is shuffle:
            return _function(term, f.alphabet)
    return None


def _leaf(f: Series) -> Term | None:
    match f:
        case RationalSeries():
            return RATIONAL.of(details=(f,))
        case Holonomic():
            return applied(RECURRENCE, *filter(None, [f.forcing]), details=(f,))
        case Rescaled():
            return applied(RESCALED, f.stream, details=(f.numerator, f.denominator, f.start))
        case State():
            return _state(f)
    return None


def _function(term: Term, alphabet: Alphabet) -> Term | None:
    """The shape of a function under the shuffle or Cauchy's product, whose unit is the empty word."""
    one, f = Series.word(alphabet, ""), streams_in(term)
    match term.operator:
        case table.INVERSE:
            return applied(table.QUOTIENT, one, *f, details=term.details)
        case table.STAR:
            return applied(table.QUOTIENT, one, difference(one, *f), details=term.details)
    return term if term.operator in (table.QUOTIENT, *FUNCTIONS) else None


def _spread(f: Series, width: int) -> Series:
    """f(xʷ). For the width 2, that is (f₀, 0, f₁, 0, ...)."""
    power = polynomial(f.alphabet, [*[ZERO] * width, ONE])
    term = applied(SPREAD, f) if width == 2 else applied(table.COMPOSE, f, power)
    return Stream(f.alphabet, lambda n: ZERO if n % width else f.term(n // width), term)


# In the powers of T = shift + scale·Δ, a lawful product is Hadamard's or the shuffle. Those powers of a
# stream are its binomial transform, which is a shuffle with a geometric stream.


def _transformed(f: Series, shift: Scalar, scale: Scalar) -> Series:
    if scale != 1:
        f = LazyProduct(hadamard, hypergeometric(scale, alphabet=f.alphabet), f)
    return LazyProduct(shuffle, hypergeometric(shift, alphabet=f.alphabet), f) if shift else f


def _restored(powers: Series, structure: Triple | Cauchy) -> Term:
    scaled = _transformed(powers, -structure.shift, ONE)
    if isinstance(structure.scale, fmpq):
        return same(_transformed(scaled, ZERO, 1 / structure.scale))
    return applied(DAMPED, scaled, details=(structure.scale,))


def _model(structure: Triple | Cauchy) -> Product:
    return hadamard if structure.kind is Kind.ENDOMORPHISM else shuffle


def _product(f: Series, product: Product) -> Term | None:
    """The shape of a product whose rule is none of the three named ones."""
    if (structure := product.rule(f.alphabet.letter()).triple) is None:
        return None
    if structure.kind is Kind.DEGENERATE:
        return same(hypergeometric(-structure.shift, first=f.exact_output, alphabet=f.alphabet))
    factors = (_transformed(g, structure.shift, structure.scale) for g in f.inputs)
    return _restored(LazyProduct(_model(structure), *factors), structure)


def _state(f: State) -> Term | None:
    (structure,) = f.structures.values()
    if not isinstance(structure, Triple | Cauchy):
        return None
    product = named_product(structure)
    if product and not (product is cauchy and f.nearly_linear):
        return AUTOMATON.of(details=(f, product))
    if f.nearly_linear or structure.kind is Kind.DEGENERATE:
        return same(f.rational)
    shift, scale = structure.shift, structure.scale
    powers = rewired(
        f, _model(structure), f.alphabet, lambda g, a: g.variable * shift + g.derivatives[a] * scale
    )
    return _restored(powers, structure)
