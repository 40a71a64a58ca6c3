"""Terms: the right-hand sides of equations, and the two sides of a law.

A term denotes a series once its arguments have values. Terms that are written alike are equal.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeAlias

from attrs import field, frozen

from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.series import Series


@frozen(cache_hash=True)
class Argument:
    index: int


@frozen(cache_hash=True)
class Known:
    """A series that does not depend on the arguments."""

    series: Series = field(eq=id)


@frozen(cache_hash=True)
class Derived:
    letter: str
    term: Term


@frozen(cache_hash=True)
class Applied:
    """As in an `Origin`, the operator is an `Operation` or the name of a built-in.

    A product is the built-in "product", with the product as its detail.
    """

    operator: Hashable
    operands: tuple[Term, ...] = ()
    details: tuple[Hashable, ...] = ()


@frozen(cache_hash=True)
class Linear:
    """A linear combination. Its scalars are polynomials in parameters and in `Output`s."""

    summands: tuple[tuple[Scalar, Term], ...]


Term: TypeAlias = Argument | Known | Derived | Applied | Linear

NOTHING = Linear(())


@frozen(cache_hash=True)
class Output:
    """The output of a term, as a variable in a scalar."""

    term: Term


def output(term: Term) -> Polynomial:
    return Polynomial.variable(Output(term))


def derived(term: Term, word: Iterable[str]) -> Term:
    for letter in word:
        term = Derived(letter, term)
    return term


def linear(summands: Iterable[tuple[Scalar, Term]]) -> Term:
    """A flat combination."""
    weights: dict[Term, Scalar] = {}
    for factor, summand in summands:
        for c, term in summand.summands if isinstance(summand, Linear) else [(ONE, summand)]:
            weights[term] = weights.get(term, ZERO) + factor * c
    kept = tuple((scalar(c), term) for term, c in weights.items() if c)
    return kept[0][1] if len(kept) == 1 and kept[0][0] == 1 else Linear(kept)


def minus(left: Term, right: Term) -> Term:
    return linear([(ONE, left), (-ONE, right)])


def outputs_in(value: object) -> list[Output]:
    return [v for v in value.used() if isinstance(v, Output)] if isinstance(value, Polynomial) else []


def with_outputs(value: Scalar, meaning: Callable[[Term], Scalar]) -> Scalar:
    """The scalar, given what the output of each term is."""
    found = outputs_in(value)
    return value.substitute({v: meaning(v.term) for v in found}).simplest() if found else value


def parts(term: Term) -> tuple[list[Term], list[Term]]:
    """The terms just below one: those that it uses as series, and those whose outputs it uses."""
    match term:
        case Derived():
            return [term.term], []
        case Applied():
            return list(term.operands), [v.term for detail in term.details for v in outputs_in(detail)]
        case Linear():
            return [t for _, t in term.summands], [v.term for c, _ in term.summands for v in outputs_in(c)]
    return [], []


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """Each of them once, also those under an output."""
    seen, stack = set(), list(terms)[::-1]
    while stack:
        if (term := stack.pop()) not in seen:
            seen.add(term)
            yield term
            stack += [below for group in parts(term) for below in group][::-1]


def rewritten(
    term: Term, replace: Callable[[Term], Term | None], memory: dict[Term, Term] | None = None
) -> Term:
    """With other terms for some subterms, the outermost first."""
    done = {} if memory is None else memory

    def number(value: Scalar) -> Scalar:
        return with_outputs(value, lambda below: output(visit(below)))

    def visit(term: Term) -> Term:
        if term not in done:
            done[term] = replace(term) or rebuilt(term)
        return done[term]

    def rebuilt(term: Term) -> Term:
        match term:
            case Derived():
                return Derived(term.letter, visit(term.term))
            case Applied():
                return Applied(
                    term.operator, tuple(map(visit, term.operands)), tuple(map(number, term.details))
                )
            case Linear():
                return linear((number(c), visit(below)) for c, below in term.summands)
        return term

    return visit(term)
