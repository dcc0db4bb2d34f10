"""Ordering things that refer to one another."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

_Node = TypeVar("_Node", bound=Hashable)


def components(
    roots: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]
) -> list[list[_Node]]:
    """Tarjan's strongly connected components. Each comes after all those that it leads to."""
    found: list[list[_Node]] = []
    order: dict[_Node, int] = {}
    lowest: dict[_Node, int] = {}  # Only for the nodes on `stack`.
    stack: list[_Node] = []
    walk: list[tuple[_Node, Iterator[_Node]]] = []

    def enter(node: _Node) -> None:
        order[node] = lowest[node] = len(order)
        stack.append(node)
        walk.append((node, iter(successors(node))))

    def leave(node: _Node) -> None:
        walk.pop()
        if lowest[node] < order[node]:
            parent = walk[-1][0]
            lowest[parent] = min(lowest[parent], lowest[node])
            return
        found.append([])
        while node in lowest:
            found[-1].append(stack.pop())
            del lowest[found[-1][-1]]

    for root in roots:
        if root not in order:
            enter(root)
        while walk:
            node, remaining = walk[-1]
            for successor in remaining:
                if successor not in order:
                    enter(successor)
                    break
                lowest[node] = min(lowest[node], lowest.get(successor, lowest[node]))
            else:
                leave(node)
    return found


def leaves_first(
    roots: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]
) -> list[_Node]:
    """All that the roots lead to, and the roots."""
    return [node for component in components(roots, successors) for node in component]


def in_cycles(nodes: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]) -> set[_Node]:
    return {
        node
        for component in components(nodes, successors)
        for node in component
        if len(component) > 1 or node in successors(node)
    }
