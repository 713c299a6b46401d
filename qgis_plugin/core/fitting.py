"""Find out whether a setting fits a layer: whether its attributes and its points are there."""

from __future__ import annotations

from contextlib import suppress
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
    QgsVectorLayer,
)

from dispersion_gis.engine import InputError, parsing
from dispersion_gis.engine.read import find_column

from .held_layers import OURS, ROLE_MARK, own_columns
from .plain_table import PlainTable
from .snapshot import WGS84, moved, origin_of

BOUND_TO = {  # for each role, the kinds of option that speak of its layer
    "route": ("point", "points", "route column"),
    "candidates": ("column", "columns", "value", "ids", "filter"),
    "demand": ("demand column",),
}
POINTS = ("point", "points")
EXPRESSIONS = ("value", "demand column", "filter")
HEADER_ROWS = 200  # a sheet's header is looked for in so many rows


class LayerFit:
    """Main thread only. Where it cannot tell, a setting fits, and the run then says more."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._layer = layer

    def fits(self, kind: str, setting: Any) -> bool:
        """Return whether a setting of this kind, as the editors store it, applies to the layer."""
        if not setting or not self._layer.isValid() or kind == "ids":
            return True
        if kind in POINTS:
            return self._is_near(setting)
        if kind == "columns":
            return all(map(self._has_field, setting))
        if self._has_field(setting):
            return True
        expression = QgsExpression(setting)
        if kind not in EXPRESSIONS or expression.hasParserError():
            return False
        names = set(expression.referencedColumns()) - {QgsFeatureRequest.ALL_ATTRIBUTES}
        return all(map(self._has_field, names))

    def _has_field(self, name: str) -> bool:
        with suppress(InputError):
            return find_column(name, self._field_names, "", "") is not None
        return False

    @cached_property
    def _field_names(self) -> list[str]:
        """The attributes as a run will see them."""
        layer = self._layer
        role = layer.customProperty(ROLE_MARK)
        if role in OURS:
            return list(own_columns(layer.fields(), role).values())
        if not layer.isSpatial():
            top = list(layer.getFeatures(QgsFeatureRequest().setLimit(HEADER_ROWS)))
            origin = origin_of(layer)
            with suppress(InputError):
                table = PlainTable(layer.name(), layer.fields(), top, origin and origin[0])
                return table.rows(None).fields.names()
        return layer.fields().names()

    def _is_near(self, text: str) -> bool:
        """Return whether each point is nearer to the layer's extent than that extent is long."""
        try:
            points = parsing.points(text, "")
        except InputError:
            return True
        extent = self._layer.extent()
        area = extent.buffered(max(extent.width(), extent.height()))
        degrees = QgsCoordinateReferenceSystem(WGS84)
        transform = QgsCoordinateTransform(degrees, self._layer.crs(), QgsProject.instance())
        for x, y in points:
            on_the_grid = QgsPointXY(x, y)  # as it is meant with "Measure on the grid"
            on_the_ground = moved(QgsGeometry.fromPointXY(on_the_grid), transform)
            if not (area.contains(on_the_grid) or on_the_ground.intersects(area)):
                return False
        return True
