"""The layer ``catchments``: the area from which demand is in reach of each site."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import CorridorPlan, Result
from ..progress import Monitor
from ..result_table import Table
from .shared_columns import route_id_column, text_column


def catchments_table(result: Result, monitor: Monitor) -> Table:
    """Return a row for each new site, and for each existing site that counts."""
    members = result.members
    columns = {
        "site_no": text_column(part.number(member) for part, member in members),
        **route_id_column(result.survey, [part.corridor.id for part, _ in members]),
        "name": text_column(result.name(part, member) or None for part, member in members),
        "is_new": result.is_new,
        "demand_served": np.concatenate([_demand_served(part) for part in result.parts]),
    }
    return Table(columns, polygons=result.catchments(monitor))


def _demand_served(part: CorridorPlan) -> Array:
    """Return, for each site of a corridor, the demand in reach that has no nearer site."""
    served = part.served
    return np.append(served.newly + served.taken, served.before - served.lost)
