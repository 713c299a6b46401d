"""The warnings of a plan: all that was left out, and every reason to look twice at a site."""

from __future__ import annotations

import numpy as np

from ..routes.surface import distance_text
from ..solvers.arrays import Array
from .picking import Pick
from .result import Part, Result
from .wording import listed

FAR_SHARE, FAR_AT_MOST = 0.05, 10_000.0  # of the route's length, and in metres
TWINS = 0.25  # of the mean gap
MEANDER = 0.25  # of the distance along the route


def warnings_of(result: Result) -> list[str]:
    notes = [*result.notes, *result.survey.notes(), *result.pools.notes()]
    for corridor, answer in zip(result.survey.corridors, result.answers):
        if not isinstance(answer, Pick):
            notes.append(corridor.about(f"no plan. {answer}"))
        elif answer.caveat:
            notes.append(corridor.about(answer.caveat.strip()))
    for part in result.parts:
        found = _far_off(result, part) + _twins(result, part) + _two_passes(result, part)
        notes += map(part.pool.corridor.about, found)
    if result.survey.has_corridors:
        notes.append(
            "Each corridor is planned on its own: sites on different corridors do not see each "
            "other, and count in neither cost nor spacing."
        )
    return notes + _close_across_country(result)


def _worst_first(result: Result, part: Part, distances: Array, limit: float) -> str:
    members = np.flatnonzero(distances > limit)
    members = members[np.argsort(-distances[members])]
    texts = (f"{result.label(part, at)}, {distance_text(distances[at])}" for at in members.tolist())
    return listed(texts, len(members))


def _far_off(result: Result, part: Part) -> list[str]:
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


def _twins(result: Result, part: Part) -> list[str]:
    lineup = part.lineup
    involves_new = np.minimum(np.arange(len(lineup.next)), lineup.next) < lineup.new
    firsts = np.flatnonzero(involves_new & (lineup.gap_next < TWINS * (lineup.mean_gap or 1)))
    if not len(firsts):
        return []
    pairs = (
        f"{result.label(part, at)} and {result.label(part, lineup.next[at])}, "
        f"{distance_text(lineup.gap_next[at])} apart"
        for at in firsts[np.argsort(lineup.gap_next[firsts])]
    )
    spacing = result.options.min_spacing
    remedy = f"Raise min_spacing from {distance_text(spacing)}" if spacing else "Set min_spacing"
    return [
        f"Twin sites, where the mean gap is {distance_text(lineup.mean_gap)}: "
        f"{listed(pairs, len(firsts))}. {remedy} to keep them apart."
    ]


def _two_passes(result: Result, part: Part) -> list[str]:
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
    along = np.concatenate([part.lineup.nearest_gap for part in result.parts])
    close = np.flatnonzero(direct < np.maximum(along / 2, result.options.min_spacing))
    meanders: dict[frozenset[int], str] = {}
    corridors: dict[frozenset[int], str] = {}
    for index in close[np.argsort(direct[close])].tolist():
        (part, member), (other_part, other) = result.members[index], result.members[nearest[index]]
        if member >= part.lineup.new:
            continue
        pair, apart = frozenset({index, int(nearest[index])}), distance_text(direct[index])
        one, another = result.label(part, member), result.label(other_part, other)
        if other_part is not part:
            ids = part.pool.corridor.id, other_part.pool.corridor.id
            corridors.setdefault(pair, f"{one} on {ids[0]} and {another} on {ids[1]}, {apart}")
        elif direct[index] < MEANDER * along[index]:
            meanders.setdefault(pair, f"{one} and {another}, {apart}")
    kinds = (("though on different corridors", corridors), ("though not along the route", meanders))
    return [
        f"Close in a straight line, {though}: {listed(pairs.values(), len(pairs))}."
        for though, pairs in kinds
        if pairs
    ]
