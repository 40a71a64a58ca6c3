"""A product rule: the derivative of f*g, in terms of f and g, their derivatives and their outputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import or_
from typing import Any, TypeVar

from attrs import frozen

from coalg.display import LATEX, TEXT, Latex
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, parameters_in, reciprocals_in, scalar, specialised
from products.rules.algebra import Weights
from products.rules.arithmetic import vanishes
from products.rules.form import EMPTY_WORD, EPSILON, Form, factor_name, factor_of
from products.rules.reading import FACTORS, OUTPUTS
from products.rules.structure import CAUCHY, Cauchy, Triple

V = TypeVar("V")


@frozen
class Rule:
    """In its form, f' derives by the letter that the rule is for, and "d_a f" by the letter a."""

    form: Form

    def __attrs_post_init__(self) -> None:
        if reciprocals_in(self.form.coefficients()):
            raise InputError("in the rule of a product, only a number can be a divisor")

    def apply(
        self,
        series: Callable[[str], V],
        output: Callable[[str], Scalar],
        multiply: Callable[[V, V], V],
        combine: Callable[[list[tuple[Scalar, V]]], V],
    ) -> V:
        """The right-hand side in some algebra, given the meanings of its series and of the two outputs."""

        def coefficient(c: Scalar) -> Scalar:
            if isinstance(c, Polynomial) and (used := [v for v in c.used() if v in OUTPUTS]):
                return c.substitute({v: output(v[0]) for v in used}).simplest()
            return c

        return self.form.interpret(series, multiply, combine, coefficient)

    @cached_property
    def polynomial(self) -> Polynomial:
        """What the rule says of a bilinear, associative and commutative product."""
        return self.form.interpret(
            Polynomial.variable,
            Polynomial.__mul__,
            lambda parts: sum((p * c for c, p in parts), Polynomial.of(0)),
        )

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(name for name in parameters_in(self.form.coefficients()) if name not in OUTPUTS)

    @cached_property
    def bilinear(self) -> bool:
        """Whether each term has degree one on each side. Induction on words makes the product bilinear."""
        return _degrees(self.form) <= {(1, 1)}

    @cached_property
    def strict(self) -> bool:
        """Whether each term has a derivative among its factors."""
        return self.form.interpret(
            lambda name: name not in ("f", "g", EMPTY_WORD), or_, lambda parts: all(has for _, has in parts)
        )

    @cached_property
    def letters(self) -> tuple[str, ...]:
        """Those that it names."""
        return tuple(dict.fromkeys(a for name in self.form.names() if (a := factor_of(name, EPSILON)[1])))

    def at(self, letter: str) -> Rule:
        """As the rule for this letter, by which f' derives."""
        if letter not in self.letters:
            return self
        return Rule(self.form.renamed({factor_name(side, letter, EPSILON): f"{side}'" for side in "fg"}))

    def weights(self, letter: str, domain: Domain | None = None) -> Weights | None:
        """The polynomial as Σ γ(i, j) d_i f·d_j g, if it is such a sum.

        Where these weights are lawful, their product has all three laws. So it satisfies any rule with
        the same polynomial, and a rule has only one solution.
        """
        weights = {}
        for monomial, c in self.polynomial.collect((*self.form.names(), *OUTPUTS)).items():
            if vanishes(c, domain):
                continue
            factors = sorted(factor_of(n, letter) for n, e in monomial if e == 1 and n not in OUTPUTS)
            if len(monomial) != 2 or [side for side, _ in factors] != ["f", "g"]:
                return None
            weights[factors[0][1], factors[1][1]] = scalar(c)
        return weights

    @cached_property
    def triple(self) -> Triple | None:
        """The lawful triple whose product this rule defines."""
        weights = None if self.letters else self.weights("x")
        return None if weights is None else Triple.of(weights, "x")

    def specialised(self, values: Mapping[str, Scalar]) -> Rule:
        """With values for its parameters."""
        return Rule(self.form.interpret(Form.of, Form.times, Form.sum, lambda c: specialised(c, values)))

    def structure(self, stream: bool, domain: Domain | None = None) -> Triple | Cauchy | None:
        """The structure that the rule has by itself, over one letter or over several."""
        if self.triple or not stream:
            return self.triple
        f, df, g, dg, f0, g0 = map(Polynomial.variable, (*FACTORS, *OUTPUTS))
        for cauchy in (df * g + f0 * dg, f * dg + g0 * df):
            rest = (self.polynomial - cauchy).collect((*FACTORS, *self.form.names(), *OUTPUTS))
            if all(vanishes(c, domain) for c in rest.values()):
                return CAUCHY
        return None

    def __str__(self) -> str:
        return self.form.written(TEXT, "*")

    def latex(self) -> str:
        return self.form.written(_RuleLatex(), r" \ast ")


class _RuleLatex(Latex):
    def name(self, name: object) -> str:
        return str(name) if name in OUTPUTS else LATEX.name(name)


def _degrees(form: Form) -> set[tuple[int, int]]:
    found = set()
    for term, c in form.terms:
        if isinstance(term, str):
            side, _ = factor_of(term, EPSILON)
            own = {(int(side == "f"), int(side == "g"))}
        else:
            left, right = map(_degrees, term)
            if not all(side in ({(1, 0)}, {(0, 1)}) for side in (left, right)):
                return {(2, 2)}
            own = {(i + k, j + n) for i, j in left for k, n in right}
        powers: list[dict[Any, int]] = [dict(monomial) for monomial, _ in Polynomial.of(c).terms()]
        found |= {(i + e.get("f(0)", 0), j + e.get("g(0)", 0)) for i, j in own for e in powers}
    return found
