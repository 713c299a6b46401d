"""The points that sites are to serve."""

from __future__ import annotations

from typing import Any, NamedTuple

from . import checks
from .errors import InputError
from .labels import aligned, labels_of
from .precision import summable


class Demand(NamedTuple):
    """Points of demand, each with a position, a reach and a weight.

    Point j is served by any site within ``reach[j]`` of ``positions[j]``. With a negative reach it
    is never served. For a matrix, a position is the index of a place. Parts that are pandas Series
    are matched by label.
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

    in_order_of_reach = aligned(weights, labels_of(reach), "demand.weights", "demand.reach")
    if in_order_of_reach is not weights:
        raise InputError(
            "demand.reach and demand.weights have their labels in different orders, and "
            "demand.positions does not say which is right.",
            "Give all three the same labels.",
        )
    return Demand(positions, reach, weights)


def checked_demand(demand: Demand) -> Demand:
    """Return the demand as three matching arrays of finite numbers, or raise an InputError."""
    demand = _aligned_parts(demand)
    positions = checks.finite_positions(demand.positions, "demand.positions")
    reach = checks.finite_positions(demand.reach, "demand.reach")
    weights = checks.finite_positions(demand.weights, "demand.weights")
    if not len(positions) == len(reach) == len(weights):
        raise InputError("demand needs one position, one reach and one weight for each point.")
    if (weights < 0).any():
        raise InputError("demand.weights must be zero or more.", "Leave out the negative ones.")
    return Demand(positions, reach, summable(weights))
