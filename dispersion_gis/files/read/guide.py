"""Where the plan lies, in each CRS that a table's numbers may be in."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pyproj
import shapely

from ...engine.assemble.linework import check_vertex_count
from ...engine.measure.surface import Earth, Plane
from ...engine.read.position_trials import Grid, outline
from ...solvers.arrays import Array
from .file_options import Request
from .frame_reprojection import WGS84, single_parts, transformed
from .source import Source


class Guide:
    """The route; without one, the first layer whose positions are certain."""

    def __init__(self, *, planar: bool = False) -> None:
        self.source: Source | None = None
        self._planar, self._is_route = planar, False

    def offer(self, source: Source, role: str) -> None:
        if self.source is None and len(source.frame):
            self.source, self._is_route = source, role == "route"

    def grids(self, request: Request) -> list[Grid]:
        """The one that the table is said or assumed to be in, and then any that it might be in."""
        own = None if self.source is None else self.source.frame.crs
        if request.crs is not None:
            return [self._grid(pyproj.CRS(request.crs), own)]
        if self._planar:
            return [self._grid(None, None)]
        grids = [self._grid(WGS84, own)]
        if own is not None and own.is_projected:
            grids.append(self._grid(own, own))
            grids[1].guess = ":".join(own.to_authority() or [own.name])
        return grids

    def _grid(self, crs: pyproj.CRS | None, own: pyproj.CRS | None) -> Grid:
        try:
            guide = None if self.source is None else transformed(self._outline, own, crs)
        except pyproj.exceptions.ProjError:  # which is reported with the route
            guide = None
        if crs is None or crs.is_geographic:
            return Grid(Plane() if crs is None else Earth(), guide, crs, is_route=self._is_route)
        first = crs.axis_info[0]
        surface, north_first = Plane(first.unit_conversion_factor), first.name.startswith("North")
        return Grid(surface, guide, crs, is_route=self._is_route, north_first=north_first)

    @cached_property
    def _outline(self) -> Array:
        geometry = np.asarray(self.source.frame.geometry.array if self.source else [])
        drawn = geometry[shapely.get_dimensions(geometry) == 1]
        check_vertex_count(int(shapely.get_num_coordinates(drawn).sum(dtype=np.int64)))
        parts = single_parts(drawn)[0] if len(drawn) else geometry[:: len(geometry) // 10_000 + 1]
        return outline(*shapely.get_coordinates(parts, return_index=True))
