"""Sites to evaluate that come as a layer of their own: find them among the candidates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane
from ..wording import counted
from .crs_checks import check_positions
from .layers import Places

SAME_PLACE = 1.0  # metres


class Merged(NamedTuple):
    candidates: Places  # followed by the sites that were not among them
    rows: Array  # of the sites there
    added: Array  # those sites' rows in their own layer
    notes: list[str]


def merge_sites(surface: Plane, candidates: Places, sites: Places) -> Merged:
    check_positions(surface, sites.xy, "the sites to evaluate")
    unusable = np.flatnonzero(~surface.holds(sites.xy))
    if len(unusable):
        raise InputError(
            f"Row {unusable[0] + 1} of the sites to evaluate has no usable position. Give it one, "
            "or remove it."
        )
    rows = _matches(surface, candidates.xy, sites.xy)
    added = np.flatnonzero(rows < 0)
    if not len(added):
        return Merged(candidates, rows, added, [])
    rows[added] = len(candidates.xy) + np.arange(len(added))
    names = [*map(candidates.name, range(len(candidates.xy))), *map(sites.name, added.tolist())]
    merged = Places(np.vstack([candidates.xy, sites.xy[added]]), names, candidates.reasons)
    note = f"Added to the candidates, as none lies there: {counted(len(added), 'given site')}."
    return Merged(merged, rows, added, [note])


def _matches(surface: Plane, candidates: Array, sites: Array) -> Array:
    """For each site, a candidate of its own at the same place, or -1."""
    matched, taken = np.full(len(sites), -1), set()
    rows = np.flatnonzero(surface.holds(candidates))
    if not len(rows):
        return matched
    points = surface.to_space(candidates[rows])
    pairs = (
        pair
        for hits in SegmentTree(points, points).within(surface.to_space(sites), SAME_PLACE)
        for pair in zip(hits.distance.tolist(), rows[hits.segment].tolist(), hits.point.tolist())
    )
    for _, row, site in sorted(pairs):
        if matched[site] < 0 and row not in taken:
            matched[site] = row
            taken.add(row)
    return matched
