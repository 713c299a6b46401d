"""A raster of demand, such as a population grid. A front opens it; the engine reads a part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Callable, NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..measure.surface import unwrap_longitudes
from ..options import Options
from .columns import find_column
from .demand_checks import DENSITY, PLAIN_NAME
from .input_layer import CoordinateSystem
from .reprojection import Reprojection, converted

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil")


class Window(NamedTuple):
    """A rectangle of a raster's cells."""

    column: int  # the first
    row: int
    width: int
    height: int


@dataclass(eq=False)
class Raster:
    """A raster that has been opened, but not read."""

    name: str  # of its file or layer
    file_name: str  # which may say what it holds
    has_bytes: bool  # whether a cell can hold no more than 255
    width: int
    height: int
    transform: Array  # two rows, which give x and y from a column, a row and 1
    band_names: Sequence[str]  # "" for a band without a name
    # Takes the index of a band. Returns the rows of the window as floats, with NaN for no data.
    read: Callable[[int, Window], Array]

    # These are as in ``InputLayer``.
    noun: str
    crs: CoordinateSystem | None
    crs_remedy: str
    notes: list[Message] = field(default_factory=list)
    crs_is_assumed: bool = False
    read_from: str = ""


class RasterBand:
    """The band that holds the demand, and the way between its cells and the measuring CRS.

    A *cell position* is a column and a row. Whole numbers are the corners of cells.
    """

    def __init__(self, raster: Raster, reprojection: Reprojection, options: Options) -> None:
        self.raster = raster
        self._reprojection = reprojection
        self._band = _band_named(raster, options.demand_field)
        self.measured(np.zeros((1, 2)))  # refuses a raster without a usable CRS
        self.messages = _band_messages(raster, self._band, options.demand_field)

    def read(self, window: Window) -> Array:
        return self.raster.read(self._band, window)

    def measured(self, positions: Array) -> Array:
        """Return cell positions in the measuring CRS."""
        transform = self.raster.transform
        xy = positions @ transform[:, :2].T + transform[:, 2]
        return self._reprojection.measured(xy, self.raster)

    def outline_positions(self, outlines: Array) -> Array:
        """Return polygons of the measuring CRS as cell positions.

        Both arrays are indexed by polygon, corner and axis. A raster in degrees may end at 180° or
        at 360°, so each polygon is then repeated a full turn to the west and to the east.
        """
        crs = self.raster.crs
        xy = converted(outlines.reshape(-1, 2), self._reprojection.crs, crs).reshape(outlines.shape)
        xy = np.where(np.isfinite(xy), xy, np.nan)
        if crs is not None and crs.is_geographic:
            unwrap_longitudes(xy)
            xy = np.vstack([xy + np.array([shift, 0]) for shift in (-360, 0, 360)])
        transform = self.raster.transform
        return (xy - transform[:, 2]) @ np.linalg.inv(transform[:, :2]).T


def check_raster_allowed(options: Options) -> None:
    """Refuse a raster beside a matrix. Call this before the matrix is read."""
    if options.has_matrix:
        raise InputError(
            "A matrix has no distances to the cells of a raster.",
            "Give the layer of demand that the matrix was made for, or leave [[matrix]] out.",
        )


def band_titles(names: Sequence[str]) -> list[str]:
    """Return what each band is called: its name, or else its number."""
    return [name or str(number) for number, name in enumerate(names, start=1)]


def _band_named(raster: Raster, field: str | None) -> int:
    """Return the index of the band that has this name or number. A single band needs neither."""
    titles = band_titles(raster.band_names)
    if field is not None and field not in titles and not PLAIN_NAME.fullmatch(field):
        raise InputError(
            f"[[demand_field]] is {field!r}, but for a raster it can only name a band.",
            "Leave it out, or first work out the counts in a raster calculator.",
        )
    if len(titles) == 1:
        return 0
    numbers = [str(band + 1) for band in range(len(titles))]
    if field is None:
        raise InputError(
            f"The raster {raster.name} has {len(titles)} bands: {', '.join(titles)}.",
            "Set [[demand_field]] to the name or number of the band that counts the demand. A "
            "coloured picture of a map holds no counts.",
        )
    if field in numbers and field not in titles:
        return numbers.index(field)
    return titles.index(find_column(field, titles, "demand_field", f"the bands of {raster.name}"))


def _band_messages(raster: Raster, band: int, field: str | None) -> list[Message]:
    """Return the messages for a band that may not hold what the user expects."""
    messages = []
    band_name = raster.band_names[band]
    if len(raster.band_names) == 1 and field not in (None, "1", band_name):
        cause = f"{raster.name} has one band, so [[demand_field]] only names it: {field!r}."
        messages.append(Message.note("single_band", cause))
    if DENSITY.search(f"{raster.name} {raster.file_name} {band_name}"):
        warning = Message.warning(
            "raster_of_density",
            f"Each cell of {raster.name} is taken as a count, but its name suggests a density.",
            "If it holds people per km², use the same publisher's raster of counts.",
        )
        messages.append(warning)
    return messages
