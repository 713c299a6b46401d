"""An interactive map of a plan, made with Folium.

Folium is an optional dependency. Each function imports it only when it is called.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..engine.choose.result import CorridorPlan, Result
from ..engine.draw import palette
from ..engine.draw.bridged_gaps import widest_gaps
from ..engine.draw.map_content import served_area, shows_candidates, shows_paths
from ..engine.draw.map_lines import joined, street_line
from ..engine.draw.site_markers import marked_as_closest
from ..engine.explain.terms import neighbours_phrase
from ..engine.measure.network import Network
from ..engine.measure.surface import Earth
from ..engine.result_table import Table
from ..solvers.arrays import Array
from ..solvers.errors import InputError
from .web_demand import add_demand
from .web_lines import simplified_paths, street_layer, web_polyline

if TYPE_CHECKING:
    import folium

MOST_CANDIDATES = 3000  # more would make the page slow
# The layers of lines that are shown: the name, the colour, and the width in pixels.
LINE_LAYERS = (("route", palette.ROUTE, 3), ("gaps", palette.GAP, 6), ("paths", palette.PATH, 4))
MOST_BRIDGED_GAPS = 300  # each is a line with a tooltip; more would make the page slow
BRIDGE_WIDTH = 3
MARKER_PIXELS = 22
MARKER_HTML = (
    '<div style="width:{size}px;height:{size}px;border-radius:{rounding};border:2px solid #fff;'
    "background:{colour};color:#fff;font:bold 11px/18px sans-serif;text-align:center;"
    'box-sizing:border-box">{number}</div>'
)


def interactive_map(result: Result, layers: dict[str, Table], tiles: str | None) -> folium.Map:
    """Return a map with a plan's places, lines and catchments. ``tiles`` names the basemap."""
    try:
        import folium
    except ImportError:
        raise ImportError(
            'plan.explore() needs the "explore" extra. Run pip install ".[explore]" in the '
            "project's folder, or pip install folium."
        ) from None

    positions = _WebPositions(result)
    web_map = folium.Map(tiles=tiles, control_scale=True, prefer_canvas=True)
    bounds = _bounds(result, positions)
    for layer in _line_layers(result, layers, positions):
        layer.add_to(web_map)
    if result.survey.has_demand:
        add_demand(web_map, result, positions.of_points, np.array(bounds))
    _candidate_group(result, positions).add_to(web_map)
    for part in result.parts:
        for marker in _site_markers(result, part, positions):
            marker.add_to(web_map)
    folium.LayerControl().add_to(web_map)
    web_map.fit_bounds(bounds)
    return web_map


class _WebPositions:
    """Gives positions as Folium takes them: the latitude, and then the longitude.

    Longitudes are kept near the middle of the plan, even beyond 180 degrees. A plan that crosses
    the date line then stays in one piece.
    """

    def __init__(self, result: Result) -> None:
        self._surface = result.survey.surface
        if not isinstance(self._surface, Earth):
            raise InputError("A planar plan has no place on a web map.", "Use plan.plot().")
        candidates = result.survey.candidates.points[result.parts[0].eligible.rows]
        middle = np.median(candidates, axis=0, keepdims=True)  # in space, which has no date line
        self._middle_longitude = float(self._surface.to_map(middle)[0, 0])

    def of_points(self, points: Array) -> Array:
        """Return the positions of points in space."""
        longitudes, latitudes = self._surface.to_map(points).T
        return np.column_stack([latitudes, longitudes + self._shift(longitudes)])

    def of_line(self, xy: Array) -> Array:
        """Return the positions of a line that is given in longitudes and latitudes."""
        longitudes, latitudes = xy.T
        shift = self._shift(longitudes[0])  # the whole line moves with its first point
        return np.column_stack([latitudes, longitudes + shift])

    def _shift(self, longitudes: Array) -> Array:
        """Return the multiple of 360 degrees that brings each longitude nearest to the middle."""
        return 360 * np.rint((self._middle_longitude - longitudes) / 360)


def _candidate_group(result: Result, positions: _WebPositions) -> folium.FeatureGroup:
    """Return a dot for each candidate that could be chosen. Of very many, only some are shown."""
    import folium

    candidates = result.survey.candidates
    all_rows = np.concatenate([eligible.rows for eligible in result.eligibility.each])
    step = len(all_rows) // MOST_CANDIDATES + 1
    rows = all_rows[::step]

    name = "Candidates" if step == 1 else f"Candidates (1 in {step})"
    group = folium.FeatureGroup(name, show=shows_candidates(result))
    colour = palette.INK if result.survey.has_demand else palette.CANDIDATE  # grey is for demand
    for row, position in zip(rows, positions.of_points(candidates.points[rows]).tolist()):
        tooltip = _escaped(candidates.label(row))
        dot = folium.CircleMarker(
            position, radius=3, tooltip=tooltip, color=colour, fill=True, weight=1
        )
        dot.add_to(group)
    return group


