"""A coordinate reference system (CRS) of pyproj, in the form that the engine asks for."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import pyproj

from ...engine.read.input_layer import CoordinateSystem, NoConversionError
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .file_options import ReadingRequest


class PyprojCrs:
    """Implements the engine's ``CoordinateSystem``."""

    def __init__(self, native: pyproj.CRS) -> None:
        self.native = native

    @property
    def name(self) -> str:
        authority_and_code = self.native.to_authority()
        if authority_and_code is None:
            return self.native.name
        return ":".join(authority_and_code)

    @property
    def is_geographic(self) -> bool:
        return self.native.is_geographic

    @property
    def is_on_earth(self) -> bool:
        is_placeholder = "Undefined" in self.native.name  # as a GeoPackage without a CRS has
        return self.native.geodetic_crs is not None and not is_placeholder

    @property
    def metres_per_unit(self) -> float:
        return self.native.axis_info[0].unit_conversion_factor

    @property
    def north_first(self) -> bool:
        return self.native.axis_info[0].name.startswith("North")

    def convert(self, xy: Array, target: CoordinateSystem) -> Array:
        """Return the coordinates in the target CRS, with the easting or longitude first."""
        if self.native.equals(target.native, ignore_axis_order=True):
            return xy
        try:
            transformer = _transformer(self.native, target.native)
            if len(xy) == 1:  # older pyproj warns of arrays with one element
                x, y = xy[0].tolist()
                return np.array([transformer.transform(x, y)])
            return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
        except pyproj.exceptions.ProjError as error:
            cause = f"Coordinates cannot be converted from {self.name} to {target.name}."
            raise NoConversionError(cause, "Give each layer its true CRS.") from error


@lru_cache(maxsize=8)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    """Return the conversion between two CRS. Finding it can take a tenth of a second."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


WGS84 = PyprojCrs(pyproj.CRS("EPSG:4326"))


def stated_crs_of(request: ReadingRequest) -> pyproj.CRS | None:
    """Return the CRS that the user gave for this input, if any."""
    if request.crs is None:
        return None
    try:
        return pyproj.CRS(request.crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{request.option('crs')} is {request.crs!r}, which is no known CRS.",
            "Give a code such as EPSG:25832.",
        ) from None
