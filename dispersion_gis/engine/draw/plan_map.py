"""The map of a plan: its routes, demand, catchments, candidates, and numbered and named sites."""

from __future__ import annotations

import math

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..measure.network import Network
from ..measure.route import Route
from . import palette
from .bridged_gaps import MOST_MARKED_GAPS, widest_gaps
from .line_image import draw_line_image
from .map_content import shows_candidates, shows_paths
from .map_frame import MapFrame
from .map_legend import legend, legend_height, scale_bar
from .map_lines import direction_arrows, joined, segments_of, simplified, street_line
from .map_names import site_names
from .shapes import WIDTH, Dots, Drawing, FilledArea, PlacedImage, Polyline, Shape, points_of
from .site_markers import candidate_squares, site_markers

MOST_NUMBERED = 150  # sites; more are drawn as small dots, without names
MOST_OVER_THE_ROUTE = 300  # candidates; more would hide the route, and are drawn under it
CANDIDATE_RADIUS = 1.9
CATCHMENT_WIDTH = 1.0

STREET_WIDTH = 0.8
SPARSE_WIDTH = 1.6  # a few lone roads would be hard to see as thin lines
SPARSE_LENGTH = 10 * WIDTH  # a network with less line than this on the page is sparse
MOST_SEGMENTS = 60_000  # up to 1.5 MB of SVG. A network with more is drawn as an image
IMAGE_PIXELS_PER_UNIT = 2  # a little finer than the PNG picture of a plan

GAP_RADIUS_ON_ROUTE = 2.6  # wider than the route's line
GAP_RADIUS_ON_NETWORK = 1.6


def draw_map(result: Result) -> Drawing:
    """Return the map of a plan, with its legend and scale bar."""
    frame = MapFrame(result)
    routes = _route_lines(frame)
    paths = _path_lines(result, frame) if shows_paths(result) else []
    usable, left_out = _candidate_dots(result, frame)

    drawing = Drawing("Map of the route and the sites", frame.height + legend_height(frame))
    corners = points_of((0, 0), (WIDTH, 0), (WIDTH, frame.height), (0, frame.height))
    drawing.add(FilledArea(corners, palette.LAND))
    outlines = [(group, frame.outline(group)) for group in frame.catchments]
    drawing.add(*(FilledArea(xy, group.fill) for group, xy in outlines), left_out)

    # The demand would hide a route, but a network would hide the demand.
    lines = [*_network_shapes(frame), *frame.demand.shapes]
    for group, xy in outlines:
        lines.append(Polyline(xy, group.colour, CATCHMENT_WIDTH, dashed=not group.is_new))
    for route in routes:
        lines += [Polyline(route, palette.ROUTE, width=2.4), *direction_arrows(route)]
    lines += _gap_shapes(result, frame)
    if routes and len(usable.xy) > MOST_OVER_THE_ROUTE:
        drawing.add(usable, *lines)
    else:
        drawing.add(*lines, usable)

    for path in paths:
        drawing.add(Polyline(path, palette.PATH, width=2.2))
    drawing.add(*_bridge_shapes(frame, are_on_routes=bool(routes)))
    drawing.add(*_site_shapes(result, frame, lines_to_avoid=routes + paths))
    drawing.add(*scale_bar(frame, result.options.units), *legend(result, frame))
    return drawing


def _route_lines(frame: MapFrame) -> list[Array]:
    """Return the points on the page of each route that is one line, and not a network."""
    routes = [route for route in frame.routes if isinstance(route, Route)]
    return [simplified(frame.on_page(route.points)) for route in routes]


def _path_lines(result: Result, frame: MapFrame) -> list[Array]:
    """Return the points on the page of each way from a site to a neighbour."""
    paths = [path for part in result.parts for path in part.paths]
    return [simplified(frame.on_page(path)) for path in paths]


