"""Nearest-segment and within-distance queries, for many points at once.

A node of the tree is a run of consecutive segments, kept as the chord from its first point to its
last and the greatest deviation from that chord. Nothing in the run is nearer to a point than the
chord's distance less the deviation. If the run is unbroken, something in it is no farther than
that distance plus the deviation. Points descend level by level, keeping the nodes that may matter.
Pairs of point and node are handled in batches of a fixed size, so memory is bounded even at the
centre of a ring, where every segment is equally near.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple

import numpy as np

from ...solvers.arrays import Array, run_starts
from .surface import dot, norm

POINTS_AT_ONCE = 8192
PAIRS_AT_ONCE = 65_536
ROUNDING = 1e-7  # metres
TILT = 1e-9  # a metre along the segments counts as this much distance: of equals, the first wins


class Hits(NamedTuple):
    point: Array
    segment: Array
    share: Array  # how far along the segment its nearest point lies, from 0 to 1
    distance: Array

    def only(self, which: Array) -> Hits:
        return Hits(*(column[which] for column in self))

    @classmethod
    def joined(cls, batches: list[Hits]) -> Hits:
        none = cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))
        return cls(*(np.concatenate(columns) for columns in zip(none, *batches)))


class SegmentTree:
    """Fastest when consecutive segments join, as in a route. Others are sorted by place."""

    def __init__(self, starts: Array, ends: Array, *, in_order: bool = False) -> None:
        self._order = np.arange(len(starts)) if in_order else _morton_order(starts + ends)
        starts, ends = starts[self._order], ends[self._order]
        self._lengths = norm(ends - starts)
        self._along = np.cumsum(self._lengths) - self._lengths
        breaks = np.append(0, np.cumsum((starts[1:] != ends[:-1]).any(axis=1)))
        depth = max(1, (len(starts) - 1).bit_length())
        self._levels = [_level(starts, ends, breaks, 1 << shift) for shift in range(depth)][::-1]

    def nearest(self, points: Array, pulse: Callable[[float], object] | None = None) -> Hits:
        """One hit for each point. ``pulse`` is told the share that is done, and may raise."""
        count = len(points)
        # Points that lie near each other visit the same nodes, which then stay in the cache.
        order = np.argsort(points[:, np.ptp(points, axis=0).argmax() if count else 0])
        best = Hits(np.arange(count), np.zeros(count, np.intp), np.zeros(count), np.zeros(count))
        merit = np.full(count, np.inf)
        for hits in self._descend(points[order], np.full(count, np.inf), shrink=True):
            along = self._along[hits.segment] + hits.share * self._lengths[hits.segment]
            tilted = hits.distance + TILT * along
            groups = run_starts(hits.point)
            point = hits.point[groups]
            merit[point] = np.minimum(merit[point], np.minimum.reduceat(tilted, groups))
            winners = hits.only(tilted == merit[hits.point])
            for column, values in zip(best[1:], winners[1:]):
                column[order[winners.point]] = values
            if pulse is not None:
                pulse(point[0] / count)
        return best._replace(segment=self._order[best.segment])

    def within(self, points: Array, radius: Array | float) -> Iterator[Hits]:
        """Every pair of a point and a segment no farther apart than the radius, in batches."""
        for hits in self._descend(points, np.zeros(len(points)) + radius, shrink=False):
            yield hits._replace(segment=self._order[hits.segment])

    def _descend(self, points: Array, radius: Array, *, shrink: bool) -> Iterator[Hits]:
        coordinates = np.ascontiguousarray(points.T)
        margin = ROUNDING + (TILT * float(self._lengths.sum()) if shrink else 0)
        for first in range(0, len(points), POINTS_AT_ONCE):
            point = np.arange(first, min(first + POINTS_AT_ONCE, len(points)))
            stack = [(0, point, np.zeros(len(point), np.intp))]
            while stack:
                depth, point, parent = stack.pop()
                if len(point) > PAIRS_AT_ONCE:
                    half = len(point) // 2
                    stack.append((depth, point[half:], parent[half:]))
                    stack.append((depth, point[:half], parent[:half]))
                    continue
                children = self._levels[depth].take(parent, axis=2)
                share, distance = _to_chords(coordinates.take(point, axis=1)[:, None], children)
                if shrink:
                    groups = run_starts(point)
                    farthest = distance + children[8]
                    farthest = np.minimum.reduceat(np.minimum(*farthest), groups)
                    radius[point[groups]] = np.minimum(radius[point[groups]], farthest)
                kept = np.flatnonzero((distance - children[7] <= radius[point] + margin).T)
                pair, child = kept >> 1, kept & 1
                point, node = point[pair], 2 * parent[pair] + child
                if not len(kept):
                    continue
                if depth + 1 < len(self._levels):
                    stack.append((depth + 1, point, node))
                else:
                    yield Hits(point, node, share[child, pair], distance[child, pair])


def _to_chords(points: Array, chords: Array) -> tuple[Array, Array]:
    """Share and distance from points to chords, both with coordinates on the first axis."""
    away = points - chords[:3]
    share = np.einsum("i...,i...->...", away, chords[3:6])
    share *= chords[6]
    np.clip(share, 0, 1, out=share)
    away -= share * chords[3:6]
    return share, np.sqrt(np.einsum("i...,i...->...", away, away))


def _level(starts: Array, ends: Array, breaks: Array, run: int) -> Array:
    """The nodes of ``run`` segments each, indexed by field, child and parent.

    The fields: a chord's start (3) and vector (3), its inverse squared length, its deviation, and
    how far beyond the chord's distance the nearest segment may be.
    """
    first = np.arange(0, len(starts), run)
    last = np.minimum(first + run, len(starts)) - 1
    vectors = ends[last] - starts[first]
    squared = dot(vectors, vectors)
    chords = np.vstack([starts[first].T, vectors.T, 1 / np.maximum(squared, 1e-200)])
    own = np.repeat(chords, last - first + 1, axis=1)
    deviation = _to_chords(starts.T, own)[1]
    if breaks[-1]:
        deviation = np.maximum(deviation, _to_chords(ends.T, own)[1])
    deviation = np.maximum.reduceat(deviation, first)
    beyond = np.where(breaks[first] == breaks[last], deviation, np.sqrt(squared))
    nodes = np.vstack([chords, deviation, beyond])
    if len(first) % 2:  # a missing child that no query keeps
        nodes = np.column_stack([nodes, [*nodes[:7, -1], -np.inf, np.inf]])
    return np.ascontiguousarray(nodes.reshape(9, -1, 2).transpose(0, 2, 1))


def _morton_order(points: Array) -> Array:
    low = points.min(axis=0)
    grid = ((points - low) * ((2**20 - 1) / (np.max(points - low) or 1))).astype(np.int64)
    code = np.zeros_like(grid)
    for bit in range(20):
        code |= (grid >> bit & 1) << (3 * bit)
    return np.argsort(code[:, 0] | code[:, 1] << 1 | code[:, 2] << 2, kind="stable")
