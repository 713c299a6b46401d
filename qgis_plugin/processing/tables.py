"""The algorithms whose result is a single layer, which may go to any format."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
)

from dispersion_gis.planning.delivery import Delivery
from dispersion_gis.planning.options import Options, Spec
from dispersion_gis.planning.outputs import geopackage, staging
from dispersion_gis.planning.outputs.report import sweep_html

from ..core import project, writing
from ..core.qt import tr
from ..core.study import Study
from .base import Algorithm, Run, Values

VALUES_OF_K = Spec("k", "3..30", "counts", frozenset(), "Values of k", "As in 3..30, or 5,10,20.")


class TableAlgorithm(Algorithm):
    """QGIS would replace a whole GeoPackage, so a layer for one goes through our own writer."""

    layer = ""

    def check_output(self, run: Run) -> None:
        path = self._file(run)
        if path is not None and path.suffix.lower() == ".gpkg":
            geopackage.check(path, [self.layer], overwrite=run.overwrite, inputs=run.inputs)
        elif path is not None:
            staging.check_file(path, overwrite=run.overwrite, inputs=run.inputs)

    def write(self, run: Run, study: Study, delivery: Delivery) -> str:
        run.warn(delivery.warnings)
        path = self._file(run)
        if path is not None and path.suffix.lower() == ".gpkg":
            writing.write_geopackage(study, delivery, path, run.overwrite, run.watch)
            self.written, uri = path, project.uri(path, self.layer)
            wanted_in = getattr(run.values["OUTPUT"], "destinationProject", None)
            if wanted_in is not None:
                details = QgsProcessingContext.LayerDetails(path.stem, wanted_in, "OUTPUT")
                run.context.addLayerToLoadOnCompletion(uri, details)
            return uri
        layer = writing.Layer(study, delivery.tables[self.layer], delivery.names)
        sink, name = self.parameterAsSink(
            run.values, "OUTPUT", run.context, layer.fields, layer.wkb_type, layer.crs
        )
        for feature in layer.features(run.watch, tr("Writing")):
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(sink.lastError())
        return name

    def _file(self, run: Run) -> Path | None:
        """None for a temporary layer or a database."""
        value = run.values.get("OUTPUT")
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink.staticValue()
        text = str(value or "")
        return Path(text) if Path(text).suffix and ":" not in text[2:] else None


class LocatePoints(TableAlgorithm):
    job, layer, places = "locate", "located", "POINTS"

    def name(self) -> str:
        return "locatepoints"

    def displayName(self) -> str:
        return tr("Locate points along a route")

    def shortHelpString(self) -> str:
        return tr(
            "Adds to each point its chainage (the distance along the route), its offset from the "
            "route and its side, in metres on the ground.\n\nThe route may be in pieces, doubled "
            "or branching: there is no need to dissolve or flip its lines first."
        )

    def layers(self) -> dict[str, tuple[str, str]]:
        return {"route": super().layers()["route"], "candidates": (self.places, tr("Points"))}

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Located")))

    def work(self, run: Run) -> Values:
        self.check_output(run)
        study = run.study(Options(**run.given))
        return {"OUTPUT": self.write(run, study, study.located())}


class Sweep(TableAlgorithm):
    job, layer = "sweep", "sweep"

    def name(self) -> str:
        return "sweep"

    def displayName(self) -> str:
        return tr("Compare numbers of sites")

    def shortHelpString(self) -> str:
        return tr(
            "Works out the best plan for each value of k, and lists its smallest cost (higher is "
            "better) and its smallest gap. Use it to see where one more site begins to hurt."
        )

    def specs(self) -> list[Spec]:
        return [VALUES_OF_K, *super().specs()]

    def add_outputs(self) -> None:
        table = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Table"), table))
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "CHART", tr("Chart"), tr("HTML files (*.html)"), optional=True
            )
        )

    def work(self, run: Run) -> Values:
        options, chart = Options(sweep=run.given.pop("k"), **run.given), run.path("CHART")
        self.check_output(run)
        if chart is not None:
            staging.check_file(chart, overwrite=run.overwrite, inputs=run.inputs)
        study = run.study(options)
        table, warnings = study.sweep(options, run.watch)
        results = {"OUTPUT": self.write(run, study, Delivery({self.layer: table}, {}, warnings))}
        if chart is not None:
            staging.write_bytes(chart, sweep_html(table, options.c, run.warnings).encode())
            results["CHART"] = str(chart)
        return results
