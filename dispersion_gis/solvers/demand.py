"""The points that sites are to serve."""

from __future__ import annotations

from typing import Any, NamedTuple

from . import checks
from .errors import InputError
from .labels import aligned, labels_of
from .precision import summable


class Demand(NamedTuple):
    """Point j is served by a site within ``reach[j]`` of ``positions[j]``; never, if negative.

    Off a line, a position is the index of a place. Parts that are pandas Series are matched by
    label.
    """

    positions: Any
    reach: Any
    weights: Any


def _aligned_parts(demand: Demand) -> Demand:
    """Return the demand with its reach and weights in the order of its positions."""
    positions, reach, weights = demand
    labels = labels_of(positions)
    if labels is not None:
        reach = aligned(reach, labels, "demand.reach", "demand.positions")
        weights = aligned(weights, labels, "demand.weights", "demand.positions")
    reach_labels = labels_of(reach)
    if aligned(weights, reach_labels, "demand.weights", "demand.reach") is not weights:
        raise InputError(
            "demand.reach and demand.weights have their labels in different orders, and "
            "demand.positions does not say which is right. Give all three the same labels."
        )
    return Demand(positions, reach, weights)


def checked_demand(demand: Demand) -> Demand:
    parts = [
        checks.finite_positions(part, f"demand.{name}")
        for name, part in zip(Demand._fields, _aligned_parts(demand))
    ]
    if len({len(part) for part in parts}) != 1:
        raise InputError("demand needs one position, one reach and one weight for each point.")
    if (parts[2] < 0).any():
        raise InputError("demand.weights must be zero or more. Leave out the negative ones.")
    return Demand(parts[0], parts[1], summable(parts[2]))
