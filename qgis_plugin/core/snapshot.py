"""A layer's features, copied so that a background task never touches the layer itself."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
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
    QgsMapLayer,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from dispersion_gis.engine import Array, InputError, Message, Monitor, number
from dispersion_gis.engine.read import (
    OsmTags,
    TableGrid,
    TablePositions,
    check_size,
    name_column,
    warn_of_doubt,
)

from . import osm_layers, time_zones
from .expressions import RowExpression
from .plain_table import PlainTable
from .qt import plain, tr

WGS84 = "EPSG:4326"
POSITION_DECIMALS = 7  # a centimetre, if the coordinates are degrees
FEATURES_PER_REPORT = 2000  # progress is reported this often, and the task can then be cancelled


@dataclass(eq=False)
class Snapshot:
    """A copy of a layer. It is made on the main thread, and ``read`` fills it on any thread."""

    name: str
    fields: QgsFields
    crs: QgsCoordinateReferenceSystem
    wkb_type: Any
    count: int  # of the features to expect; negative if that is unknown
    fetch: Callable[[], Iterable[QgsFeature]]
    origin: tuple[Path, str] | None = None  # its file and layer, which must never be overwritten
    features: list[QgsFeature] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)  # on how it was read

    # These are about OpenStreetMap data.
    osm_dataset: str | None = None  # GDAL's name for the raw file that the layer is part of
    tag_fields: list[str] = field(default_factory=list)  # those that were made of other_tags
    tag_keys: list[str] = field(default_factory=list)  # of all tags in other_tags

    # These say which rows of the layer are used.
    where: tuple[QgsExpressionContext, str] | None = None  # a filter, with its context
    is_selection: bool = False  # a selection or the layer's own filter leaves rows out
    limits: dict[str, str] = field(default_factory=dict)  # what leaves rows out, in words
    lost: list[Message] = field(default_factory=list)  # on selected features that are not found

    # Only a table that had no geometry of its own has these.
    table: PlainTable | None = None
    reasons: dict[int, str] = field(default_factory=dict)  # why a row has no geometry
    crs_is_assumed: bool = False  # the numbers were taken as degrees only because they are small
    read_from: str = ""  # the columns that gave the positions, in words
    doubts: dict[str, Message] = field(default_factory=dict)  # about the numbers in a field

    @classmethod
    def of(cls, layer: QgsVectorLayer, *, selected_only: bool, where: str = "") -> Snapshot:
        """Return an unread snapshot. ``where`` is an expression that the rows must match."""
        check_valid(layer)
        request = QgsFeatureRequest()
        selected = None
        if selected_only:
            selected = layer.selectedFeatureCount()
            if not selected:
                raise InputError(
                    tr("Nothing is selected in “{}”.").format(layer.name()),
                    tr("Select features, or untick “Selected only”."),
                )
            request.setFilterFids(layer.selectedFeatureIds())

        row_filter = None
        if where.strip():
            scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
            row_filter = (QgsExpressionContext(scopes), where)
        source = QgsVectorLayerFeatureSource(layer)  # unlike the layer, safe on another thread
        return cls(
            name=layer.name(),
            fields=layer.fields(),
            crs=crs_of(layer),
            wkb_type=layer.wkbType(),
            count=layer.featureCount() if selected is None else selected,
            fetch=lambda: source.getFeatures(request),
            origin=origin_of(layer),
            osm_dataset=osm_layers.osm_dataset_of(layer),
            where=row_filter,
            is_selection=selected_only or bool(layer.subsetString()),
            limits=limits_of(layer, selected, where),
        )

    def read(self, monitor: Monitor, naming_texts: Sequence[str] = ()) -> None:
        """Copy the features that match the filter. A table gets positions if they are evident.

        ``naming_texts`` are the options that name attributes. They may name OpenStreetMap tags.
        """
        self._copy_features(monitor)
        if self.origin is not None:
            time_zones.restore(self.features, self.fields, self.origin)
        if self.wkb_type == QgsWkbTypes.Type.NoGeometry:
            self._read_table()
        filter_text = "" if self.where is None else self.where[1]
        tags = self.tags()
        self.tag_keys = tags.keys
        self._add_tag_fields(tags, tags.named_in([filter_text, *naming_texts]))
        self._apply_filter()

    def read_without_positions(self, monitor: Monitor) -> None:
        """Copy the features that match the filter, and leave their fields as QGIS shows them."""
        self._copy_features(monitor)
        self._apply_filter()

    def tags(self) -> OsmTags:
        """Return the fields together with the OpenStreetMap tags of the present features."""
        return OsmTags(self.fields.names(), self.values)

    @property
    def offered_names(self) -> list[str]:
        """The names that an option may use: those of the fields, and then of the other tags."""
        names = self.fields.names()
        return [*names, *sorted(set(self.tag_keys).difference(names))]

    def add_common_tags(self) -> None:
        tags = self.tags()
        self._add_tag_fields(tags, tags.common())

    def find_positions(self, grids: Sequence[TableGrid]) -> None:
        """Give a table the positions that fit the route. ``grids`` come from the engine's guide."""
        if self.table is not None:
            self._take_rows(self.table, self.table.positions(grids))
            self._apply_filter()

    def values(self, name: str) -> list[Any]:
        """Return the cells of a field as Python values, with None for a null."""
        position = self.fields.indexOf(name)
        return [plain(feature.attribute(position)) for feature in self.features]

    def record_use(self, name: str) -> None:
        """Record that the result depends on this field. A doubt about it becomes a warning."""
        if name in self.doubts:
            warn_of_doubt(self.notes, self.doubts[name])

    def matching(self, context: QgsExpressionContext, text: str, option: str) -> Array:
        """Return the rows that match the filter which the user gave in this option."""
        return np.array(self._matching_rows(context, text, f"[[{option}]]"), dtype=np.intp)

    @cached_property
    def written(self) -> list[int]:
        """The positions of the fields that go into the output: all but a "fid" of 1, 2, 3 …"""
        positions = list(range(len(self.fields)))
        key = self.fields.indexOf("fid")
        if key >= 0 and self.values("fid") == list(range(1, len(self.features) + 1)):
            positions.remove(key)
        return positions

    @property
    def written_names(self) -> list[str]:
        return [self.fields.at(position).name() for position in self.written]

    @cached_property
    def positions(self) -> list[tuple[float, ...]]:
        """Where each row lies, as ``position_of`` gives it."""
        return [position_of(feature) for feature in self.features]

    def name_field(self, given: str | None = None) -> str | None:
        """Return the field that labels the rows: the given one, or else the one that is guessed."""
        if given is None:
            return self._guessed_name_field
        return name_column(self.fields.names(), given)

    @cached_property
    def _guessed_name_field(self) -> str | None:
        return name_column(self.fields.names(), None, self.values)

    def append(self, other: Snapshot, rows: Array, context: QgsCoordinateTransformContext) -> None:
        """Add rows of another snapshot, in this one's CRS and with all their attributes."""
        if not len(rows):
            return
        self.fields = QgsFields(self.fields)
        for other_field in other.fields:
            self.fields.append(other_field)  # which does nothing if the name is there
        for feature in self.features:
            feature.padAttributes(len(self.fields) - len(feature.attributes()))

        transform = QgsCoordinateTransform(other.crs, self.crs, context)
        for row in rows:
            original = other.features[row]
            feature = QgsFeature(self.fields)
            for name, value in zip(other.fields.names(), original.attributes()):
                feature[name] = value
            feature.setGeometry(moved(original.geometry(), transform))
            self.features.append(feature)
        if other.wkb_type != self.wkb_type:
            self.wkb_type = QgsWkbTypes.Type.Unknown

    def _copy_features(self, monitor: Monitor) -> None:
        """Fetch all features, and report the progress."""
        check_size(self.count, self.name)
        stage = tr("Reading {}").format(self.name)
        for row, feature in enumerate(self.fetch()):
            if row % FEATURES_PER_REPORT == 0:
                monitor.pulse(stage, row / max(self.count, row + 1))
            self.features.append(feature)
        self.fetch = list  # releases the data source

    def _add_tag_fields(self, tags: OsmTags, keys: list[str]) -> None:
        columns = {key: tags.values(key) for key in keys}
        self.fields = osm_layers.add_columns(self.fields, self.features, columns)
        self.tag_fields = [*self.tag_fields, *keys]

    def _read_table(self) -> None:
        """Read the features as the rows of a spreadsheet, as far as is possible without a route."""
        path = None if self.origin is None else self.origin[0]
        self.table = PlainTable(self.name, self.fields, self.features, path)
        if self.table.is_reread and self.is_selection:
            cause = tr("QGIS does not show the columns of “{}”, so its rows cannot be selected.")
            remedy = tr("Remove the lines above the file's header, or use all its rows.")
            raise InputError(cause.format(self.name), remedy)
        self._take_rows(self.table, self.table.evident_positions())

    def _take_rows(self, table: PlainTable, found: TablePositions | None) -> None:
        """Replace the fields and features by those of the table, at the positions found."""
        rows = table.rows(found)
        self.fields = rows.fields
        self.features = rows.features
        self.doubts = rows.doubts
        self.notes = rows.notes
        if rows.found is None:
            return
        grid = rows.found.reading.grid
        self.reasons = rows.found.reasons
        self.read_from = rows.found.read_from
        self.crs = QgsCoordinateReferenceSystem() if grid.crs is None else grid.crs.native
        self.crs_is_assumed = rows.found.is_assumed and grid.in_degrees
        self.wkb_type = QgsWkbTypes.Type.Unknown if rows.found.is_wkt else QgsWkbTypes.Type.Point
        if rows.found.cells is not None:
            self.crs = QgsCoordinateReferenceSystem(f"EPSG:{rows.found.cells.epsg}")
            self.wkb_type = QgsWkbTypes.Type.Polygon

    def _apply_filter(self) -> None:
        """Remove the rows that do not match ``where``. Refuse a filter that leaves none."""
        if self.where is None or not self.features:
            return
        context, text = self.where
        rows = self._matching_rows(context, text, tr("The filter of “{}”").format(self.name))
        if not rows:
            cause = tr("No row of “{}” matches the filter “{}”.").format(self.name, text)
            raise InputError(cause, tr("Loosen it."))
        self.features = [self.features[row] for row in rows]
        reasons = {}
        for new_row, old_row in enumerate(rows):
            if old_row in self.reasons:
                reasons[new_row] = self.reasons[old_row]
        self.reasons = reasons

    def _matching_rows(self, context: QgsExpressionContext, text: str, subject: str) -> list[int]:
        """Return the rows in which the field of this name, or else the expression, is true."""
        if self.fields.indexOf(text) < 0:
            return RowExpression(self, context, text, subject).matching_rows()
        self.record_use(text)
        return [row for row, value in enumerate(self.values(text)) if value]


