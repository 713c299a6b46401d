"""One layer of a file, which is read only when it is needed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Callable

import numpy as np
import shapely

from ...engine.read.position_messages import UndecidedError
from ...solvers.errors import InputError
from .source import Source

# The dimensions of geometry, as Shapely gives them.
POINTS = 0
LINES = 1
AREAS = 2
ANY_DIMENSION = frozenset({POINTS, LINES, AREAS})


class LayerKind(IntEnum):
    """The kinds of layer, in the order in which they are tried if the user names none."""

    GEOMETRY = 0
    TITLED_TABLE = 1  # its header names coordinates
    TABLE = 2
    UNREADABLE = 3


@dataclass(eq=False)
class FileLayer:
    """A layer, a sheet or a KML folder."""

    path: tuple[str, ...]  # the folders that it lies in, and then its name
    read: Callable[[], Source]
    kind: LayerKind = LayerKind.GEOMETRY
    quick_dimensions: Callable[[], frozenset[int]] | None = None  # without reading all rows
    is_notable: bool = True  # whether the user is told if it is not read
    is_preferred: Callable[[], bool] | None = None  # whether it wins if several layers fit
    error: InputError | None = None  # why it cannot be read, once that is known

    @classmethod
    def unreadable(cls, path: tuple[str, ...], error: InputError) -> FileLayer:
        """Return a layer that is listed with the others, but raises the error if it is read."""

        def read() -> Source:
            raise error

        return cls(path, read, LayerKind.UNREADABLE, error=error)

    @cached_property
    def source(self) -> Source:
        return self.read()

    @cached_property
    def dimensions(self) -> frozenset[int]:
        """Which of POINTS, LINES and AREAS it holds. If reading fails, the error is kept."""
        try:
            if self.quick_dimensions is not None:
                return self.quick_dimensions()
            return dimensions_of(self.source.frame.geometry.array)
        except UndecidedError as error:  # it may well hold positions
            self.error = error
            return ANY_DIMENSION
        except InputError as error:
            self.error = error
            return frozenset()

    def inside(self, *folders: str) -> FileLayer:
        """Return the same layer with these folders at the start of its path."""
        return replace(self, path=(*folders, *self.path))


def dimensions_of(geometry: object) -> frozenset[int]:
    """Return which of POINTS, LINES and AREAS occur in an array of geometries."""
    parts = shapely.get_parts(np.asarray(geometry))
    return frozenset(shapely.get_dimensions(parts).tolist())
