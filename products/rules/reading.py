"""Reading a rule from text, a SymPy expression or a Python function."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from typing import Any

from coalg.alphabet import Alphabet
from coalg.errors import InputError, located, unknown
from coalg.expressions import Arithmetic, is_sympy
from coalg.expressions.symbols import as_declared
from coalg.expressions.tree import Call, Chain, Derivative, Name, Node, Output, is_origin
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar, reciprocal, scalar
from coalg.terms import Term, linear, output, summands, table
from products.rules.form import EMPTY_WORD, EPSILON, FACTORS, OUTPUTS, OWN, added, factor, factor_of, leaves
from products.rules.rule import Rule

MAX_FACTORS = 100

# Spellings for where a prime cannot stand: the arguments of a function, or the names of symbols.
_ALIASES = {"df": "f'", "dg": "g'", "f0": "f(0)", "g0": "g(0)"}
_BY_A_LETTER = re.compile(r"d_(\S+)[ _]([fg])")
_SHAPE = "a rule is a polynomial in f, f', g, g', f(0) and g(0), and in derivatives such as d_a f"


@contextmanager
def reading_of(what: str) -> Iterator[None]:
    """Begin the cause of each InputError in the block by saying what was being read."""
    try:
        yield
    except InputError as error:
        error.cause = f"in {what}: {error.cause}"
        raise


def _with_letters(
    form: Term, named: Mapping[str, int | None], primed: bool, several: bool, alphabet: Alphabet | None
) -> Term:
    """The paper writes d_a f for f', with a typical letter a. A rule that names one letter and has no
    prime means that, if it is for several letters or the alphabet has no such letter."""
    absent = [a for a in named if alphabet and a not in alphabet.letters]
    if len(named) == 1 and not primed and (several or absent):
        return Rule(form).at(*named).term
    if absent:
        raise unknown("letter", absent[0], alphabet or (), named[absent[0]])
    return form


class RuleReader(Arithmetic):
    """It reads one rule. Other names are parameters: the listed ones, or any when there is no list."""

    def __init__(self, parameters: Collection[str] | None) -> None:
        self.parameters = parameters
        self._named: dict[str, int | None] = {}  # The letters, with their offsets.
        self._primed = False
        self._arguments: tuple[str, ...] | None = None

    def form(self, value: Any, several: bool, alphabet: Alphabet | None) -> Term:
        """What has been read, as the rule for several letters or for one."""
        form = _operand(value).term
        if alphabet and len(alphabet) > 1 and not self._named and {*alphabet} & {*(self._arguments or ())}:
            raise InputError(
                "with a letter a, f(a) could be a coefficient or the series; write f for the series"
            )
        return _with_letters(form, self._named, self._primed, several, alphabet)

    def name(self, name: str) -> Any:
        if name in FACTORS:
            self._takes(())
        elif name not in (self.parameters or ()):
            if spelt := _BY_A_LETTER.fullmatch(name):
                return self._derivative(spelt[2], spelt[1], None)
            name = _ALIASES.get(name, name)
        if name in FACTORS:
            self._primed |= name.endswith("'")
            return Operand(FACTORS[name])
        if name in OUTPUTS:
            return Polynomial.variable(OUTPUTS[name])
        if self.parameters is None or name in self.parameters:
            return Polynomial.variable(as_declared(name, self.parameters or ()))
        raise unknown("name", name, (*FACTORS, *OUTPUTS, *self.parameters))

    def atom(self, node: Node) -> Any:
        match node:
            case Call(name="f" | "g" as name) if is_origin(node.children):
                return self.name(f"{name}(0)")
            case Call(name="f" | "g"):
                return Operand(FACTORS[self._side(node)])
            case Derivative(right=False, children=(operand,)):
                return self._derivative(self._side(operand), node.letter, node.offset)
            case Call(children=(operand,)) if node.name[:2] in ("d_", "δ_") and node.name[2:]:
                return self._derivative(self._side(operand), node.name[2:], node.offset)
            case Call() | Derivative() | Output():
                raise InputError(_SHAPE)
        return super().atom(node)

    def _derivative(self, side: str, letter: str | None, offset: int | None) -> Operand:
        if letter is None:
            self._primed = True
            return Operand(FACTORS[f"{side}'"])
        if self._arguments and letter not in self._arguments:
            raise InputError(f"{side} is derived by {letter}, which is not among its variables")
        self._named.setdefault(letter[:], offset)
        return Operand(factor("fg".index(side), letter[:]))

    def _side(self, node: Node) -> str:
        """The name f or g of the node, which may have variables as SymPy's f(x) has."""
        if not isinstance(node, Name | Call) or node.name not in ("f", "g") or is_origin(node.children):
            raise InputError(_SHAPE)
        variables = tuple(child.name for child in node.children if isinstance(child, Name))
        if len(variables) < len(node.children) or set(variables).intersection(self.parameters or ()):
            raise InputError(_SHAPE)
        self._takes(variables)
        return node.name[:]

    def _takes(self, variables: tuple[str, ...]) -> None:
        """Beside a plain f, an f(a) is more likely a coefficient than the series."""
        if self._arguments not in (None, variables):
            raise InputError(
                "f and g must have the same variables throughout a rule, or none; "
                "the only coefficients in a rule are f(0) and g(0)"
            )
        self._arguments = variables

    def multiply(self, left: Operand, right: Operand) -> Operand:
        return Operand(_product(left.term, right.term))

    def power(self, base: Operand, exponent: int) -> Operand:
        return Operand(_power(base.term, exponent))


