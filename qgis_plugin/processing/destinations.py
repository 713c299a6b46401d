"""Work out where an output of an algorithm would really go.

QGIS takes a destination as a path with or without an ending, an expression, a table in a file or
a database, or a temporary layer. It then replaces whatever is there. So each destination is
evaluated only once, and the one that ``overwrite_guard`` has checked is the one that is written.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameters,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from dispersion_gis.engine import OutputError

from ..core.qt import tr

# As in "postgres://dbname=…" or "memory:". A drive letter on Windows is too short to match.
WITH_PROVIDER = re.compile(r"(?P<provider>\w{3,}):(?://)?(?P<uri>.*)", re.DOTALL)
CONTAINERS = (".gpkg", ".sqlite", ".gdb")  # a layer is added to these, and the others stay
# QGIS appends the driver's main ending to a name with another of its endings, such as .db.
MAIN_ENDING_OF_DRIVER = {"GPKG": ".gpkg", "SQLite": ".sqlite", "CSV": ".csv"}


@dataclass(frozen=True)
class Destination:
    """The place to which one output goes."""

    text: str  # as QGIS evaluates it
    definition: Any  # the QgsProcessingOutputLayerDefinition that it came in, or None
    path: Path | None = None  # None for a temporary layer, or a table on a server
    table: str = ""  # if one was named
    provider: str = "ogr"
    uri: str = ""  # the text without its provider
    geometry_column: str = ""

    @property
    def ending(self) -> str:
        return "" if self.path is None else self.path.suffix.lower()

    @property
    def appends(self) -> bool:
        """Whether the user chose "Append to Layer", which replaces nothing."""
        return self.definition is not None and self.definition.useRemapping()

    def is_own_layer(self, layer: str) -> bool:
        """Return whether this is a GeoPackage in which the layer keeps its usual name."""
        return self.ending == ".gpkg" and self.table.lower() in ("", layer)


def resolve(
    parameter: QgsProcessingParameterDefinition, value: Any, context: QgsProcessingContext
) -> Destination | None:
    """Return where a parameter's value leads, or None for an optional file that is not wanted."""
    definition = None
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        definition = value
        value = definition.sink

    if parameter.type() == "sink":
        text = QgsProcessingParameters.parameterAsOutputLayer(parameter, value, context)
        return _layer_destination(text or "memory:", definition)

    text = QgsProcessingParameters.parameterAsFileOutput(parameter, value, context)
    if not text:
        return None
    if parameter.defaultFileExtension() == "gpkg":
        return Destination(text, definition, _path_of_plan(text))
    return Destination(text, definition, Path(text))


def not_a_geopackage() -> OutputError:
    return OutputError(tr("The plan is a GeoPackage."), tr("Give it a name that ends in .gpkg."))


def files_of(path: Path) -> list[Path]:
    """Return the file and those that belong to it, such as a Shapefile's .dbf."""
    main_file = path.with_suffix(".shp") if path.suffix.lower() == ".dbf" else path
    ogr = QgsProviderRegistry.instance().providerMetadata("ogr")
    sidecars = [Path(name) for name in ogr.sidecarFilesForUri(str(main_file))]
    return list(dict.fromkeys([path, main_file, *sidecars]))


def _path_of_plan(text: str) -> Path:
    """Return the path of a plan's GeoPackage. Another format, or a single table, is an error."""
    path = Path(text)
    if not path.suffix:
        path = Path(f"{text}.gpkg")
    names_a_table = WITH_PROVIDER.match(text) or "|" in text
    if names_a_table or path.suffix.lower() != ".gpkg":
        raise not_a_geopackage()
    return path


def _layer_destination(text: str, definition: Any) -> Destination:
    """Return the destination of a single layer, reading the text as QGIS does."""
    match = WITH_PROVIDER.fullmatch(text)
    if match is None:
        return _in_file(Destination(text, definition, uri=text), text)

    provider = "postgres" if match["provider"] == "postgis" else match["provider"]
    destination = Destination(text, definition, provider=provider, uri=match["uri"])
    if provider == "memory":
        return destination

    uri = QgsDataSourceUri(destination.uri)
    destination = replace(destination, table=uri.table(), geometry_column=uri.geometryColumn())
    if provider == "ogr":
        return _in_file(destination, uri.database() or destination.uri)
    if provider == "spatialite":
        return replace(destination, path=Path(uri.database()))
    return destination  # a table on a server


def _in_file(destination: Destination, source: str) -> Destination:
    """Return the destination with the path and the table of a source like "a.gpkg|layername=b"."""
    file_name, _separator, after_file = source.partition("|layername=")
    table_in_source, _separator, _other_options = after_file.partition("|")
    path = _with_main_ending(file_name)
    table = destination.table or table_in_source

    ending = path.suffix.lower()
    if not table and ending in CONTAINERS and ending != ".gpkg":
        table = path.stem  # in a GeoPackage, the layer keeps its usual name instead
    return replace(destination, path=path, table=table)


def _with_main_ending(file_name: str) -> Path:
    """Return the file that QGIS would write. A name without a known ending is a GeoPackage."""
    ending = Path(file_name).suffix
    driver = QgsVectorFileWriter.driverForExtension(ending) if ending else ""
    main_ending = MAIN_ENDING_OF_DRIVER.get(driver or "GPKG", "")
    if file_name.lower().endswith(main_ending):
        return Path(file_name)
    return Path(file_name + main_ending)
