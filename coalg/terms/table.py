"""Every built-in operator, with its sorts and its equations.

Evaluation, the analysis of causality, the prover of laws, the file language and Lean all read this table. An
operator with equations needs nothing else. A comment above an operator lists the details of its terms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from coalg.alphabet import Alphabet
from coalg.scalars import Scalar, scalar
from coalg.terms.term import Equations, Operator, Sort, Term

_SERIES, _NUMBER = Sort.SERIES, Sort.NUMBER


class BuiltIn(Operator):
    """With `called`, a problem file can call it by its name."""

    def __init__(
        self,
        name: str,
        *takes: Sort,
        sort: Sort | None = _SERIES,
        unfold: Callable[[Term, Alphabet], Equations] | None = None,
        called: bool = False,
    ) -> None:
        super().__init__(name, takes, sort, unfold)
        self.called = called
        TABLE[name] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)


TABLE: dict[str, BuiltIn] = {}


def _named(name: str) -> BuiltIn:
    return TABLE[name]


# Leaves.

# A rational, or a polynomial in parameters.
NUMBER = BuiltIn("number", sort=_NUMBER)
# A series that exists already. If its own term is this leaf, it has a finite presentation or is opaque.
KNOWN = BuiltIn("known")
# A position among the arguments of the operation that is being defined, or among the variables of a law.
ARGUMENT = BuiltIn("argument")

# The name of the let, and the terms that it was given. The operand is what it stands for there.
LET = BuiltIn("let", sort=None)

# Arithmetic. A sum and a product of numbers take any number of operands.

# For each operand, whether it is subtracted. The operands are all numbers, or all series.
SUM = BuiltIn("plus", sort=None)
TIMES = BuiltIn("times", sort=_NUMBER)
RECIPROCAL = BuiltIn("reciprocal", _NUMBER, sort=_NUMBER)
RAISED = BuiltIn("raised", _NUMBER, _NUMBER, sort=_NUMBER)
SCALE = BuiltIn("scale", _NUMBER, _SERIES)
# The degree. It is the positive root of a positive rational number, where that root is rational.
ROOT = BuiltIn("root", _NUMBER, sort=_NUMBER)

# The structure of a series.

OUTPUT = BuiltIn("output", _SERIES, sort=_NUMBER)
# The letter, and how often it is taken.
DERIVATIVE = BuiltIn("derivative", _SERIES)
# The operand itself, perhaps with another name for its only letter. A series can refer to itself by this.
SAME = BuiltIn("same", _SERIES)


def number(value: Scalar | int) -> Term:
    return Term(NUMBER, (), (scalar(value),))


def known(series: object) -> Term:
    return Term(KNOWN, (), (series,))


def applied(operator: Operator, *series: object, details: tuple[Any, ...] = ()) -> Term:
    """An operator at series that exist already."""
    return Term(operator, tuple(map(known, series)), details)


def argument(position: int) -> Term:
    return Term(ARGUMENT, (), (position,))


def output(f: Term) -> Term:
    return Term(OUTPUT, (f,))


def derived(f: Term, word: Iterable[str]) -> Term:
    for letter in word:
        f = Term(DERIVATIVE, (f,), (letter, 1))
    return f


def plus(*terms: Term) -> Term:
    return Term(SUM, terms, (False,) * len(terms))


def _equations(first: Term, alphabet: Alphabet, derivative: Callable[[str], Term]) -> Equations:
    return Equations(first, {letter: derivative(letter) for letter in alphabet})


# Operators on series over any alphabet.


def _word(term: Term, alphabet: Alphabet) -> Equations:
    (letters,) = term.details
    rest = WORD.of(details=(letters[1:],))
    return _equations(
        number(int(not letters)), alphabet, lambda a: rest if letters[:1] == (a,) else ZERO.of()
    )


def _geometric(term: Term, alphabet: Alphabet) -> Equations:
    rates = dict(zip(alphabet, term.details, strict=True))
    return _equations(number(1), alphabet, lambda a: SCALE.of(number(rates[a]), term))


def _cons(term: Term, alphabet: Alphabet) -> Equations:
    head, tail = term.operands
    return _equations(head, alphabet, lambda _: tail)


def _right_derivative(term: Term, alphabet: Alphabet) -> Equations:
    (f,) = term.operands
    return _equations(
        output(derived(f, term.details)), alphabet, lambda a: term.with_operands([derived(f, [a])])
    )


def _reverse(term: Term, alphabet: Alphabet) -> Equations:
    (f,) = term.operands
    return _equations(output(f), alphabet, lambda a: REVERSE.of(RIGHT_DERIVATIVE.of(f, details=(a,))))


def _concatenation(term: Term, alphabet: Alphabet) -> Equations:
    f, g = term.operands
    return _equations(
        TIMES.of(output(f), output(g)),
        alphabet,
        lambda a: plus(CONCATENATION.of(derived(f, [a]), g), SCALE.of(output(f), derived(g, [a]))),
    )


ZERO = BuiltIn("zero", unfold=lambda term, alphabet: _equations(number(0), alphabet, lambda _: term))
ONES = BuiltIn("ones", unfold=lambda term, alphabet: _equations(number(1), alphabet, lambda _: term))
# For each letter, the number by which its derivative multiplies it. Every unit is such a series.
GEOMETRIC = BuiltIn("geometric", unfold=_geometric)
# The word.
WORD = BuiltIn("word", unfold=_word)
CONS = BuiltIn("cons", _NUMBER, _SERIES, unfold=_cons, called=True)
# It is cons with the output 0, which makes it linear.
DELAY = BuiltIn(
    "delay",
    _SERIES,
    unfold=lambda term, alphabet: _equations(number(0), alphabet, lambda _: term.operands[0]),
)
# The letter.
RIGHT_DERIVATIVE = BuiltIn("right_derivative", _SERIES, unfold=_right_derivative)
REVERSE = BuiltIn("reverse", _SERIES, unfold=_reverse, called=True)
# Cauchy's product, for the equations of other operators.
CONCATENATION = BuiltIn("concatenation", _SERIES, _SERIES, unfold=_concatenation)

# Operators on streams.


def _zip(term: Term, alphabet: Alphabet) -> Equations:
    (f, *others), x = term.operands, alphabet.letter()
    return Equations(output(f), {x: ZIP.of(*others, derived(f, [x]))})


def _sampled(term: Term, alphabet: Alphabet, step: int, start: int) -> Equations:
    (f,), x = term.operands, alphabet.letter()
    if start < 0:
        return Equations(number(0), {x: SUBSEQUENCE.of(f, details=(step, start + step))})
    return Equations(output(derived(f, [x] * start)), {x: term.with_operands([derived(f, [x] * step)])})


def _partial_sums(term: Term, alphabet: Alphabet) -> Equations:
    (f,), x = term.operands, alphabet.letter()
    return Equations(output(f), {x: plus(PARTIAL_SUMS.of(derived(f, [x])), SCALE.of(output(f), ONES.of()))})


def _compose(term: Term, alphabet: Alphabet) -> Equations:
    (f, g), x = term.operands, alphabet.letter()
    return Equations(output(f), {x: CONCATENATION.of(derived(g, [x]), COMPOSE.of(derived(f, [x]), g))})


def _revert(term: Term, alphabet: Alphabet) -> Equations:
    (f,), x = term.operands, alphabet.letter()
    return Equations(number(0), {x: INVERSE.of(COMPOSE.of(derived(f, [x]), term), details=term.details)})


# From Python it takes any number of streams.
ZIP = BuiltIn("zip", _SERIES, _SERIES, unfold=_zip, called=True)
EVEN = BuiltIn("even", _SERIES, unfold=lambda term, alphabet: _sampled(term, alphabet, 2, 0), called=True)
ODD = BuiltIn("odd", _SERIES, unfold=lambda term, alphabet: _sampled(term, alphabet, 2, 1), called=True)
# The step and the start. A term before the first counts as 0.
SUBSEQUENCE = BuiltIn(
    "subsequence", _SERIES, unfold=lambda term, alphabet: _sampled(term, alphabet, *term.details)
)
PARTIAL_SUMS = BuiltIn("partial_sums", _SERIES, unfold=_partial_sums, called=True)
# The inner stream has the output 0.
COMPOSE = BuiltIn("compose", _SERIES, _SERIES, unfold=_compose, called=True)
# Cauchy's product. The operand has the output 0, and its derivative has not.
REVERT = BuiltIn("revert", _SERIES, unfold=_revert, called=True)
# A function of streams, whose only fixed point this is.
SOLUTION = BuiltIn("solution")

# Operators under a product, which is their first detail. Their equations depend on that product's rule, and
# are in `calculus.py`.

PRODUCT = BuiltIn("product", _SERIES, _SERIES)
UNIT = BuiltIn("unit")
# That multiple of the unit. A file without a product has None as the detail, and then only 0 has a meaning.
CONSTANT = BuiltIn("constant", _NUMBER)
POWER = BuiltIn("to_the", _SERIES, _NUMBER)
QUOTIENT = BuiltIn("quotient", _SERIES, _SERIES)
INVERSE = BuiltIn("inverse", _SERIES, called=True)
SQRT = BuiltIn("sqrt", _SERIES, called=True)
EXP = BuiltIn("exp", _SERIES, called=True)
LOG = BuiltIn("log", _SERIES, called=True)
# Its product is always Cauchy's.
STAR = BuiltIn("star", _SERIES, called=True)
# The second detail is the exponent, a rational number.
FRACTIONAL_POWER = BuiltIn("power", _SERIES)
# Their product is always the shuffle.
TRIGONOMETRIC = {
    name: BuiltIn(name, _SERIES)
    for stem in ("sin", "cos", "tan", "sec", "asin", "atan")
    for name in (stem, f"{stem}h")
}

# Each of these is a power series in its operand, and asks something of the operand's output.
ANALYTIC = (INVERSE, SQRT, EXP, LOG, STAR, FRACTIONAL_POWER, *TRIGONOMETRIC.values())

# Sequences. A term of a sequence is a number in which the symbols of some indices are free.

# The symbols of the indices, which it binds. It is the series of its operand's values. With True after
# them it starts late: it is 0 before the first indices at which all its terms exist.
SEQUENCE = BuiltIn("sequence", _NUMBER)
# The term of a commutative series, at a whole number for each of its indices.
AT = BuiltIn("at", _SERIES, Sort.INDEX, sort=_NUMBER)
# The symbol that it binds in its first operand. The others are the bounds, which are both included.
SUM_OVER = BuiltIn("sum", _NUMBER, Sort.INDEX, Sort.INDEX, sort=_NUMBER)
PRODUCT_OVER = BuiltIn("prod", _NUMBER, Sort.INDEX, Sort.INDEX, sort=_NUMBER)
FACTORIAL = BuiltIn("factorial", Sort.INDEX, sort=_NUMBER, called=True)
BINOMIAL = BuiltIn("binomial", _NUMBER, Sort.INDEX, sort=_NUMBER, called=True)
RISING_FACTORIAL = BuiltIn("risingfactorial", _NUMBER, Sort.INDEX, sort=_NUMBER, called=True)
FALLING_FACTORIAL = BuiltIn("fallingfactorial", _NUMBER, Sort.INDEX, sort=_NUMBER, called=True)
FLOOR = BuiltIn("floor", _NUMBER, sort=_NUMBER, called=True)
CEILING = BuiltIn("ceiling", _NUMBER, sort=_NUMBER, called=True)

# Power series. Their terms as series are their derivatives at the origin, and their product is the shuffle.

# The first operand, with one further operand in the place of each variable.
SUBSTITUTION = BuiltIn("substitution", _SERIES, _SERIES)
# The inverse under substitution, in one variable.
REVERSION = BuiltIn("reversion", _SERIES)
# The coefficient of the monomial that has these exponents, one for each variable.
COEFFICIENT = BuiltIn("coefficient", _SERIES, Sort.INDEX, sort=_NUMBER)
