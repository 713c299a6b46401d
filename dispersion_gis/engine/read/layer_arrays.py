"""Turn the layers that a front has read into the arrays from which a survey is made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..options import Options
from ..wording import counted
from .amounts import Amounts
from .columns import find_column, name_column
from .input_layer import CoordinateSystem, InputLayer, UnusableExpressionError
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


def places_by_role(
    layers: InputLayers, reprojection: Reprojection, options: Options
) -> dict[str, Places]:
    """Return every layer but the route as places in the measuring CRS."""
    roles = [role for role in layers if role != "route"]
    return {role: _places(layers, role, reprojection, options) for role in roles}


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
    xy, line_rows = layer.place_points()
    has_point = ~np.isnan(xy[:, 0])
    if line_rows and not has_point.any():
        raise InputError(
            f"{layer.subject} holds lines, not points or areas.",
            "Give a layer of places.",
        )
    xy[has_point] = reprojection.measured(xy[has_point], layer)

    reasons = dict.fromkeys(line_rows, NOT_A_PLACE)
    reasons.update(layer.reasons)
    layer_crs = trusted_crs(layer, planar=reprojection.planar)
    return Places(
        xy,
        names=_names(layer, role, options.name_field),
        reasons=reasons,
        amounts=_amounts(layers, role, options),
        read_from=layer.read_from,
        swapped=partial(reprojection.with_axes_swapped, layer_crs),
    )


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


def _amounts(layers: InputLayers, role: str, options: Options) -> Amounts | None:
    """Return the values or the demand of a layer, or None if the options ask for none."""
    named = options.amount_column(role)
    if named is None:
        return None
    option, text = named
    layer = layers[role]
    if role == "sites":
        return _values_of_given_sites(layer, layers["candidates"], text)
    column = layer.attribute_named(text, option)
    if column is None:
        amounts = layer.expression_amounts(text, option)
    else:
        amounts = layer.attribute_amounts(column)
    return amounts.checked(option, text, layer.noun)


def _values_of_given_sites(sites: InputLayer, candidates: InputLayer, text: str) -> Amounts | None:
    """Return the values of the sites to evaluate, or None if they lack an attribute for that.

    The text means for them what it means for the candidates: an attribute, or an expression.
    They need no values of their own as long as each lies on a candidate.
    """
    if candidates.attribute_named(text, "value") is None:
        try:
            return sites.expression_amounts(text, "value")
        except UnusableExpressionError:
            return None
    column = sites.attribute_named(text, "value")
    if column is None:
        return None
    return sites.attribute_amounts(column)
