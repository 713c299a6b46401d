"""Spread sites over any number of candidates, as if they pushed each other away. No proof.

Sites nearer than a level overlap. Each in turn moves to the candidate where its squared overlaps
are least. A level well above the smallest gap arranges the plan as a whole, and lowering it towards
that gap then works on the tightest pairs. Each round starts by throwing one site elsewhere.

A move costs one row of distances, and only as far as the level.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .metrics import Metric

HIGHEST_LEVEL = 1.25  # times the widest gap so far
PASSES = 3  # over the sites, at one level


class _Field:
    """Sites among the places, and the overlap that another site would have at each place."""

    def __init__(self, metric: Metric, places: Array, away: Array, sites: Array) -> None:
        self._metric, self._places, self._away = metric, places, away
        self.sites = sites.copy()
        self._near = [(sites[:0], away[:0])] * len(sites)
        self._apart = np.full((len(sites), len(sites)), np.inf)
        self._level, self.overlap = 0.0, np.zeros(len(places))

    def move(self, at: int, to: int, reach: float) -> None:
        row = self._metric.between(self._places[[to]], self._places, reach)[0]
        near = np.flatnonzero(row < reach)
        self.sites[at], self._near[at] = to, (near, row[near])
        self._apart[at] = self._apart[:, at] = np.minimum(row[self.sites], reach)
        self._apart[at, at] = self._away[to]

    def push(self, at: int, sign: int) -> None:
        near, distances = self._near[at]
        self.overlap[near] += sign * np.maximum(1 - distances / self._level, 0) ** 2

    def set_level(self, level: float) -> None:
        self._level, self.overlap = level, 2 * np.maximum(1 - self._away / level, 0) ** 2
        for at in range(len(self.sites)):
            self.push(at, 1)

    @property
    def gap(self) -> float:
        return float(self._apart.min())


def repel(
    metric: Metric, places: Array, away: Array, sites: Array, gap: float, moves: int, clock: Clock
) -> Iterator[Array]:
    """Yield ``sites``, indices into ``places``, each time their smallest gap beats the last.

    ``away`` is each place's distance to the nearest fixed site, and ``gap`` is above zero.
    """
    rng, field = np.random.default_rng(0), _Field(metric, places, away, sites)
    for at, site in enumerate(sites):
        clock.check()
        field.move(at, site, 1.2 * HIGHEST_LEVEL * gap)
    level = HIGHEST_LEVEL * gap
    while moves > 0:
        field.set_level(level)
        moves -= 1
        for at in rng.permutation(np.tile(np.arange(len(sites)), PASSES)):
            clock.check()
            field.push(at, -1)
            best = int(field.overlap.argmin())
            if field.overlap[best] < 0.99 * field.overlap[field.sites[at]] - 1e-12:
                field.move(at, best, max(level, HIGHEST_LEVEL * gap))
                moves -= 1
                if field.gap > gap:
                    gap = field.gap
                    yield field.sites.copy()
            field.push(at, 1)
        if level - field.gap > 0.004 * gap:
            level = field.gap + 0.6 * (level - field.gap)
        else:
            level = gap * (1 + (HIGHEST_LEVEL - 1) * rng.uniform(0.3, 1))
            at, to = rng.integers([len(sites), len(places)]).tolist()
            field.move(at, to, HIGHEST_LEVEL * gap)
