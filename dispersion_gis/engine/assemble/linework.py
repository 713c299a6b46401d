"""The pieces of line that a route is made from, and the tolerances that suit their size."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array, run_starts
from ...solvers.errors import InputError
from ..measure.surface import MOST_VERTICES, Plane, norm
from ..wording import number

TOUCH = 0.1  # metres: lines this close meet
CORRIDOR = 90.0  # metres: lines this close may be the two sides of one road
WIDEST_CORRIDOR = 300.0


def check_vertex_count(vertices: int) -> None:
    if vertices > MOST_VERTICES:
        raise InputError(
            f"The route has {number(vertices)} vertices; the limit is {number(MOST_VERTICES)}. "
            "Filter or simplify it."
        )


@dataclass(frozen=True, eq=False)
class Linework:
    surface: Plane
    points: Array  # in space, piece after piece
    piece: Array  # the number of each point's piece, counting from 0

    @classmethod
    def from_map(cls, surface: Plane, xy: Array, piece: Array, *, densify: bool = True) -> Linework:
        """Drop repeated vertices and pieces without length, and split long segments."""
        check_vertex_count(len(xy))
        if not surface.holds(xy).all():
            raise InputError(
                "The route has vertices without a valid position. Check its CRS, or repair it."
            )
        points = surface.to_space(xy)
        joined = piece[1:] == piece[:-1]
        moves = joined & np.diff(points, axis=0).any(axis=1)
        if not moves.any():
            raise InputError("The route has no length. Give a layer of lines.")
        kept = np.append(False, moves)
        firsts = run_starts(piece)
        kept[firsts] = np.logical_or.reduceat(kept, firsts)
        joined = np.diff(piece[kept]) == 0
        points, origin = surface.densify(points[kept], joined & densify)
        return cls(surface, points, np.append(0, np.cumsum(~joined))[origin])

    @cached_property
    def extent(self) -> float:
        return float(norm(np.ptp(self.points, axis=0)))

    @property
    def touch(self) -> float:
        return min(TOUCH, self.extent * 1e-4)

    @property
    def corridor(self) -> float:
        """No hairpin has legs hundreds of times as long as they are apart, but a wide road has."""
        return min(max(CORRIDOR, self.extent / 250), WIDEST_CORRIDOR, self.extent / 10)

    @cached_property
    def node(self) -> Array:
        """A number for each point, shared by those that coincide, whatever the pieces' order."""
        return row_numbers(np.rint(self.points / (self.touch / 100)))


def row_numbers(rows: Array) -> Array:
    """Number the distinct rows in sorted order."""
    order = np.lexsort(rows.T[::-1])
    numbers = np.empty(len(rows), dtype=np.intp)
    numbers[order] = np.append(0, np.cumsum(np.diff(rows[order], axis=0).any(axis=1)))
    return numbers
