"""The algorithms whose result is a single layer, which may go to any format."""

from __future__ import annotations

from pathlib import Path
from typing import cast

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProperty,
)

from dispersion_gis.engine import Options, Spec
from dispersion_gis.engine.write import Output, plans_html, staging

from ..core import project, writing
from ..core.loaded_layers import LoadedLayers
from ..core.qt import tr
from .algorithm import Algorithm, LayerInput, Values
from .destinations import CONTAINERS, Destination, files_of
from .run import Run

DESCRIBING_ROWS = (".qix", ".sbn", ".sbx", ".csvt", ".gfs")  # wrong once the file is replaced
VALUES_OF_K = Spec("k", "3..30", "counts", frozenset(), "Values of k", "As in 3..30, or 5,10,20.")


class TableAlgorithm(Algorithm):
    """QGIS would replace a whole file, so files go through our own writers."""

    layer = ""

    def output(self, run: Run) -> Destination:
        return cast("Destination", run.destination("OUTPUT", [self.layer]))

    def write(self, run: Run, where: Destination, loaded: LoadedLayers, output: Output) -> str:
        run.tell(output.messages)
        path, table = where.path, output.tables[self.layer]
        if path is None or where.provider != "ogr" or where.appends:
            return self._sink(
                run, where, writing.Layer(loaded, table, output.names, for_file=False)
            )
        layer = writing.Layer(loaded, table, output.names)
        if where.is_own_layer(self.layer):
            writing.write_geopackage(loaded, output, path, run.overwrite, run.monitor)
            uri = project.uri(path, self.layer)
        elif where.ending in CONTAINERS:
            writing.write_table(layer, where.table, path, where.geometry_column, run.monitor)
            uri = project.uri(path, where.table)
        else:
            self._replace_files(run, where, path, layer)
            uri = str(path)
        self.written = path
        if where.definition is not None and where.definition.destinationProject is not None:
            details = QgsProcessingContext.LayerDetails(
                where.definition.destinationName or path.stem,
                where.definition.destinationProject,
                "OUTPUT",
            )
            run.context.addLayerToLoadOnCompletion(uri, details)
        return uri

    def _replace_files(
        self, run: Run, where: Destination, path: Path, layer: writing.Layer
    ) -> None:
        """Only the draft shows which files a format makes, so they are checked once more."""
        options = where.definition.createOptions if where.definition is not None else {}
        encoding = options.get("fileEncoding") or "UTF-8"
        with staging.draft_of(path) as draft:
            named = draft.parent / "files" / path.name  # some formats record their own name
            named.parent.mkdir()
            writing.write_file(layer, where.table or path.stem, named, path, run.monitor, encoding)
            moves = {path.with_name(file.name): file for file in named.parent.iterdir()}
            for target in moves:
                run.guard.check_file(target)
            for target, file in moves.items():
                staging.move_into_place(file, target)
            for stale in files_of(path):
                if stale.suffix in DESCRIBING_ROWS and stale not in moves:
                    stale.unlink(missing_ok=True)

    def _sink(self, run: Run, where: Destination, layer: writing.Layer) -> str:
        value = where.text
        if where.definition is not None:
            value = QgsProcessingOutputLayerDefinition(where.definition)
            value.sink = QgsProperty.fromValue(where.text)
        sink, name = self.parameterAsSink(
            {"OUTPUT": value}, "OUTPUT", run.context, layer.fields, layer.wkb_type, layer.crs
        )
        for feature in layer.features(run.monitor, tr("Writing")):
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(sink.lastError())
        return name


class LocatePoints(TableAlgorithm):
    job, layer, places = "locate", "located", "POINTS"
    basic = ("start", "end")
    key, title = "locatepoints", "Locate points along a route"
    about = (
        "Adds to each point its chainage (the distance along the route), its offset from the "
        "route and its side, in metres on the ground.\n\nThe route may be in pieces, doubled "
        "or branching: there is no need to dissolve or flip its lines first."
    )

    def layers(self) -> dict[str, LayerInput]:
        return {
            "route": LayerInput("ROUTE", tr("Route"), tr("The lines to measure along."), False),
            "candidates": LayerInput(self.places, tr("Points"), tr("The places to locate."), False),
        }

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Located")))

    def work(self, run: Run) -> Values:
        where = self.output(run)
        loaded = run.loaded()
        return {"OUTPUT": self.write(run, where, loaded, loaded.located())}


class Comparison(TableAlgorithm):
    """Several plans, as a table and a chart."""

    page = "CHART"

    def add_outputs(self) -> None:
        title, table = project.titles()[self.layer], QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", title, table))
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "CHART", tr("Chart"), tr("HTML files (*.html)"), optional=True
            )
        )

    def work(self, run: Run) -> Values:
        chart, where, loaded = run.path("CHART"), self.output(run), run.loaded()
        table, warnings = loaded.compare(self.job, run.options, run.monitor)
        output = Output({self.layer: table}, {}, warnings)
        results = {"OUTPUT": self.write(run, where, loaded, output)}
        if chart is not None:
            page = plans_html(self.layer, table, run.options, run.warnings)
            staging.write_bytes(chart, page.encode(errors="replace"))
            results["CHART"] = str(chart)
        return results


class Sweep(Comparison):
    job = layer = key = "sweep"
    title = "Compare numbers of sites"
    about = (
        "Works out the best plan for each value of k, and lists how far apart its sites are, "
        "and with a value or demand their total. Use it to see where one more site begins to hurt."
    )

    def specs(self) -> list[Spec]:
        return [VALUES_OF_K, *super().specs()]

    def options(self, given: Values) -> Options:
        return super().options({**given, "sweep": given["k"], "k": None})


class Tradeoff(Comparison):
    job = layer = key = "tradeoff"
    title = "Compare spread with value"
    basic = ("k", "max_offset", "value", "demand_field", "catchment", "distance")
    about = (
        "Lists the plans of k sites from the widest spread to the highest total value, or demand "
        "served. Each is the best that can be had at its spacing.\n\nTo map one of them, run "
        "“Select sites” with its spacing as the “Spread to keep”."
    )
