"""How our layers look in QGIS: a style in QML for each.

The styles name no font, so QGIS takes the system's own, and never reports one as missing. Sizes
are in millimetres, and were chosen by eye.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ..draw import palette
from ..draw.map_content import MOST_CANDIDATES_OVER_DEMAND
from ..read.columns import name_column
from .demand_styles import catchment_entries, demand_entries
from .qml_elements import (
    LegendEntry,
    computed_properties,
    edged_line,
    element,
    filled_marker,
    hollow_marker,
    plain_line,
    rgba,
    symbol,
    symbol_layer,
)

STYLED = (
    "sites", "candidates", "route", "existing", "demand", "replacements", "paths", "gaps", "doubts",
    "input_lines", "catchments",
)  # fmt: skip
LINE_LAYERS = ("route", "paths", "gaps", "input_lines")
FILLED_LAYERS = ("demand", "catchments")  # their polygons are coloured, and get no marker
NAMED_LAYERS = ("sites", "existing")

IS_USABLE = "\"status\" IN ('available', 'selected')"
IS_COUNTED = "\"status\" = 'counted'"
MATTERS = '"matters"'
EVERY_FEATURE = ""

# A site's marker shrinks from the first size to the second as the sites grow in number.
SITE_COUNTS = (15, 70)
SITE_SIZES = (6, 3.8)
SITE_SIZE_BESIDE_DEMAND = 4.2
DIGIT_SIZE = 0.54  # of the marker's size, for a site number of one or two digits
SMALL_DIGIT_SIZE = 0.42  # for a longer number

# Codes of QGIS and Qt.
PLACED_AROUND_CENTRE = 0
PLACED_CARTOGRAPHICALLY = 6
MEASURED_FROM_SYMBOL_EDGE = 1
ROUND_JOINS = 128
BOLD = 75


def qml(
    layer: str,
    fields: Sequence[str],
    geometry_type: str,
    values: Sequence[Any],
    cells: Callable[[str], Sequence[Any]],
    *,
    is_for_spread: bool,
    has_demand: bool,
    weight_field: str | None,
) -> str:
    """Return the style of a layer, whose name is one of ``STYLED``.

    ``geometry_type`` is a name from WKT. For the sites, ``values`` has each site's value, or None
    for each. ``cells`` returns the values of a field, so that a constant field is not taken for
    the labels. The closest sites are red only if the plan ``is_for_spread`` and has no values.
    Points of demand are sized by their ``weight_field``.
    """
    geometry_type = geometry_type.upper()
    is_area = "POLYGON" in geometry_type
    is_network = layer == "route" and geometry_type == "MULTILINESTRING"
    if layer == "demand":
        entries = demand_entries(cells, weight_field, is_area=is_area)
    elif layer == "catchments":
        entries = catchment_entries()
    elif has_demand and (is_network or layer in ("sites", "candidates", "paths", "doubts")):
        entries = _entries_beside_demand(layer, cells)
    elif layer == "sites":
        entries = _site_entries(values, is_for_spread)
    elif layer == "route":
        entries = [_route_entry(is_network=is_network)]
    else:
        entries = _fixed_entries(layer)
    renderer = _renderer(layer, entries, is_area=is_area)

    labels = ""
    if layer in NAMED_LAYERS:
        name_field = name_column([field for field in fields if field != "route_id"], values=cells)
        if name_field is not None:
            labels = _labels(str(name_field), is_new=layer == "sites", is_area=is_area)
    return element(
        "qgis",
        renderer + labels,
        version="3.22.0",
        styleCategories="Symbology|Labeling",
        labelsEnabled=1 if labels else 0,
    )


def _renderer(layer: str, entries: list[LegendEntry], *, is_area: bool) -> str:
    """Return a rule-based renderer, with a rule and a symbol for each entry of the legend."""
    rules = ""
    symbols = ""
    for index, entry in enumerate(entries):
        rules += element(
            "rule",
            key=f"rule{index}",
            symbol=index,
            label=entry.label,
            filter=entry.condition,
            checkstate=int(entry.is_ticked),
        )
        if is_area and layer in FILLED_LAYERS:
            symbols += symbol("fill", index, entry.symbol_layers)
        elif is_area:
            symbols += _area_symbol(index, entry.symbol_layers)
        else:
            symbols += symbol(
                "line" if layer in LINE_LAYERS else "marker", index, entry.symbol_layers
            )
    body = element("rules", rules, key="root") + element("symbols", symbols)
    return element("renderer-v2", body, type="RuleRenderer")


def _area_symbol(index: int, marker_layers: str) -> str:
    """Return the symbol for a place that is a polygon: a grey area, with the marker inside it."""
    area = symbol_layer(
        "SimpleFill",
        color=rgba(palette.CANDIDATE, alpha=50),
        outline_color=rgba(palette.CANDIDATE),
        outline_width=0.15,
    )
    marker = symbol("marker", f"@{index}@1", marker_layers)
    centre = symbol_layer("CentroidFill", marker, point_on_surface=1, point_on_all_parts=0)
    return symbol("fill", index, area + centre)


def _site_entries(values: Sequence[Any], is_for_spread: bool) -> list[LegendEntry]:
    """Return the legend of the new sites. ``values`` has each site's value, or None for each."""
    size = round(float(np.interp(len(values), SITE_COUNTS, SITE_SIZES)), 1)
    known_values = [value for value in values if isinstance(value, (int, float))]
    highest = max(known_values, default=0)
    if highest > 0:
        # The highest value is written as a number. With an aggregate expression in its place,
        # QGIS crashes if the layer is removed while it is drawn.
        share = f'clamp(0, coalesce("site_value", 0) / {highest:e}, 1)'
        marker = _numbered_marker(palette.SITE, size, scale=f"(0.8 + 0.7 * sqrt({share}))")
        return [LegendEntry("Site, sized by value", EVERY_FEATURE, marker)]

    marker = _numbered_marker(palette.SITE, size)
    if known_values or not is_for_spread:
        return [LegendEntry("Site", EVERY_FEATURE, marker)]
    red_marker = _numbered_marker(palette.BOTTLENECK, size)
    return [
        LegendEntry("Site", 'NOT "bottleneck"', marker),
        LegendEntry("Closest to its neighbours", '"bottleneck"', red_marker),
    ]


