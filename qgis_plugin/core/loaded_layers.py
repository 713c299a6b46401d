"""The input layers, read and located once, and the jobs that the panel and Processing run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsExpressionContext

from dispersion_gis.engine import (
    Array,
    History,
    InputError,
    Message,
    Monitor,
    Options,
    Result,
    Survey,
    comparisons,
    make_survey,
    workflow,
)
from dispersion_gis.engine.read import RasterBand, RowFinder, WhatIf, check_raster_allowed
from dispersion_gis.engine.write import SOURCES, Output, Table, located_output, plan_output

from .layer_reading import read_layers, reading_notes
from .matrix_layer import matched_matrix
from .places import LOST, Place, find
from .qt import tr
from .raster_snapshot import RasterSnapshot
from .snapshot import Snapshot
from .what_if import NO_MARKS, Marks, rows_of

FEWEST_TO_SCORE = 2  # one site has no neighbour to be measured against


class LoadedLayers:
    """The layers by role, and the engine's survey of them.

    Making one does the slow work. Several tasks can share it: only the survey for the latest
    catchment is replaced after that.
    """

    def __init__(
        self,
        layers: dict[str, Snapshot],
        options: Options,
        contexts: tuple[QgsCoordinateTransformContext, QgsExpressionContext],
        monitor: Monitor,
    ) -> None:
        transform_context, expression_context = contexts
        self._expression_context = expression_context
        self._all_layers = layers
        demand = layers.get("demand")
        raster = demand if isinstance(demand, RasterSnapshot) else None
        layers = {
            role: one for role, one in layers.items() if role != "matrix" and one is not raster
        }
        self.layers = layers  # those that have places or lines
        arrays = read_layers(layers, options, contexts, monitor)
        self.reprojection = arrays.reprojection
        surface = self.reprojection.surface
        band = None
        if raster is not None:
            check_raster_allowed(options)
            band = RasterBand(raster.raster(transform_context), self.reprojection, options)
        matrix = None
        if "matrix" in self._all_layers:
            table = self._all_layers["matrix"]
            matrix = matched_matrix(table, layers, arrays, options, contexts, monitor)
            options = matrix.settled(options)
        self.survey = make_survey(
            surface, arrays.lines, arrays.places, options, monitor, matrix, band
        )
        self._latest_survey = self.survey

        # Every row of the survey's candidates needs a feature.
        if options.every:
            made = self.survey.candidates.places
            layers["candidates"] = self.reprojection.made_layer(made, self.survey.offered)
        if self.survey.given is not None:
            layers["candidates"].append(layers["sites"], self.survey.given.added, transform_context)

    @property
    def notes(self) -> list[Message]:
        """The messages from reading and reprojecting the layers."""
        return reading_notes(self._inputs.values())

    @property
    def inputs(self) -> list[tuple[Path, str]]:
        """The file and the layer name of each input that comes from a file."""
        return [layer.origin for layer in self._inputs.values() if layer.origin]

    @property
    def _inputs(self) -> dict[str, Snapshot]:
        """The layers and the matrix, by role."""
        return {**self._all_layers, **self.layers}

    def settled(self, options: Options) -> Options:
        """Return the options with the unit and the measure of the matrix, if there is one."""
        matrix = self.survey.matrix
        return options if matrix is None else matrix.settled(options)

    def survey_for(self, options: Options, monitor: Monitor) -> Survey:
        """Return the survey for the catchment of these options, which decides how areas are cut."""
        survey = self._latest_survey.for_catchment(options, monitor)
        self._latest_survey = survey
        return survey

    def plan(
        self,
        options: Options,
        monitor: Monitor,
        marks: Marks = NO_MARKS,
        history: History | None = None,
    ) -> Result:
        """Choose the sites, or score the given ones, and then make the user's swaps."""
        options = self.settled(options)
        survey = self.survey_for(options, monitor)
        messages: list[Message] = []
        picked = {}  # the names of the places that were picked on the map, by kind of rule
        if marks.scored:
            rows = self._scored_rows(marks.scored, messages)
            result = workflow.evaluate(survey, options, np.sort(rows), monitor, history)
            picked["scored"] = self._labels(rows)
        elif self.survey.given is not None:
            rows = self.survey.given.rows
            result = workflow.evaluate(survey, options, np.sort(rows), monitor, history)
        else:
            required, excluded = self._rows_of([marks.required, marks.excluded], messages)
            what_if = self._with_typed_rules(options, required, excluded, messages)
            result = workflow.select(survey, options, what_if, monitor, history)
            picked["forced_in"] = self._labels(required)
            picked["ruled_out"] = self._labels(excluded)

        swapped_rows, swaps = self._swapped(result.rows, marks, messages)
        picked["swapped"] = swaps
        if set(swapped_rows) != set(result.rows):
            result = workflow.evaluate(survey, options, swapped_rows, monitor, history)

        result = replace(
            result,
            notes=(*self.notes, *messages, *result.notes),
            picked={kind: labels for kind, labels in picked.items() if labels},
        )
        return self.presented(result, options)

    def found(self, sites: Sequence[Place]) -> list[int]:
        """Return the rows of those sites that are still among the candidates."""
        matches = find(self.layers["candidates"], sites)
        return sorted(match.row for match in matches if match.change != LOST)

    def presented(self, result: Result, options: Options) -> Result:
        """Return the same plan under options that differ only in what people read."""
        layer = self.layers["candidates"]
        return replace(result, options=self.settled(options)).with_columns(
            layer.fields.names(), layer.values
        )

    def compare(
        self, job: str, options: Options, monitor: Monitor, marks: Marks = NO_MARKS
    ) -> tuple[Table, list[Message]]:
        """Run the job "sweep" or "tradeoff". Return its table of plans, and its messages."""
        options = self.settled(options)
        rule_messages: list[Message] = []
        what_if = self.what_if(options, marks, rule_messages)
        run_job = comparisons.sweep if job == "sweep" else comparisons.tradeoff
        table, job_messages = run_job(self.survey_for(options, monitor), options, what_if, monitor)
        return table, [*self.notes, *rule_messages, *job_messages]

    def what_if(self, options: Options, marks: Marks, messages: list[Message]) -> WhatIf:
        """Return the rows that are forced in and ruled out, on the map or by the options."""
        required, excluded = self._rows_of([marks.required, marks.excluded], messages)
        return self._with_typed_rules(options, required, excluded, messages)

    def output(self, result: Result, scenario: dict[str, Any] | None = None) -> Output:
        """Return the plan's tables. The summary records what was read, and the scenario."""
        attributes = {}
        input_record: dict[str, Any] = {}
        for role, layer in self._inputs.items():
            if role in SOURCES and role in self.layers:
                attributes[role] = layer.written_names
            input_record[role] = layer.name
            for kind, text in layer.limits.items():
                input_record[f"{role}_{kind}"] = text
        input_record.update(result.picked)
        if scenario is not None:
            input_record["scenario"] = scenario
        return plan_output(result, attributes, input_record)

    def located(self) -> Output:
        """Return the table of the candidates with their chainage, offset and side."""
        return located_output(self.survey, self.layers["candidates"].written_names, self.notes)

    def _rows_of(self, groups: Sequence[Sequence[Place]], messages: list[Message]) -> list[Array]:
        return rows_of(self.layers["candidates"], groups, messages)

    def _scored_rows(self, sites: Sequence[Place], messages: list[Message]) -> Array:
        """Return the rows of the user's own sites. Raise InputError if too many are lost."""
        (rows,) = self._rows_of([sites], messages)
        if len(rows) < min(FEWEST_TO_SCORE, len(sites)):
            causes = [message.cause for message in messages]
            causes.append(tr("Too few sites are left to score."))
            raise InputError(" ".join(causes), tr("Select them again."))
        return rows

    def _with_typed_rules(
        self, options: Options, required: Array, excluded: Array, messages: list[Message]
    ) -> WhatIf:
        """Return these rows together with those that the options name by id or by filter."""
        layer = self.layers["candidates"]
        matching = partial(layer.matching, self._expression_context)
        typed = RowFinder(options, layer.fields.names(), layer.values, matching, messages).what_if()
        return WhatIf(np.union1d(typed.required, required), np.union1d(typed.excluded, excluded))

    def _swapped(
        self, rows: Array, marks: Marks, messages: list[Message]
    ) -> tuple[Array, list[str]]:
        """Return the plan's rows after the user's swaps, and in words the swaps that were made."""
        sites = set(rows.tolist())
        swaps = []
        label = self.survey.candidates.label
        for old_place, new_place in zip(marks.swapped_out, marks.swapped_in):
            old_rows, new_rows = self._rows_of([[old_place], [new_place]], messages)
            if len(old_rows) == 0 or len(new_rows) == 0:
                continue  # a place is lost, which has been reported
            old = int(old_rows[0])
            new = int(new_rows[0])
            if old not in sites or new in sites:
                messages.append(_swap_ignored(old_place, new_place))
                continue
            sites.remove(old)
            sites.add(new)
            swaps.append(tr("{} for {}").format(label(old), label(new)))
        return np.array(sorted(sites), dtype=np.intp), swaps

    def _labels(self, rows: Array) -> list[str]:
        return [self.survey.candidates.label(row) for row in rows.tolist()]


def _swap_ignored(old: Place, new: Place) -> Message:
    cause = tr("The swap of “{}” for “{}” does not fit this plan, and is ignored.")
    remedy = tr("Remove it from the what-if rules.")
    return Message.warning("swap_ignored", cause.format(old.label, new.label), remedy)
