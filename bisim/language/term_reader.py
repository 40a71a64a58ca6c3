"""The right-hand side of an equation, as a term. What depends on no unknown is read as in any expression."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any

from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.expressions.tree import Node
from coalg.operations.arbitrary import Variable
from coalg.operations.operation import Operation
from coalg.operations.tracing import Tracer
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from coalg.terms import Term, derived, known, linear, output, polynomial_term, rewritten, subterms, table
from products import Product
from products.expressions import SeriesReader
from products.functions import Function, quotient
from products.rules.named import NAMED
from products.terms import times

MAX_POWER = 256  # Of a series that is being defined. Each factor is a level of Python's recursion.


class Formal(Series):
    """A term, in the place of a series. It has no coefficients."""

    def __init__(self, alphabet: Alphabet, formula: Term) -> None:
        self._begin(alphabet)
        self.formula = formula

    def scaled(self, factor: Scalar) -> Series:
        return Formal(self.alphabet, linear([(factor, self.formula)]))


def term_of(f: Series) -> Term:
    return linear([(c, g.formula if isinstance(g, Formal) else known(g)) for c, g in f.summands()])


def outputs_in(value: object) -> bool:
    return isinstance(value, Polynomial) and any(isinstance(v, Term) for v in value.used())


def _is_open(value: object) -> bool:
    return isinstance(value, Formal) or bool(outputs_in(value))


class TermReader(SeriesReader):
    """`unsettled` are the operations that are still being defined."""

    unsettled: Collection[Operation] = ()

    def term(self, tree: Node) -> Term:
        return term_of(self.series(self.evaluate(tree)))

    def formal(self, term: Term) -> Series:
        return Formal(self.alphabet, term)

    def series(self, value: Any) -> Series:
        if outputs_in(value):
            return self.formal(linear([(value, known(self.product().unit(self.alphabet)))]))
        return super().series(value)

    def add(self, terms: Sequence[Any]) -> Any:
        if not any(map(_is_open, terms)) or not any(isinstance(term, Series) for term in terms):
            return super().add(terms)
        return self.formal(linear([(ONE, term_of(self.series(term))) for term in terms]))

    def apply(self, node: Node, operands: list[Any]) -> Any:
        if any(map(outputs_in, operands)):  # A known series must not take an unknown output into its scalars.
            operands = [self.formal(term_of(f)) if isinstance(f, Series) else f for f in operands]
        return super().apply(node, operands)

    def power(self, base: Series, exponent: int) -> Series:
        if not _is_open(base) or not exponent:
            return super().power(base, exponent)
        if exponent > MAX_POWER:
            raise InputError(f"in this kind of equation, an exponent is at most {MAX_POWER}")
        return self.formal(times(self.product(), *[term_of(base)] * exponent))

    def output(self, f: Series) -> Scalar:
        return Polynomial.variable(output(term_of(f))) if _is_open(f) else super().output(f)

    def derivative(self, f: Series, letter: str, right: bool) -> Series:
        if not _is_open(f):
            return super().derivative(f, letter, right)
        if right and len(self.alphabet) > 1:
            return self.formal(Term(table.RIGHT_DERIVATIVE, (term_of(f),), (letter,)))
        return self.formal(derived(term_of(f), [letter]))

    def times(self, product: Product, f: Series, g: Series) -> Series:
        if _is_open(f) or _is_open(g):
            return self.formal(times(product, term_of(f), term_of(g)))
        return super().times(product, f, g)

    def own(self, operation: Operation, arguments: Sequence[Series]) -> Series:
        if operation in self.unsettled or any(map(_is_open, arguments)):
            return self.formal(Term(operation, tuple(map(term_of, arguments))))
        return super().own(operation, arguments)

    def quotient(self, f: Series, g: Series) -> Series:
        if _is_open(f) or _is_open(g):
            return self._traced("/", lambda operands: quotient(self, *operands), [f, g])
        return super().quotient(f, g)

    def built_in(self, function: Function, arguments: Sequence[Any]) -> Series:
        if not any(map(_is_open, arguments)):
            return super().built_in(function, arguments)
        if function.name == "cons" and not isinstance(arguments[0], Series):
            return self.formal(
                table.CONS.of(polynomial_term(arguments[0]), term_of(self.series(arguments[1])))
            )
        scales = function.name in NAMED  # Elsewhere a number stands for a series.
        operands = [
            a if isinstance(a, Product) or (scales and not outputs_in(a)) else self.series(a)
            for a in arguments
        ]
        return self._traced(function.name, lambda values: function(self, values), operands)

    def _traced(self, name: str, function: Callable[[list[Any]], Series], arguments: Sequence[Any]) -> Series:
        """What the function makes of arbitrary series in its domain, which has the output 1 or 0."""
        operands = [term_of(a) for a in arguments if isinstance(a, Series)]
        refusal = InputError(f"{name} cannot be used on a series that is being defined, or on an argument")
        for start in (ONE, ZERO):
            variables = [Variable("f", self.alphabet) for _ in operands]
            for variable in variables:
                variable.fixed = {(): start, self.alphabet.letters[:1]: ONE}
            stand_ins, tracer = iter(variables), Tracer(variables)
            try:
                term = tracer.term(
                    function([next(stand_ins).series if isinstance(a, Series) else a for a in arguments])
                )
            except InputError as error:
                refusal = refusal if start else error
                continue
            if not tracer.opaque and not any(
                part.operator in (table.SUM, table.SCALE, table.ZERO, table.DERIVATIVE)
                for part in subterms([term])
            ):
                return self.formal(
                    rewritten(
                        term, lambda t: operands[t.details[0]] if t.operator is table.ARGUMENT else None
                    )
                )
        raise refusal
