"""The trees of a file as the terms of a Lean statement. What has no exact counterpart there is refused."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import reduce

from flint import fmpq
from products.expressions import as_derivative

from bisim.lean import fragment, functions
from bisim.lean.fragment import ZERO, natural, rational, times
from bisim.lean.products import Multiplication
from bisim.lean.translation import Translation
from coalg.errors import NotExportable
from coalg.expressions import Arithmetic
from coalg.expressions.tree import (
    Call,
    Chain,
    Derivative,
    Name,
    Node,
    Number,
    Output,
    Power,
    Quoted,
    Sum,
    are_zeros,
    is_origin,
)
from coalg.terms import Operator, Term, number, output, table
from products import Product, cauchy, shuffle
from products.rules.named import NAMED


def constant(tree: Node) -> fmpq | None:
    """The value of an expression in numbers alone."""
    if not all(isinstance(node, Number | Sum | Chain | Power) for node in tree.walk()):
        return None
    value: fmpq = Arithmetic().evaluate(tree)
    return value


def whole(tree: Node) -> int | None:
    value = constant(tree)
    return int(value.p) if value is not None and value.q == 1 else None


class TermReader:
    """`names` has the term of each name, and `arities` the number of arguments of each operation."""

    def __init__(
        self,
        translation: Translation,
        product: Product | None,
        names: Mapping[str, Term],
        arities: Mapping[str, Operator],
        variables: Collection[str] = (),
    ) -> None:
        self.alphabet, self._product, self.variables = translation.alphabet, product, variables
        self.names, self.arities = dict(names), dict(arities)
        self.translation = translation

    def product(self, product: Product | None = None) -> Multiplication:
        if (chosen := product or self._product) is None:
            raise NotExportable("the file has no product")
        return Multiplication.of(chosen, self.alphabet.letters)

    def series(self, term: Term) -> Term:
        """A number among series is that multiple of the unit."""
        if term.is_series:
            return term
        if term == number(0):
            return ZERO
        if term.operator is table.SUM:
            return fragment.total(list(map(self.series, term.operands)), term.details)
        if (unit := self.product().unit) is None:
            raise NotExportable("a number stands for a series, and the product has no unit")
        return times(term, unit if natural(term) else times(number(1), unit))

    def __call__(self, node: Node) -> Term:
        node = as_derivative(node, (*self.names, *self.arities))
        match node:
            case Number():
                return rational(node.value)
            case Name() if node.name in self.names:
                return self.names[node.name]
            case Quoted():
                return fragment.word(self.alphabet.word(node.text))
            case Sum():
                parts = list(map(self, node.children))
                return fragment.total(
                    parts if all(not t.is_series for t in parts) else list(map(self.series, parts)),
                    node.negated,
                )
            case Chain():
                return self._chain(node)
            case Power():
                return self._power(*node.children)
            case Derivative():
                derivative = fragment.right if node.right else fragment.left
                return derivative(self.alphabet.letter(node.letter), self.series(self(node.children[0])))
            case Output() if self._is_origin(node.at):
                return output(self.series(self(node.children[0])))
            case Call():
                return self._call(node)
        raise NotExportable("it has an expression with no counterpart there")

    def _is_origin(self, arguments: Sequence[Node]) -> bool:
        if any(isinstance(node, Name) and node.name in self.variables for node in arguments):
            return False
        return is_origin(arguments) or (len(arguments) == len(self.variables) and are_zeros(arguments))

    def _chain(self, node: Chain) -> Term:
        """Scalars multiply the whole chain, and the series group to the left."""
        scalar: Term | None = None
        factors = []
        for child, divided in zip(node.children, node.divided, strict=True):
            term = self(child)
            if divided and (n := whole(child)) and n > 0:
                scalar = fragment.over(scalar or number(1), n)
            elif not term.is_series:
                term = table.RECIPROCAL.of(term) if divided else term
                scalar = fragment.times(scalar, term) if scalar else term
            else:
                factors.append(functions.inverse(self.product(), term) if divided else term)
        if not factors:
            assert scalar
            return scalar
        product = reduce(lambda f, g: self.product()(f, g), factors)
        return fragment.times(scalar, product) if scalar else product

    def _power(self, tree: Node, exponent: Node) -> Term:
        base, n = self(tree), whole(exponent)
        if n is None:
            raise NotExportable("an exponent is not written as a whole number")
        if not base.is_series:
            return fragment.raised(table.RECIPROCAL.of(base) if n < 0 else base, abs(n))
        if not n:
            return self.series(number(1))
        return self.product().power(functions.inverse(self.product(), base) if n < 0 else base, abs(n))

    def _call(self, node: Call) -> Term:
        if node.name in self.arities:
            return self.arities[node.name].of(*(self.series(self(t)) for t in node.children))
        if node.name in self.names:
            f = self.names[node.name]
            if self._is_origin(node.children):
                return output(self.series(f))
            if self.variables and [getattr(t, "name", None) for t in node.children] == list(self.variables):
                return f
        return self._function(node.function.lower(), node.children)

    def _function(self, name: str, trees: Sequence[Node]) -> Term:
        if self.variables and name not in (*NAMED, *map(str, functions.DEFINED)):
            raise NotExportable(f"the function {name} of power series has no definition there")
        if name == "cons":
            return self.translation.applied(table.CONS, [self(trees[0]), self.series(self(trees[1]))])
        if name not in (*NAMED, *map(str, functions.DEFINED)):
            return self.translation.applied(
                table.TABLE.get(name, Operator(name)), [self.series(self(t)) for t in trees]
            )
        named = None
        if len(trees) == 2 and isinstance(last := trees[1], Name) and last.name not in self.names:
            named, trees = NAMED.get(last.name.lower()), trees[:1]
            if named is None:
                raise NotExportable(f"{last.name} is no product")
        f, *others = (self.series(self(t)) for t in trees)
        if name in NAMED:
            return reduce(self.product(NAMED[name]), others, f)
        if name in ("exp", "log") and not named:
            crosses = self._product and self._product.crosses(self.alphabet)
            named = None if crosses else shuffle  # As the engine reads them.
        return functions.applied(table.TABLE[name], self.product(cauchy if name == "star" else named), f)
