"""Stand a few thousand centres in for any number of candidates.

Each candidate belongs to the cell of its nearest centre. A cell's radius is the most by which a
member is farther from anywhere than the centre is. That gives two tables. The *actual* one holds
the centres, so its plans are real. The *optimistic* one adds both radii to each distance and gives
a cell the best of its members' worth, so a real plan with one site to a cell is a plan in it too:
what it rules out is impossible. Splitting the cells that it chooses brings the two together
(Contardo's decremental clustering), and with a cell for each candidate they are one table.

A centre costs one row of distances. Memory is linear in the candidates, plus the tables.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Array, run_starts
from ..clock import Clock
from .metrics import blocks
from .request import Plan, Request
from .table import Table

MOST_CELLS = 4000
MOST_COVER = 10_000_000  # pairs of a centre and a demand point that it serves
STEP_SECONDS = 0.05


class Cells:
    def __init__(self, request: Request, eligible: Array, outside: Array) -> None:
        """``eligible`` are the free candidates; ``outside`` has a row for every candidate."""
        self.request, self._outside = request, outside
        self.members = np.append(request.required, eligible)
        count = len(self.members)
        self.centres = np.empty(0, dtype=np.intp)  # into members
        self.capacity = min(count, MOST_CELLS)
        self._cell = np.zeros(count, dtype=np.intp)
        self._away = np.full(count, np.inf)  # from the centre; -1 for a centre
        self._drift = np.zeros(count)
        self._distances = np.empty((self.capacity, self.capacity))
        self._serves: list[Array] = []
        self._cliques: list[Array] = []
        self._tables: dict[bool, Table] = {}

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def whole(self) -> bool:
        return len(self) == len(self.members)

    def revalue(self, request: Request) -> None:
        self.request, self._tables = request, {}

    def plan(self, rows: Array) -> Plan:
        return self.actual().plan(rows)._replace(sites=self.members[self.centres[rows]])

    def rows(self, candidates: Array) -> Array:
        """The rows of those candidates that are centres."""
        return np.flatnonzero(np.isin(self.members[self.centres], candidates))

    def include(self, candidates: Array, clock: Clock) -> None:
        self._add(np.flatnonzero(np.isin(self.members, candidates) & (self._away >= 0)), clock)

    def grow(self, count: int, clock: Clock) -> None:
        """Split the widest cells until there are so many."""
        if len(self) == len(self.request.required):
            self._add(np.arange(len(self), self.capacity)[:1], clock)
        while len(self) < min(count, self.capacity):
            radii = self._largest(self._away)
            widest = np.argsort(-radii, kind="stable")[: min(1 + len(self) // 8, count - len(self))]
            if not self.split(widest[radii[widest] >= 0.7 * radii.max()], clock):
                return

    def split(self, rows: Array, clock: Clock) -> bool:
        """Make a centre of an outlying member of each of these cells. False if none could be."""
        outlying = self._away >= np.maximum(self._largest(self._away), 0)[self._cell] / 2
        at = np.flatnonzero(np.isin(self._cell, rows) & outlying)
        value = self.request.value[self.members[at]]
        at = at[np.lexsort([-self._away[at], -value, self._cell[at]])]
        before = len(self)
        self._add(at[run_starts(self._cell[at])], clock)
        return len(self) > before

    def _add(self, centres: Array, clock: Clock) -> None:
        metric, demand = self.request.metric, self.request.demand
        places = self.request.places[self.members]
        targets = places if demand is None else np.append(places, demand.positions)
        for part in blocks(len(centres), STEP_SECONDS / (metric.row_seconds(len(targets)) + 1e-4)):
            clock.check()
            batch = centres[part][: self.capacity - len(self)]
            for centre, row in zip(batch, metric.between(places[batch], targets)):
                self._tables, number = {}, len(self)
                self.centres = np.append(self.centres, centre)
                self._distances[number, : number + 1] = row[self.centres]
                self._distances[: number + 1, number] = row[self.centres]
                self._cell[centre], self._away[centre], self._drift[centre] = number, -1, 0
                if number >= len(self.request.required):  # a required site has a cell to itself
                    won = np.flatnonzero(row[: len(places)] < self._away)
                    self._cell[won], self._away[won] = number, row[won]
                    self._drift[won] = metric.drift(places[centre], places[won], row[won])
                if demand is not None:
                    self._serves.append(np.flatnonzero(row[len(places) :] <= demand.reach))
            if sum(map(len, self._serves)) > MOST_COVER:
                self.capacity = len(self)

    def _largest(self, values: Array) -> Array:
        """For each cell, the largest of its members' values."""
        order = np.argsort(self._cell.astype(np.int16), kind="stable")
        return np.maximum.reduceat(values[order], run_starts(self._cell[order]))

    def crowded(self, gap: float) -> Array:
        """The cells that might hold two sites this far apart."""
        shared = np.bincount(self._cell) > 1
        return np.flatnonzero(shared & (2 * self._largest(self._drift) >= gap))

    def actual(self) -> Table:
        if False not in self._tables:
            request, centres = self.request, self.members[self.centres]
            cover, weights = None, np.empty(0)
            if request.demand is not None:
                weights, points = request.demand.weights, np.concatenate(self._serves)
                starts = np.cumsum([0, *map(len, self._serves)])
                shape = (len(self), len(weights))
                cover = sparse.csr_matrix((np.ones(len(points)), points, starts), shape=shape)
            self._tables[False] = Table(
                self._distances[: len(self), : len(self)],
                self._outside[centres],
                len(request.required),
                request.value[centres],
                cover,
                weights,
                request.precision,
                self._cliques,
            )
        return self._tables[False]

    def optimistic(self) -> Table:
        """Unless the cells are whole, it knows nothing of demand."""
        if self.whole:
            return self.actual()
        if True not in self._tables:
            radii = self._largest(self._drift)
            distances = np.add.outer(radii, radii)
            distances += self.actual().distances
            self._tables[True] = Table(
                distances,
                np.column_stack([self._largest(to) for to in self._outside[self.members].T]),
                len(self.request.required),
                self._largest(self.request.value[self.members]),
                None,
                np.empty(0),
                self.request.precision,
                self._cliques,
            )
        return self._tables[True]
