"""A network: stretches of line that meet at junctions.

A *stretch* runs from one junction or dead end to the next. The stretches are measured one after
the other, so that a place on the network is one number, its chainage, just as on a route::

    stretch      A--------B   B-----C   B----------D
    chainage     0      400   401 650   651     1200

One metre is skipped between two stretches, so that each end has a chainage of its own. Chainages on
different stretches say nothing about the distance between them: see ``network_paths``.

A *link* lets a path step from one place to another where no line is drawn, as across a median.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ...solvers.arrays import Array, expand
from ..measures import Measure
from .doubts import Doubts
from .measured_lines import BRIDGE, FEATURE_TYPE, NO_WAY, Located, MeasuredLines
from .spatial_index import Hits, SegmentTree
from .surface import Plane, norm

SHORTEST_SEGMENT = 1e-6  # metres: the link between two lines that touch counts as this long
BETWEEN_STRETCHES = 1.0  # metres of chainage that are skipped
AT_VERTEX = 0.1  # metres: more than the error of a coordinate with six decimals
# A place is located on a street if that is at most this much farther away than a tunnel, a bridge,
# a ferry or a motorway. It is about the depth of a block.
STREET_PREFERENCE = 100.0  # metres


@dataclass(frozen=True, eq=False)
class Network(MeasuredLines):
    """Stretches of line. ``points`` and ``features`` list them one stretch after the other."""

    surface: Plane
    points: Array
    features: Array
    firsts: Array  # the index of each stretch's first point
    junctions: Array  # for each stretch: the numbers of the junctions or dead ends at its two ends
    positions: Array | None = None
    positions_back: Array | None = None  # likewise, from the weights against the stretches
    # For each segment: the row that is used along the stretch, and that against it, or NO_WAY.
    each_way: Array | None = None
    links: Array = field(default_factory=lambda: np.empty((0, 2)))  # pairs of chainages
    weighted_links: Array | None = None  # their weights; None if those equal their lengths
    is_street: Array | None = None  # for each segment; None if all are streets
    doubts: Doubts | None = None  # None where lines are not joined at all
    # If there are doubts: the network with a link at each. Its first stretches are those of this
    # one, so a place has the same chainage on both.
    joined: Network | None = None

    loop = False

    @classmethod
    def empty(cls, surface: Plane) -> Network:
        """Return a network without any line, for a plan that has no layer of lines."""
        return cls(
            surface,
            points=np.empty((0, 3)),
            features=np.empty(0, FEATURE_TYPE),
            firsts=np.empty(0, np.intp),
            junctions=np.empty((0, 2), np.intp),
        )

    @cached_property
    def lasts(self) -> Array:
        """The index of each stretch's last point."""
        return np.append(self.firsts, len(self.points))[1:] - 1

    @cached_property
    def _segment_starts(self) -> Array:
        """The index of each segment's first point."""
        return np.delete(np.arange(len(self.points)), self.lasts)

    @cached_property
    def chainage(self) -> Array:
        """The chainage of each point, counted through all the stretches in turn."""
        steps = np.maximum(norm(np.diff(self.points, axis=0)), SHORTEST_SEGMENT)
        steps[self.lasts[:-1]] = BETWEEN_STRETCHES
        return np.append(0, np.cumsum(steps))

    @property
    def stretch_ends(self) -> Array:
        """A row for each stretch, with the chainages of its start and its end."""
        return self.chainage[np.column_stack([self.firsts, self.lasts])]

    @property
    def bridged(self) -> Array:
        """For each point but the last, whether a segment that bridges a gap starts there."""
        starts_bridge = np.zeros(len(self.points), bool)
        starts_bridge[self._segment_starts] = self.features == BRIDGE
        return starts_bridge[:-1]

    @property
    def segments(self) -> tuple[Array, Array]:
        """The start and the end point of each segment."""
        return self.points[self._segment_starts], self.points[self._segment_starts + 1]

    @cached_property
    def tree(self) -> SegmentTree:
        """The spatial index of the segments."""
        return SegmentTree(*self.segments)

    @cached_property
    def _streets(self) -> tuple[Array, SegmentTree]:
        """The segments that are streets, and their spatial index."""
        streets = np.flatnonzero(np.asarray(self.is_street))
        starts, ends = self.segments
        return streets, SegmentTree(starts[streets], ends[streets])

    @property
    def link_lengths(self) -> Array:
        """The length of each link, in metres."""
        lengths = norm(self.at(self.links[:, 0]) - self.at(self.links[:, 1]))
        return np.maximum(lengths, SHORTEST_SEGMENT)

    @property
    def link_weights(self) -> Array:
        return self.link_lengths if self.weighted_links is None else self.weighted_links

    @property
    def length(self) -> float:
        """The summed length of the stretches in metres, including bridged gaps."""
        return float((self.chainage[self.lasts] - self.chainage[self.firsts]).sum())

    @property
    def span(self) -> float:
        """The size against which an offset counts as large or small: the extent's diagonal."""
        if not len(self.points):
            return 0.0
        return float(norm(np.ptp(self.points, axis=0)))

    @property
    def line(self) -> Array:
        """The points to draw, with a row of NaN between two stretches."""
        return np.insert(self.points, self.firsts[1:], np.nan, axis=0)

    @cached_property
    def is_directed(self) -> bool:
        """Whether the two directions of any segment differ."""
        return self.each_way is not None and bool(
            (self.each_way[:, 0] != self.each_way[:, 1]).any()
        )

    def feature_at(self, chainage: Array) -> Array:
        starts = self.chainage[self._segment_starts]
        return self.features[np.searchsorted(starts, chainage, side="right") - 1]

    def weighted(self, measure: Measure) -> Network:
        """Return the network with its positions counted in this measure."""
        along = back = self.features
        if self.each_way is not None:  # a closed direction needs no weight, so any will do
            along, back = np.where(self.each_way == NO_WAY, BRIDGE, self.each_way).T
        positions = self._positions(measure, along)
        return replace(
            self,
            positions=positions,
            positions_back=self._positions(measure, back) if self.is_directed else positions,
            weighted_links=measure.weights(self.link_lengths, np.full(len(self.links), BRIDGE)),
            joined=None if self.joined is None else self.joined.weighted(measure),
        )

    def _positions(self, measure: Measure, features: Array) -> Array | None:
        """Return the position of each point, or None if the positions equal the chainages."""
        steps = np.diff(self.chainage)
        weights = self._weights(measure, steps[self._segment_starts], features)
        if weights is None:
            return None
        steps[self._segment_starts] = weights
        # Half of a junction's delay goes to the segment before it, and half to that after it.
        is_junction = np.bincount(self.junctions.ravel())[self.junctions] > 2
        steps[self.firsts] += is_junction[:, 0] * measure.junction_delay / 2
        steps[self.lasts - 1] += is_junction[:, 1] * measure.junction_delay / 2
        return np.append(0, np.cumsum(steps))

    def weights_between(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """Return the weights from lower to upper chainages on one stretch, and those for back.

        A direction that is closed has an infinite weight.
        """
        weights = []
        for column, positions in enumerate([self.positions, self.positions_back]):
            ends = np.array([lower, upper])
            if positions is not None:
                ends = np.interp(ends, self.chainage, positions)
            weights.append(
                np.where(self._is_closed(lower, upper, column), np.inf, ends[1] - ends[0])
            )
        return weights[0], weights[1]

    def _is_closed(self, lower: Array, upper: Array, column: int) -> Array:
        """Return whether any segment between two chainages is closed in this direction."""
        if self.each_way is None:
            return np.zeros(len(lower), dtype=bool)
        is_closed = np.zeros(len(self.points), dtype=bool)  # for the segment that starts there
        is_closed[self._segment_starts] = self.each_way[:, column] == NO_WAY
        closed_before = np.cumsum(is_closed) - is_closed
        first_point = np.searchsorted(self.chainage, lower, side="right") - 1
        last_point = np.searchsorted(self.chainage, upper)
        return closed_before[last_point] > closed_before[first_point]

    def chainage_on(self, segments: Array, shares: Array) -> Array:
        """Return the chainage at this share of each segment's length."""
        first_point = self._segment_starts[segments]
        start = self.chainage[first_point]
        end = self.chainage[first_point + 1]
        return np.clip(start + shares * (end - start), start, end)

    def stations(self, every: float) -> Array:
        """Return chainages at this interval along each stretch, and one at each junction or end."""
        ends = self.stretch_ends
        first_mentions = np.unique(self.junctions, return_index=True)[1]
        at_junctions = ends.ravel()[first_mentions]

        # The small deduction keeps a rounding error from adding a station right at an end.
        intervals = np.ceil((ends[:, 1] - ends[:, 0]) / every - 1e-6).astype(np.intp)
        stretch, step = expand(np.maximum(intervals - 1, 0))
        between_junctions = ends[stretch, 0] + (step + 1.0) * every
        return np.sort(np.append(at_junctions, between_junctions))

    def locate(self, points: Array, pulse: Callable[[float], object] | None = None) -> Located:
        """Return the chainage and offset of each point, from its nearest place on the network.

        Streets are preferred. A network has no direction and no end, so ``side`` and ``beyond`` are
        0. Without any line, chainage and offset are NaN. ``pulse`` is called with the share of the
        work that is done.
        """
        zeros = np.zeros(len(points))
        if not len(self.points):
            unknown = np.full(len(points), np.nan)
            return Located(chainage=unknown, offset=unknown, side=zeros, beyond=zeros)
        hits = self._prefer_streets(points, self.tree.nearest(points, pulse))
        chainage = self.chainage_on(hits.segment, hits.share)
        if self.is_directed:
            chainage = self._onto_near_vertices(chainage)
        offset = self.surface.distance(points, self.at(chainage))
        return Located(chainage, offset, side=zeros, beyond=zeros)

    def _onto_near_vertices(self, chainage: Array) -> Array:
        """Return the chainages, with those that are next to a vertex moved onto it.

        A place at a junction must not lie a rounding error into a one-way street that leads away.
        """
        after = np.clip(np.searchsorted(self.chainage, chainage), 1, len(self.chainage) - 1)
        is_before_nearer = chainage - self.chainage[after - 1] < self.chainage[after] - chainage
        vertex = self.chainage[after - is_before_nearer]
        return np.where(np.abs(vertex - chainage) <= AT_VERTEX, vertex, chainage)

    def _prefer_streets(self, points: Array, nearest: Hits) -> Hits:
        """Return the nearest places, with a street in place of any other line if one is near."""
        if self.is_street is None or not self.is_street.any():
            return nearest
        rows = np.flatnonzero(~self.is_street[nearest.segment])
        if not len(rows):
            return nearest
        streets, tree = self._streets
        hits = tree.nearest(points[rows])
        hits = hits.only(hits.distance <= nearest.distance[rows] + STREET_PREFERENCE)
        moved = rows[hits.point]
        nearest.segment[moved] = streets[hits.segment]
        nearest.share[moved] = hits.share
        nearest.distance[moved] = hits.distance
        return nearest
