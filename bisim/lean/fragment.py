"""The terms that a Lean file can state, and the few operators that only Lean has.

A file states less in one piece than a term may hold. A number is a natural number or one parameter, and a
product has two factors. A derivative is taken once, and an exponent is a natural number or an index.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

from attrs import evolve, frozen
from flint import fmpq

from coalg.errors import NotExportable
from coalg.polynomials import Polynomial
from coalg.scalars import Reciprocal, Scalar
from coalg.terms import Operator, Sort, Symbol, Term, rewritten, subterms, table

# A comment above an operator lists the details of its terms, as in the table.

# The divisor, a natural number.
OVER = Operator("over", [Sort.NUMBER], Sort.NUMBER)
# For each letter, the number by which the derivative multiplies this series. Its output is 1.
GEOMETRIC = Operator("geometric")
# It stands for its operand, of which a proof may use the output and nothing else.
OPAQUE = Operator("opaque", [Sort.SERIES])
# An `AffineIndex`, as an element of Lean's `Nat`.
NATURAL = Operator("natural", sort=Sort.INDEX)
# It takes a natural number to the field.
CAST = Operator("cast", [Sort.INDEX], Sort.NUMBER)
# "sum" or "prod", and the symbol of its own index. That runs between the first two operands, of which
# the upper one is left out.
FOLD = Operator("fold", [Sort.INDEX, Sort.INDEX, Sort.NUMBER], Sort.NUMBER)

ZERO = table.ZERO.of()


@frozen
class AffineIndex:
    """factor·variable + offset. With the factor 0 it has no variable."""

    variable: Operator | None
    factor: int = 1
    offset: int = 0

    def __add__(self, k: int) -> AffineIndex:
        return evolve(self, offset=self.offset + k)

    @property
    def term(self) -> Term:
        return NATURAL.of(details=(self,))


def affine(index: Term) -> AffineIndex:
    return index.details[0]


def is_name(term: Term) -> bool:
    return isinstance(term.operator, Symbol) and not term.operands


def is_application(term: Term) -> bool:
    """Whether it applies an operation or a sequence that the theorem quantifies over."""
    return isinstance(term.operator, Symbol) and bool(term.operands)


def natural(term: Term) -> int | None:
    """The value of a term that is written as a natural number."""
    if term.operator is table.NUMBER and isinstance(value := term.details[0], fmpq):
        return int(value.p)
    return None


def exponent_of(term: Term) -> int:
    return int(term.operands[1].details[0])


def parameter(name: str) -> Term:
    if isinstance(name, Reciprocal):
        raise NotExportable("it divides by a parameter")
    return table.number(Polynomial.variable(name))


def parameter_name(term: Term) -> str | None:
    if term.operator is table.NUMBER and isinstance(value := term.details[0], Polynomial):
        return value.used()[0]
    return None


def parameters_in(*terms: Term) -> tuple[str, ...]:
    found: list[str] = []
    for term in subterms(terms):
        if term.operator is GEOMETRIC:
            found += parameters_in(*term.details)
        elif name := parameter_name(term):
            found.append(name)
    return tuple(dict.fromkeys(found))


def occurs(part: Term, whole: Term) -> bool:
    return part in subterms([whole])


def replaced(term: Term, values: Mapping[Term, Term]) -> Term:
    return rewritten(term, values.get)


def with_operand(term: Term, position: int, operand: Term) -> Term:
    return term.with_operands((*term.operands[:position], operand, *term.operands[position + 1 :]))


def total(terms: Sequence[Term], negated: Sequence[bool] | None = None) -> Term:
    signs = tuple(negated or [False] * len(terms))
    return terms[0] if signs == (False,) else table.SUM.of(*terms, details=signs)


def difference(left: Term, right: Term) -> Term:
    return total([left, right], [False, True])


def negative(term: Term) -> Term:
    return total([term], [True])


def rational(value: fmpq | int) -> Term:
    value = fmpq(value)
    size = over(table.number(abs(int(value.p))), int(value.q))
    return negative(size) if value < 0 else size


def over(c: Term, divisor: int) -> Term:
    return c if divisor == 1 else OVER.of(c, details=(divisor,))


def times(*factors: Term) -> Term:
    """The product of numbers, and of at most one series, which comes last."""
    return reduce(lambda c, t: (table.SCALE if t.is_series else table.TIMES).of(c, t), factors)


def raised(c: Term, exponent: int) -> Term:
    return c if exponent == 1 else table.RAISED.of(c, table.number(exponent))


def left(letter: str, f: Term) -> Term:
    return table.derived(f, [letter])


def right(letter: str, f: Term) -> Term:
    return table.RIGHT_DERIVATIVE.of(f, details=(letter,))


def word(letters: Iterable[str]) -> Term:
    return table.WORD.of(details=(tuple(letters),))


def geometric(rates: Iterable[Scalar | int], variable: Callable[[Any], Term] = parameter) -> Term:
    return GEOMETRIC.of(details=tuple(scalar_term(c, variable) for c in rates))


def combination(parts: Iterable[tuple[Scalar, Term | None]], variable: Callable[[Any], Term]) -> Term | None:
    """A sum of multiples, as one would write it. None stands for the number 1, and for the empty sum."""
    terms, signs = [], []
    for c, term in parts:
        monomials = Polynomial.of(c).terms()
        if len(monomials) == 1:
            ((powers, value),) = monomials
            factors = [raised(variable(v), e) for v, e in powers]
            if abs(value) != 1 or not (factors or term):
                factors.insert(0, rational(abs(value)))
        else:
            value, factors = fmpq(1), [scalar_term(c, variable)]
        terms.append(times(*factors, *([term] if term else [])))
        signs.append(bool(value < 0))
    return total(terms, signs) if terms else None


def scalar_term(c: Scalar | int, variable: Callable[[Any], Term] = parameter) -> Term:
    monomials = (Polynomial.from_terms([term]) for term in Polynomial.of(c).terms())
    return combination(((m, None) for m in monomials), variable) or table.number(0)
