"""Terms, as a Lean file states them. Nothing is simplified: a term is what the user wrote."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import reduce
from typing import Any

from attrs import evolve, frozen
from flint import fmpq

from coalg.polynomials import Polynomial
from coalg.scalars import Scalar


class Op(Enum):
    """The comments say what the detail of such a term is."""

    NAME = auto()  # The user's name.
    SUM = auto()  # Which summands are subtracted.
    # Scalars.
    NUMBER = auto()  # A natural number.
    TIMES = auto()
    RAISED = auto()  # The exponent.
    OVER = auto()  # The divisor, a natural number.
    RECIPROCAL = auto()
    OUTPUT = auto()
    # Series.
    ZERO = auto()
    UNIT = auto()  # For each letter, the factor by which the derivative multiplies it.
    NUMERAL = auto()  # A natural number. It multiplies the argument, which is the file's unit.
    SCALE = auto()
    PRODUCT = auto()  # The product.
    POWER = auto()  # The product and the exponent.
    LEFT = auto()  # The letter.
    RIGHT = auto()  # The letter.
    WORD = auto()  # The word.
    OPAQUE = auto()  # Its argument, of which a proof may use the output and nothing else.
    FUNCTION = auto()  # A function that the file defines.
    APPLY = auto()  # The name of the user's operation or sequence.
    # Sequences, whose terms are scalars.
    INDEX = auto()  # A natural number, as an `Affine`.
    CAST = auto()
    EXPONENTIAL = auto()
    FACTORIAL = auto()
    FOLD = auto()  # "sum" or "prod", and the name of its own index. The arguments are two bounds and a term.


@frozen(cache_hash=True)
class Term:
    op: Op
    arguments: tuple[Term, ...] = ()
    detail: Any = None
    scalar: bool = False

    def walk(self) -> Iterator[Term]:
        """Each subterm once, from left to right."""
        seen, stack = set(), [self]
        while stack:
            if (term := stack.pop()) not in seen:
                seen.add(term)
                yield term
                stack += term.arguments[::-1]

    def of(self, *arguments: Term) -> Term:
        return evolve(self, arguments=arguments)

    def replaced(self, values: Mapping[Term, Term]) -> Term:
        if self in values:
            return values[self]
        return self.of(*(t.replaced(values) for t in self.arguments)) if self.arguments else self

    def __add__(self, other: Term) -> Term:
        return total([self, other])

    def __sub__(self, other: Term) -> Term:
        return total([self, other], [False, True])

    def __neg__(self) -> Term:
        return total([self], [True])


@frozen
class Affine:
    """factor·variable + offset. With the factor 0 it has no variable."""

    variable: Hashable
    factor: int
    offset: int

    def __add__(self, k: int) -> Affine:
        return evolve(self, offset=self.offset + k)

    @property
    def term(self) -> Term:
        return Term(Op.INDEX, (), self, True)


ZERO = Term(Op.ZERO)


def name(text: Hashable, scalar: bool = False) -> Term:
    return Term(Op.NAME, (), text, scalar)


def total(terms: Sequence[Term], negated: Sequence[bool] | None = None) -> Term:
    signs = tuple(negated or [False] * len(terms))
    return terms[0] if signs == (False,) else Term(Op.SUM, tuple(terms), signs, terms[0].scalar)


def number(value: fmpq | int) -> Term:
    value = fmpq(value)
    size = over(Term(Op.NUMBER, (), abs(int(value.p)), True), int(value.q))
    return -size if value < 0 else size


def over(c: Term, divisor: int) -> Term:
    return c if divisor == 1 else Term(Op.OVER, (c,), divisor, True)


def times(*factors: Term) -> Term:
    """Of scalars, and at most one series, which comes last."""
    return reduce(lambda c, t: Term(Op.TIMES if t.scalar else Op.SCALE, (c, t), None, t.scalar), factors)


def raised(c: Term, exponent: int) -> Term:
    return c if exponent == 1 else Term(Op.RAISED, (c,), exponent, True)


def reciprocal(c: Term) -> Term:
    return Term(Op.RECIPROCAL, (c,), None, True)


def output(f: Term) -> Term:
    return Term(Op.OUTPUT, (f,), None, True)


def left(letter: str, f: Term) -> Term:
    return Term(Op.LEFT, (f,), letter)


def right(letter: str, f: Term) -> Term:
    return Term(Op.RIGHT, (f,), letter)


def word(letters: Iterable[str]) -> Term:
    return Term(Op.WORD, (), tuple(letters))


def combination(parts: Iterable[tuple[Scalar, Term | None]], variable: Callable[[Any], Term]) -> Term | None:
    """A sum of multiples, as one would write it. None stands for the scalar 1, and for the empty sum."""
    terms, signs = [], []
    for c, term in parts:
        monomials = Polynomial.of(c).terms()
        if len(monomials) == 1:
            ((powers, value),) = monomials
            factors = [raised(variable(v), e) for v, e in powers]
            if abs(value) != 1 or not (factors or term):
                factors.insert(0, number(abs(value)))
        else:
            value, factors = fmpq(1), [scalar_term(c, variable)]
        terms.append(times(*factors, *([term] if term else [])))
        signs.append(bool(value < 0))
    return total(terms, signs) if terms else None


def scalar_term(c: Scalar, variable: Callable[[Any], Term] = lambda v: name(v, True)) -> Term:
    monomials = (Polynomial.from_terms([term]) for term in Polynomial.of(c).terms())
    return combination(((m, None) for m in monomials), variable) or number(0)
