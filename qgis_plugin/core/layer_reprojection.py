"""Between the layers' geometry and the coordinates that the workflow measures in."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsPointXY,
    QgsUnitTypes,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array, InputError, Options
from dispersion_gis.engine.read import (
    NOT_A_PLACE,
    Earth,
    Grid,
    Lines,
    Places,
    Plane,
    find_column,
    line_parts,
    name_column,
    outline,
    with_columns,
)

from .qt import make_field, tr
from .snapshot import WGS84, Snapshot

LINE, AREA = QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PolygonGeometry


def measuring_crs(
    candidates: QgsCoordinateReferenceSystem, planar: bool
) -> QgsCoordinateReferenceSystem:
    """Also that of ``start``, ``end`` and ``via``."""
    return candidates if planar else QgsCoordinateReferenceSystem(WGS84)


class LayerReprojection:
    def __init__(
        self, candidates: Snapshot, context: QgsCoordinateTransformContext, *, planar: bool
    ) -> None:
        self.context, self._candidates, self._planar = context, candidates, planar
        self.notes: list[str] = []
        self._guide: tuple[Array, Snapshot, Array | None] | None = (
            None  # shows how tables are meant
        )
        self._measure_in(QgsCoordinateReferenceSystem() if candidates.table else candidates.crs)

    @property
    def output_crs(self) -> QgsCoordinateReferenceSystem:
        return self._candidates.crs

    def _measure_in(self, crs: QgsCoordinateReferenceSystem) -> None:
        self.crs = measuring_crs(crs, self._planar)
        if self._planar and self.crs.isGeographic():
            raise InputError(
                tr("The candidates are in degrees, not on a grid. Untick “Measure on the grid”.")
            )
        self.surface: Plane = _plane(self.crs) if self._planar else Earth()

    def lines(self, route: Snapshot, options: Options) -> Lines:
        if self._candidates.table:  # which has no grid of its own
            self._measure_in(route.crs)
        self._hear(route)
        found: dict[Any, list[tuple[int, Array]]] = {LINE: [], AREA: []}
        for row, feature in enumerate(route.features):
            for part in _parts(feature.geometry()):
                if part.type() in found:
                    curve = (
                        part.constGet() if part.type() == LINE else part.constGet().exteriorRing()
                    )
                    found[part.type()].append((row, _vertices(curve.curveToLine())))
        pieces = found[LINE] or found[AREA]
        if not pieces:
            raise InputError(
                tr("“{}” holds no lines. Choose the road or river as the route.").format(route.name)
            )
        rows, feature_of = np.unique([row for row, _ in pieces], return_inverse=True)
        if len(rows) < len(route.features):
            note = tr("Not used, having no line: {} row(s) of the route layer.")
            self.notes.append(note.format(len(route.features) - len(rows)))
        columns = {}
        for option, name in options.route_columns().items():
            values = route.values(find_column(name, route.fields.names(), option, "the route"))
            columns[name] = [values[row] for row in rows]
        xy = self._converted(np.vstack([vertices for _, vertices in pieces]), route)
        piece = np.repeat(np.arange(len(pieces)), [len(vertices) for _, vertices in pieces])
        self._guide = xy, route, piece
        return Lines(xy, piece, feature_of, columns)

    def places(self, layer: Snapshot, name_field: str | None = None) -> Places:
        if layer.table:
            layer.place(self._grids())
        self._hear(layer)
        if QgsWkbTypes.geometryType(layer.wkb_type) == LINE:
            message = tr("“{}” holds lines, not points or areas. Choose a layer of places.")
            raise InputError(message.format(layer.name))
        xy, reasons = np.full((len(layer.features), 2), np.nan), dict(layer.reasons)
        for row, feature in enumerate(layer.features):
            geometry = feature.geometry()
            if QgsWkbTypes.flatType(geometry.wkbType()) == QgsWkbTypes.Type.GeometryCollection:
                geometry = _main_parts(geometry)
            if geometry.type() == LINE:
                reasons[row] = NOT_A_PLACE
                continue
            if geometry.isMultipart() or geometry.type() == AREA:
                geometry = geometry.pointOnSurface()
            if not geometry.isEmpty():
                point = geometry.asPoint()
                xy[row] = point.x(), point.y()
        placed = ~np.isnan(xy[:, 0])
        xy[placed] = self._converted(xy[placed], layer)
        if layer.crs_is_assumed:
            note = tr("The coordinates of {} were read as WGS84 longitude and latitude.")
            self.notes.append(note.format(with_columns(f"“{layer.name}”", layer.read_from)))
        column = name_column(layer.fields.names(), name_field, layer.values)
        names = None if column is None else layer.values(column)
        if any("\ufffd" in str(name) for name in names or ()):
            note = tr("Names in “{}” are garbled. Set its encoding in Layer Properties.")
            self.notes.append(note.format(layer.name))
        self._guide = self._guide or (xy, layer, None)
        return Places(xy, names, reasons, None, layer.read_from, partial(self._swapped, layer.crs))

    def line(self, xy: Array, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
        parts = [
            QgsGeometry(QgsLineString(*self.projected(one, crs).T.tolist()))
            for one in line_parts(xy)
        ]
        return parts[0] if len(parts) == 1 else QgsGeometry.collectGeometry(parts)

    def made_layer(self, places: Places, count: int) -> Snapshot:
        """The first of these places as a layer, as if it had been read."""
        fields, features = QgsFields(), []
        fields.append(make_field("name", "O"))
        for row, (x, y) in enumerate(self.projected(places.xy[:count], self.output_crs).tolist()):
            features.append(feature := QgsFeature(fields, row + 1))
            feature.setAttributes([places.name(row) or None])
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
        kind = QgsWkbTypes.Type.Point
        return Snapshot(
            tr("Made along the lines"), fields, self.output_crs, kind, count, list, None, features
        )

    def projected(self, xy: Array, crs: QgsCoordinateReferenceSystem) -> Array:
        return _transformed(xy, QgsCoordinateTransform(self.crs, crs, self.context))

    def _hear(self, layer: Snapshot) -> None:
        """Also whatever the layer has to say later, when an expression uses its fields."""
        self.notes += [note for note in layer.notes if note not in self.notes]
        layer.notes = self.notes

    def _grids(self) -> list[Grid]:
        """A table is in degrees, or on the grid of the route."""
        if self._guide is None:
            return [Grid(self.surface, None, self.crs if self.crs.isValid() else None)]
        xy, layer, piece = self._guide
        guide, is_route = (
            outline(xy, np.arange(len(xy)) if piece is None else piece),
            piece is not None,
        )
        grids = [Grid(self.surface, guide, self.crs if self.crs.isValid() else None, "", is_route)]
        if not self._planar and layer.crs.isValid() and not layer.crs.isGeographic():
            name = layer.crs.authid() or layer.crs.description() or layer.name
            grids.append(
                Grid(_plane(layer.crs), self.projected(guide, layer.crs), layer.crs, name, is_route)
            )
        return grids

    def _swapped(self, crs: QgsCoordinateReferenceSystem, xy: Array) -> Array:
        own = self.projected(xy, crs)[:, ::-1]
        return _transformed(own, QgsCoordinateTransform(crs, self.crs, self.context))

    def _converted(self, xy: Array, layer: Snapshot) -> Array:
        if len(xy) and not (self._planar or layer.crs.isValid()):
            message = tr(
                "“{}” has no CRS. Set one in its Layer Properties, or tick “Measure on the grid”."
            )
            raise InputError(message.format(layer.name))
        return _transformed(xy, QgsCoordinateTransform(layer.crs, self.crs, self.context))


def _plane(crs: QgsCoordinateReferenceSystem) -> Plane:
    metre = QgsUnitTypes.DistanceUnit.DistanceMeters
    return Plane(QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), metre))


def _parts(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    """Those that are not empty, however deeply nested."""
    if geometry.isMultipart():
        for part in geometry.asGeometryCollection():
            yield from _parts(part)
    elif not geometry.isEmpty():
        yield geometry


def _main_parts(collection: QgsGeometry) -> QgsGeometry:
    """Its areas, or else its lines, or else its points."""
    parts = list(_parts(collection))
    most = max((part.constGet().dimension() for part in parts), default=0)
    return QgsGeometry.collectGeometry([one for one in parts if one.constGet().dimension() == most])


def _vertices(line: QgsLineString) -> Array:
    line.dropZValue()
    line.dropMValue()
    return np.frombuffer(bytes(line.asWkb()), dtype=np.float64, offset=9).reshape(-1, 2)


def _transformed(xy: Array, transform: QgsCoordinateTransform) -> Array:
    """Infinite where a point has no place in the other CRS."""
    if not len(xy) or not transform.isValid() or transform.isShortCircuited():
        return xy
    try:
        line = QgsLineString(*xy.T.tolist())
        line.transform(transform)
        return _vertices(line)
    except QgsCsException:
        return np.array([_one(transform, x, y) for x, y in xy.tolist()])


def _one(transform: QgsCoordinateTransform, x: float, y: float) -> tuple[float, float]:
    try:
        point = transform.transform(QgsPointXY(x, y))
    except QgsCsException:
        return np.inf, np.inf
    return point.x(), point.y()
