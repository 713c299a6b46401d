"""The layers, read and located once, and the jobs that the panel and Processing run on them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsExpressionContext

from dispersion_gis.engine import (
    Array,
    Caution,
    InputError,
    Monitor,
    Options,
    Result,
    comparisons,
    make_survey,
    workflow,
)
from dispersion_gis.engine.read import Places, RowFinder, WhatIf, read_amounts
from dispersion_gis.engine.write import (
    SOURCES,
    Output,
    Table,
    located_output,
    plan_output,
)

from .layer_reprojection import LayerReprojection
from .qt import tr
from .snapshot import Snapshot
from .what_if import NO_MARKS, Marks, rows_of


class LoadedLayers:
    """Does the slow work as it is made. It changes no more after that, so tasks can share it."""

    def __init__(
        self,
        layers: dict[str, Snapshot],
        options: Options,
        contexts: tuple[QgsCoordinateTransformContext, QgsExpressionContext],
        monitor: Monitor,
    ) -> None:
        for role, layer in layers.items():
            layer.read(monitor)
            if not layer.features and role != "existing":
                raise InputError(
                    tr("“{}” is empty. Choose a layer with features.").format(layer.name)
                )
        self.layers, self._expressions = layers, contexts[1]
        first = layers.get("candidates") or layers["route"]
        self.reprojection = reprojection = LayerReprojection(
            first, contexts[0], planar=options.planar
        )
        self.notes = reprojection.notes
        lines = reprojection.lines(layers["route"], options) if "route" in layers else None
        places = {role: self._places(role, options) for role in layers if role != "route"}
        self.survey = survey = make_survey(reprojection.surface, lines, places, options, monitor)
        if options.every:
            layers["candidates"] = reprojection.made_layer(survey.candidates.places, survey.offered)
        if survey.given is not None:
            layers["candidates"].append(layers["sites"], survey.given.added, contexts[0])

    @property
    def inputs(self) -> list[tuple[Path, str]]:
        return [layer.origin for layer in self.layers.values() if layer.origin]

    def plan(self, options: Options, monitor: Monitor, marks: Marks = NO_MARKS) -> Result:
        notes: list[str] = []
        given = self.survey.given and self.survey.given.rows
        if marks.scored:
            (given,) = rows_of(self.layers["candidates"], [marks.scored], notes)
            if len(given) < min(2, len(marks.scored)):
                message = tr("Too few sites are left to score. Select them again.")
                raise InputError(" ".join([*notes, message]))
        if given is not None:
            result = workflow.evaluate(self.survey, options, np.sort(given), monitor)
        else:
            what_if = self.what_if(options, marks, notes)
            result = workflow.select(self.survey, options, what_if, monitor)
        if (swapped := self._swapped(result.rows, marks, notes)) is not None:
            result = workflow.evaluate(self.survey, options, swapped, monitor)
        return self.presented(replace(result, notes=(*self.notes, *notes, *result.notes)), options)

    def presented(self, result: Result, options: Options) -> Result:
        """The same plan, under options that differ only in what people read."""
        layer = self.layers["candidates"]
        return replace(result, options=options).with_columns(layer.fields.names(), layer.values)

    def compare(
        self, job: str, options: Options, monitor: Monitor, marks: Marks = NO_MARKS
    ) -> tuple[Table, list[str]]:
        notes: list[str] = []
        what_if = self.what_if(options, marks, notes)
        work = comparisons.sweep if job == "sweep" else comparisons.tradeoff
        table, more = work(self.survey, options, what_if, monitor)
        return table, self.notes + notes + more

    def output(self, result: Result, scenario: dict[str, Any] | None = None) -> Output:
        """The record of a scenario goes into the summary."""
        layers = self.layers.items()
        attributes = {role: one.written_names for role, one in layers if role in SOURCES}
        reading: dict[str, Any] = {role: one.name for role, one in layers}
        record = {} if scenario is None else {"scenario": scenario}
        return plan_output(result, attributes, {**reading, **record})

    def located(self) -> Output:
        return located_output(self.survey, self.layers["candidates"].written_names, self.notes)

    def _places(self, role: str, options: Options) -> Places:
        """A value is a field or an expression. Sites to evaluate may do without their own."""
        layer, named = self.layers[role], options.amount_column(role)
        places = self.reprojection.places(
            layer, options.name_field if role == "candidates" else None
        )
        if named is None:
            return places
        label = next(f"“{tr(one.label)}”" for one in options.specs() if one.name == named[0])
        try:
            cells = layer.evaluated(self._expressions, named[1], label)
            amounts = read_amounts(cells, repr(named[1]))
        except InputError:
            if role == "sites":
                return places
            raise
        return replace(
            places, amounts=amounts if role == "sites" else amounts.checked(*named, layer.name)
        )

    def what_if(self, options: Options, marks: Marks, notes: list[str]) -> WhatIf:
        layer = self.layers["candidates"]
        matching = partial(layer.matching, self._expressions)
        typed = RowFinder(options, layer.fields.names(), layer.values, matching, notes).what_if()
        required, excluded = rows_of(layer, [marks.required, marks.excluded], notes)
        return WhatIf(np.union1d(typed.required, required), np.union1d(typed.excluded, excluded))

    def _swapped(self, rows: Array, marks: Marks, notes: list[str]) -> Array | None:
        """The rows after the swaps; None if they stay as they are."""
        sites = set(rows.tolist())
        for out, into in zip(marks.swapped_out, marks.swapped_in):
            old, new = rows_of(self.layers["candidates"], [[out], [into]], notes)
            if not (len(old) and len(new)):
                continue
            if old[0] in sites and new[0] not in sites:
                sites ^= {int(old[0]), int(new[0])}
            else:
                note = tr("The swap of “{}” for “{}” does not fit this plan, and is ignored.")
                notes.append(Caution(note.format(out.label, into.label)))
        return None if sites == set(rows.tolist()) else np.array(sorted(sites), dtype=np.intp)
