"""The preview on the map. It is drawn over the canvas, and adds nothing to the project."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtWidgets import QGraphicsItem

from dispersion_gis.engine import Array, Route
from dispersion_gis.engine.write import map_content, palette

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from .demand_sketch import DemandSketch
from .overlay_shapes import OverlayShapes
from .sketch import Sketch, SketchMark

LINE_GEOMETRY = QgsWkbTypes.GeometryType.LineGeometry
PLAN_MARGIN = 1.25  # the view is this much larger than the plan, to leave room for the names
FLAT_MARGIN = 0.01  # of the longer side. QGIS refuses a view without height or without width
DOUBT_VIEW = 60.0  # metres from a doubtful place to the edge of the view

# An item with a higher level is drawn above one with a lower level.
GROUND_LEVEL = 97
DEMAND_LEVEL = 98
ROUTE_LEVEL = 99
MARKS_LEVEL = 100


class Overlay:
    """Four items on the canvas: the ground, the demand, the route, and the plan's marks.

    The ground holds the network with the lines over its gaps, and the places that no layer draws.
    """

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._loaded: LoadedLayers | None = None
        self._roles_to_draw: list[str] = []
        self._bridges: list[SketchMark] = []
        self._preview: Preview | None = None
        self._compared_layers: LoadedLayers | None = None
        self._lost_rows: list[int] = []  # among the candidates of the compared layers

        self.ground = Sketch(canvas, GROUND_LEVEL)
        self.demand = DemandSketch(canvas, DEMAND_LEVEL)
        self.marks = Sketch(canvas, MARKS_LEVEL)
        self.route = QgsRubberBand(canvas, LINE_GEOMETRY)
        self.route.setSymbol(_line_with_arrows())
        self.route.setZValue(ROUTE_LEVEL)
        for item in (self.ground, self.demand, self.route):  # so that they are seldom painted
            item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        canvas.destinationCrsChanged.connect(self._redraw)

    def show_layers(self, loaded: LoadedLayers | None, roles_to_draw: list[str]) -> None:
        """Draw the route or the network, and the places of these roles, without a plan."""
        self._loaded = loaded
        self._roles_to_draw = roles_to_draw
        self._bridges = []
        self.route.reset(LINE_GEOMETRY)
        self.ground.draw()
        if loaded is not None:
            shapes = self._shapes(loaded)
            if loaded.survey.way.is_one_line:
                self.route.setToGeometry(QgsGeometry.collectGeometry(shapes.routes()), None)
            self.ground.draw(shapes.network() + shapes.dots(roles_to_draw))
            self._bridges = shapes.bridged_gaps()
        self.show_plan(None)

    def show_plan(self, preview: Preview | None) -> None:
        """Draw a plan with its demand, and the candidates that are ruled out or lost."""
        self._preview = preview
        if preview is None:
            self.demand.show_demand(None)
            self.marks.draw(marks=self._bridges)
            return
        shapes = self._shapes(preview.loaded)
        self.demand.show_demand(shapes.demand(preview))
        marks = shapes.sites(preview.result) + shapes.doubts(preview.result)
        marks += self._absent_sites(preview) + self._bridges
        self.marks.draw(shapes.paths_and_gaps(preview), marks)

    def show_lost(self, compared_layers: LoadedLayers | None, rows: list[int]) -> None:
        """Mark the sites that only the compared scenario has. They are rows of its candidates."""
        if rows or self._lost_rows:
            self._compared_layers = compared_layers
            self._lost_rows = rows
            self.show_plan(self._preview)

    def set_visible(self, is_visible: bool) -> None:
        for item in (self.route, self.ground, self.demand, self.marks):
            item.setVisible(is_visible)

    def in_map_crs(self, loaded: LoadedLayers, xy: Array) -> Array:
        """Return coordinates of the loaded layers in the CRS of the map."""
        return self._shapes(loaded).in_map_crs(xy)

    def extent(self) -> QgsRectangle | None:
        """Return the box around the plan and all that it serves, or None if that is off the map."""
        if self._preview is None:
            return None
        points = [map_content.served_area(self._preview.result)]
        for part in self._preview.result.parts:
            points.append(self._preview.result.points(part))
            if isinstance(part.route, Route):
                points.append(part.route.line)
        xy = self._shapes(self._preview.loaded).map_xy(np.vstack(points))
        xy = xy[np.isfinite(xy).all(axis=1)]
        if len(xy) == 0:
            return None
        return QgsRectangle(*xy.min(axis=0), *xy.max(axis=0))

    def zoom_to_plan(self) -> None:
        extent = self.extent()
        if extent is not None:
            extent.scale(PLAN_MARGIN)
            self._zoom(extent)

    def zoom_to_site(self, index: int) -> None:
        """Zoom to a site of the plan. The view is about half as wide as the gap between sites."""
        extent = self.extent()
        if self._preview is None or extent is None:
            return
        rows = self._preview.result.rows.tolist()
        (centre,) = self._shapes(self._preview.loaded).candidate_places([rows[index]])
        usual_gap = max(extent.width(), extent.height()) / len(rows)
        self._zoom(QgsRectangle.fromCenterAndSize(centre, usual_gap / 2, usual_gap / 2))

    def zoom_to_doubt(self, point: Array) -> None:
        """Zoom so near to a doubtful place that a gap of a few metres can be seen."""
        if self._loaded is None:
            return
        steps = DOUBT_VIEW * np.vstack([np.eye(3), -np.eye(3)])  # both ways along each axis
        xy = self._shapes(self._loaded).map_xy(point + steps)
        if np.isfinite(xy).all():
            self._zoom(QgsRectangle(*xy.min(axis=0), *xy.max(axis=0)))

    def dispose(self) -> None:
        """Take the four items off the map for good."""
        self._canvas.destinationCrsChanged.disconnect(self._redraw)
        for item in (self.route, self.ground, self.demand, self.marks):
            self._canvas.scene().removeItem(item)

    def _shapes(self, loaded: LoadedLayers) -> OverlayShapes:
        return OverlayShapes(loaded, self._canvas.mapSettings().destinationCrs())

    def _absent_sites(self, preview: Preview) -> list[SketchMark]:
        """Return marks for the ruled-out and the lost sites. A place that is both shows as lost."""
        marks = self._shapes(preview.loaded).signs(preview.ruled_out, palette.CANDIDATE, "×")
        if self._compared_layers is not None:
            compared = self._shapes(self._compared_layers)
            marks += compared.signs(self._lost_rows, palette.REPLACEMENT, "–")
        last_mark_by_place = {(mark.place.x(), mark.place.y()): mark for mark in marks}
        return list(last_mark_by_place.values())

    def _zoom(self, extent: QgsRectangle) -> None:
        """Show this extent. If it is a single point, move there and keep the scale."""
        longer_side = max(extent.width(), extent.height())
        if longer_side > 0:
            self._canvas.setExtent(extent.buffered(FLAT_MARGIN * longer_side))
        else:
            self._canvas.setCenter(extent.center())
        self._canvas.refresh()

    def _redraw(self) -> None:
        """Draw everything again, after the CRS of the map has changed."""
        preview = self._preview
        was_visible = self.marks.isVisible()
        self.show_layers(self._loaded, self._roles_to_draw)
        self.show_plan(preview)
        self.set_visible(was_visible)


def _line_with_arrows() -> QgsLineSymbol:
    """Return the route's symbol: a blue line with arrowheads. Its sizes are in millimetres."""
    arrowhead = {
        "name": "filled_arrowhead",
        "color": palette.ROUTE,
        "outline_style": "no",
        "size": "5.2",
    }
    arrows = QgsMarkerLineSymbolLayer()  # it turns its markers with the line
    arrows.setInterval(40)
    arrows.setOffsetAlongLine(18)
    arrows.setAverageAngleLength(8)  # so that a small bend does not turn an arrow
    arrows.setSubSymbol(QgsMarkerSymbol.createSimple(arrowhead))

    line = {"color": palette.ROUTE, "width": "0.9", "joinstyle": "round"}
    symbol = QgsLineSymbol.createSimple(line)
    symbol.appendSymbolLayer(arrows)
    return symbol
