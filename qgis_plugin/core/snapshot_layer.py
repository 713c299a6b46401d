"""A snapshot that has been read, in the form that the engine asks for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsExpressionContext,
    QgsGeometry,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array
from dispersion_gis.engine.read import Amounts, AreaRings, CoordinateSystem, LinePieces, PlacePoints

from . import expressions
from .qgis_crs import QgisCrs, vertices_of
from .qt import plain, tr
from .snapshot import Snapshot

LINE = QgsWkbTypes.GeometryType.LineGeometry
AREA = QgsWkbTypes.GeometryType.PolygonGeometry

Contexts = tuple[QgsCoordinateTransformContext, QgsExpressionContext]


class SnapshotLayer:
    """Implements the engine's ``InputLayer``, which says what each member means."""

    def __init__(self, snapshot: Snapshot, role: str, contexts: Contexts) -> None:
        transform_context, expression_context = contexts
        self._snapshot = snapshot
        self._expression_context = expression_context
        self.noun = f"“{snapshot.name}”"
        self.subject = self.noun
        self.columns: Sequence[Any] = snapshot.fields.names()
        self._tags = None
        if role == "route":  # the engine may ask for any tag of a road
            self._tags = snapshot.tags()
            self.columns = self._tags.columns
        self.crs: CoordinateSystem | None = QgisCrs.if_valid(snapshot.crs, transform_context)
        self.crs_is_assumed = snapshot.crs_is_assumed
        if snapshot.table is None:
            self.crs_remedy = tr("Set the true CRS in its Layer Properties.")
        else:
            self.crs_remedy = tr(
                "Use “Create points layer from table” in the Processing toolbox, with the true CRS."
            )
        self.read_from = snapshot.read_from
        self.reasons: Mapping[int, str] = snapshot.reasons
        self.notes = snapshot.notes

    def __len__(self) -> int:
        return len(self._snapshot.features)

    def values(self, column: Any) -> list[Any]:
        if self._tags is not None:
            return self._tags.values(column)
        return self._snapshot.values(column)

    def first_row(self) -> list[Any]:
        return [plain(cell) for cell in self._snapshot.features[0].attributes()]

    def line_pieces(self) -> LinePieces:
        return self._line_pieces

    @cached_property
    def _line_pieces(self) -> LinePieces:
        """The layer's lines or, if it has none, the outer rings of its areas. Curves are split."""
        lines: list[tuple[int, Array]] = []  # each with its row
        rings: list[tuple[int, Array]] = []
        for row, feature in enumerate(self._snapshot.features):
            for part in _single_parts(feature.geometry()):
                if part.type() == LINE:
                    lines.append((row, vertices_of(part.constGet().curveToLine())))
                elif part.type() == AREA:
                    ring = part.constGet().exteriorRing()
                    rings.append((row, vertices_of(ring.curveToLine())))
        pieces = lines or rings
        if not pieces:
            nothing = np.empty(0, np.intp)
            return LinePieces(np.empty((0, 2)), piece=nothing, rows=nothing, z=np.empty(0))
        rows, vertices = zip(*pieces)
        vertex_counts = [len(xyz) for xyz in vertices]
        piece = np.repeat(np.arange(len(pieces)), vertex_counts)
        xyz = np.vstack(vertices)
        return LinePieces(xyz[:, :2], piece, np.array(rows), z=xyz[:, 2])

    def place_points(self, step: int = 1) -> PlacePoints:
        """Return a point on the geometry of each row, or of every ``step``-th row."""
        features = self._snapshot.features[::step]
        xy = np.full((len(features), 2), np.nan)
        line_rows = []
        for row, feature in enumerate(features):
            geometry = feature.geometry()
            if QgsWkbTypes.flatType(geometry.wkbType()) == QgsWkbTypes.Type.GeometryCollection:
                geometry = _main_parts(geometry)
            if geometry.type() == LINE:
                line_rows.append(row)
                continue
            if geometry.isMultipart() or geometry.type() == AREA:
                geometry = geometry.pointOnSurface()
            if not geometry.isEmpty():
                point = geometry.asPoint()
                xy[row] = (point.x(), point.y())
        return PlacePoints(xy, line_rows)

    def area_rings(self) -> AreaRings:
        """Return the outer rings and the holes of the rows that are areas. Curves are split."""
        vertices = []
        rows = []
        is_hole = []
        for row, feature in enumerate(self._snapshot.features):
            for part in _single_parts(feature.geometry()):
                if part.type() != AREA:
                    continue
                polygon = part.constGet()
                holes = [polygon.interiorRing(hole) for hole in range(polygon.numInteriorRings())]
                for ring in (polygon.exteriorRing(), *holes):
                    vertices.append(vertices_of(ring.curveToLine())[:, :2])
                rows += [row] * (1 + len(holes))
                is_hole += [False] + [True] * len(holes)
        vertex_counts = np.array([len(xy) for xy in vertices], dtype=np.intp)
        return AreaRings(
            xy=np.vstack([np.empty((0, 2)), *vertices]),
            ring=np.repeat(np.arange(len(vertices)), vertex_counts),
            rows=np.array(rows, dtype=np.intp),
            is_hole=np.array(is_hole, dtype=bool),
        )

    def attribute_named(self, text: str, option: str) -> Any:
        return expressions.field_named(self._snapshot.fields, text)

    def attribute_amounts(self, column: Any) -> Amounts:
        return expressions.field_amounts(self._snapshot, column)

    def expression_amounts(self, text: str, option: str) -> Amounts:
        expression = expressions.RowExpression(
            self._snapshot, self._expression_context, text, f"[[{option}]]"
        )
        return expression.amounts()


def _single_parts(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    """Yield the parts that are not empty, however deeply they are nested."""
    if geometry.isMultipart():
        for part in geometry.asGeometryCollection():
            yield from _single_parts(part)
    elif not geometry.isEmpty():
        yield geometry


def _main_parts(collection: QgsGeometry) -> QgsGeometry:
    """Return the areas of a collection, or else its lines, or else its points."""
    parts = list(_single_parts(collection))
    dimensions = [part.constGet().dimension() for part in parts]
    highest = max(dimensions, default=0)
    main = [part for part, dimension in zip(parts, dimensions) if dimension == highest]
    return QgsGeometry.collectGeometry(main)