class _SympyReader(RuleReader):
    """SymPy's products of commuting symbols have no order. There, f and f' come before g and g'."""

    def _chain(self, node: Chain, operands: list[Any]) -> Any:
        return super()._chain(node, sorted(operands, key=_first_factor))


def _first_factor(value: object) -> tuple[int, str]:
    """Numbers come first, and then sums that have the empty word."""
    if not isinstance(value, Operand):
        return -2, ""
    found = ((-1, "") if t.operator is table.WORD else factor_of(t, "'") for t in leaves(value.term))
    return min(found, default=(-2, ""))


def _product(left: Term, right: Term) -> Term:
    if table.ZERO in (left.operator, right.operator):
        raise InputError("a product in this rule is empty")
    if len(leaves(left)) + len(leaves(right)) >= MAX_FACTORS:
        raise InputError(f"a product in this rule has more than the limit of {MAX_FACTORS} factors")
    return table.PRODUCT.of(left, right)


def _power(base: Term, exponent: int) -> Term:
    if not isinstance(exponent, int) or exponent < 1:
        raise InputError("in a rule, the exponent of a series is a whole number, 1 or more")
    return reduce(_product, [base] * min(exponent, MAX_FACTORS + 1))


class Operand:
    """A term with arithmetic, as a rule's function gets it. Scalars multiply a whole product, as in text."""

    _op_priority = 100  # SymPy's symbols leave their arithmetic with an operand to it.

    def __init__(self, term: Term) -> None:
        self.term = term

    def _side(self) -> int:
        if self.term.operator is not table.ARGUMENT:
            raise InputError("in a rule, only f and g have a derivative and an output")
        return self.term.details[0]

    def derivative(self, letter: Any = None) -> Operand:
        """The derivative by the given letter, or else by the one that the rule is for."""
        name = OWN if letter is None else Alphabet.of([str(letter) if is_sympy(letter) else letter]).letter()
        return Operand(factor(self._side(), name))

    @property
    def output(self) -> Operand:
        return _operand(Polynomial.variable(output(factor(self._side(), EPSILON))))

    def __call__(self, zero: object) -> Operand:
        if zero != 0:
            raise InputError("in a rule, the outputs are f(0) and g(0)")
        return self.output

    def __add__(self, other: object) -> Operand:
        return Operand(added([(ONE, self.term), (ONE, _operand(other).term)]))

    def __sub__(self, other: object) -> Operand:
        return self + -_operand(other)

    def __rsub__(self, other: object) -> Operand:
        return -self + other

    def __neg__(self) -> Operand:
        return _scaled(-ONE, self.term)

    def __mul__(self, other: object) -> Operand:
        if not isinstance(other, Operand):
            return _scaled(scalar(other), self.term)
        (a, left), (b, right) = self._split(), other._split()
        if EMPTY_WORD in (left, right):
            return _scaled(a * b, right if left == EMPTY_WORD else left)
        return _scaled(a, _product(left, _scaled(b, right).term))  # Only brackets put a scalar on the right.

    def __truediv__(self, other: object) -> Operand:
        return self * reciprocal(scalar(other))

    def __pow__(self, exponent: int) -> Operand:
        c, term = self._split()
        return _scaled(c**exponent, term if term == EMPTY_WORD else _power(term, exponent))

    __radd__ = __add__
    __rmul__ = __mul__

    def _split(self) -> tuple[Scalar, Term]:
        """The weight of its only summand, or else 1, and the rest."""
        first, *others = summands(self.term) or [(ZERO, EMPTY_WORD)]
        return (ONE, self.term) if others else first


def _scaled(c: Scalar, term: Term) -> Operand:
    return Operand(term if c == 1 else linear([(c, term)]))


def _operand(value: object) -> Operand:
    return value if isinstance(value, Operand) else _scaled(scalar(value), EMPTY_WORD)


def _from_function(function: Callable[..., Any]) -> Term:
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
    operands = (
        Operand(FACTORS[n]) if n in FACTORS else _operand(Polynomial.variable(OUTPUTS[n])) for n in names
    )
    return _operand(function(*operands)).term


def read_form(rule: Any, parameters: Collection[str] | None, alphabet: Alphabet | None = None) -> Term:
    """The rule for all letters, or for one letter of the given alphabet."""
    if is_sympy(rule):
        reader = _SympyReader(None) if rule.is_commutative else RuleReader(None)
    elif callable(rule):
        form = _from_function(rule)
        letters = [leaf.details[0] for leaf in leaves(form) if leaf.operator is table.DERIVATIVE]
        named = dict.fromkeys(filter(None, letters))
        return _with_letters(form, named, OWN in letters, alphabet is None, alphabet)
    else:
        reader = RuleReader(parameters)
    with located(rule if isinstance(rule, str) else None):
        return reader.form(reader.read(rule), alphabet is None, alphabet)
