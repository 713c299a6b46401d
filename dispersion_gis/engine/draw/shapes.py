"""A picture as a list of shapes on a page, and its SVG. Matplotlib draws the same list.

The page is ``WIDTH`` units wide, with y running downwards. Sizes are in the same units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple, Union

import numpy as np

from ...solvers.arrays import Array
from . import palette

WIDTH = 1000.0
LETTER = 0.6  # the width of an average letter, in font sizes


class Line(NamedTuple):
    xy: Array  # a row of NaN lifts the pen
    colour: str
    width: float = 1.0
    dashed: bool = False


class Area(NamedTuple):
    xy: Array
    colour: str


class Dots(NamedTuple):
    xy: Array
    colour: str
    radius: float
    square: bool = False
    ringed: bool = False


class Text(NamedTuple):
    x: float
    y: float  # of the middle of the letters
    text: str
    size: float = 12
    colour: str = palette.INK
    anchor: str = "start"  # or "middle" or "end"
    bold: bool = False
    halo: bool = False

    def box(self) -> tuple[float, float, float, float]:
        width = len(self.text) * self.size * LETTER
        left = self.x - width * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        return left, self.y - self.size * 0.6, left + width, self.y + self.size * 0.6


Shape = Union[Line, Area, Dots, Text]


@dataclass
class Drawing:
    title: str
    height: float
    shapes: list[Shape] = field(default_factory=list)

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes

    def svg(self) -> str:
        return (
            f'<svg viewBox="0 0 {WIDTH:.0f} {self.height:.0f}" role="img" '
            f'aria-label="{escape(self.title)}">{"".join(map(_element, self.shapes))}</svg>'
        )


def path(*points: tuple[float, float]) -> Array:
    return np.array(points, dtype=float)


def uprights(x: Array, top: Array | float, bottom: float) -> Array:
    """Separate vertical strokes, as the points of one line."""
    points = np.full((len(x), 3, 2), np.nan)
    points[:, :2, 0], points[:, 0, 1], points[:, 1, 1] = x[:, None], top, bottom
    return points.reshape(-1, 2)


def round_step(at_least: float) -> float:
    """The next number that starts with 1, 2 or 5.

    >>> round_step(130), round_step(0.5)
    (200.0, 0.5)
    """
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= at_least)


def _element(shape: Shape) -> str:
    if isinstance(shape, Text):
        extras = ' font-weight="bold"' * shape.bold
        extras += (
            ' stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'
            * shape.halo
        )
        return (
            f'<text x="{shape.x:.1f}" y="{shape.y + 0.35 * shape.size:.1f}" fill="{shape.colour}" '
            f'font-size="{shape.size:.1f}" text-anchor="{shape.anchor}"{extras}>'
            f"{escape(shape.text)}</text>"
        )
    if isinstance(shape, Area):
        return f'<path d="{_moves(shape.xy)}Z" fill="{shape.colour}"/>'
    if isinstance(shape, Line):
        style = 'stroke-linejoin="round"' + ' stroke-dasharray="5 4"' * shape.dashed
        return _stroke(_moves(shape.xy), shape.colour, shape.width, style)
    spots = "".join(f"M{x:.1f} {y:.1f}h.01" for x, y in shape.xy.tolist())
    cap = f'stroke-linecap="{"square" if shape.square else "round"}"'
    ring = _stroke(spots, palette.WHITE, 2 * shape.radius + 3, cap) * shape.ringed
    return ring + _stroke(spots, shape.colour, 2 * shape.radius, cap)


def _stroke(moves: str, colour: str, width: float, style: str) -> str:
    return f'<path d="{moves}" fill="none" stroke="{colour}" stroke-width="{width:.1f}" {style}/>'


def _moves(xy: Array) -> str:
    moves, command = [], "M"
    for x, y in xy.tolist():
        if not math.isnan(x):
            moves.append(f"{command}{x:.1f} {y:.1f}")
        command = "M" if math.isnan(x) else "L"
    return "".join(moves)
