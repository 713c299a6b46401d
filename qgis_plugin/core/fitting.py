"""Find out whether a setting fits a layer: whether its attributes and its points are there."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpression,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from dispersion_gis.engine import InputError, parsing
from dispersion_gis.engine.read import OTHER_TAGS, find_column

from .expressions import referenced_fields
from .held_layers import OURS, ROLE_MARK, own_columns
from .plain_table import PlainTable
from .raster_snapshot import attribute_names
from .snapshot import WGS84, moved, origin_of

BOUND_TO = {  # for each role, the kinds of option that refer to its layer
    "route": ("point", "points", "route column", "speed"),
    "candidates": ("column", "columns", "value", "ids", "filter"),
    "demand": ("demand column",),
}
POINTS = ("point", "points")  # the kinds that hold coordinates
EXPRESSIONS = ("value", "demand column", "filter")  # the kinds that may hold an expression
HEADER_ROWS = 200  # a sheet's header is looked for in this many rows


def fits_route(kind: str, setting: Any, route: QgsVectorLayer | None) -> bool:
    """Return whether a setting is a value that the candidates can take from this route."""
    return kind == "value" and route is not None and LayerFit(route).fits(kind, setting)


class LayerFit:
    """Tests settings against one layer. Use it only on the main thread.

    If it cannot tell, it says that the setting fits. The run will then report any fault.
    """

    def __init__(self, layer: QgsVectorLayer | QgsRasterLayer) -> None:
        self._layer = layer

    def fits(self, kind: str, setting: Any) -> bool:
        """Return whether a setting of this kind, as the editors store it, applies to the layer."""
        if not setting or not self._layer.isValid() or kind == "ids":
            return True
        if isinstance(self._layer, QgsRasterLayer):
            return kind == "demand column" and setting in attribute_names(self._layer)
        if kind in POINTS:
            return self._is_near(setting)
        if kind == "columns":
            return all(self._has_field(name) for name in setting)
        if self._has_field(setting) or (kind == "speed" and setting[0].isdigit()):
            return True
        if kind not in EXPRESSIONS:
            return False
        expression = QgsExpression(setting)
        if expression.hasParserError():
            return False
        return all(self._has_field(name) for name in referenced_fields(expression))

    def _has_field(self, name: str) -> bool:
        """Return whether the name finds one of the layer's fields."""
        if OTHER_TAGS in self._field_names:  # which may hold a tag of any name
            return True
        try:
            find_column(name, self._field_names, option="", layer="")
        except InputError:
            return False
        return True

    @cached_property
    def _field_names(self) -> list[str]:
        """The names of the attributes as a run will see them."""
        layer = self._layer
        role = layer.customProperty(ROLE_MARK)
        if role in OURS:  # a copy in a saved plan, whose own columns a run leaves out
            return list(own_columns(layer.fields(), role).values())
        if layer.isSpatial():
            return layer.fields().names()

        # The true header of a spreadsheet may lie below the one that QGIS took.
        top_rows = list(layer.getFeatures(QgsFeatureRequest().setLimit(HEADER_ROWS)))
        origin = origin_of(layer)
        path = None if origin is None else origin[0]
        try:
            table = PlainTable(layer.name(), layer.fields(), top_rows, path)
            return table.rows(found=None).fields.names()
        except InputError:
            return layer.fields().names()

    def _is_near(self, text: str) -> bool:
        """Return whether each point is nearer to the layer's extent than that extent is long.

        A point may be in degrees or, as with "Measure on the grid", in the layer's own CRS.
        """
        try:
            points = parsing.points(text, "")
        except InputError:
            return True
        extent = self._layer.extent()
        surroundings = extent.buffered(max(extent.width(), extent.height()))
        degrees = QgsCoordinateReferenceSystem(WGS84)
        to_layer = QgsCoordinateTransform(degrees, self._layer.crs(), QgsProject.instance())
        for x, y in points:
            as_grid = QgsPointXY(x, y)
            as_degrees = moved(QgsGeometry.fromPointXY(as_grid), to_layer)
            if not (surroundings.contains(as_grid) or as_degrees.intersects(surroundings)):
                return False
        return True
