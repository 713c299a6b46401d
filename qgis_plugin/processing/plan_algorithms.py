"""The algorithms that write a plan's GeoPackage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
)

from dispersion_gis.engine import Options, OutputError, Spec
from dispersion_gis.engine.write import explanation, headline

from ..core import project, writing
from ..core.option_text import K_FIELD
from ..core.qt import in_qgis_words, plain, tr
from .algorithm import Algorithm, Run, Values

OFFERED = ("sites", "candidates", "route")  # to the next step of a model


class PlanAlgorithm(Algorithm):
    _to_load: Sequence[str] = ()

    def add_outputs(self) -> None:
        file, number = QgsProcessingParameterFileDestination, QgsProcessingOutputNumber
        add = tr("Add the plan to the project")
        self.addParameter(QgsProcessingParameterBoolean("ADD_LAYERS", add, True))
        self.addParameter(file("OUTPUT", tr("Plan"), tr("GeoPackage (*.gpkg)")))
        only_if_named = {"optional": True, "createByDefault": False}
        self.addParameter(file("REPORT", tr("Report"), tr("HTML files (*.html)"), **only_if_named))
        for layer in OFFERED:
            title = project.titles()[layer]
            self.addOutput(QgsProcessingOutputVectorLayer(f"{layer.upper()}_LAYER", title))
        self.addOutput(number("OBJECTIVE_M", tr("Smallest cost in metres (higher is better)")))
        self.addOutput(number("UPPER_BOUND_M", tr("Proven bound in metres")))
        self.addOutput(QgsProcessingOutputBoolean("OPTIMAL", tr("Proven optimal")))

    def work(self, run: Run) -> Values:
        k_field = run.given.pop(K_FIELD.name, None)
        options = Options(**{**run.given, **({"k": k_field} if k_field else {})})
        path, report = run.path("OUTPUT", OFFERED), run.path("REPORT")
        if path is None:
            raise OutputError(tr("The plan is a GeoPackage. Give it a name that ends in .gpkg."))

        loaded = run.loaded(options)
        result = loaded.plan(options, run.monitor)
        output = loaded.output(result)
        writing.write_geopackage(loaded, output, path, run.overwrite, run.monitor)
        if report is not None:
            writing.export(loaded, result, report, run.overwrite, run.monitor)
        run.warn(output.warnings)
        run.feedback.pushInfo(
            f"{in_qgis_words(headline(result))}\n{in_qgis_words(explanation(result))}"
        )
        self.written = path
        if self.parameterAsBoolean(run.values, "ADD_LAYERS", run.context):
            self._to_load = [name for name in (*OFFERED, "existing") if name in output.tables]
        return {
            "OUTPUT": str(path),
            **({} if report is None else {"REPORT": str(report)}),
            **{f"{layer.upper()}_LAYER": project.uri(path, layer) for layer in OFFERED},
            "OBJECTIVE_M": result.objective,
            "UPPER_BOUND_M": result.upper_bound,
            "OPTIMAL": result.optimal,
        }

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> Values:
        super().postProcessAlgorithm(context, feedback)
        for order, (name, title) in enumerate(reversed(project.titles().items())):
            if self.written is None or context.project() is None or name not in self._to_load:
                continue
            if name not in project.open_from(context.project(), self.written).values():
                title = f"{title} ({self.written.stem})"
                layer = QgsVectorLayer(project.uri(self.written, name), title)  # with its style
                details = QgsProcessingContext.LayerDetails(title, context.project())
                details.forceName, details.groupName = True, self.written.stem
                details.layerSortKey = order
                context.temporaryLayerStore().addMapLayer(layer)
                context.addLayerToLoadOnCompletion(layer.id(), details)
        return {}


class SelectSites(PlanAlgorithm):
    job = "select"
    key, title = "selectsites", "Select sites along a route"
    about = (
        "Chooses k of the candidates so that they compete with each other as little as "
        "possible along a road or river.\n\nA site's cost is the summed distance along the "
        "route to its c nearest neighbours, so a higher cost is better. The plan makes the "
        "smallest cost as high as it can be, and says whether that is proven.\n\nThe route may "
        "be in pieces, doubled or branching. Candidates are points, parcels, or a table with "
        "latitude and longitude. Distances are metres on the ground, in any CRS.\n\nThe result "
        "is a GeoPackage with styled layers. Other layers in that file are kept."
    )

    def specs(self) -> list[Spec]:
        return [*super().specs(), K_FIELD]

    def checkParameterValues(
        self, values: Values, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        if all(plain(values.get(name)) in (None, "") for name in ("K", "MIN_COST", "K_FIELD")):
            return False, tr("Set the number of sites (k), or a minimum cost in its place.")
        return super().checkParameterValues(values, context)


class EvaluateSites(PlanAlgorithm):
    job = "evaluate"
    key, title = "evaluatesites", "Evaluate given sites"
    about = (
        "Scores sites that you have chosen, beside the best choice of as many candidates.\n\n"
        "A site's cost is the summed distance along the route to its c nearest neighbours, so "
        "a higher cost is better. The summary layer holds both results."
    )

    def layers(self) -> dict[str, tuple[str, str]]:
        return {**super().layers(), "sites": ("SITES", tr("Sites to evaluate"))}
