"""One run of the library or the command: read the inputs, and then call the engine's workflow."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .engine.choose import comparisons, workflow
from .engine.choose.result import Result
from .engine.combinations import check_request
from .engine.locate.survey import Survey, make_survey
from .engine.options import NOUNS, Options
from .engine.progress import Monitor
from .engine.read.columns import find_column
from .engine.read.guide import Guide
from .engine.read.layer_arrays import lines_and_places
from .engine.read.layers import Places
from .engine.read.matrix.reading import MATRIX_ROLES, read_matrix
from .engine.read.matrix.travel import TravelMatrix
from .engine.read.osm_tags import naming_texts
from .engine.read.raster import RasterBand, check_raster_allowed
from .engine.read.reading_order import read_in_order
from .engine.read.row_lookup import RowFinder
from .engine.write.output import Output, located_output
from .files.read.file_options import FileOptions
from .files.read.filters import matching
from .files.read.frame_layer import FrameLayer
from .files.read.frame_reprojection import FrameReprojection
from .files.read.gtfs_lines import warn_of_shared_lines
from .files.read.loading import load
from .files.read.matrix_files import id_columns_of, load_matrix, matrix_path
from .files.read.pyproj_crs import WGS84
from .files.read.rasters import opened_raster, raster_path
from .files.read.sheets import check_named_columns
from .files.read.source import geo_frame, stacked
from .files.write.frames import frame_of
from .plan import Plan
from .solvers.arrays import Array
from .solvers.errors import InputError
from .solvers.messages import Message

POINT_OPTIONS = ("start", "end", "via")  # these may be given as a GeoSeries or GeoDataFrame


class Job:
    """The inputs and options of one run. The inputs are read and checked as the job is made."""

    def __init__(
        self,
        kind: str,
        inputs: dict[str, Any],
        keywords: dict[str, Any],
        monitor: Monitor,
        matrix: Any = None,
    ) -> None:
        """Check the options, and read the inputs.

        ``kind`` is the name of the job, such as "select". ``inputs`` holds a path, a frame or None
        for each role. ``keywords`` holds the options of both ``Options`` and ``FileOptions``.
        ``matrix`` is a path, a frame or None.
        """
        _check_option_names(kind, keywords)
        for_files, point_frames, for_engine = _split_keywords(keywords)
        self._file_options = FileOptions(**for_files)
        self.options = Options(**for_engine, has_matrix=matrix is not None)
        self._monitor = monitor

        given = {role: layer for role, layer in inputs.items() if layer is not None}
        roles = list(given) if matrix is None else [*given, "matrix"]
        check_request(kind, self.options, roles)
        self._file_options.check_against(given)

        # A raster is read later, when it is known which part of it is needed.
        self._raster_path = raster_path(given.get("demand"))
        if self._raster_path is not None:
            check_raster_allowed(self.options)
            del given["demand"]
        self._layers = read_in_order(given, partial(self._read, given), WGS84, self.options)
        self._sources = {role: layer.source for role, layer in self._layers.items()}
        self._check_lines_of_feed()
        check_named_columns(self._file_options, self._sources.values())
        self._reprojection = FrameReprojection(self._layers, planar=self.options.planar)
        self.options = replace(self.options, **self._measured_points(point_frames))

        self._matrix_path = matrix_path(matrix)
        self._matrix_table = None
        self._matrix_layer = ""
        if matrix is not None:
            monitor.pulse("Reading the matrix")
            encoding = self._file_options.encoding
            self._matrix_table, self._matrix_layer = load_matrix(matrix, encoding)

    @property
    def inputs(self) -> list[tuple[Path, str]]:
        """Each file and layer that was read. These must never be overwritten."""
        inputs = []
        for source in self._sources.values():
            inputs += source.inputs
        if self._matrix_path is not None:
            inputs.append((self._matrix_path, self._matrix_layer))
        if self._raster_path is not None:
            inputs.append((self._raster_path, ""))
        return inputs

    def select(self) -> Plan:
        """Choose the sites."""
        survey = self._survey()
        what_if = self._row_finder().what_if()
        return self._plan(workflow.select(survey, self.options, what_if, self._monitor))

    def compare(self, ks: tuple[int, ...] | None = None) -> tuple[pd.DataFrame, Output]:
        """Return a sweep over these values of k. Without them, return the trade-off."""
        survey = self._survey()
        what_if = self._row_finder().what_if()
        options = replace(self.options, sweep=ks)
        if ks:
            name = "sweep"
            table, messages = comparisons.sweep(survey, options, what_if, self._monitor)
        else:
            name = "tradeoff"
            table, messages = comparisons.tradeoff(survey, options, what_if, self._monitor)
        output = Output({name: table}, {}, [*self._notes(), *messages])
        return frame_of(name, output, self._sources, self._reprojection), output

    def locate(self) -> tuple[gpd.GeoDataFrame, Survey, list[Message]]:
        """Return the points with their place along the route, the survey, and all messages."""
        survey = self._survey()
        output = located_output(survey, self._sources["candidates"].columns, self._notes())
        frame = frame_of("located", output, self._sources, self._reprojection)
        return frame, survey, output.messages

    def evaluate(self, ids: Any = ()) -> Plan:
        """Score the layer of sites. Without one, score the candidates with these ids.

        The filter ``sites_where`` then names more candidates.
        """
        survey = self._survey()
        if survey.given is None:
            rows = self._row_finder().rows(ids, self._file_options.sites_where, "sites")
        else:
            rows = survey.given.rows
            self._add_sites_to_candidates(survey.given.added)
        return self._plan(workflow.evaluate(survey, self.options, rows, self._monitor))

    def _read(self, inputs: dict[str, Any], role: str, guide: Guide) -> FrameLayer:
        """Read the input of one role."""
        self._monitor.pulse(f"Reading {NOUNS[role]}")
        request = self._file_options.request(role, guide)
        texts = [*naming_texts(self.options), self._file_options.sites_where or ""]
        return FrameLayer(load(inputs[role], request, texts), request)

    def _check_lines_of_feed(self) -> None:
        """Refuse to take all the lines of a GTFS feed as one route, and warn of shared lines."""
        route = self._sources.get("route")
        if route is None:
            return
        if self.options.by is not None:
            warn_of_shared_lines(route, self.options.by)
            return
        is_unfiltered = self._file_options.route_where is None
        if route.needs_filter is not None and is_unfiltered and self.options.way.is_one_line:
            raise InputError(route.needs_filter.cause, route.needs_filter.remedy)

    def _measured_points(self, frames: dict[str, Any]) -> dict[str, Any]:
        """Return the options that were given as frames, as coordinates in the measuring CRS."""
        options: dict[str, Any] = {}
        for name, frame in frames.items():
            points = self._reprojection.measured_points(frame)
            is_one_point = name != "via" and len(points) == 1
            options[name] = points[0] if is_one_point else points
        return options

    def _survey(self) -> Survey:
        """Locate all places along the route. With ``every``, this also makes the candidates."""
        options = self.options
        reprojection = self._reprojection
        lines, places = lines_and_places(self._layers, reprojection, options)
        matrix = self._matrix(places)
        if matrix is not None:
            options = self.options = matrix.settled(options)
        with self._raster_band() as band:
            surface = reprojection.surface
            survey = make_survey(surface, lines, places, options, self._monitor, matrix, band)
        if options.every:
            made = reprojection.made_source(survey.candidates.places, survey.offered)
            self._sources["candidates"] = made

        # A misspelt column is refused now, before the long search. Given sites may add columns.
        if "sites" not in self._sources:
            for name in options.columns:
                find_column(name, self._sources["candidates"].columns, "columns", "the candidates")
        return survey

    @contextmanager
    def _raster_band(self) -> Iterator[RasterBand | None]:
        """Yield the band that holds the demand, or None if the demand is no raster."""
        if self._raster_path is None:
            yield None
            return
        request = self._file_options.request("demand", Guide(WGS84))
        with opened_raster(self._raster_path, request) as raster:
            yield RasterBand(raster, self._reprojection, self.options)

    def _matrix(self, places: dict[str, Places]) -> TravelMatrix | None:
        """Return the matrix, matched to these places, or None if the job has none."""
        if self._matrix_table is None:
            return None
        id_columns = {
            role: id_columns_of(layer, role, self.options.id_field)
            for role, layer in self._layers.items()
            if role in MATRIX_ROLES
        }
        surface = self._reprojection.surface
        return read_matrix(self._matrix_table, id_columns, places, surface, self.options)

    def _row_finder(self) -> RowFinder:
        """Return what finds candidates by id or by filter. A frame's index counts as ids."""
        candidates = self._sources["candidates"]
        index = candidates.frame.index if candidates.path is None else None
        return RowFinder(
            self.options,
            candidates.columns,
            candidates.values,
            partial(matching, candidates),
            candidates.notes,
            index,
        )

    def _add_sites_to_candidates(self, rows: Array) -> None:
        """Append these rows of the sites to the candidates, with all their attributes."""
        if not len(rows):
            return
        candidates = self._sources["candidates"]
        sites = self._sources["sites"]
        old = candidates.attributes
        new = sites.attributes.iloc[rows]
        if old.index.dtype.kind in "iu":  # the rows are numbered, so continue the numbers
            new = new.set_axis(old.index.max() + 1 + np.arange(len(new)))
        geometry = candidates.frame.geometry
        shapes = [*geometry, *self._reprojection.shapes(sites, rows)]
        candidates.frame = geo_frame(stacked([old, new]), shapes, geometry.crs, geometry.name)

    def _notes(self) -> list[Message]:
        """Return the notes and warnings on reading the inputs, each once."""
        notes = []
        for source in self._sources.values():
            notes += source.notes
        return list(dict.fromkeys(notes))

    def _plan(self, result: Result) -> Plan:
        """Return the result as a plan, with the notes on reading and a record of what was read."""
        record = {role: one.path.name for role, one in self._sources.items() if one.path}
        if self.options.has_matrix:
            record["matrix"] = self._matrix_path.name if self._matrix_path else "a DataFrame"
        if self._raster_path is not None:
            record["demand"] = self._raster_path.name
        record.update(self._file_options.changed())
        result = replace(result, notes=(*self._notes(), *result.notes))
        return Plan(result, self._sources, self._reprojection, record, self.inputs)


