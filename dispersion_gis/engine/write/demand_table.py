"""The layer ``demand``: the user's rows, and how much of each is served."""

from __future__ import annotations

import numpy as np

from ..choose.result import Result
from ..result_table import Table
from .shared_columns import location_columns, texts_at
from .statuses import add_matrix_statuses, row_statuses


def demand_table(result: Result) -> Table:
    """Return the layer of all demand, with the site that serves each row."""
    placed = result.survey.demand
    statuses = row_statuses(result, placed, usual="not served")
    # Every other reason for a missing weight has been given its own status by now.
    is_negative = (statuses == "not served") & np.isnan(result.survey.weights)
    statuses[is_negative] = "no value: below zero"
    add_matrix_statuses(statuses, result, "demand", "not served")

    served_by = np.full(len(placed), None, dtype=object)
    for part in result.parts:
        rows = part.eligible.demand
        site_numbers = map(part.number, range(len(part.spacing.places)))
        served_by[rows] = texts_at(site_numbers, part.served.by)
        statuses[rows[part.served.by >= 0]] = "newly served"
        statuses[rows[part.served.was_served]] = "served before"
    columns = {
        **location_columns(result.survey, placed),
        "status": statuses,
        "served_by": served_by,
    }
    return Table(columns, "demand")
