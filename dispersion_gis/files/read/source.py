"""One input, read: its rows, where they came from, and what was noticed on the way."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...solvers.arrays import Array


@dataclass(eq=False)
class Source:
    frame: gpd.GeoDataFrame
    path: Path | None = None
    layer: str = ""
    reasons: dict[int, str] = field(default_factory=dict)  # why a row has no geometry
    notes: list[str] = field(default_factory=list)
    crs_is_assumed: bool = False  # columns such as x and y, with values that could be degrees

    @property
    def attributes(self) -> pd.DataFrame:
        is_attribute = [column != self.frame.geometry.name for column in self.frame.columns]
        return pd.DataFrame(self.frame.loc[:, is_attribute])

    @property
    def columns(self) -> list[Any]:
        return [column for column in self.frame.columns if column != self.frame.geometry.name]

    def column(self, name: Any) -> pd.Series:
        return self.frame.iloc[:, list(self.frame.columns).index(name)]

    def values(self, name: Any) -> Array:
        return plain_values(self.column(name))


def plain_values(column: pd.Series) -> Array:
    """Python objects, with None for every kind of null."""
    values = column.astype(object).to_numpy(copy=True)
    values[column.isna().to_numpy()] = None
    return values


def geo_frame(
    attributes: pd.DataFrame, geometry: Any, crs: Any, name: str = "geometry"
) -> gpd.GeoDataFrame:
    """The geometry takes another name if an attribute has this one."""
    while name in attributes.columns:
        name += "_"
    frame = attributes.copy(deep=False)
    frame[name] = gpd.GeoSeries(geometry, crs=crs).array
    return gpd.GeoDataFrame(frame, geometry=name)