def _candidate_dots(result: Result, frame: MapFrame) -> tuple[Dots, Dots]:
    """Return the dots of the candidates that could be chosen, and of those that were left out."""
    candidates = result.survey.candidates
    is_shown = (candidates.corridor >= 0) & shows_candidates(result)
    is_left_out = result.eligibility.left_out
    usable = frame.visible_dots(candidates.points[is_shown & ~is_left_out])
    left_out = frame.visible_dots(candidates.points[is_shown & is_left_out])
    if result.survey.has_demand:  # grey dots would be taken for demand
        return candidate_squares(usable), Dots(left_out[:0], palette.LEFT_OUT, CANDIDATE_RADIUS)
    return (
        Dots(usable, palette.CANDIDATE, CANDIDATE_RADIUS),
        Dots(left_out, palette.LEFT_OUT, CANDIDATE_RADIUS),
    )


def _network_shapes(frame: MapFrame) -> list[Shape]:
    """Return the streets of all networks: as thin lines, or as an image if they are too many."""
    networks = [route for route in frame.routes if isinstance(route, Network)]
    if not networks:
        return []
    streets = frame.on_page(joined([street_line(network) for network in networks]))
    line = simplified(streets)
    starts, ends = segments_of(line)
    if len(starts) > MOST_SEGMENTS:
        return [_street_image(streets, frame)]
    is_sparse = np.linalg.norm(ends - starts, axis=1).sum() < SPARSE_LENGTH
    return [Polyline(line, palette.NETWORK, SPARSE_WIDTH if is_sparse else STREET_WIDTH)]


def _street_image(streets: Array, frame: MapFrame) -> PlacedImage:
    """Return an image that covers the map, and shows a polyline which is given on the page."""
    height = math.ceil(frame.height)
    starts, ends = segments_of(streets * IMAGE_PIXELS_PER_UNIT)
    columns = int(WIDTH) * IMAGE_PIXELS_PER_UNIT
    rows = height * IMAGE_PIXELS_PER_UNIT
    return PlacedImage(draw_line_image(starts, ends, columns, rows), WIDTH, height)


def _gap_shapes(result: Result, frame: MapFrame) -> list[Shape]:
    """Return a thick line along each stretch of route that no site can serve."""
    shapes: list[Shape] = []
    for part in result.parts:
        if not isinstance(part.route, Route):
            continue
        for start, stop in result.open_gaps(part):
            xy = simplified(frame.on_page(part.route.part(start, stop)))
            shapes.append(Polyline(xy, palette.GAP, width=5))
    return shapes


def _bridge_shapes(frame: MapFrame, *, are_on_routes: bool) -> list[Shape]:
    """Return a dot on each of the widest bridged gaps. In a network, each also gets a line."""
    gaps = widest_gaps(frame.routes, MOST_MARKED_GAPS)
    if not gaps:
        return []
    middles = frame.on_page(np.array([gap.middle for gap in gaps]))
    if are_on_routes:
        return [Dots(middles, palette.BRIDGE, GAP_RADIUS_ON_ROUTE)]
    line = frame.on_page(joined([gap.points for gap in gaps]))
    return [
        Polyline(line, palette.BRIDGE, STREET_WIDTH, dashed=True),
        Dots(middles, palette.BRIDGE, GAP_RADIUS_ON_NETWORK),
    ]


def _site_shapes(result: Result, frame: MapFrame, lines_to_avoid: list[Array]) -> list[Shape]:
    """Return the markers of all sites. If they are few enough, they get numbers and names."""
    is_numbered = len(result.rows) <= MOST_NUMBERED
    xy_of_parts = [frame.on_page(result.points(part)) for part in result.parts]
    shapes = []
    for part, xy in zip(result.parts, xy_of_parts):
        shapes += site_markers(result, part, xy, numbered=is_numbered)
    if is_numbered:
        shapes += site_names(result, np.vstack(xy_of_parts), lines_to_avoid, frame.height)
    return shapes
