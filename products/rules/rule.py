"""A product rule: the derivative of f*g, in terms of f and g, their derivatives and their outputs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from operator import add, or_
from typing import TypeVar

from attrs import Factory, field, frozen

from coalg.display import LATEX, TEXT, Latex, Notation
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.polynomials import Monomial, Polynomial
from coalg.scalars import Scalar, parameters_in, reciprocals_in, scalar, specialised
from coalg.terms import Term, summands, table
from products.rules import form
from products.rules.algebra import Weights
from products.rules.arithmetic import vanishes
from products.rules.form import EPSILON, FACTORS, OUTPUTS, SUMS, added, factor, factor_of, leaves, times
from products.rules.structure import CAUCHY, Cauchy, Triple

V = TypeVar("V")

_NAMES = {term: name for name, term in (FACTORS | OUTPUTS).items()}


@frozen(cache_hash=True)
class Rule:
    """Its right side is a term, as `form` describes. The order of summands does not tell two rules apart."""

    term: Term = field(eq=False)
    _key: Hashable = field(init=False, repr=False, default=Factory(lambda r: form.unordered(r.term), True))

    def __attrs_post_init__(self) -> None:
        if reciprocals_in(self.coefficients):
            raise InputError("in the rule of a product, only a number can be a divisor")
        for name in self.parameters:
            if name in FACTORS or name in OUTPUTS:
                raise InputError(f"every rule has its own {name}, so no parameter of one can have that name")

    @cached_property
    def _summands(self) -> dict[int, list[tuple[Scalar, Term]]]:
        """The summands of the right side and of each factor in it. They are kept, as a rule is used often."""
        found, terms = {}, [self.term]
        for term in terms:
            if id(term) not in found:
                found[id(term)] = summands(term)
                terms += [h for _, t in found[id(term)] if t.operator is table.PRODUCT for h in t.operands]
        return found

    def interpret(
        self,
        leaf: Callable[[Term], V],
        multiply: Callable[[V, V], V],
        combine: Callable[[list[tuple[Scalar, V]]], V],
        weight: Callable[[Scalar], Scalar] = lambda c: c,
    ) -> V:
        """The value of the right side in some algebra. A summand with the weight 0 is not looked at."""
        sums = self._summands

        def value(term: Term) -> V:
            if term.operator is table.PRODUCT:
                return multiply(value(term.operands[0]), value(term.operands[1]))
            if term.operator in SUMS:
                return combine([(c, value(t)) for given, t in sums[id(term)] if (c := weight(given))])
            return leaf(term)

        return value(self.term)

    def apply(
        self,
        leaf: Callable[[Term], V],
        output: Callable[[int], Scalar],
        multiply: Callable[[V, V], V],
        combine: Callable[[list[tuple[Scalar, V]]], V],
    ) -> V:
        """The value of the right side, where `output` gives f(0) for the side 0, and g(0) for the side 1."""

        def weight(c: Scalar) -> Scalar:
            if isinstance(c, Polynomial) and (used := [v for v in c.used() if isinstance(v, Term)]):
                return c.substitute({v: output(_side(v)) for v in used}).simplest()
            return c

        return self.interpret(leaf, multiply, combine, weight)

    @cached_property
    def coefficients(self) -> list[Scalar]:
        """The weights of all summands, also of those inside products."""
        return [c for parts in self._summands.values() for c, _ in parts]

    @cached_property
    def polynomial(self) -> Polynomial:
        """What it says of a bilinear, associative and commutative product, in its leaves and outputs."""
        return self.interpret(
            Polynomial.variable, Polynomial.__mul__, lambda parts: Polynomial.sum(p * c for c, p in parts)
        )

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return parameters_in(self.coefficients)

    @cached_property
    def bilinear(self) -> bool:
        """Whether each term has degree one on each side. Induction on words makes the product bilinear."""
        return self.interpret(_degrees_of_leaf, _degrees_of_product, _degrees_of_sum) <= {(1, 1)}

    @cached_property
    def strict(self) -> bool:
        """Whether each term has a derivative among its factors."""
        return self.interpret(_is_derivative, or_, lambda parts: all(has for _, has in parts))

    @cached_property
    def graded(self) -> bool:
        """Whether it is bilinear, and no term has two derivatives.

        By induction, (f*g)(w) is then a combination of f(u)·g(v) where u and v together are no longer than w.
        """
        most: int = self.interpret(_is_derivative, add, lambda parts: max((n for _, n in parts), default=0))
        return self.bilinear and most < 2

    @cached_property
    def letters(self) -> tuple[str, ...]:
        """The letters that it names."""
        derivatives = filter(_is_derivative, leaves(self.term))
        return tuple(dict.fromkeys(a for leaf in derivatives if (a := factor_of(leaf, EPSILON)[1])))

    def at(self, letter: str) -> Rule:
        """The rule for one letter, with each derivative by that letter written as f' or g'."""

        def renamed(leaf: Term) -> Term:
            return factor(*factor_of(leaf, letter), letter) if _is_derivative(leaf) else leaf

        return Rule(self.interpret(renamed, times, added)) if letter in self.letters else self

    def weights(self, letter: str, domain: Domain | None = None) -> Weights | None:
        """The polynomial as Σ γ(i, j) d_i f·d_j g, if it is such a sum.

        Where these weights are lawful, their product has all three laws. So it satisfies any rule with
        the same polynomial, and a rule has only one solution.
        """
        weights = {}
        for monomial, c in by_terms(self.polynomial).items():
            if vanishes(c, domain):
                continue
            if any(e > 1 or v.operator in (table.OUTPUT, table.WORD) for v, e in monomial):
                return None
            factors = sorted(factor_of(v, letter) for v, _ in monomial)
            if [side for side, _ in factors] != [0, 1]:
                return None
            weights[factors[0][1], factors[1][1]] = scalar(c)
        return weights

    @cached_property
    def triple(self) -> Triple | None:
        """The lawful triple whose product this rule defines."""
        weights = None if self.letters else self.weights("x")
        return None if weights is None else Triple.of(weights, "x")

    def specialised(self, values: Mapping[str, Scalar]) -> Rule:
        """The rule with values for its parameters."""
        return Rule(self.interpret(lambda leaf: leaf, times, added, lambda c: specialised(c, values)))

    @cached_property
    def _from_cauchy(self) -> list[list[Scalar]]:
        """The coefficients by which it differs from Cauchy's rule, and from the mirror image of that."""
        f, df, g, dg, f0, g0 = map(Polynomial.variable, _NAMES)
        return [[*by_terms(self.polynomial - p).values()] for p in (df * g + f0 * dg, f * dg + g0 * df)]

    def structure(self, stream: bool, domain: Domain | None = None) -> Triple | Cauchy | None:
        """The structure that the rule has by itself, over one letter or over several."""
        if self.triple or not stream:
            return self.triple
        return CAUCHY if any(all(vanishes(c, domain) for c in rest) for rest in self._from_cauchy) else None

    def __str__(self) -> str:
        return _written(self.term, TEXT, "*")

    def latex(self) -> str:
        return _written(self.term, _RuleLatex(), r" \ast ")


