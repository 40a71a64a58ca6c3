"""Rewriting the trees of expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from attrs import evolve

from coalg.errors import InputError
from coalg.expressions.tree import Call, Name, Node


class Bound(str):
    """The name of an argument or of a law's variable. No name of the file is equal to it."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bound) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def names_of(trees: Iterable[Node]) -> set[str]:
    return {node.name for tree in trees for node in tree.walk() if isinstance(node, Name | Call)}


def mapped(tree: Node, change: Callable[[Node], Node]) -> Node:
    """With each node changed after its children."""
    done: dict[int, Node] = {}
    for node in reversed(list(tree.walk())):
        children = tuple(done[id(child)] for child in node.children)
        same = all(new is old for new, old in zip(children, node.children, strict=True))
        done[id(node)] = change(node if same else evolve(node, children=children))
    return done[id(tree)]


def renamed(tree: Node, names: Mapping[str, str]) -> Node:
    def change(node: Node) -> Node:
        found = isinstance(node, Name | Call) and node.name in names
        return evolve(node, name=names[node.name]) if found else node  # type: ignore[attr-defined, call-arg]

    return mapped(tree, change)


def bind(tree: Node, names: Iterable[str]) -> Node:
    """So that a let that is used in the tree still means the file's own series by these names."""
    return renamed(tree, {name: Bound(name) for name in names})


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
