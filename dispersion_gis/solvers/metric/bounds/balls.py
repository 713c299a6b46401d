"""Bound the spacing of a plan by a fractional cover with balls. It suits any number of candidates.

By the triangle inequality, a ball of radius under t / 2 holds at most one of a set of sites that
are t apart. Give each ball a price, such that the balls around each candidate cost at least 1
together. Then no more sites fit at spacing t than the sum of all the prices.

Any prices prove their bound, so no linear programme is needed. The method of multiplicative
weights raises the prices of the balls around the cheapest candidates, step by step. Each time that
the sum shows that the sites do not fit, t is ruled out, and a lower t is tried.

A ball takes one short search of the metric. An update takes two passes over the balls' members.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...clock import Clock
from ...model.metric import ROUNDING, Metric

MOST_MEMBERS = 12_000_000  # of all balls together; this limits the memory
# The rest were chosen by trial.
BALLS_PER_SITE = 80
PRICE_UPDATES = 3000
# The higher the sharpness, the more an update looks only at the very cheapest candidates.
FIRST_SHARPNESS = 10
SHARPNESS_PER_UPDATE = 0.3
HIGHEST_SHARPNESS = 200
STEP_SIZE = 0.6
MOMENTUM = 0.9
STEEPEST_RISE = 3  # limits the effect of one update on one ball
LOWEST_PRICE = 1e-3  # of the mean price, so that a price can rise again
# A spacing that is ruled out is multiplied by a factor between these two.
LOWEST_FACTOR = 0.9
HIGHEST_FACTOR = 0.997


class BallCover:
    """Balls around evenly spread centres, to show that ``count`` sites do not fit at a spacing.

    ``to_fixed`` holds the distance from each of the ``places`` to the nearest site that is in
    every plan. A place that is nearer than the spacing cannot be a site.
    """

    def __init__(self, metric: Metric, places: Array, to_fixed: Array, count: int) -> None:
        self._metric = metric
        self._places = places
        self._to_fixed = to_fixed
        self._count = count
        self._members: list[Array] = []  # for each ball, indices into the places
        self._entry_spacings: list[Array] = []  # each member is in its ball above this spacing

    def build(self, widest_spacing: float, clock: Clock) -> None:
        """Make balls that serve for spacings up to ``widest_spacing``.

        Each new centre is the place that is farthest from the centres so far.
        """
        radius = widest_spacing / 2
        to_centre = np.full(len(self._places), np.inf)
        member_count = 0
        while len(self._members) < BALLS_PER_SITE * self._count and member_count < MOST_MEMBERS:
            clock.check()
            centre = self._places[to_centre.argmax()]
            distances = self._metric.between([centre], self._places, radius)[0]
            inside = np.flatnonzero(distances < radius)
            to_centre[inside] = np.minimum(to_centre[inside], distances[inside])
            self._members.append(inside.astype(np.int32))
            self._entry_spacings.append(2 * self._metric.stretch * distances[inside])
            member_count += len(inside)
            if not to_centre.any():  # every place is a centre
                return

    def impossible_spacings(self, spacing: float, clock: Clock) -> Iterator[float]:
        """Yield ever lower spacings, from this one down, at which the sites do not fit."""
        if not self._members:
            return
        ball_starts = np.cumsum([0, *map(len, self._members)])
        members = np.concatenate(self._members)
        entry_spacings = np.concatenate(self._entry_spacings)

        def membership_at(spacing: float) -> Any:
            """Return a sparse matrix with a row for each ball, and a 1 for each place in it."""
            inside = np.flatnonzero(entry_spacings < spacing)
            row_starts = np.searchsorted(inside, ball_starts)
            shape = (len(self._members), len(self._places))
            return sparse.csr_matrix((np.ones(len(inside)), members[inside], row_starts), shape)

        prices = np.ones(len(self._members))
        velocity = np.zeros(len(self._members))
        membership = None
        for update in range(PRICE_UPDATES):
            clock.check()
            if membership is None:
                membership = membership_at(spacing)
            place_prices = np.where(self._to_fixed >= spacing, membership.T @ prices, np.inf)
            if place_prices.min() == 0:  # a place is in no ball, so no prices can prove a bound
                return
            most_sites = prices.sum() / place_prices.min() * (1 + ROUNDING)
            if most_sites < self._count:
                yield spacing
                # On a map, the number of sites that fit falls with the square of the spacing.
                factor = np.sqrt(most_sites / self._count)
                spacing *= np.clip(factor, LOWEST_FACTOR, HIGHEST_FACTOR)
                membership = None
            else:
                prices, velocity = _updated_prices(
                    prices, velocity, membership, place_prices, update
                )


def _updated_prices(
    prices: Array, velocity: Array, membership: Any, place_prices: Array, update: int
) -> tuple[Array, Array]:
    """Raise the prices of the balls that hold the cheapest places, and lower the others.

    ``place_prices`` holds the summed price of the balls around each place. ``velocity`` is a fading
    sum of each ball's earlier changes, and ``update`` counts the calls so far. Return the new
    prices and the new velocity.
    """
    sharpness = min(HIGHEST_SHARPNESS, FIRST_SHARPNESS + SHARPNESS_PER_UPDATE * update)
    place_weights = np.exp(sharpness * (1 - place_prices / place_prices.min()))
    ball_weights = membership @ place_weights
    above_average = ball_weights / np.average(ball_weights, weights=prices) - 1
    velocity = MOMENTUM * velocity + np.minimum(above_average, STEEPEST_RISE)
    prices = prices * np.exp(STEP_SIZE / sharpness * velocity)
    return np.maximum(prices / prices.mean(), LOWEST_PRICE), velocity
