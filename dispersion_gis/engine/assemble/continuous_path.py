"""Linework that already is one continuous path. It is followed, crossings and all."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, expand, run_starts
from ..measure.route import Route
from ..measure.surface import dot, norm, unit
from .folds import RETRACE, find_folds, runs_twice
from .linework import Linework, row_numbers

ROUNDABOUT = 10  # corridor widths: a closed piece shorter than this is a junction, not a detour


def continuous_path(linework: Linework, ring_share: float) -> Route | None:
    """The one path through all the pieces, or None if they form a graph or a dual road.

    Pieces that make a ring with a tail are a graph, if the ring has this share of their length.
    """
    if linework.piece[-1] == 0:
        return Route.through(linework.surface, linework.points)
    pieces = _Pieces(linework)
    path = pieces.in_file_order(ring_share) or pieces.end_to_end()
    if path is None:
        return None
    if path.opening <= linework.touch:
        return None if runs_twice(path, linework.corridor) else path
    for fold in find_folds(path, linework.corridor):
        comes_back = fold.returns and any(fold.lasts) and fold.width > RETRACE
        if comes_back and fold.is_dual(path, linework.corridor):
            return None
    return path


class _Pieces:
    def __init__(self, linework: Linework) -> None:
        self._linework = linework
        points, node = linework.points, linework.node
        self._first = run_starts(linework.piece)
        self._last = np.append(self._first[1:], len(points)) - 1
        steps = np.append(norm(np.diff(points, axis=0)), 0)
        steps[self._last] = 0
        self._lengths = np.add.reduceat(steps, self._first)
        self._ends = np.column_stack([node[self._first], node[self._last]])
        # Copies of a piece, flipped or not, have the same ends and the same sums over their nodes.
        sums = [np.add.reduceat(node**power % 1_000_003, self._first) for power in (0, 1, 2)]
        self._original = row_numbers(np.column_stack([np.sort(self._ends, axis=1), *sums]))

    def in_file_order(self, ring_share: float) -> Route | None:
        """Legs that follow on as listed. A later leg may return along an earlier one."""
        linework, count = self._linework, len(self._first)
        points = linework.points
        follows = norm(points[self._first[1:]] - points[self._last[:-1]]) <= linework.touch
        same_way = row_numbers(np.column_stack([self._original, self._ends[:, 0]]))
        copied = same_way.max() + 1 < count or (np.diff(self._original) == 0).any()
        small = self._lengths < ROUNDABOUT * linework.corridor
        if copied or not follows.all() or (small & (self._ends[:, 0] == self._ends[:, 1])).any():
            return None
        if self._ring_beside_a_tail() >= ring_share * self._lengths.sum():
            return None
        return Route.through(linework.surface, points)

    def _ring_beside_a_tail(self) -> float:
        """The length of the ring that the legs open or close with, unless all of them are one."""
        points, touch = self._linework.points, self._linework.touch
        joints = points[np.append(self._first, self._last[-1])]
        at_start, at_end = (norm(joints - joints[end]) <= touch for end in (0, -1))
        chainage = np.append(0, np.cumsum(self._lengths))
        if at_start[-1]:
            return 0.0
        return float(max(chainage[at_start].max(), chainage[-1] - chainage[at_end].min()))

    def end_to_end(self) -> Route | None:
        """Pieces in any order and direction, of which no more than two ends meet anywhere."""
        distinct = np.unique(self._original, return_index=True)[1]
        ends = self._ends[distinct].ravel()  # piece p has the ends 2p and 2p + 1
        order = np.argsort(ends, kind="stable")
        meets = np.flatnonzero(np.diff(ends[order]) == 0)
        if (np.diff(meets) == 1).any():
            return None
        partner = np.full(len(ends), -1)
        partner[order[meets]], partner[order[meets + 1]] = order[meets + 1], order[meets]

        loose = order[partner[order] < 0]
        entries, partners = [int(loose[0] if len(loose) else order[0])], partner.tolist()
        while (entry := partners[entries[-1] ^ 1]) not in (-1, entries[0]):
            entries.append(entry)
        if len(entries) < len(distinct):
            return None
        return self._follow(distinct[np.array(entries) // 2], np.array(entries) % 2 == 1)

    def _follow(self, pieces: Array, flipped: Array) -> Route | None:
        points = self._linework.points
        first, last = self._first[pieces], self._last[pieces]
        entry, exit_ = np.where(flipped, last, first), np.where(flipped, first, last)
        step = np.where(flipped, -1, 1)
        leaving = unit(points[exit_] - points[exit_ - step])[:-1]
        entering = unit(points[entry + step] - points[entry])[1:]
        if (dot(leaving, entering) < -1 + 1e-6).any():  # pieces that overlap only seem to follow on
            return None
        piece, vertex = expand(last - first + 1)
        kept = (vertex > 0) | (piece == 0)
        path = Route.through(
            self._linework.surface, points[(entry[piece] + step[piece] * vertex)[kept]]
        )

        # Each copy votes for its direction, so that the order of the rows cannot matter.
        entry_node = np.empty(len(pieces), dtype=np.intp)
        entry_node[self._original[pieces]] = self._linework.node[entry]
        votes = np.where(self._ends[:, 0] == entry_node[self._original], 1, -1) @ self._lengths
        return path if votes >= 0 else path.reversed()