def check_valid(layer: QgsMapLayer) -> None:
    """Raise an InputError if QGIS could not open the layer's data."""
    if not layer.isValid():
        cause = tr("The layer “{}” cannot be read.").format(layer.name())
        raise InputError(cause, tr("Repair its data source."))


def position_of(feature: QgsFeature) -> tuple[float, ...]:
    """Return the middle of the feature's extent, or an empty tuple if it has no geometry."""
    if not feature.hasGeometry():
        return ()
    middle = feature.geometry().boundingBox().center()
    return tuple(round(value, POSITION_DECIMALS) for value in middle if not math.isnan(value))


def limits_of(layer: QgsVectorLayer, selected: int | None, where: str) -> dict[str, str]:
    """Return in words what leaves rows out: the layer's own filter, a selection, or our filter.

    The report's list of assumptions knows the keys.
    """
    limits = {}
    if layer.subsetString():
        limits["subset"] = layer.subsetString()
    if selected is not None:
        limits["selection"] = tr("{} selected features").format(number(selected))
        if layer.featureCount() >= 0:
            limits["selection"] += tr(" of {}").format(number(layer.featureCount()))
    if where.strip():
        limits["where"] = where.strip()
    return limits


def moved(geometry: QgsGeometry, transform: QgsCoordinateTransform) -> QgsGeometry:
    """Convert the geometry to another CRS, and return it. If it has no place there, return null."""
    try:
        geometry.transform(transform)
    except QgsCsException:
        return QgsGeometry()
    return geometry


def crs_of(layer: QgsVectorLayer) -> QgsCoordinateReferenceSystem:
    """Return the CRS of a layer.

    QGIS gives none to a layer of geometry collections, so that of its data source is used.
    """
    if layer.isSpatial() or layer.crs().isValid():
        return layer.crs()
    return layer.dataProvider().crs()


def origin_of(layer: QgsMapLayer | None) -> tuple[Path, str] | None:
    """Return the file of a layer and its name in that file, or None if it is not from a file."""
    if layer is None:
        return None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not plain(parts.get("path")):
        return None
    name = plain(parts.get("layerName")) or ""
    if not name and layer.providerType() == "ogr" and layer.isValid():
        name = _name_in_file(layer, plain(parts.get("layerId")) or 0)
    return Path(parts["path"]), name


def _name_in_file(layer: QgsVectorLayer, index: int) -> str:
    """Return the name of the layer with this index in the file, for a source that gives no name."""
    provider = layer.dataProvider()
    descriptions = provider.subLayers()  # each holds the index, the name and more
    if not descriptions:
        return ""
    if len(descriptions) == 1:
        index = 0
    return descriptions[index].split(provider.sublayerSeparator())[1]
