"""Which names a list of equations defines. That has to be known before any of them is elaborated."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterator, Mapping, Sequence

from bisim.reading.equation import Equation
from bisim.reading.setting import Mode, Setting
from bisim.reading.symbols import Defined
from coalg.errors import InputError
from coalg.expressions.tree import Call, Derivative, Name, Node, Output, are_zeros, is_origin
from coalg.terms import Symbol


def as_derivative(node: Node, names: Container[str]) -> Node:
    """The parser reads d_a(f) as a call. Unless d_a is a name, it is a derivative."""
    if not isinstance(node, Call) or node.name in names or len(node.children) != 1:
        return node
    if node.name[:2] not in ("d_", "r_", "δ_"):
        return node
    return Derivative(node.offset, node.children, node.name[2:], node.name[0] == "r")


def arguments_of(heading: Call) -> tuple[str, ...]:
    """The f and g of weave(f, g)."""
    names: list[str] = []
    for child in heading.children:
        if not isinstance(child, Name):
            raise InputError(
                f"the arguments of {heading.name} are names here, as in {heading.name}(f, g)", child.offset
            )
        if child.name in names:
            raise InputError(f"{child.name} is listed twice", child.offset)
        names.append(child.name)
    return tuple(names)


def names_in_trees(trees: Sequence[Node]) -> Iterator[Name | Call]:
    return (node for tree in trees for node in tree.walk() if isinstance(node, Name | Call))


class Declarations:
    """An equation defines the name at the heart of its left side, as in f'(0) or d_a weave(f, g)."""

    def __init__(self, setting: Setting, equations: Sequence[Equation], lets: Mapping[str, Equation]) -> None:
        self.setting, self.equations, self.lets = setting, equations, lets
        self.defined: dict[str, Defined] = {}
        # For the equation of an operation: the symbol of each argument, by its name in that equation.
        self.arguments: dict[Equation, dict[str, Symbol]] = {}
        self._given = {e.left.name for e in equations if isinstance(e.left, Call) and is_point(e.left)}
        for equation in equations:
            with equation.place():
                self._read(equation)
        for equation in equations if setting.coordinates else ():
            if isinstance(left := equation.left, Name) and left.name not in self.defined:
                with equation.place():
                    raise InputError(f"to name an expression, write: let {left.name} = ...")

    def _read(self, equation: Equation) -> None:
        mode, subject = self.setting.mode, equation.left
        if isinstance(subject, Output):
            (subject,) = subject.children
        while isinstance(inner := as_derivative(subject, self._given), Derivative) and not inner.right:
            (subject,) = inner.children
        if not isinstance(inner, Name | Call) or inner.name.startswith("\\"):
            return
        if inner.name in self.lets and isinstance(self.lets[inner.name].left, Call):
            return  # It stands for an expression, as it does anywhere.
        bare = inner is equation.left
        if isinstance(inner, Call) and self._is_operation(inner) and (mode is Mode.ALPHABET or not bare):
            self._operation(inner, equation)
        elif mode is Mode.SEQUENCES:
            if bare and isinstance(inner, Call):
                self._introduce(Defined(inner.name, equation, indices=self._indices(inner)))
        elif isinstance(inner, Call) and is_point(inner):
            self._introduce(Defined(inner.name, equation))
            zeros = are_zeros(inner.children) and len(inner.children) == len(self.setting.coordinates)
            if not zeros and not is_origin(inner.children):
                raise InputError(f"only the output can be given: {inner.name}({self.setting.origin})")
        elif (isinstance(inner, Name) and mode is Mode.ALPHABET) or (mode is Mode.VARIABLES and not bare):
            self._operation(inner, equation)

    def _is_operation(self, heading: Call) -> bool:
        """Whether its arguments stand for series.

        Those of f(n) and f(x, y) are the file's own coordinates.
        """
        first = heading.children[0]
        if not isinstance(first, Name) or is_origin(heading.children):
            return False
        return all(first.name != coordinate.name for coordinate in self.setting.coordinates)

    def _operation(self, heading: Name | Call, equation: Equation) -> None:
        """A series is an operation without arguments."""
        names = arguments_of(heading) if isinstance(heading, Call) and self._is_operation(heading) else ()
        defined = self._introduce(Defined(heading.name, equation, list(map(Symbol, names))))
        if len(names) != defined.arity:
            where = f"on line {defined.first.line}" if defined.first.line else "in an earlier equation"
            raise InputError(f"{where} it is {heading_of(defined)}")
        self.arguments[equation] = dict(zip(names, defined.arguments, strict=True))

    def _introduce(self, defined: Defined) -> Defined:
        taken: dict[str, Collection[str]] = {
            "an index or variable": [coordinate.name for coordinate in self.setting.coordinates],
            "a parameter": self.setting.parameters,
            "a let": self.lets,
        }
        for kind, names in taken.items():
            if defined.name in names:
                raise InputError(f"{defined.name} is already the name of {kind}")
        return self.defined.setdefault(defined.name, defined)

    def _indices(self, heading: Call) -> Sequence[Symbol]:
        """A sequence with fewer arguments than the file has indices takes those that its equations name."""
        indices = {index.name: index for index in self.setting.coordinates}
        if len(heading.children) < len(indices) and heading.name not in self.defined:
            for call in names_in_trees([equation.left for equation in self.equations]):
                named = dict.fromkeys(node.name for node in names_in_trees(call.children))
                own = [indices[name] for name in named if name in indices]
                if call.name == heading.name and len(own) == len(heading.children):
                    return own
        return self.setting.coordinates


def heading_of(defined: Defined) -> str:
    arguments = ", ".join(argument.name for argument in defined.arguments)
    return f"{defined.name}({arguments})" if arguments else defined.name


def is_point(call: Call) -> bool:
    """Whether it is a name at numbers, as on the left of an initial value."""
    return is_origin(call.children) or not any(names_in_trees(call.children))
