"""The layer ``demand``: the user's rows, and how much of each is served."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..choose.worth import UNSERVED
from ..measure.grouping import label_equal_rows, row_of_smallest
from ..read.layers import Places
from ..result_table import Table
from .shared_columns import location_columns, texts_at
from .statuses import add_matrix_statuses, row_statuses

RASTER_AMOUNT = "cell_demand"  # the column that holds the amount of a raster's cell


def demand_table(result: Result) -> Table:
    """Return the layer of all demand, with the share of each row that is served, and by whom."""
    demand = result.survey.demand_points
    site, was_served = _serving_sites(result)
    is_served = site != UNSERVED
    share_served = _shares(result, is_served)
    share_new = _shares(result, is_served & ~was_served)

    statuses = row_statuses(result, demand.rows, usual="not served")
    # Every other reason for a missing weight has been given its own status by now.
    is_negative = (statuses == "not served") & np.isnan(demand.row_weights)
    statuses[is_negative] = "no value: below zero"
    add_matrix_statuses(statuses, result, "demand", "not served")
    statuses[share_served > 0] = "partly served"
    statuses[share_new == 1] = "newly served"
    statuses[(share_served == 1) & (share_new == 0)] = "served before"

    site_numbers = [part.number(member) for part, member in result.members]
    columns = {
        **location_columns(result.survey, demand.rows),
        "status": statuses,
        "served_by": texts_at(site_numbers, _main_sites(result, site)),
        "share_served": share_served,
        "share_new": share_new,
    }
    if demand.is_raster:
        return _raster_table({RASTER_AMOUNT: demand.row_weights, **columns}, demand.rows.places)
    return Table(columns, "demand")


def _raster_table(columns: dict[str, Array], cells: Places) -> Table:
    """Return the cells of a raster as they were counted: merged ones as points, others as areas."""
    if cells.areas is None:
        return Table(columns, points=cells.xy)
    corners = cells.areas.measured(cells.areas.polygons.xy)
    return Table(columns, corners=corners.reshape(len(cells.xy), -1, 2))


def _serving_sites(result: Result) -> tuple[Array, Array]:
    """Return each point's site among ``result.members``, and if an existing site served it."""
    site = np.full(len(result.survey.demand), UNSERVED)
    was_served = np.zeros(len(site), dtype=bool)
    members_before = 0
    for part in result.parts:
        points = part.eligible.demand
        by = part.served.by
        site[points] = np.where(by == UNSERVED, UNSERVED, members_before + by)
        was_served[points] = part.served.was_served
        members_before += len(part.spacing.places)
    return site, was_served


def _shares(result: Result, counts: Array) -> Array:
    """Return the share of each row's demand that these points hold. NaN if it cannot be used."""
    demand = result.survey.demand_points
    wholes = np.bincount(demand.row_of_point, demand.weights)
    parts = np.bincount(demand.row_of_point, demand.weights * counts)
    return parts / np.where(wholes == 0, 1, wholes)


def _main_sites(result: Result, site: Array) -> Array:
    """Return the site that serves the most of each row. ``site`` has that of each point."""
    demand = result.survey.demand_points
    main_sites = np.full(len(demand.rows), UNSERVED)
    points = np.flatnonzero(site != UNSERVED)
    if not len(points):
        return main_sites
    rows = demand.row_of_point[points]
    pair = label_equal_rows(np.column_stack([rows, site[points]]))
    served_by_pair = np.bincount(pair, demand.weights[points])[pair]
    best = row_of_smallest(rows, -served_by_pair)
    main_sites[rows[best]] = site[points[best]]
    return main_sites
