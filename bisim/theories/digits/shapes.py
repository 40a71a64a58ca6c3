"""What a stream is made of, in the few forms that the kernel knows."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from attrs import frozen

from bisim.theories.digits.expansion import expansion
from bisim.theories.digits.monomials import Irregular
from coalg.linear import RationalSeries, recognised
from coalg.linear.representation import Representation, Vector, combined, explore
from coalg.operations.operation import Operation
from coalg.runtime.work import finish, within
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Combination, Series
from coalg.streams import Stream
from coalg.streams.rational import finite_terms
from coalg.terms import Term, table
from products import cauchy, hadamard
from products.rules.lazy import LazyProduct

NEAR = 64  # A derivative that is no higher is looked up in the definition.
UNROLLING = 20_000  # Work for following one chain of cons. An endless one is not a definition by digits.


@frozen(eq=False)
class Sum:
    """n ↦ Σ weight·f(step·n + offset), where a term before the first is 0."""

    parts: tuple[tuple[Scalar, Series, int, int], ...]


@frozen(eq=False)
class Termwise:
    left: Series
    right: Series


@frozen(eq=False)
class Convolution:
    left: Series
    right: Series


@frozen(eq=False)
class Zip:
    parts: tuple[Series, ...]


Shape: TypeAlias = RationalSeries | Sum | Termwise | Convolution | Zip


def shape(f: Series) -> Shape:
    return f.remembered(("digits",), lambda: recognised(f) or _shape(f))


def children(made: Shape) -> Iterable[tuple[Series, Fraction]]:
    """Each with the factor by which its index is larger."""
    match made:
        case Sum(parts):
            return [(f, Fraction(step)) for _, f, step, _ in parts]
        case Termwise(left, right) | Convolution(left, right):
            return [(left, Fraction(1)), (right, Fraction(1))]
        case Zip(parts):
            return [(f, Fraction(1, len(parts))) for f in parts]
    return []


def _shape(f: Series) -> Shape:
    if isinstance(f, Combination):
        return _sum(f.summands())
    letter = f.alphabet.letter()
    if isinstance(f, LazyProduct) and f.product.rule(letter) == hadamard.rule(letter):
        return Termwise(f.left, f.right)
    if isinstance(f, LazyProduct) and f.product.rule(letter) == cauchy.rule(letter):
        return _convolution(f.left, f.right)
    if (term := f.expression).operator is table.KNOWN:
        raise Irregular("a stream is neither rational nor defined by digits")
    match term.operator, f.inputs, term.details:
        case table.EVEN, (g,), _:
            return Sum(((ONE, g, 2, 0),))
        case table.ODD, (g,), _:
            return Sum(((ONE, g, 2, 1),))
        case table.SUBSEQUENCE, (g,), (int(step), int(start)):
            return Sum(((ONE, g, step, start),))
        case table.DERIVATIVE, (g,), (_, int(times)):
            return Sum(((ONE, g, 1, times),))
        case table.ZIP, parts, _:
            return Zip(parts)
        case table.PARTIAL_SUMS, (g,), _:
            return Convolution(hadamard.unit(f.alphabet), g)
        case table.COMPOSE, (g, inner), _:
            return _spread(g, inner)
        case table.SAME | table.CONS, _, _:
            return _unrolled(f)
        case Operation(), _, _:
            return _sum(plain.summands()) if (plain := _expanded(f)) else _unrolled(f)
    raise Irregular(f"{term.operator} does not keep streams regular")


def _sum(summands: Iterable[tuple[Scalar, Series]]) -> Sum:
    return Sum(tuple((c, g, 1, 0) for c, g in summands))


def _expanded(f: Series) -> Series | None:
    return f.remembered(("expansion",), lambda: (expansion(f),))[0]


def _polynomial(f: Series) -> list[Scalar] | None:
    linear = recognised(f)
    return None if linear is None else finite_terms(linear)


def _convolution(left: Series, right: Series) -> Shape:
    for f, g in ((left, right), (right, left)):
        if (terms := _polynomial(f)) is not None:
            return Sum(tuple((c, g, 1, -n) for n, c in enumerate(terms) if c))
    return Convolution(left, right)


def _spread(f: Series, inner: Series) -> Shape:
    """f(c·x^k) has the terms cⁿ·fₙ, with zeros between them."""
    powers = [(k, c) for k, c in enumerate(_polynomial(inner) or ()) if c]
    if len(powers) != 1:
        raise Irregular("composition keeps a stream regular only where the inner one is a power of x")
    ((k, c),) = powers
    scaled = f if c == 1 else LazyProduct(hadamard, RationalSeries([1], {f.alphabet.letter(): [[c]]}, [1]), f)
    return Zip((scaled, *[Series.zero(f.alphabet)] * (k - 1)))


def _is_step(f: Series) -> bool:
    """Whether all that is known of it is its output and its derivative."""
    operator = f.expression.operator
    return operator is table.CONS or (
        isinstance(operator, Operation) and not recognised(f) and not _expanded(f)
    )


def _stands_for(f: Series) -> Series | None:
    match f.expression, f.inputs:
        case Term(table.SAME), (body,):
            return body
        case Term(table.DERIVATIVE, _, (_, times)), (whole,) if times <= NEAR and not isinstance(
            whole, Stream
        ):
            for _ in range(times):
                whole = whole.derivative()
            return whole
    return None


def _resolved(f: Series, passed: frozenset[Series] = frozenset()) -> Vector:
    def part(g: Series) -> Vector:
        if g in passed:
            raise Irregular("a stream is defined by a linear equation in itself")
        return _resolved(inner, passed | {g}) if (inner := _stands_for(g)) else {g: ONE}

    return combined((c, part(g)) for c, g in f.summands())


def _unrolled(f: Series) -> Sum:
    """Solve the linear equations that lead from f to other streams g: then f = r + Σ r_g·g, for Cauchy's
    product and rational streams r. So s' = s + t gives the partial sums of t."""
    work = explore(
        f.alphabet,
        [_resolved(f)],
        lambda g, letter: _resolved(g.derivative()) if _is_step(g) else {},
        lambda g: g.exact_output if _is_step(g) else ZERO,
    )
    if (found := finish(within(work, UNROLLING))) is None:
        raise Irregular("the derivatives of a definition do not repeat")
    representation, (vector,), states = found
    summands: list[tuple[Scalar, Series]] = [(ONE, RationalSeries.at(representation, vector))]
    for g in states:
        if not _is_step(g):
            arrivals = Representation(
                f.alphabet, representation.rows, [ONE if h is g else ZERO for h in states]
            )
            summands.append((ONE, LazyProduct(cauchy, RationalSeries.at(arrivals, vector), g)))
    return _sum(summands)
