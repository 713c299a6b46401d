"""Warnings of sites that keep their distance by the plan's rules, but not in a straight line."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, order_by
from ...solvers.messages import Message
from ..choose.result import Result
from ..measure.spatial_index import Hits, SegmentTree
from ..wording import listed

# Shares of the distance to a site's nearest neighbour, as the plan measures it. Chosen by trial.
CLOSE_ON_ONE_CORRIDOR = 0.25
CLOSE_ACROSS_CORRIDORS = 0.5
SPACING_SLACK = 1e-4  # the share of the minimum spacing that is forgiven, as no road is straight


def straight_line_warnings(result: Result) -> list[Message]:
    """Return the warnings about sites that are closer in a straight line than in the plan."""
    if result.measure.is_length:
        return _inside_min_spacing(result) + _closer_than_they_seem(result)
    if result.options.has_matrix:  # nothing says how far a minute goes
        return []
    return _closer_than_they_seem(result)


def _inside_min_spacing(result: Result) -> list[Message]:
    """Warn of a new site that is within the minimum spacing of any other, in a straight line.

    An existing site that the plan has left out counts here, because it still competes.
    """
    survey = result.survey
    min_spacing = result.options.min_spacing
    if not (min_spacing and len(result.rows)):
        return []

    existing_rows = np.flatnonzero(survey.existing.corridor >= 0)
    new_points = survey.candidates.points[result.rows]
    points = np.vstack([new_points, survey.existing.points[existing_rows]])
    limit = min_spacing * (1 - SPACING_SLACK)

    # In this tree each point is a segment of no length. It finds chords, which are too short.
    hits = Hits.joined(list(SegmentTree(points, points).within(new_points, limit)))
    hits = hits._replace(distance=survey.surface.distance(points[hits.point], points[hits.segment]))
    hits = hits.only((hits.point < hits.segment) & (hits.distance < limit))
    if not len(hits.point):
        return []

    text = result.options.length_text
    each = (
        f"{_label(result, existing_rows, hits.point[pair])} and "
        f"{_label(result, existing_rows, hits.segment[pair])}, {text(hits.distance[pair])}"
        for pair in order_by(hits.distance, hits.point)
    )
    cause = (
        f"Closer in a straight line than [[min_spacing]] ({text(min_spacing)}): "
        f"{listed(each, len(hits.point))}."
    )
    return [Message.warning("inside_min_spacing", cause, "Rule one out if they would compete.")]


def _label(result: Result, existing_rows: Array, index: int) -> str:
    """Return a site's label. ``index`` counts the new sites first, and then ``existing_rows``."""
    survey = result.survey
    if index < len(result.rows):
        name = survey.candidates.places.name(result.rows[index])
        return f"site {index + 1} ({name})" if name else f"site {index + 1}"

    row = int(existing_rows[index - len(result.rows)])
    for part in result.parts:  # one for each corridor; it lists its new sites before its existing
        found = np.flatnonzero(part.eligible.existing == row)
        if len(found):
            member = part.spacing.new + int(found[0])
            return f"site {part.number(member)} ({survey.existing.label(row)})"
    return f"an existing site that is not counted ({survey.existing.label(row)})"


def _closer_than_they_seem(result: Result) -> list[Message]:
    """Warn of sites that are close across a bend or a river, or on two corridors."""
    nearest, straight = result.nearest_in_straight_line
    planned = np.concatenate([part.spacing.nearest_gap for part in result.parts])
    metres_per_unit = result.options.as_length(1)  # for a time: the metres of one second
    planned = planned * metres_per_unit
    warned_below = result.options.min_spacing if result.measure.is_length else 0
    is_warned_of_already = straight < warned_below * (1 - SPACING_SLACK)
    close = np.flatnonzero((straight < CLOSE_ACROSS_CORRIDORS * planned) & ~is_warned_of_already)

    # The text for each pair. A set is the key, so that a pair is listed once.
    on_one_corridor: dict[frozenset[int], str] = {}
    across_corridors: dict[frozenset[int], str] = {}
    for index in close[np.argsort(straight[close])].tolist():
        part, member = result.members[index]
        other_part, other_member = result.members[nearest[index]]
        if member >= part.spacing.new:
            continue
        pair = frozenset({index, int(nearest[index])})
        one = result.label(part, member)
        other = result.label(other_part, other_member)
        apart = result.options.length_text(straight[index])
        if other_part is not part:
            text = f"{one} on {part.corridor.id} and {other} on {other_part.corridor.id}, {apart}"
            across_corridors.setdefault(pair, text)
        elif straight[index] < CLOSE_ON_ONE_CORRIDOR * planned[index]:
            on_one_corridor.setdefault(pair, f"{one} and {other}, {apart}")

    detour = f"not {result.options.way.phrase}"
    messages = []
    for reason, pairs in (("on different corridors", across_corridors), (detour, on_one_corridor)):
        if pairs:
            cause = (
                f"Close in a straight line, though {reason}: {listed(pairs.values(), len(pairs))}."
            )
            remedy = "Rule one out if they would compete."
            if result.options.way.has_junctions and pairs is on_one_corridor:
                remedy += " Or a junction may be missing from the lines."
            messages.append(Message.warning("close_in_straight_line", cause, remedy))
    return messages
