"""An interactive map of a plan."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..engine.choose.result import Result
from ..engine.draw import palette
from ..engine.measure.surface import Earth
from ..engine.wording import distance_text
from ..solvers.arrays import Array
from ..solvers.errors import InputError

if TYPE_CHECKING:
    import folium

MOST_CANDIDATES = 3000
BADGE = (
    '<div style="width:22px;height:22px;border-radius:{round};border:2px solid #fff;background:'
    '{colour};color:#fff;font:bold 11px/18px sans-serif;text-align:center;box-sizing:border-box">'
    "{number}</div>"
)


def interactive_map(result: Result, tiles: str | None) -> folium.Map:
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
    lines = [surface.line_to_map(part.route.points)[:, ::-1] for part in result.parts]
    middle = float(np.median(lines[0][:, 1]))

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
    for part, line in zip(result.parts, lines):
        folium.PolyLine(line.tolist(), color=palette.ROUTE).add_to(page)
        for member, place in enumerate(places(result.points(part))):
            is_new = member < part.spacing.new
            colour = palette.EXISTING
            if is_new:
                colour = palette.BOTTLENECK if part.bottleneck[member] else palette.SITE
            badge = BADGE.format(
                round="50%" if is_new else 0, colour=colour, number=part.number(member)
            )
            cost = distance_text(part.spacing.costs[member])
            tip = _inert(f"{result.label(part, member)}: cost {cost} (higher is better)")
            icon = folium.DivIcon(badge, icon_size=(22, 22), icon_anchor=(11, 11))
            folium.Marker(place, tooltip=tip, icon=icon).add_to(page)
    folium.LayerControl().add_to(page)
    everything = np.vstack(lines)
    page.fit_bounds([everything.min(axis=0).tolist(), everything.max(axis=0).tolist()])
    return page


def _inert(text: str) -> str:
    """Folium puts a tooltip into HTML, inside a JavaScript template, inside a Jinja template."""
    return "".join(c if c.isalnum() or c == " " else f"&#{ord(c)};" for c in text)
