"""The pieces of line that a route is made from, and the tolerances that suit their size."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, run_starts
from ...solvers.errors import InputError
from ..measure.grouping import label_equal_rows
from ..measure.measured_lines import FEATURE_TYPE
from ..measure.surface import MOST_VERTICES, Plane, norm
from ..read.line_heights import Heights
from ..read.line_traffic import Traffic
from ..read.line_traits import LineTraits
from ..wording import number

TOUCH = 0.1  # metres: lines this close to each other meet
TOUCH_PER_EXTENT = 1e-4  # for linework that is smaller than 1 km
NODE_CELLS_PER_TOUCH = 100  # so points in the same cell of 1 mm are the same node

USUAL_ROAD_WIDTH = 90.0  # metres
MAX_ROAD_WIDTH = 300.0  # metres
LONG_ROAD_RATIO = 250  # the road width is at least the extent divided by this
SHORT_ROAD_RATIO = 10  # and at most the extent divided by this


def check_vertex_count(vertices: int) -> None:
    """Raise an InputError if a layer of lines has too many vertices."""
    if vertices > MOST_VERTICES:
        raise InputError(
            f"The route has {number(vertices)} vertices; the limit is {number(MOST_VERTICES)}.",
            "Filter or simplify it.",
        )


class MapLines(NamedTuple):
    """One corridor's lines as they were read. Each array has a value for each vertex."""

    surface: Plane
    xy: Array  # map coordinates
    piece: Array  # the number of the vertex's piece, rising
    feature: Array  # the vertex's row in the layer of lines
    # These are as in ``Lines``.
    traffic: Traffic | None = None
    traits: LineTraits | None = None
    heights: Heights | None = None
    rounding_error: float = 0.0

    def without_closed_lines(self) -> MapLines:
        """Return only the lines that may be used. Their heights are dropped."""
        if self.traffic is None:
            return self
        rows = self.traffic.is_usable[self.feature]
        return MapLines(self.surface, self.xy[rows], self.piece[rows], self.feature[rows])


@dataclass(frozen=True, eq=False)
class Linework:
    """One corridor's pieces, as points in space. Each array has a value for each point."""

    surface: Plane
    points: Array  # one piece after the other
    piece: Array  # the number of the point's piece, counted from 0
    feature: Array  # the point's row in the layer of lines
    heights: Array | None = None  # in metres, if the layer has any
    storey: Array | None = None  # points at one place share a node only if this is equal too

    @classmethod
    def from_map(cls, lines: MapLines, *, densify: bool = True) -> Linework:
        """Return the linework without repeated vertices, and without pieces that have no length.

        With ``densify``, long segments are split so that they follow the curve of the Earth.
        """
        surface = lines.surface
        check_vertex_count(len(lines.xy))
        if not surface.holds(lines.xy).all():
            raise InputError(
                "The route has vertices without a valid position.", "Check its CRS, or repair it."
            )
        points = surface.to_space(lines.xy)
        kept = _distinct_vertices(points, lines.piece)
        if not kept.any():
            raise InputError("The route has no length.", "Give a layer of lines.")

        is_segment = np.diff(lines.piece[kept]) == 0
        piece = np.append(0, np.cumsum(~is_segment))
        feature = lines.feature[kept].astype(FEATURE_TYPE)
        points, origin = surface.densify(points[kept], is_segment & densify)
        heights = None if lines.heights is None else lines.heights.metres[kept][origin]
        return cls(surface, points, piece[origin], feature[origin], heights)

    @cached_property
    def firsts(self) -> Array:
        """The index of each piece's first point."""
        return run_starts(self.piece)

    @cached_property
    def lasts(self) -> Array:
        """The index of each piece's last point."""
        return np.append(self.firsts[1:], len(self.points)) - 1

    @cached_property
    def extent(self) -> float:
        """The diagonal of the box around all the points, in metres."""
        return float(norm(np.ptp(self.points, axis=0)))

    @property
    def touch(self) -> float:
        """The distance in metres within which two lines meet."""
        return min(TOUCH, self.extent * TOUCH_PER_EXTENT)

    @property
    def road_width(self) -> float:
        """The widest median, in metres, at which two lines still count as one road.

        It grows with the extent. Two lines that stay side by side for hundreds of times their
        distance are a wide road, because no hairpin bend is that long.
        """
        width = max(USUAL_ROAD_WIDTH, self.extent / LONG_ROAD_RATIO)
        return min(width, MAX_ROAD_WIDTH, self.extent / SHORT_ROAD_RATIO)

    @cached_property
    def node(self) -> Array:
        """A number for each point, shared by points at the same place.

        The numbers follow the coordinates, so they do not depend on the order of the pieces.
        """
        cell_size = self.touch / NODE_CELLS_PER_TOUCH
        cells = np.rint(self.points / cell_size)
        if self.storey is not None:
            cells = np.column_stack([cells, self.storey])
        return label_equal_rows(cells)


def _distinct_vertices(points: Array, piece: Array) -> Array:
    """Return a mask without the vertices that repeat the one before, or whose piece is a point."""
    continues_piece = piece[1:] == piece[:-1]
    has_moved = np.diff(points, axis=0).any(axis=1)
    kept = np.append(False, continues_piece & has_moved)
    # A piece's first vertex is kept if any other of its vertices is.
    firsts = run_starts(piece)
    kept[firsts] = np.logical_or.reduceat(kept, firsts)
    return kept
