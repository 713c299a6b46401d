"""Warnings that a plan rests on a guess about its network, such as a missing junction."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..choose.rescoring import MATTERS, Rescored
from ..choose.result import CorridorPlan, Result
from ..measure.doubts import LEAST_SNAP, DoubtKind, Doubts, joining_text, snap_for
from ..measure.network import Network
from ..measure.spatial_index import SegmentTree
from ..measure.surface import norm
from ..options import Options
from ..wording import amount_text, listed

FAR_MOVE = 50.0  # metres: a site that is moved farther to a street may belong to the other line
WIDE_GAP = 100.0  # metres: a narrower gap is mostly a flaw in the drawing of a real street
ON_PATH = 0.01  # metres: a path that comes this near to the middle of a bridged gap crosses it
EDIT_THE_LAYER = "give the lines on two levels a shared vertex"


def doubt_warnings(result: Result, part: CorridorPlan) -> list[Message]:
    """Return the warnings about the network under this corridor's plan."""
    if not isinstance(part.route, Network) or part.route.doubts is None:
        return []
    messages = _wide_gaps_on_paths(result, part, part.route)
    messages += _moved_to_streets(result, part, part.route)
    rescored = result.rescored.get(part)
    if rescored is not None:
        messages.insert(0, _doubts_matter(result, part, rescored))
    return messages


def joining_options(doubts: Doubts, places: list[int], options: Options) -> dict[str, Any]:
    """Return the options that join these doubtful places. ``snap`` is in whole metres.

    No option joins lines on two levels.
    """
    # A missing junction can make two streets look like a divided road, so it is joined first.
    first_kinds = (DoubtKind.NEAR_MISS, DoubtKind.CROSSING)
    first_places = [place for place in places if doubts.kinds[place] in first_kinds]
    settings: dict[str, Any] = {}
    for place in first_places or places:
        kind = doubts.kinds[place]
        if kind is DoubtKind.TWO_LEVELS:
            continue
        if kind is DoubtKind.CROSSING:
            settings["join_crossings"] = True
            continue
        needed = snap_for(doubts.widths[place])
        if kind is DoubtKind.DIVIDED_ROAD and options.snap == 0:
            needed = LEAST_SNAP  # any snap above 0 links a road that is clearly divided
        settings["snap"] = max(needed, settings.get("snap", 0))
    return settings


def _doubts_matter(result: Result, part: CorridorPlan, rescored: Rescored) -> Message:
    """Return the warning that gives the changed result, the places and the remedy."""
    doubts = rescored.doubts
    places = rescored.places.tolist()
    each = (_place_text(result, doubts, place) for place in places)
    cause = (
        f"Doubtful junctions change this result: {listed(each, len(places))}. "
        f"If the lines meet there, {_changes(result, part, rescored)}."
    )
    steps = []
    settings = joining_options(doubts, places, result.options)
    if settings:
        steps.append(f"set {joining_text(settings)}")
    if any(doubts.kinds[place] is DoubtKind.TWO_LEVELS for place in places):
        steps.append(EDIT_THE_LAYER)
    remedy = f"To join them, {', and '.join(steps)}. The plan's doubts list every such place."
    return Message.warning("doubts_matter", cause, remedy)


def _place_text(result: Result, doubts: Doubts, place: int) -> str:
    """Return what is doubtful at one place, and where that is."""
    width = result.options.length_text(doubts.widths[place])
    what = {
        DoubtKind.NEAR_MISS: f"a line ends {width} from another",
        DoubtKind.TWO_LEVELS: "a line ends on a line of another level",
        DoubtKind.CROSSING: "two lines cross without a shared vertex",
        DoubtKind.DIVIDED_ROAD: f"two lines run {width} apart, like a divided road,",
    }[doubts.kinds[place]]
    return f"{what} at {result.survey.surface.place_text(doubts.points[place])}"


def _changes(result: Result, part: CorridorPlan, rescored: Rescored) -> str:
    """Return in words what the plan achieves with the doubts joined."""
    text = result.measure.text
    if rescored.is_of_other_plan:
        return "the best plan that this one is compared with changes"
    changes = []
    if rescored.shortfall is not None:
        site, neighbour, before, after = rescored.shortfall
        label = result.label(part, site)
        if neighbour is None:
            changes.append(f"the cost of {label} is {text(after)}, not {text(before)}")
        else:
            other = result.label(part, neighbour)
            changes.append(f"{label} and {other} are {text(after)} apart, not {text(before)}")
    if rescored.total is not None:
        claimed = amount_text(part.solution.total_value or 0)
        what = (
            "other sites serve a demand of" if rescored.has_other_sites else "the demand served is"
        )
        changes.append(f"{what} {amount_text(rescored.total)}, not {claimed}")
    return ", and ".join(changes)


def _wide_gaps_on_paths(result: Result, part: CorridorPlan, network: Network) -> list[Message]:
    """Warn if the way from a site to its neighbour leads over a wide gap, such as open water."""
    gaps = network.points[network.bridges()]  # for each: its two ends
    widths = norm(gaps[:, 1] - gaps[:, 0])
    wide = np.flatnonzero(widths >= WIDE_GAP)
    if not len(wide) or not part.paths:
        return []

    starts = np.vstack([path[:-1] for path in part.paths])
    ends = np.vstack([path[1:] for path in part.paths])
    path_of_segment = np.repeat(np.arange(len(part.paths)), [len(path) - 1 for path in part.paths])
    path_lengths: Array = np.bincount(path_of_segment, weights=norm(ends - starts))
    hits = SegmentTree(starts, ends).all_within(gaps[wide].mean(axis=1), ON_PATH)
    matters = widths[wide[hits.point]] > MATTERS * path_lengths[path_of_segment[hits.segment]]
    crossed = np.unique(wide[hits.point[matters]])
    if not len(crossed):
        return []

    surface = network.surface
    each = (
        f"{surface.length_text(widths[gap])} at {surface.place_text(gaps[gap, 0])}"
        for gap in crossed[np.argsort(-widths[crossed], kind="stable")]
    )
    cause = (
        "The way between two sites leads over a gap in the lines, which was bridged: "
        f"{listed(each, len(crossed))}."
    )
    remedy = "If there is no way across, lower [[max_gap]]."
    return [Message.warning("wide_gap_on_path", cause, remedy)]


def _moved_to_streets(result: Result, part: CorridorPlan, network: Network) -> list[Message]:
    """Name the sites that are located on a street, although another kind of line is nearer."""
    candidates = result.survey.candidates
    offsets = candidates.located.offset[part.rows]
    nearest = network.tree.nearest(candidates.points[part.rows]).distance
    moved = np.flatnonzero(offsets > nearest + 1)
    if not len(moved):
        return []
    text = result.options.length_text
    each = (
        f"{result.label(part, site)}, {text(offsets[site])} and not {text(nearest[site])}"
        for site in moved.tolist()
    )
    cause = (
        "Located on a street, although a tunnel, a bridge, a ferry or a motorway is nearer: "
        f"{listed(each, len(moved))}."
    )
    remedy = "If such a site belongs to the nearer line, filter out the streets."
    is_far = (offsets - nearest).max() > FAR_MOVE
    return [(Message.warning if is_far else Message.note)("moved_to_street", cause, remedy)]
