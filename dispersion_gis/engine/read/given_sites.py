"""Sites to evaluate that come as a layer of their own: find them among the candidates."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane
from ..wording import counted
from .amounts import Amounts, read_amounts
from .layers import Places, with_columns

SAME_PLACE = 1.0  # metres


class GivenSites(NamedTuple):
    rows: Array  # among the candidates
    added: Array  # the rows in their own layer of those that were not, and now follow them
    notes: list[str]


def merge_sites(surface: Plane, candidates: Places, sites: Places) -> tuple[Places, GivenSites]:
    unusable = np.flatnonzero(~surface.holds(sites.xy))
    if len(unusable):
        raise InputError(
            f"Row {unusable[0] + 1} of {with_columns('the sites to evaluate', sites.read_from)} "
            "has no usable position. Give it one, or remove it."
        )
    rows = _matches(surface, candidates.xy, sites.xy)
    added = np.flatnonzero(rows < 0)
    if not len(added):
        return candidates, GivenSites(rows, added, [])
    rows[added] = len(candidates.xy) + np.arange(len(added))
    names = [*map(candidates.name, range(len(candidates.xy))), *map(sites.name, added.tolist())]
    amounts = candidates.amounts
    if amounts is not None:
        values, reasons, notes = sites.amounts or read_amounts([None] * len(sites.xy))
        why = "as a given site that lies over a metre from every candidate, it needs its own: "
        reasons = {int(rows[at]): why + reasons[at] for at in added.tolist() if at in reasons}
        values = np.append(amounts.values, values[added])
        amounts = Amounts(values, {**amounts.reasons, **reasons}, amounts.notes + notes)
    xy = np.vstack([candidates.xy, sites.xy[added]])
    merged = replace(candidates, xy=xy, names=names, amounts=amounts)
    note = f"Added to the candidates, as none lies there: {counted(len(added), 'given site')}."
    return merged, GivenSites(rows, added, [note])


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
