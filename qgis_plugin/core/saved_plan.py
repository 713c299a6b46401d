"""Read the tables of a plan's GeoPackage, and the scenario that made the plan."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from dispersion_gis.engine import InputError
from dispersion_gis.engine.write import RASTER_AMOUNT

from .fitting import LayerFit
from .held_layers import own_columns
from .places import Place, described
from .project import uri
from .qt import plain, tr
from .scenario import Input, Scenario, settings_of
from .scenario_store import UNREADABLE
from .snapshot import Snapshot
from .what_if import Marks

SCENARIO_KEY = "scenario"  # among the parameters in the summary, for a plan that the panel saved
TYPED_RULES = ("require", "exclude", "require_where", "exclude_where")


class SavedPlan:
    """A GeoPackage that the panel, Processing, the command or the library wrote.

    Making one raises InputError if the file holds no plan.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.summary = self._rows("summary")  # one row for each corridor
        self.files: dict[str, Any] = {}  # by role: the record of the original layer's file
        try:
            parameters = json.loads(self.summary[0]["parameters"])
            self.matrix_unit = parameters.get("matrix_unit")  # None for a plan without a matrix
            record = parameters.get(SCENARIO_KEY)
            self.is_from_panel = bool(record)
            if record:
                self.scenario = Scenario.from_stored(record)
                self.files = {role: layer.get("file") for role, layer in record["layers"].items()}
            else:
                self.scenario = self._scenario_from_tables(parameters)
        except UNREADABLE:
            raise InputError(
                tr("{} holds no saved plan.").format(path.name),
                tr("Choose a GeoPackage that Site Dispersion wrote."),
            ) from None

    @property
    def has_input_lines(self) -> bool:
        """Whether the file holds the lines as they were given, besides those that were measured."""
        return self.table("input_lines").isValid()

    @property
    def has_raster_cells(self) -> bool:
        """Whether the file's layer of demand holds the cells of a raster."""
        own_names = set(own_columns(self.table("demand").fields(), "demand")) - {"fid"}
        return own_names == {RASTER_AMOUNT}

    def has_value_of_route(self, value: str) -> bool:
        """Return whether the candidates took this value from the lines."""
        if not self.has_input_lines:
            return False
        return not LayerFit(self.table("candidates")).fits("value", value)

    def table(self, name: str) -> QgsVectorLayer:
        """Return one table as a layer without its style. It is not valid if the file lacks it."""
        without_style = QgsVectorLayer.LayerOptions(False)
        return QgsVectorLayer(uri(self.path, name), name, "ogr", without_style)

    def _rows(self, name: str) -> list[dict[str, Any]]:
        """Return each row of a table as a dictionary of Python values."""
        layer = self.table(name)
        names = layer.fields().names()
        rows = []
        for feature in layer.getFeatures():
            values = [plain(value) for value in feature.attributes()]
            rows.append(dict(zip(names, values)))
        return rows

    def _scenario_from_tables(self, parameters: dict[str, Any]) -> Scenario:
        """Return a scenario for a plan that the panel did not make.

        The command's ids and filters may mean something else in QGIS. So those options are
        dropped, and the what-if rules are taken from the rows that the tables mark.
        """
        options = {name: value for name, value in parameters.items() if name not in TYPED_RULES}
        settings = settings_of(options, options.get("units"))
        name_field = options.get("name_field")

        is_role_used = {
            "route": self.table("route").featureCount() > 0,
            "candidates": "every" not in settings,
            "existing": self.table("existing").isValid(),
            "demand": "catchment" in settings,
        }
        inputs = {role: Input("") for role, is_used in is_role_used.items() if is_used}
        if "matrix" in parameters:
            inputs["matrix"] = Input("", str(parameters["matrix"]))

        sites = self._places("sites", "TRUE", name_field)
        were_sites_given = self.summary[0]["method"] == "given"
        marks = Marks(
            required=self._required_sites(name_field),
            excluded=self._places("candidates", "\"status\" = 'excluded'", name_field),
            scored=sites if were_sites_given else (),
        )
        bare_sites = tuple(site.bare() for site in sites)
        return Scenario(self.path.stem, inputs, settings, marks, bare_sites)

    def _required_sites(self, name_field: str | None) -> tuple[Place, ...]:
        """Return the sites that were forced in.

        The plan's column "required" comes last. One elsewhere is the user's, in an older file.
        """
        names = self.table("sites").fields().names()
        if not names or names[-1] != "required":
            return ()
        return self._places("sites", '"required"', name_field)

    def _places(self, table: str, where: str, name_field: str | None) -> tuple[Place, ...]:
        """Return the places of the table's rows that match the expression ``where``."""
        layer = self.table(table)
        snapshot = Snapshot.of(layer, selected_only=False)
        snapshot.features = list(layer.getFeatures(where))

        original_names = own_columns(self.table("candidates").fields(), "candidates")
        not_renamed = [name for name, original in original_names.items() if name == original]
        fields = [name for name in not_renamed if name != "fid"]
        return described(snapshot, range(len(snapshot.features)), name_field, fields)