def is_layer(given: Any) -> bool:
    """Return whether an argument is a path or a frame, and not a list of ids."""
    return isinstance(given, (str, os.PathLike, pd.DataFrame, gpd.GeoSeries))


def _check_option_names(kind: str, keywords: dict[str, Any]) -> None:
    """Refuse a keyword that is no option of this job, and suggest the nearest one."""
    known = [spec.name for spec in (*Options.specs(kind), *FileOptions.specs(kind))]
    unknown = [name for name in keywords if name not in known]
    if not unknown:
        return
    if kind != "locate":
        known += ["existing", "demand", "matrix"]  # these inputs are given by keyword too
    similar = get_close_matches(unknown[0], known, n=1)
    if similar:
        remedy = f"Did you mean [[{similar[0]}]]?"
    else:
        remedy = f"It has: {', '.join(f'[[{name}]]' for name in known)}."
    raise InputError(f"{kind} has no option {unknown[0]!r}.", remedy)


def _split_keywords(
    keywords: dict[str, Any],
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """Return the options for reading files, the points that are frames, and all other options."""
    file_option_names = {spec.name for spec in FileOptions.specs()}
    for_files = {}
    point_frames = {}
    for_engine = {}
    for name, value in keywords.items():
        if name in file_option_names:
            for_files[name] = value
        elif name in POINT_OPTIONS and hasattr(value, "crs"):
            point_frames[name] = value
        else:
            for_engine[name] = value
    return for_files, point_frames, for_engine
