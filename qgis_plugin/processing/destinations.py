"""Where an output would really go, and whether it may. Every output of every algorithm passes here.

QGIS takes a destination as a path with or without an ending, an expression, a table in a file or
a database, or a temporary layer, and then replaces whatever is there. So each is evaluated once,
and what has been checked is what is written.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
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
    QgsVectorLayer,
)

from dispersion_gis.engine import OutputError
from dispersion_gis.engine.write import geopackage, staging

from ..core.qt import tr
from ..core.time_zones import open_vector

PROVIDER = re.compile(r"(\w{3,}):(?://)?(.*)", re.DOTALL)  # longer than a drive's letter
CONTAINERS = (".gpkg", ".sqlite", ".gdb")  # a layer is added to these, and the others stay
ENDINGS = {"GPKG": ".gpkg", "SQLite": ".sqlite", "CSV": ".csv"}  # QGIS adds them to .db and such
OUR_FIELDS = {
    "located": {"chainage_m", "offset_m"},
    "sweep": {"k", "objective_m"},
    "tradeoff": {"objective_m", "total_value", "sites"},
}


@dataclass(frozen=True)
class Destination:
    text: str  # as QGIS evaluates it
    definition: Any  # the QgsProcessingOutputLayerDefinition that it came in, or None
    path: Path | None = None  # None for a temporary layer, or a table on a server
    table: str = ""  # if one was named
    provider: str = "ogr"
    uri: str = ""  # the text less its provider
    geometry_column: str = ""

    @property
    def ending(self) -> str:
        return "" if self.path is None else self.path.suffix.lower()

    @property
    def appends(self) -> bool:
        return self.definition is not None and self.definition.useRemapping()

    def is_own_layer(self, layer: str) -> bool:
        """Whether this is a GeoPackage in which the layer keeps its usual name."""
        return self.ending == ".gpkg" and self.table.lower() in ("", layer)


def resolve(
    parameter: QgsProcessingParameterDefinition, value: Any, context: QgsProcessingContext
) -> Destination | None:
    """None for an optional file that is not wanted."""
    definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
    value = value if definition is None else definition.sink
    if parameter.type() != "sink":
        text = QgsProcessingParameters.parameterAsFileOutput(parameter, value, context)
        if not text:
            return None
        is_plan = parameter.defaultFileExtension() == "gpkg"
        path = Path(f"{text}.gpkg" if is_plan and not Path(text).suffix else text)
        if is_plan and (path.suffix.lower() != ".gpkg" or PROVIDER.match(text) or "|" in text):
            raise OutputError(tr("The plan is a GeoPackage. Give it a name that ends in .gpkg."))
        return Destination(text, definition, path)

    text = QgsProcessingParameters.parameterAsOutputLayer(parameter, value, context) or "memory:"
    prefixed = PROVIDER.fullmatch(text)
    provider, uri = prefixed.groups() if prefixed else ("ogr", text)
    provider = "postgres" if provider == "postgis" else provider
    found = Destination(text, definition, provider=provider, uri=uri)
    if provider == "memory":
        return found
    parts = QgsDataSourceUri(uri if prefixed else "")
    found = replace(found, table=parts.table(), geometry_column=parts.geometryColumn())
    if provider != "ogr":
        return replace(found, path=Path(parts.database())) if provider == "spatialite" else found
    name, _, table = (parts.database() or uri).partition("|layername=")
    driver = QgsVectorFileWriter.driverForExtension(Path(name).suffix) if Path(name).suffix else ""
    ending = ENDINGS.get(driver or "GPKG", "")
    path = Path(name if name.lower().endswith(ending) else name + ending)
    found = replace(found, path=path, table=found.table or table.split("|")[0])
    if found.ending in CONTAINERS and found.ending != ".gpkg" and not found.table:
        return replace(found, table=path.stem)
    return found


def files_of(path: Path) -> list[Path]:
    """With those that belong to it, such as a Shapefile's .dbf."""
    main = path.with_suffix(".shp") if path.suffix.lower() == ".dbf" else path
    sidecars = QgsProviderRegistry.instance().providerMetadata("ogr").sidecarFilesForUri(str(main))
    return list(dict.fromkeys([path, main, *map(Path, sidecars)]))


