"""A product rule: the derivative of f*g, in terms of f, f', g, g', f(0) and g(0)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import or_
from typing import Any, TypeVar

from attrs import frozen

from coalg.display import LATEX, TEXT, Latex
from coalg.polynomials import Polynomial
from coalg.scalars import ZERO, Scalar, parameters_in, scalar, specialised
from products.rules.form import EMPTY_WORD, Form
from products.rules.reading import FACTORS, OUTPUTS
from products.rules.structure import CAUCHY, Structure, Triple

V = TypeVar("V")


@frozen
class Rule:
    form: Form

    def apply(
        self,
        series: Callable[[str], V],
        output: Callable[[str], Scalar],
        multiply: Callable[[V, V], V],
        combine: Callable[[list[tuple[Scalar, V]]], V],
    ) -> V:
        """The right-hand side in some algebra, given the meanings of f, f', g, g' and of the two outputs."""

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
        found = self.form.interpret(
            lambda _: [], list.__add__, lambda parts: [x for c, inner in parts for x in (c, *inner)]
        )
        return tuple(name for name in parameters_in(found) if name not in OUTPUTS)

    @cached_property
    def bilinear(self) -> bool:
        """Whether each term has degree one on each side. Induction on words makes the product bilinear."""
        return _degrees(self.form) <= {(1, 1)}

    @cached_property
    def strict(self) -> bool:
        """Whether each term has a derivative among its factors."""
        return self.form.interpret(
            lambda name: name.endswith("'"), or_, lambda parts: all(has for _, has in parts)
        )

    @cached_property
    def triple(self) -> Triple | None:
        """The lawful triple whose product this rule defines.

        That product has all three laws, so it satisfies any rule with the same polynomial, and a
        rule has only one solution.
        """
        found = self.polynomial.collect((*FACTORS, *OUTPUTS, EMPTY_WORD))
        terms = {frozenset(monomial): scalar(c) for monomial, c in found.items()}
        alpha, beta, other, gamma = (
            terms.pop(frozenset({(left, 1), (right, 1)}), ZERO)
            for right in ("g", "g'")
            for left in ("f", "f'")
        )
        lawful = not terms and beta == other and alpha * gamma == beta * (beta - 1)
        return Triple(alpha, beta, gamma) if lawful else None

    def specialised(self, values: Mapping[str, Scalar]) -> Rule:
        """With values for its parameters."""
        return Rule(self.form.interpret(Form.of, Form.times, Form.sum, lambda c: specialised(c, values)))

    def structure(self, stream: bool) -> Structure | None:
        """The structure that makes polynomial automata possible, over one letter or over several."""
        if self.triple or not stream:
            return self.triple
        f, df, g, dg, f0, g0 = map(Polynomial.variable, (*FACTORS, *OUTPUTS))
        return CAUCHY if self.polynomial in (df * g + f0 * dg, f * dg + g0 * df) else None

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
            own = {(int(term[0] == "f"), int(term[0] == "g"))}
        else:
            left, right = map(_degrees, term)
            if not all(side in ({(1, 0)}, {(0, 1)}) for side in (left, right)):
                return {(2, 2)}
            own = {(i + k, j + n) for i, j in left for k, n in right}
        powers: list[dict[Any, int]] = [dict(monomial) for monomial, _ in Polynomial.of(c).terms()]
        found |= {(i + e.get("f(0)", 0), j + e.get("g(0)", 0)) for i, j in own for e in powers}
    return found
