"""What the names mean at one place in an expression."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import field, frozen

from bisim.reading.equation import Equation
from coalg.errors import InputError
from coalg.expressions.tree import Name, Node
from coalg.terms import Place, Term


@frozen(eq=False)
class NameScope:
    """A bare sequence or power series is taken at `point`. That is the file's own indices or variables,
    except in a let that has been given others: with let h(n) = F^2, h(n + 1) is F(n + 1)^2.
    """

    text: str | None
    line: int | None
    point: tuple[Term, ...]
    symbolic: bool = False  # From SymPy, where a name with no other meaning is a parameter.
    bound: Mapping[str, Term | LetArgument] = field(factory=dict)
    moved: str | None = None  # What has been given another point, for an error message.
    in_a_sum: bool = False
    hidden: frozenset[str] = frozenset()  # The file's indices whose names a sum around this has taken.
    let: str | None = None  # The let whose right side this is, if it has arguments.
    offset: int | None = None  # Such a let has the place of its use throughout.

    @staticmethod
    def of(equation: Equation, point: tuple[Term, ...], bound: Mapping[str, Term] | None = None) -> NameScope:
        return NameScope(equation.text, equation.line, point, equation.symbolic, bound or {})

    def place(self, node: Node) -> Place:
        return Place(self.text, self.line, node.offset if self.offset is None else self.offset)

    def require_visible(self, index: str, name: str | None = None) -> None:
        """A sequence, perhaps with this name, is about to be taken at one of the file's indices."""
        if index in self.hidden and self.let:
            raise InputError(f"{self.let} depends on the index {index}; give that of the sum another name")
        if index in self.hidden:
            advice = f"write {name}({index})" if name else "give that of the sum another name"
            raise InputError(
                f"{name or 'this'} could depend on the index {index} or on that of the sum; {advice}"
            )

    def require_unmoved(self, what: str) -> None:
        """It acts on a whole series, so its value at another point cannot be had by substitution."""
        if self.moved:
            raise InputError(f"{self.moved} holds {what}, so its index cannot be replaced")


@frozen(eq=False)
class LetArgument:
    """What a let was given, and where. It is read again if the let takes it at a point other than `point`.

    It has no term if it is the name of a product.
    """

    tree: Node
    scope: NameScope
    term: Term | None
    point: tuple[Term, ...]

    def require_term(self) -> Term:
        if self.term is None:
            raise InputError("this argument is a product, where a series is needed")
        return self.term


def traced_back(tree: Node, scope: NameScope) -> tuple[Node, NameScope]:
    """What was written for a name that is the argument of a let, through all the lets that passed it on."""
    while isinstance(tree, Name) and isinstance(argument := scope.bound.get(tree.name), LetArgument):
        tree, scope = argument.tree, argument.scope
    return tree, scope
