"""The term of a stream in fewer operators, as the holonomic theory and that of digits both read it."""

from __future__ import annotations

from collections.abc import Iterable

from coalg.scalars import Scalar
from coalg.series import Series
from coalg.terms import Term, known, number, subterms, summands, table
from products import Product, cauchy, hadamard, shuffle
from products.rules.structure import Structure

_NAMED: dict[Structure | None, Product] = {
    m.rule("x").structure(stream=True): m for m in (hadamard, shuffle, cauchy)
}


def stream_term(f: Series) -> Term:
    """Even terms, odd terms and derivatives are subsequences. A product that has a name is given by it."""
    match term := f.expression:
        case Term(table.EVEN, (g,)):
            return sampled(g, 2, 0)
        case Term(table.ODD, (g,)):
            return sampled(g, 2, 1)
        case Term(table.DERIVATIVE, (g,), (_, times)):
            return sampled(g, 1, times)
        case Term(operator, operands, (Product() as product, *others)):
            # The rule alone decides. One that is Cauchy's only under an assumption gives other terms.
            named = named_product(product.rule(f.alphabet.letter()).structure(stream=True))
            return operator.of(*operands, details=(named or product, *others))
    return term


def named_product(structure: Structure | None) -> Product | None:
    """Hadamard's product, the shuffle or Cauchy's, if it has this structure."""
    return _NAMED.get(structure)


def sampled(f: Term, step: int, start: int) -> Term:
    return table.SUBSEQUENCE.of(f, details=(step, start))


def weighted_sum(parts: Iterable[tuple[Scalar, Term]]) -> Term:
    """A sum, even of one summand or none."""
    multiples = [table.SCALE.of(number(c), term) for c, term in parts]
    return table.plus(*multiples or [table.ZERO.of()])


def same(f: Series) -> Term:
    return table.plus(known(f))


def weighted_streams(term: Term) -> list[tuple[Scalar, Series]]:
    """The summands of a linear combination of leaves."""
    return [(c, leaf.details[0]) for c, leaf in summands(term)]


def streams_in(term: Term) -> list[Series]:
    """The series at the leaves below its operator, from left to right."""
    return [
        t.details[0] for operand in term.operands for t in subterms([operand]) if t.operator is table.KNOWN
    ]
