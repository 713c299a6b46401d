"""The algorithms that write a plan's GeoPackage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
)

from dispersion_gis.engine import OutputError
from dispersion_gis.engine.write import explanation, headline, title_of

from ..core import project, writing
from ..core.qt import tr
from .algorithm import Algorithm, LayerInput, Values
from .parameters import checkbox, is_given
from .run import Run

ALWAYS = ("sites", "candidates", "route")
OFFERED = (*ALWAYS, "existing", "demand", "paths", "gaps", "tradeoff")  # to a model's next step


class PlanAlgorithm(Algorithm):
    page = "REPORT"
    _to_load: Sequence[str] = ()
    _group = ""

    def add_outputs(self) -> None:
        file, number = QgsProcessingParameterFileDestination, QgsProcessingOutputNumber
        add = tr("Add the plan to the project")
        self.addParameter(checkbox("ADD_LAYERS", add, default=True))
        self.addParameter(file("OUTPUT", tr("Plan"), tr("GeoPackage (*.gpkg)")))
        only_if_named = {"optional": True, "createByDefault": False}
        self.addParameter(file("REPORT", tr("Report"), tr("HTML files (*.html)"), **only_if_named))
        for layer in OFFERED:
            title = project.titles()[layer]
            self.addOutput(QgsProcessingOutputVectorLayer(f"{layer.upper()}_LAYER", title))
        self.addOutput(number("OBJECTIVE_M", tr("Smallest cost in metres (higher is better)")))
        self.addOutput(number("UPPER_BOUND_M", tr("Proven bound in metres")))
        self.addOutput(number("TOTAL_VALUE", tr("Total value, or demand newly served")))
        self.addOutput(number("VALUE_BOUND", tr("Proven bound on the total")))
        self.addOutput(QgsProcessingOutputBoolean("OPTIMAL", tr("Proven optimal")))

    def work(self, run: Run) -> Values:
        path, report = run.path("OUTPUT", ALWAYS), run.path("REPORT")
        if path is None:
            raise OutputError(tr("The plan is a GeoPackage. Give it a name that ends in .gpkg."))

        loaded = run.loaded()
        result = loaded.plan(run.options, run.monitor)
        output = loaded.output(result)
        writing.write_geopackage(loaded, output, path, run.overwrite, run.monitor)
        if report is not None:
            writing.export(loaded, result, report, run.overwrite, run.monitor)
        run.tell(output.messages, headline(result), explanation(result))
        self.written = path
        is_temporary = path.stem == "OUTPUT"
        self._group = title_of(run.options) if is_temporary else path.stem
        made = [name for name in OFFERED if name in output.tables]
        if "route" not in loaded.layers and "route" in made:
            made.remove("route")
        is_blank = not is_given(run.values.get("ADD_LAYERS"))  # QGIS would read that as "no"
        if is_blank or self.parameterAsBoolean(run.values, "ADD_LAYERS", run.context):
            self._to_load = [name for name in (*made, "sweep") if len(output.tables.get(name, ()))]
        figures = {
            "OBJECTIVE_M": result.objective,
            "UPPER_BOUND_M": result.upper_bound,
            "TOTAL_VALUE": result.total_value,
            "VALUE_BOUND": result.value_bound,
        }
        return {
            "OUTPUT": str(path),
            **({} if report is None else {"REPORT": str(report)}),
            **{f"{layer.upper()}_LAYER": project.uri(path, layer) for layer in made},
            **{name: one for name, one in figures.items() if one is not None},
            "OPTIMAL": result.optimal,
        }

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> Values:
        super().postProcessAlgorithm(context, feedback)
        for order, (name, title) in enumerate(reversed(project.titles().items())):
            if self.written is None or context.project() is None or name not in self._to_load:
                continue
            if name not in project.open_from(context.project(), self.written).values():
                layer = QgsVectorLayer(project.uri(self.written, name), title)  # with its style
                details = QgsProcessingContext.LayerDetails(title, context.project())
                details.forceName, details.groupName = True, self._group
                details.layerSortKey = order
                context.temporaryLayerStore().addMapLayer(layer)
                context.addLayerToLoadOnCompletion(layer.id(), details)
        return {}


class SelectSites(PlanAlgorithm):
    job = "select"
    key, title = "selectsites", "Select sites"
    about = (
        "Chooses k well-spread sites from the candidates: along a road or river, over a whole "
        "network, or by straight lines. It says whether the plan is proven to be the best.\n\n"
        "With a value, such as population, it finds the highest total that keeps 80% of the "
        "widest spread. Under Advanced are the demand to serve, a maximum spacing that closes "
        "every gap, and candidates made at an interval.\n\nThe lines may be in pieces, doubled or "
        "branching. Candidates are points, parcels, or a table with latitude and longitude. "
        "Distances are on the ground, in any CRS.\n\nThe result is a GeoPackage with styled "
        "layers. Other layers in that file are kept."
    )


class EvaluateSites(PlanAlgorithm):
    job = "evaluate"
    key, title = "evaluatesites", "Evaluate given sites"
    about = (
        "Scores sites that you have chosen, beside the best choice of as many candidates.\n\n"
        "A site's cost is the summed distance to its c nearest neighbours, so "
        "a higher cost is better. The summary layer holds both results."
    )

    def layers(self) -> dict[str, LayerInput]:
        about = tr("The plan to score. Its sites need not be among the candidates.")
        sites = LayerInput("SITES", tr("Sites to evaluate"), about, optional=False)
        return {**super().layers(), "sites": sites}
