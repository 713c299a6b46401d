"""The two buttons for a plan that doubtful junctions would change: show the place, and join it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import cycle
from typing import Any

from dispersion_gis.engine import Result
from dispersion_gis.engine.write import joining_options

from ..core.qt import tr
from .editors import Editor
from .overlay import Overlay
from .plan_summary import Offer


def doubt_offers(result: Result, editors: Mapping[str, Editor], overlay: Overlay) -> list[Offer]:
    """Return the buttons for the doubts that matter to this plan; none if no doubt does."""
    points = []
    settings: dict[str, Any] = {}
    for rescored in result.rescored.values():
        points += list(rescored.points)
        needed = joining_options(rescored.doubts, rescored.places.tolist(), result.options)
        for name, value in needed.items():
            settings[name] = max(value, settings.get(name, value))
    if not points:
        return []

    in_turn = cycle(points)
    show = tr("Show the place") if len(points) == 1 else tr("Show the next place")
    offers = [Offer(show, lambda: overlay.zoom_to_doubt(next(in_turn)))]
    if settings:
        offers.append(Offer(_joining_title(settings), partial(_apply, settings, editors)))
    return offers


def _joining_title(settings: dict[str, Any]) -> str:
    """Return the words on the button that applies these settings."""
    if "snap" not in settings:
        return tr("Join lines that cross")
    if "join_crossings" in settings:
        return tr("Join crossings, and lines within {} m").format(settings["snap"])
    return tr("Join lines within {} m").format(settings["snap"])


def _apply(settings: dict[str, Any], editors: Mapping[str, Editor]) -> None:
    for name, value in settings.items():
        editors[name].set_value(value)