def by_terms(p: Polynomial) -> dict[Monomial, Scalar]:
    """The coefficient of each monomial in those variables that are terms, and so no parameters."""
    return p.collect(v for v in p.used() if isinstance(v, Term))


def _side(output: Term) -> int:
    return factor_of(output.operands[0], EPSILON)[0]


def _is_derivative(leaf: Term) -> bool:
    return leaf.operator is table.DERIVATIVE


# The degrees in f and in g that the summands of a term have. The pair (2, 2) stands for any that is too high.
_Degrees = set[tuple[int, int]]


def _degrees_of_leaf(leaf: Term) -> _Degrees:
    if leaf.operator is table.WORD:
        return {(0, 0)}
    return {(0, 1) if factor_of(leaf, EPSILON)[0] else (1, 0)}


def _degrees_of_product(left: _Degrees, right: _Degrees) -> _Degrees:
    return {(1, 1) if (left, right) in (({(1, 0)}, {(0, 1)}), ({(0, 1)}, {(1, 0)})) else (2, 2)}


def _degrees_of_sum(parts: list[tuple[Scalar, _Degrees]]) -> _Degrees:
    f0, g0 = OUTPUTS.values()
    found = set()
    for c, degrees in parts:
        for powers in map(dict, by_terms(Polynomial.of(c))):
            found |= {(i + powers.get(f0, 0), j + powers.get(g0, 0)) for i, j in degrees}
    return found


class _RuleLatex(Latex):
    def name(self, name: object) -> str:
        return str(name) if name in OUTPUTS else LATEX.name(name)


def _written(term: Term, notation: Notation, symbol: str) -> str:
    def summand(t: Term) -> str:
        if t.operator is table.PRODUCT:
            left, right = (_written(h, notation, symbol) for h in t.operands)
            first, second = (h.operator for h in t.operands)
            left = notation.brackets(left) if first in SUMS else left
            return left + symbol + (notation.brackets(right) if second in (*SUMS, table.PRODUCT) else right)
        if t.operator is table.WORD:
            return ""
        return _NAMES.get(t) or notation.derivative(t.details[0], _NAMES[t.operands[0]])

    return notation.sum((Polynomial.of(c).renamed(_NAMES), summand(t)) for c, t in summands(term))
