"""Let a few thousand centres stand for any number of candidates.

Each candidate belongs to the *cell* of its nearest centre. A cell's *radius* is the most by which a
member can be farther from any place than the centre is. That gives two tables, with a row per cell:

- The *actual* table holds the centres, so its plans are real plans.
- The *optimistic* table adds both radii to each distance, and gives each cell the best value of its
  members. A real plan with at most one site in each cell is a plan in this table too. So what this
  table rules out is impossible.

Splitting cells brings the two tables together. This is Contardo's decremental clustering. Once
every candidate is a centre, the clustering is *complete*, and the two tables are the same.

A centre takes one row of distances. Memory is linear in the candidates, plus the two tables.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array, run_starts
from ...clock import Clock
from ...model.metric import blocks
from .coverage import CoverageMatrix
from .instance import MetricInstance
from .plans import MetricPlan
from .table import DistanceTable

MOST_CELLS = 4000  # a table then takes 128 MB; the number of a cell must also fit in 16 bits
SECONDS_PER_STEP = 0.05  # between looks at the clock
SECONDS_PER_CENTRE = 1e-4  # a rough time to record a centre, without computing its distances
IS_CENTRE = -1  # stands for the distance from a centre to itself, so that it never changes cell
# One round of growth splits the widest cells. Both numbers were chosen by trial.
CELLS_PER_SPLIT = 8  # at most one in so many cells is split
WIDE_SHARE = 0.7  # and only if it is at least this share as wide as the widest


class Clustering:
    """The cells of the required and the ``eligible`` candidates, which are called *members*.

    ``to_existing`` holds the distances from every candidate to its c nearest existing sites. The
    required candidates must be the first centres. Each of them has a cell to itself.
    ``coverage`` has a row for each member. Without it, the tables know nothing of the demand.
    """

    def __init__(
        self,
        instance: MetricInstance,
        eligible: Array,
        to_existing: Array,
        coverage: CoverageMatrix | None = None,
    ) -> None:
        self.instance = instance
        self.coverage = coverage
        self.members = np.append(instance.required, eligible)
        self.capacity = min(len(self.members), MOST_CELLS)
        self._to_existing = to_existing

        # For each member. Until it has a centre, it counts as infinitely far out in the first cell.
        self._cell = np.zeros(len(self.members), dtype=np.intp)
        self._to_centre = np.full(len(self.members), np.inf)
        self._excess = np.full(len(self.members), np.inf)  # the radius that this member needs

        # For each cell.
        self._centres = np.empty(0, dtype=np.intp)  # indices into the members
        self._distances = np.empty((self.capacity, self.capacity))

        self._useful_cliques: list[Array] = []  # shared by all the tables
        self._actual_table: DistanceTable | None = None
        self._optimistic_table: DistanceTable | None = None

    def __len__(self) -> int:
        return len(self._centres)

    @property
    def is_complete(self) -> bool:
        return len(self) == len(self.members)

    @property
    def centre_sites(self) -> Array:
        """The candidate that each row of the tables stands for."""
        return self.members[self._centres]

    def rows_of(self, sites: Array) -> Array:
        """Return the rows of those of the sites that are centres, in rising order."""
        return np.flatnonzero(np.isin(self.centre_sites, sites))

    def plan(self, rows: Array) -> MetricPlan:
        """Return the plan that consists of the centres of these rows."""
        return self.actual_table().plan(rows)._replace(sites=self.centre_sites[rows])

    def change_values(self, instance: MetricInstance) -> None:
        """Go on with an instance that differs only in its values."""
        self.instance = instance
        self._forget_tables()

    def include(self, sites: Array, clock: Clock) -> None:
        """Make centres of these candidates."""
        is_new = np.isin(self.members, sites) & (self._to_centre != IS_CENTRE)
        self._add_centres(np.flatnonzero(is_new), clock)

    def grow(self, count: int, clock: Clock) -> None:
        """Split the widest cells until there are ``count`` cells, or no more can be made."""
        has_free_centre = len(self) > len(self.instance.required)
        if not has_free_centre and len(self) < self.capacity:
            first_free_member = len(self)
            self._add_centres(np.array([first_free_member]), clock)
        while len(self) < min(count, self.capacity):
            widths = self._largest_in_cells(self._to_centre)
            most_splits = min(1 + len(self) // CELLS_PER_SPLIT, count - len(self))
            widest = np.argsort(-widths, kind="stable")[:most_splits]
            is_wide = widths[widest] >= WIDE_SHARE * widths.max()
            if not self.split(widest[is_wide], clock):
                return

    def split(self, cells: Array, clock: Clock) -> bool:
        """Make a new centre in each of these cells. Return whether any could be made.

        The new centre is the most valuable member of the cell's outer half, and then the farthest.
        """
        widths = np.maximum(self._largest_in_cells(self._to_centre), 0)
        is_outer = self._to_centre >= widths[self._cell] / 2
        choices = np.flatnonzero(np.isin(self._cell, cells) & is_outer)
        values = self.instance.values[self.members[choices]]
        order = np.lexsort([-self._to_centre[choices], -values, self._cell[choices]])
        choices = choices[order]
        best_of_each_cell = choices[run_starts(self._cell[choices])]

        count_before = len(self)
        self._add_centres(best_of_each_cell, clock)
        return len(self) > count_before

    def cells_with_room_for_two(self, gap: float) -> Array:
        """Return the cells that might hold two sites that are ``gap`` apart."""
        has_two_members = np.bincount(self._cell) > 1
        diameters = 2 * self._largest_in_cells(self._excess)
        return np.flatnonzero(has_two_members & (diameters >= gap))

    def actual_table(self) -> DistanceTable:
        """Return the table of the centres."""
        if self._actual_table is not None:
            return self._actual_table
        instance = self.instance
        sites = self.centre_sites
        side_constraints = instance.side_constraints
        if side_constraints is not None:
            side_constraints = side_constraints.restricted_to(sites)
        self._actual_table = DistanceTable(
            distances=self._distances[: len(self), : len(self)],
            to_existing=self._to_existing[sites],
            required_count=len(instance.required),
            values=instance.values[sites],
            precision=instance.precision,
            coverage=None if self.coverage is None else self.coverage.restricted_to(self._centres),
            side_constraints=side_constraints,
            useful_cliques=self._useful_cliques,
        )
        return self._actual_table

    def optimistic_table(self) -> DistanceTable:
        """Return the table in which each cell is as good as any of its members could be.

        Unless the clustering is complete, it knows nothing of demand or of side rules.
        """
        if self.is_complete:
            return self.actual_table()
        if self._optimistic_table is not None:
            return self._optimistic_table
        radii = self._largest_in_cells(self._excess)
        distances = np.add.outer(radii, radii)
        distances += self._distances[: len(self), : len(self)]
        to_existing = [self._largest_in_cells(rank) for rank in self._to_existing[self.members].T]
        self._optimistic_table = DistanceTable(
            distances=distances,
            to_existing=np.column_stack(to_existing),
            required_count=len(self.instance.required),
            values=self._largest_in_cells(self.instance.values[self.members]),
            precision=self.instance.precision,
            useful_cliques=self._useful_cliques,
        )
        return self._optimistic_table

    def _add_centres(self, centres: Array, clock: Clock) -> None:
        """Make centres of these members, as far as the capacity allows."""
        metric = self.instance.metric
        places = self.instance.places[self.members]
        seconds_each = metric.row_seconds(len(places)) + SECONDS_PER_CENTRE
        for block in blocks(len(centres), SECONDS_PER_STEP / seconds_each):
            clock.check()
            room = self.capacity - len(self)
            batch = centres[block][:room]
            for centre, distances in zip(batch, metric.between(places[batch], places)):
                self._add_cell(centre, distances, places)

    def _add_cell(self, centre: int, to_members: Array, places: Array) -> None:
        """Add a cell around one member, and move into it the members to which it is nearest.

        ``to_members`` holds the centre's distance to each member, and ``places`` their places.
        """
        cell = len(self)
        self._forget_tables()
        self._centres = np.append(self._centres, centre)
        to_centres = to_members[self._centres]
        self._distances[cell, : cell + 1] = to_centres
        self._distances[: cell + 1, cell] = to_centres
        self._cell[centre] = cell
        self._to_centre[centre] = IS_CENTRE
        self._excess[centre] = 0
        if cell < len(self.instance.required):
            return

        moving = np.flatnonzero(to_members < self._to_centre)
        self._cell[moving] = cell
        self._to_centre[moving] = to_members[moving]
        self._excess[moving] = self.instance.metric.excess_over_centre(
            places[centre], places[moving], to_members[moving]
        )

    def _forget_tables(self) -> None:
        self._actual_table = None
        self._optimistic_table = None

    def _largest_in_cells(self, numbers: Array) -> Array:
        """Return the largest number of each cell, given a number for each member."""
        by_cell = np.argsort(self._cell.astype(np.int16), kind="stable")  # a quick radix sort
        return np.maximum.reduceat(numbers[by_cell], run_starts(self._cell[by_cell]))
