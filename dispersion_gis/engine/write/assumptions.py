"""What a plan rests on, in plain words: its data, and the settings that shaped it."""

from __future__ import annotations

import json
import math
from typing import Any

from ..choose.headline import HOW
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
}  # fmt: skip


def assumptions(result: Result, output: Output) -> Listing:
    options = result.options
    given = json.loads(output.tables["summary"].columns["parameters"][0])
    settings = {name: getattr(options, name) for name in ALWAYS} | options.changed()
    if result.survey.has_value and options.min_cost is None:
        counted = options.k is not None or result.evaluated
        settings["min_cost"] = floor_for(len(result.rows) if counted else None, options) or None
    declared = {spec.name for spec in Options.specs()}
    rows = [
        [_reading_label(name), ", ".join(map(str, how)) if isinstance(how, list) else str(how)]
        for name, how in given.items()
        if name not in declared and not isinstance(how, dict)
    ]
    rows += [
        [spec.label, _shown(settings[spec.name], spec.kind, options)]
        for spec in Options.specs()
        if spec.name in settings and spec.name not in OF_THE_PAGE
    ]
    return Listing(["Assumption", "Setting"], [False, False], rows, 0)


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
        return HOW[value]
    if kind in ("distance", "floor"):
        is_share = isinstance(value, str)
        return f"{value} of the widest possible" if is_share else options.distance_text(value)
    if kind == "counts" and len(value) == value[-1] - value[0] + 1:
        return f"{value[0]} to {value[-1]}"
    if isinstance(value, float):
        return number(value, "g")
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)
