"""The types of the public functions' arguments, for editors and type checkers.

The options are declared in ``engine/declared_options.py`` and ``files/read/file_options.py``. A
test keeps these lists in step with them.
"""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import Any, Literal, Protocol, TypedDict, Union


class Frame(Protocol):
    """A GeoDataFrame, a GeoSeries or a DataFrame.

    It is a protocol because pandas' own classes accept any value where no stubs are installed.
    """

    def to_numpy(self) -> Any: ...


class Geometry(Protocol):
    """A Shapely geometry."""

    @property
    def __geo_interface__(self) -> Any: ...


class Crs(Protocol):
    """A pyproj CRS."""

    def to_wkt(self) -> str: ...


LayerArgument = Union[str, "os.PathLike[str]", Frame, Geometry]
MatrixArgument = Union[str, "os.PathLike[str]", Frame]
DistanceArgument = Union[float, str]
Place = Union[str, Iterable[float], Geometry, Frame]
Ids = Union[Hashable, Iterable[Hashable]]
Method = Literal["auto", "p2s-dp", "matrix-search", "pcs-dp", "exhaustive"]


class LocateKeywords(TypedDict, total=False):
    start: Place | None
    end: Place | None
    via: Place | Iterable[Place] | None
    max_gap: DistanceArgument | None
    loop: bool | None
    planar: bool | None
    by: str | None
    layer: str | Iterable[str] | None
    where: str | None
    crs: str | int | Crs | None
    route_layer: str | Iterable[str] | None
    route_where: str | None
    route_crs: str | int | Crs | None
    x_field: str | None
    y_field: str | None
    encoding: str | None
    units: Literal["km", "mi", "m", "ft"] | None


class _Planning(LocateKeywords, total=False):
    min_spacing: DistanceArgument | None
    max_offset: DistanceArgument | None
    max_spacing: DistanceArgument | None
    existing_offset: DistanceArgument | None
    every: DistanceArgument | None
    travel: Literal["car", "bike", "walk"] | None
    measure: Literal["length", "time"] | None
    speed: float | str | None
    oneway: str | None
    matrix_unit: str | None
    snap: DistanceArgument | None
    join_crossings: bool | None
    value: str | None
    demand_field: str | None
    catchment: DistanceArgument | None
    distance: Literal["route", "network", "straight"] | None
    id_field: str | None
    method: Method | None
    time_limit: float | None
    existing_layer: str | Iterable[str] | None
    existing_where: str | None
    existing_crs: str | int | Crs | None
    demand_layer: str | Iterable[str] | None
    demand_where: str | None
    demand_crs: str | int | Crs | None


class _Choosing(_Planning, total=False):
    require: Ids
    exclude: Ids
    require_where: str | None
    exclude_where: str | None


class _Naming(_Planning, total=False):
    name_field: str | None
    title: str | None
    date: str | None


class _WithMinCost(_Planning, total=False):
    min_cost: DistanceArgument | None


class _Scoring(_Naming, _WithMinCost, total=False):
    replacements: int | None
    columns: str | Iterable[str] | None


class SweepKeywords(_Choosing, _WithMinCost, total=False):
    pass


class TradeoffKeywords(_Choosing, _Naming, total=False):
    pass


class SelectKeywords(_Choosing, _Scoring, total=False):
    sweep: Iterable[int] | str | int | None
    tradeoff: bool | None


class EvaluateKeywords(_Scoring, total=False):
    sites_layer: str | Iterable[str] | None
    sites_where: str | None
    sites_crs: str | int | Crs | None
