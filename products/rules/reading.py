"""Reading a rule from text, a SymPy expression or a Python function."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection
from functools import reduce
from typing import Any

from coalg.errors import InputError, unknown
from coalg.expressions import Arithmetic, is_sympy
from coalg.expressions.evaluation import reciprocal
from coalg.expressions.tree import Call, Chain, Derivative, Name, Node, Number
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, scalar
from products.rules.form import EMPTY_WORD, Form

MAX_FACTORS = 100

FACTORS = ("f", "f'", "g", "g'")
OUTPUTS = ("f(0)", "g(0)")
# Spellings for where a prime cannot stand: the arguments of a function, or the names of symbols.
_ALIASES = {"df": "f'", "dg": "g'", "f0": "f(0)", "g0": "g(0)"}


class RuleReader(Arithmetic):
    """Other names are parameters: the listed ones, or any when there is no list."""

    def __init__(self, parameters: Collection[str] | None) -> None:
        self.parameters = parameters

    def form(self, value: Any) -> Form:
        return value if isinstance(value, Form) else Form(()) + value

    def name(self, name: str) -> Any:
        if name not in (self.parameters or ()):
            name = _ALIASES.get(name, name)
        if name in FACTORS:
            return Form.of(name)
        if name in OUTPUTS or self.parameters is None or name in self.parameters:
            return Polynomial.variable(name)
        raise unknown("name", name, (*FACTORS, *OUTPUTS, *self.parameters))

    def atom(self, node: Node) -> Any:
        match node:
            case Call(name="f" | "g" as name, children=(Number(value=0) | Name(name="ε" | "epsilon"),)):
                return self.name(f"{name}(0)")
            case Call(name="f" | "g" as name, children=(Name(),)):  # SymPy's f(x).
                return self.name(name)
            case Derivative(right=False, children=(Name(name="f" | "g" as name),)):
                return self.name(name + "'")
            case Derivative(right=False, children=(Call(name="f" | "g" as name, children=(Name(),)),)):
                return self.name(name + "'")
            case Call() | Derivative():
                raise InputError("a rule is a polynomial in f, f', g, g', f(0) and g(0)")
        return super().atom(node)

    def multiply(self, left: Form, right: Form) -> Form:
        return _product(left, right)

    def power(self, base: Form, exponent: int) -> Form:
        return _power(base, exponent)


class _SympyReader(RuleReader):
    """SymPy's products of commuting symbols have no order. There, f and f' come before g and g'."""

    def _chain(self, node: Chain, operands: list[Any]) -> Any:
        return super()._chain(node, sorted(operands, key=lambda v: min(_names(v), default="")))


def _names(value: Any) -> list[str]:
    """The series that occur in a form, with repetition."""
    if not isinstance(value, Form):
        return []
    return value.interpret(
        lambda n: [n], list.__add__, lambda parts: [n for _, names in parts for n in names]
    )


def _product(left: Form, right: Form) -> Form:
    if len(_names(left)) + len(_names(right)) + 1 > MAX_FACTORS or not (left.terms and right.terms):
        limit = (
            f"has more than the limit of {MAX_FACTORS} factors" if left.terms and right.terms else "is empty"
        )
        raise InputError(f"a product in this rule {limit}")
    return left.times(right)


def _power(base: Form, exponent: int) -> Form:
    if not isinstance(exponent, int) or exponent < 1:
        raise InputError("in a rule, the exponent of a series is a whole number, 1 or more")
    return reduce(_product, [base] * min(exponent, MAX_FACTORS + 1))


class Operand:
    """What a rule's Python function gets. Scalars multiply a whole product, as they do in text."""

    _op_priority = 100  # SymPy's symbols leave their arithmetic with an operand to it.

    def __init__(self, form: Form) -> None:
        self.form = form

    def _factor(self) -> str:
        if self.form not in (Form.of("f"), Form.of("g")):
            raise InputError("in a rule, only f and g have a derivative and an output")
        return str(self.form.terms[0][0])

    def derivative(self) -> Operand:
        return Operand(Form.of(self._factor() + "'"))

    @property
    def output(self) -> Operand:
        return _operand(Polynomial.variable(self._factor() + "(0)"))

    def __call__(self, zero: object) -> Operand:
        if zero != 0:
            raise InputError("in a rule, the outputs are f(0) and g(0)")
        return self.output

    def __add__(self, other: object) -> Operand:
        return Operand(self.form + _operand(other).form)

    def __sub__(self, other: object) -> Operand:
        return self + -_operand(other)

    def __rsub__(self, other: object) -> Operand:
        return -self + other

    def __neg__(self) -> Operand:
        return Operand(-self.form)

    def __mul__(self, other: object) -> Operand:
        (a, left), (b, right) = self._split(), _operand(other)._split()
        one = Form.of(EMPTY_WORD)
        if one in (left, right):
            return Operand((right if left == one else left) * (a * b))
        return Operand(_product(left, right * b) * a)  # Only brackets can put a scalar on the right factor.

    def __truediv__(self, other: object) -> Operand:
        return self * reciprocal(scalar(other))

    def __pow__(self, exponent: int) -> Operand:
        factor, form = self._split()
        return Operand((form if form == Form.of(EMPTY_WORD) else _power(form, exponent)) * factor**exponent)

    __radd__ = __add__
    __rmul__ = __mul__

    def _split(self) -> tuple[Any, Form]:
        (term, c), *rest = self.form.terms or ((EMPTY_WORD, 0 * ONE),)
        return (ONE, self.form) if rest else (c, Form.of(term))


def _operand(value: object) -> Operand:
    return value if isinstance(value, Operand) else Operand(Form(()) + scalar(value))


def _from_function(function: Callable[..., Any]) -> Form:
    given = inspect.signature(function).parameters.values()
    names = [_ALIASES.get(p.name, p.name) for p in given if p.default is p.empty]
    if not set(names) <= {*FACTORS, *OUTPUTS}:
        # Other names go by position, where the order is beyond doubt.
        if len(names) == 2 and names[0] != "g" and names[1] != "f":
            names = ["f", "g"]
        elif len(names) == 4 and names[::2] == ["f", "g"] and not {*names[1::2]} & {*OUTPUTS}:
            names = list(FACTORS)
        else:
            raise InputError("a rule's function takes arguments named f, df, g, dg, f0 or g0")
    operands = (Operand(Form.of(n)) if n in FACTORS else _operand(Polynomial.variable(n)) for n in names)
    return _operand(function(*operands)).form


def read_form(rule: Any, parameters: Collection[str] | None) -> Form:
    if is_sympy(rule):
        reader = _SympyReader(None) if rule.is_commutative else RuleReader(None)
    elif callable(rule):
        return _from_function(rule)
    else:
        reader = RuleReader(parameters)
    return reader.form(reader.read(rule))
