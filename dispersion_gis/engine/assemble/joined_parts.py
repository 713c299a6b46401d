"""Keep track of the parts of a graph while bridges join them."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array


class JoinedParts:
    """A union-find structure over the parts of a graph. Its methods take nodes."""

    def __init__(self, node_part: Array) -> None:
        labels, self._first_part = np.unique(node_part, return_inverse=True)
        self._parent = list(range(len(labels)))
        self.count = len(labels)

    def are_joined(self, node: int, other: int) -> bool:
        return self._root(self._first_part[node]) == self._root(self._first_part[other])

    def join(self, node: int, other: int) -> None:
        """Merge the parts of two nodes, which must not be joined yet."""
        self._parent[self._root(self._first_part[node])] = self._root(self._first_part[other])
        self.count -= 1

    def of_nodes(self) -> Array:
        """Return a label for each node, which is the same for nodes that are joined."""
        roots = np.array([self._root(part) for part in range(len(self._parent))])
        return roots[self._first_part]

    def _root(self, part: int) -> int:
        """Return the part that stands for all those joined to this one, with path halving."""
        parent = self._parent
        while parent[part] != part:
            parent[part] = parent[parent[part]]
            part = parent[part]
        return part
