"""The legend of the demand and the catchments, which the picture and the live maps share."""

from __future__ import annotations

from typing import NamedTuple

from ..options import Options
from ..wording import amount_text
from . import palette
from .demand_dots import DemandDots
from .map_content import CatchmentRings

SYMBOL_RADIUS = 5.0
AREA_RADIUS = 6.0


class MapSymbol(NamedTuple):
    """One entry of a legend."""

    label: str
    colour: str
    size: float  # the radius of a dot or a square, or the width of a line
    form: str = "dot"  # or "square" or "line"
    fill: str | None = None  # the colour inside, if only the outline has ``colour``
    is_dashed: bool = False


def demand_symbols(
    dots: DemandDots, catchments: list[CatchmentRings], options: Options
) -> list[MapSymbol]:
    """Return the symbols for the colours of the dots, for their size, and for the catchments."""
    symbols = [MapSymbol(kind.label, kind.colour, SYMBOL_RADIUS) for kind in dots.kinds]
    if symbols:
        weight, radius = dots.example(SYMBOL_RADIUS)
        label = f"Dot size: {amount_text(weight)}"
        symbols.append(MapSymbol(label, palette.FAINT_INK, radius, fill=palette.WHITE))
    for group in catchments:
        site = "a new site" if group.is_new else "an existing site"
        label = f"Within {options.catchment_text} of {site}"
        is_dashed = not group.is_new
        symbols.append(MapSymbol(label, group.colour, AREA_RADIUS, "square", group.fill, is_dashed))
    return symbols
