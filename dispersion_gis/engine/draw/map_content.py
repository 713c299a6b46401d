"""What every map of a plan shows of the catchments, the candidates and the ways between sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..choose.result import Result
from ..choose.worth import UNSERVED
from ..progress import Monitor
from . import palette

MOST_CANDIDATES_OVER_DEMAND = 100  # more would hide the demand, and are not shown


class CatchmentRings(NamedTuple):
    """The outlines of the catchments of all new sites, or of all existing sites."""

    rings: list[Array]  # closed, and in map coordinates. A hole runs clockwise
    is_new: bool

    @property
    def colour(self) -> str:
        return palette.SITE if self.is_new else palette.EXISTING

    @property
    def fill(self) -> str:
        return palette.NEW_CATCHMENT if self.is_new else palette.EXISTING_CATCHMENT


def catchment_rings(result: Result, monitor: Monitor) -> list[CatchmentRings]:
    """Return the outlines of the new sites, and then of the existing ones, if there are any."""
    groups = {is_new: CatchmentRings([], is_new) for is_new in (True, False)}
    for polygons, is_new in zip(result.catchments(monitor), result.is_new.tolist()):
        for rings in polygons:
            groups[is_new].rings.extend(rings)
    return [group for group in groups.values() if group.rings]


def served_area(result: Result) -> Array:
    """Return points in space that a map must hold, to show all that the sites serve."""
    survey = result.survey
    points = [np.empty((0, 3))]
    if result.has_catchments:
        for group in catchment_rings(result, Monitor()):
            points.append(survey.surface.to_space(np.vstack(group.rings)))
    elif survey.has_demand:
        for part in result.parts:
            points.append(survey.demand.points[part.eligible.demand[part.served.by != UNSERVED]])
    return np.vstack(points)


def shows_candidates(result: Result) -> bool:
    """Return whether a map shows the candidates that were not chosen."""
    survey = result.survey
    return not survey.has_demand or len(survey.candidates) <= MOST_CANDIDATES_OVER_DEMAND


def shows_paths(result: Result) -> bool:
    """Return whether a map shows the ways between neighbouring sites.

    Beside demand it does not, because they would be taken for the ways that people travel.
    """
    return not result.options.way.is_one_line and not result.survey.has_demand
