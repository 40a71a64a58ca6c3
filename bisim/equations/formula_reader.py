"""Expressions in sequences, as formulas in the indices."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from flint import fmpq

from bisim.equations.equation import Equation, lets_needed
from bisim.formulas import functions
from bisim.formulas.core import Formula, Index, all_atoms, atoms, free, substituted, value, written
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.folds import RangeProduct, RangeSum
from bisim.formulas.ratios import UNIT
from bisim.formulas.series import indices_of
from bisim.formulas.terms import Entry
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.errors import InputError, unknown
from coalg.expressions import Arithmetic
from coalg.expressions.symbols import as_declared
from coalg.expressions.tree import Call, Chain, Name, Node, Power
from coalg.polynomials import Polynomial

FOLDS = {"sum": RangeSum, "prod": RangeProduct, "product": RangeProduct}


def _rising(x: Formula, k: Formula) -> Formula:
    return functions.binomial(x + k - 1, k) * functions.factorial(k)


FUNCTIONS: dict[str, tuple[int, Callable[..., Formula]]] = {
    "factorial": (1, functions.factorial),
    "binomial": (2, functions.binomial),
    "floor": (1, functions.floor),
    "ceiling": (1, lambda x: -functions.floor(-x)),
    "risingfactorial": (2, _rising),
    "fallingfactorial": (2, lambda x, k: functions.binomial(x, k) * functions.factorial(k)),
}


def is_open(p: object) -> bool:
    """Whether it is a formula, and more than a polynomial in the parameters."""
    return isinstance(p, Polynomial) and not all(isinstance(v, str) for v in p.used())


class FormulaReader(Arithmetic):
    """With `symbolic`, a name that has no other meaning is a parameter."""

    symbolic = False

    def __init__(
        self,
        alphabet: Alphabet,
        sources: Mapping[str, DefinedSequence],
        parameters: Collection[str],
        lets: Mapping[str, Equation],
        domain: Domain | None,
    ) -> None:
        self.domain = domain
        self.alphabet, self.indices, self.sources = alphabet, indices_of(alphabet), sources
        self.parameters: Collection[str] = list(parameters)
        self.lets, self.bound = lets, dict[str, Index]()
        self.names: dict[str, Any] = {n.name: n.variable for n in self.indices}
        self.names |= {name: s(*(n.variable for n in s.indices)) for name, s in sources.items()}

    def formula(self, value: Any) -> Formula:
        return Polynomial.of(value)

    def name(self, name: str) -> Any:
        if name in self.bound:
            return self.bound[name].variable
        if name in self.lets and name not in self.names:
            self._read_let(name)
        if name in self.names:
            self._require_visible(name)
            return self.names[name]
        if name not in self.parameters and not self.symbolic:
            raise unknown("name", name, (*self.names, *self.parameters, *self.lets, *self.bound))
        if name not in self.parameters:
            self.parameters = [*self.parameters, name]
        return Polynomial.variable(as_declared(name, self.parameters))

    def _read_let(self, name: str) -> None:
        """A let refers to earlier ones only, so those that it needs are read in order."""
        bound, self.bound = self.bound, {}
        for other in lets_needed([name], self.lets):
            if other not in self.names:
                with self.lets[other].place():
                    self.names[other] = self.evaluate(self.lets[other].right)
        self.bound = bound

    def _require_visible(self, name: str) -> None:
        for n in (n for n in self.indices if n.name in self.bound):
            if n in free(self.formula(self.names[name])):
                raise InputError(
                    f"{name} could depend on the index {n} or on that of the sum; write {name}({n})"
                )

    def is_atom(self, node: Node) -> bool:
        return isinstance(node, Call) or super().is_atom(node)

    def is_own(self, node: Call) -> bool:
        return node.name in self.names or node.name in self.lets

    def atom(self, node: Node) -> Any:
        if not isinstance(node, Call):
            return super().atom(node)
        function = node.function.lower()
        if node.name in self.alphabet.letters or node.name in self.parameters or node.name in self.bound:
            raise InputError(f"{node.name} takes no arguments here; is a * missing?")  # As in n(n + 1).
        if self.is_own(node):
            return self._applied(node.name, [self.formula(self.evaluate(child)) for child in node.children])
        if function in FOLDS:
            return self._fold(function, node.children)
        if function not in FUNCTIONS:
            raise unknown("name", node.function, (*self.sources, *self.lets, *FUNCTIONS, "sum", "prod"))
        arity, meaning = FUNCTIONS[function]
        if len(node.children) != arity:
            raise InputError(f"{node.function} takes {('one number', 'two numbers')[arity - 1]}")
        arguments = [self.formula(self.evaluate(child)) for child in node.children]
        if function != "floor" and function != "ceiling":
            self._require_whole(arguments[-1], f"the last argument of {node.function}")
        return self._plainest(meaning(*arguments))

    def _applied(self, name: str, arguments: Sequence[Formula]) -> Formula:
        source = self.sources.get(name)
        indices = source.indices if source else self.indices
        if not source and name not in self.names:
            self._read_let(name)
        if not source and not is_open(self.formula(self.names[name])):
            raise InputError(f"{name} takes no arguments here; is a * missing?")
        if len(arguments) != len(indices):
            raise InputError(f"{name} takes the arguments ({', '.join(n.name for n in indices)})")
        for argument in arguments:
            self._require_whole(argument, f"an argument of {name}")
        if source:
            return source(*arguments)
        return substituted(self.formula(self.names[name]), dict(zip(indices, arguments, strict=True)))

    def _require_whole(self, p: Formula, what: str) -> None:
        """Two indices in a row show most that are not. The others show when they are reached."""
        if not atoms(p):
            points = (dict.fromkeys(free(p), 0) | step for step in ({}, *({n: 1} for n in free(p))))
            if not all(isinstance(x := value(p, point), fmpq) and x.q == 1 for point in points):
                raise InputError(f"{what} must be a whole number for all indices, and {written(p)} is not")

    def _fold(self, keyword: str, children: Sequence[Node]) -> Formula:
        if len(children) != 4 or not isinstance(children[1], Name):
            raise InputError(f"write {keyword}(E, k, first, last), as in {keyword}(k^2, k, 1, n)")
        name, outer = children[1].name, self.bound
        if name in self.sources or name in self.lets or (name in self.parameters and not self.symbolic):
            raise InputError(f"{name} has a meaning already; take another name", children[1].offset)
        low, high = (self.formula(self.evaluate(child)) for child in children[2:])
        for bound in (low, high):
            self._require_whole(bound, f"a bound of {keyword}")
        self.bound = outer | {name: (k := Index.fresh(name[:]))}
        try:
            body = self.formula(self.evaluate(children[0]))
        finally:
            self.bound = outer
        return self._plainest(FOLDS[keyword].over(body, k, low, high))

    def _plainest(self, p: Formula) -> Any:
        """What depends on no index and no sequence is computed at once, if that is a polynomial."""
        if free(p) or any(isinstance(atom, Entry) for atom in all_atoms(p)):
            return p
        return found if isinstance(found := value(p, {}), fmpq | Polynomial) else p

    def apply(self, node: Node, operands: list[Any]) -> Any:
        if isinstance(node, Chain) and any(node.divided):
            factors = zip(operands, node.divided, node.children, strict=True)
            operands = [self._inverse(x, child.offset) if divided else x for x, divided, child in factors]
            node = Chain(node.offset, node.children, (False,) * len(operands))
        if isinstance(node, Power):
            base, exponent = operands
            constant = isinstance(exponent, fmpq | Polynomial) and not Polynomial.of(exponent).used()
            if not constant:
                self._require_whole(exponent := self.formula(exponent), "an exponent")
                return functions.power(self.formula(base), exponent)
            if isinstance(number := Polynomial.of(exponent).simplest(), fmpq) and number < 0:
                operands = [self._inverse(base, node.offset), -number]
        return super().apply(node, operands)

    def _inverse(self, divisor: Any, offset: int) -> Any:
        p, domain = self.formula(divisor), self.domain
        if not p or (domain and p.used() and not is_open(p) and domain.is_zero(p)):
            raise InputError("division by zero" + " under the assumptions" * bool(p), offset)
        if domain and p.used() and not is_open(p) and (inverse := domain.inverse(p)) is not None:
            return inverse
        return (UNIT * functions.inverse(p)).simplest()
