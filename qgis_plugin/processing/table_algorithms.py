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
from ..core.output_layer import OutputLayer
from ..core.qt import tr
from .algorithm import Algorithm
from .destinations import CONTAINERS, Destination, files_of
from .inputs import LayerInput
from .parameters import Values
from .run import Run

# Indexes and lists of column types beside a file. They are wrong once that file is replaced.
STALE_ENDINGS = (".qix", ".sbn", ".sbx", ".csvt", ".gfs")
VALUES_OF_K = Spec(
    name="k",
    default="3..30",
    kind="counts",
    jobs=frozenset(),
    label="Values of k",
    help="As in 3..30, or 5,10,20.",
)


class TableAlgorithm(Algorithm):
    """The base of the algorithms with one output layer.

    QGIS would replace a whole file to write one layer. So files go through our own writers.
    """

    table_name = ""  # the engine's name for the layer

    def checked_destination(self, run: Run) -> Destination:
        """Return where the layer goes. A blank OUTPUT gives a temporary layer, and never None."""
        return cast("Destination", run.destination("OUTPUT", [self.table_name]))

    def write(
        self, run: Run, destination: Destination, loaded: LoadedLayers, output: Output
    ) -> str:
        """Write the layer, and return the text by which Processing finds it."""
        run.log(output)
        table = output.tables[self.table_name]
        path = destination.path
        if path is None or destination.provider != "ogr" or destination.appends:
            layer = OutputLayer(loaded, table, output.names, for_file=False)
            return self._write_to_sink(run, destination, layer)

        layer = OutputLayer(loaded, table, output.names)
        if destination.is_own_layer(self.table_name):
            writing.write_geopackage(loaded, output, path, run.overwrite, run.monitor)
            uri = project.uri(path, self.table_name)
        elif destination.ending in CONTAINERS:
            name = destination.table
            writing.write_table(layer, name, path, destination.geometry_column, run.monitor)
            uri = project.uri(path, name)
        else:
            _replace_files(run, destination, path, layer)
            uri = str(path)
        self.written_file = path
        _load_if_wanted(run, destination, uri, path.stem)
        return uri

    def _write_to_sink(self, run: Run, destination: Destination, layer: OutputLayer) -> str:
        """Let QGIS write a temporary layer or a database's table, or append to a layer."""
        # QGIS gets the text that was checked, so that it evaluates no expression a second time.
        value = destination.text
        if destination.definition is not None:
            value = QgsProcessingOutputLayerDefinition(destination.definition)
            value.sink = QgsProperty.fromValue(destination.text)
        sink, layer_id = self.parameterAsSink(
            {"OUTPUT": value}, "OUTPUT", run.context, layer.fields, layer.wkb_type, layer.crs
        )
        for feature in layer.features(run.monitor, tr("Writing")):
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(sink.lastError())
        return layer_id


def _replace_files(run: Run, destination: Destination, path: Path, layer: OutputLayer) -> None:
    """Write the layer in a format of one or more files, such as a Shapefile.

    The files are written to a temporary folder, and then moved. Only then is it known which files
    the format makes, so each is checked again before any is moved.
    """
    encoding = "UTF-8"
    if destination.definition is not None:
        encoding = destination.definition.createOptions.get("fileEncoding") or encoding

    with staging.draft_of(path) as draft:
        folder = draft.parent / "files"
        folder.mkdir()
        main_file = folder / path.name  # some formats record their own file's name
        layer_name = destination.table or path.stem
        writing.write_file(layer, layer_name, main_file, path, run.monitor, encoding)

        draft_by_target = {path.with_name(file.name): file for file in folder.iterdir()}
        for target in draft_by_target:
            run.guard.check_file(target)
        for target, file in draft_by_target.items():
            staging.move_into_place(file, target)
        for file in files_of(path):
            if file.suffix in STALE_ENDINGS and file not in draft_by_target:
                file.unlink(missing_ok=True)


def _load_if_wanted(run: Run, destination: Destination, uri: str, default_name: str) -> None:
    """Ask QGIS to load the written layer, if the user ticked "Open output file"."""
    definition = destination.definition
    if definition is None or definition.destinationProject is None:
        return
    name = definition.destinationName or default_name
    details = QgsProcessingContext.LayerDetails(name, definition.destinationProject, "OUTPUT")
    run.context.addLayerToLoadOnCompletion(uri, details)


class LocatePoints(TableAlgorithm):
    job = "locate"
    table_name = "located"
    key = "locatepoints"
    title = "Locate points along a route"
    about = (
        "Adds to each point its chainage (the distance along the route), its offset from the "
        "route and its side, in metres on the ground.\n\n"
        "The route may be in pieces, doubled or branching: there is no need to dissolve or flip "
        "its lines first."
    )
    candidates_parameter = "POINTS"
    basic_options = ("start", "end")

    def layers(self) -> dict[str, LayerInput]:
        """Return the two input layers: the route and the points."""
        route = LayerInput("ROUTE", tr("Route"), tr("The lines to measure along."), optional=False)
        points = LayerInput(
            self.candidates_parameter, tr("Points"), tr("The places to locate."), optional=False
        )
        return {"route": route, "candidates": points}

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Located")))

    def work(self, run: Run) -> Values:
        destination = self.checked_destination(run)
        loaded = run.load_layers()
        return {"OUTPUT": self.write(run, destination, loaded, loaded.located())}


class ComparisonAlgorithm(TableAlgorithm):
    """The base of the algorithms that compare several plans, in a table and a chart."""

    html_parameter = "CHART"

    def add_outputs(self) -> None:
        """Declare the table and its chart."""
        title = project.titles()[self.table_name]
        without_geometry = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", title, without_geometry))
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "CHART", tr("Chart"), tr("HTML files (*.html)"), optional=True
            )
        )

    def work(self, run: Run) -> Values:
        """Make the plans, write their table and their chart, and return the outputs."""
        chart = run.path("CHART")
        destination = self.checked_destination(run)
        loaded = run.load_layers()
        table, messages = loaded.compare(self.job, run.options, run.monitor)
        output = Output({self.table_name: table}, {}, messages)
        results = {"OUTPUT": self.write(run, destination, loaded, output)}
        if chart is not None:
            page = plans_html(self.table_name, table, loaded.settled(run.options), messages)
            staging.write_bytes(chart, page.encode(errors="replace"))
            results["CHART"] = str(chart)
        return results


class Sweep(ComparisonAlgorithm):
    job = "sweep"
    table_name = "sweep"
    key = "sweep"
    title = "Compare numbers of sites"
    about = (
        "Finds the best plan for each value of k, and lists how far apart its sites are. With a "
        "value or demand, it also lists their total.\n\n"
        "Use it to see when one more site brings the sites too close together."
    )

    def specs(self) -> list[Spec]:
        return [VALUES_OF_K, *super().specs()]

    def options(self, given: Values) -> Options:
        """Return the options. The parameter K holds several values here, so it is ``sweep``."""
        return super().options({**given, "sweep": given["k"], "k": None})


class Tradeoff(ComparisonAlgorithm):
    job = "tradeoff"
    table_name = "tradeoff"
    key = "tradeoff"
    title = "Compare spread with value"
    about = (
        "Lists the plans of k sites from the widest spread to the highest total value, or demand "
        "served. Each has the highest total that is possible at its spread.\n\n"
        "To map one of them, run “Select sites” with its spread as the [[min_cost]]."
    )
    basic_options = ("k", "max_offset", "value", "demand_field", "catchment", "distance")
