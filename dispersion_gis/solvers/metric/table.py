"""A problem small enough to write out: a row for each place, and every distance between them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..precision import Precision
from .conflicts import among
from .metrics import ROUNDING
from .request import Plan, Rules, summed


class Answer(NamedTuple):
    """The best rows found that keep the rules, and a bound on the total of any that do."""

    rows: Array | None = None
    bound: float = math.inf


IMPOSSIBLE = Answer(None, -math.inf)


@dataclass(frozen=True, eq=False)
class Table:
    """The first ``required`` rows are in every plan, and lead every list of rows."""

    distances: Array
    outside: Array  # from each row to its c nearest existing sites; infinite where there are fewer
    required: int
    value: Array
    cover: Any  # sparse: the demand points that each row serves; or None
    weights: Array
    precision: Precision
    cliques: list[Array]  # rows that the last linear programme priced: where the next one starts

    def __len__(self) -> int:
        return len(self.outside)

    @property
    def c(self) -> int:
        return self.outside.shape[1]

    @property
    def has_total(self) -> bool:
        return self.cover is not None or bool(self.value.any())

    def near(self, rows: Array) -> Array:
        """From each of these sites to its c nearest."""
        apart = self.distances[rows[:, None], rows]
        np.fill_diagonal(apart, np.inf)
        return np.sort(np.hstack([apart, self.outside[rows]]), axis=1)[:, : self.c]

    def plan(self, rows: Array) -> Plan:
        near = self.near(rows)
        return Plan(rows, summed(near), float(near.min(initial=np.inf)), self.total(rows))

    def conflicts(self, rows: Array, gap: float) -> Array:
        conflict = among(self.distances < gap, rows)
        np.fill_diagonal(conflict, True)
        return conflict

    def crowding(self, rules: Rules) -> float:
        """No site has c neighbours nearer than this."""
        if self.c == 1:
            return max(rules.spacing, rules.floor)
        return rules.floor / self.c * (1 - ROUNDING)

    def floors(self, rows: Array, rules: Rules) -> Array:
        return np.where(rows < self.required, rules.required_floor, rules.floor)

    def _served(self, rows: Array) -> Array:
        served = np.zeros(len(self.weights), dtype=bool)
        for row in rows.tolist():
            served[self.cover.indices[self.cover.indptr[row] : self.cover.indptr[row + 1]]] = True
        return served

    def total(self, rows: Array) -> float:
        if self.cover is None:
            return math.fsum(self.value[rows].tolist())
        return math.fsum(self.weights[self._served(rows)].tolist())

    def rounding(self, rows: Array) -> float:
        """Return how far another total may lie from that of these rows and still tie with it."""
        terms = self.value[rows] if self.cover is None else np.array([self.total(rows)])
        return self.precision.tie(terms, len(rows))

    def gains(self, rows: Array) -> Array:
        """What each row would add to the total of these. It never grows as sites are added."""
        if self.cover is None:
            return self.value
        return self.cover @ np.where(self._served(rows), 0, self.weights)

    def with_each(self, rows: Array, others: Array) -> tuple[Array, Array, Array]:
        """Add each of the others alone: the rows' costs (a column each), its cost, and its gap."""
        apart, near = self.distances[rows].take(others, axis=1), self.near(rows)
        theirs = sum(_inserted(list(near.T[:, :, None]), apart))
        own = list(self.outside[others].T)
        if self.c == 1:
            own = [np.minimum(own[0], apart.min(axis=0, initial=np.inf))]
        else:
            for distances in apart:
                own = _inserted(own, distances)
        return np.asarray(theirs), np.asarray(sum(own)), own[0]

    def addable(self, rows: Array, others: Array, rules: Rules) -> Array:
        """Those of the others that can each join these rows without breaking a floor or spacing."""
        theirs, own, gaps = self.with_each(rows, others)
        kept = (theirs >= self.floors(rows, rules)[:, None]).all(axis=0)
        return others[kept & (own >= rules.floor) & (gaps >= rules.spacing)]

    def free(self, rules: Rules) -> Array:
        return self.addable(np.arange(self.required), np.arange(self.required, len(self)), rules)


def _inserted(ordered: list[Array], new: Array) -> list[Array]:
    """Put a distance into a sorted list and drop the largest, element by element."""
    lifted = [new] + [np.maximum(entry, new) for entry in ordered[:-1]]
    return [np.minimum(entry, other) for entry, other in zip(ordered, lifted)]
