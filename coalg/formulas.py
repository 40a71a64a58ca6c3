"""An expression as its author wrote it, in LaTeX or as text."""

from __future__ import annotations

from coalg.display import Notation
from coalg.errors import InputError
from coalg.expressions.parser import parse
from coalg.expressions.symbols import printed
from coalg.expressions.tree import (
    Call,
    Chain,
    Derivative,
    Foreign,
    Name,
    Node,
    Number,
    Output,
    Power,
    Quoted,
    Sum,
)

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # How tightly each binds.


def formula(tree: Node, notation: Notation) -> str:
    """Brackets stay where a product that is not associative, or not bilinear, would need them."""

    def operand(node: Node, level: int) -> str:
        return written(node) if _binding(node) >= level else notation.brackets(written(node))

    def arguments(nodes: tuple[Node, ...]) -> str:
        return f"({', '.join(map(written, nodes))})"

    def written(node: Node) -> str:
        match node:
            case Number():
                return notation.number(node.value)
            case Name():
                return notation.name(node.name)
            case Quoted():
                return notation.quoted(node.text)
            case Call(name="\\factorial"):
                return operand(node.children[0], _ATOM) + "!"
            case Call():
                return notation.name(node.function) + arguments(node.children)
            case Output():
                return operand(node.children[0], _ATOM) + arguments(node.at)
            case Derivative(letter=None):
                return operand(node.children[0], _ATOM) + "'"
            case Derivative(letter=str(letter)):
                derive = notation.right_derivative if node.right else notation.derivative
                inner = node.children[0]
                plain = isinstance(inner, Name | Quoted | Derivative)
                return derive(letter, written(inner) if plain else notation.brackets(written(inner)))
            case Power():
                base, exponent = node.children
                loose = isinstance(base, Derivative) or _binding(base) < _ATOM
                raised = written(exponent) if notation.raises else operand(exponent, _ATOM)
                return notation.power(notation.brackets(written(base)) if loose else written(base), raised)
            case Sum():
                signed = zip(node.negated, node.children, strict=True)
                text = "".join((" - " if minus else " + ") + operand(c, _PRODUCT) for minus, c in signed)
                return ("-" if node.negated[0] else "") + text[3:]
            case Chain():
                text = operand(node.children[0], _POWER)
                for k, (factor, divided) in enumerate(zip(node.children[1:], node.divided[1:], strict=True)):
                    base = factor.children[0] if isinstance(factor, Power) else factor
                    beside = (
                        not k
                        and isinstance(node.children[0], Number)
                        and isinstance(base, Name | Call)
                        and not base.name.startswith("\\")
                    )
                    sign = "/" if divided else notation.times if beside else notation.dot
                    text += sign + operand(factor, _POWER)
                return text
        assert isinstance(node, Foreign)
        return notation.prose(printed(node.expression))

    return written(tree)


def _binding(node: Node) -> int:
    match node:
        case Sum():
            return _SUM
        case Chain():
            return _PRODUCT
        case Number() if node.value < 0 or node.value.q != 1:
            return _PRODUCT
        case Power() | Derivative(letter=str()) | Call(name="\\factorial"):
            return _POWER
    return _ATOM


def retyped(text: str, notation: Notation) -> str:
    """An expression that was written as text, in any notation."""
    if not notation.raises:
        return text
    try:
        return formula(parse(text), notation)
    except InputError:
        return notation.prose(text)
