"""Reading outputs and first derivatives: the equations of automata."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from bisim.equations.equation import Equation, SideReader, is_initial, solved_for
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.expressions.tree import Call, Chain, Derivative, Name, Node, Number, Power
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from products.expressions import as_derivative, is_origin


class _Derived(NamedTuple):
    name: str
    letter: str

    def __str__(self) -> str:
        return f"d_{self.letter} {self.name}"


class FirstOrder(SideReader):
    def __init__(self, alphabet: Alphabet, parameters: Collection[str], lets: Mapping[str, Equation]) -> None:
        super().__init__((), parameters, lets)
        self.alphabet = alphabet
        self.outputs: dict[str, Scalar] = {}
        self.derivatives: dict[str, dict[str, Polynomial]] = {letter: {} for letter in alphabet}
        self.before_multiplying: Callable[[], object] | None = None  # It may refuse a product of unknowns.

    def read_all(
        self, equations: Sequence[Equation], check: Callable[[Polynomial], object] = lambda p: None
    ) -> None:
        for equation in equations:
            with equation.place():
                left = as_derivative(equation.left, ()) if not self._is_output(equation) else equation.left
                subject = left.children[0] if isinstance(left, Derivative) else left
                if self._is_output(equation) or (
                    isinstance(left, Derivative) and isinstance(subject, Name | Call)
                ):
                    self.introduce(subject.name, equation)  # type: ignore[attr-defined]
        for equation in equations:
            with equation.place():
                if self._is_output(equation):
                    self._read_output(equation)
                else:
                    check(self._read_derivative(equation))
        for name, equation in self.unknowns.items():
            with equation.place():
                if name not in self.outputs:
                    raise InputError(f"{name} has no output: add {name}(0) = ...")
                for letter in self.alphabet:
                    if name not in self.derivatives[letter]:
                        raise InputError(f"{name} has no derivative by {letter}: add d_{letter} {name} = ...")

    def _is_output(self, equation: Equation) -> bool:
        return isinstance(equation.left, Call) and (is_initial(equation) or is_origin(equation.left.children))

    def _read_output(self, equation: Equation) -> None:
        name, arguments = self.require_unknown(equation.left), equation.left.children
        if not is_origin(arguments):
            raise InputError(f"only the output can be given: {name}(0)")
        if name in self.outputs:
            raise InputError(f"the output of {name} is given twice")
        self.outputs[name] = self.output(equation)

    def _read_derivative(self, equation: Equation) -> Polynomial:
        left, right = (self.side(tree, equation) for tree in (equation.left, equation.right))
        found = [v for side in (left, right) for v in side.used() if isinstance(v, _Derived)]
        if not found:
            raise InputError(
                "this equation gives neither an output nor a derivative; to name an expression, use let"
            )
        lead, *others = dict.fromkeys(found)
        if others or len(found) > 1:
            raise InputError(
                f"there are two derivatives in one equation, {lead} and {found[1]}; each equation gives one "
                "derivative as a polynomial in the series themselves"
            )
        if lead.name in self.derivatives[lead.letter]:
            raise InputError(f"the derivative {lead} is given twice")
        plain = left == Polynomial.variable(lead)
        self.derivatives[lead.letter][lead.name] = (
            right if plain else solved_for(lead, left - right, str(lead))
        )
        return self.derivatives[lead.letter][lead.name]

    def atom(self, node: Node) -> Any:
        node = as_derivative(node, self.unknowns)
        if isinstance(node, Derivative):
            (inner,) = node.children
            if node.right:
                raise InputError("an equation cannot hold a right derivative")
            at_a_point = isinstance(inner, Call) and isinstance(inner.children[0], Number)
            if at_a_point or not isinstance(as_derivative(inner, self.unknowns), Name | Call):
                raise InputError(
                    "an equation holds one first derivative of a series; for two derivatives in one "
                    "equation, or a higher one, introduce a series for the first"
                )
            letter = self.alphabet.letter(node.letter)
            return Polynomial.variable(_Derived(self._unknown(inner), letter))
        return Polynomial.variable(self._unknown(node)) if isinstance(node, Call) else super().atom(node)

    def _unknown(self, node: Node) -> str:
        name = self.require_unknown(node)
        if node.children:
            raise InputError(
                f"not a polynomial: {name} cannot have these arguments; is a * missing?", node.offset
            )
        return name

    def apply(self, node: Node, operands: list[Any]) -> Any:
        value = super().apply(node, operands)
        if self.before_multiplying and isinstance(node, Chain | Power):
            series = [
                p for p in operands if isinstance(p, Polynomial) and not set(p.used()) <= set(self.parameters)
            ]
            if len(series) > 1 or (series and isinstance(node, Power) and operands[1] != 1):
                self.before_multiplying()
        return value
