"""What a plan rests on, in plain words: its data, and the settings that shaped it."""

from __future__ import annotations

import json
import math
from typing import Any

from ..choose.result import Result
from ..choose.solving import floor_for
from ..declaration import MEASURED_KINDS, Spec
from ..options import NOUNS, Options
from ..wording import number, rounded
from .listing_builder import Listing
from .output import Output

ALWAYS_LISTED = ("c", "distance", "min_spacing", "max_offset", "time_limit")
NEVER_LISTED = ("title", "date", "columns", "units")  # they change the page, and not the plan
READING_LABELS = {
    "layer": "Layer",
    "where": "Filter",
    "crs": "Coordinate system",
    "encoding": "Text encoding",
    "x_field": "Column of x or longitude",
    "y_field": "Column of y or latitude",
    "selection": "Selection",
    "subset": "Layer filter",
    "limit": "Row limit",
}
NAMES_IN_A_ROW = 20  # so that a long list neither fills a page nor passes the size of Excel's cells


def assumptions(result: Result, output: Output) -> Listing:
    """Return the table of the plan's data, filters, settings and rules."""
    rows = _data_rows(result, output) + _setting_rows(result) + _picked_rows(result)
    return Listing(["Assumption", "Setting"], is_number=[False, False], rows=rows, more=0)


def _data_rows(result: Result, output: Output) -> list[list[str]]:
    """Return a row for each layer, and for each way in which a layer was read or filtered."""
    parameters = json.loads(output.tables["summary"].columns["parameters"][0])
    listed_elsewhere = {spec.name for spec in Options.specs()} | set(result.picked)
    rows = []
    for name, setting in parameters.items():
        is_stored_scenario = isinstance(setting, dict)
        if name in listed_elsewhere or is_stored_scenario:
            continue
        text = ", ".join(map(str, setting)) if isinstance(setting, list) else str(setting)
        rows.append([_reading_label(name), text])
    return rows


def _setting_rows(result: Result) -> list[list[str]]:
    """Return a row for each option that was set, and for each default that shapes the plan."""
    settings = _settings_in_effect(result)
    rows = []
    for spec in Options.specs():
        if spec.name in settings and spec.name not in NEVER_LISTED:
            rows.append([spec.label, _setting_text(spec, settings[spec.name], result.options)])
    return rows


def _settings_in_effect(result: Result) -> dict[str, Any]:
    """Return the options to list, by name. A default that depends on others is worked out."""
    options = result.options
    survey = result.survey
    settings = {name: getattr(options, name) for name in ALWAYS_LISTED}
    settings.update(options.changed())
    settings["max_offset"] = options.offset_limit
    if survey.lines is not None and options.way.follows_lines:
        settings["max_gap"] = options.max_gap
    if options.travel_mode is not None:
        settings["travel"] = options.travel_mode.name

    existing_offsets = {part.eligible.reach for part in result.parts}
    if len(survey.existing) and len(existing_offsets) == 1:  # corridors may differ
        settings["existing_offset"] = existing_offsets.pop()

    if survey.has_value and options.min_cost is None:
        is_count_given = options.k is not None or result.evaluated
        count = len(result.rows) if is_count_given else None
        settings["min_cost"] = floor_for(count, options) or None
    return settings


def _picked_rows(result: Result) -> list[list[str]]:
    """Return rows with the names of the places that were forced in or ruled out on a map."""
    rows = []
    for kind, names in result.picked.items():
        for first in range(0, len(names), NAMES_IN_A_ROW):
            rows.append([_as_words(kind), "; ".join(names[first : first + NAMES_IN_A_ROW])])
    return rows


def _reading_label(name: str) -> str:
    """Return the label for a layer, or for an option that says how a layer was read.

    >>> [_reading_label(name) for name in ("existing", "route_where", "where")]
    ['Existing sites', 'Filter of the route', 'Filter of the candidates']
    """
    if name in NOUNS:
        return NOUNS[name].removeprefix("the ").capitalize()
    if name in ("layer", "where", "crs"):
        return f"{READING_LABELS[name]} of {NOUNS['candidates']}"
    role, _, option = name.partition("_")
    if role in NOUNS and option in READING_LABELS:
        return f"{READING_LABELS[option]} of {NOUNS[role]}"
    return READING_LABELS.get(name, _as_words(name))


def _as_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _setting_text(spec: Spec, value: Any, options: Options) -> str:
    """Return the value of one option as people read it."""
    if value is None or value == math.inf:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if spec.name == "distance":
        return options.way.phrase
    is_distance = spec.kind in ("distance", "tolerance", "spacing")
    if is_distance and value == 0:
        return "none"
    if spec.name == "min_cost" and isinstance(value, str):  # a share, such as "80%"
        return f"{value} of the widest possible"
    if spec.name == "catchment":
        return options.catchment_text
    if spec.kind in MEASURED_KINDS:
        return options.measured_by.text(value)
    if is_distance:
        return options.length_text(value)
    if spec.kind == "speed" and not isinstance(value, str):
        return f"{rounded(value, 3)} km/h"
    if spec.kind == "counts" and _is_whole_range(value):
        return f"{value[0]} to {value[-1]}"
    if isinstance(value, float):
        return number(value, "g")
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return str(value)


def _is_whole_range(counts: tuple[int, ...]) -> bool:
    """Return whether ascending counts include every number from the first to the last."""
    return len(counts) == counts[-1] - counts[0] + 1
