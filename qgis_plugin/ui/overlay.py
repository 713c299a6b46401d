"""The preview on the map. It is drawn over the canvas, and adds nothing to the project."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import (
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtWidgets import QGraphicsItem

from dispersion_gis.engine import Array, Route
from dispersion_gis.engine.write import palette

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from ..core.qt import tr
from .sketch import Mark, Sketch, Stroke

MOST_NUMBERED, MOST_GAPS, MOST_VERTICES = 300, 200, 300_000
MARGIN = 1.25  # around a plan, for its names
LINES = QgsWkbTypes.GeometryType.LineGeometry
BREAK = np.full((1, 2), np.nan)


class Overlay:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._loaded: LoadedLayers | None = None
        self._preview: Preview | None = None
        self._lost: tuple[LoadedLayers | None, list[int]] = None, []
        self._bridges: list[Mark] = []
        self._undrawn: list[str] = []
        self.ground, self.marks = Sketch(canvas, 98), Sketch(canvas, 100)
        self.route = QgsRubberBand(canvas, LINES)
        self.route.setSymbol(_arrowed_line())
        self.route.setZValue(99)
        for item in (self.ground, self.route):  # they stay as they are while the sites move
            item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        canvas.destinationCrsChanged.connect(self._reproject)

    def show_survey(self, loaded: LoadedLayers | None, undrawn: list[str]) -> None:
        """``undrawn`` are the roles whose places no layer shows: a table's, or made ones."""
        self._loaded, self._undrawn, self._bridges, strokes = loaded, undrawn, [], []
        self.route.reset(LINES)
        if loaded is not None:
            survey, crs = loaded.survey, self._canvas.mapSettings().destinationCrs()
            lines = [one.route for one in survey.corridors if one.route and survey.lines]
            if survey.distance == "route":
                xys = (survey.surface.line_to_map(one.line) for one in lines)
                parts = [loaded.reprojection.line(xy, crs) for xy in xys]
                self.route.setToGeometry(QgsGeometry.collectGeometry(parts), None)
            elif sum(len(one.measure) for one in lines) <= MOST_VERTICES:  # its layer shows it too
                network = self._lines(loaded, [one.line for one in lines], palette.NETWORK, 2)
                strokes.append(network._replace(can_wait=True))
            self._bridges = [mark for line in lines for mark in self._bridges_of(loaded, line)]
            dots = {"demand": palette.NETWORK, "candidates": palette.CANDIDATE}
            for role in (one for one in dots if one in undrawn and one in loaded.layers):
                xy = self.on_map(loaded, getattr(survey, role).places.xy)
                strokes.append(Stroke(xy, dots[role], 5, is_dots=True))
        self.ground.draw(strokes)
        self.show_plan(None)

    def show_plan(self, preview: Preview | None) -> None:
        self._preview, strokes, marks = preview, [], []
        if preview is not None:
            strokes.append(self._lines(preview.loaded, preview.paths, palette.PATH, 4))
            strokes.append(self._lines(preview.loaded, preview.gaps, palette.GAP, 6))
            ruled_out = self._named(preview.loaded, preview.ruled_out, palette.CANDIDATE, "×")
            lost = self._named(*self._lost, palette.REPLACEMENT, "–")
            absent = {tuple(mark.place): mark for mark in ruled_out + lost}
            marks = self._sites(preview) + list(absent.values())
        self.marks.draw(strokes, marks + self._bridges)

    def show_lost(self, loaded: LoadedLayers | None, rows: list[int]) -> None:
        """The sites that only another scenario has."""
        if rows or self._lost[1]:
            self._lost = loaded, rows
            self.show_plan(self._preview)

    def set_visible(self, visible: bool) -> None:
        for item in (self.route, self.ground, self.marks):
            item.setVisible(visible)

    def on_map(self, loaded: LoadedLayers, xy: Array) -> Array:
        """From the coordinates that are measured in. NaN stays."""
        placed, xy = np.isfinite(xy).all(axis=1), xy.copy()
        crs = self._canvas.mapSettings().destinationCrs()
        xy[placed] = loaded.reprojection.projected(xy[placed], crs)
        return xy

    def extent(self) -> QgsRectangle | None:
        """Of the plan's sites and its route."""
        if self._preview is None:
            return None
        loaded, result = self._preview.loaded, self._preview.result
        points = [result.points(part) for part in result.parts]
        points += [part.route.line for part in result.parts if isinstance(part.route, Route)]
        xy = self.on_map(loaded, loaded.survey.surface.to_map(np.vstack(points)))
        xy = xy[np.isfinite(xy).all(axis=1)]
        return QgsRectangle(*xy.min(axis=0), *xy.max(axis=0)) if len(xy) else None

    def zoom_to_plan(self) -> None:
        if (extent := self.extent()) is not None:
            extent.scale(MARGIN)
            self._zoom(extent)

    def zoom_to_site(self, index: int) -> None:
        """Close enough to tell it from the candidates around it."""
        if self._preview is not None and (whole := self.extent()) is not None:
            loaded, rows = self._preview.loaded, self._preview.result.rows
            centre = self._places(loaded, loaded.survey.candidates.points[rows[[index]]])[0]
            size = max(whole.width(), whole.height()) / (2 * len(rows))
            self._zoom(QgsRectangle.fromCenterAndSize(centre, size, size))

    def dispose(self) -> None:
        self._canvas.destinationCrsChanged.disconnect(self._reproject)
        for item in (self.route, self.ground, self.marks):
            self._canvas.scene().removeItem(item)

    def _zoom(self, extent: QgsRectangle) -> None:
        if size := max(extent.width(), extent.height()):
            self._canvas.setExtent(extent.buffered(size / 100))  # QGIS refuses a flat one
        else:
            self._canvas.setCenter(extent.center())
        self._canvas.refresh()

    def _reproject(self) -> None:
        preview, visible = self._preview, self.marks.isVisible()
        self.show_survey(self._loaded, self._undrawn)
        self.show_plan(preview)
        self.set_visible(visible)

    def _sites(self, preview: Preview) -> list[Mark]:
        result, new, existing = preview.result, [], []
        numbered = len(result.rows) <= MOST_NUMBERED
        for part in result.parts:
            bottleneck, radius = part.bottleneck, 11 if numbered else 4
            for at, place in enumerate(self._places(preview.loaded, result.points(part))):
                name = result.name(part, at) if numbered else ""
                if at >= part.spacing.new:
                    existing.append(Mark(place, palette.EXISTING, 6, "", name, square=True))
                else:
                    colour = palette.BOTTLENECK if bottleneck[at] else palette.SITE
                    new.append(Mark(place, colour, radius, part.number(at) * numbered, name))
        return new + existing

    def _named(
        self, loaded: LoadedLayers | None, rows: list[int], colour: str, sign: str
    ) -> list[Mark]:
        if loaded is None or not rows:
            return []
        candidates, rows = loaded.survey.candidates, rows[:MOST_NUMBERED]
        places = zip(self._places(loaded, candidates.points[rows]), rows)
        return [Mark(place, colour, 7, sign, candidates.places.name(row)) for place, row in places]

    def _bridges_of(self, loaded: LoadedLayers, line: Any) -> list[Mark]:
        ends, text = line.measure[line.bridges()], loaded.survey.surface.length_text
        ends = ends[np.argsort(ends[:, 0] - ends[:, 1])[:MOST_GAPS]]
        return [
            Mark(place, palette.BRIDGE, 5, name=tr("bridged gap, {}").format(text(last - first)))
            for place, (first, last) in zip(self._places(loaded, line.at(ends.mean(axis=1))), ends)
        ]

    def _lines(self, loaded: LoadedLayers, lines: list[Array], colour: str, width: float) -> Stroke:
        parts = [xy for one in lines for xy in (loaded.survey.surface.line_to_map(one), BREAK)]
        return Stroke(self.on_map(loaded, np.vstack([BREAK, *parts])), colour, width)

    def _places(self, loaded: LoadedLayers, points: Array) -> list[QgsPointXY]:
        xy = self.on_map(loaded, loaded.survey.surface.to_map(points))
        return [QgsPointXY(x, y) for x, y in xy.tolist()]


def _arrowed_line() -> QgsLineSymbol:
    symbol = QgsLineSymbol.createSimple(
        {"color": palette.ROUTE, "width": "0.9", "joinstyle": "round"}
    )
    head = {
        "name": "filled_arrowhead",
        "color": palette.ROUTE,
        "outline_style": "no",
        "size": "5.2",
    }
    arrows = QgsMarkerLineSymbolLayer(True, 40)
    arrows.setOffsetAlongLine(18)
    arrows.setAverageAngleLength(8)
    arrows.setSubSymbol(QgsMarkerSymbol.createSimple(head))
    symbol.appendSymbolLayer(arrows)
    return symbol
