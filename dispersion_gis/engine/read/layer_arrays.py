"""Turn the layers that a front has read into the arrays from which a survey is made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..measure.polygons import Polygons
from ..options import Options
from ..wording import counted
from .areas import Areas
from .columns import find_column, name_column
from .demand_checks import area_behind_points, overlap_warnings
from .input_layer import CoordinateSystem, InputLayer
from .layer_amounts import amounts_by_role
from .layers import NOT_A_PLACE, Lines, Places
from .line_heights import read_heights
from .line_rounding import METRES_PER_DEGREE, rounding_error
from .line_traffic import read_traffic
from .line_traits import Attributes, read_traits
from .reprojection import Reprojection, trusted_crs

InputLayers = Mapping[str, InputLayer]  # by role


def route_lines(layers: InputLayers, reprojection: Reprojection, options: Options) -> Lines | None:
    """Return the route in the measuring CRS, or None if no route is given."""
    if "route" not in layers:
        return None
    route = layers["route"]
    pieces = route.line_pieces()
    if not len(pieces.rows):
        raise _no_lines_error(layers)

    # The rows that have a line, and for each line the place of its row among those.
    used_rows, feature = np.unique(pieces.rows, return_inverse=True)
    unused = len(route) - len(used_rows)
    if unused:
        cause = f"Not used, having no line: {counted(unused, 'row')} of the route layer."
        route.notes.append(Message.note("rows_without_lines", cause))

    columns = {}
    for option, name in options.route_columns().items():
        cells = route.values(find_column(name, route.columns, option, route.noun))
        columns[name] = [cells[row] for row in used_rows.tolist()]
    lines = Lines(reprojection.measured(pieces.xy, route), pieces.piece, feature, columns)
    attributes = Attributes(route)
    if options.uses_traffic:
        traffic = read_traffic(attributes, options).only(used_rows)
        lines = replace(lines, traffic=traffic, rows=used_rows)
    if not options.way.has_junctions:
        return lines

    # The coordinates may have been rounded in the layer's CRS, or earlier, as degrees.
    own_crs = trusted_crs(route, planar=reprojection.planar)
    errors = [
        rounding_error(pieces.xy, pieces.piece, _metres_per_unit(own_crs)),
        rounding_error(lines.xy, pieces.piece, _metres_per_unit(reprojection.crs)),
    ]
    return replace(
        lines,
        rows=used_rows,
        traits=read_traits(attributes).only(used_rows),
        heights=read_heights(pieces, attributes),
        rounding_error=max(errors),
    )


def lines_and_places(
    layers: InputLayers, reprojection: Reprojection, options: Options
) -> tuple[Lines | None, dict[str, Places]]:
    """Return the route, and every other layer by role, in the measuring CRS."""
    lines = route_lines(layers, reprojection, options)
    places = {
        role: _places(layers, role, reprojection, options) for role in layers if role != "route"
    }
    for role, amounts in amounts_by_role(layers, options).items():
        if role != "route":
            places[role] = replace(places[role], amounts=amounts)
        elif lines is not None:
            used_rows = np.unique(layers["route"].line_pieces().rows)
            lines = replace(lines, values=amounts.only(used_rows), rows=used_rows)
    return lines, places


def _metres_per_unit(crs: CoordinateSystem | None) -> float:
    if crs is None:
        return 1.0
    return METRES_PER_DEGREE if crs.is_geographic else crs.metres_per_unit


def _no_lines_error(layers: InputLayers) -> InputError:
    """Return the error for a route without lines. It says if the first two inputs are swapped."""
    route = layers["route"]
    remedy = "Give the lines of a road or river."
    if np.isnan(route.place_points().xy).all():
        return InputError(f"{route.subject} holds no geometry.", remedy)
    if "candidates" in layers and layers["candidates"].place_points().line_rows:
        remedy = "The candidates hold lines, so the two are swapped: the route comes first."
    return InputError(f"{route.subject} holds points, not lines.", remedy)


def _places(layers: InputLayers, role: str, reprojection: Reprojection, options: Options) -> Places:
    """Return the layer of this role as places. Points and areas are places, but lines are not."""
    layer = layers[role]
    in_layer, line_rows = layer.place_points()
    xy = in_layer.copy()
    has_point = ~np.isnan(xy[:, 0])
    if line_rows and not has_point.any():
        remedy = "Give a layer of places."
        if role == "demand":
            remedy += " For traffic, give the lines as the route, and name the count in [[value]]."
        raise InputError(f"{layer.subject} holds lines, not points or areas.", remedy)
    xy[has_point] = reprojection.measured(xy[has_point], layer)

    reasons = dict.fromkeys(line_rows, NOT_A_PLACE)
    reasons.update(layer.reasons)
    layer_crs = trusted_crs(layer, planar=reprojection.planar)
    places = Places(
        xy,
        names=_names(layer, role, options.name_field),
        reasons=reasons,
        read_from=layer.read_from,
        swapped=partial(reprojection.with_axes_swapped, layer_crs),
    )
    if role == "demand":
        return _with_areas(places, layer, in_layer, reprojection)
    return places


def _names(layer: InputLayer, role: str, name_field: str | None) -> list[Any] | None:
    """Return a name for each row, or None if no attribute holds names.

    The candidates must have ``name_field``. Another layer uses it only if it has it too.
    """
    if role != "candidates" and name_field not in layer.columns:
        name_field = None
    column = name_column(layer.columns, name_field, layer.values)
    if column is None:
        return None
    return layer.values(column)


def _with_areas(
    places: Places, layer: InputLayer, inner_points: Array, reprojection: Reprojection
) -> Places:
    """Return the demand with the shapes of its areas. ``inner_points`` are in the layer's CRS."""
    rings = layer.area_rings()
    if not len(rings.xy):
        return replace(places, area_behind_points=area_behind_points(layer))
    polygons = Polygons.from_rings(*rings)
    layer.notes += overlap_warnings(polygons, inner_points, layer.noun)
    return replace(places, areas=Areas(polygons, partial(reprojection.measured, layer=layer)))
