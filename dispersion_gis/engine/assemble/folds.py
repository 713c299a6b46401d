"""Recognise a path that goes up one carriageway and back down the other.

Samples of the path are matched with the nearest earlier pass. Where the path comes back along
itself, the chainages of each pair have about the same mean: that of the turn. A hairpin bend is
such a fold too. A dual road differs in that its fold lasts to an end of the path, and is very long
for its width.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, order_by, run_starts
from ..measure.route import Route
from ..measure.spatial_index import SegmentTree
from ..measure.surface import dot, norm, unit
from .linework import WIDEST_CORRIDOR

MOST_SAMPLES = 100_000
SLENDER = 20  # two carriageways are at least this many times as long as they are apart
DETOUR = 3  # times its distance along the path, beyond which a nearby point is on another pass
RETRACE = 3.0  # metres: a way back that is closer than this is the same line, not a carriageway
WIDEST_PARTING = 4000.0  # metres between the sides of one road
SHARP = -0.2  # the cosine of a corner that is no bend of one road, but two lines that merge


class Fold(NamedTuple):
    back: Array  # the chainages of samples on the way back
    out: Array  # of the nearest place to each on the way out
    widths: Array
    length: float  # of one side
    lasts: tuple[bool, bool]  # whether it nearly reaches the path's start, and its end

    @property
    def width(self) -> float:
        return float(np.median(self.widths))

    @property
    def narrows(self) -> float:
        """The width where the sides keep together: they may part for most of the way."""
        return float(np.percentile(self.widths, 20))

    @property
    def slenderness(self) -> float:
        return self.length / max(self.width, 1e-9)

    @property
    def turn(self) -> float:
        return float(self.back[0] + self.out[0]) / 2

    @property
    def returns(self) -> bool:
        """Or is it a second lap, in the same direction?"""
        return bool(self.out[-1] < self.out[0])

    def is_dual(self, path: Route, corridor: float, *, joined: bool = False) -> bool:
        """Judge by shape. Sides that never come within the corridor need more to speak for them."""
        if self.narrows > WIDEST_CORRIDOR or self.length < DETOUR * corridor:
            return False
        # Sides that end together may part on the way, and still be one road.
        ends_together = all(self.lasts) and RETRACE < path.opening <= WIDEST_CORRIDOR
        slenderness = self.length / max(self.narrows, 1e-9) if ends_together else self.slenderness
        if joined:
            return slenderness >= SLENDER / 2
        if self.narrows <= corridor or self._merges(path) or self._winds(path):
            return slenderness >= SLENDER
        return self.slenderness >= 5 * SLENDER

    def _merges(self, path: Route) -> bool:
        first, stop = np.searchsorted(path.chainage, [self.out[0], self.back[0]])
        directions = unit(np.diff(path.points[max(first - 1, 0) : stop + 1], axis=0))
        return bool((dot(directions[1:], directions[:-1]) < SHARP).any())

    def _winds(self, path: Route) -> bool:
        """Two streets may be parallel, and a ring narrow, but neither keeps step in bends."""
        side = path.at(self.out)
        aside = np.cross(side - side[0], unit(side[-1] - side[0]))
        return bool(norm(aside).max() > self.width and path.opening > RETRACE)


def find_folds(path: Route, corridor: float) -> list[Fold]:
    """The stretches that run beside an earlier one, for longer than the two are apart."""
    count = int(np.clip(2 * path.length / corridor, 200, MOST_SAMPLES))
    back, step = np.linspace(0, path.length, count + 1, retstep=True)
    out, widths = _earlier_passes(path, back, corridor)
    matched = np.nan_to_num(out) > 0  # what is nearest to the path's start has gone past it
    back, out, widths = back[matched], out[matched], widths[matched]
    allowed = 2 * np.maximum(widths[1:], widths[:-1]) + 0.9 * step
    folds = []
    for way in (-1, 1):  # back along the earlier pass, or along it again
        breaks = np.flatnonzero(np.abs(np.diff(back - way * out)) > allowed) + 1
        for run in np.split(np.arange(len(back)), breaks):
            if len(run) > 1 and way * (out[run[-1]] - out[run[0]]) > np.ptp(back[run]) / 2:
                length = len(run) * float(step)
                lasts = out[run].min() <= length / 2, path.length - back[run[-1]] <= length / 2
                folds.append(Fold(back[run], out[run], widths[run], length, lasts))
    return [fold for fold in folds if fold.slenderness > 1]


def widest_parting(length: float) -> float:
    """Of the sides along a path. More would reach across a ring or a horseshoe."""
    return min(WIDEST_PARTING, length / 15)


def runs_twice(ring: Route, corridor: float) -> bool:
    """Is this closed path the two sides of one road, and no ring?"""
    folds = [fold for fold in find_folds(ring, corridor) if fold.slenderness >= SLENDER / 4]
    doubled = sum(fold.length for fold in folds)
    if doubled <= 0.3 * ring.length:  # of at most one half
        return False
    widths = np.concatenate([fold.widths for fold in folds])
    if np.percentile(widths, 20) <= corridor:
        return True
    # Where the ring happens to start divides its fold in two.
    whole = (fold._replace(widths=widths, length=doubled) for fold in folds)
    return any(fold.is_dual(ring, corridor) for fold in whole)


def _earlier_passes(path: Route, samples: Array, corridor: float) -> tuple[Array, Array]:
    """For each chainage, that of the nearest earlier pass and its distance, or NaN.

    The search widens in steps, each on a coarser copy of the path, so its cost stays linear.
    """
    points = path.at(samples)
    partner, width = np.full((2, len(samples)), np.nan)
    tree, chainage, radius = path.tree, path.chainage, corridor
    while True:
        unmatched = np.flatnonzero(np.isnan(partner))
        for hits in tree.within(points[unmatched], radius):
            sample = unmatched[hits.point]
            start, end = chainage[hits.segment], chainage[hits.segment + 1]
            place = start + hits.share * (end - start)
            earlier = np.flatnonzero(samples[sample] - place > DETOUR * hits.distance + corridor)
            earlier = earlier[order_by(sample[earlier], hits.distance[earlier])]
            nearest = earlier[run_starts(sample[earlier])]
            nearest = nearest[~(hits.distance[nearest] >= width[sample[nearest]])]
            partner[sample[nearest]], width[sample[nearest]] = (
                place[nearest],
                hits.distance[nearest],
            )
        if radius >= widest_parting(path.length):
            return partner, width
        radius = min(4 * radius, widest_parting(path.length))
        chainage = np.linspace(0, path.length, min(int(4 * path.length / radius), MOST_SAMPLES))
        coarse = path.at(chainage)
        tree = SegmentTree(coarse[:-1], coarse[1:], in_order=True)
