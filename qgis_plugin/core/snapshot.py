"""A layer's features, copied so that a background task never touches the layer itself."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array, InputError, Monitor
from dispersion_gis.engine.read import check_size, coordinates, find_column, id_text
from dispersion_gis.engine.write import safe_names

from . import time_zones
from .qt import make_field, plain, tr

WGS84 = "EPSG:4326"


@dataclass(eq=False)
class Snapshot:
    """Made on the main thread; :meth:`read` then runs on any."""

    name: str
    fields: QgsFields
    crs: QgsCoordinateReferenceSystem
    wkb_type: Any
    count: int
    fetch: Callable[[], Iterable[QgsFeature]]
    origin: tuple[Path, str] | None = None  # its file and layer, which must never be overwritten
    features: list[QgsFeature] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)  # why a row has no geometry
    crs_is_assumed: bool = False
    where: tuple[QgsExpressionContext, str] | None = None  # only rows that match it are kept

    @classmethod
    def of(cls, layer: QgsVectorLayer, *, selected_only: bool, where: str = "") -> Snapshot:
        if not layer.isValid():
            raise InputError(
                tr("The layer “{}” cannot be read. Repair its data source.").format(layer.name())
            )
        source, request = QgsVectorLayerFeatureSource(layer), QgsFeatureRequest()
        count = layer.selectedFeatureCount() if selected_only else layer.featureCount()
        if selected_only:
            if not count:
                message = tr(
                    "Nothing is selected in “{}”. Select features, or untick “Selected only”."
                )
                raise InputError(message.format(layer.name()))
            request.setFilterFids(layer.selectedFeatureIds())

        def fetch() -> Iterable[QgsFeature]:
            return source.getFeatures(request)

        scopes = QgsExpressionContextUtils.globalProjectLayerScopes
        return cls(
            layer.name(),
            layer.fields(),
            crs_of(layer),
            layer.wkbType(),
            count,
            fetch,
            origin_of(layer),
            where=(QgsExpressionContext(scopes(layer)), where) if where.strip() else None,
        )

    def read(self, monitor: Monitor) -> None:
        check_size(self.count, self.name)
        stage = tr("Reading {}").format(self.name)
        for row, feature in enumerate(self.fetch()):
            if not row % 2000:
                monitor.pulse(stage, row / max(self.count, row + 1))
            self.features.append(feature)
        self.fetch = list  # lets go of the data source
        if self.origin is not None:
            time_zones.restore(self.features, self.fields, self.origin)
        if self.wkb_type == QgsWkbTypes.Type.NoGeometry:
            self._place_by_columns()
        if self.where is not None and self.features:
            self._keep_matching(*self.where)

    @cached_property
    def written(self) -> list[int]:
        """The fields that go into the output: all but a key that merely counts the rows."""
        key = self.fields.indexOf("fid")
        counts = key >= 0 and self.values("fid") == list(range(1, len(self.features) + 1))
        return [at for at in range(len(self.fields)) if not (counts and at == key)]

    @cached_property
    def positions(self) -> list[tuple[float, ...]]:
        """The middle of each row's extent, in the layer's coordinates. Empty where it has none."""
        middles = (
            one.geometry().boundingBox().center() if one.hasGeometry() else ()
            for one in self.features
        )
        return [tuple(round(number, 7) for number in xy if number == number) for xy in middles]

    @property
    def written_names(self) -> list[str]:
        return [self.fields.at(at).name() for at in self.written]

    def values(self, name: str) -> list[Any]:
        at = self.fields.indexOf(name)
        return [plain(feature.attribute(at)) for feature in self.features]

    def append(self, other: Snapshot, rows: Array, context: QgsCoordinateTransformContext) -> None:
        """Add rows of another layer, with all their attributes."""
        if not len(rows):
            return
        self.fields = QgsFields(self.fields)
        for one in other.fields:
            self.fields.append(one)  # which does nothing if the name is there
        for feature in self.features:
            feature.padAttributes(len(self.fields) - len(feature.attributes()))
        transform = QgsCoordinateTransform(other.crs, self.crs, context)
        for row in rows:
            original, feature = other.features[row], QgsFeature(self.fields)
            for name, value in zip(other.fields.names(), original.attributes()):
                feature[name] = value
            feature.setGeometry(moved(original.geometry(), transform))
            self.features.append(feature)
        if other.wkb_type != self.wkb_type:
            self.wkb_type = QgsWkbTypes.Type.Unknown

    def matching(self, context: QgsExpressionContext, text: str, option: str) -> Array:
        return np.flatnonzero(list(map(bool, self.evaluated(context, text, option))))

    def evaluated(self, context: QgsExpressionContext, text: str, option: str) -> list[Any]:
        """A field, or an expression, for each row."""
        if self.fields.indexOf(text) >= 0:
            return self.values(text)
        context, expression, values = QgsExpressionContext(context), QgsExpression(text), []
        context.setFields(self.fields)
        expression.prepare(context)
        for name in set(expression.referencedColumns()) - {QgsFeatureRequest.ALL_ATTRIBUTES}:
            if self.fields.lookupField(name) < 0:  # older QGIS would take it for a null
                find_column(name, self.fields.names(), option, self.name)
        for feature in self.features:
            context.setFeature(feature)
            values.append(plain(expression.evaluate(context)))
            if expression.hasParserError() or expression.hasEvalError():
                cause = expression.parserErrorString() or expression.evalErrorString()
                raise InputError(
                    tr("{} cannot use “{}”: {}. Correct it.").format(option, text, cause.strip())
                )
        return values

    def _keep_matching(self, context: QgsExpressionContext, text: str) -> None:
        rows = self.matching(context, text, tr("The filter of “{}”").format(self.name)).tolist()
        if not rows:
            message = tr("No row of “{}” matches the filter “{}”. Loosen it.")
            raise InputError(message.format(self.name, text))
        self.features = [self.features[row] for row in rows]
        self.reasons = {at: self.reasons[row] for at, row in enumerate(rows) if row in self.reasons}

    def _place_by_columns(self) -> None:
        """A spreadsheet that was opened as a plain table."""
        if coordinates.position_columns(self.fields.names()) is None:
            self._take_header_from_rows()
        names = self.fields.names()
        where = coordinates.position_columns(names)
        xy = None
        if where is not None and where.y is not None:
            xy, self.reasons = coordinates.read_positions(
                self.values(names[where.x]), self.values(names[where.y])
            )
        if where is None or xy is None or not coordinates.could_be_degrees(xy):
            message = tr(
                "“{}” has no geometry, and no columns of latitude and longitude. Rename its "
                "columns, or use “Create points layer from table” in the Processing toolbox."
            )
            raise InputError(message.format(self.name))
        for row, (x, y) in enumerate(xy.tolist()):
            if row not in self.reasons:
                self.features[row].setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
        self.crs, self.wkb_type = QgsCoordinateReferenceSystem(WGS84), QgsWkbTypes.Type.Point
        self.crs_is_assumed = not where.in_degrees

    def _take_header_from_rows(self) -> None:
        """GDAL misses a sheet's header under a title, or above cells that are all text."""
        top = [
            [id_text(plain(cell)) for cell in one.attributes()]
            for one in self.features[: coordinates.TOP_ROWS]
        ]
        at = coordinates.header_row(top, coordinates.position_columns)
        if at is None:
            return
        self.fields, self.features = QgsFields(), self.features[at + 1 :]
        for name in safe_names(top[at], ()):
            self.fields.append(make_field(name, "O"))
        for feature in self.features:
            cells = [id_text(plain(cell)) or None for cell in feature.attributes()]
            feature.setFields(self.fields)
            feature.setAttributes(cells)


def moved(geometry: QgsGeometry, transform: QgsCoordinateTransform) -> QgsGeometry:
    """In the other CRS; null if it has no place there, which its row's status then says."""
    try:
        geometry.transform(transform)
    except QgsCsException:
        return QgsGeometry()
    return geometry


def crs_of(layer: QgsVectorLayer) -> QgsCoordinateReferenceSystem:
    """QGIS gives a layer of geometry collections no CRS, although its source has one."""
    return layer.crs() if layer.isSpatial() or layer.crs().isValid() else layer.dataProvider().crs()


def origin_of(layer: QgsVectorLayer | None) -> tuple[Path, str] | None:
    if layer is None:
        return None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not plain(parts.get("path")):
        return None
    name = plain(parts.get("layerName"))
    if not name and layer.providerType() == "ogr" and layer.isValid():
        listed = layer.dataProvider().subLayers()  # "index!!::!!name!!::!!…"
        at = (plain(parts.get("layerId")) or 0) if len(listed) > 1 else 0
        name = listed[at].split(layer.dataProvider().sublayerSeparator())[1] if listed else ""
    return Path(parts["path"]), name or ""
