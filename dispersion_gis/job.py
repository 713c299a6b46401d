"""One run for the library or the command line: read the inputs, then call the workflow."""

from __future__ import annotations

import os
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
from .engine.read.position_messages import UndecidedError
from .engine.read.row_lookup import RowFinder
from .engine.transition import as_message
from .engine.write.output import Output, located_output
from .files.read.file_options import FileOptions, Request
from .files.read.filters import matching
from .files.read.frame_reprojection import FrameReprojection
from .files.read.guide import Guide
from .files.read.loading import load
from .files.read.sheets import check_named_columns
from .files.read.source import Source, geo_frame, stacked
from .files.write.frames import frame_of
from .plan import Plan
from .solvers.arrays import Array
from .solvers.errors import InputError

STOPS = ("start", "end", "via")


class Job:
    def __init__(
        self, kind: str, inputs: dict[str, Any], keywords: dict[str, Any], monitor: Monitor
    ) -> None:
        """``inputs`` has the layers by role; ``keywords`` the options of both declarations."""
        _check_names(kind, keywords)
        own = {spec.name for spec in FileOptions.specs()}
        self._reading = FileOptions(**{name: keywords[name] for name in own & set(keywords)})
        given = {name: value for name, value in keywords.items() if name not in own}
        stops = {name: given.pop(name) for name in STOPS if hasattr(given.get(name), "crs")}
        self.options, self._monitor = Options(**given), monitor

        roles = [role for role, layer in inputs.items() if layer is not None]
        check_request(kind, self.options, roles)
        self._reading.check_against(roles)
        self._guide = Guide(planar=self.options.planar)
        self._sources = self._read({role: inputs[role] for role in roles})
        check_named_columns(self._reading, self._sources.values())
        self._reprojection = FrameReprojection(self._sources, planar=self.options.planar)
        for name, frame in stops.items():
            places = self._reprojection.stops(frame)
            stops[name] = places[0] if name != "via" and len(places) == 1 else places
        self.options = replace(self.options, **stops)

    @property
    def inputs(self) -> list[tuple[Path, str]]:
        return [one for source in self._sources.values() for one in source.inputs]

    def select(self) -> Plan:
        survey, what_if = self._survey(), self._finder().what_if()
        return self._plan(workflow.select(survey, self.options, what_if, self._monitor))

    def compare(self, ks: tuple[int, ...] | None = None) -> tuple[pd.DataFrame, Output]:
        """A sweep over these values of k; without them, the trade-off."""
        survey, what_if = self._survey(), self._finder().what_if()
        work = comparisons.sweep if ks else comparisons.tradeoff
        table, notes = work(survey, replace(self.options, sweep=ks), what_if, self._monitor)
        output = Output({work.__name__: table}, {}, [*map(as_message, self._notes() + notes)])
        return frame_of(work.__name__, output, self._sources, self._reprojection), output

    def locate(self) -> tuple[gpd.GeoDataFrame, Survey, list[str]]:
        survey, points = self._survey(), self._sources["candidates"]
        output = located_output(survey, points.columns, self._notes())
        frame = frame_of("located", output, self._sources, self._reprojection)
        return frame, survey, output.texts

    def evaluate(self, ids: Any = ()) -> Plan:
        """The sites are the layer of that role; without one, candidates by id or by filter."""
        survey, candidates = self._survey(), self._sources["candidates"]
        if survey.given is None:
            rows = self._finder().rows(ids, self._reading.sites_where, "sites")
        else:
            sites, (rows, added, _) = self._sources["sites"], survey.given
            if len(added):
                shapes = self._reprojection.shapes(sites, added)
                candidates.frame = _appended(candidates, sites.attributes.iloc[added], shapes)
        return self._plan(workflow.evaluate(survey, self.options, rows, self._monitor))

    def _read(self, inputs: dict[str, Any]) -> dict[str, Source]:
        """The route comes first, to show how tables are meant. Without one, any sure layer does."""
        sources, undecided = dict[str, Source](), []
        for role in sorted(inputs, key="route".__ne__):
            self._monitor.pulse(f"Reading {NOUNS[role]}")
            try:
                sources[role] = load(inputs[role], self._request(role))
            except UndecidedError:
                if "route" in sources:  # a fault of its own may be why it shows nothing
                    alone = FrameReprojection(sources, planar=self.options.planar)
                    alone.lines(sources["route"], self._request("route"), self.options)
                if self._guide.source is not None or role == "route" or len(inputs) == 1:
                    raise
                undecided.append(role)
            else:
                self._guide.offer(sources[role], role)
        sources.update({role: load(inputs[role], self._request(role)) for role in undecided})
        route, options = sources.get("route"), self.options
        is_whole = self._reading.route_where is None and options.by is None
        if route and route.needs_filter and is_whole and options.distance == "route":
            raise InputError(route.needs_filter)
        return {role: sources[role] for role in inputs}

    def _request(self, role: str) -> Request:
        return self._reading.request(role, self._guide)

    def _survey(self) -> Survey:
        reprojection, options, request = self._reprojection, self.options, self._request
        layers = dict(self._sources)
        route = layers.pop("route", None)
        lines = None if route is None else reprojection.lines(route, request("route"), options)
        places = {
            role: reprojection.places(one, request(role), options) for role, one in layers.items()
        }
        survey = make_survey(reprojection.surface, lines, places, options, self._monitor)
        if options.every:
            self._sources["candidates"] = reprojection.made_source(
                survey.candidates.places, survey.offered
            )
        for name in options.columns if "sites" not in layers else ():  # before the long work
            find_column(name, self._sources["candidates"].columns, "columns", "the candidates")
        return survey

    def _finder(self) -> RowFinder:
        source = self._sources["candidates"]
        index = source.frame.index if source.path is None else None
        by_filter = partial(matching, source)
        return RowFinder(
            self.options, source.columns, source.values, by_filter, source.notes, index
        )

    def _notes(self) -> list[str]:
        return list(dict.fromkeys(note for one in self._sources.values() for note in one.notes))

    def _plan(self, result: Result) -> Plan:
        files = {role: one.path.name for role, one in self._sources.items() if one.path}
        result = replace(result, notes=(*self._notes(), *result.notes))
        return Plan(result, self._sources, self._reprojection, {**files, **self._reading.changed()})


def is_layer(given: Any) -> bool:
    return isinstance(given, (str, os.PathLike, pd.DataFrame, gpd.GeoSeries))


def _check_names(kind: str, keywords: dict[str, Any]) -> None:
    known = [spec.name for spec in (*Options.specs(kind), *FileOptions.specs(kind))]
    for name in keywords:
        if name not in known:
            known += ["existing", "demand"] * (kind != "locate")
            close = get_close_matches(name, known, n=1)
            remedy = f"Did you mean {close[0]}?" if close else f"It has: {', '.join(known)}."
            raise InputError(f"{kind} has no option {name!r}. {remedy}")


def _appended(candidates: Source, added: pd.DataFrame, shapes: Array) -> gpd.GeoDataFrame:
    """The candidates, and then more rows with all their attributes."""
    first, geometry = candidates.attributes, candidates.frame.geometry
    if first.index.dtype.kind in "iu":
        added = added.set_axis(first.index.max() + 1 + np.arange(len(added)))
    return geo_frame(stacked([first, added]), [*geometry, *shapes], geometry.crs, geometry.name)
