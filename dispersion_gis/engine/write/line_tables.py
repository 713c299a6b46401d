"""The layers of a result that hold lines: the route, the ways to neighbours, and the gaps."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..locate.survey import Survey
from ..measure.network import Network
from ..measure.route import Route
from ..result_table import Table
from .shared_columns import route_id_column, text_column


def route_table(survey: Survey) -> Table:
    """Return the route or network of each corridor. It is empty if the user gave no lines."""
    ids = []
    routes = []
    for corridor in survey.corridors:
        if corridor.route and survey.lines:
            ids.append(corridor.id)
            routes.append(corridor.route)
    columns = {
        **route_id_column(survey, ids),
        "length_m": np.array([route.length for route in routes]),
        "loop": np.array([route.loop for route in routes], dtype=bool),
        "bridged_m": np.array([_bridged_length(route) for route in routes]),
    }
    return Table(columns, lines=[survey.surface.line_to_map(route.line) for route in routes])


def input_lines_table(rows: Array) -> Table:
    """Return these rows of the layer of lines as they were given, with all their attributes.

    The network can be made again from them. The layer ``route`` has lost the levels of its lines.
    """
    return Table({"line_no": rows + 1}, "route", rows)


def paths_table(result: Result) -> Table:
    """Return the way from each new site to each of the neighbours that count in its cost."""
    site_numbers = []
    ids = []
    neighbour_numbers = []
    distances = []
    for part in result.parts:
        spacing = part.spacing
        for site in range(spacing.new):
            for neighbour, distance in zip(spacing.neighbours[site], spacing.apart[site]):
                site_numbers.append(part.sites_before + site + 1)
                ids.append(part.corridor.id)
                neighbour_numbers.append(part.number(int(neighbour)))
                distances.append(distance)
    columns = {
        "site_no": np.array(site_numbers, dtype=int),
        **route_id_column(result.survey, ids),
        "neighbour": text_column(neighbour_numbers),
        result.measure.field("length"): np.array(distances),
    }
    to_map = result.survey.surface.line_to_map
    return Table(columns, lines=[to_map(path) for part in result.parts for path in part.paths])


def gaps_table(result: Result) -> Table:
    """Return the stretches of route that no candidate or existing site can serve."""
    ids = []
    starts = []
    ends = []
    lengths = []
    sizes: list[float] = []
    lines = []
    for part in result.parts:
        route = part.route
        if not isinstance(route, Route):
            continue
        sizes += result.open_gap_sizes(part).tolist()
        for start, stop in result.open_gaps(part).tolist():
            passes_start_of_loop = stop > route.length
            ids.append(part.corridor.id)
            starts.append(start)
            ends.append(stop - route.length if passes_start_of_loop else stop)
            lengths.append(stop - start)
            lines.append(result.survey.surface.line_to_map(route.part(start, stop)))
    columns = {
        **route_id_column(result.survey, ids),
        "from_m": np.array(starts),
        "to_m": np.array(ends),
        "length_m": np.array(lengths),
    }
    if not result.measure.is_length:
        columns[result.measure.field("length")] = np.array(sizes)
    return Table(columns, lines=lines)


def _bridged_length(route: Route | Network) -> float:
    """Return the metres that were added to bridge gaps in the linework."""
    bridge_ends = route.chainage[route.bridges()]  # for each bridge, the metres to its two ends
    return np.diff(bridge_ends).sum()