def _numbered_marker(colour: str, size: float, scale: str = "1") -> str:
    """Return a disc with the site's number on it. The expression ``scale`` multiplies its size."""
    disc = filled_marker(colour, size, computed=computed_properties(size=f"{size} * {scale}"))
    computed = computed_properties(
        char='to_string("site_no")',
        size=f'{size} * {scale} * if("site_no" > 99, {SMALL_DIGIT_SIZE}, {DIGIT_SIZE})',
        fontFamily="'sans-serif'",  # QGIS would report a fixed font of this name as missing
    )
    digits = symbol_layer(
        "FontMarker",
        computed,
        chr="1",
        font="",
        color=rgba(palette.WHITE),
        outline_color=rgba(palette.WHITE),  # looks bold; a bold font would need a name
        outline_width=0.1,
        size=round(DIGIT_SIZE * size, 2),
        offset=f"0,{-size / 15:.2f}",  # up, to the middle of the disc
    )
    return disc + digits


def _route_entry(*, is_network: bool) -> LegendEntry:
    """Return the legend of the lines: a faint network, or a route with arrows for its direction."""
    if is_network:
        return LegendEntry("Network", EVERY_FEATURE, plain_line(palette.ROUTE, 0.3, alpha=150))
    arrow = symbol("marker", "@0@2", filled_marker(palette.ROUTE, 5, "filled_arrowhead"))
    arrows = symbol_layer(
        "MarkerLine",
        arrow,
        placement="interval",
        interval=45,
        offset_along_line=20,
        average_angle_length=8,
    )
    return LegendEntry("Route", EVERY_FEATURE, edged_line(palette.ROUTE, 0.7) + arrows)


