"""The layers, read and located once, and the jobs that the dialog and Processing run on them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsExpressionContext

from dispersion_gis.planning import workflow
from dispersion_gis.planning.delivery import SOURCES, Delivery, deliver, deliver_located
from dispersion_gis.planning.inputs.given_sites import merge_sites
from dispersion_gis.planning.inputs.rows import RowFinder
from dispersion_gis.planning.layers import Table, WhatIf
from dispersion_gis.planning.options import Options
from dispersion_gis.planning.result import Result
from dispersion_gis.planning.survey import make_survey
from dispersion_gis.planning.watch import Watch
from dispersion_gis.solvers.errors import InputError

from .measuring import Measuring
from .qt import tr
from .snapshot import Snapshot
from .what_if import NO_MARKS, Marks, rows_of


class Study:
    """Does the slow work as it is made. It changes no more after that, so tasks can share it."""

    def __init__(
        self,
        layers: dict[str, Snapshot],
        options: Options,
        contexts: tuple[QgsCoordinateTransformContext, QgsExpressionContext],
        watch: Watch,
    ) -> None:
        for role, layer in layers.items():
            layer.read(watch)
            if not layer.features and role != "existing":
                raise InputError(
                    tr("“{}” is empty. Choose a layer with features.").format(layer.name)
                )
        self.layers, self._expressions = layers, contexts[1]
        self.measuring = measuring = Measuring(
            layers["candidates"], contexts[0], planar=options.planar
        )
        lines = measuring.lines(layers["route"], options)
        candidates = measuring.places(layers["candidates"], options.name_field)
        existing = measuring.places(layers["existing"]) if "existing" in layers else None
        self._given = None
        if "sites" in layers:
            merged = merge_sites(measuring.surface, candidates, measuring.places(layers["sites"]))
            layers["candidates"].append(layers["sites"], merged.added, contexts[0])
            candidates, self._given = merged.candidates, merged.rows
            measuring.notes += merged.notes
        self.survey = make_survey(measuring.surface, lines, candidates, existing, options, watch)

    @property
    def inputs(self) -> list[tuple[Path, str]]:
        return [layer.origin for layer in self.layers.values() if layer.origin]

    def plan(self, options: Options, watch: Watch, marks: Marks = NO_MARKS) -> Result:
        notes = list(self.measuring.notes)
        given = self._given
        if marks.scored:
            (given,) = rows_of(self.layers["candidates"], [marks.scored], notes)
            if len(given) < min(2, len(marks.scored)):
                message = tr("Too few sites are left to score. Select them again.")
                raise InputError(" ".join([*notes[len(self.measuring.notes) :], message]))
        if given is not None:
            result = workflow.evaluate(self.survey, options, given, watch)
        else:
            result = workflow.select(
                self.survey, options, self._what_if(options, marks, notes), watch
            )
        return replace(result, notes=(*notes, *result.notes))

    def sweep(
        self, options: Options, watch: Watch, marks: Marks = NO_MARKS
    ) -> tuple[Table, list[str]]:
        notes = list(self.measuring.notes)
        table, more = workflow.sweep(
            self.survey, options, self._what_if(options, marks, notes), watch
        )
        return table, notes + more

    def delivery(self, result: Result) -> Delivery:
        attributes = {
            role: one.written_names for role, one in self.layers.items() if role in SOURCES
        }
        return deliver(result, attributes, {role: one.name for role, one in self.layers.items()})

    def located(self) -> Delivery:
        return deliver_located(
            self.survey, self.layers["candidates"].written_names, self.measuring.notes
        )

    def _what_if(self, options: Options, marks: Marks, notes: list[str]) -> WhatIf:
        layer = self.layers["candidates"]
        matching = partial(layer.matching, self._expressions)
        typed = RowFinder(options, layer.fields.names(), layer.values, matching, notes).what_if()
        required, excluded = rows_of(layer, [marks.required, marks.excluded], notes)
        return WhatIf(np.union1d(typed.required, required), np.union1d(typed.excluded, excluded))
