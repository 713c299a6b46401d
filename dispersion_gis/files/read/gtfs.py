"""Read a GTFS public transport feed. Its stops are the places, and its shapes are the lines."""

from __future__ import annotations

import re
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Callable

import numpy as np
import pandas as pd

from ...engine.wording import listed
from ...solvers.errors import InputError
from ...solvers.messages import Message
from . import vector
from .file_layer import LINES, POINTS, FileLayer
from .file_options import ReadingRequest
from .gtfs_stops import only_stops
from .source import Source

# GDAL insists on these files. Where a feed lacks one, or we do not need it, it gets only a header.
HEADERS = {
    "agency.txt": "agency_id,agency_name",
    "calendar.txt": "service_id,monday",
    "routes.txt": "route_id,route_type",
    "stop_times.txt": "trip_id,stop_id,stop_sequence",
    "stops.txt": "stop_id,stop_lat,stop_lon",
    "trips.txt": "route_id,service_id,trip_id",
}
ROUTE_NAMES = ("route_short_name", "route_long_name", "trip_headsign")
ROUTE_FIELDS = ("route_id", *ROUTE_NAMES, "direction_id")
START_BYTES = 10_000  # ample for a header and a first row


def feed_folders(members: Collection[str]) -> list[str]:
    """Return the folders among these paths that hold a feed. Each is empty or ends in a slash."""
    folders = []
    for name in members:
        if name == "stops.txt" or name.endswith("/stops.txt"):
            folder = name.removesuffix("stops.txt")
            if f"{folder}trips.txt" in members or f"{folder}shapes.txt" in members:
                folders.append(folder)
    return folders


def is_feed_file(member: str, folder: str) -> bool:
    """Return whether a path is that of a text file directly in the feed's folder."""
    return re.fullmatch(rf"{re.escape(folder)}\w+\.txt", member) is not None


def is_shapes_file(path: Path) -> bool:
    """Return whether a file is the shapes.txt of a feed."""
    if path.name != "shapes.txt":
        return False
    with path.open("rb") as file:
        return b"shape_pt_sequence" in file.read(START_BYTES)


@dataclass(eq=False)
class Feed:
    """The files of one GTFS feed, in a folder or in an archive."""

    names: Collection[str]  # of its files
    open_file: Callable[[str], IO[bytes]]  # opens one by its name
    scratch: Path  # a folder for the copies that GDAL reads
    request: ReadingRequest

    def layers(self) -> list[FileLayer]:
        stops = FileLayer(("stops",), self._stops, quick_dimensions=lambda: frozenset({POINTS}))
        return [stops, self.lines_layer()]

    def lines_layer(self) -> FileLayer:
        return FileLayer(("shapes",), self._lines, quick_dimensions=lambda: frozenset({LINES}))

    def _stops(self) -> Source:
        return only_stops(self._read_with_gdal("stops", ["stops.txt"]), self.request)

    def _lines(self) -> Source:
        """Return a row for each line and each route that uses it, so that any filter finds it."""
        if self._has_shapes():
            key = "shape_id"
            source = self._read_with_gdal("shapes_geom", ["shapes.txt"])
        else:
            key = "trip_id"
            source = self._lines_between_stops()
        source.frame = self._with_route_fields(source.frame, key)

        line_identity = source.frame[key]
        if key == "trip_id":  # many trips run along the same line
            line_identity = source.frame.geometry.to_wkb()
        source.line_numbers, distinct_lines = pd.factorize(line_identity)
        if len(distinct_lines) > 1:
            source.needs_filter = _several_lines_error(source, key, self.request).message
        return source

    def _has_shapes(self) -> bool:
        """Return whether the feed has a shapes.txt with more than a header."""
        if "shapes.txt" not in self.names:
            return False
        with self.open_file("shapes.txt") as file:
            lines = file.read(START_BYTES).strip().splitlines()
        return len(lines) > 1

    def _lines_between_stops(self) -> Source:
        """Return a line for each trip that runs straight from stop to stop, with a warning."""
        source = self._read_with_gdal("trips", ["trips.txt", "stops.txt", "stop_times.txt"])
        has_line = source.frame.geometry.notna()
        source.frame = source.frame.loc[has_line, ["trip_id", "geometry"]]
        cause = "The feed has no shapes, so the route runs straight from stop to stop."
        source.notes.append(Message.warning("feed_without_shapes", cause))
        return source

    def _with_route_fields(self, lines: pd.DataFrame, key: str) -> pd.DataFrame:
        """Return each line once for every route that uses it. ``key`` links a line to its trips."""
        trips = self._table("trips.txt")
        if key not in trips:
            return lines
        trips = trips.merge(self._table("routes.txt"), how="left", on="route_id")
        fields = [name for name in ROUTE_FIELDS if name in trips]
        routes_of_lines = trips[[key, *fields]].drop_duplicates()
        return lines.merge(routes_of_lines, how="left", on=key)

    def _read_with_gdal(self, layer: str, needed_files: list[str]) -> Source:
        """Read a layer from a copy of the feed in which only the needed files have rows."""
        for name, header in HEADERS.items():
            (self.scratch / name).write_text(f"{header}\n")
        for name in needed_files:
            if name in self.names:
                with self.open_file(name) as given, (self.scratch / name).open("wb") as copy:
                    shutil.copyfileobj(given, copy)
        source = vector.read_layer(f"GTFS:{self.scratch}", layer, self.request)
        source.frame = source.frame.set_crs("EPSG:4326", allow_override=True)
        return source

    def _table(self, name: str) -> pd.DataFrame:
        """Return one file of the feed as a table of text. It has no rows if the file is missing."""
        if name not in self.names:
            return pd.DataFrame(columns=HEADERS[name].split(","))
        with self.open_file(name) as file:
            return pd.read_csv(file, dtype=object, keep_default_na=False, skipinitialspace=True)


def _several_lines_error(source: Source, key: str, request: ReadingRequest) -> InputError:
    """Return the error that lists the feed's lines, each with the routes that use it."""
    rows_of_line: dict[int, list[int]] = {}
    for row, line in enumerate(np.asarray(source.line_numbers).tolist()):
        rows_of_line.setdefault(line, []).append(row)
    ids = source.values(key)
    name_columns = [source.values(name) for name in ROUTE_NAMES if name in source.columns]

    def describe(rows: list[int]) -> str:
        """Return the id of the line in these rows, and the names of its routes in brackets."""
        routes = []
        for row in rows:
            route = " ".join(column[row] for column in name_columns if column[row])
            if route and route not in routes:
                routes.append(route)
        line_id = ids[rows[0]]
        return f"{line_id} ({', '.join(routes)})" if routes else str(line_id)

    count = len(rows_of_line)
    descriptions = map(describe, rows_of_line.values())
    return InputError(
        f"The feed has {count:,} shapes: {listed(descriptions, count)}.",
        f"Choose one with {request.option('where')}, as in \"{key} = '{ids[0]}'\". It has: "
        f"{', '.join(source.columns)}.",
    )
