"""Turns loaded layers and plans into the lines and marks that the overlay draws.

*Points* are in the engine's own coordinates, which are Earth-centred unless the plan is planar.
*Places* and arrays named ``map_xy`` are in the CRS of the map.
"""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY

from dispersion_gis.engine import Array, Result, Route, bridged_gaps, map_lines
from dispersion_gis.engine.write import line_parts, map_content, palette

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from ..core.qt import tr
from .demand_sketch import DemandOnMap
from .sketch import SketchMark, SketchStroke

# More than these would be slow to draw, and could not be read.
MOST_NAMED_MARKS = 300
MOST_BRIDGED_GAPS = 2_000
MOST_NETWORK_VERTICES = 2_000_000  # a larger network is drawn only by its own layer

# In pixels.
SITE_RADIUS = 11  # which holds a number of three digits
UNNAMED_SITE_RADIUS = 4
EXISTING_RADIUS = 6
SIGN_RADIUS = 7
BRIDGE_RADIUS_ON_ROUTE = 5  # wider than the route's line
BRIDGE_RADIUS_ON_NETWORK = 3
BRIDGE_WIDTH = 1
DOT_WIDTH = 5
DOT_WIDTH_BESIDE_DEMAND = 3
NETWORK_WIDTH = 2
PATH_WIDTH = 4
GAP_WIDTH = 6

LINE_BREAK = np.full((1, 2), np.nan)  # the row between two lines of a stroke


