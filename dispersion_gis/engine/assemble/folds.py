"""Recognise a path that goes up one carriageway and back down the other.

A hairpin bend also doubles back. A fold differs in that it lasts to the end of the path, stays in
one corridor, and is very long for its width.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array, order_by, run_starts
from ..measure.route import Route
from ..measure.spatial_index import Hits

MOST_SAMPLES = 100_000
SLENDER = 20  # a fold is at least this many times as long as it is wide
DETOUR = 3  # corridor widths along the path, beyond which a nearby point is on another pass


class Fold(NamedTuple):
    apex: float  # the chainage at which the path turns back
    width: float


def find_fold(path: Route, corridor: float, slender: float = SLENDER) -> Fold | None:
    """Does the end of the path run back beside what came before?"""
    samples, partner, width = _earlier_passes(path, corridor)
    doubled = ~np.isnan(partner)
    score = np.cumsum(np.where(doubled, 1, -1)[::-1])[::-1]
    if score.max() <= 0:
        return None
    tail = np.flatnonzero(doubled & (np.arange(len(samples)) >= score.argmax()))
    turns = (samples[tail] + partner[tail]) / 2  # all the same, if the tail mirrors the path
    fold = Fold(float(np.median(turns[:5])), float(np.median(width[tail])))
    length = path.length - fold.apex
    mirrored = np.percentile(np.abs(turns - fold.apex), 80) <= length / 10
    mostly_doubled = len(tail) >= 0.4 * np.count_nonzero(samples > fold.apex)
    long_enough = length >= max(slender * fold.width, DETOUR * corridor)
    return fold if mirrored and mostly_doubled and long_enough else None


def runs_twice(ring: Route, corridor: float) -> bool:
    """Is this closed path the two sides of one road, and no ring?"""
    return doubled_length(ring, corridor)[0] > 0.35 * ring.length  # of at most one half


def doubled_length(path: Route, corridor: float) -> tuple[float, float]:
    """How much of the path has an earlier pass within the corridor, and how far off, typically."""
    width = _earlier_passes(path, corridor)[2]
    near = width[~np.isnan(width)]
    return path.length * len(near) / len(width), float(np.median(near)) if len(near) else 0.0


def _earlier_passes(path: Route, corridor: float) -> tuple[Array, Array, Array]:
    """Sample chainages, and for each the chainage and distance of the nearest earlier pass."""
    count = int(min(MOST_SAMPLES, 2 * path.length / corridor + 2))
    samples = np.linspace(0, path.length, count)
    hits = Hits.joined(
        [
            batch.only(samples[batch.point] - path.chainage_of(batch) > DETOUR * corridor)
            for batch in path.tree.within(path.at(samples), corridor)
        ]
    )
    hits = hits.only(order_by(hits.point, hits.distance))
    hits = hits.only(run_starts(hits.point))
    partner, width = np.full((2, count), np.nan)
    partner[hits.point], width[hits.point] = path.chainage_of(hits), hits.distance
    return samples, partner, width
