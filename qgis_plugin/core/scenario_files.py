"""A scenario into a saved plan's summary, and a saved plan back into a scenario.

A plan of the panel names its layers, and uses them if they are on disk or in the project.
Otherwise, as for any other plan, the copies in the GeoPackage stand in for them.
"""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsProject,
    QgsVectorLayer,
)

from dispersion_gis.engine import InputError
from dispersion_gis.engine.write import palette

from . import layer_files
from . import project as layers
from .fitting import BOUND_TO, POINTS, LayerFit
from .held_layers import ROLE_MARK, own_columns
from .option_text import K_FIELD
from .places import Place, described
from .qt import make_field, plain, tr
from .scenario import SPECS, Input, Scenario, role_labels, settings_of
from .scenario_store import UNREADABLE
from .snapshot import Snapshot
from .what_if import Marks

KEY = "scenario"
TYPED_RULES = ("require", "exclude", "require_where", "exclude_where")


def record_of(scenario: Scenario, project: QgsProject, path: Path) -> dict[str, Any]:
    """Return the scenario as the GeoPackage at this path is to hold it."""
    record = scenario.stored()
    for role, one in scenario.inputs.items():
        layer = one.layer(project)
        if layer is not None and (file := layer_files.record_of(layer, path.parent)):
            record["layers"][role]["file"] = file
    return record


def open_plan(path: Path, project: QgsProject) -> tuple[Scenario, list[str]]:
    """Adds the layers that it needs to the project. Also gives what the user should know."""
    summary = _rows(path, "summary")
    try:
        parameters = json.loads(summary[0]["parameters"])
        record = parameters.get(KEY)
        scenario = Scenario.from_stored(record) if record else _as_held(path, parameters, summary)
        files = {role: one.get("file") for role, one in record["layers"].items()} if record else {}
    except UNREADABLE:
        message = tr("{} holds no saved plan. Choose a GeoPackage that Site Dispersion wrote.")
        raise InputError(message.format(path.name)) from None

    inputs, settings, notes, gone = {}, dict(scenario.settings), [], []
    for role, wanted in scenario.inputs.items():
        layer, remark = layer_files.find_layer(wanted, files.get(role), path.parent, project)
        if layer is not None and _has_attributes(layer, role, scenario):
            inputs[role] = replace(wanted, id=_in_project(layer, project).id())
            notes += [remark] if remark else []
        elif (copy := _held(path, role, project)) is not None:
            inputs[role] = Input(copy.id(), copy.name())
            if layer is not None:
                message = tr(
                    "“{}” lacks an attribute that the plan uses, perhaps one from a join. "
                    "The copy in the file is used."
                )
                notes.append(message.format(wanted.name))
            elif record:
                gone.append(f"“{wanted.name}”")
            if role == "route":
                _follow_held_route(copy, settings, summary)
        else:
            message = tr("The file lacks the layer for “{}”, so its sites are scored without it.")
            notes.append(message.format(role_labels()[role]))
            scenario = replace(scenario, marks=Marks(scored=scenario.sites))
            settings.pop("min_cost", None)
    if gone:
        message = tr("Not found, so the copies in the file are used: {}.")
        notes.append(message.format(", ".join(gone)))
    return replace(scenario, name=path.stem, inputs=inputs, settings=settings), notes


def _as_held(path: Path, parameters: dict[str, Any], summary: list[dict[str, Any]]) -> Scenario:
    """The command's ids and filters may mean something else here, so its rules go by place."""
    options = {name: value for name, value in parameters.items() if name not in TYPED_RULES}
    settings, name_field = settings_of(options, options.get("units")), options.get("name_field")
    roles = {
        "route": _table(path, "route").featureCount() > 0,
        "candidates": "every" not in settings,
        "existing": _table(path, "existing").isValid(),
        "demand": "catchment" in settings,
    }
    sites = _places(path, "sites", "TRUE", name_field)
    has_required = _table(path, "sites").fields().names()[-1:] == ["required"]  # not the user's
    marks = Marks(
        _places(path, "sites", '"required"', name_field) if has_required else (),
        _places(path, "candidates", "\"status\" = 'excluded'", name_field),
        sites if summary[0]["method"] == "given" else (),
    )
    inputs = {role: Input("") for role, is_used in roles.items() if is_used}
    return Scenario(path.stem, inputs, settings, marks, tuple(one.bare() for one in sites))


def _places(path: Path, table: str, where: str, name_field: str | None) -> tuple[Place, ...]:
    layer = _table(path, table)
    rows = Snapshot.of(layer, selected_only=False)
    rows.features = list(layer.getFeatures(where))
    own = own_columns(_table(path, "candidates").fields(), "candidates").items()
    kept = [name for name, original in own if name == original != "fid"]
    return described(rows, range(len(rows.features)), name_field, kept)


def _has_attributes(layer: QgsVectorLayer, role: str, scenario: Scenario) -> bool:
    """Return whether the layer has all the attributes that the scenario names."""
    fit = LayerFit(layer)
    named = [("filter", scenario.inputs[role].where)]
    for name, setting in scenario.settings.items():
        kind = SPECS[name].kind if name in SPECS and scenario.applies(name) else ""
        if kind in BOUND_TO.get(role, ()) and kind not in POINTS:
            named.append((kind, setting))
    return all(fit.fits(kind, setting) for kind, setting in named)


def _held(path: Path, role: str, project: QgsProject) -> QgsVectorLayer | None:
    layer = _table(path, role)
    if not layer.isValid():
        return None
    layer.setName(f"{role_labels()[role]} ({path.stem})")
    layer.setCustomProperty(ROLE_MARK, role)
    layer.setReadOnly(True)
    layers.paint(layer, {"route": palette.NETWORK, "existing": palette.EXISTING}.get(role))
    return _in_project(layer, project)


def _follow_held_route(
    layer: QgsVectorLayer, settings: dict[str, Any], summary: list[dict[str, Any]]
) -> None:
    """It is assembled and steered already, and its corridors have no attribute but their id."""
    for name in ("start", "end", "via"):
        settings.pop(name, None)
    if settings.get("by"):
        settings["by"] = "route_id"
    if settings.get("by") and settings.get(K_FIELD.name):
        settings[K_FIELD.name] = "k"
        pairs = (f"{QgsExpression.quotedString(row['route_id'])}, {row['k']:d}" for row in summary)
        if "k" not in layer.fields().names():
            expression = f"map_get(map({', '.join(pairs)}), route_id)"
            layer.addExpressionField(expression, make_field("k", "i"))


def _in_project(layer: QgsVectorLayer, project: QgsProject) -> QgsVectorLayer:
    """Add the layer to the project, but only once, however often the plan is opened."""
    if project.mapLayer(layer.id()) is not None:
        return layer
    for other in project.mapLayers().values():
        if (other.source(), other.name()) == (layer.source(), layer.name()) and other.isValid():
            return other
    return project.addMapLayer(layer)


def _table(path: Path, name: str) -> QgsVectorLayer:
    return QgsVectorLayer(layers.uri(path, name), name, "ogr", QgsVectorLayer.LayerOptions(False))


def _rows(path: Path, name: str) -> list[dict[str, Any]]:
    layer = _table(path, name)
    names = layer.fields().names()
    return [dict(zip(names, map(plain, one.attributes()))) for one in layer.getFeatures()]
