"""The places that take part on one corridor, in plain arrays that can go to another process."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import DispersionError
from ...solvers.model.spaces import Space
from ..measure.distances import AlongRoute, ByMetric
from ..measure.measured_lines import Located
from ..measure.spacing import Spacing

OFFSET_DECIMALS = 6  # offsets that agree to a micrometre count as equal


@dataclass(frozen=True, eq=False)
class Eligible:
    """The eligible candidates, existing sites and demand of one corridor.

    ``distances`` numbers these places from 0, in that order. So a candidate's place is its index
    into ``rows``, and that is also how a solver names it.
    """

    rows: Array  # of the candidates' layer, in order along the route
    located: Located  # where those candidates lie on the lines
    values: Array | None  # theirs, if the plan has a value
    required: Array  # the places of those that are forced in
    existing: Array  # rows of the existing sites that count, in order
    demand: Array  # rows of the demand that a site on this corridor could serve
    weights: Array | None  # of that demand, if the plan has demand
    catchments: Array  # what is left of the catchment once that demand has reached the route
    distances: AlongRoute | ByMetric
    reach: float  # how far from the route an existing site may be, in metres
    left_out: str  # how many candidates were left out and why, for an error message
    error: DispersionError | None  # why there is no route
    missing_pairs: Array | None = None  # a mask of the candidates' pairs that a matrix lacks

    @property
    def has_value(self) -> bool:
        return self.values is not None or self.weights is not None

    @property
    def existing_places(self) -> Array:
        return len(self.rows) + np.arange(len(self.existing))

    @property
    def demand_places(self) -> Array:
        return len(self.rows) + len(self.existing) + np.arange(len(self.demand))

    @property
    def preference(self) -> Array:
        """The number that breaks the last ties: the candidate that is nearer to the lines wins."""
        return np.nan_to_num(np.round(self.located.offset, OFFSET_DECIMALS))

    @cached_property
    def space(self) -> Space:
        """The candidates and existing sites as the solvers and the rules see them."""
        return self.distances.space(np.arange(len(self.rows)), self.existing_places)

    def spacing(self, chosen: Array, c: int) -> Spacing:
        """Measure the plan that has these candidates as its new sites."""
        return Spacing(self.distances, chosen, self.existing_places, c)
