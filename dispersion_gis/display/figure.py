"""Draw the engine's pictures with Matplotlib. The report shows the same pictures as SVG."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from typing import Any, Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ..engine.choose.result import Result
from ..engine.draw import palette
from ..engine.draw.curves import draw_plans
from ..engine.draw.heading import draw_heading
from ..engine.draw.plan_map import draw_map
from ..engine.draw.shapes import (
    DASHES,
    HALO_WIDTH,
    RING_WIDTH,
    WIDTH,
    Dots,
    Drawing,
    FilledArea,
    PlacedImage,
    PlacedText,
    Polyline,
    Shape,
)
from ..engine.draw.strip import draw_strips
from ..engine.explain.facts import Fact
from ..engine.result_table import line_parts

POINTS_PER_UNIT = 0.8  # typographic points for one unit of a drawing's page
POINTS_PER_INCH = 72
DOTS_PER_INCH = 150
FONT_SCALE = 0.95  # Matplotlib's font is wider than a browser's
BORDER = 24.0  # page units round the whole figure
MOST_STRIPS = 6
ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}  # by the anchor of a text


def plan_drawings(result: Result) -> list[Drawing]:
    """Return the parts of a plan's picture: the heading, the map, the strips and the charts."""
    strips = draw_strips(result, MOST_STRIPS)
    more_facts = []
    if strips and len(result.parts) > len(strips):
        text = f"for the first {len(strips)} corridors; the report has them all"
        more_facts.append(Fact("Diagrams", text))

    drawings = [draw_heading(result, more_facts), draw_map(result), *strips]
    for table in (result.tradeoff, result.sweep):
        if table is not None:
            drawings.append(draw_plans(table, result.options, result))
    return drawings


def figure_of(drawings: Sequence[Drawing], new_figure: Callable[..., Figure] = Figure) -> Figure:
    """Return a figure with one Axes for each drawing, from top to bottom."""
    width = WIDTH + 2 * BORDER
    height = sum(drawing.height for drawing in drawings) + 2 * BORDER
    inches_per_unit = POINTS_PER_UNIT / POINTS_PER_INCH
    size = (width * inches_per_unit, height * inches_per_unit)
    figure = new_figure(figsize=size, facecolor="white")

    bottom = height - BORDER  # Matplotlib measures upwards from the bottom of the figure
    for drawing in drawings:
        bottom -= drawing.height
        box = (BORDER / width, bottom / height, WIDTH / width, drawing.height / height)
        axes = figure.add_axes(box, xlim=(0, WIDTH), ylim=(drawing.height, 0), label=drawing.title)
        axes.set_axis_off()
        for order, shape in enumerate(drawing.shapes):
            _draw_shape(axes, shape, zorder=order, clip_on=False)
    return figure


def picture_bytes(drawings: Sequence[Drawing], suffix: str) -> bytes:
    """Return the content of a picture file. ``suffix`` gives the format, such as ".png"."""
    file_format = suffix.lower().lstrip(".")
    content = io.BytesIO()
    with warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, so the reader sees that it is missing.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure_of(drawings).savefig(content, format=file_format, dpi=DOTS_PER_INCH)
    return content.getvalue()


def _draw_shape(axes: Axes, shape: Shape, **common: Any) -> None:
    """Draw a shape of any kind. ``common`` has the Matplotlib keywords that all kinds take."""
    if isinstance(shape, FilledArea):
        rings = Path.make_compound_path(*map(Path, line_parts(shape.xy)))
        axes.add_artist(PathPatch(rings, color=shape.colour, linewidth=0, **common))
    elif isinstance(shape, Polyline):
        _draw_polyline(axes, shape, **common)
    elif isinstance(shape, Dots):
        _draw_dots(axes, shape, **common)
    elif isinstance(shape, PlacedImage):
        extent = (0, shape.width, shape.height, 0)
        axes.imshow(shape.image.rgba(), origin="upper", extent=extent, aspect="auto", **common)
    else:
        _draw_text(axes, shape, **common)


def _draw_polyline(axes: Axes, line: Polyline, **common: Any) -> None:
    """Draw a polyline, solid or dashed."""
    x, y = line.xy.T
    axes.plot(
        x,
        y,
        color=line.colour,
        linewidth=line.width * POINTS_PER_UNIT,
        linestyle=(0, DASHES) if line.dashed else "solid",
        solid_capstyle="butt",
        **common,
    )


def _draw_dots(axes: Axes, dots: Dots, **common: Any) -> None:
    """Draw dots as markers. Half of a marker's white edge lies inside it, so it is made larger."""
    x, y = dots.xy.T
    ring_width = RING_WIDTH if dots.ringed else 0
    axes.plot(
        x,
        y,
        linestyle="none",
        marker="s" if dots.square else "o",
        color=dots.colour,
        markersize=(2 * dots.radius + ring_width) * POINTS_PER_UNIT,
        markeredgecolor=palette.WHITE,
        markeredgewidth=ring_width * POINTS_PER_UNIT,
        **common,
    )


def _draw_text(axes: Axes, text: PlacedText, **common: Any) -> None:
    """Draw a text as it is. Dollar signs in a name do not start a formula."""
    effects = []
    if text.halo:
        effects.append(withStroke(linewidth=HALO_WIDTH * POINTS_PER_UNIT, foreground="white"))
    axes.text(
        text.x,
        text.baseline,
        text.text,
        fontsize=text.size * POINTS_PER_UNIT * FONT_SCALE,
        fontweight="bold" if text.bold else "normal",
        color=text.colour,
        horizontalalignment=ALIGNMENTS[text.anchor],
        parse_math=False,
        path_effects=effects,
        **common,
    )
