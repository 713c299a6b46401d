"""A picture as a list of shapes on a page, and its SVG. Matplotlib draws the same list.

The page is ``WIDTH`` units wide, and y runs downwards. All sizes in this package are in these
page units, and were chosen by eye.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple, Union

import numpy as np

from ...solvers.arrays import Array
from . import palette
from .line_image import LineImage

WIDTH = 1000.0
RING_WIDTH = 1.5  # of the white ring round a dot
HALO_WIDTH = 3.0  # of the white outline behind a text
DASHES = (5, 4)  # the length of a dash, and of the space after it

# We cannot measure a font here, so these are estimates, as shares of the font size.
LETTER_WIDTH = 0.6
LINE_HEIGHT = 1.2
MIDDLE_TO_BASELINE = 0.35

SHARE_LEFT_OF_ANCHOR = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Polyline(NamedTuple):
    xy: Array  # a row of NaN ends one stroke and starts the next
    colour: str
    width: float = 1.0
    dashed: bool = False


class FilledArea(NamedTuple):
    xy: Array  # the corners. A row of NaN starts another ring; a hole runs the other way round
    colour: str


class Dots(NamedTuple):
    xy: Array  # the centres
    colour: str
    radius: float
    square: bool = False
    ringed: bool = False


class PlacedImage(NamedTuple):
    """An image whose top left corner is that of the page."""

    image: LineImage
    width: float
    height: float


class TextBox(NamedTuple):
    """The part of the page that a text covers."""

    left: float
    top: float
    right: float
    bottom: float


class PlacedText(NamedTuple):
    x: float
    y: float  # of the middle of the letters
    text: str
    size: float = 12
    colour: str = palette.INK
    anchor: str = "start"  # the part of the text that lies at x: "start", "middle" or "end"
    bold: bool = False
    halo: bool = False

    @property
    def baseline(self) -> float:
        """The y of the line on which the letters stand."""
        return self.y + MIDDLE_TO_BASELINE * self.size

    def box(self) -> TextBox:
        """Return an estimate of the part of the page that the text covers."""
        width = len(self.text) * self.size * LETTER_WIDTH
        half_height = self.size * LINE_HEIGHT / 2
        left = self.x - width * SHARE_LEFT_OF_ANCHOR[self.anchor]
        return TextBox(left, self.y - half_height, left + width, self.y + half_height)


Shape = Union[Polyline, FilledArea, Dots, PlacedImage, PlacedText]


@dataclass
class Drawing:
    """One picture. A later shape is drawn over an earlier one."""

    title: str
    height: float
    shapes: list[Shape] = field(default_factory=list)

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes

    def svg(self) -> str:
        """Return the picture as an SVG element for an HTML page."""
        elements = "".join(map(_svg_element, self.shapes))
        return (
            f'<svg viewBox="0 0 {WIDTH:.0f} {self.height:.0f}" role="img" '
            f'aria-label="{escape(self.title)}">{elements}</svg>'
        )


def points_of(*points: tuple[float, float]) -> Array:
    """Return pairs of x and y as an array with one row for each."""
    return np.array(points, dtype=float)


def horizontal_line(left: float, right: float, y: float) -> Array:
    return points_of((left, y), (right, y))


def vertical_lines(x: Array, top: Array | float, bottom: float) -> Array:
    """Return the points of one polyline that has a separate vertical stroke at each x."""
    points = np.full((len(x), 3, 2), np.nan)  # for each stroke: its top, its bottom, and a break
    points[:, 0, 0] = x
    points[:, 0, 1] = top
    points[:, 1, 0] = x
    points[:, 1, 1] = bottom
    return points.reshape(-1, 2)


def _svg_element(shape: Shape) -> str:
    """Return the SVG of a shape of any kind."""
    if isinstance(shape, PlacedText):
        return _svg_text(shape)
    if isinstance(shape, Dots):
        return _svg_dots(shape)
    if isinstance(shape, PlacedImage):
        size = f'width="{shape.width:.1f}" height="{shape.height:.1f}"'
        return f'<image {size} href="{shape.image.url()}"/>'
    if isinstance(shape, FilledArea):
        return f'<path d="{_svg_commands(shape.xy)}Z" fill="{shape.colour}"/>'

    style = 'stroke-linejoin="round"'
    if shape.dashed:
        dash, space = DASHES
        style += f' stroke-dasharray="{dash} {space}"'
    return _svg_stroke(_svg_commands(shape.xy), shape.colour, shape.width, style)


def _svg_text(text: PlacedText) -> str:
    """Return the SVG of a text. Its content is escaped."""
    style = f'fill="{text.colour}" font-size="{text.size:.1f}" text-anchor="{text.anchor}"'
    if text.bold:
        style += ' font-weight="bold"'
    if text.halo:
        style += f' stroke="{palette.WHITE}" stroke-width="{HALO_WIDTH}"'
        style += ' stroke-linejoin="round" paint-order="stroke"'
    return f'<text x="{text.x:.1f}" y="{text.baseline:.1f}" {style}>{escape(text.text)}</text>'


def _svg_dots(dots: Dots) -> str:
    """Return the SVG of dots. Each is a very short, wide stroke, so that all fit in one element."""
    commands = "".join(f"M{x:.1f} {y:.1f}h.01" for x, y in dots.xy.tolist())
    cap = "square" if dots.square else "round"
    style = f'stroke-linecap="{cap}"'
    coloured = _svg_stroke(commands, dots.colour, 2 * dots.radius, style)
    if not dots.ringed:
        return coloured
    rings = _svg_stroke(commands, palette.WHITE, 2 * (dots.radius + RING_WIDTH), style)
    return rings + coloured


def _svg_stroke(commands: str, colour: str, width: float, style: str) -> str:
    pen = f'stroke="{colour}" stroke-width="{width:.1f}"'
    return f'<path d="{commands}" fill="none" {pen} {style}/>'


def _svg_commands(xy: Array) -> str:
    """Return the commands of an SVG path through points. "M" starts a stroke; "L" continues it."""
    commands = []
    command = "M"
    for x, y in xy.tolist():
        if math.isnan(x):
            command = "M"
        else:
            commands.append(f"{command}{x:.1f} {y:.1f}")
            command = "L"
    return "".join(commands)