class Guard:
    """Refuses a destination that would cost an input, or a layer that is not an earlier result."""

    def __init__(
        self, inputs: Sequence[tuple[Path, str]], tables: Collection[str], overwrite: bool
    ) -> None:
        """``tables`` are the inputs that come from a database server."""
        self._inputs = [(file, layer) for path, layer in inputs for file in files_of(path)]
        self._tables, self._overwrite = {name.lower() for name in tables}, overwrite
        self._claimed: set[Path] = set()

    def check(self, where: Destination, layers: Sequence[str]) -> None:
        """``layers`` will be written there: a plan's, a single one, or none for a page."""
        path = where.path
        if where.provider == "memory":
            return
        if path is not None:
            if path.resolve() in self._claimed:
                raise OutputError(tr("Two outputs go to {}. Give each its own name.").format(path))
            self._claimed.add(path.resolve())
        if where.appends:
            self._check_not_input(where)
        elif path is None or where.provider != "ogr":
            self._check_not_input(where)
            earlier = QgsVectorLayer(where.uri, "", where.provider)
            if earlier.isValid():
                self._check_earlier(where, earlier.fields().names(), layers[0])
        elif layers and where.is_own_layer(layers[0]):
            geopackage.check(path, layers, overwrite=self._overwrite, inputs=self._inputs)
        elif layers and where.ending in CONTAINERS:
            self._check_table(where, path, layers[0])
        else:
            for file in files_of(path):
                self.check_file(file)
            if path.exists() and (len(held := _layers_in(path)) > 1 or where.ending in CONTAINERS):
                message = tr("Replacing {} would lose its layers ({}). Choose another name.")
                raise OutputError(message.format(path, ", ".join(held)))

    def check_file(self, path: Path) -> None:
        staging.check_file(path, overwrite=self._overwrite, inputs=self._inputs)

    def _check_table(self, where: Destination, path: Path, layer: str) -> None:
        self._check_not_input(where)
        if where.ending == ".gpkg":
            geopackage.check(path, [], overwrite=False, inputs=())  # that it is one, and not locked
        elif not path.is_dir():
            staging.check_place(path)
        fields = _layers_in(path).get(where.table.lower()) if path.exists() else None
        if fields is not None:
            is_of_plan = where.ending == ".gpkg" and where.table.lower() in (
                geopackage.earlier_layers(path)
            )
            self._check_earlier(where, [] if is_of_plan else fields, layer)

    def _check_not_input(self, where: Destination) -> None:
        read = self._tables
        if where.path is not None:
            path = where.path
            read = {name.lower() for file, name in self._inputs if staging.same_file(file, path)}
        if read and (not where.table or where.table.lower() in read):
            message = tr("{} is an input, and is never overwritten. Choose another name.")
            raise OutputError(message.format(_title(where)))

    def _check_earlier(self, where: Destination, fields: list[str], layer: str) -> None:
        if not OUR_FIELDS[layer] <= set(fields):
            message = tr(
                "{} is no earlier result of this algorithm, and is never overwritten. Choose "
                "another name."
            )
            raise OutputError(message.format(_title(where)))
        if not self._overwrite:
            message = tr("{} already exists. Set overwrite to replace it.")
            raise OutputError(message.format(_title(where)))


def _title(where: Destination) -> str:
    """Never the whole address of a database, which may hold a password."""
    if not where.table:
        return str(where.path)
    return tr("The layer “{}” of {}").format(where.table, where.path or tr("the database"))


def _layers_in(path: Path) -> dict[str, list[str]]:
    """The fields of each, under its name in lower case."""
    file = open_vector(path)
    layers = map(file.GetLayer, range(file.GetLayerCount())) if file else ()
    return {one.GetName().lower(): [field.name for field in one.schema] for one in layers}
