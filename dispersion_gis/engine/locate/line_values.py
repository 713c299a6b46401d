"""Give each candidate the value of the line that it stands on, such as its traffic count."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Array
from ..assemble.corridors import Corridor
from ..measure.measured_lines import BRIDGE
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane
from ..read.amounts import Amounts
from ..read.layers import Lines
from .placed import Placed

CLEARLY_NEARER = 1.0  # metres
NO_LINE = "on no line"  # the reason for a candidate that has no position


def with_line_values(
    candidates: Placed, values: Amounts, lines: Lines, corridors: list[Corridor], surface: Plane
) -> Placed:
    """Return the candidates with the values of their lines. ``values`` has one for each feature."""
    features = _features_under(candidates, lines, corridors, surface)
    own_values = np.append(values.values, np.nan)[features]
    reasons = {}
    for row in np.flatnonzero(np.isnan(own_values)).tolist():
        reason = values.reasons.get(int(features[row]))
        reasons[row] = NO_LINE if reason is None else f"on its line: {reason}"
    amounts = Amounts(own_values, reasons, values.notes)
    return replace(candidates, places=replace(candidates.places, amounts=amounts))


def _features_under(
    candidates: Placed, lines: Lines, corridors: list[Corridor], surface: Plane
) -> Array:
    """Return the feature that each candidate stands on, or -1.

    That is the line on which it was located. But a route leaves out side roads and the second
    carriageway, so there a nearer line of the layer wins. It does so at a bridged gap too.
    """
    tree, feature_of_segment = _index_of_lines(lines, surface)
    features = np.full(len(candidates), -1)
    for corridor, rows in zip(corridors, candidates.along):
        if not len(rows):
            continue
        nearest = tree.nearest(candidates.points[rows])
        features[rows] = feature_of_segment[nearest.segment]
        if corridor.route is None:
            continue
        located = corridor.route.feature_at(candidates.located.chainage[rows])
        is_right = located != BRIDGE
        if candidates.on_route:
            is_right &= candidates.located.offset[rows] <= nearest.distance + CLEARLY_NEARER
        features[rows[is_right]] = located[is_right]
    return features


def _index_of_lines(lines: Lines, surface: Plane) -> tuple[SegmentTree, Array]:
    """Return the spatial index of all the layer's segments, and the feature of each."""
    is_usable = surface.holds(lines.xy)
    piece = lines.piece[is_usable]
    points, origin = surface.densify(surface.to_space(lines.xy[is_usable]), np.diff(piece) == 0)
    piece = piece[origin]
    starts = np.flatnonzero(np.diff(piece) == 0)
    return SegmentTree(points[starts], points[starts + 1]), lines.feature[piece[starts]]