def _line_layers(
    result: Result, layers: dict[str, Table], positions: _WebPositions
) -> list[folium.MacroElement]:
    """Return the map's lines from bottom to top. A network takes the place of the route."""
    routes = [corridor.route for corridor in result.survey.corridors]
    networks = [route for route in routes if isinstance(route, Network) and len(route.points)]

    shown: list[folium.MacroElement] = []
    if networks:
        streets = joined([street_line(network) for network in networks])
        shown.append(street_layer(positions.of_line(result.survey.surface.line_to_map(streets))))
    for name, colour, width in LINE_LAYERS:
        if name not in layers or (name == "route" and networks):
            continue
        lines = [positions.of_line(xy) for xy in layers[name].lines or ()]
        if name == "paths":
            lines = simplified_paths(lines) if shows_paths(result) else []
        shown += [web_polyline(line, colour, width) for line in lines]
    if any(network.bridged.any() for network in networks):
        shown.append(_bridge_group(result, networks, positions))
    return shown


def _bridge_group(
    result: Result, networks: list[Network], positions: _WebPositions
) -> folium.FeatureGroup:
    """Return a line over each of the widest bridged gaps. Its tooltip gives the width."""
    import folium

    gaps = widest_gaps(networks, MOST_BRIDGED_GAPS)
    is_complete = len(gaps) == sum(len(network.bridges()) for network in networks)
    group = folium.FeatureGroup("Bridged gaps" if is_complete else "Widest bridged gaps")
    for gap in gaps:
        line = web_polyline(positions.of_points(gap.points), palette.BRIDGE, BRIDGE_WIDTH)
        width = result.survey.surface.length_text(gap.width)
        line.add_child(folium.Tooltip(_escaped(f"bridged gap, {width}")))
        line.add_to(group)
    return group


def _site_markers(
    result: Result, part: CorridorPlan, positions: _WebPositions
) -> list[folium.Marker]:
    """Return a numbered marker for each site of a corridor: round if new, square if existing."""
    import folium

    is_closest = marked_as_closest(result, part)
    centre = MARKER_PIXELS // 2
    markers = []
    for member, position in enumerate(positions.of_points(result.points(part)).tolist()):
        if member < part.spacing.new:
            colour = palette.BOTTLENECK if is_closest[member] else palette.SITE
            rounding = "50%"
        else:
            colour = palette.EXISTING
            rounding = "0"
        html = MARKER_HTML.format(
            size=MARKER_PIXELS, rounding=rounding, colour=colour, number=part.number(member)
        )
        icon = folium.DivIcon(html, (MARKER_PIXELS, MARKER_PIXELS), icon_anchor=(centre, centre))
        tooltip = _escaped(_site_tooltip(result, part, member))
        markers.append(folium.Marker(position, tooltip=tooltip, icon=icon))
    return markers


def _site_tooltip(result: Result, part: CorridorPlan, member: int) -> str:
    """Return words such as "site 3 (Linz): 120 km to the nearest site"."""
    label = result.label(part, member)
    cost = part.spacing.costs[member]
    if np.isnan(cost):
        return label
    return f"{label}: {result.measure.text(cost)} {neighbours_phrase(result.options.c)}"


def _bounds(result: Result, positions: _WebPositions) -> list[list[float]]:
    """Return the south-west and north-east corners of a box round the whole plan."""
    points = [part.route.points for part in result.parts]
    points += [result.points(part) for part in result.parts]
    points.append(served_area(result))
    shown = positions.of_points(np.vstack(points))
    return [shown.min(axis=0).tolist(), shown.max(axis=0).tolist()]


def _escaped(text: str) -> str:
    """Return a text in which every character but letters, digits and spaces is an HTML entity.

    Ordinary escaping is not enough. Folium puts a tooltip into HTML, which is inside a JavaScript
    template, which is inside a Jinja template.
    """
    characters = []
    for character in text:
        is_safe = character.isalnum() or character == " "
        characters.append(character if is_safe else f"&#{ord(character)};")
    return "".join(characters)
