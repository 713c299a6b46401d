"""Give each candidate the value of the line that it stands on, such as its traffic count."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..assemble.corridors import Corridor
from ..measure.measured_lines import BRIDGE
from ..measure.spatial_index import Hits, SegmentTree
from ..measure.surface import Plane
from ..read.amounts import Amounts
from ..read.layers import Lines
from ..wording import counted, listed
from .placed import Placed

SAME_PLACE = 0.5  # metres
NO_LINE = "on no line"  # the reason for a candidate that has no position


class LineIndex:
    """The spatial index of all the segments of a layer of lines, and the feature of each."""

    def __init__(self, lines: Lines, surface: Plane) -> None:
        is_usable = surface.holds(lines.xy)
        piece = lines.piece[is_usable]
        points, origin = surface.densify(surface.to_space(lines.xy[is_usable]), np.diff(piece) == 0)
        piece = piece[origin]
        firsts = np.flatnonzero(np.diff(piece) == 0)
        self._starts = points[firsts]
        self._ends = points[firsts + 1]
        self.tree = SegmentTree(self._starts, self._ends)
        self.features = lines.feature[piece[firsts]]

    def points_of(self, hits: Hits) -> Array:
        """Return the point in space of each place that a search of ``tree`` has found."""
        starts = self._starts[hits.segment]
        return starts + hits.share[:, None] * (self._ends[hits.segment] - starts)


def with_line_values(
    candidates: Placed, values: Amounts, lines: Lines, corridors: list[Corridor], surface: Plane
) -> Placed:
    """Return the candidates with the values of their lines. ``values`` has one for each feature."""
    index = LineIndex(lines, surface)
    features, feet = _lines_under(candidates, index, corridors)
    own_values = np.append(values.values, np.nan)[features]

    # Other lines may be drawn in the same place, such as a counted section on top of its road.
    rows = np.flatnonzero(features >= 0)
    hits = index.tree.all_within(feet[rows], SAME_PLACE)
    hit_rows = rows[hits.point]
    other_values = values.values[index.features[hits.segment]]
    fills_gap = np.isnan(own_values[hit_rows]) & ~np.isnan(other_values)
    own_values[hit_rows[fills_gap]] = other_values[fills_gap]
    is_alongside = (hits.share > 0) & (hits.share < 1)  # a line that only ends there is no rival
    differs = np.abs(other_values - own_values[hit_rows]) > 0  # false for NaN
    doubtful = np.unique(hit_rows[is_alongside & differs]).tolist()

    reasons = {}
    for row in np.flatnonzero(np.isnan(own_values)).tolist():
        reason = values.reasons.get(int(features[row]))
        reasons[row] = NO_LINE if reason is None else f"on its line: {reason}"
    amounts = Amounts(
        own_values, reasons, (*values.notes, *_overlap_warnings(candidates, doubtful))
    )
    return replace(candidates, places=replace(candidates.places, amounts=amounts))


def _overlap_warnings(candidates: Placed, rows: list[int]) -> list[Message]:
    """Return a warning for the candidates that stand on several lines with different values."""
    if not rows:
        return []
    warning = Message.warning(
        "lines_differ_in_value",
        f"Lines with different values lie on top of each other at {counted(len(rows), 'candidate')}"
        f": {listed(map(candidates.label, rows), len(rows))}. Only one of the values is used.",
        "Filter the route so that each place has one line, such as that of one year.",
    )
    return [warning]


def _lines_under(
    candidates: Placed, index: LineIndex, corridors: list[Corridor]
) -> tuple[Array, Array]:
    """Return the feature that each candidate stands on, or -1, and its nearest point on that line.

    That is the line on which it was located. But a route leaves out side roads and the second
    carriageway, so there a nearer line of the layer wins. It does so at a bridged gap too.
    """
    features = np.full(len(candidates), -1)
    feet = candidates.points.copy()
    for corridor, rows in zip(corridors, candidates.along):
        nearest = index.tree.nearest(candidates.points[rows])
        features[rows] = index.features[nearest.segment]
        feet[rows] = index.points_of(nearest)
        if corridor.route is None:
            continue
        chainages = candidates.located.chainage[rows]
        located = corridor.route.feature_at(chainages)
        is_right = located != BRIDGE
        if candidates.on_route:
            is_right &= candidates.located.offset[rows] <= nearest.distance + SAME_PLACE
        features[rows[is_right]] = located[is_right]
        feet[rows[is_right]] = corridor.route.at(chainages[is_right])
    return features, feet
