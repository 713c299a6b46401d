"""One input, read: its rows, where they came from, and what was noticed on the way."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...engine.transition import Caution
from ...solvers.arrays import Array
from ...solvers.errors import InputError


@dataclass(eq=False)
class Source:
    frame: gpd.GeoDataFrame
    path: Path | None = None
    layers: tuple[str, ...] = ()  # of the file
    reasons: dict[int, str] = field(default_factory=dict)  # why a row has no geometry
    notes: list[str] = field(default_factory=list)
    crs_is_assumed: bool = False  # columns such as x and y, with values that could be degrees
    read_from: str = ""  # the columns of a table that gave the positions, in words
    doubts: dict[Any, str] = field(default_factory=dict)  # to be said where a column is used
    currencies: dict[Any, str] = field(default_factory=dict)  # of columns that became numbers
    needs_filter: str = ""  # why its lines are not one route
    line_numbers: Array | None = None  # of a GTFS feed: rows with the same number are one line
    repeated_lines: pd.DataFrame | None = None  # those removed, indexed by the row that was kept

    @property
    def inputs(self) -> list[tuple[Path, str]]:
        """What must never be overwritten."""
        return [(self.path, layer) for layer in self.layers or ("",) if self.path]

    @property
    def attributes(self) -> pd.DataFrame:
        is_attribute = [column != self.frame.geometry.name for column in self.frame.columns]
        return pd.DataFrame(self.frame.loc[:, is_attribute])

    @property
    def columns(self) -> list[Any]:
        return [column for column in self.frame.columns if column != self.frame.geometry.name]

    def column(self, name: Any) -> pd.Series:
        return self.frame.iloc[:, list(self.frame.columns).index(name)]

    def use(self, name: Any) -> None:
        """The result depends on this column, so a doubt about its numbers is a caution."""
        if name in self.doubts:
            self.notes[:] = [note for note in self.notes if note != self.doubts[name]]
            self.notes.append(Caution(self.doubts[name]))

    def values(self, name: Any) -> Array:
        return plain_values(self.column(name))


def plain_values(column: pd.Series) -> Array:
    """Python objects, with None for every kind of null."""
    values = column.astype(object).to_numpy(copy=True)
    values[column.isna().to_numpy()] = None
    return values


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Whole numbers stay whole where a table lacks their column."""
    if any(one.columns.has_duplicates for one in tables):
        raise InputError(
            "Some attributes share a name, so the layers cannot be joined. Rename them."
        )
    return pd.concat(
        one.astype(dict.fromkeys(one.select_dtypes("signedinteger"), "Int64")) for one in tables
    )


def geo_frame(
    attributes: pd.DataFrame, geometry: Any, crs: Any, name: str = "geometry"
) -> gpd.GeoDataFrame:
    """The geometry takes another name if an attribute has this one."""
    while name in attributes.columns:
        name += "_"
    frame = attributes.copy(deep=False)
    frame[name] = gpd.GeoSeries(geometry, crs=crs).array
    return gpd.GeoDataFrame(frame, geometry=name)
