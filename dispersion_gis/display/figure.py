"""Draw the engine's pictures, which the report shows as SVG, with Matplotlib."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any, Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ..engine.choose.result import Result
from ..engine.draw import palette
from ..engine.draw.curves import draw_plans
from ..engine.draw.plan_map import draw_map
from ..engine.draw.shapes import WIDTH, Area, Dots, Drawing, Line, Shape, Text
from ..engine.draw.strip import draw_strips
from ..engine.explain.headline import explanation, headline
from ..engine.explain.plan_messages import messages_of
from ..engine.labels import with_labels

POINTS = 0.8  # typographic points to a unit of the page
BORDER = 24.0
MOST_STRIPS = 6
ALIGNMENT = {"start": "left", "middle": "center", "end": "right"}


def plan_drawings(result: Result) -> list[Drawing]:
    title, about = with_labels(headline(result)), with_labels(explanation(result))
    if len(result.parts) > MOST_STRIPS:
        about += f" The first {MOST_STRIPS} corridors are drawn out below; the report has them all."
    lines = [(line, 26, palette.SITE) for line in textwrap.wrap(result.options.title or "", 62)]
    lines += [(line, 19, palette.INK) for line in textwrap.wrap(title, 86)]
    lines += [(line, 13, palette.FAINT_INK) for line in textwrap.wrap(about, 140)]
    for caution in (one for one in messages_of(result) if not one.is_note):
        lines += [(line, 13, palette.EXISTING) for line in textwrap.wrap(with_labels(caution), 140)]
    heading = Drawing(title, 0)
    for line, size, colour in lines:
        heading.add(Text(0, heading.height + size / 2, line, size, colour, bold=size > 13))
        heading.height += size * 1.55
    heading.height += 6
    tables = (table for table in (result.tradeoff, result.sweep) if table is not None)
    curves = [draw_plans(table, result.options, result) for table in tables]
    return [heading, draw_map(result), *draw_strips(result, MOST_STRIPS), *curves]


def figure_of(drawings: Sequence[Drawing], new_figure: Callable[..., Figure] = Figure) -> Figure:
    """One Axes for each drawing, from top to bottom."""
    width = WIDTH + 2 * BORDER
    height = sum(drawing.height for drawing in drawings) + 2 * BORDER
    figure = new_figure(figsize=(width * POINTS / 72, height * POINTS / 72), facecolor="white")
    bottom = height - BORDER
    for drawing in drawings:
        bottom -= drawing.height
        box = (BORDER / width, bottom / height, WIDTH / width, drawing.height / height)
        axes = figure.add_axes(box, xlim=(0, WIDTH), ylim=(drawing.height, 0), label=drawing.title)
        axes.set_axis_off()
        for order, shape in enumerate(drawing.shapes):
            _draw(axes, shape, zorder=order, clip_on=False)
    return figure


def picture_bytes(drawings: Sequence[Drawing], suffix: str) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the picture shows that itself
        figure_of(drawings).savefig(content, format=suffix.lower().lstrip("."), dpi=150)
    return content.getvalue()


def _draw(axes: Axes, shape: Shape, **common: Any) -> None:
    if isinstance(shape, Area):
        axes.fill(*shape.xy.T, color=shape.colour, linewidth=0, **common)
    elif isinstance(shape, Line):
        style = (0, (5, 4)) if shape.dashed else "-"
        pen: dict[str, Any] = {"linewidth": shape.width * POINTS, "linestyle": style}
        axes.plot(*shape.xy.T, color=shape.colour, solid_capstyle="butt", **pen, **common)
    elif isinstance(shape, Dots):
        ring = 1.5 * shape.ringed
        axes.plot(
            *shape.xy.T,
            "s" if shape.square else "o",
            color=shape.colour,
            markersize=(2 * shape.radius + ring) * POINTS,
            markeredgecolor=palette.WHITE,
            markeredgewidth=ring * POINTS,
            **common,
        )
    else:
        axes.text(
            shape.x,
            shape.y + 0.36 * shape.size,
            shape.text,
            fontsize=shape.size * POINTS * 0.95,
            fontweight="bold" if shape.bold else "normal",
            color=shape.colour,
            ha=ALIGNMENT[shape.anchor],
            parse_math=False,
            path_effects=[withStroke(linewidth=2.4, foreground="white")] if shape.halo else [],
            **common,
        )
