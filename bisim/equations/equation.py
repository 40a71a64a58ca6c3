"""One equation, from text or SymPy, and what all systems of them have in common when they are read."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from attrs import frozen

from coalg.errors import InputError, located, unknown
from coalg.expressions import Arithmetic, is_sympy, parse, tree_of
from coalg.expressions.symbols import as_declared, printed
from coalg.expressions.tree import Call, Derivative, Name, Node
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar

_SIGNS = re.compile(r'["“„«][^"“”„«»]*["“”»]|(&?(?::=|==|=|≔|＝))')


@frozen(eq=False)
class Equation:
    left: Node
    right: Node
    text: str | None = None
    line: int | None = None
    symbolic: bool = False  # From SymPy, where a symbol with no other meaning is a parameter.

    def place(self) -> AbstractContextManager[None]:
        return located(self.text, self.line, self.left.offset)

    @staticmethod
    def parse(text: str, line: int | None = None, start: int = 0) -> Equation:
        with located(text, line, start):
            signs = [sign for sign in _SIGNS.finditer(text, start) if sign[1]]
            if len(signs) != 1:
                cause = "there is more than one =" if signs else "an equation needs an ="
                raise InputError(cause, signs[1].start() if signs else len(text.rstrip()))
            return Equation(parse(text, start, signs[0].start()), parse(text, signs[0].end()), text, line)


def equations_in(given: Any) -> Iterator[Equation]:
    """From lines of text, SymPy equations, SymPy expressions that are 0, or dictionaries of sides."""
    if isinstance(given, Equation):
        yield given
    elif isinstance(given, str):
        lines = (line.partition("#")[0].strip() for line in re.split("[\n;]", given))
        yield from map(Equation.parse, filter(None, lines))
    elif isinstance(given, Mapping) or is_sympy(given):
        pairs = (
            given.items() if isinstance(given, Mapping) else [given.args if given.is_Equality else (given, 0)]
        )
        for left, right in pairs:
            with located(text := f"{printed(left)} = {printed(right)}"):
                yield Equation(
                    tree_of(left),
                    tree_of(right),
                    text,
                    None,
                    is_sympy(left) or is_sympy(right),
                )
    elif isinstance(given, Iterable):
        for item in given:
            yield from equations_in(item)
    else:
        raise InputError(f"expected an equation, as text or from SymPy, not {given!r}")


class SideReader(Arithmetic):
    """Reads a side of an equation as a polynomial in the names of unknowns, indices and parameters."""

    def __init__(
        self, indices: Sequence[str], parameters: Collection[str], lets: Mapping[str, Equation]
    ) -> None:
        self.indices, self.parameters, self.lets = indices, list(parameters), lets
        self.unknowns: dict[str, Equation] = {}  # With the equation that introduces each.
        self.symbolic = False
        self._expanded: dict[str, Any] = {}

    def introduce(self, name: str, equation: Equation) -> None:
        for kind, taken in (
            ("an index or variable", self.indices),
            ("a parameter", self.parameters),
            ("a let", self.lets),
        ):
            if name in taken:
                raise InputError(f"{name} is already the name of {kind}")
        self.unknowns.setdefault(name, equation)

    def side(self, tree: Node, equation: Equation) -> Polynomial:
        self.symbolic = equation.symbolic
        return Polynomial.of(self.evaluate(tree))

    def output(self, equation: Equation) -> Scalar:
        value = self.side(equation.right, equation)
        if any(v not in self.parameters for v in value.used()):
            raise InputError(
                "an initial value is a number, or a polynomial in the parameters", equation.right.offset
            )
        return scalar(value)

    def name(self, name: str) -> Any:
        if name in self.lets:
            return self._let(name)
        known = name in self.unknowns or name in self.indices or name in self.parameters
        if not known and not self.symbolic:
            raise unknown("name", name, (*self.unknowns, *self.indices, *self.parameters, *self.lets))
        if not known:
            self.parameters.append(name)
        return Polynomial.variable(as_declared(name, self.parameters))

    def _let(self, name: str) -> Any:
        """A let refers to earlier ones only, so those that it needs are expanded in order."""
        if name not in self._expanded:
            for other in lets_needed([name], self.lets):
                if other not in self._expanded:
                    with self.lets[other].place():
                        self._expanded[other] = self.evaluate(self.lets[other].right)
        return self._expanded[name]

    def require_unknown(self, node: Node) -> str:
        """The name of the series that a name or a call is about."""
        assert isinstance(node, Name | Call)
        if node.name not in self.unknowns:
            error = unknown("name", node.name, self.unknowns, node.offset)
            if isinstance(node, Call) and len(node.name) > 2:
                error.cause += "; a function that is not built in needs an equation of its own"
            raise error
        return node.name


def lets_needed(names: Iterable[str], lets: Mapping[str, Equation]) -> list[str]:
    """The lets among the names, and those that they refer to, in order."""
    needed = set(names)
    for name in reversed(list(lets)):
        if name in needed:
            needed.update(node.name for node in lets[name].right.walk() if isinstance(node, Name | Call))
    return [name for name in lets if name in needed]


def solved_for(lead: Any, difference: Polynomial, spelling: str) -> Polynomial:
    """The value of the leading term, where the difference of the two sides is 0."""
    powers = difference.collect([lead])
    coefficient = powers.pop(((lead, 1),), None)
    if coefficient is None or set(powers) - {()}:
        raise InputError(
            f"the equation must give {spelling} as a polynomial, but it is not linear in {spelling}"
        )
    if isinstance(coefficient, Polynomial):
        raise InputError(
            f"the leading coefficient, of {spelling}, is not constant; "
            "dividing by it would not give a polynomial"
        )
    return Polynomial.of(powers.get((), 0)) * (-1 / coefficient)


def is_initial(equation: Equation) -> bool:
    """Whether the left side is a name applied to numbers."""
    left = equation.left
    inner = (node for child in left.children for node in child.walk())
    return isinstance(left, Call) and not any(isinstance(node, Name | Call | Derivative) for node in inner)
