"""Decide which lines of a raw OpenStreetMap file are the route.

Such a file has rivers, fences and power lines in the same layer as its roads.
"""

from __future__ import annotations

from collections import Counter

from ...solvers.messages import Message
from ..wording import counted, number
from .osm_tags import OsmTags

WAYS_LAYER = "lines"  # what GDAL calls the layer of all ways that are no areas
ROAD = "road"
OTHER = "other"

# Values of the tag highway for what is not built yet, is gone, or does not lead anywhere.
NOT_ROADS = frozenset({
    "proposed", "planned", "construction",
    "abandoned", "disused", "razed", "dismantled", "demolished", "removed", "no",
    "platform", "bus_stop", "rest_area", "services", "traffic_island", "raceway",
})  # fmt: skip

# The keys by which a message describes the other lines. The first that a line has is used.
KIND_KEYS = (
    "railway", "waterway", "power", "aerialway", "aeroway", "barrier", "boundary", "natural",
    "man_made",
)  # fmt: skip


def route_rows(
    tags: OsmTags, name: str, *, is_chosen: bool, how: str
) -> tuple[list[int], list[Message]]:
    """Return the rows of the layer of ways that are the route, and what to tell the user.

    These are the roads. All rows are used if there is no road, or if the user has chosen the rows
    by a filter or a selection. ``name`` is what messages call the file. ``how`` names the place
    where the user sets a filter.
    """
    kinds = line_kinds(tags)
    all_rows = list(range(len(kinds)))
    roads = [row for row in all_rows if kinds[row] == ROAD]
    if not roads or len(roads) == len(kinds):
        return all_rows, []

    others = Counter(kind for kind in kinds if kind != ROAD)
    others_text = ", ".join(f"{kind} ({number(count)})" for kind, count in others.most_common())
    if is_chosen:
        warning = Message.warning(
            "osm_not_only_roads",
            f"The lines that were chosen from {name} are not all roads. These are used too: "
            f"{others_text}.",
            f"If you want only roads, name them in {how}, as in highway IN ('primary', 'trunk').",
        )
        return all_rows, [warning]

    # If few lines are roads, the file may have been made for a railway or a river.
    make_message = Message.warning if len(roads) < len(kinds) - len(roads) else Message.note
    message = make_message(
        "osm_roads_used",
        f"Of {name}, the roads and paths were used: {counted(len(roads), 'line')} of "
        f"{number(len(kinds))}. Left out: {others_text}.",
        f"To take other lines, set {how}, as in waterway = 'river' or railway = 'rail'.",
    )
    return roads, [message]


def line_kinds(tags: OsmTags) -> list[str]:
    """Return for each line ROAD, or else a word for what it is, such as "railway"."""
    keys = ("highway", "area", "route", *KIND_KEYS)
    cells_by_key = [tags.values(key) for key in keys]
    return [_kind(dict(zip(keys, cells))) for cells in zip(*cells_by_key)]


def _kind(tags: dict[str, str | None]) -> str:
    """Return ROAD if these are the tags of a road, or else a word for what they describe."""
    highway = tags.get("highway")
    if highway in NOT_ROADS:
        return f"highway={highway}"
    if highway:
        return "area" if tags.get("area") == "yes" else ROAD
    if tags.get("route") == "ferry":
        return "ferry"
    for key in KIND_KEYS:
        if tags.get(key):
            return key
    return OTHER
