"""Expressions whose values are series."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.errors import InputError, LimitReached, unknown
from coalg.expressions import Arithmetic
from coalg.expressions.tree import Call, Chain, Derivative, Name, Node, Number, Quoted
from coalg.linear import reverse
from coalg.polynomials import Polynomial, in_pairs
from coalg.series import Series
from products.automata import calculus
from products.automata.state import State
from products.rules.named import NAMED
from products.rules.product import Product

_UNARY: dict[str, Callable[[Series], Series]] = {
    "star": calculus.star,
    "exp": calculus.exp,
    "log": calculus.log,
    "reverse": reverse,
}
_UNDER_THE_PRODUCT = {"inverse": calculus.inverse, "sqrt": calculus.sqrt}
FUNCTIONS = (*NAMED, *_UNARY, *_UNDER_THE_PRODUCT)


def is_origin(arguments: Sequence[Node]) -> bool:
    """Whether they say (0), (ε) or ("")."""
    match arguments:
        case [Number(value=0) | Name(name="ε" | "epsilon" | "eps") | Quoted(text="")]:
            return True
    return False


def as_derivative(node: Node, names: Collection[str]) -> Node:
    """The parser reads d_a(f) as a call. Unless d_a is a name, it is a derivative."""
    if (
        isinstance(node, Call)
        and node.name not in names
        and node.name[:2] in ("d_", "r_", "δ_")
        and len(node.children) == 1
    ):
        return Derivative(node.offset, node.children, node.name[2:], node.name[0] == "r")
    return node


class SeriesReader(Arithmetic):
    """`*` is the given product, and a number among series is that multiple of its unit.

    A rehearsal finds the faults of an expression quickly: it computes its numbers, and no series.
    """

    takes_arguments = False

    def __init__(
        self,
        alphabet: Alphabet,
        product: Callable[[], Product],
        names: Mapping[str, Any],
        parameters: Collection[str],
    ) -> None:
        self.alphabet, self.product, self.names, self.parameters = alphabet, product, dict(names), parameters
        self.rehearsal = False

    def _made(self, make: Callable[[], Series]) -> Series:
        return Series.zero(self.alphabet) if self.rehearsal else make()

    def series(self, value: Any) -> Series:
        if isinstance(value, Series):
            return value
        return self.product().unit(self.alphabet) * value if value else Series.zero(self.alphabet)

    def name(self, name: str) -> Any:
        if name in self.names:
            value = self.names[name]
            return self._made(lambda: value) if isinstance(value, Series) else value
        if name in self.parameters:
            return Polynomial.variable(name)
        error = unknown("name", name, (*self.names, *self.parameters))
        if name in self.alphabet.letters:
            error.cause += f'; the word of that letter is written "{name}"'
        raise error

    def is_atom(self, node: Node) -> bool:
        """A series may be called exp or star. Where series take arguments, it then hides that function."""
        if not isinstance(node, Call) or node.name not in self.names:
            return False
        return self.takes_arguments or node.name.lower() not in FUNCTIONS or is_origin(node.children)

    def atom(self, node: Node) -> Any:
        if isinstance(node, Quoted):
            word = self.alphabet.word(node.text)
            return self._made(lambda: Series.word(self.alphabet, word))
        if not isinstance(node, Call):
            return super().atom(node)
        plain = node.name in self.alphabet.letters or not isinstance(self.names[node.name], Series)
        if plain or not self.takes_arguments:  # n(n + 1) is a product that lacks its sign.
            raise InputError(f"{node.name} takes no arguments here; is a * missing?")
        return self.applied(node)

    def applied(self, node: Call) -> Any:
        """A series with arguments."""
        raise NotImplementedError

    def operation(self, node: Node, operands: list[Any]) -> Series:
        node = as_derivative(node, self.names)
        if isinstance(node, Derivative):
            f, letter, right = self.series(operands[0]), self.alphabet.letter(node.letter), node.right
            return self._made(lambda: f.right_derivative(letter) if right else f.derivative(letter))
        assert isinstance(node, Call)
        name = node.name.lower()
        if name not in FUNCTIONS:
            raise unknown("function", node.name, (*FUNCTIONS, *self.names))
        if (len(operands) > 1) != (name in NAMED):
            raise InputError(f"{name} takes {'two series' if name in NAMED else 'one series'}")
        if name in NAMED:  # A number among the factors is a scalar, as it is in Python.
            if not any(isinstance(operand, Series) for operand in operands):
                raise InputError(f"{name} needs a series among its factors")
            return self._made(lambda: NAMED[name](*operands))
        f = self.series(operands[0])
        if name in _UNDER_THE_PRODUCT:
            product = self.product()
            return self._made(lambda: _UNDER_THE_PRODUCT[name](f, product))
        return self._made(lambda: _UNARY[name](f))

    def add(self, terms: Sequence[Any]) -> Any:
        numbers = [term for term in terms if isinstance(term, fmpq | Polynomial)]
        if len(numbers) == len(terms):
            return super().add(terms)
        constant = [self.series(super().add(numbers))] if numbers else []
        return self._made(lambda: in_pairs([*(f for f in terms if isinstance(f, Series)), *constant]))

    def apply(self, node: Node, operands: list[Any]) -> Any:
        if isinstance(node, Chain):
            for child, divided, value in zip(node.children, node.divided, operands, strict=True):
                if divided and isinstance(value, Series):
                    raise InputError(
                        "only a number can be a divisor; for a series, write inverse(...)", child.offset
                    )
        return super().apply(node, operands)

    def multiply(self, left: Series, right: Series) -> Series:
        product = self.product()
        return self._made(lambda: product(left, right))

    def power(self, base: Series, exponent: int) -> Series:
        product = self.product()
        if exponent and type(base) is State and base.structures == product.structures(self.alphabet):
            return base**exponent
        return self._made(lambda: product.power(base, exponent)) if exponent else product.unit(self.alphabet)

    def too_large(self, error: LimitReached, node: Node) -> Exception:
        return super().too_large(error, node) if self.rehearsal or "expansion" in str(error) else error
