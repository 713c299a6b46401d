"""A GTFS feed: its stops are the places, and one of its shapes is the route."""

from __future__ import annotations

import shutil
from collections.abc import Collection
from pathlib import Path
from typing import IO, Callable

import numpy as np
import pandas as pd

from ...engine.transition import Caution
from ...engine.wording import listed
from . import vector
from .file_options import Request
from .gtfs_stops import only_stops
from .layer_choice import Layer
from .source import Source

HEADERS = {  # of the files that GDAL insists on, though a feed may lack them or we do not need them
    "agency.txt": "agency_id,agency_name",
    "calendar.txt": "service_id,monday",
    "routes.txt": "route_id,route_type",
    "stop_times.txt": "trip_id,stop_id,stop_sequence",
    "stops.txt": "stop_id,stop_lat,stop_lon",
    "trips.txt": "route_id,service_id,trip_id",
}
ROUTE_FIELDS = ["route_id", "route_short_name", "route_long_name", "trip_headsign", "direction_id"]


def feeds(members: Collection[str]) -> list[str]:
    """The folders that hold one."""
    folders = [
        name[: -len("stops.txt")] for name in members if name.rpartition("/")[2] == "stops.txt"
    ]
    return [one for one in folders if f"{one}trips.txt" in members or f"{one}shapes.txt" in members]


def is_shapes(path: Path) -> bool:
    with path.open("rb") as file:
        return b"shape_pt_sequence" in file.read(1000)


def layers(
    open_file: Callable[[str], IO[bytes]], names: Collection[str], scratch: Path, request: Request
) -> list[Layer]:
    def read(layer: str, *files: str) -> Source:
        for name, header in HEADERS.items():
            (scratch / name).write_text(f"{header}\n")
        for name in set(files) & set(names):
            with open_file(name) as given, (scratch / name).open("wb") as copy:
                shutil.copyfileobj(given, copy)
        source = vector.read_layer(f"GTFS:{scratch}", layer, request)
        source.frame = source.frame.set_crs("EPSG:4326", allow_override=True)
        return source

    def table(name: str) -> pd.DataFrame:
        if name not in names:
            return pd.DataFrame(columns=HEADERS[name].split(","))
        with open_file(name) as file:
            return pd.read_csv(file, dtype=object, keep_default_na=False, skipinitialspace=True)

    def lines() -> Source:
        """Return a row for each line and each route that uses it, so that any filter finds it."""
        key = "shape_id"
        if "shapes.txt" in names and _has_rows(open_file):
            source = read("shapes_geom", "shapes.txt")
        else:
            source, key = read("trips", "trips.txt", "stops.txt", "stop_times.txt"), "trip_id"
            source.frame = source.frame.loc[source.frame.geometry.notna(), [key, "geometry"]]
            note = "The feed has no shapes, so the route runs straight from stop to stop."
            source.notes.append(Caution(note))
        trips = table("trips.txt")
        if key in trips:
            about = trips.merge(table("routes.txt"), "left", on="route_id")
            about = about[[key, *(name for name in ROUTE_FIELDS if name in about)]]
            source.frame = source.frame.merge(about.drop_duplicates(), "left", on=key)
        lines = source.frame[key] if key == "shape_id" else source.frame.geometry.to_wkb()
        source.line_numbers = pd.factorize(lines)[0]
        if source.line_numbers.max(initial=0) > 0:
            source.needs_filter = _choices(source, key, request)
        return source

    def stops() -> Source:
        return only_stops(read("stops", "stops.txt"), request)

    return [
        Layer(("stops",), stops, peek=lambda: frozenset({0})),
        Layer(("shapes",), lines, peek=lambda: frozenset({1})),
    ]


def _has_rows(open_file: Callable[[str], IO[bytes]]) -> bool:
    with open_file("shapes.txt") as file:
        return len(file.read(10_000).strip().splitlines()) > 1


def _choices(source: Source, key: str, request: Request) -> str:
    """Return the error message that lists the feed's lines, each with the routes that use it."""
    keys = source.values(key)
    about = [source.values(name) for name in ROUTE_FIELDS[1:4] if name in source.columns]
    rows_of_line: dict[int, list[int]] = {}
    for row, line in enumerate(np.asarray(source.line_numbers).tolist()):
        rows_of_line.setdefault(line, []).append(row)

    def describe(rows: list[int]) -> str:
        labels = [" ".join(filter(None, (column[row] for column in about))) for row in rows]
        routes = ", ".join(dict.fromkeys(filter(None, labels)))
        return f"{keys[rows[0]]} ({routes})" if routes else str(keys[rows[0]])

    ids = [keys[rows[0]] for rows in rows_of_line.values()]
    each = map(describe, rows_of_line.values())
    return (
        f"The feed has {len(ids):,} shapes: {listed(each, len(ids))}. Choose one with "
        f"{request.option('where')}, as in \"{key} = '{ids[0]}'\". It has: "
        f"{', '.join(source.columns)}."
    )
