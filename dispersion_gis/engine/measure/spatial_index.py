"""Find the segments that are near to points, for many points at once.

The index is a strip tree: a binary tree in which each node stands for a run of consecutive
segments. A node stores the *chord* from the run's first point to its last, and the *deviation*,
which is the greatest distance of the run from that chord::

           _/\\_   __
         _/    \\_/  \\_      the run of segments
        o-------------o     its chord

No segment of the run is nearer to a point than the distance to the chord minus the deviation. If
the run is unbroken, one segment is no farther than that distance plus the deviation. A search goes
down the tree level by level, and keeps only the nodes that these two limits do not rule out.

The search handles pairs of a point and a node in batches of limited size. Its memory is therefore
limited even at the centre of a ring, where every segment is equally near.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

import numpy as np

from ...solvers.arrays import Array, run_starts
from .grouping import row_of_smallest
from .surface import dot, norm

# The sizes of the batches, chosen by trial.
POINTS_AT_ONCE = 8192
PAIRS_AT_ONCE = 65_536
ROUNDING = 1e-7  # metres: more than the rounding error of an Earth-centred coordinate
# Each metre along the segments adds this much to a distance. So in a tie, the first place wins.
TIE_BREAK = 1e-9
MORTON_BITS = 20  # for each of the three axes, so that a code fits into 64 bits

# The fields of a node, along the first axis of a level's array.
START = slice(0, 3)  # of the chord
VECTOR = slice(3, 6)  # from the chord's start to its end
INVERSE_SQUARED_LENGTH = 6
DEVIATION = 7  # the nearest segment is at most this much nearer than the chord
EXCESS = 8  # the nearest segment is at most this much farther than the chord
FIELDS = 9


class Hits(NamedTuple):
    """Pairs of a point and a segment near it. Each array has one value for each pair."""

    point: Array  # the index among the points that were asked about
    segment: Array
    share: Array  # where the segment is nearest to the point: 0 at its start, 1 at its end
    distance: Array

    def only(self, which: Array) -> Hits:
        """Return the pairs that a mask or an array of indices selects."""
        return Hits(*(column[which] for column in self))

    def nearest_for_each_point(self) -> Hits:
        """Return only the nearest pair of each point, in the order of the points."""
        return self.only(row_of_smallest(self.point, self.distance))

    @classmethod
    def joined(cls, batches: list[Hits]) -> Hits:
        """Return the pairs of all the batches, one batch after the other. There may be none."""
        empty = cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))
        return cls(*(np.concatenate(columns) for columns in zip(empty, *batches)))


class SegmentTree:
    """A spatial index of the segments from ``starts`` to ``ends``.

    Set ``in_order`` if each segment starts where the last one ended, as in a route. Otherwise the
    segments are first sorted, so that those in one run lie near each other.
    """

    def __init__(self, starts: Array, ends: Array, *, in_order: bool = False) -> None:
        # The caller's number for each segment, in the order of the tree.
        self._order = np.arange(len(starts)) if in_order else _morton_order(starts + ends)
        starts = starts[self._order]
        ends = ends[self._order]
        self._lengths = norm(ends - starts)
        self._length_before = np.cumsum(self._lengths) - self._lengths

        is_break = (starts[1:] != ends[:-1]).any(axis=1)
        breaks_before = np.append(0, np.cumsum(is_break))
        depth = max(1, (len(starts) - 1).bit_length())
        run_sizes = [2**power for power in reversed(range(depth))]
        self._levels = [_make_level(starts, ends, breaks_before, size) for size in run_sizes]

    def nearest(self, points: Array, pulse: Callable[[float], object] | None = None) -> Hits:
        """Return the nearest segment to each point, in the order of the points.

        ``pulse`` is called with the share of the work that is done. It may raise to cancel.
        """
        count = len(points)
        best = Hits(np.arange(count), np.zeros(count, np.intp), np.zeros(count), np.zeros(count))
        if not count:
            return best
        # Points that lie near each other visit the same nodes, which then stay in the CPU's cache.
        longest_axis = np.ptp(points, axis=0).argmax()
        order = np.argsort(points[:, longest_axis])
        best_score = np.full(count, np.inf)
        for hits in self._search(points[order], np.full(count, np.inf), shrink_radius=True):
            along = self._length_before[hits.segment] + hits.share * self._lengths[hits.segment]
            score = hits.distance + TIE_BREAK * along
            _lower_to_minimum(best_score, hits.point, score)
            winners = hits.only(score == best_score[hits.point])
            rows = order[winners.point]
            best.segment[rows] = winners.segment
            best.share[rows] = winners.share
            best.distance[rows] = winners.distance
            if pulse is not None:
                pulse(hits.point[0] / count)
        return best._replace(segment=self._order[best.segment])

    def within(self, points: Array, radius: Array | float) -> Iterator[Hits]:
        """Yield, in batches, every pair of a point and a segment within the radius of it.

        ``radius`` is one number, or one for each point.
        """
        radii = np.zeros(len(points)) + radius
        for hits in self._search(points, radii, shrink_radius=False):
            yield hits._replace(segment=self._order[hits.segment])

    def all_within(self, points: Array, radius: Array | float) -> Hits:
        """Return all the batches of ``within`` as one. Use it only where the pairs are few."""
        return Hits.joined(list(self.within(points, radius)))

    def _search(self, points: Array, radius: Array, *, shrink_radius: bool) -> Iterator[Hits]:
        """Yield the segments within each point's radius, numbered in the order of the tree.

        With ``shrink_radius``, a point's radius is lowered in place whenever a nearer segment is
        sure to exist. The nearest segment is then among the few that are yielded.
        """
        coordinates = np.ascontiguousarray(points.T)
        margin = ROUNDING
        if shrink_radius:
            margin += TIE_BREAK * float(self._lengths.sum())
        for first in range(0, len(points), POINTS_AT_ONCE):
            point = np.arange(first, min(first + POINTS_AT_ONCE, len(points)))
            # Each entry is a depth, and pairs of a point and a node whose children are at it.
            stack = [(0, point, np.zeros(len(point), np.intp))]
            while stack:
                depth, point, parent = stack.pop()
                if len(point) > PAIRS_AT_ONCE:
                    half = len(point) // 2
                    stack.append((depth, point[half:], parent[half:]))
                    stack.append((depth, point[:half], parent[:half]))
                    continue

                # share and distance have a row for each of the two children, and a column a pair.
                children = self._levels[depth].take(parent, axis=2)
                share, distance = _project(coordinates.take(point, axis=1)[:, None], children)
                if shrink_radius:
                    at_most = distance + children[EXCESS]
                    _lower_to_minimum(radius, point, np.minimum(at_most[0], at_most[1]))
                may_be_near = distance - children[DEVIATION] <= radius[point] + margin
                kept = np.flatnonzero(may_be_near.T)  # pair by pair, so the points stay sorted
                if not len(kept):
                    continue

                pair = kept >> 1  # a quicker kept // 2
                child = kept & 1  # a quicker kept % 2
                point = point[pair]
                node = 2 * parent[pair] + child
                if depth + 1 < len(self._levels):
                    stack.append((depth + 1, point, node))
                else:
                    yield Hits(point, node, share[child, pair], distance[child, pair])


def _lower_to_minimum(minima: Array, indices: Array, values: Array) -> None:
    """Lower ``minima[index]`` to each smaller value, in place. The indices must be sorted."""
    firsts = run_starts(indices)
    distinct = indices[firsts]
    minima[distinct] = np.minimum(minima[distinct], np.minimum.reduceat(values, firsts))


def _project(points: Array, chords: Array) -> tuple[Array, Array]:
    """Return where each chord is nearest to its point, from 0 to 1, and how far away that is.

    The first axis holds the coordinates of the points, and the fields of the chords.
    """
    away = points - chords[START]
    share = np.einsum("i...,i...->...", away, chords[VECTOR])
    share *= chords[INVERSE_SQUARED_LENGTH]
    np.clip(share, 0, 1, out=share)
    away -= share * chords[VECTOR]
    return share, np.sqrt(np.einsum("i...,i...->...", away, away))


def _make_level(starts: Array, ends: Array, breaks_before: Array, run_size: int) -> Array:
    """Return the level of the tree whose nodes each hold ``run_size`` consecutive segments.

    The array is indexed by field, by child (0 or 1) and by parent. ``breaks_before`` counts, up to
    each segment, how often a segment did not start where the last one ended.
    """
    first = np.arange(0, len(starts), run_size)
    last = np.minimum(first + run_size, len(starts)) - 1
    vectors = ends[last] - starts[first]
    squared_lengths = dot(vectors, vectors)
    chords = np.vstack([starts[first].T, vectors.T, 1 / np.maximum(squared_lengths, 1e-200)])

    chord_of_segment = np.repeat(chords, last - first + 1, axis=1)
    off_chord = _project(starts.T, chord_of_segment)[1]
    if breaks_before[-1]:  # without breaks, each end is also the next segment's start
        off_chord = np.maximum(off_chord, _project(ends.T, chord_of_segment)[1])
    deviation = np.maximum.reduceat(off_chord, first)

    # Of a broken run, only the chord's two ends are known to lie on a segment.
    is_unbroken = breaks_before[first] == breaks_before[last]
    excess = np.where(is_unbroken, deviation, np.sqrt(squared_lengths))
    nodes = np.vstack([chords, deviation, excess])
    if len(first) % 2:  # the last parent needs a second child, which no search keeps
        filler = nodes[:, -1].copy()
        filler[DEVIATION] = -np.inf
        filler[EXCESS] = np.inf
        nodes = np.column_stack([nodes, filler])
    return np.ascontiguousarray(nodes.reshape(FIELDS, -1, 2).transpose(0, 2, 1))


def _morton_order(points: Array) -> Array:
    """Return the order of the points along a Z-order curve, which keeps near points together."""
    low = points.min(axis=0)
    size = np.max(points - low) or 1
    cells = ((points - low) * ((2**MORTON_BITS - 1) / size)).astype(np.int64)
    # Put two zeros between the bits of each coordinate, and then interleave the three.
    spread = np.zeros_like(cells)
    for bit in range(MORTON_BITS):
        spread |= ((cells >> bit) & 1) << (3 * bit)
    codes = spread[:, 0] | (spread[:, 1] << 1) | (spread[:, 2] << 2)
    return np.argsort(codes, kind="stable")
