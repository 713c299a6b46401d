"""The demand and the catchments on the interactive map, and their legend.

*Positions* are rows of latitude and longitude.
"""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Callable, cast

import numpy as np

from ..engine.choose.result import Result
from ..engine.draw import palette
from ..engine.draw.demand_dots import DemandDots, demand_points, sized_dots
from ..engine.draw.demand_legend import MapSymbol, demand_symbols
from ..engine.draw.map_content import CatchmentRings, catchment_rings
from ..engine.progress import Monitor
from ..solvers.arrays import Array
from .web_lines import DECIMALS, from_mercator, to_mercator

if TYPE_CHECKING:
    import folium

MOST_DOTS = 8000  # more would make the page slow. Close points are merged to this number
FIRST_VIEW_PIXELS = 500  # about how large a plan is when the map opens
CATCHMENT_OPACITY = 0.07
DOT_OPACITY = 0.9
LEGEND_STYLE = (
    "position:absolute;right:10px;bottom:24px;z-index:1000;padding:6px 10px;border-radius:4px;"
    f"background:#fff;color:{palette.INK};font:12px/20px sans-serif"
)


def add_demand(
    web_map: folium.Map, result: Result, positions_of: Callable[[Array], Array], bounds: Array
) -> None:
    """Add the demand, the catchments and their legend to a map.

    ``positions_of`` takes points in space. ``bounds`` are two positions: corners of the first view.
    """
    import folium

    demand = demand_points(result, Monitor()).at_most(MOST_DOTS)
    extent = float(np.ptp(to_mercator(bounds), axis=0).max())
    scale = FIRST_VIEW_PIXELS / (extent or 1)
    dots = sized_dots(demand._replace(places=to_mercator(positions_of(demand.places)) * scale))
    _dot_group(dots, scale).add_to(web_map)

    catchments = catchment_rings(result, Monitor())
    if catchments:
        group = folium.FeatureGroup("Catchments").add_to(web_map)
        for of_sites in catchments:
            rings = [positions_of(result.survey.surface.to_space(xy)) for xy in of_sites.rings]
            _catchment_polygon(of_sites, rings).add_to(group)

    rows = "".join(map(_legend_row, demand_symbols(dots, catchments, result.options)))
    page = cast("folium.Figure", web_map.get_root())
    page.html.add_child(folium.Element(f'<div style="{LEGEND_STYLE}">{rows}</div>'))


def _dot_group(dots: DemandDots, scale: float) -> folium.FeatureGroup:
    """Return the layer of the dots, which are given in Web Mercator times ``scale``."""
    import folium

    group = folium.FeatureGroup("Demand")
    for shape in dots.shapes:
        lon_lat = np.fliplr(from_mercator(shape.xy / scale)).round(DECIMALS)
        marker = folium.CircleMarker(
            radius=shape.radius, stroke=False, fill_color=shape.colour, fill_opacity=DOT_OPACITY
        )
        geometry = {"type": "MultiPoint", "coordinates": lon_lat.tolist()}
        folium.GeoJson(geometry, marker=marker).add_to(group)
    return group


def _catchment_polygon(catchments: CatchmentRings, rings: list[Array]) -> folium.Polygon:
    """Return one shape for these catchments. ``rings`` holds the positions of their rings."""
    import folium

    return folium.Polygon(
        [ring.round(DECIMALS).tolist() for ring in rings],
        color=catchments.colour,
        weight=1.5,
        dash_array=None if catchments.is_new else "5 4",
        fill=True,
        fill_opacity=CATCHMENT_OPACITY,
        fill_rule="nonzero",  # so that an overlap is no hole
    )


def _legend_row(symbol: MapSymbol) -> str:
    """Return the HTML of one symbol with its label."""
    style = (
        f"display:inline-block;width:{2 * symbol.size:.0f}px;height:{2 * symbol.size:.0f}px;"
        "margin-right:6px;vertical-align:middle;"
        f"background:{symbol.fill or symbol.colour};"
        f"border:1px {'dashed' if symbol.is_dashed else 'solid'} {symbol.colour};"
        f"border-radius:{'50%' if symbol.form == 'dot' else '0'}"
    )
    return f'<div><span style="{style}"></span>{escape(symbol.label)}</div>'
