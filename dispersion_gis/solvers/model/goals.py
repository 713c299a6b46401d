"""What a plan is to have the most of: spread, value, or demand served."""

from __future__ import annotations

import math
from typing import Any, Union

from .. import checks
from ..arrays import Array
from ..demand import Demand, checked_demand
from ..errors import InputError
from ..precision import summable
from .spaces import Space

SUM_ROUNDING = 1e-13  # the share by which two ways to add the same weights may differ


class Spread:
    """Make the smallest cost as high as possible.

    If no rule gives the count, the count comes first: the fewest sites that keep a maximum
    spacing, or else the most sites that keep the rules.
    """


class TotalValue:
    """Make the sum of the sites' values as high as possible, and then the smallest cost."""

    def __init__(self, space: Space, values: Any) -> None:
        self.values = summable(checks.number_for_each(values, space.size, "value"))

    def total_range(self, sites: Array, c: int) -> tuple[float, float]:
        """Return the least and the most that these sites may be said to be worth."""
        total = math.fsum(self.values[sites].tolist())
        return total, total


class ServedDemand:
    """Serve the most demand that no existing site serves, then make the smallest cost high."""

    def __init__(self, space: Space, demand: Demand) -> None:
        self._space = space
        locations = space.checked_locations(demand.positions, "demand.positions")
        self.demand = checked_demand(demand)._replace(positions=locations)

    def total_range(self, sites: Array, c: int) -> tuple[float, float]:
        """Return the least and the most that these sites may be said to serve.

        The two differ because a point at the very end of its reach may count either way.
        """
        space = self._space
        locations, reach, weights = self.demand
        to_new = space.distances_to_nearest(locations, space.candidates[sites])
        to_existing = space.distances_to_nearest(locations, space.existing)

        slack = space.slack(reach, c)
        shortest = reach - slack
        longest = reach + slack
        can_be_served = reach >= 0
        surely_added = can_be_served & (to_new <= shortest) & (to_existing > longest)
        maybe_added = can_be_served & (to_new <= longest) & (to_existing > shortest)

        least = float(weights[surely_added].sum())
        most = float(weights[maybe_added].sum())
        return least * (1 - SUM_ROUNDING), most * (1 + SUM_ROUNDING)


Goal = Union[Spread, TotalValue, ServedDemand]


def goal_for(space: Space, value: Any, demand: Demand | None) -> Goal:
    """Return what the solver is to maximise: the value, the demand served, or the spread."""
    if value is not None and demand is not None:
        raise InputError("The total is of value or of demand.", "Give only one of them.")
    if value is not None:
        return TotalValue(space, value)
    if demand is not None:
        return ServedDemand(space, demand)
    return Spread()
