"""A bound on the spacing that scales to any number of candidates, by the triangle inequality.

A ball of radius under t / 2 holds at most one of a set of sites that are t apart. Price some balls
so that those around each candidate cost at least 1: then no more sites fit than all the prices add
up to. Any prices prove their bound, so they are simply nudged up on the balls that hold the
cheapest candidates, and t is lowered each time it is ruled out.

A ball costs one short search, and a nudge two passes over the balls' members.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..clock import Clock
from .metrics import ROUNDING, Metric

BALLS_A_SITE = 80
MOST_MEMBERS = 12_000_000
NUDGES = 3000
SHARPEST = 200  # how narrowly the nudges aim at the very cheapest candidates
STEP, MOMENTUM = 0.6, 0.9


class Balls:
    """Around evenly spread centres. ``away`` is each place's distance to the nearest fixed site."""

    def __init__(self, metric: Metric, places: Array, away: Array, count: int) -> None:
        self._metric, self._places, self._away, self._count = metric, places, away, count
        self._members: list[Array] = []
        self._widths: list[Array] = []  # the spacing above which each member is inside

    def gather(self, widest: float, clock: Clock) -> None:
        """Make the balls, large enough for spacings up to ``widest``."""
        uncovered, total = np.full(len(self._places), np.inf), 0
        while len(self._members) < BALLS_A_SITE * self._count and total < MOST_MEMBERS:
            clock.check()
            centre = self._places[[uncovered.argmax()]]
            row = self._metric.between(centre, self._places, widest / 2)[0]
            inside = np.flatnonzero(row < widest / 2)
            uncovered[inside] = np.minimum(uncovered[inside], row[inside])
            self._members.append(inside.astype(np.int32))
            self._widths.append(2 * self._metric.stretch * row[inside])
            total += len(inside)
            if not uncovered.any():
                return

    def rule_out(self, spacing: float, clock: Clock) -> Iterator[float]:
        """Yield ever lower spacings, from this one down, at which the count does not fit."""
        if not self._members:
            return
        starts = np.cumsum([0, *map(len, self._members)])
        members, widths = np.concatenate(self._members), np.concatenate(self._widths)
        prices, trend, holds = np.ones(len(starts) - 1), np.zeros(len(starts) - 1), None
        for nudge in range(NUDGES):
            clock.check()
            if holds is None:
                inside, open_ = np.flatnonzero(widths < spacing), self._away >= spacing
                entries = (np.ones(len(inside)), members[inside], np.searchsorted(inside, starts))
                holds = sparse.csr_matrix(entries, shape=(len(prices), len(open_)))
            costs = np.where(open_, holds.T @ prices, np.inf)
            if costs.min() == 0:
                return
            fitting = prices.sum() / costs.min() * (1 + ROUNDING)
            if fitting < self._count:
                yield spacing
                spacing, holds = spacing * np.clip(np.sqrt(fitting / self._count), 0.9, 0.997), None
                continue
            sharpness = min(SHARPEST, 10 + 0.3 * nudge)
            need = holds @ np.exp(sharpness * (1 - costs / costs.min()))
            trend = MOMENTUM * trend + np.minimum(need / np.average(need, weights=prices) - 1, 3)
            prices = prices * np.exp(STEP / sharpness * trend)
            prices = np.maximum(prices / prices.mean(), 1e-3)
