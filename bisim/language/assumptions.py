"""What a problem file assumes of its parameters, and the prime that it computes modulo."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterator, Sequence

from flint import fmpq

from bisim.language.statements import (
    Asking,
    Assumption,
    Bracket,
    Definition,
    FileStatement,
    Modulus,
    ProductStatement,
)
from coalg.domain import Domain
from coalg.errors import InputError, unknown
from coalg.expressions import Arithmetic
from coalg.expressions.tree import Call, Chain, Name, Node, Number, Power, Sum
from coalg.polynomials import Polynomial
from products.automata.automaton import PolynomialReader


def domain_of(statements: Sequence[FileStatement], parameters: Collection[str]) -> Domain | None:
    """None for a file with no assumption and no modulus. Those hold for all of it, wherever they stand."""
    moduli = [s for s in statements if isinstance(s, Modulus)]
    domain = Domain()
    for modulus in moduli:
        with modulus.place(modulus.value.offset):
            if domain.modulus:
                raise InputError(f"the modulus has been given already, on line {moduli[0].line}")
            if any(isinstance(node, Name) for node in modulus.value.walk()):
                raise InputError("the modulus must be a prime number, and not a name")
            domain = Domain.modulo(Arithmetic().evaluate(modulus.value))
    defined = (s.equation.left for s in statements if isinstance(s, Definition))
    own = {left.function.lower() for left in defined if isinstance(left, Call)}
    for statement in statements if moduli else ():
        with statement.place():
            for tree in _trees(statement):
                _require_divisible(tree, domain, {"floor", "ceiling"} - own)
    reader = _Parameters({}, parameters)
    for equation in (e for s in statements if isinstance(s, Assumption) for e in s.equations):
        with equation.place():
            domain = domain.assuming(reader.evaluate(equation.left) - reader.evaluate(equation.right))
    return domain if domain.modulus or domain.equations else None


class _Parameters(PolynomialReader):
    def name(self, name: str) -> Polynomial:
        if name not in self.parameters:
            error = unknown("parameter", name, self.parameters)
            error.cause += "; an assumption is about the names after the word parameters"
            raise error
        return super().name(name)


def _trees(statement: FileStatement) -> Iterator[Node]:
    match statement:
        case Definition(equation=equation):
            yield from (equation.left, equation.right)
        case Assumption(equations=equations):
            yield from (side for e in equations for side in (e.left, e.right))
        case ProductStatement(rule=Node() as tree) | Bracket(value=tree):
            yield tree
        case Asking(trees=trees):
            yield from trees


def _require_divisible(tree: Node, domain: Domain, rounds: Container[str]) -> None:
    """Arithmetic is done on rationals and then reduced, so a division by p must be caught as it is written.

    Exponents are whole numbers, and no residues. So is what floor and ceiling round.
    """
    stack = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, Call) and node.function.lower() in rounds:
            continue
        divisors: list[fmpq | None] = []
        if isinstance(node, Number):
            divisors = [fmpq(node.value.q)]
        elif isinstance(node, Chain):
            divisors = [_number(c) for c, divided in zip(node.children, node.divided, strict=True) if divided]
        elif isinstance(node, Power) and (_number(node.children[1]) or 0) < 0:
            divisors = [_number(node.children[0])]
        if any(c and domain.is_zero(fmpq(c.p)) for c in divisors):
            raise InputError(f"modulo {domain.modulus}, this is a division by zero", node.offset)
        stack += node.children[:1] if isinstance(node, Power) else node.children


def _number(tree: Node) -> fmpq | None:
    if not all(isinstance(node, Number | Sum | Chain | Power) for node in tree.walk()):
        return None
    value: fmpq = Arithmetic().evaluate(tree)
    return value
