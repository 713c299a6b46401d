"""Spread sites over any number of candidates, by a local search in which near sites repel.

Two sites *overlap* if they are nearer than a distance called the *level*. The penalty for that is
(1 - distance / level)². Each site in turn moves to the candidate where its penalty is lowest.

A level well above the smallest gap arranges the plan as a whole. The level is then lowered towards
that gap, so that only the closest pairs move. When it reaches the gap, one site jumps to a random
candidate, and the search starts again from a high level.

A move takes one row of distances, and only as far as the level.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.instance import MetricInstance
from ..model.plans import MetricPlan

# All of these were chosen by trial.
HIGHEST_LEVEL = 1.25  # times the widest gap so far
FIRST_REACH = 1.2  # times the first level: how far the first rows of distances go
PASSES_PER_LEVEL = 3  # over all the sites
FIXED_SITE_WEIGHT = 2  # an overlap with a site that cannot move counts this many times
PENALTY_SHARE = 0.99  # a move must lower the site's penalty to this share
LEVEL_DECAY = 0.6  # each round keeps this share of the level's height above the gap
LOWEST_HEIGHT = 0.004  # of the gap: when the level is no higher above it, the search restarts
LOWEST_RESTART = 0.3  # of the height of the highest level
PENALTY_ROUNDING = 1e-12  # the error that adding and subtracting penalties leaves behind


class _MovingSites:
    """The free sites of a plan, and the penalty that a site would have at each eligible candidate.

    A *spot* is an index into the eligible candidates. A *site* is an index into ``spots``.
    """

    def __init__(
        self, instance: MetricInstance, eligible: Array, to_fixed: Array, spots: Array
    ) -> None:
        self.spots = spots.copy()
        self.penalties = np.zeros(len(eligible))
        self._instance = instance
        self._eligible = eligible
        self._places = instance.places[eligible]
        self._to_fixed = to_fixed
        self._level = 0.0
        self._nearby: dict[int, tuple[Array, Array]] = {}  # for each site: spots and distances
        # Between the sites. The diagonal holds the distance to the nearest fixed site.
        self._distances = np.full((len(spots), len(spots)), np.inf)

    @property
    def gap(self) -> float:
        """The smallest distance from a free site to any other site."""
        return float(self._distances.min())

    def move(self, site: int, spot: int, reach: float) -> None:
        """Put a site on a spot, and record its distances up to ``reach``."""
        distances = self._instance.metric.between([self._places[spot]], self._places, reach)[0]
        nearby = np.flatnonzero(distances < reach)
        self.spots[site] = spot
        self._nearby[site] = (nearby, distances[nearby])
        to_sites = np.minimum(distances[self.spots], reach)
        self._distances[site, :] = to_sites
        self._distances[:, site] = to_sites
        # A site needs no distance to itself, so that entry holds the one to the nearest fixed site.
        self._distances[site, site] = self._to_fixed[spot]

    def set_level(self, level: float) -> None:
        """Work out all the penalties again for a new level."""
        self._level = level
        self.penalties = FIXED_SITE_WEIGHT * self._penalty(self._to_fixed)
        for site in range(len(self.spots)):
            self.add_penalties(site)

    def add_penalties(self, site: int) -> None:
        nearby, distances = self._nearby[site]
        self.penalties[nearby] += self._penalty(distances)

    def remove_penalties(self, site: int) -> None:
        nearby, distances = self._nearby[site]
        self.penalties[nearby] -= self._penalty(distances)

    def _penalty(self, distances: Array) -> Array:
        return np.maximum(1 - distances / self._level, 0) ** 2

    def better_spot(self, site: int) -> int | None:
        """Return the allowed spot with the lowest penalty, if that is well below the site's."""
        to_beat = PENALTY_SHARE * self.penalties[self.spots[site]] - PENALTY_ROUNDING
        better = self.allowed_spots(site, np.flatnonzero(self.penalties < to_beat))
        if not len(better):
            return None
        return int(better[self.penalties[better].argmin()])

    def allowed_spots(self, site: int, spots: Array) -> Array:
        """Return those of the spots to which the side rules let this site move."""
        side_constraints = self._instance.side_constraints
        if side_constraints is None:
            return spots
        spots = spots[~np.isin(spots, self.spots)]
        free_sites = self._eligible[self.spots]
        chosen = np.append(self._instance.required, free_sites)
        return spots[side_constraints.may_swap(chosen, free_sites[site], self._eligible[spots])]


def repel(
    instance: MetricInstance,
    eligible: Array,
    to_fixed: Array,
    start: MetricPlan,
    moves: int,
    clock: Clock,
) -> Iterator[Array]:
    """Move the free sites of a plan, and yield them each time that their smallest gap is wider.

    The gap of ``start`` must be above zero. ``to_fixed`` holds the distance from each ``eligible``
    candidate to the nearest required or existing site.
    """
    generator = np.random.default_rng(0)
    widest_gap = start.gap
    first_spots = np.searchsorted(eligible, start.free_sites)
    sites = _MovingSites(instance, eligible, to_fixed, first_spots)
    for site, first_spot in enumerate(first_spots):
        clock.check()
        sites.move(site, first_spot, FIRST_REACH * HIGHEST_LEVEL * widest_gap)

    level = HIGHEST_LEVEL * widest_gap
    turns = np.tile(np.arange(len(first_spots)), PASSES_PER_LEVEL)
    while moves > 0:
        sites.set_level(level)
        moves -= 1  # so that the search ends even if no site can move
        for site in generator.permutation(turns).tolist():
            clock.check()
            sites.remove_penalties(site)
            spot = sites.better_spot(site)
            if spot is not None:
                sites.move(site, spot, max(level, HIGHEST_LEVEL * widest_gap))
                moves -= 1
                if sites.gap > widest_gap:
                    widest_gap = sites.gap
                    yield eligible[sites.spots]
            sites.add_penalties(site)

        height = level - sites.gap
        if height > LOWEST_HEIGHT * widest_gap:
            level = sites.gap + LEVEL_DECAY * height
        else:
            level = widest_gap * (1 + (HIGHEST_LEVEL - 1) * generator.uniform(LOWEST_RESTART, 1))
            _move_one_at_random(sites, HIGHEST_LEVEL * widest_gap, generator)


def _move_one_at_random(sites: _MovingSites, reach: float, generator: np.random.Generator) -> None:
    """Move a random site to a random spot, unless a side rule forbids that move."""
    site, spot = generator.integers([len(sites.spots), len(sites.penalties)]).tolist()
    if len(sites.allowed_spots(site, np.array([spot]))):
        sites.move(site, spot, reach)
