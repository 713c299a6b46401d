"""Find the sites to evaluate among the candidates, when they come as a layer of their own."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane
from ..wording import counted
from .amounts import Amounts, read_amounts
from .layers import Places, with_columns

SAME_PLACE = 1.0  # metres. A site and a candidate that are this close are one place
NO_MATCH = -1


class GivenSites(NamedTuple):
    """Where the sites to evaluate are among the candidates."""

    rows: Array  # for each site, its row among the candidates
    added: Array  # the sites that had to be appended to the candidates, as rows of their own layer
    notes: list[Message]


def merge_sites(surface: Plane, candidates: Places, sites: Places) -> tuple[Places, GivenSites]:
    """Match each site to a candidate at the same place, and append the sites that have none.

    Return the extended candidates, and the rows of the sites among them.
    """
    unusable = np.flatnonzero(~surface.holds(sites.xy))
    if len(unusable):
        layer = with_columns("the sites to evaluate", sites.read_from)
        raise InputError(
            f"Row {unusable[0] + 1} of {layer} has no usable position.",
            "Give it one, or remove it.",
        )
    rows = _matching_candidates(surface, candidates.xy, sites.xy)
    added = np.flatnonzero(rows == NO_MATCH)
    if len(added) == 0:
        return candidates, GivenSites(rows, added, [])

    candidate_count = len(candidates.xy)
    rows[added] = candidate_count + np.arange(len(added))
    names = [candidates.name(row) for row in range(candidate_count)]
    names += [sites.name(site) for site in added.tolist()]
    amounts = candidates.amounts
    if amounts is not None:
        amounts = _with_added_amounts(amounts, sites, added)
    xy = np.vstack([candidates.xy, sites.xy[added]])
    merged = replace(candidates, xy=xy, names=names, amounts=amounts)

    note = Message.note(
        "given_sites_added",
        f"Added to the candidates, as none lies there: {counted(len(added), 'given site')}.",
    )
    return merged, GivenSites(rows, added, [note])


def _with_added_amounts(amounts: Amounts, sites: Places, added: Array) -> Amounts:
    """Return the candidates' amounts, followed by those of the ``added`` rows of ``sites``."""
    site_amounts = sites.amounts
    if site_amounts is None:
        site_amounts = read_amounts([None] * len(sites.xy))

    reasons = dict(amounts.reasons)
    for new_row, site in enumerate(added.tolist(), start=len(amounts.values)):
        if site in site_amounts.reasons:
            reasons[new_row] = (
                "as a given site that lies over a metre from every candidate, it needs its own: "
                + site_amounts.reasons[site]
            )
    values = np.append(amounts.values, site_amounts.values[added])
    return Amounts(values, reasons, amounts.notes + site_amounts.notes)


def _matching_candidates(surface: Plane, candidate_xy: Array, site_xy: Array) -> Array:
    """Return for each site the row of a candidate at the same place, or NO_MATCH.

    The closest pairs are matched first, and no candidate is used twice.
    """
    matches = np.full(len(site_xy), NO_MATCH)
    usable_rows = np.flatnonzero(surface.holds(candidate_xy))
    if len(usable_rows) == 0:
        return matches
    points = surface.to_space(candidate_xy[usable_rows])
    tree = SegmentTree(points, points)

    pairs: list[tuple[float, int, int]] = []  # distance, candidate, site
    for hits in tree.within(surface.to_space(site_xy), SAME_PLACE):
        candidate_rows = usable_rows[hits.segment]
        pairs.extend(zip(hits.distance.tolist(), candidate_rows.tolist(), hits.point.tolist()))

    used_candidates = set()
    for _, candidate, site in sorted(pairs):
        if matches[site] == NO_MATCH and candidate not in used_candidates:
            matches[site] = candidate
            used_candidates.add(candidate)
    return matches
