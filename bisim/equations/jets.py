"""Reading differential equations, as polynomials in the variables, in derivatives and in functions."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from operator import ne
from typing import Any

from attrs import frozen
from flint import fmpq

from bisim.equations.elementary import function_named
from bisim.equations.equation import Equation, SideReader, is_initial
from coalg.alphabet import Alphabet, Word
from coalg.display import TEXT, Notation
from coalg.errors import InputError
from coalg.expressions.tree import (
    Call,
    Chain,
    Derivative,
    Name,
    Node,
    Number,
    Output,
    Power,
    are_zeros,
    is_origin,
)
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from products.expressions import as_derivative


@frozen
class Jet:
    """A derivative of an unknown function."""

    name: str
    word: Word = ()

    def written(self, notation: Notation = TEXT, primes: bool = False) -> str:
        text = notation.name(self.name)
        for letter in self.word:
            text = text + "'" if primes else notation.derivative(letter, text)
        return text


@frozen
class Function:
    """An elementary function of a polynomial. The name "^" is the power with this exponent."""

    name: str
    argument: Polynomial
    exponent: fmpq | None = None

    @property
    def is_inverse(self) -> bool:
        return self.exponent == -1


def jets_in(p: Polynomial) -> list[Jet]:
    """Also those inside a function."""
    inner = (jets_in(v.argument) if isinstance(v, Function) else [v] for v in p.used())
    return list(dict.fromkeys(v for found in inner for v in found if isinstance(v, Jet)))


@frozen(eq=False)
class Differential:
    """The difference of the two sides, and the derivative that it gives."""

    lead: Jet
    difference: Polynomial
    equation: Equation


class JetReader(SideReader):
    """f(x, y) means f."""

    def __init__(
        self,
        alphabet: Alphabet,
        equations: Sequence[Equation],
        parameters: Collection[str],
        lets: Mapping[str, Equation],
    ) -> None:
        super().__init__(alphabet.letters, parameters, lets)
        self.alphabet, self.origin = alphabet, ", ".join("0" * len(alphabet))
        self.initial: dict[Jet, tuple[Scalar, Equation]] = {}
        self.equations: dict[str, dict[str, Differential]] = {}  # By the unknown, and then by the variable.
        for equation in equations:
            with equation.place():
                left = equation.left
                subject = self._peeled(left.children[0] if isinstance(left, Output) else left)[0]
                if isinstance(subject, Name | Call) and (subject is not left or self._is_initial(equation)):
                    self.introduce(subject.name, equation)
                    self.equations.setdefault(subject.name, {})
        for equation in equations:
            with equation.place():
                (self._read_initial if self._is_initial(equation) else self._read_equation)(equation)

    def spelt(self, jet: Jet) -> str:
        return jet.written(primes=len(self.alphabet) == 1)

    def _peeled(self, node: Node) -> tuple[Node, list[Derivative]]:
        around = []
        while not self._is_at_a_point(node) and isinstance(
            inner := as_derivative(node, self.unknowns), Derivative
        ):
            around.append(inner)
            node = inner.children[0]
        return node, around

    def _is_at_a_point(self, node: Node) -> bool:
        return isinstance(node, Call) and (is_origin(node.children) or isinstance(node.children[0], Number))

    def _is_initial(self, equation: Equation) -> bool:
        left = equation.left
        return isinstance(left, Output) or (
            isinstance(left, Call) and (is_initial(equation) or is_origin(left.children))
        )

    def _read_initial(self, equation: Equation) -> None:
        left = equation.left
        if isinstance(left, Output):
            point, found = left.at, self.side(left.children[0], equation)
        else:
            point, found = left.children, Polynomial.variable(Jet(self.require_unknown(left)))
        jet = next(iter(found.used()), None)
        if not isinstance(jet, Jet) or found != Polynomial.variable(jet):
            raise InputError("an initial value is that of a function or of a derivative, as in f'(0) = 1")
        if not is_origin(point) and not (are_zeros(point) and len(point) == len(self.alphabet)):
            raise InputError(f"only the output can be given: {self.spelt(jet)}({self.origin})")
        if jet in self.initial:
            raise InputError(f"the output of {self.spelt(jet)} is given twice")
        self.initial[jet] = self.output(equation), equation

    def _read_equation(self, equation: Equation) -> None:
        left, right = (self.side(tree, equation) for tree in (equation.left, equation.right))
        difference = left - right
        jets = jets_in(difference)
        derived = [jet for jet in jets if jet.word]
        if not derived:
            raise InputError(
                "this equation gives neither an output nor a derivative; to name an expression, use let"
            )
        candidates = [jet for jet in derived if jet in jets_in(left)] or derived
        name = max(candidates, key=lambda jet: len(jet.word)).name
        lead = max((jet for jet in derived if jet.name == name), key=lambda jet: len(jet.word))
        several = len(self.alphabet) > 1
        rivals = [
            j for j in (derived if several else candidates) if j != lead and len(j.word) >= len(lead.word)
        ]
        if rivals:
            raise InputError(
                f"there are two derivatives in one equation, {self.spelt(lead)} and {self.spelt(rivals[0])}; "
                "each equation gives one derivative"
            )
        if several and len(lead.word) > 1:
            raise InputError(
                "in several variables an equation holds one first derivative; "
                "for a higher one, introduce a series for the first"
            )
        if lead.word[0] in self.equations[name]:
            raise InputError(f"the derivative {self.spelt(lead)} is given twice")
        self.equations[name][lead.word[0]] = Differential(lead, difference, equation)

    def name(self, name: str) -> Any:
        return Polynomial.variable(Jet(name)) if name in self.unknowns else super().name(name)

    def atom(self, node: Node) -> Any:
        inner, around = self._peeled(node)
        if around:
            if any(d.right for d in around):
                raise InputError("an equation cannot hold a right derivative")
            p = Polynomial.of(self.evaluate(inner))
            for d in reversed(around):
                p = self._derived(p, self.alphabet.letter(d.letter))
            return p
        if not isinstance(node, Call):
            return super().atom(node)
        if node.name not in self.unknowns and function_named(node.function) and len(node.children) == 1:
            return Polynomial.variable(
                Function(node.function, Polynomial.of(self.evaluate(node.children[0])))
            )
        name = self.require_unknown(node)
        if [getattr(child, "name", None) for child in node.children] != list(self.indices):
            hint = f"write {name} or {name}({', '.join(self.indices)})"
            raise InputError(f"not a polynomial: {name} cannot have these arguments; {hint}", node.offset)
        return Polynomial.variable(Jet(name))

    def _derived(self, p: Polynomial, letter: str) -> Polynomial:
        terms = []
        for v in p.used():
            slope = Polynomial(p.variables, p.poly.derivative(p.variables.index(v)))
            if isinstance(v, Jet):
                terms.append(slope * Polynomial.variable(Jet(v.name, (*v.word, letter))))
            elif isinstance(v, Function) and v.is_inverse:
                terms.append(-slope * Polynomial.variable(v) ** 2 * self._derived(v.argument, letter))
            elif isinstance(v, Function):
                raise InputError("in an equation, write out the derivative of a function, by the chain rule")
            elif v == letter:
                terms.append(slope)
        return Polynomial.sum(terms)

    def apply(self, node: Node, operands: list[Any]) -> Any:
        if isinstance(node, Chain):
            divided = [
                d and bool(Polynomial.of(x).used()) for x, d in zip(operands, node.divided, strict=True)
            ]
            operands = [_power(x, fmpq(-1)) if d else x for x, d in zip(operands, divided, strict=True)]
            node = Chain(node.offset, node.children, tuple(map(ne, node.divided, divided)))
        if isinstance(node, Power):
            base, exponent = Polynomial.of(operands[0]), Polynomial.of(operands[1]).simplest()
            if isinstance(exponent, Polynomial):
                return Polynomial.variable(
                    Function("exp", exponent * Polynomial.variable(Function("log", base)))
                )
            if exponent.q != 1:
                return _power(base, exponent)
            if exponent < 0 and base.used():
                operands = [_power(base, fmpq(-1)), -exponent]
        return super().apply(node, operands)


def _power(base: Polynomial, exponent: fmpq) -> Polynomial:
    return Polynomial.variable(Function("^", base.trimmed(), exponent))
