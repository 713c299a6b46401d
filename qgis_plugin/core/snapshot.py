"""A layer's features, copied so that a background task never touches the layer itself."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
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
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array, Caution, InputError, Monitor, number
from dispersion_gis.engine.read import (
    Earth,
    Grid,
    TablePositions,
    check_size,
    could_be_degrees,
    name_column,
    read_positions,
    with_columns,
)

from . import time_zones
from .expressions import evaluate
from .plain_table import PlainTable
from .qt import plain, tr

WGS84 = "EPSG:4326"
POSITION_DECIMALS = 7  # a centimetre, if the coordinates are degrees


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
    is_selection: bool = False
    limits: dict[str, str] = field(default_factory=dict)  # what left rows out, for the reader
    lost: list[str] = field(default_factory=list)  # on selected features that are not found
    notes: list[str] = field(default_factory=list)  # on how it was read
    read_from: str = ""  # the columns of a table that gave the positions, in words
    table: PlainTable | None = None
    _doubts: dict[str, str] = field(default_factory=dict)  # to be said where a field is used

    @classmethod
    def of(
        cls,
        layer: QgsVectorLayer,
        *,
        selected_only: bool,
        where: str = "",
    ) -> Snapshot:
        """``where`` is an expression that the rows must match."""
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
            is_selection=selected_only or bool(layer.subsetString()),
            limits=limits_of(layer, count if selected_only else None, where),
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
            self._read_table()
        elif self.where is not None and self.features:
            self._keep_matching(*self.where)

    def place(self, grids: Sequence[Grid]) -> None:
        """Give a plain table the positions that fit the route. The first grid is the usual one."""
        if not self.table:
            return
        finder = self.table.finder(grids)
        found = read_positions(finder, finder.find())
        if found.reading.grid.in_degrees and not could_be_degrees(found.xy):
            message = tr(
                "The coordinates of {} are not degrees, and do not fit the route in its own CRS. "
                "Use “Create points layer from table” in the Processing toolbox, with their CRS."
            )
            raise InputError(message.format(with_columns(f"“{self.name}”", found.read_from)))
        self._take(self.table, found)

    @cached_property
    def written(self) -> list[int]:
        """The fields that go into the output: all but a key that merely counts the rows."""
        key = self.fields.indexOf("fid")
        counts = key >= 0 and self.values("fid") == list(range(1, len(self.features) + 1))
        return [at for at in range(len(self.fields)) if not (counts and at == key)]

    @cached_property
    def positions(self) -> list[tuple[float, ...]]:
        return list(map(position_of, self.features))

    def name_field(self, given: str | None = None) -> str | None:
        """Return the field that labels the rows: the given one, or else the one that is guessed."""
        if given is None:
            return self._guessed_name_field
        return name_column(self.fields.names(), given)

    @cached_property
    def _guessed_name_field(self) -> str | None:
        return name_column(self.fields.names(), None, self.values)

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
            self.use(text)
            return self.values(text)
        return evaluate(self, context, text, option)

    def use(self, name: str) -> None:
        """The result depends on this field, so a doubt about its numbers is a caution."""
        if name in self._doubts:
            self.notes[:] = [note for note in self.notes if note != self._doubts[name]]
            self.notes.append(Caution(self._doubts[name]))

    def _read_table(self) -> None:
        """As far as it can be read without the route."""
        self.table = table = PlainTable(
            self.name, self.fields, self.features, self.origin and self.origin[0]
        )
        if table.is_reread and self.is_selection:
            message = tr(
                "QGIS does not show the columns of “{}”, so its rows cannot be selected. Remove "
                "the lines above the file's header, or use all its rows."
            )
            raise InputError(message.format(self.name))
        found, finder = (
            None,
            table.finder([Grid(Earth(), None, QgsCoordinateReferenceSystem(WGS84))]),
        )
        with suppress(InputError):
            found = read_positions(finder, finder.find())
        self._take(table, found)

    def _take(self, table: PlainTable, found: TablePositions | None) -> None:
        self.fields, self.features, self._doubts, self.notes, found = table.rows(found)
        if found is not None:
            self.reasons, self.read_from = found.reasons, found.read_from
            self.crs = found.reading.grid.crs or QgsCoordinateReferenceSystem()
            self.wkb_type = QgsWkbTypes.Type.Unknown if found.is_wkt else QgsWkbTypes.Type.Point
            self.crs_is_assumed = found.is_assumed and found.reading.grid.in_degrees
        if self.where is not None and self.features:
            self._keep_matching(*self.where)

    def _keep_matching(self, context: QgsExpressionContext, text: str) -> None:
        rows = self.matching(context, text, tr("The filter of “{}”").format(self.name)).tolist()
        if not rows:
            message = tr("No row of “{}” matches the filter “{}”. Loosen it.")
            raise InputError(message.format(self.name, text))
        self.features = [self.features[row] for row in rows]
        self.reasons = {at: self.reasons[row] for at, row in enumerate(rows) if row in self.reasons}


def position_of(feature: QgsFeature) -> tuple[float, ...]:
    """Return the middle of the feature's extent, or an empty tuple if it has no geometry."""
    if not feature.hasGeometry():
        return ()
    middle = feature.geometry().boundingBox().center()
    return tuple(round(value, POSITION_DECIMALS) for value in middle if not math.isnan(value))


def limits_of(layer: QgsVectorLayer, selected: int | None, where: str) -> dict[str, str]:
    """Return what leaves rows of the layer out, under the names that the assumptions know."""
    limits = {"subset": layer.subsetString(), "selection": "", "where": where.strip()}
    if selected is not None:
        limits["selection"] = tr("{} selected features").format(number(selected))
        if layer.featureCount() >= 0:
            limits["selection"] += tr(" of {}").format(number(layer.featureCount()))
    return {name: text for name, text in limits.items() if text}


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
