"""A problem that is small enough to write out, with every distance between its places.

Each place is a *row* of the table. A plan is a list of rows, in which the required ones come first.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...precision import Precision
from .coverage import CoverageMatrix
from .plans import MetricPlan, Targets, costs_from
from .side_constraints import SideConstraints


class TableAnswer(NamedTuple):
    """What a method has found out about the plans of a table that meet some targets."""

    rows: Array | None = None  # the best such plan that was found
    total_bound: float = math.inf  # no such plan has a higher total

    @property
    def is_impossible(self) -> bool:
        """Whether it is proven that no plan meets the targets."""
        return self.rows is None and self.total_bound == -math.inf


UNDECIDED = TableAnswer(None, math.inf)
IMPOSSIBLE = TableAnswer(None, -math.inf)


class Additions(NamedTuple):
    """The scores of a plan after adding one more row, for each of several rows."""

    old_costs: Array  # a row for each site of the plan, and a column for each added row
    new_costs: Array  # of the added row
    new_gaps: Array  # from the added row to its nearest neighbour


@dataclass(frozen=True, eq=False)
class DistanceTable:
    """The distances, values and rules of some places. The required places are the first rows."""

    distances: Array
    to_existing: Array  # from each row to its c nearest existing sites; infinite if they are fewer
    required_count: int
    values: Array
    precision: Precision
    coverage: CoverageMatrix | None = None  # with demand: what each row serves
    side_constraints: SideConstraints | None = None  # with a column for each row of the table
    # The cliques that had a price in the last linear programme. The next one starts from them.
    useful_cliques: list[Array] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.distances)

    @property
    def c(self) -> int:
        return self.to_existing.shape[1]

    @property
    def required_rows(self) -> Array:
        return np.arange(self.required_count)

    @property
    def has_total(self) -> bool:
        """Whether plans can differ in their totals."""
        return self.coverage is not None or bool(self.values.any())

    def plan(self, rows: Array) -> MetricPlan:
        """Return these rows with their scores."""
        nearest = self.nearest_distances(rows)
        return MetricPlan(
            sites=rows,
            required_count=self.required_count,
            costs=costs_from(nearest),
            gap=float(nearest.min(initial=np.inf)),
            total=self.total(rows),
            keeps_side_rules=self.keeps_side_rules(rows),
        )

    def keeps_side_rules(self, rows: Array) -> bool:
        return self.side_constraints is None or self.side_constraints.are_kept(rows)

    def nearest_distances(self, rows: Array) -> Array:
        """Return the sorted distances from each site of a plan to its c nearest neighbours."""
        to_sites = self.distances[rows[:, None], rows]
        np.fill_diagonal(to_sites, np.inf)
        to_all = np.hstack([to_sites, self.to_existing[rows]])
        return np.sort(to_all, axis=1)[:, : self.c]

    def floors(self, rows: Array, targets: Targets) -> Array:
        """Return the least cost that the targets allow for each of these rows."""
        return np.where(rows < self.required_count, targets.required_floor, targets.floor)

    def conflicts(self, rows: Array, gap: float) -> Array:
        """Return the conflict graph that joins those of the rows that are nearer than ``gap``."""
        is_near = self.distances < gap
        conflict = is_near.take(rows, axis=0).take(rows, axis=1)
        np.fill_diagonal(conflict, True)
        return conflict

    def total(self, rows: Array) -> float:
        """Return the summed value of these rows, or the demand that they serve."""
        if self.coverage is None:
            return math.fsum(self.values[rows].tolist())
        return self.coverage.total(rows)

    def tie_tolerance(self, rows: Array) -> float:
        """Return how far another total may lie from that of these rows and still tie with it."""
        terms = self.values[rows] if self.coverage is None else np.array([self.total(rows)])
        return self.precision.tie(terms, len(rows))

    def gains(self, rows: Array) -> Array:
        """Return what each row of the table would add to the total of these rows.

        A row's gain never grows as more sites are added.
        """
        if self.coverage is None:
            return self.values
        return self.coverage.gains(rows)

    def additions(self, rows: Array, others: Array) -> Additions:
        """Return the scores after adding each one of the ``others`` alone to the plan ``rows``."""
        to_others = self.distances[rows].take(others, axis=1)

        # Entry i of each list holds the distances to the i-th nearest neighbour.
        nearest = self.nearest_distances(rows)
        old_nearest = [nearest[:, rank, None] for rank in range(self.c)]
        old_nearest = _with_distance(old_nearest, to_others)

        new_nearest = list(self.to_existing[others].T)
        if self.c == 1:
            new_nearest = _with_distance(new_nearest, to_others.min(axis=0, initial=np.inf))
        else:
            for from_one_site in to_others:
                new_nearest = _with_distance(new_nearest, from_one_site)
        return Additions(np.asarray(sum(old_nearest)), np.asarray(sum(new_nearest)), new_nearest[0])

    def addable(self, rows: Array, others: Array, targets: Targets) -> Array:
        """Return the others that can each join the plan and keep the spacing and the floors."""
        after = self.additions(rows, others)
        old_sites_fit = (after.old_costs >= self.floors(rows, targets)[:, None]).all(axis=0)
        new_site_fits = (after.new_costs >= targets.floor) & (after.new_gaps >= targets.spacing)
        return others[old_sites_fit & new_site_fits]

    def free_rows(self, targets: Targets) -> Array:
        """Return the rows that are not required, and that fit beside the required ones."""
        others = np.arange(self.required_count, len(self))
        return self.addable(self.required_rows, others, targets)

    def still_possible(self, rows: Array, others: Array, targets: Targets) -> Array | None:
        """Return those of the others that the side rules may allow in a plan with these rows.

        Return None if it is proven that no plan of these rows and some others keeps the side rules.
        """
        if self.side_constraints is None:
            return others
        return self.side_constraints.still_possible(rows, others, targets.fewest, targets.most)


def _with_distance(nearest: list[Array], new: Array) -> list[Array]:
    """Insert a new distance into sorted distances, and drop the largest. Works element by element.

    The new entry at each rank is the middle one of three: the old entry at the rank before, the
    old entry at that rank, and the new distance.
    """
    merged = [np.minimum(nearest[0], new)]
    for previous, present in zip(nearest, nearest[1:]):
        merged.append(np.minimum(present, np.maximum(previous, new)))
    return merged
