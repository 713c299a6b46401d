"""Give each place of a layer its corridor, chainage and offset, or the reason why it has none."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..assemble.corridors import Corridor
from ..measure.grouping import rows_by_label
from ..measure.measured_lines import Located
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane, norm
from ..progress import Monitor
from ..read.crs_checks import null_island, stand_in_for_route, swapped_rows
from ..read.layers import NO_GEOMETRY, Places
from ..ways import Way
from .placed import NO_CORRIDOR, SWAPPED, Placed
from .stations import Stations

STAGE = "Locating"


class Locator:
    """Locates layers of places on the corridors. A place belongs to the nearest corridor.

    ``tree`` is the spatial index of all the corridors' lines. Where there are no lines, it is made
    from the candidates, so that the other layers can still be checked against something.
    """

    def __init__(
        self,
        surface: Plane,
        corridors: list[Corridor],
        candidates: Places,
        way: Way,
        monitor: Monitor,
    ) -> None:
        self._surface = surface
        self._corridors = corridors
        self._way = way
        self._monitor = monitor

        starts = [corridor.segments[0] for corridor in corridors]
        ends = [corridor.segments[1] for corridor in corridors]
        segment_counts = [len(points) for points in starts]
        self._corridor_of_segment = np.repeat(np.arange(len(corridors)), segment_counts)
        self._has_lines = sum(segment_counts) > 0
        if not self._has_lines:
            self.tree = stand_in_for_route(surface, candidates.xy)
        elif len(corridors) == 1 and corridors[0].route is not None:
            self.tree = corridors[0].route.tree
        else:
            self.tree = SegmentTree(np.vstack(starts), np.vstack(ends), in_order=True)

    def place(self, places: Places, stations: Stations | None = None) -> Placed:
        """Locate every row of a layer.

        If ``stations`` is given, they are the layer's first rows. Their chainages are known, so
        they are not searched for.
        """
        surface = self._surface
        is_at_zero = null_island(surface, self.tree, places.xy)
        is_usable = surface.holds(places.xy) & ~is_at_zero
        reasons = {
            row: places.reasons.get(row) or _why_unusable(places.xy[row], is_at_zero[row])
            for row in np.flatnonzero(~is_usable).tolist()
        }
        points = surface.to_space(np.where(is_usable[:, None], places.xy, 0))

        is_searched = is_usable.copy()
        station_rows = slice(len(stations.corridor) if stations else 0)
        is_searched[station_rows] = False
        corridor = self._nearest_corridors(points, is_searched)
        located = self._locate_on_corridors(points, corridor)
        if stations:
            corridor[station_rows] = stations.corridor
            located.chainage[station_rows] = stations.chainage
            located.offset[station_rows] = 0
            located.beyond[station_rows] = 0

        swapped = self._swapped_rows(places, points, located.offset, is_searched)
        reasons.update(dict.fromkeys(swapped.tolist(), SWAPPED))
        corridor[swapped] = NO_CORRIDOR
        _overwrite_rows(located, swapped, _not_located(len(swapped)))
        return Placed(
            places=places,
            points=points,
            corridor=corridor,
            located=located,
            reasons=reasons,
            corridor_count=len(self._corridors),
            on_route=self._way.is_one_line,
        )

    def place_as_given(self, places: Places) -> Placed:
        """Locate places that the engine has made, and that therefore need no checks."""
        points = self._surface.to_space(places.xy)
        corridor = self._nearest_corridors(points, np.ones(len(points), dtype=bool))
        return Placed(
            places=places,
            points=points,
            corridor=corridor,
            located=self._locate_on_corridors(points, corridor),
            reasons={},
            corridor_count=len(self._corridors),
            on_route=self._way.is_one_line,
        )

    def _nearest_corridors(self, points: Array, is_searched: Array) -> Array:
        """Return the index of each point's nearest corridor, or NO_CORRIDOR if not searched."""
        corridor = np.where(is_searched, 0, NO_CORRIDOR)
        if len(self._corridors) > 1:
            hits = self.tree.nearest(points[is_searched], self._monitor.stage(STAGE))
            corridor[is_searched] = self._corridor_of_segment[hits.segment]
        return corridor

    def _locate_on_corridors(self, points: Array, corridor_of_point: Array) -> Located:
        """Locate each point on its own corridor. Without one that has a route, it gets NaN."""
        located = _not_located(len(points))
        rows_of_corridors = rows_by_label(corridor_of_point, len(self._corridors))
        for corridor, rows in zip(self._corridors, rows_of_corridors):
            if corridor.route is not None and len(rows):
                found = corridor.route.locate(points[rows], self._monitor.stage(STAGE))
                _overwrite_rows(located, rows, found)
        return located

    def _swapped_rows(
        self, places: Places, points: Array, offsets: Array, is_searched: Array
    ) -> Array:
        """Return the rows that lie far from the lines, but near them once x and y are swapped.

        Without lines, the middle of the layer's own places is used in their place.
        """
        tree = self.tree
        if not self._has_lines and is_searched.any():
            middle = np.median(points[is_searched], axis=0)[None]
            tree = SegmentTree(middle, middle)
            offsets = norm(points - middle)
        rows = swapped_rows(self._surface, tree, places, np.where(is_searched, offsets, np.nan))
        # A row on a corridor that failed has no offset, so there is no sign that it is misplaced.
        is_on_failed_corridor = is_searched[rows] & np.isnan(offsets[rows])
        return rows[~is_on_failed_corridor]


def _not_located(count: int) -> Located:
    """Return the values for so many rows that have no place on any line."""
    return Located(
        chainage=np.full(count, np.nan),
        offset=np.full(count, np.nan),
        side=np.zeros(count, np.int8),
        beyond=np.full(count, np.nan),
    )


def _overwrite_rows(located: Located, rows: Array, new: Located) -> None:
    """Put the new values into these rows of ``located``, in place."""
    for column, values in zip(located, new):
        column[rows] = values


def _why_unusable(xy: Array, is_at_zero: bool) -> str:
    """Return the reason, in words, why one row's coordinates cannot be used."""
    if is_at_zero:
        return "coordinates are 0,0"
    if np.isnan(xy).any():
        return NO_GEOMETRY
    return "coordinates out of range"
