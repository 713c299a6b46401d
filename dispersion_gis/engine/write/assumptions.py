"""What a plan rests on, in plain words: its data, and the settings that shaped it."""

from __future__ import annotations

import json
import math
from typing import Any

from ..choose.result import Result
from ..choose.solving import floor_for
from ..options import NOUNS, Options
from ..wording import number
from .listing import Listing
from .output import Output

ALWAYS = ("c", "distance", "min_spacing", "max_offset", "time_limit")
OF_THE_PAGE = ("title", "date", "columns", "units")
READING = {
    "layer": "Layer", "where": "Filter", "crs": "Coordinate system", "encoding": "Text encoding",
    "x_field": "Column of x or longitude", "y_field": "Column of y or latitude",
    "selection": "Selection", "subset": "Layer filter", "limit": "Row limit",
}  # fmt: skip
NAMES_A_ROW = 20  # so that a long list neither fills a page nor passes the size of Excel's cells


def assumptions(result: Result, output: Output) -> Listing:
    """Return the table of the plan's data, filters, settings and rules."""
    rows = _data_rows(result, output) + _setting_rows(result)
    for kind, names in result.picked.items():
        label = kind.replace("_", " ").capitalize()
        for first in range(0, len(names), NAMES_A_ROW):
            rows.append([label, "; ".join(names[first : first + NAMES_A_ROW])])
    return Listing(["Assumption", "Setting"], [False, False], rows, 0)


def _data_rows(result: Result, output: Output) -> list[list[str]]:
    """Return a row for each layer, and for each way in which a layer was read or filtered."""
    parameters = json.loads(output.tables["summary"].columns["parameters"][0])
    listed_elsewhere = {spec.name for spec in Options.specs()} | set(result.picked)
    rows = []
    for name, how in parameters.items():
        if name in listed_elsewhere or isinstance(how, dict):
            continue
        text = ", ".join(map(str, how)) if isinstance(how, list) else str(how)
        rows.append([_reading_label(name), text])
    return rows


def _setting_rows(result: Result) -> list[list[str]]:
    """Return a row for each option that was set, and for each default that shapes the plan."""
    options = result.options
    settings = {name: getattr(options, name) for name in ALWAYS} | options.changed()
    settings["max_offset"] = options.offset_limit
    if result.survey.lines is not None and options.distance != "straight":
        settings["max_gap"] = options.max_gap
    reaches = {part.eligible.reach for part in result.parts}
    if len(result.survey.existing) and len(reaches) == 1:
        settings["existing_offset"] = reaches.pop()
    if result.survey.has_value and options.min_cost is None:
        counted = options.k is not None or result.evaluated
        settings["min_cost"] = floor_for(len(result.rows) if counted else None, options) or None
    return [
        [spec.label, _shown(settings[spec.name], spec.kind, options)]
        for spec in Options.specs()
        if spec.name in settings and spec.name not in OF_THE_PAGE
    ]


def _reading_label(name: str) -> str:
    """
    >>> [_reading_label(name) for name in ("existing", "route_where", "where")]
    ['Existing sites', 'Filter of the route', 'Filter of the candidates']
    """
    role, _, how = name.partition("_")
    if name in NOUNS:
        return NOUNS[name].removeprefix("the ").capitalize()
    if role in NOUNS and how in READING:
        return f"{READING[how]} of {NOUNS[role]}"
    if name in ("layer", "where", "crs"):
        return f"{READING[name]} of {NOUNS['candidates']}"
    return READING.get(name, name.replace("_", " ").capitalize())


def _shown(value: Any, kind: str, options: Options) -> str:
    if value is None or value == math.inf or (kind == "distance" and not value):
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if kind == "metric":
        return options.way.phrase
    if kind in ("distance", "floor"):
        is_share = isinstance(value, str)
        return f"{value} of the widest possible" if is_share else options.length_text(value)
    if kind == "counts" and len(value) == value[-1] - value[0] + 1:
        return f"{value[0]} to {value[-1]}"
    if isinstance(value, float):
        return number(value, "g")
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)
