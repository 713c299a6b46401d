"""How the demand and the catchments look in QGIS. Sizes are in millimetres, and chosen by eye."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ..draw import palette
from .qml_elements import LegendEntry, computed_properties, rgba, symbol_layer

# The heaviest point's dot shrinks from the first size to the last as the points grow in number.
POINT_COUNTS = (100, 1000, 10_000, 100_000)
LARGEST_SIZES = (8.0, 5.0, 2.5, 1.0)
SMALLEST_SIZE = 0.4
UNWEIGHTED_SHARE = 0.3  # of the largest size, for points that have no weights
LEGEND_SIZE = 2.4

DOT_ALPHA = 220  # of 255
AREA_ALPHA = 225
CATCHMENT_ALPHA = 18
HALF_SERVED = "#5c9086"  # stands for the mixed colours in the legend


def demand_entries(
    cells: Callable[[str], Sequence[Any]], weight_field: str | None, *, is_area: bool
) -> list[LegendEntry]:
    """Return the legend of the demand. ``cells`` returns the values of a field."""
    size = "" if is_area else _dot_size(cells, weight_field)

    def entry(label: str, status: str, colour: str, **expressions: str) -> LegendEntry:
        if is_area:
            drawn = _area(colour, computed_properties(**expressions))
        else:
            drawn = _dot(colour, computed_properties(size=size, **expressions))
        return LegendEntry(label, f"\"status\" = '{status}'", drawn)

    entries = [entry("Newly served", "newly served", palette.NEWLY_SERVED)]
    shares = zip(cells("share_served"), cells("share_new"))
    if any(served and served > new for served, new in shares):
        entries.append(entry("Served already", "served before", palette.SERVED_ALREADY))
    entries.append(entry("Not served", "not served", palette.NOT_SERVED))
    if "partly served" in cells("status"):
        mixed = _mixed_colour(AREA_ALPHA if is_area else DOT_ALPHA)
        entries.append(entry("Partly served", "partly served", HALF_SERVED, fillColor=mixed))
    return entries


def catchment_entries() -> list[LegendEntry]:
    """Return the legend of the catchments. They are nearly clear, so that the demand shows."""
    new = _catchment(palette.SITE, "solid")
    existing = _catchment(palette.EXISTING, "dash")
    return [
        LegendEntry("Catchment", '"is_new"', new),
        LegendEntry("Existing catchment", 'NOT "is_new"', existing),
    ]


def _dot_size(cells: Callable[[str], Sequence[Any]], weight_field: str | None) -> str:
    """Return the expression for a dot's size. Its area is in proportion to its weight."""
    count = max(len(cells("status")), 1)
    largest = float(np.interp(math.log(count), np.log(POINT_COUNTS), LARGEST_SIZES))
    weights = [] if weight_field is None else cells(weight_field)
    numbers = [cell for cell in weights if isinstance(cell, (int, float)) and math.isfinite(cell)]
    highest = max(numbers, default=0)
    if weight_field is None or highest <= 0:
        return f"{max(UNWEIGHTED_SHARE * largest, SMALLEST_SIZE):.2f}"

    # The highest weight is written as a number, because a style may hold no aggregate.
    quoted_field = weight_field.replace('"', '""')
    share = f'clamp(0, coalesce("{quoted_field}", 0) / {highest:e}, 1)'
    return f"max({SMALLEST_SIZE}, {largest:.2f} * sqrt({share}))"


def _mixed_colour(alpha: int) -> str:
    """Return the expression that mixes the three colours of demand by a row's shares."""
    shares = {
        palette.NEWLY_SERVED: '"share_new"',
        palette.SERVED_ALREADY: '("share_served" - "share_new")',
        palette.NOT_SERVED: '(1 - "share_served")',
    }
    channels = []
    for channel in range(3):
        terms = [
            f"{rgba(colour).split(',')[channel]} * {share}" for colour, share in shares.items()
        ]
        channels.append(f"round({' + '.join(terms)})")
    return f"color_rgba({', '.join(channels)}, {alpha})"


def _dot(colour: str, computed: str) -> str:
    """Return the symbol layer of a point of demand."""
    return symbol_layer(
        "SimpleMarker",
        computed,
        name="circle",
        color=rgba(colour, DOT_ALPHA),
        size=LEGEND_SIZE,
        outline_style="no",
    )


def _area(colour: str, computed: str) -> str:
    """Return the symbol layer of an area of demand."""
    return symbol_layer(
        "SimpleFill",
        computed,
        color=rgba(colour, AREA_ALPHA),
        outline_color=rgba(palette.WHITE, alpha=120),
        outline_width=0.1,
    )


def _catchment(colour: str, outline_style: str) -> str:
    """Return the symbol layer of a catchment."""
    return symbol_layer(
        "SimpleFill",
        color=rgba(colour, CATCHMENT_ALPHA),
        outline_color=rgba(colour),
        outline_width=0.35,
        outline_style=outline_style,
        joinstyle="round",
    )
