"""A coordinate reference system (CRS) of QGIS, in the form that the engine asks for."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsLineString,
    QgsPointXY,
    QgsUnitTypes,
)

from dispersion_gis.engine import Array
from dispersion_gis.engine.read import CoordinateSystem

# In well-known binary, a line begins with its byte order (1 byte), its type and its size (4 each).
WKB_HEADER_BYTES = 9


class QgisCrs:
    """Implements the engine's ``CoordinateSystem``. The context holds the user's datum shifts."""

    is_on_earth = True  # QGIS does not tell a local grid from a projection

    def __init__(
        self, native: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
    ) -> None:
        self.native = native
        self._context = context

    @classmethod
    def if_valid(
        cls, native: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
    ) -> QgisCrs | None:
        """Return the CRS for the engine. An invalid one, which means "no CRS", becomes None."""
        return cls(native, context) if native.isValid() else None

    @classmethod
    def wgs84(cls, context: QgsCoordinateTransformContext) -> QgisCrs:
        return cls(QgsCoordinateReferenceSystem("EPSG:4326"), context)

    @property
    def name(self) -> str:
        return self.native.authid() or self.native.description() or "a custom CRS"

    @property
    def is_geographic(self) -> bool:
        return self.native.isGeographic()

    @property
    def metres_per_unit(self) -> float:
        metre = QgsUnitTypes.DistanceUnit.DistanceMeters
        return QgsUnitTypes.fromUnitToUnitFactor(self.native.mapUnits(), metre)

    @property
    def north_first(self) -> bool:
        return self.native.hasAxisInverted()

    def convert(self, xy: Array, target: CoordinateSystem) -> Array:
        """Return the coordinates in the target CRS. A point that has no place there is infinite."""
        transform = QgsCoordinateTransform(self.native, target.native, self._context)
        if not len(xy) or not transform.isValid() or transform.isShortCircuited():
            return xy
        line = line_through(xy)  # QGIS converts a line much faster than its points one by one
        try:
            line.transform(transform)
        except QgsCsException:
            return np.array([_converted_point(x, y, transform) for x, y in xy.tolist()])
        return vertices_of(line)[:, :2]


def line_through(xy: Array) -> QgsLineString:
    return QgsLineString(xy[:, 0].tolist(), xy[:, 1].tolist())


def polygon_through(corners: Array) -> QgsGeometry:
    return QgsGeometry.fromPolygonXY([[QgsPointXY(x, y) for x, y in corners.tolist()]])


def vertices_of(line: QgsLineString) -> Array:
    """Return the x, y and z of each vertex. A missing z is NaN. The line loses its M values."""
    line.addZValue(np.nan)  # which does nothing if the line has Z values
    line.dropMValue()
    numbers = np.frombuffer(bytes(line.asWkb()), dtype=np.float64, offset=WKB_HEADER_BYTES)
    return numbers.reshape(-1, 3)


def _converted_point(x: float, y: float, transform: QgsCoordinateTransform) -> tuple[float, float]:
    """Return a point in the target CRS, or infinity if it has no place there."""
    try:
        point = transform.transform(QgsPointXY(x, y))
    except QgsCsException:
        return np.inf, np.inf
    return point.x(), point.y()
