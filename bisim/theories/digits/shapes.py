"""The shape of a stream is its term, rewritten in the few operators whose sections are known.

It is a rational stream, a zip, a product under Hadamard's product or Cauchy's, or else a linear combination
of streams and their subsequences. The leaves are streams, which have shapes of their own.
"""

from __future__ import annotations

from fractions import Fraction

from bisim.theories.digits.expansion import expansion, polynomial_terms
from bisim.theories.digits.monomials import Irregular
from bisim.theories.stream_terms import same, sampled, stream_term, streams_in, weighted_sum
from coalg.linear import RationalSeries, recognised
from coalg.linear.representation import Representation, Vector, combined, explore
from coalg.operations.operation import Operation
from coalg.runtime.costs import UNROLLING
from coalg.runtime.work import finish, within
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from coalg.streams import Stream
from coalg.terms import Term, applied, known, summands, table
from products import cauchy, hadamard
from products.rules.lazy import LazyProduct

NEAR = 64  # A derivative that is no higher is looked up in the definition.


def shape(f: Series) -> Term:
    """Raises Irregular for a stream that has none."""
    return f.remembered(("digits",), lambda: known(linear) if (linear := recognised(f)) else _shape(f))


def subsequences(total: Term) -> list[tuple[Scalar, Series, int, int]]:
    """The weight, the stream, the step and the start of each summand of a linear combination."""
    found = []
    for c, term in summands(total):
        match term:
            case Term(table.SUBSEQUENCE, (Term(table.KNOWN, _, (f,)),), (step, start)):
                found.append((c, f, step, start))
            case Term(table.KNOWN, _, (f,)):
                found.append((c, f, 1, 0))
            case _:
                raise AssertionError(f"{term.operator} is in no shape's sum")
    return found


def children(term: Term) -> list[tuple[Series, Fraction]]:
    """The streams in a shape, each with the factor by which its index is larger."""
    if term.operator is table.SUM:
        return [(f, Fraction(step)) for _, f, step, _ in subsequences(term)]
    width = len(term.operands) if term.operator is table.ZIP else 1
    return [(f, Fraction(1, width)) for f in streams_in(term)]


def _shape(f: Series) -> Term:
    term = stream_term(f)
    match term.operator, f.inputs, term.details:
        case table.KNOWN, _, _:
            raise Irregular("a stream is neither rational nor defined by digits")
        case table.SUM | table.ZIP, _, _:
            return term
        case table.SUBSEQUENCE, _, _:
            return table.plus(term)
        case table.PRODUCT, _, (product,) if product is hadamard:
            return term
        case table.PRODUCT, (left, right), (product,) if product is cauchy:
            return _convolution(left, right)
        case table.PARTIAL_SUMS, (g,), _:
            return applied(table.PRODUCT, hadamard.unit(f.alphabet), g, details=(cauchy,))
        case table.COMPOSE, (g, inner), _:
            return _spread(g, inner)
        case table.SAME, (g,), _ if g.alphabet != f.alphabet:
            return same(g)
        case table.SAME | table.CONS, _, _:
            return _unrolled(f)
        case Operation(), _, _:
            plain = _expanded(f)
            return weighted_sum((c, known(g)) for c, g in plain.summands()) if plain else _unrolled(f)
    raise Irregular(f"{term.operator} does not keep streams regular")


def _expanded(f: Series) -> Series | None:
    return f.remembered(("expansion",), lambda: (expansion(f),))[0]


def _convolution(left: Series, right: Series) -> Term:
    """The shape of a Cauchy product. If one factor is a polynomial, it is a sum of delays of the other."""
    for f, g in ((left, right), (right, left)):
        if (terms := polynomial_terms(f)) is not None:
            return weighted_sum((c, sampled(known(g), 1, -n)) for n, c in enumerate(terms) if c)
    return applied(table.PRODUCT, left, right, details=(cauchy,))


def _spread(f: Series, inner: Series) -> Term:
    """f(c·x^k) has the terms cⁿ·fₙ, with zeros between them."""
    powers = [(k, c) for k, c in enumerate(polynomial_terms(inner) or ()) if c]
    if len(powers) != 1:
        raise Irregular("composition keeps a stream regular only where the inner one is a power of x")
    ((k, c),) = powers
    scaled = f if c == 1 else LazyProduct(hadamard, RationalSeries([1], {f.alphabet.letter(): [[c]]}, [1]), f)
    return applied(table.ZIP, scaled, *[Series.zero(f.alphabet)] * (k - 1))


def _is_step(f: Series) -> bool:
    """Whether all that is known of it is its output and its derivative."""
    operator = f.expression.operator
    return operator is table.CONS or (
        isinstance(operator, Operation) and not recognised(f) and not _expanded(f)
    )


def _stands_for(f: Series) -> Series | None:
    """The series that f is another name for, if there is one."""
    match f.expression, f.inputs:
        case Term(table.SAME), (body,) if body.alphabet == f.alphabet:
            return body
        case Term(table.DERIVATIVE, _, (_, n)), (whole,) if n <= NEAR and not isinstance(whole, Stream):
            for _ in range(n):
                whole = whole.derivative()
            return whole
    return None


def _resolved(f: Series, passed: frozenset[Series] = frozenset()) -> Vector:
    """The stream as a linear combination of streams that are not just names for others."""

    def part(g: Series) -> Vector:
        if g in passed:
            raise Irregular("a stream is defined by a linear equation in itself")
        return _resolved(inner, passed | {g}) if (inner := _stands_for(g)) else {g: ONE}

    return combined((c, part(g)) for c, g in f.summands())


def _unrolled(f: Series) -> Term:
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
    parts: list[Series] = [RationalSeries.at(representation, vector)]
    for g in states:
        if not _is_step(g):
            arrivals = Representation(
                f.alphabet, representation.rows, [ONE if h is g else ZERO for h in states]
            )
            parts.append(LazyProduct(cauchy, RationalSeries.at(arrivals, vector), g))
    return table.plus(*map(known, parts))
