"""Give the places their gains: from values, from demand, or to find the fewest sites."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...demand import Demand
from ...precision import Precision
from ..grid import GridProblem
from .catchments import Catchments
from .places import ValuedPlaces


def with_values(places: ValuedPlaces, values: Array, *, count_is_fixed: bool) -> ValuedPlaces:
    """Let each place gain its value. ``values`` is in the caller's order."""
    precision = Precision(values, fixed_terms=count_is_fixed)
    return replace(places, gains=places.from_caller_order(values), precision=precision)


def with_penalty_for_each_site(places: ValuedPlaces) -> ValuedPlaces:
    """Let each new site gain -1, so that the best total belongs to the fewest sites."""
    gains = np.where(places.is_new(), -1.0, 0.0)
    return replace(places, gains=gains, catchments=None, precision=Precision(gains))


def with_demand(
    places: ValuedPlaces, demand: Demand, grid: GridProblem, loop_length: float | None
) -> ValuedPlaces:
    """Let each place gain the demand that it serves, and that no existing site serves."""
    count = len(places)
    existing = np.flatnonzero(~places.is_new())
    catchments = _catchments(places, demand, grid, loop_length).unserved_by(existing, count)
    return replace(
        places,
        catchments=catchments,
        gains=catchments.gains(count),
        precision=Precision(catchments.weights),
    )


def _catchments(
    places: ValuedPlaces, demand: Demand, grid: GridProblem, loop_length: float | None
) -> Catchments:
    """Return the places within reach of each demand point that has a weight and can be served."""
    matters = (demand.reach >= 0) & (demand.weights > 0)
    points = demand.positions[matters]
    reach = demand.reach[matters]
    if loop_length:
        points = points % loop_length
        reach = np.minimum(reach, loop_length)
    lows = grid.positions_in_steps(points - reach) - grid.rounding
    highs = grid.positions_in_steps(points + reach) + grid.rounding

    positions = places.positions
    if loop_length:  # every catchment starts in the first lap, and may end in the second
        positions = np.concatenate([positions, positions + places.loop_length])
        lengths = highs - lows
        lows = lows % places.loop_length
        highs = lows + lengths
    count = len(places)
    starts = np.searchsorted(positions, lows)
    stops = np.minimum(np.searchsorted(positions, highs, side="right"), starts + count)
    return Catchments(starts, stops, demand.weights[matters]).among(np.arange(count), count)
