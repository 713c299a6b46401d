"""The points that sites are to serve."""

from __future__ import annotations

from typing import Any, NamedTuple

from . import checks
from .errors import InputError
from .precision import summable


class Demand(NamedTuple):
    """Point j is served by a site within ``reach[j]`` of ``positions[j]``; never, if negative.

    Off a line, a position is the index of a place.
    """

    positions: Any
    reach: Any
    weights: Any


def checked_demand(demand: Demand) -> Demand:
    parts = [
        checks.finite_positions(part, f"demand.{name}")
        for name, part in zip(Demand._fields, demand)
    ]
    if len({len(part) for part in parts}) != 1:
        raise InputError("demand needs one position, one reach and one weight for each point.")
    if (parts[2] < 0).any():
        raise InputError("demand.weights must be zero or more. Leave out the negative ones.")
    return Demand(parts[0], parts[1], summable(parts[2]))
