"""The algorithms that write a plan's GeoPackage."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
)

from dispersion_gis.engine import Result
from dispersion_gis.engine.write import Output, title_of, with_catchments

from ..core import project, writing
from ..core.qt import tr
from .algorithm import Algorithm
from .destinations import not_a_geopackage
from .inputs import LayerInput
from .parameters import Values, checkbox, is_given
from .run import Run

ALWAYS_WRITTEN = ("sites", "candidates", "route")
# The layers that a model's next step can use.
OUTPUT_LAYERS = (
    *ALWAYS_WRITTEN, "existing", "demand", "catchments", "paths", "gaps", "tradeoff", "doubts",
)  # fmt: skip


class PlanAlgorithm(Algorithm):
    """The base of the algorithms whose result is one plan."""

    html_parameter = "REPORT"

    def __init__(self) -> None:
        super().__init__()
        self._layers_to_load: list[str] = []
        self._group_name = ""

    def add_outputs(self) -> None:
        """Declare the GeoPackage, the report, and the layers and figures that a model can use."""
        self.addParameter(checkbox("ADD_LAYERS", tr("Add the plan to the project"), default=True))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Plan"), tr("GeoPackage (*.gpkg)"))
        )
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "REPORT",
                tr("Report"),
                tr("HTML files (*.html)"),
                optional=True,
                createByDefault=False,
            )
        )
        for layer in OUTPUT_LAYERS:
            title = project.titles()[layer]
            self.addOutput(QgsProcessingOutputVectorLayer(_output_name(layer), title))

        number_labels = {
            "OBJECTIVE_M": tr("Spread in metres"),
            "UPPER_BOUND_M": tr("Upper limit on the spread, in metres"),
            "OBJECTIVE_S": tr("Spread in seconds, for a plan by time"),
            "UPPER_BOUND_S": tr("Upper limit on the spread, in seconds"),
            "TOTAL_VALUE": tr("Total value, or demand newly served"),
            "VALUE_BOUND": tr("Upper limit on the total"),
        }
        for name, label in number_labels.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        self.addOutput(QgsProcessingOutputBoolean("OPTIMAL", tr("Proven best")))

    def work(self, run: Run) -> Values:
        """Make the plan, write its GeoPackage and its report, and return the outputs."""
        path = run.path("OUTPUT", ALWAYS_WRITTEN)
        report = run.path("REPORT")
        if path is None:
            raise not_a_geopackage()

        loaded = run.load_layers()
        result = loaded.plan(run.options, run.monitor)
        output = with_catchments(loaded.output(result), result, run.monitor)
        writing.write_geopackage(loaded, output, path, run.overwrite, run.monitor)
        self.written_file = path
        results = {"OUTPUT": str(path), **_figures(result)}
        if report is not None:
            writing.export(loaded, result, report, run.overwrite, run.monitor)
            results["REPORT"] = str(report)
        run.log(output, result)

        layers = [name for name in OUTPUT_LAYERS if name in output.tables]
        if "route" in layers and "route" not in loaded.layers:
            layers.remove("route")  # the file has the table, but it is empty
        for layer in layers:
            results[_output_name(layer)] = project.uri(path, layer)
        if self._adds_layers(run):
            self._layers_to_load = _with_rows([*layers, "sweep"], output)
            is_temporary = path.stem == "OUTPUT"  # QGIS names such a file after its parameter
            self._group_name = title_of(run.options) if is_temporary else path.stem
        return results

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> Values:
        """Ask QGIS to load those of the plan's layers that the project does not have yet."""
        super().postProcessAlgorithm(context, feedback)
        path = self.written_file
        if path is None or context.project() is None:
            return {}
        already_open = project.open_from(context.project(), path).values()
        bottom_to_top = reversed(project.titles())
        for position, name in enumerate(bottom_to_top):
            if name in self._layers_to_load and name not in already_open:
                self._load_on_completion(context, path, name, position)
        return {}

    def _adds_layers(self, run: Run) -> bool:
        """Return whether ADD_LAYERS is on. A blank has the default, though QGIS reads it as off."""
        if not is_given(run.values.get("ADD_LAYERS")):
            return True
        return self.parameterAsBoolean(run.values, "ADD_LAYERS", run.context)

    def _load_on_completion(
        self, context: QgsProcessingContext, path: Path, name: str, position: int
    ) -> None:
        """Hand one layer to QGIS, to add to the plan's group. Position 0 is the bottom."""
        title = project.titles()[name]
        layer = QgsVectorLayer(project.uri(path, name), title)  # this also loads its style
        details = QgsProcessingContext.LayerDetails(title, context.project())
        details.forceName = True
        details.groupName = self._group_name
        details.layerSortKey = position
        context.temporaryLayerStore().addMapLayer(layer)
        context.addLayerToLoadOnCompletion(layer.id(), details)


def _output_name(layer: str) -> str:
    return f"{layer.upper()}_LAYER"


def _with_rows(names: list[str], output: Output) -> list[str]:
    """Return the names of those tables that exist and are not empty."""
    return [name for name in names if name in output.tables and len(output.tables[name]) > 0]


def _figures(result: Result) -> Values:
    """Return the plan's numbers as outputs. A plan without values has no total."""
    figures = {
        result.measure.field("objective").upper(): result.objective,
        result.measure.field("upper_bound").upper(): result.upper_bound,
        "TOTAL_VALUE": result.total_value,
        "VALUE_BOUND": result.value_bound,
        "OPTIMAL": result.optimal,
    }
    return {name: figure for name, figure in figures.items() if figure is not None}


class SelectSites(PlanAlgorithm):
    job = "select"
    key = "selectsites"
    title = "Select sites"
    about = (
        "Chooses k well-spread sites from the candidates: along a road or river, over a whole "
        "network, or by straight lines. It says whether the plan is proven to be the best.\n\n"
        "With a value, such as population, it finds the highest total that keeps 80% of the "
        "widest spread. Under Advanced are the demand to serve, a maximum spacing that closes "
        "every gap, and candidates made at an interval.\n\n"
        "The lines may be in pieces, doubled or branching. Candidates are points, parcels, or a "
        "table with latitude and longitude. Distances are on the ground, in any CRS.\n\n"
        "The result is a GeoPackage with styled layers. Other layers in that file are kept."
    )


class EvaluateSites(PlanAlgorithm):
    job = "evaluate"
    key = "evaluatesites"
    title = "Evaluate given sites"
    about = (
        "Measures how far apart your own sites are, and compares them with the best plan that has "
        "the same number of sites.\n\n"
        "The result is a GeoPackage. Its summary layer holds the figures of both plans."
    )

    def layers(self) -> dict[str, LayerInput]:
        """Return the usual input layers, and that of the sites to evaluate."""
        sites = LayerInput(
            "SITES",
            tr("Sites to evaluate"),
            tr("The plan to score. Its sites need not be among the candidates."),
            optional=False,
        )
        return {**super().layers(), "sites": sites}
