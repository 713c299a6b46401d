"""An interactive map of a plan."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..engine.choose.result import Result
from ..engine.draw import palette
from ..engine.measure.surface import Earth
from ..engine.read.layers import Table, line_parts
from ..solvers.arrays import Array
from ..solvers.errors import InputError

if TYPE_CHECKING:
    import folium

MOST_CANDIDATES = 3000
LINES = (("route", palette.ROUTE, 3), ("gaps", palette.GAP, 6), ("paths", palette.PATH, 4))
BADGE = (
    '<div style="width:22px;height:22px;border-radius:{round};border:2px solid #fff;background:'
    '{colour};color:#fff;font:bold 11px/18px sans-serif;text-align:center;box-sizing:border-box">'
    "{number}</div>"
)


def interactive_map(result: Result, layers: dict[str, Table], tiles: str | None) -> folium.Map:
    try:
        import folium
    except ImportError:
        raise ImportError(
            'plan.explore() needs the "explore" extra. Run pip install ".[explore]" in the '
            "project's folder, or pip install folium."
        ) from None
    surface, candidates = result.survey.surface, result.survey.candidates
    if not isinstance(surface, Earth):
        raise InputError("A planar plan has no place on a web map. Use plan.plot().")
    middle = float(
        np.median(surface.to_map(candidates.points[result.parts[0].eligible.rows])[:, 0])
    )

    def places(points: Array) -> list[list[float]]:
        xy = surface.to_map(points)  # on the route's side of the date line:
        return np.column_stack([xy[:, 1], (xy[:, 0] - middle + 180) % 360 + middle - 180]).tolist()

    page = folium.Map(tiles=tiles, control_scale=True, prefer_canvas=True)
    offered = np.concatenate([eligible.rows for eligible in result.eligibility.each])
    every = len(offered) // MOST_CANDIDATES + 1
    group = folium.FeatureGroup("Candidates" + (f" (1 in {every})" if every > 1 else "")).add_to(
        page
    )
    for row, place in zip(offered[::every], places(candidates.points[offered[::every]])):
        tip = _inert(candidates.label(row))
        dot = folium.CircleMarker(
            place, 3, tooltip=tip, color=palette.CANDIDATE, fill=True, weight=1
        )
        dot.add_to(group)
    for name, colour, width in LINES:
        for xy in layers[name].lines or () if name in layers else ():
            xy = xy - [360 * round((xy[0, 0] - middle) / 360), 0]
            pieces = [piece[:, ::-1].tolist() for piece in line_parts(xy)]
            width = 1 if len(pieces) > 1 else width
            folium.PolyLine(
                pieces if len(pieces) > 1 else pieces[0], color=colour, weight=width
            ).add_to(page)
    for part in result.parts:
        for member, place in enumerate(places(result.points(part))):
            is_new = member < part.spacing.new
            colour = palette.EXISTING
            if is_new:
                colour = palette.BOTTLENECK if part.bottleneck[member] else palette.SITE
            badge = BADGE.format(
                round="50%" if is_new else 0, colour=colour, number=part.number(member)
            )
            tip, cost = result.label(part, member), part.spacing.costs[member]
            if not np.isnan(cost):
                tip += f": cost {result.options.length_text(cost)} (higher is better)"
            icon = folium.DivIcon(badge, icon_size=(22, 22), icon_anchor=(11, 11))
            folium.Marker(place, tooltip=_inert(tip), icon=icon).add_to(page)
    folium.LayerControl().add_to(page)
    shown = [points for part in result.parts for points in (part.route.points, result.points(part))]
    everything = np.array(places(np.vstack(shown)))
    page.fit_bounds([everything.min(axis=0).tolist(), everything.max(axis=0).tolist()])
    return page


def _inert(text: str) -> str:
    """Folium puts a tooltip into HTML, inside a JavaScript template, inside a Jinja template."""
    return "".join(c if c.isalnum() or c == " " else f"&#{ord(c)};" for c in text)
