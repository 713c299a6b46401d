"""The warnings of a plan: all that was left out, and every reason to look twice at a site."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ..wording import distance_text, listed
from .result import CorridorPlan, Result
from .solving import Choice

FAR_SHARE, FAR_AT_MOST = 0.05, 10_000.0  # of the route's length, and in metres
TWINS = 0.25  # of the mean gap
MEANDER = 0.25  # of the distance along the route


def warnings_of(result: Result) -> list[str]:
    notes = [*result.notes, *result.survey.notes(), *result.eligibility.notes()]
    for corridor, answer in zip(result.survey.corridors, result.answers):
        if not isinstance(answer, Choice):
            notes.append(corridor.about(f"no plan. {answer}"))
        elif answer.caveat:
            notes.append(corridor.about(answer.caveat.strip()))
    for part in result.parts:
        found = _far_off(result, part) + _twins(result, part) + _two_passes(result, part)
        notes += map(part.corridor.about, found)
    if result.survey.has_corridors:
        notes.append(
            "Each corridor is planned on its own: sites on different corridors do not see each "
            "other, and count in neither cost nor spacing."
        )
    return notes + _close_across_country(result)


def _worst_first(result: Result, part: CorridorPlan, distances: Array, limit: float) -> str:
    members = np.flatnonzero(distances > limit)
    members = members[np.argsort(-distances[members])]
    texts = (f"{result.label(part, at)}, {distance_text(distances[at])}" for at in members.tolist())
    return listed(texts, len(members))


def _far_off(result: Result, part: CorridorPlan) -> list[str]:
    if result.options.max_offset is not None:
        return []
    located, notes = result.survey.candidates.located.only(part.rows), []
    limit = min(FAR_SHARE * part.route.length, FAR_AT_MOST)
    if far := _worst_first(result, part, located.offset, limit):
        notes.append(f"Far from the route: {far}. Set max_offset to leave such candidates out.")
    if beyond := _worst_first(result, part, located.beyond, limit / 5):
        notes.append(
            f"Beyond an end of the route, and counted as at that end: {beyond}. Set max_offset to "
            "leave such candidates out."
        )
    return notes


def _twins(result: Result, part: CorridorPlan) -> list[str]:
    first, second, gaps = part.spacing.gaps
    close = (np.minimum(first, second) < part.spacing.new) & (gaps < TWINS * (gaps.mean() or 1))
    twins = np.flatnonzero(close)
    if not len(twins):
        return []
    pairs = (
        f"{result.label(part, first[at])} and {result.label(part, second[at])}, "
        f"{distance_text(gaps[at])} apart"
        for at in twins[np.argsort(gaps[twins])]
    )
    least = result.options.min_spacing
    remedy = f"Raise min_spacing from {distance_text(least)}" if least else "Set min_spacing"
    return [
        f"Twin sites, where the mean gap is {distance_text(gaps.mean())}: "
        f"{listed(pairs, len(twins))}. {remedy} to keep them apart."
    ]


def _two_passes(result: Result, part: CorridorPlan) -> list[str]:
    candidates = result.survey.candidates
    located = candidates.located.only(part.rows)
    other = part.route.second_pass(candidates.points[part.rows], located)
    members = np.flatnonzero(~np.isnan(other))
    if not len(members):
        return []
    texts = (
        f"{result.label(part, at)}, counted at {distance_text(located.chainage[at])} and not at "
        f"{distance_text(other[at])}"
        for at in members.tolist()
    )
    return [
        f"The route passes twice, and the nearer pass is used: {listed(texts, len(members))}. "
        "Set start and end to keep to one pass."
    ]


def _close_across_country(result: Result) -> list[str]:
    """Pairs that are near in a straight line: across a meander, or on two corridors."""
    nearest, direct = result.nearest_as_the_crow_flies
    along = np.concatenate([part.spacing.nearest_gap for part in result.parts])
    close = np.flatnonzero(direct < np.maximum(along / 2, result.options.min_spacing))
    meanders: dict[frozenset[int], str] = {}
    corridors: dict[frozenset[int], str] = {}
    for index in close[np.argsort(direct[close])].tolist():
        (part, member), (other_part, other) = result.members[index], result.members[nearest[index]]
        if member >= part.spacing.new:
            continue
        pair, apart = frozenset({index, int(nearest[index])}), distance_text(direct[index])
        one, another = result.label(part, member), result.label(other_part, other)
        if other_part is not part:
            ids = part.corridor.id, other_part.corridor.id
            corridors.setdefault(pair, f"{one} on {ids[0]} and {another} on {ids[1]}, {apart}")
        elif direct[index] < MEANDER * along[index]:
            meanders.setdefault(pair, f"{one} and {another}, {apart}")
    kinds = (("though on different corridors", corridors), ("though not along the route", meanders))
    return [
        f"Close in a straight line, {though}: {listed(pairs.values(), len(pairs))}."
        for though, pairs in kinds
        if pairs
    ]
