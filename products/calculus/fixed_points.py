"""Series that are defined by equations such as c = 1 + X*c², without their derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, count
from typing import Any

from flint import fmpq

from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.definitions import sides_of
from coalg.display import TEXT
from coalg.errors import InputError, NotProductive
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar
from coalg.series import Series, Unknown, parts
from coalg.series.memory import NotYetDefined
from coalg.streams import Shifted
from coalg.terms import Operator, table
from products.automata.generator import Generator, generators_in, output_of
from products.calculus import outputs
from products.calculus.presentation import LazyPresentation, NotPolynomial, presented
from products.rules.named import cauchy
from products.rules.product import Product
from products.rules.structure import Kind

# Under each of these, a coefficient needs those of the operands only on words that are no longer. The one
# exception is term 0 of a reversion, which asks for term 1. A leaf is taken not to look at the unknowns. If a
# Python function does, no theory can see into it, and a circle is refused when its term is asked for.
_CAUSAL = (
    *(table.KNOWN, table.WORD, table.ZERO, table.SUM, table.SAME, table.PRODUCT),
    *(table.CONS, table.ZIP, table.PARTIAL_SUMS, table.COMPOSE, table.REVERT, *table.ANALYTIC),
)
_TRIED_TERMS, _TRIED_LETTERS = 8, 2


class _Solution(Unknown):
    """One of the unknowns. A given output chooses among the solutions."""

    def __init__(self, alphabet: Alphabet, product: Product, given: Scalar | None) -> None:
        super().__init__(alphabet, self._side)
        self.product, self.given = product, given
        self.side: Series | None = None

    def _side(self) -> Series:
        if self.side is None:
            raise NotYetDefined("an equation cannot use the coefficients of its own unknowns")
        return self.side

    def _output(self) -> Scalar:
        return super()._output() if self.given is None else self.given

    def _derivative(self, letter: str) -> Series:
        try:
            return super()._derivative(letter)
        except NotProductive:  # Under the shuffle, the derivative of x·f needs that of f. Its terms do not.
            if len(self.alphabet) > 1:
                raise
            return Shifted(self, 1)

    def _stream(self) -> Iterator[Scalar]:
        if self.given is None:
            return super()._stream()
        return chain([self.given], (self.meaning.term(n) for n in count(1)))


def fixed_point(
    equations: Callable[..., Any],
    outputs: Iterable[object] | None = None,
    product: Product = cauchy,
    alphabet: AlphabetLike = STREAM,
) -> Any:
    """The one solution of equations: the function takes the unknowns, and returns what each equals.

    >>> from products import X
    >>> fixed_point(lambda c: 1 + X * c**2)[:6]
    [1, 1, 2, 5, 14, 42]
    >>> fixed_point(lambda t: X + t**2, outputs=[0])[:6]
    [0, 1, 1, 2, 5, 14]
    """
    size, sides = sides_of(equations)
    listed = isinstance(outputs, Iterable) and not isinstance(outputs, Series | str | Mapping)
    given = [None] * size if outputs is None else list(outputs) if listed else []
    if len(given) != size:
        raise InputError(f"outputs is a list with a number, or None, for each of the {size} unknown series")
    values = {i: scalar(value) for i, value in enumerate(given) if value is not None}
    solutions = fixed_points(Alphabet.of(alphabet), size, sides, values, product=product)
    return solutions[0] if size == 1 else tuple(solutions)


def fixed_points(
    alphabet: Alphabet,
    size: int,
    equations: Callable[[Sequence[Series]], Iterable[object]],
    given: Mapping[int, Scalar] | None = None,
    names: Sequence[str] = (),
    product: Product = cauchy,
) -> list[Series]:
    """States where the equations are polynomial, and lazy series otherwise."""
    unknowns = [_Solution(alphabet, product, (given or {}).get(i)) for i in range(size)]
    sides = list(equations(unknowns))
    if len(sides) != size:
        raise InputError(f"there are {size} unknown series but {len(sides)} equations")
    for f, side in zip(unknowns, sides, strict=True):
        f.side = f.like(side)
    try:
        if operator := _looking_ahead(unknowns, unknowns):
            raise InputError(
                f"{operator} may need later terms of an unknown, so the equation is not known "
                "to have one solution; define the series by its output and its derivative"
            )
        if len(alphabet) == 1 and product.is_cauchy(alphabet):
            with suppress(NotPolynomial):
                return _algebraic(unknowns, names)
        _require_productive(unknowns)
    except NotProductive as error:
        raise InputError(
            "the equations do not fix each coefficient by earlier ones: they may have no solution, or many"
        ) from error
    return [presented(f, product) or f for f in unknowns]


def _algebraic(unknowns: Sequence[_Solution], names: Sequence[str]) -> list[Series]:
    system = LazyPresentation(unknowns[0].product, unknowns[0].alphabet)
    polynomials = list(map(system.polynomial, unknowns))
    system.close()
    for f, name in zip(unknowns, names, strict=False):
        if f in system.generators:
            system.generators[f].name = name
    open_ones = []
    for g, u in system.generators.items():
        try:
            u.output = outputs.output(g)
        except NotProductive:
            open_ones.append(u)
    _solve_outputs(list(system.equations.values()), open_ones)
    if any(map(output_of, system.equations.values())):
        raise InputError("the equations have no solution with these outputs")
    solutions: list[Series] = list(map(system.solved, polynomials))
    for f, solution in zip(unknowns, solutions, strict=True):
        if f.given is not None and f.given != solution.exact_output:
            raise InputError("the equations have no solution with these outputs")
    return solutions


def _solve_outputs(equations: list[Polynomial], unknowns: list[Generator]) -> None:
    """Eliminate each output that an equation is linear in."""
    if not unknowns:
        return
    left = [p.substitute({u: u.output for u in generators_in(p) if u not in unknowns}) for p in equations]
    for p in left:
        for u in generators_in(p):
            powers = p.collect([u])
            slope = powers.get(((u, 1),))
            if isinstance(slope, fmpq) and powers.keys() <= {(), ((u, 1),)}:
                value = u.variable - p * (1 / slope)
                _solve_outputs([q.substitute({u: value}) for q in left], [v for v in unknowns if v is not u])
                u.output = output_of(value)
                return
    if any(p and not generators_in(p) for p in left):
        raise InputError("the equations have no solution: they fail at term 0")
    name = unknowns[0].name
    raise InputError(f"the equations do not fix term 0 of {name}; give it, as in {name}(0) = 0")


def _looking_ahead(series: Iterable[Series], unknowns: Sequence[_Solution]) -> Operator | None:
    """An operator in these series that is applied to an unknown, and is not known to be causal."""
    for f in parts(series):
        operator = f.expression.operator
        if operator not in _CAUSAL and not set(unknowns).isdisjoint(parts(f.inputs)):
            return operator
    return None


def _require_productive(unknowns: Sequence[_Solution]) -> None:
    """Causal equations whose first terms exist have one solution in either of two cases.

    If no unknown needs itself at the same index, induct on the index, and within it on that order. If each
    derivative of an unknown is causal in the unknowns, induct on the length of a word. The first terms alone
    show nothing: a factor that starts with many zeros can hide a circle.
    """
    for f in unknowns:
        if len(f.alphabet) > 1:
            f.exact_terms(_TRIED_LETTERS)
        else:
            f.term(_TRIED_TERMS)
        if (value := outputs.output(f.meaning)) != f.exact_output:
            raise InputError(
                f"the equation gives the output {TEXT.scalar(value)}, and not the one that is stated"
            )
    if len(unknowns[0].alphabet) == 1 and not any(
        f in set(parts([f.meaning], _needed_at_once)) for f in unknowns
    ):
        return
    if _looking_ahead([f.derivative(a) for f in unknowns for a in f.alphabet], unknowns):
        raise NotProductive("an unknown may need itself at the same index")


def _needed_at_once(f: Series) -> Sequence[Series]:
    """The operands of a causal stream whose term n its own term n may need, for some n ≥ 1."""
    match f.expression.operator, f.inputs, f.expression.details:
        case (table.CONS, _, _) | (table.ZIP, (_, _, *_), _):
            return ()
        case table.COMPOSE, (_, inner), _ if not inner.term(1):
            return (inner,)
        case table.PRODUCT, (left, right), (product,) if _is_convolution(product, f.alphabet):
            return [g for g, other in ((left, right), (right, left)) if other.term(0)]
    return f.inputs


def _is_convolution(product: Product, alphabet: Alphabet) -> bool:
    """Whether term n of f*g is a linear combination of the f(i)·g(j) with i + j ≤ n."""
    rule = product.rule(alphabet.letter())
    structure = rule.structure(stream=True)
    return structure.kind is not Kind.ENDOMORPHISM if structure else rule.graded
