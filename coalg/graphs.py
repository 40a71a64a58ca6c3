"""Which definitions depend on each other."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def breadth_first(roots: Iterable[N], successors: Callable[[N], Iterable[N]]) -> Iterator[N]:
    """The roots and all that they lead to, each once. A node is yielded before its successors are sought."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for node in found:
        yield node
        for other in successors(node):
            if other not in seen:
                seen.add(other)
                found.append(other)


def components(graph: Mapping[N, Iterable[N]]) -> list[list[N]]:
    """The strongly connected components, each after those that it reaches. Tarjan's, without recursion."""
    found: list[list[N]] = []
    low: dict[N, int] = {}
    open_nodes: list[N] = []
    for root in graph:
        path = [] if root in low else [(root, len(open_nodes), iter(graph[root]))]
        while path:
            node, place, successors = path[-1]
            if node not in low:
                low[node] = place
                open_nodes.append(node)
            for other in successors:
                if other not in low:
                    path.append((other, len(open_nodes), iter(graph[other])))
                    break
                low[node] = min(low[node], low[other])
            else:
                path.pop()
                if low[node] == place:
                    found.append(open_nodes[place:])
                    del open_nodes[place:]
                    low.update(dict.fromkeys(found[-1], len(graph)))
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return found