class OverlayShapes:
    """The shapes of one set of loaded layers, in the CRS of the map."""

    def __init__(self, loaded: LoadedLayers, map_crs: QgsCoordinateReferenceSystem) -> None:
        self._loaded = loaded
        self._survey = loaded.survey
        self._map_crs = map_crs
        self._linework = []  # the route or the network of each corridor
        if self._survey.lines:
            corridors = self._survey.corridors
            self._linework = [corridor.route for corridor in corridors if corridor.route]

    def in_map_crs(self, xy: Array) -> Array:
        """Return coordinates of the loaded layers in the CRS of the map. Rows of NaN stay NaN."""
        has_position = np.isfinite(xy).all(axis=1)
        map_xy = xy.copy()
        map_xy[has_position] = self._loaded.reprojection.projected(xy[has_position], self._map_crs)
        return map_xy

    def map_xy(self, points: Array) -> Array:
        """Return the engine's points in the CRS of the map."""
        return self.in_map_crs(self._survey.surface.to_map(points))

    def candidate_places(self, rows: list[int]) -> list[QgsPointXY]:
        return self._places(self._survey.candidates.points[rows])

    def routes(self) -> list[QgsGeometry]:
        """Return the line of each corridor's route."""
        geometries = []
        for route in self._linework:
            xy = self._survey.surface.line_to_map(route.line)
            geometries.append(self._loaded.reprojection.line(xy, self._map_crs))
        return geometries

    def network(self) -> list[SketchStroke]:
        """Return strokes for the streets and their bridged gaps; none for a route."""
        networks = [lines for lines in self._linework if not isinstance(lines, Route)]
        vertices = sum(len(network.points) for network in networks)
        if not networks or vertices > MOST_NETWORK_VERTICES:
            return []
        lines = [map_lines.street_line(network) for network in networks]
        streets = self._stroke(lines, palette.NETWORK, NETWORK_WIDTH)
        gaps = bridged_gaps.widest_gaps(networks, MOST_BRIDGED_GAPS)
        bridges = self._stroke([gap.points for gap in gaps], palette.BRIDGE, BRIDGE_WIDTH)
        return [streets._replace(is_network=True), bridges]

    def dots(self, roles: list[str]) -> list[SketchStroke]:
        """Return dots for the candidates, if they are among these roles."""
        if "candidates" not in roles or "candidates" not in self._loaded.layers:
            return []
        map_xy = self.in_map_crs(self._survey.candidates.places.xy)
        if not self._survey.has_demand:
            return [SketchStroke(map_xy, palette.CANDIDATE, DOT_WIDTH, is_dots=True)]
        # Grey dots would be taken for demand, and many dark ones would hide its colours.
        are_few = len(map_xy) <= map_content.MOST_CANDIDATES_OVER_DEMAND
        colour = palette.INK if are_few else palette.LEFT_OUT
        return [SketchStroke(map_xy, colour, DOT_WIDTH_BESIDE_DEMAND, is_dots=True)]

    def bridged_gaps(self) -> list[SketchMark]:
        """Return a mark in the middle of each bridged gap in the lines, the widest gaps first."""
        gaps = bridged_gaps.widest_gaps(self._linework, MOST_BRIDGED_GAPS)
        if not gaps:
            return []
        is_route = self._survey.way.is_one_line
        radius = BRIDGE_RADIUS_ON_ROUTE if is_route else BRIDGE_RADIUS_ON_NETWORK
        marks = []
        for gap, place in zip(gaps, self._places(np.array([gap.middle for gap in gaps]))):
            name = tr("bridged gap, {}").format(self._survey.surface.length_text(gap.width))
            marks.append(SketchMark(place, palette.BRIDGE, radius, name=name, is_minor=True))
        return marks

    def paths_and_gaps(self, preview: Preview) -> list[SketchStroke]:
        """Return the paths between neighbouring sites, and the stretches that no site serves."""
        paths = self._stroke(preview.paths, palette.PATH, PATH_WIDTH)
        gaps = self._stroke(preview.gaps, palette.GAP, GAP_WIDTH)
        return [paths, gaps]

    def demand(self, preview: Preview) -> DemandOnMap | None:
        """Return the plan's demand and its catchments, or None if it has no demand."""
        if not self._survey.has_demand:
            return None
        points = preview.demand._replace(places=self.map_xy(preview.demand.places))
        catchments = []
        for group in preview.catchments:
            rings = line_parts(self.in_map_crs(map_lines.joined(group.rings)))
            catchments.append(group._replace(rings=rings))
        return DemandOnMap(points, catchments, preview.result.options)

    def sites(self, result: Result) -> list[SketchMark]:
        """Return marks for the new sites, and then for the existing ones.

        In a plan for spread alone, the sites that are closest to others are red.
        """
        is_named = len(result.rows) <= MOST_NAMED_MARKS
        new = []
        existing = []
        for part in result.parts:
            is_closest = part.bottleneck
            for member, place in enumerate(self._places(result.points(part))):
                name = result.name(part, member) if is_named else ""
                if member >= part.spacing.new:
                    mark = SketchMark(place, palette.EXISTING, EXISTING_RADIUS, name=name)
                    existing.append(mark._replace(is_square=True))
                    continue
                is_red = result.is_for_spread and is_closest[member]
                colour = palette.BOTTLENECK if is_red else palette.SITE
                if is_named:
                    new.append(SketchMark(place, colour, SITE_RADIUS, part.number(member), name))
                else:
                    new.append(SketchMark(place, colour, UNNAMED_SITE_RADIUS))
        return new + existing

    def doubts(self, result: Result) -> list[SketchMark]:
        """Return a mark for each doubtful junction that changes the plan."""
        marks = []
        for rescored in result.rescored.values():
            for place in self._places(rescored.points):
                marks.append(SketchMark(place, palette.BRIDGE, SIGN_RADIUS, "?"))
        return marks

    def signs(self, rows: list[int], colour: str, sign: str) -> list[SketchMark]:
        """Return a mark with a sign, such as "×", for the candidate in each of these rows."""
        if not rows:
            return []
        rows = rows[:MOST_NAMED_MARKS]
        marks = []
        for row, place in zip(rows, self.candidate_places(rows)):
            name = self._survey.candidates.places.name(row)
            marks.append(SketchMark(place, colour, SIGN_RADIUS, sign, name))
        return marks

    def _places(self, points: Array) -> list[QgsPointXY]:
        return [QgsPointXY(x, y) for x, y in self.map_xy(points).tolist()]

    def _stroke(self, lines: list[Array], colour: str, width: float) -> SketchStroke:
        """Return one stroke for all these lines, each of which is an array of points."""
        pieces = [LINE_BREAK]
        for line in lines:
            pieces.append(self._survey.surface.line_to_map(line))
            pieces.append(LINE_BREAK)
        return SketchStroke(self.in_map_crs(np.vstack(pieces)), colour, width)
