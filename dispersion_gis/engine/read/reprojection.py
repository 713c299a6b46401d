"""Choose the CRS and the surface on which a plan is measured, and convert the layers to it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..measure.surface import Earth, Plane
from .input_layer import CoordinateSystem, Georeferenced, InputLayer, NoConversionError
from .layers import with_columns


class Reprojection:
    """The measuring CRS of a plan, and the conversion of each layer to it.

    That CRS is WGS84 longitude and latitude. With ``planar`` it is the grid of the candidates or
    of the route, and None if neither has a CRS.
    """

    def __init__(
        self, layers: Mapping[str, InputLayer], wgs84: CoordinateSystem, *, planar: bool
    ) -> None:
        self.planar = planar
        self.crs = planar_crs(layers) if planar else wgs84
        self.surface = surface_of(self.crs)
        if planar and self.crs is not None and self.crs.is_geographic:
            raise InputError(
                "[[planar]] measures on the candidates' grid, but their coordinates are degrees.",
                "Turn [[planar]] off, or project the candidates.",
            )

    def measured(self, xy: Array, layer: Georeferenced) -> Array:
        """Return coordinates of the layer in the measuring CRS."""
        if len(xy) and not self.planar:
            _check_crs(layer, first_point=xy[0])
        try:
            return converted(xy, trusted_crs(layer, planar=self.planar), self.crs)
        except NoConversionError:
            raise InputError(
                f"The CRS of {layer.noun} cannot be converted to that of the other layers.",
                layer.crs_remedy,
            ) from None

    def with_axes_swapped(self, layer_crs: CoordinateSystem | None, xy: Array) -> Array:
        """Return where these places would lie if x and y were swapped in their layer's CRS.

        Both ``xy`` and the result are in the measuring CRS.
        """
        in_layer = converted(xy, self.crs, layer_crs)
        return converted(np.fliplr(in_layer), layer_crs, self.crs)


def trusted_crs(layer: Georeferenced, *, planar: bool) -> CoordinateSystem | None:
    """Return the layer's CRS. With ``planar``, a table's small numbers are not taken as degrees."""
    if planar and layer.crs_is_assumed:
        return None
    return layer.crs


def planar_crs(layers: Mapping[str, InputLayer]) -> CoordinateSystem | None:
    """Return the CRS in which ``planar`` measures: that of the candidates, or else of the route."""
    for role in ("candidates", "route"):
        if role in layers:
            crs = trusted_crs(layers[role], planar=True)
            if crs is not None:
                return crs
    return None


def surface_of(crs: CoordinateSystem | None) -> Plane:
    """Return the surface on which coordinates in this CRS lie. Without a CRS they are metres."""
    if crs is None:
        return Plane()
    if crs.is_geographic:
        return Earth()
    return Plane(crs.metres_per_unit)


def converted(xy: Array, source: CoordinateSystem | None, target: CoordinateSystem | None) -> Array:
    """Return the coordinates in the target CRS. They stay as they are if either CRS is unknown."""
    if source is None or target is None:
        return xy
    return source.convert(xy, target)


def _check_crs(layer: Georeferenced, first_point: Array) -> None:
    """Refuse a layer whose place on the Earth is unknown, and add a note if it was assumed."""
    what = with_columns(layer.noun, layer.read_from)
    if layer.crs is None or not layer.crs.is_on_earth:
        x, y = first_point
        could_be_degrees = max(abs(x), abs(y)) <= 180
        example = "EPSG:4326 for longitude and latitude" if could_be_degrees else "EPSG:25832"
        raise InputError(
            f"There is no CRS for {what}, so {x:.10g}, {y:.10g} could be anywhere.",
            f"{layer.crs_remedy} An example is {example}. Or set [[planar]] to measure on a local "
            "grid.",
        )
    if layer.crs_is_assumed:
        note = Message.note(
            "degrees_assumed",
            f"The coordinates of {what} were read as WGS84 longitude and latitude.",
            f"If that is wrong: {layer.crs_remedy}",
        )
        if note not in layer.notes:
            layer.notes.append(note)
