"""Recognise linework that already is one continuous path.

Such a path is followed as it was drawn, also where it crosses itself. A recorded track is the usual
example. All other linework is treated as a graph.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, expand
from ..measure.grouping import label_equal_rows
from ..measure.route import Route
from ..measure.surface import dot, norm, unit
from .linework import Linework
from .parallel_runs import SAME_LINE, find_parallel_runs, is_dual_road, is_two_sides_of_a_road

LONGEST_ROUNDABOUT = 10  # road widths. A shorter closed piece is a junction, and not a detour
HASH_PRIME = 1_000_003  # any large prime will do
FULL_REVERSAL = -1 + 1e-6  # the cosine of a turn by 180°, with room for rounding
NO_END = -1


def continuous_path(linework: Linework, ring_share: float) -> Route | None:
    """Return the one path through all the pieces, or None if they form a graph or a dual road.

    A ring with a tail counts as a graph if the ring has at least ``ring_share`` of the length.
    """
    is_one_piece = linework.piece[-1] == 0
    if is_one_piece:
        return _route_as_listed(linework)
    pieces = _Pieces(linework)
    if pieces.follow_on_as_listed(ring_share):
        path: Route | None = _route_as_listed(linework)
    else:
        path = pieces.end_to_end()
    if path is None or _covers_both_sides(path, linework):
        return None
    return path


def _route_as_listed(linework: Linework) -> Route:
    """Return the route through all the points, in the order of the layer."""
    return Route.through(linework.surface, linework.points, linework.feature[:-1])


def _covers_both_sides(path: Route, linework: Linework) -> bool:
    """Return whether the path goes up one side of a dual road, and back down the other."""
    road_width = linework.road_width
    if path.end_gap <= linework.touch:
        return is_two_sides_of_a_road(path, road_width)
    for run in find_parallel_runs(path, road_width):
        is_way_back = run.comes_back and run.reaches_an_end and run.width > SAME_LINE
        if is_way_back and is_dual_road(run, path, road_width):
            return True
    return False


class _Pieces:
    """The pieces of the linework, and the ways to put them into one row."""

    def __init__(self, linework: Linework) -> None:
        self._linework = linework
        firsts = linework.firsts
        node = linework.node
        segment_lengths = np.append(norm(np.diff(linework.points, axis=0)), 0)
        segment_lengths[linework.lasts] = 0  # from one piece to the next is not a segment
        self._lengths = np.add.reduceat(segment_lengths, firsts)
        self._end_nodes = np.column_stack([node[firsts], node[linework.lasts]])

        # Copies of a piece get the same label, also if they are reversed. They have the same two
        # ends, the same number of nodes, and the same sums of those nodes and of their squares.
        sums = [np.add.reduceat(node**power % HASH_PRIME, firsts) for power in (0, 1, 2)]
        self._shape = label_equal_rows(np.column_stack([np.sort(self._end_nodes, axis=1), *sums]))

    def follow_on_as_listed(self, ring_share: float) -> bool:
        """Return whether each piece starts where the one before ends, as the legs of a journey do.

        A later leg may return along an earlier one. Duplicates, roundabouts and a ring with a tail
        can also follow on by chance, so they are ruled out.
        """
        linework = self._linework
        jumps = norm(linework.points[linework.firsts[1:]] - linework.points[linework.lasts[:-1]])
        if (jumps > linework.touch).any() or self._has_duplicates() or self._has_roundabout():
            return False
        return bool(self._ring_length_beside_tail() < ring_share * self._lengths.sum())

    def _has_duplicates(self) -> bool:
        """Return whether a piece has a copy in the same direction, or any copy right after it."""
        shape_and_start = label_equal_rows(np.column_stack([self._shape, self._end_nodes[:, 0]]))
        distinct_count = shape_and_start.max() + 1
        return bool(distinct_count < len(self._shape) or (np.diff(self._shape) == 0).any())

    def _has_roundabout(self) -> bool:
        """Return whether a short piece ends where it starts."""
        is_short = self._lengths < LONGEST_ROUNDABOUT * self._linework.road_width
        is_closed = self._end_nodes[:, 0] == self._end_nodes[:, 1]
        return bool((is_short & is_closed).any())

    def _ring_length_beside_tail(self) -> float:
        """Return the length of the ring that the first legs, or the last legs, form together.

        It is 0 if there is no such ring, or if all the legs together are one ring.
        """
        linework = self._linework
        joints = linework.points[np.append(linework.firsts, linework.lasts[-1])]
        is_at_start = norm(joints - joints[0]) <= linework.touch
        is_at_end = norm(joints - joints[-1]) <= linework.touch
        if is_at_start[-1]:
            return 0.0
        chainage = np.append(0, np.cumsum(self._lengths))
        first_ring = chainage[is_at_start].max()
        last_ring = chainage[-1] - chainage[is_at_end].min()
        return float(max(first_ring, last_ring))

    def end_to_end(self) -> Route | None:
        """Return the path through pieces in any order and direction, using each shape once.

        The result is None if more than two ends meet anywhere, or if the pieces are not connected.
        """
        distinct = np.unique(self._shape, return_index=True)[1]
        entries = _chain_of_ends(self._end_nodes[distinct].ravel())
        if entries is None or len(entries) < len(distinct):
            return None
        return self._follow(distinct[entries // 2], is_reversed=entries % 2 == 1)

    def _follow(self, pieces: Array, is_reversed: Array) -> Route | None:
        """Return the route along these pieces in turn, or None if one doubles back over the last.

        Pieces that overlap can share an end, and then only seem to follow on.
        """
        linework = self._linework
        points = linework.points
        firsts = linework.firsts[pieces]
        lasts = linework.lasts[pieces]
        entries = np.where(is_reversed, lasts, firsts)
        exits = np.where(is_reversed, firsts, lasts)
        stride = np.where(is_reversed, -1, 1)
        exit_directions = unit(points[exits] - points[exits - stride])
        entry_directions = unit(points[entries + stride] - points[entries])
        if (dot(exit_directions[:-1], entry_directions[1:]) < FULL_REVERSAL).any():
            return None

        # Each piece after the first leaves out its first vertex, which the piece before has given.
        piece, vertex = expand(lasts - firsts + 1)
        is_new = (vertex > 0) | (piece == 0)
        rows = (entries[piece] + stride[piece] * vertex)[is_new]
        path = Route.through(linework.surface, points[rows], linework.feature[rows[1:]])

        # Take the direction in which most of the length was drawn. Copies count too, so that the
        # order of the rows cannot matter.
        entry_node_of_shape = np.empty(len(pieces), dtype=np.intp)
        entry_node_of_shape[self._shape[pieces]] = linework.node[entries]
        runs_with_path = self._end_nodes[:, 0] == entry_node_of_shape[self._shape]
        if np.where(runs_with_path, 1, -1) @ self._lengths >= 0:
            return path
        return path.reversed()


def _chain_of_ends(end_nodes: Array) -> Array | None:
    """Return the ends by which a path enters one piece after the other, as far as they connect.

    Piece ``p`` has the ends ``2 * p`` and ``2 * p + 1``, and ``end_nodes`` holds each end's node.
    The result is None if three or more ends share a node.
    """
    order = np.argsort(end_nodes, kind="stable")
    meetings = np.flatnonzero(np.diff(end_nodes[order]) == 0)
    if (np.diff(meetings) == 1).any():
        return None
    partner = np.full(len(end_nodes), NO_END)  # the other end at the same node
    partner[order[meetings]] = order[meetings + 1]
    partner[order[meetings + 1]] = order[meetings]

    free_ends = order[partner[order] == NO_END]
    first_entry = int(free_ends[0] if len(free_ends) else order[0])  # a ring has no free end
    partner_of = partner.tolist()
    entries = [first_entry]
    while True:
        exit_end = entries[-1] ^ 1  # the other end of the same piece
        entry = partner_of[exit_end]
        if entry in (NO_END, first_entry):
            return np.array(entries)
        entries.append(entry)
