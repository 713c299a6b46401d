"""Refuse an output that would destroy data. Every output of every algorithm is checked here."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path

from qgis.core import QgsVectorLayer

from dispersion_gis.engine import OutputError
from dispersion_gis.engine.write import geopackage, staging

from ..core.qt import tr
from ..core.time_zones import open_vector
from .destinations import CONTAINERS, Destination, files_of

# A table with one of these sets of fields is taken for an earlier result of that kind.
FIELDS_OF_RESULT = {
    "located": [{"chainage_m", "offset_m"}],
    "sweep": [{"k", "objective_m"}, {"k", "objective_s"}],
    "tradeoff": [{"objective_m", "total_value", "sites"}, {"objective_s", "total_value", "sites"}],
}


class OverwriteGuard:
    """Checks the destinations of one run, and raises OutputError for one that is not safe.

    An input is never replaced, nor is a table that is not an earlier result. An earlier result, or
    a file of one layer, is replaced only with ``overwrite``.
    """

    def __init__(
        self, inputs: Sequence[tuple[Path, str]], server_tables: Collection[str], overwrite: bool
    ) -> None:
        """``inputs`` are files with a layer's name. ``server_tables`` name the other inputs."""
        self._inputs = [(file, layer) for path, layer in inputs for file in files_of(path)]
        self._server_tables = {name.lower() for name in server_tables}
        self._overwrite = overwrite
        self._output_files: set[Path] = set()

    def check(self, destination: Destination, layers: Sequence[str]) -> None:
        """Check a destination for these layers: a plan's, a single one, or none for a page."""
        if destination.provider == "memory":
            return
        path = destination.path
        if path is not None:
            self._check_used_once(path)

        if destination.appends:
            self._check_not_input(destination)
        elif path is None or destination.provider != "ogr":
            self._check_database_table(destination, layers[0])
        elif layers and destination.is_own_layer(layers[0]):
            geopackage.check(path, layers, overwrite=self._overwrite, inputs=self._inputs)
        elif layers and destination.ending in CONTAINERS:
            self._check_table_in_file(destination, path, layers[0])
        else:
            self._check_whole_file(path)

    def check_file(self, path: Path) -> None:
        """Check one file that is to be created or replaced."""
        staging.check_file(path, overwrite=self._overwrite, inputs=self._inputs)

    def _check_used_once(self, path: Path) -> None:
        """Remember the file, and refuse it if another output of this run goes there."""
        if path.resolve() in self._output_files:
            raise OutputError(
                tr("Two outputs go to {}.").format(path), tr("Give each its own name.")
            )
        self._output_files.add(path.resolve())

    def _check_database_table(self, destination: Destination, layer: str) -> None:
        """Check a table that one of QGIS's database providers will write."""
        self._check_not_input(destination)
        present = QgsVectorLayer(destination.uri, "", destination.provider)
        if present.isValid():
            self._check_replaceable(destination, present.fields().names(), layer)

    def _check_table_in_file(self, destination: Destination, path: Path, layer: str) -> None:
        """Check a table that is added to a file, whose other tables stay."""
        self._check_not_input(destination)
        is_geopackage = destination.ending == ".gpkg"
        if is_geopackage:  # with no layers, this checks only that it is one, and is not locked
            geopackage.check(path, [], overwrite=False, inputs=())
        elif not path.is_dir():
            staging.check_place(path)
        if not path.exists():
            return

        table = destination.table.lower()
        fields = _fields_by_layer(path).get(table)
        if fields is None:
            return
        if is_geopackage and table in geopackage.earlier_layers(path):
            raise _not_an_earlier_result(destination)  # it is part of a plan
        self._check_replaceable(destination, fields, layer)

    def _check_whole_file(self, path: Path) -> None:
        """Check a file that is replaced as a whole, with the files that belong to it."""
        for file in files_of(path):
            self.check_file(file)
        if not path.exists():
            return
        layer_names = list(_fields_by_layer(path))
        if len(layer_names) > 1 or path.suffix.lower() in CONTAINERS:
            cause = tr("Replacing {} would lose its layers ({}).")
            raise OutputError(cause.format(path, ", ".join(layer_names)), _choose_another())

    def _check_not_input(self, destination: Destination) -> None:
        """Refuse a table that the run reads. A destination without a table means its whole file."""
        path = destination.path
        if path is None:
            tables_read = self._server_tables
        else:
            tables_read = {
                table.lower() for file, table in self._inputs if staging.same_file(file, path)
            }
        if not tables_read:
            return
        if not destination.table or destination.table.lower() in tables_read:
            cause = tr("{} is an input, and is never overwritten.")
            raise OutputError(cause.format(_title(destination)), _choose_another())

    def _check_replaceable(self, destination: Destination, fields: list[str], layer: str) -> None:
        """Refuse a table with these fields, unless it is an earlier result that may be replaced."""
        if not any(needed.issubset(fields) for needed in FIELDS_OF_RESULT[layer]):
            raise _not_an_earlier_result(destination)
        if not self._overwrite:
            cause = tr("{} already exists.").format(_title(destination))
            raise OutputError(cause, tr("Set [[overwrite]] to replace it."))


def _not_an_earlier_result(destination: Destination) -> OutputError:
    cause = tr("{} is no earlier result of this algorithm, and is never overwritten.")
    return OutputError(cause.format(_title(destination)), _choose_another())


def _choose_another() -> str:
    return tr("Choose another name.")


def _title(destination: Destination) -> str:
    """Return the destination's name for a message.

    It never has the address of a database, which may hold a password.
    """
    if not destination.table:
        return str(destination.path)
    container = destination.path or tr("the database")
    return tr("The layer “{}” of {}").format(destination.table, container)


def _fields_by_layer(path: Path) -> dict[str, list[str]]:
    """Return the field names of each layer in the file, under the layer's name in lower case."""
    file = open_vector(path)
    if not file:
        return {}
    fields = {}
    for index in range(file.GetLayerCount()):
        layer = file.GetLayer(index)
        fields[layer.GetName().lower()] = [field.name for field in layer.schema]
    return fields
