"""Record a scenario in a saved plan, and open a saved plan as a scenario. Main thread only.

A plan that the panel saved names its layers, and uses them if they are on disk or in the project.
Otherwise, and for any other plan, the copies in the GeoPackage are used.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsExpression, QgsProject, QgsVectorLayer

from dispersion_gis.engine import Message
from dispersion_gis.engine.write import RASTER_AMOUNT, palette

from . import layer_files
from .fitting import BOUND_TO, POINTS, LayerFit
from .held_layers import ROLE_MARK
from .option_text import K_FIELD
from .project import paint
from .qt import make_field, tr
from .saved_plan import SavedPlan
from .scenario import SPECS, Input, Scenario, role_labels
from .what_if import Marks

COLOUR_OF_COPY = {"route": palette.NETWORK, "existing": palette.EXISTING}


def record_of(scenario: Scenario, project: QgsProject, path: Path) -> dict[str, Any]:
    """Return the scenario as the GeoPackage at this path is to hold it: with its layers' files."""
    record = scenario.stored()
    for role, source in scenario.inputs.items():
        layer = source.layer(project)
        if layer is None:
            continue
        file = layer_files.record_of(layer, path.parent)
        if file:
            record["layers"][role]["file"] = file
    return record


def open_plan(path: Path, project: QgsProject) -> tuple[Scenario, list[Message]]:
    """Return the scenario of a saved plan, and what the user should know about its layers.

    The layers that the scenario needs are added to the project.
    """
    plan = SavedPlan(path)
    scenario = plan.scenario
    settings = dict(scenario.settings)
    marks = scenario.marks
    inputs = {}
    messages = []
    not_found = []
    for role, wanted in scenario.inputs.items():
        file = plan.files.get(role)
        original, remark = layer_files.find_layer(wanted, file, path.parent, project)
        if original is not None and _has_attributes(original, role, scenario, plan):
            inputs[role] = replace(wanted, id=_add_once(original, project).id())
            if remark:
                messages.append(Message.note("saved_layer_source", remark))
            continue

        if role == "matrix":  # the file holds no copy of it
            messages.append(_matrix_missing(wanted.name))
            settings["matrix_unit"] = plan.matrix_unit  # with this, the panel insists on a matrix
            continue

        copy = _add_copy(plan, role, project)
        if copy is None:  # the plan cannot be made again, but its sites can be scored
            messages.append(_layer_missing(role))
            marks = Marks(scored=scenario.sites)
            settings.pop("min_cost", None)
            continue

        inputs[role] = Input(copy.id(), copy.name())
        if role == "route" and not plan.has_input_lines:
            _adapt_to_copy_of_route(settings, copy, plan)
        if role == "demand" and plan.has_raster_cells:
            settings["demand_field"] = RASTER_AMOUNT
            messages.append(_cells_in_place_of_raster())
        if original is not None:
            messages.append(_attribute_missing(wanted.name))
        elif plan.is_from_panel:
            not_found.append(wanted.name)

    if not_found:
        messages.append(_originals_not_found(not_found))
    opened = replace(scenario, name=path.stem, inputs=inputs, settings=settings, marks=marks)
    return opened, messages


def _layer_missing(role: str) -> Message:
    cause = tr("The file lacks the layer for “{}”, so its sites are scored without it.")
    return Message.warning("saved_layer_missing", cause.format(role_labels()[role]))


def _matrix_missing(name: str) -> Message:
    cause = tr("The plan was made from a matrix ({}), which its file does not hold.")
    remedy = tr("Choose that table as [[matrix]], on the tab “Route”.")
    return Message.warning("saved_matrix_missing", cause.format(name), remedy)


def _cells_in_place_of_raster() -> Message:
    """Return the warning that the saved cells are used, which are not all of the raster."""
    cause = tr(
        "The plan was made from a raster. Its file holds only the cells that this plan needed, so "
        "other candidates or a wider catchment may miss people."
    )
    remedy = tr("Before you change the plan, choose the raster as “Demand”.")
    return Message.warning("saved_raster_cells", cause, remedy)


def _attribute_missing(layer_name: str) -> Message:
    """Return the note that a layer lacks an attribute, so that its saved copy is used."""
    cause = tr(
        "“{}” lacks an attribute that the plan uses, perhaps one from a join. "
        "The copy in the file is used."
    )
    return Message.note("saved_attribute_missing", cause.format(layer_name))


def _originals_not_found(layer_names: list[str]) -> Message:
    cause = tr("Not found, so the copies in the file are used: {}.")
    names = ", ".join(f"“{name}”" for name in layer_names)
    return Message.note("saved_copies_used", cause.format(names))


def _has_attributes(layer: QgsVectorLayer, role: str, scenario: Scenario, plan: SavedPlan) -> bool:
    """Return whether the layer has all the attributes that the scenario names."""
    fit = LayerFit(layer)
    if not fit.fits("filter", scenario.inputs[role].where):
        return False
    for name, setting in scenario.settings.items():
        if name not in SPECS or not scenario.applies(name):
            continue
        kind = SPECS[name].kind
        names_attributes = kind in BOUND_TO.get(role, ()) and kind not in POINTS
        if kind == "value" and plan.has_value_of_route(setting):
            names_attributes = role == "route"
        if names_attributes and not fit.fits(kind, setting):
            return False
    return True


def _add_copy(plan: SavedPlan, role: str, project: QgsProject) -> QgsVectorLayer | None:
    """Add the plan's copy of an input layer to the project. Return None if the file has none."""
    layer = plan.table("input_lines" if role == "route" and plan.has_input_lines else role)
    if not layer.isValid():
        return None
    layer.setName(f"{role_labels()[role]} ({plan.path.stem})")
    layer.setCustomProperty(ROLE_MARK, role)
    layer.setReadOnly(True)
    paint(layer, COLOUR_OF_COPY.get(role))
    return _add_once(layer, project)


def _adapt_to_copy_of_route(
    settings: dict[str, Any], route: QgsVectorLayer, plan: SavedPlan
) -> None:
    """Change the settings so that they give the same plan on the saved copy of the route.

    The copy already runs from its start to its end. Its corridors have no attribute but
    ``route_id``, so each corridor's k is taken from the summary, as a virtual field.
    """
    for name in ("start", "end", "via"):
        settings.pop(name, None)
    if not settings.get("by"):
        return
    settings["by"] = "route_id"

    if not settings.get(K_FIELD.name):
        return
    settings[K_FIELD.name] = "k"
    if "k" not in route.fields().names():
        pairs = []
        for corridor in plan.summary:
            route_id = QgsExpression.quotedString(corridor["route_id"])
            pairs.append(f"{route_id}, {corridor['k']:d}")
        expression = f"map_get(map({', '.join(pairs)}), route_id)"
        route.addExpressionField(expression, make_field("k", int))


def _add_once(layer: QgsVectorLayer, project: QgsProject) -> QgsVectorLayer:
    """Return the project's layer with this source and name, after adding it if there is none."""
    if project.mapLayer(layer.id()) is not None:
        return layer
    for other in project.mapLayers().values():
        is_same = other.source() == layer.source() and other.name() == layer.name()
        if is_same and other.isValid():
            return other
    return project.addMapLayer(layer)