def _fixed_entries(layer: str) -> list[LegendEntry]:
    """Return the legend of a layer that looks the same in every plan."""
    diamond = filled_marker(palette.REPLACEMENT, 2.6, "diamond")
    entries = {
        "candidates": [
            LegendEntry("Candidate", IS_USABLE, filled_marker(palette.CANDIDATE, 1.6)),
            LegendEntry("Left out", "ELSE", hollow_marker(1.2, "circle")),
        ],
        "existing": [
            LegendEntry("Existing site", IS_COUNTED, filled_marker(palette.EXISTING, 3, "square")),
            LegendEntry("Existing, not counted", "ELSE", hollow_marker(1.8, "square")),
        ],
        "replacements": [LegendEntry("Could replace a site", EVERY_FEATURE, diamond)],
        "paths": [LegendEntry("Way to a neighbour", EVERY_FEATURE, edged_line(palette.PATH, 0.8))],
        "gaps": [LegendEntry("Gap that stays open", EVERY_FEATURE, edged_line(palette.GAP, 1.6))],
        "input_lines": [
            LegendEntry("Line as given", EVERY_FEATURE, plain_line(palette.LEFT_OUT, 0.2))
        ],
        "doubts": [
            LegendEntry("Doubt that matters", MATTERS, filled_marker(palette.BRIDGE, 5, "star")),
            LegendEntry("Harmless doubt", "ELSE", filled_marker(palette.BRIDGE, 1.2)),
        ],
    }
    return entries[layer]


def _entries_beside_demand(layer: str, cells: Callable[[str], Sequence[Any]]) -> list[LegendEntry]:
    """Return the legend of a layer whose usual look would hide the demand, or be taken for it."""
    if layer == "sites":
        marker = _numbered_marker(palette.SITE, SITE_SIZE_BESIDE_DEMAND)
        return [LegendEntry("Site", EVERY_FEATURE, marker)]
    if layer == "route":
        return [LegendEntry("Network", EVERY_FEATURE, plain_line(palette.NETWORK, 0.2))]
    if layer == "candidates":
        are_few = len(cells("status")) <= MOST_CANDIDATES_OVER_DEMAND
        square = filled_marker(palette.INK, 1.2, "square")
        return [LegendEntry("Candidate", IS_USABLE, square, is_ticked=are_few)]
    # Of the paths and the doubts, only the doubts that matter are drawn at first.
    entries = _fixed_entries(layer)
    return [entry._replace(is_ticked=entry.condition == MATTERS) for entry in entries]


def _labels(field: str, *, is_new: bool, is_area: bool) -> str:
    """Return the settings that write a field beside each site, with a white halo.

    The names of new sites are bold, and are placed first. An existing site is named only if it
    counts in the plan.
    """
    if is_new:
        font = {"fontSize": 9, "fontWeight": BOLD}
        priority = 9
        obstacle_weight = 2
        condition = ""
    else:
        font = {"fontSize": 8, "fontItalic": 1}
        priority = 4
        obstacle_weight = 1
        condition = computed_properties("dd_properties", Show=IS_COUNTED)

    white = rgba(palette.WHITE, alpha=235)
    halo = element(
        "text-buffer", bufferDraw=1, bufferSize=0.7, bufferColor=white, bufferJoinStyle=ROUND_JOINS
    )
    text = element(
        "text-style", halo, fieldName=field, isExpression=0, textColor=rgba(palette.INK), **font
    )
    placement = element(
        "placement",
        offsetType=MEASURED_FROM_SYMBOL_EDGE,
        priority=priority,
        placement=PLACED_AROUND_CENTRE if is_area else PLACED_CARTOGRAPHICALLY,
        dist=3.6 if is_area else 0.3,
    )
    rendering = element("rendering", drawLabels=1, obstacle=1, obstacleFactor=obstacle_weight)
    settings = element("settings", text + placement + rendering + condition)
    return element("labeling", settings, type="simple")
