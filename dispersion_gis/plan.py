"""The result of ``select_sites`` and ``evaluate``."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .engine.choose.result import Result
from .engine.explain.facts import facts
from .engine.explain.headline import headline
from .engine.progress import Monitor
from .engine.write import report, staging
from .engine.write.output import SOURCES, Output, plan_output, with_catchments
from .engine.write.plan_workbook import plan_workbook
from .engine.write.spreadsheet import check_excel_rows
from .files.read.frame_reprojection import FrameReprojection
from .files.read.source import Source
from .files.write import targets
from .files.write.formats import flat, spreadsheet_bytes, write_geopackage
from .files.write.frames import frame_of
from .solvers.messages import with_options

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd
    from matplotlib.figure import Figure

NOTEBOOK_ROWS = 30  # the most sites that a notebook shows


class Plan:
    """The chosen sites, and what is proven about them. Distances are metres, or seconds.

    A site's ``cost_m`` is the summed distance to its c nearest sites. In a plan by time it is
    ``cost_s``, and other distances between sites end in ``_s`` too. Frames are in the candidates'
    CRS and keep the caller's index. The constructor is not public.
    """

    def __init__(
        self,
        result: Result,
        sources: dict[str, Source],
        reprojection: FrameReprojection,
        input_record: dict[str, Any],
        input_files: list[tuple[Path, str]],
    ) -> None:
        candidates = sources["candidates"]
        self._result = result.with_columns(candidates.columns, candidates.values)
        self._sources = sources
        self._reprojection = reprojection
        self._input_record = input_record
        self._input_files = input_files  # each with its layer. They must never be overwritten
        self._frames: dict[str, pd.DataFrame] = {}

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """The chosen candidates in order along the route, with ``site_no``, ``cost_m`` and more."""
        return self._frame("sites")

    @property
    def candidates(self) -> gpd.GeoDataFrame:
        """Every candidate, with ``chainage_m``, ``offset_m``, ``side`` and ``status``."""
        return self._frame("candidates")

    @property
    def route(self) -> gpd.GeoDataFrame:
        """The line that was measured, in its direction, or the network; a row for each corridor."""
        return self._frame("route")

    @property
    def existing(self) -> gpd.GeoDataFrame | None:
        """The existing sites, if any, with ``cost_before_m`` and ``cost_after_m``."""
        return self._frame("existing")

    @property
    def demand(self) -> gpd.GeoDataFrame | None:
        """The demand, if any, with the fields ``status``, ``share_served`` and ``served_by``."""
        return self._frame("demand")

    @property
    def catchments(self) -> gpd.GeoDataFrame | None:
        """With ``demand``: the area in reach of each new and existing site. None with a matrix."""
        self._add_catchments(Monitor())
        return self._frame("catchments")

    @property
    def replacements(self) -> gpd.GeoDataFrame | None:
        """Candidates that could replace a site, with the ``objective_m`` that would result."""
        return self._frame("replacements")

    @property
    def sweep(self) -> pd.DataFrame | None:
        """The best plan's figures for each k, if the option ``sweep`` asked for it."""
        return self._frame("sweep")

    @property
    def tradeoff(self) -> pd.DataFrame | None:
        """The plans from the widest spread to the best value, if the option asked for them."""
        return self._frame("tradeoff")

    @property
    def gaps(self) -> gpd.GeoDataFrame | None:
        """With ``max_spacing``: the stretches that no candidate or existing site could serve."""
        return self._frame("gaps")

    @property
    def paths(self) -> gpd.GeoDataFrame | None:
        """On a network or in straight lines: the way from each site to its c nearest sites."""
        return self._frame("paths")

    @property
    def doubts(self) -> gpd.GeoDataFrame | None:
        """On a network: the places where lines may meet but were not joined, and which matter."""
        return self._frame("doubts")

    @property
    def summary(self) -> pd.DataFrame:
        """The options, the plan's figures and any error, in one row for each corridor."""
        return self._frame("summary")

    @property
    def objective(self) -> float:
        """The spread: the smallest ``cost_m`` of a site. NaN if the sites are too few."""
        return self._result.objective

    @property
    def upper_bound(self) -> float:
        """No plan under the same rules has a higher ``objective``."""
        return self._result.upper_bound

    @property
    def total_value(self) -> float | None:
        """The sum of the sites' ``value``, or the ``demand`` that they newly serve."""
        return self._result.total_value

    @property
    def value_bound(self) -> float | None:
        """No plan under the same rules has a higher total."""
        return self._result.value_bound

    @property
    def optimal(self) -> bool:
        """Whether the spread, or with a value the total, is proven best on every corridor."""
        return self._result.optimal

    @property
    def warnings(self) -> list[str]:
        """Every note on what was done, and every warning that needs action, as text."""
        return self._output.texts

    @cached_property
    def optimum(self) -> Plan | None:
        """After ``evaluate`` or a what-if: the best plan with nothing forced in or ruled out."""
        optimum = self._result.optimum
        if optimum is None:
            return None
        return Plan(
            optimum, self._sources, self._reprojection, self._input_record, self._input_files
        )

    def to_file(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the plan, in the format that the ending of the file's name gives.

        ``.gpkg`` holds every layer, and other layers in the file survive. ``.html`` is the report,
        ``.csv`` lists the sites, ``.xlsx`` adds sheets about the plan, and ``.png``, ``.svg`` and
        ``.pdf`` show the plot.

        An earlier result is replaced only with ``overwrite``, and an input never.
        """
        self._write(Path(path).expanduser(), overwrite, Monitor())

    def plot(self) -> Figure:
        """Return a figure with a map of the sites, above a strip diagram of the route."""
        from matplotlib import pyplot

        from .display.figure import figure_of, plan_drawings

        figure = figure_of(plan_drawings(self._result), pyplot.figure)
        if "inline" in pyplot.get_backend():  # a notebook shows the returned figure; once is enough
            pyplot.close(figure)
        return figure

    def explore(self, *, tiles: str | None = "OpenStreetMap") -> folium.Map:
        """Return an interactive map for a notebook. It needs the extra ``explore``, and the web."""
        from .display.explore import interactive_map

        return interactive_map(self._result, self._output.tables, tiles)

    def __repr__(self) -> str:
        """Return the headline, the facts, the warnings and the notes, each on its own line."""
        lines = [f"<Plan: {headline(self._result)}>"]
        lines += [f"{fact.label}: {with_options(fact.text)}" for fact in facts(self._result)]
        lines += [f"Warning: {warning}" for warning in self._output.warnings]
        lines += [f"Note: {note}" for note in self._output.notes]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return report.summary_html(self._result, self._output, NOTEBOOK_ROWS)

    @cached_property
    def _output(self) -> Output:
        """The plan's tables and messages, made on first use."""
        attributes = {
            role: source.columns for role, source in self._sources.items() if role in SOURCES
        }
        return plan_output(self._result, attributes, self._input_record)

    def _add_catchments(self, monitor: Monitor) -> None:
        """Add the layer of the catchments to the output, if the plan has any."""
        self._output = with_catchments(self._output, self._result, monitor)

    def _frame(self, layer: str) -> Any:
        """Return a layer as a frame, or None if the plan has no such layer.

        The frame is made once and kept, so that columns which the caller adds are written too.
        """
        if layer in self._output.tables and layer not in self._frames:
            self._frames[layer] = frame_of(layer, self._output, self._sources, self._reprojection)
        return self._frames.get(layer)

    def _write(self, path: Path, overwrite: bool, monitor: Monitor) -> None:
        """Do the work of ``to_file``. The command calls this with its own monitor."""
        suffix = path.suffix.lower()
        inputs = self._input_files
        targets.check_kind(path, targets.FOR_PLAN)
        if suffix not in targets.SPREADSHEETS:
            self._add_catchments(monitor)
        layers = self._output.tables
        targets.check_target(path, layers, overwrite=overwrite, inputs=inputs)

        if suffix == ".gpkg":
            frames = {layer: self._frame(layer) for layer in layers}
            write_geopackage(
                path,
                frames,
                overwrite=overwrite,
                inputs=inputs,
                monitor=monitor,
                weight_field=self._output.weight_field,
            )
        elif suffix == ".html":
            page = report.report_html(self._result, self._output)
            staging.write_bytes(path, page.encode(errors="replace"))
        elif suffix == ".xlsx":
            check_excel_rows(len(self.sites), path)
            header, rows = flat(self.sites, for_excel=True)
            staging.write_bytes(path, plan_workbook(self._result, self._output, header, rows))
        elif suffix == ".csv":
            staging.write_bytes(path, spreadsheet_bytes(path, self.sites, "sites"))
        else:
            from .display.figure import picture_bytes, plan_drawings

            staging.write_bytes(path, picture_bytes(plan_drawings(self._result), suffix))
