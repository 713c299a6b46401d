"""The layers, read and located once, and the jobs that the panel and Processing run on them."""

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
    Caution,
    History,
    InputError,
    Monitor,
    Options,
    Result,
    comparisons,
    make_survey,
    workflow,
)
from dispersion_gis.engine.read import Places, RowFinder, WhatIf
from dispersion_gis.engine.write import (
    SOURCES,
    Output,
    Table,
    located_output,
    plan_output,
)

from .expressions import amounts_of
from .layer_reprojection import LayerReprojection
from .places import LOST, Place, find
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
        self.notes += [note for layer in layers.values() for note in layer.lost]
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

    def plan(
        self,
        options: Options,
        monitor: Monitor,
        marks: Marks = NO_MARKS,
        history: History | None = None,
    ) -> Result:
        """Choose the sites, or score the given ones, and then make the swaps."""
        notes: list[str] = []
        layer = self.layers["candidates"]
        picked: dict[str, list[str]] = {}
        given = self.survey.given and self.survey.given.rows
        if marks.scored:
            (given,) = rows_of(layer, [marks.scored], notes)
            if len(given) < min(2, len(marks.scored)):
                message = tr("Too few sites are left to score. Select them again.")
                raise InputError(" ".join([*notes, message]))
            picked["scored"] = self._labels(given)
        if given is not None:
            result = workflow.evaluate(self.survey, options, np.sort(given), monitor, history)
        else:
            required, excluded = rows_of(layer, [marks.required, marks.excluded], notes)
            what_if = self._with_typed_rules(options, required, excluded, notes)
            result = workflow.select(self.survey, options, what_if, monitor, history)
            picked["forced_in"] = self._labels(required)
            picked["ruled_out"] = self._labels(excluded)

        swapped, picked["swapped"] = self._swapped(result.rows, marks, notes)
        if set(swapped) != set(result.rows):
            result = workflow.evaluate(self.survey, options, swapped, monitor, history)
        picked = {kind: labels for kind, labels in picked.items() if labels}
        notes = [*self.notes, *notes, *result.notes]
        return self.presented(replace(result, notes=tuple(notes), picked=picked), options)

    def found(self, sites: Sequence[Place]) -> list[int]:
        """Return the rows of those sites that are still among the candidates."""
        matches = find(self.layers["candidates"], sites)
        return sorted(match.row for match in matches if match.change != LOST)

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
        reading: dict[str, Any] = {}
        for role, layer in layers:
            reading[role] = layer.name
            reading.update({f"{role}_{kind}": text for kind, text in layer.limits.items()})
        reading.update(result.picked)
        if scenario is not None:
            reading["scenario"] = scenario
        return plan_output(result, attributes, reading)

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
            amounts = amounts_of(layer, self._expressions, named[1], label)
        except InputError:
            if role == "sites":
                return places
            raise
        return replace(
            places, amounts=amounts if role == "sites" else amounts.checked(*named, layer.name)
        )

    def what_if(self, options: Options, marks: Marks, notes: list[str]) -> WhatIf:
        """Return the rows that are forced in and ruled out, on the map or by the options."""
        groups = [marks.required, marks.excluded]
        required, excluded = rows_of(self.layers["candidates"], groups, notes)
        return self._with_typed_rules(options, required, excluded, notes)

    def _with_typed_rules(
        self, options: Options, required: Array, excluded: Array, notes: list[str]
    ) -> WhatIf:
        layer = self.layers["candidates"]
        matching = partial(layer.matching, self._expressions)
        typed = RowFinder(options, layer.fields.names(), layer.values, matching, notes).what_if()
        return WhatIf(np.union1d(typed.required, required), np.union1d(typed.excluded, excluded))

    def _swapped(self, rows: Array, marks: Marks, notes: list[str]) -> tuple[Array, list[str]]:
        """Return the rows after the swaps, and in words the swaps that were made."""
        sites = set(rows.tolist())
        made = []
        for out, into in zip(marks.swapped_out, marks.swapped_in):
            old, new = rows_of(self.layers["candidates"], [[out], [into]], notes)
            if not (len(old) and len(new)):
                continue
            if old[0] in sites and new[0] not in sites:
                sites ^= {int(old[0]), int(new[0])}
                made.append(tr("{} for {}").format(*self._labels(old), *self._labels(new)))
            else:
                note = tr("The swap of “{}” for “{}” does not fit this plan, and is ignored.")
                notes.append(Caution(note.format(out.label, into.label)))
        return np.array(sorted(sites), dtype=np.intp), made

    def _labels(self, rows: Array) -> list[str]:
        return [self.survey.candidates.label(row) for row in rows.tolist()]
