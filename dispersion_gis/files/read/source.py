"""One input after reading: its rows, where they came from, and what was noticed on the way."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...engine.read.input_layer import warn_of_doubt
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message


@dataclass(eq=False)
class Source:
    """A GeoDataFrame, with what is known about how it was read."""

    frame: gpd.GeoDataFrame
    path: Path | None = None
    layers: tuple[str, ...] = ()  # the layers of the file that were read
    notes: list[Message] = field(default_factory=list)

    is_osm: bool = False  # GDAL read it from a raw OpenStreetMap file

    # Only a table that had no geometry of its own has these.
    reasons: dict[int, str] = field(default_factory=dict)  # why a row has no geometry
    crs_is_assumed: bool = False  # the numbers were taken as degrees only because they are small
    read_from: str = ""  # the columns that gave the positions, in words
    doubts: dict[Any, Message] = field(default_factory=dict)  # about the numbers in a column
    currencies: dict[Any, str] = field(default_factory=dict)  # of columns that became numbers

    # Only the lines of a GTFS feed have these.
    needs_filter: Message | None = None  # the error to raise if all lines are taken as one route
    line_numbers: Array | None = None  # rows with the same number hold the same line
    repeated_lines: pd.DataFrame | None = None  # removed rows, indexed by the row that was kept

    @property
    def inputs(self) -> list[tuple[Path, str]]:
        """The file and each layer that was read from it. These must never be overwritten."""
        if self.path is None:
            return []
        if not self.layers:
            return [(self.path, "")]
        return [(self.path, layer) for layer in self.layers]

    @property
    def attributes(self) -> pd.DataFrame:
        return attributes_of(self.frame)

    @property
    def columns(self) -> list[Any]:
        """The names of the attributes."""
        geometry_name = self.frame.geometry.name
        return [column for column in self.frame.columns if column != geometry_name]

    def column(self, name: Any) -> pd.Series:
        """Return the first column of that name. A DataFrame may have several."""
        position = list(self.frame.columns).index(name)
        return self.frame.iloc[:, position]

    def values(self, name: Any) -> Array:
        """Return the cells of a column as Python objects, with None for a null."""
        return plain_values(self.column(name))

    def record_use(self, name: Any) -> None:
        """Record that the result depends on this column. A doubt about it becomes a warning."""
        if name in self.doubts:
            warn_of_doubt(self.notes, self.doubts[name])


def attributes_of(frame: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return the frame without its geometry."""
    geometry_name = frame.geometry.name
    is_attribute = [column != geometry_name for column in frame.columns]
    return pd.DataFrame(frame.loc[:, is_attribute])


def plain_values(column: pd.Series) -> Array:
    """Return the cells as Python objects, with None for every kind of null."""
    values = column.astype(object).to_numpy(copy=True)
    values[column.isna().to_numpy()] = None
    return values


def typed_array(cells: list[Any]) -> Any:
    """Return texts, integers or floats as an array for pandas. None is a null."""
    dtype_of_type = {int: "Int64", float: "float64"}
    first_value = next((cell for cell in cells if cell is not None), None)
    return pd.Series(cells, dtype=dtype_of_type.get(type(first_value), object)).array


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Return the rows of all tables as one. Integers stay integers even if a table lacks them."""
    nullable = []
    for table in tables:
        if table.columns.has_duplicates:
            raise InputError(
                "Some attributes share a name, so the layers cannot be joined.", "Rename them."
            )
        integer_columns = table.select_dtypes("signedinteger").columns
        nullable.append(table.astype(dict.fromkeys(integer_columns, "Int64")))
    return pd.concat(nullable)


def geo_frame(
    attributes: pd.DataFrame, geometry: Any, crs: Any, name: str = "geometry"
) -> gpd.GeoDataFrame:
    """Return the attributes with a geometry column. If its name is taken, "_" is added to it."""
    while name in attributes.columns:
        name += "_"
    frame = attributes.copy(deep=False)
    frame[name] = gpd.GeoSeries(geometry, crs=crs).array
    return gpd.GeoDataFrame(frame, geometry=name)
