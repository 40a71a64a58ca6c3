"""A let with arguments is replaced by what it stands for, before any statement is given a meaning."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import count, islice

from attrs import evolve

from bisim.equations.equation import Equation
from bisim.language.statements import Check, Definition, Question, Statement
from bisim.language.trees import Bound, arguments_of, bind, mapped, names_of, renamed
from coalg.errors import InputError
from coalg.expressions.tree import Call, Derivative, Name, Node, Output, Quoted, are_zeros, is_origin
from products.expressions import FUNCTIONS, as_derivative

MAX_NODES = 200_000  # Of one expression. Each let can square the size of the one before it.

_BINDERS = ("sum", "prod")  # sum(E, k, 0, n) binds k in E.
_POINTWISE = {"sequences": ("hadamard",), "variables": ("shuffle", "exp", "log", "sqrt", "inverse")}


class Abbreviations:
    def __init__(
        self, statements: Sequence[Statement], indices: Sequence[str], taken: Collection[str], mode: str
    ) -> None:
        self.indices, self._pointwise = indices, _POINTWISE.get(mode, ())
        self.lets: dict[str, Equation] = {}
        definitions = [s for s in statements if isinstance(s, Definition)]
        self._series = {name for s in definitions if (name := _subject(s)) and name not in indices}
        pending: dict[str, Equation] = {}
        for statement in definitions:
            if statement.name and isinstance(statement.equation.left, Call):
                with statement.equation.place():
                    if statement.name in (*pending, *taken, *indices, *self._series):
                        raise InputError(f"{statement.name} has been defined already")
                pending[statement.name] = statement.equation
        for name, equation in list(pending.items()):
            with equation.place():
                self.lets[name] = evolve(equation, right=self._body(equation, pending))
            del pending[name]

    def _body(self, equation: Equation, pending: dict[str, Equation]) -> Node:
        assert isinstance(equation.left, Call)
        arguments = arguments_of(equation.left)
        indices = [name for name in arguments if name in self.indices]
        body = bind(equation.right, (name for name in arguments if name not in indices))
        for node in body.walk():
            if isinstance(node, Name | Call) and node.name in pending:
                where = f"further down, on line {pending[node.name].line}"
                where = "in terms of itself; leave out let" if node.name == equation.left.name else where
                raise InputError(f"{node.name} is defined {where}", node.offset)
        body = self.expanded(body)  # The index in an earlier let is this one's too.
        # With let h(n) = F^2, h(n + 1) is F(n + 1)^2.
        return bind(mapped(body, self._with_indices), indices) if indices else body

    def _with_indices(self, node: Node) -> Node:
        if not isinstance(node, Name) or node.name not in self._series:
            return node
        return Call(node.offset, tuple(Name(node.offset, (), index) for index in self.indices), node.name)

    def statements(self, statements: Iterable[Statement]) -> Iterator[Statement]:
        """All but these lets."""
        for statement in statements:
            with statement.place():
                if isinstance(statement, Definition):
                    if statement.name in self.lets:
                        continue
                    statement = evolve(
                        statement, equation=self._equation(statement.equation, self._bound(statement))
                    )
                elif isinstance(statement, Question):
                    bound = statement.variables if isinstance(statement, Check) else ()
                    trees = tuple(
                        self.expanded(bind(tree, bound) if bound else tree) for tree in statement.expressions
                    )
                    statement = evolve(statement, expressions=trees)
                    if isinstance(statement, Check):
                        given = (
                            evolve(h, equation=self._equation(h.equation, bound))
                            for h in statement.hypotheses
                        )
                        statement = evolve(statement, hypotheses=tuple(given))
            yield statement

    def _bound(self, definition: Definition) -> Collection[str]:
        """The arguments of an operation."""
        node = definition.equation.left
        while isinstance(node := as_derivative(node, self._series), Derivative | Output):
            node = node.children[0]
        if self.indices or not isinstance(node, Call) or is_origin(node.children):
            return ()
        return [child.name for child in node.children if isinstance(child, Name)]

    def _equation(self, equation: Equation, bound: Collection[str]) -> Equation:
        left, right = (bind(tree, bound) if bound else tree for tree in (equation.left, equation.right))
        return evolve(equation, left=self.expanded(left), right=self.expanded(right))

    def expanded(self, tree: Node) -> Node:
        if not self.lets or not names_of([tree]) & self.lets.keys():
            return tree
        for node in tree.walk():
            if (k := self._binder(node)) and k.name in self.indices:
                self._require_uncaptured(k.name, node.children[0])
        return mapped(tree, self._replaced)

    def _require_uncaptured(self, index: str, summand: Node) -> None:
        for node in summand.walk():
            let = self.lets.get(node.name) if isinstance(node, Name | Call) else None
            if let and isinstance(let.left, Call) and index in names_of([let.right]):
                raise InputError(
                    f"{let.left.name} depends on the index {index}; give that of the sum another name",
                    node.offset,
                )

    def _of_the_whole(self, node: Node) -> str | None:
        """What this is, if it acts on a whole series. Its value elsewhere is not had by substitution."""
        if isinstance(as_derivative(node, self._series), Derivative):
            return "a derivative"
        if isinstance(node, Output | Quoted):
            return "an output" if isinstance(node, Output) else "a word"
        if not isinstance(node, Call) or isinstance(node.name, Bound) or node.name in self._series:
            return None
        function = node.function.lower()
        under_a_product = function != "shuffle" and function != "hadamard" and len(node.children) > 1
        whole = function in FUNCTIONS and (function not in self._pointwise or under_a_product)
        return f"{node.function}(...)" if whole else None

    def _binder(self, node: Node) -> Name | None:
        """The index of a sum or a product."""
        if not isinstance(node, Call) or node.function.lower() not in _BINDERS or node.name in self._series:
            return None
        return k if len(node.children) == 4 and isinstance(k := node.children[1], Name) else None

    def _replaced(self, node: Node) -> Node:
        if not isinstance(node, Name | Call) or node.name not in self.lets:
            return node
        let = self.lets[node.name]
        assert isinstance(let.left, Call)
        arguments = arguments_of(let.left)
        given = node.children or tuple(Name(node.offset, (), a) for a in arguments if a in self.indices)
        if len(given) != len(arguments):
            raise InputError(
                f"write {node.name} with its arguments: {node.name}({', '.join(arguments)})", node.offset
            )
        values: dict[str, Node] = dict(zip(map(Bound, arguments), given, strict=True))
        moved = any(a in self.indices and not _named(values[Bound(a)], [a]) for a in arguments)
        free = names_of(given)

        def change(part: Node) -> Node:
            if moved and (whole := self._of_the_whole(part)):
                raise InputError(f"{node.name} holds {whole}, so its index cannot be replaced", node.offset)
            if isinstance(part, Name | Call) and part.name in values:
                return self._at(values[part.name], part.children, node.offset)
            return evolve(part, offset=node.offset)

        result = mapped(mapped(let.right, lambda part: self._apart(part, free)), change)
        if next(islice(result.walk(), MAX_NODES, None), None):
            raise InputError(f"written out, {node.name} has more than {MAX_NODES:,} parts", node.offset)
        return result

    def _apart(self, node: Node, free: set[str]) -> Node:
        """A sum whose own index would capture one in an argument gets another."""
        if not (k := self._binder(node)):
            return node
        if k.name[:] not in {name[:] for name in free} and not isinstance(k.name, Bound):
            return node
        taken = {name[:] for name in (*free, *names_of([node]), *self._series, *self.indices)}
        fresh = next(name for i in count(1) if (name := f"{k.name}__{i}") not in taken)
        inner = (renamed(child, {k.name: fresh}) for child in node.children[:2])
        return evolve(node, children=(*inner, *node.children[2:]))

    def _at(self, value: Node, place: tuple[Node, ...], offset: int) -> Node:
        """What f(0) or f(n + 1) becomes, for a value of f."""
        if not place:
            return value
        if not self.indices:
            if not is_origin(place):
                raise InputError("an argument is a series, and takes no arguments; is a * missing?", offset)
            return Output(offset, (value,), place)
        if isinstance(value, Name) and value.name in self._series:
            return Call(offset, place, value.name)
        if len(place) != len(self.indices):
            raise InputError(f"an argument takes a value for each of {', '.join(self.indices)}", offset)
        if whole := next(filter(None, map(self._of_the_whole, value.walk())), None):
            if are_zeros(place):
                return Output(offset, (value,), place)
            if not all(_named(tree, [index]) for tree, index in zip(place, self.indices, strict=True)):
                raise InputError(f"this argument holds {whole}, so its index cannot be replaced", offset)
        at, free = dict(zip(self.indices, place, strict=True)), names_of(place)
        value = mapped(mapped(value, self._with_indices), lambda part: self._apart(part, free | {*at}))
        return mapped(value, lambda part: at.get(part.name, part) if isinstance(part, Name) else part)


def _named(node: Node, names: Collection[str]) -> bool:
    return isinstance(node, Name) and node.name[:] in names


def _subject(definition: Definition) -> str | None:
    """The series that a definition is about, where its left side begins with it."""
    if definition.name:
        return definition.name if isinstance(definition.equation.left, Name) else None
    node = definition.equation.left
    while isinstance(node := as_derivative(node, ()), Derivative | Output):
        node = node.children[0]
    return node.name if isinstance(node, Name | Call) else None
