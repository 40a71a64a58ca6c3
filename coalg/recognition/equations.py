"""Solving the equations of a lazy series, where they show that it is rational.

Apply an operation F to rational series whose initial vectors v are symbols. If its equations are linear
in the recursive calls, they read  F(v)' = Σ c(v)·G(L·v).  So each coefficient of F(v) is a polynomial in
v, and one more letter in front of the word substitutes L·v for v and multiplies by c(v). That is a
linear map on the pairs of an operation and a monomial. Where it reaches finitely many, they are the
states of an automaton. F need not be linear in its arguments, and nothing is assumed of it.

The symbols of a call are set afresh on each edge to it. That loses no value that is still needed: a call sees
only its own symbols, and those in the leaves of its spaces, which are older.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from coalg.alphabet import Alphabet
from coalg.errors import InputError, NotProductive
from coalg.linear import RationalSeries, as_rational, concatenate, recognised, reverse
from coalg.linear.representation import Vector, combined, explore
from coalg.operations.arbitrary import Arbitrary, Coefficient, Variable
from coalg.operations.operation import Operation
from coalg.polynomials import Monomial, Polynomial
from coalg.recognition.leaves import Leaves
from coalg.runtime.costs import RECOGNITION
from coalg.runtime.work import announce, finish, within
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.series import Series
from coalg.streams import rational
from coalg.terms import Operator, Term, subterms, table

# Equations that have not closed after this much are taken to go on for ever.
MOST_NODES = 2_000
MOST_CALLS = 12  # Of one operation, on different spaces of arguments.
MOST_FUNCTIONS = 100  # Series that are known only by the functions that make them.
MOST_DEGREE = 12
DEEPEST = 12  # Operations that are being solved at once, each for an argument of the last.


class _NotRational(Exception):
    """The equations do not show that the series is rational. It may still be."""


@recognised.register
def _recognised(f: Series) -> RationalSeries | None:
    return _solved(f, 0)


def _solved(f: Series, depth: int) -> RationalSeries | None:
    def solve() -> tuple[RationalSeries | None]:
        try:
            return (as_rational(f) or _Solver(f.alphabet, depth).solution(f),)
        except (_NotRational, InputError, NotProductive):
            return (None,)

    try:
        return f.remembered(("recognised",), solve)[0] if depth < DEEPEST else None
    except NotProductive:  # It is an argument in its own equation.
        return None


def has_equations_throughout(operation: Operation) -> bool:
    """Whether it has equations, and so has each operation to which it passes a series.

    Only then is its value at symbolic arguments its value at all of them: a function may branch.
    """
    found = [operation]
    for current in found:
        if current.equations is None or len(found) > MOST_FUNCTIONS:
            return False
        operators = dict.fromkeys(term.operator for term in subterms(current.equations.terms))
        found += [g for g in operators if isinstance(g, Operation) and g.arity and g not in found]
    return True


class _Edge(NamedTuple):
    weight: Scalar
    node: Hashable
    values: Mapping[Coefficient, Scalar] = {}  # Of the node's symbols.


class _Leaf(NamedTuple):
    number: int


class _Times(NamedTuple):
    """A leaf, concatenated with a series."""

    leaf: int
    series: Series


class _Solver:
    """A node is a leaf, a lazy series, or their concatenation. Its derivatives are sums of edges."""

    def __init__(self, alphabet: Alphabet, depth: int) -> None:
        self.alphabet, self.depth, self.leaves = alphabet, depth, Leaves(alphabet)
        self.calls: dict[Operation, dict[Hashable, tuple[Series, list[dict[int, Coefficient]]]]] = {}
        self.symbols: set[Coefficient] = set()
        self.functions: set[Series] = set()

    def solution(self, f: Series) -> RationalSeries:
        roots: dict[Hashable, list[_Edge]] = {}
        for edge in self.edges(f):
            roots.setdefault(edge.node, []).append(edge)
        nodes = list(roots)
        sources: dict[Hashable, list[tuple[str, Hashable, _Edge]]] = {node: [] for node in nodes}
        outputs: list[Vector] = []
        for node in nodes:
            announce(100)
            outputs.append(self._states(node, self.output(node)))
            for letter in self.alphabet:
                for edge in self.derivative(node, letter):
                    if edge.node not in sources:
                        nodes.append(edge.node)
                    sources.setdefault(edge.node, []).append((letter, node, edge))
            if len(nodes) > MOST_NODES:
                raise _NotRational

        def step(state: tuple[Hashable, Monomial], letter: str) -> Vector:
            node, monomial = state
            if sum(e for _, e in monomial) > MOST_DEGREE:
                raise _NotRational
            arriving = ((source, edge) for a, source, edge in sources[node] if a == letter)
            return combined((ONE, self._states(source, _along(edge, monomial))) for source, edge in arriving)

        def output(state: tuple[Hashable, Monomial]) -> Scalar:
            return sum((_along(edge, state[1]) for edge in roots.get(state[0], ())), ZERO)

        start = combined((ONE, vector) for vector in outputs)
        found = finish(within(explore(self.alphabet, [start], step, output, lambda _: 100), RECOGNITION))
        if found is None:
            raise _NotRational
        return reverse(RationalSeries.at(found[0], found[1][0]))

    def _states(self, node: Hashable, value: Scalar) -> Vector:
        terms = Polynomial.of(value).collect(self.symbols)
        return {(node, tuple(sorted(monomial))): c for monomial, c in terms.items()}

    def output(self, node: Hashable) -> Scalar:
        if isinstance(node, Series):
            return node.exact_output
        if isinstance(node, _Times):
            return self.leaves.final[node.leaf] and self.leaves.final[node.leaf] * node.series.exact_output
        assert isinstance(node, _Leaf)
        return self.leaves.final[node.number]

    def derivative(self, node: Hashable, letter: str) -> Iterator[_Edge]:
        if isinstance(node, Series):
            yield from self.edges(node.derivative(letter))
        elif isinstance(node, _Times):
            for j, c in self.leaves.rows[letter][node.leaf].items():
                yield _Edge(c, _Times(j, node.series))
            if output := self.leaves.final[node.leaf]:
                yield from self.edges(node.series.derivative(letter), output)
        elif isinstance(node, _Leaf):
            yield from (_Edge(c, _Leaf(j)) for j, c in self.leaves.rows[letter][node.number].items())

    def edges(
        self, f: Series, weight: Scalar = ONE, passed: frozenset[Series] = frozenset()
    ) -> Iterator[_Edge]:
        for c, g in f.summands():
            if g in passed or isinstance(g, Arbitrary):
                raise _NotRational
            yield from self._edges(g, weight * c, passed | {g})

    def _edges(self, f: Series, weight: Scalar, passed: frozenset[Series]) -> Iterator[_Edge]:
        operator, inputs = operator_of(f), f.inputs
        if linear := as_rational(f):
            yield from (_Edge(weight * c, _Leaf(i)) for i, c in self.leaves.vector(linear).items())
        elif operator is table.KNOWN or (isinstance(operator, Operation) and self._is_opaque(operator)):
            self.functions.add(f)
            if f.indexed or len(self.functions) > MOST_FUNCTIONS:
                raise _NotRational
            yield _Edge(weight, f)
        elif operator is table.SAME and inputs[0].alphabet == f.alphabet:
            yield from self.edges(inputs[0], weight, passed)
        elif operator is table.SAME:
            yield from self.edges(f.like(self._argument(inputs[0])), weight)
        elif operator is table.CONS or not inputs:
            yield _Edge(weight, f)
        elif operator is table.DERIVATIVE:
            yield from self.edges(self._derived(inputs[0], *f.expression.details), weight, passed)
        elif isinstance(operator, Operation):
            yield self._call(operator, list(map(self._argument, inputs)), weight)
        elif factors := self._factors(operator, inputs):
            for i, c in self.leaves.vector(factors[0]).items():
                yield _Edge(weight * c, _Times(i, factors[1]))
        else:
            yield from self._edges(self._applied(operator, f), weight, passed)

    @staticmethod
    def _is_opaque(operation: Operation) -> bool:
        return not (has_equations_throughout(operation) if operation.arity else operation.equations)

    def _argument(self, f: Series) -> RationalSeries:
        if (found := _solved(f, self.depth + 1)) is None:
            raise _NotRational
        return found

    def _derived(self, whole: Series, letter: str, times: int) -> Series:
        f = _solved(whole, self.depth + 1) or whole
        for _ in range(times):
            f = f.derivative(letter)
        if f.expression.operator is table.DERIVATIVE and f.inputs[0] is whole:
            raise _NotRational
        return f

    def _factors(self, operator: Operator, inputs: Sequence[Series]) -> tuple[RationalSeries, Series] | None:
        """A rational factor, and one that may be the series that is being solved for."""
        if operator is table.PARTIAL_SUMS:
            factors = [rational.ones(self.alphabet), *inputs]
        elif operator is table.CONCATENATION:
            factors = list(inputs)
        else:
            return None
        left, right = (_solved(f, self.depth + 1) for f in factors)
        if left and not right:
            return left, factors[1]
        return (right, factors[0]) if right and not left and len(self.alphabet) == 1 else None

    def _applied(self, operator: Operator, f: Series) -> RationalSeries:
        build = _ON_AUTOMATA.get(operator) or operator.implementation
        details = () if operator is table.CONCATENATION else f.expression.details
        found = as_rational(build(*map(self._argument, f.inputs), *details)) if build else None
        if found is None:
            raise _NotRational
        return found

    def _symbol(self) -> Coefficient:
        """An arbitrary number, which differs from every parameter. Its name only orders the monomials."""
        symbol = Coefficient(Variable(f"v{len(self.symbols)}", self.alphabet), ())
        self.symbols.add(symbol)
        return symbol

    def _call(self, operation: Operation, arguments: Sequence[RationalSeries], weight: Scalar) -> _Edge:
        """An edge to the operation at symbolic vectors, in the spaces that these arguments generate."""
        vectors = list(map(self.leaves.vector, arguments))
        spaces = tuple(map(self.leaves.reached, vectors))
        calls = self.calls.setdefault(operation, {})
        if spaces not in calls:
            if len(calls) > MOST_CALLS * operation.arity:
                raise _NotRational
            names = [{i: self._symbol() for i in space} for space in spaces]
            generic: list[Vector] = [{i: Polynomial.variable(v) for i, v in row.items()} for row in names]
            calls[spaces] = operation(*map(self.leaves.series, generic)), names
        node, names = calls[spaces]
        pairs = zip(names, vectors, strict=True)
        return _Edge(weight, node, {name: v.get(i, ZERO) for row, v in pairs for i, name in row.items()})


def operator_of(f: Series) -> Operator:
    """That of the series' term. Cauchy's product counts as concatenation, however its rule is written."""
    match term := f.expression:
        case Term(table.PRODUCT, _, (product,)) if product.is_cauchy(f.alphabet):
            return table.CONCATENATION
    return term.operator


def _along(edge: _Edge, monomial: Monomial) -> Scalar:
    """The weight of the edge, times the monomial at the values that the edge gives to its symbols."""
    value = edge.weight
    for name, exponent in monomial:
        value = value * scalar(edge.values.get(name, Polynomial.variable(name))) ** exponent
    return value


_ON_AUTOMATA: dict[Operator, Callable[..., Series]] = {
    table.EVEN: lambda f: rational.sampled(f, 2, 0),
    table.ODD: lambda f: rational.sampled(f, 2, 1),
    table.SUBSEQUENCE: rational.sampled,
    table.ZIP: rational.interleaved,
    table.PARTIAL_SUMS: rational.summed,
    table.COMPOSE: rational.composed,
    table.CONCATENATION: concatenate,
}
