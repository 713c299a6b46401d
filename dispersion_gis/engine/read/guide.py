"""Show where the plan lies, so that the coordinates in a table can be read the right way.

A spreadsheet has no CRS, and its header may not say which columns hold the position. Each way to
read it is therefore tried against a layer that was read before it. That layer is the guide.
"""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from .input_layer import CoordinateSystem, InputLayer, NoConversionError
from .reprojection import converted, planar_crs, surface_of, trusted_crs
from .table_grids import TableGrid, outline

MOST_GUIDING_PLACES = 10_000  # a sample of this size is ample to show where a layer lies


class Guide:
    """The layers read so far. The guide is the first of them that has rows, usually the route."""

    def __init__(self, wgs84: CoordinateSystem, *, planar: bool = False) -> None:
        self._wgs84 = wgs84
        self._planar = planar
        self._layers: dict[str, InputLayer] = {}
        self.role: str | None = None  # of the guiding layer, once there is one
        self._outline: Array | None = None  # made when a table first needs it

    def add(self, role: str, layer: InputLayer) -> None:
        """Take note of a layer that has been read."""
        self._layers[role] = layer
        if self.role is None and len(layer):
            self.role = role

    def grids(self, stated: CoordinateSystem | None = None) -> list[TableGrid]:
        """Return each CRS that a table may be in, the most likely first, with the guide in it.

        ``stated`` is the CRS that the user gave for the table, if any.
        """
        if stated is not None:
            return [self._grid(stated)]
        if self._planar:
            crs = planar_crs(self._layers)
            return [self._grid(crs if _is_map_grid(crs) else None)]
        grids = [self._grid(self._wgs84)]
        own = self._own_crs()
        if own is not None and _is_map_grid(own):
            grids.append(self._grid(own, guess=own.name))
        return grids

    def _own_crs(self) -> CoordinateSystem | None:
        """Return the CRS of the guiding layer."""
        if self.role is None:
            return None
        return trusted_crs(self._layers[self.role], planar=self._planar)

    def _grid(self, crs: CoordinateSystem | None, guess: str = "") -> TableGrid:
        """Return a CRS with the guide in it. ``guess`` is its name, if it is only a guess."""
        north_first = crs is not None and not crs.is_geographic and crs.north_first
        return TableGrid(
            surface_of(crs),
            self._outline_in(crs),
            crs,
            guess=guess,
            is_route=self.role == "route",
            north_first=north_first,
        )

    def _outline_in(self, crs: CoordinateSystem | None) -> Array | None:
        """Return points on the guiding layer in this CRS, or None if there are none to give."""
        if self.role is None:
            return None
        if self._outline is None:
            self._outline = _outline_of(self._layers[self.role], self.role)
        if not len(self._outline):
            return None
        try:
            return converted(self._outline, self._own_crs(), crs)
        except NoConversionError:  # this is reported when the guiding layer itself is converted
            return None


def _is_map_grid(crs: CoordinateSystem | None) -> bool:
    """Return whether the CRS is a projection of the Earth, and neither degrees nor a drawing."""
    return crs is not None and crs.is_on_earth and not crs.is_geographic


def _outline_of(layer: InputLayer, role: str) -> Array:
    """Return points spread along the route, or a sample of the places, in the layer's own CRS."""
    if role == "route":
        pieces = layer.line_pieces()
        return outline(pieces.xy, pieces.piece)
    step = len(layer) // MOST_GUIDING_PLACES + 1
    xy = layer.place_points(step).xy
    return outline(xy, piece=np.arange(len(xy)))  # no place is joined to the next
