"""Warnings of sites that keep their distance by the rules, but not as the crow flies."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import order_by
from ..measure.spatial_index import Hits, SegmentTree
from ..wording import Caution, listed
from .result import Result

MEANDER = 0.25  # of the distance along the route
SLACK = 1e-4  # of the spacing: no road is quite straight


def straight_line_warnings(result: Result) -> list[str]:
    return _inside_the_spacing(result) + _close_across_country(result)


def _inside_the_spacing(result: Result) -> list[str]:
    """From a new site to any other: an existing one that was left out competes all the same."""
    survey, options, new = result.survey, result.options, len(result.rows)
    if not (options.min_spacing and new):
        return []
    old = np.flatnonzero(survey.existing.corridor >= 0)
    points = np.vstack([survey.candidates.points[result.rows], survey.existing.points[old]])
    limit = options.min_spacing * (1 - SLACK)
    hits = Hits.joined(list(SegmentTree(points, points).within(points[:new], limit)))
    hits = hits._replace(distance=survey.surface.distance(points[hits.point], points[hits.segment]))
    hits = hits.only((hits.point < hits.segment) & (hits.distance < limit))
    if not len(hits.point):
        return []
    numbers = {
        row: part.number(part.spacing.new + at)
        for part in result.parts
        for at, row in enumerate(part.eligible.existing.tolist())
    }

    def label(at: int) -> str:
        if at < new:
            name = survey.candidates.places.name(result.rows[at])
            return f"site {at + 1}" + (f" ({name})" if name else "")
        row = int(old[at - new])
        kind = f"site {numbers[row]}" if row in numbers else "an existing site that is not counted"
        return f"{kind} ({survey.existing.label(row)})"

    pairs = (
        f"{label(hits.point[at])} and {label(hits.segment[at])}, "
        f"{options.distance_text(hits.distance[at])}"
        for at in order_by(hits.distance, hits.point)
    )
    return [
        Caution(
            "Closer in a straight line than min_spacing "
            f"({options.distance_text(options.min_spacing)}): "
            f"{listed(pairs, len(hits.point))}."
        )
    ]


def _close_across_country(result: Result) -> list[str]:
    """Across a meander or the median of a divided road, or on two corridors."""
    nearest, direct = result.nearest_as_the_crow_flies
    along = np.concatenate([part.spacing.nearest_gap for part in result.parts])
    close = np.flatnonzero(direct < np.fmax(along / 2, result.options.min_spacing))
    meanders: dict[frozenset[int], str] = {}
    corridors: dict[frozenset[int], str] = {}
    for index in close[np.argsort(direct[close])].tolist():
        (part, member), (other_part, other) = result.members[index], result.members[nearest[index]]
        if member >= part.spacing.new:
            continue
        pair, apart = (
            frozenset({index, int(nearest[index])}),
            result.options.distance_text(direct[index]),
        )
        one, another = result.label(part, member), result.label(other_part, other)
        if other_part is not part:
            ids = part.corridor.id, other_part.corridor.id
            corridors.setdefault(pair, f"{one} on {ids[0]} and {another} on {ids[1]}, {apart}")
        elif direct[index] < MEANDER * along[index]:
            meanders.setdefault(pair, f"{one} and {another}, {apart}")
    detour = "not along the route"
    if result.options.distance == "network":
        detour = "a long way apart over the network, as across a divided road or a river"
    return [
        Caution(f"Close in a straight line, though {though}: {listed(pairs.values(), len(pairs))}.")
        for though, pairs in (("on different corridors", corridors), (detour, meanders))
        if pairs
    ]
