"""Add a plan's layers to the project, and look at what the project shows. Main thread only."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsLayerTree,
    QgsLayerTreeNode,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProject,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from dispersion_gis.engine import OutputError
from dispersion_gis.engine.write import palette, staging

from .qt import tr
from .snapshot import origin_of

HIDDEN = ("replacements",)  # the plan's layers that are unticked at first
PLAN_MARK = "site_dispersion/plan"  # the property of a group that holds a plan
FIELDS_OF_SITES = {"site_no", "offset_m", "bottleneck"}  # a layer with these holds a plan's sites
INPUT_MARKER_SIZE = 1.3  # millimetres
INPUT_LINE_WIDTH = 0.5  # millimetres


def titles() -> dict[str, str]:
    """Return the title of each layer of a plan, from the top of the legend down."""
    return {
        "sites": tr("Sites"),
        "existing": tr("Existing sites"),
        "replacements": tr("Replacements"),
        "doubts": tr("Doubtful junctions"),
        "paths": tr("Ways to neighbours"),
        "gaps": tr("Gaps"),
        "catchments": tr("Catchments"),
        "route": tr("Route"),
        "candidates": tr("Candidates"),
        "demand": tr("Demand"),
        "sweep": tr("Values of k"),
        "tradeoff": tr("Spread against value"),
        "summary": tr("Summary"),
    }


def uri(path: Path, layer: str) -> str:
    """Return the source by which QGIS opens one layer of a file."""
    return f"{path}|layername={layer}"


def open_from(project: QgsProject, path: Path) -> dict[QgsVectorLayer, str]:
    """Return the project's layers that read this file, each with its name in the file."""
    layers = {}
    for layer in project.mapLayers().values():
        if not isinstance(layer, QgsVectorLayer):
            continue
        if path.suffix.lower() not in layer.source().lower():  # quicker than asking the disk
            continue
        origin = origin_of(layer)
        if origin is None:
            continue
        file, name = origin
        if staging.same_file(file, path):
            layers[layer] = name
    return layers


def check_not_being_edited(project: QgsProject, path: Path) -> None:
    """Raise OutputError if a layer of this file is in edit mode."""
    for layer in open_from(project, path):
        if layer.isEditable():
            raise OutputError(
                tr("“{}” of that file is being edited.").format(layer.name()),
                tr("Stop editing it, then save again."),
            )


def refresh(project: QgsProject, path: Path) -> None:
    """Make the project's layers read this file again, after it has been rewritten."""
    for layer in open_from(project, path):
        layer.reload()
        layer.triggerRepaint()


def add_plan(
    project: QgsProject,
    path: Path,
    names: Iterable[str],
    earlier: dict[QgsVectorLayer, str],
    in_use: Collection[QgsVectorLayer],
) -> dict[str, QgsVectorLayer]:
    """Add a group with these layers of a saved plan, and return them by name.

    The group replaces the ``earlier`` layers, which are given with their names in a plan. An
    earlier layer is used again and then reads the file, so that layouts and map themes keep it. If
    two have the same name, the second is removed, unless it is ``in_use`` by a layout.
    """
    refresh(project, path)
    opened = {}
    duplicates_to_keep = []
    for name in names:
        if name not in titles():
            continue
        source = uri(path, name)
        reusable = [layer for layer, earlier_name in earlier.items() if earlier_name == name]
        for layer in reusable:
            _change_source(layer, source)
        opened[name] = reusable[0] if reusable else QgsVectorLayer(source)
        duplicates_to_keep += [layer for layer in reusable[1:] if layer in in_use]

    replaced = [layer for layer in earlier if layer not in duplicates_to_keep]
    old_nodes = [node for node in project.layerTreeRoot().findLayers() if node.layer() in replaced]
    unused_ids = [layer.id() for layer in replaced if layer not in opened.values()]
    add_group(project, path.stem, opened)  # first, as QGIS deletes a layer with its last node
    _remove_nodes(project, old_nodes)
    project.removeMapLayers(unused_ids)
    return opened


def _change_source(layer: QgsVectorLayer, source: str) -> None:
    """Give the layer the fields, the features and the style that this source has now."""
    load_style = True
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions(), load_style)


def _remove_nodes(project: QgsProject, nodes: list[QgsLayerTreeNode]) -> None:
    """Remove these entries from the layer tree, and each group that is then empty."""
    root = project.layerTreeRoot()
    for node in nodes:
        group = node.parent()
        group.removeChildNode(node)
        if group is not root and not group.children():
            group.parent().removeChildNode(group)


def add_group(
    project: QgsProject, title: str, layers: dict[str, QgsVectorLayer]
) -> dict[str, QgsVectorLayer]:
    """Add a plan's layers as a group at the top of the layer tree, and return them."""
    group = project.layerTreeRoot().insertGroup(0, title)
    group.setCustomProperty(PLAN_MARK, True)
    for name, layer_title in titles().items():
        if name not in layers:
            continue
        layer = layers[name]
        layer.setName(layer_title)
        project.addMapLayer(layer, False)  # does nothing if the project has the layer
        node = group.addLayer(layer)
        node.setItemVisibilityChecked(name not in HIDDEN)
        node.setExpanded(name == "sites")
    return layers


def plans_on_show(
    project: QgsProject, inputs: Collection[str]
) -> dict[QgsLayerTreeNode, QgsVectorLayer]:
    """Return the layer of sites of each visible plan, whoever added it.

    The key is the plan's group, or the layer's own node if it is not in such a group. Layers whose
    ids are in ``inputs`` are left out: an earlier plan's sites may be the input of a new one.
    """
    plans = {}
    for node in project.layerTreeRoot().findLayers():
        layer = node.layer()
        if not node.isVisible() or not isinstance(layer, QgsVectorLayer) or layer.id() in inputs:
            continue
        if not FIELDS_OF_SITES.issubset(layer.fields().names()):
            continue
        group = node.parent()
        plan_node = group if _holds_only_a_plan(group) else node
        plans[plan_node] = layer
    return plans


def _holds_only_a_plan(group: QgsLayerTreeNode) -> bool:
    """Return whether the panel made this group, or all its layers have the titles of a plan's."""
    is_root = not group.parent()
    if is_root:
        return False
    if group.customProperty(PLAN_MARK):
        return True
    return all(child.name() in titles().values() for child in group.children())


def basemap(project: QgsProject, inputs: Collection[str]) -> list[QgsMapLayer]:
    """Return the visible layers from the top down, without any plan.

    ``inputs`` are the ids of further layers to leave out, because the plan has copies of them.
    """
    left_out = set(inputs)
    for plan_node in plans_on_show(project, inputs):
        if QgsLayerTree.isGroup(plan_node):
            left_out.update(plan_node.findLayerIds())
        else:
            left_out.add(plan_node.layerId())

    root = project.layerTreeRoot()
    layers = []
    for layer in root.layerOrder():
        if layer.id() in left_out or not layer.isSpatial():
            continue
        node = root.findLayer(layer.id())
        if node and node.isVisible():
            layers.append(layer)
    return layers


def paint(layer: QgsVectorLayer, colour: str | None = None) -> None:
    """Give an input layer a pale, thin style in place of QGIS's random colour."""
    if layer.renderer() is None:
        return
    symbol = layer.renderer().symbol()
    symbol.setColor(QColor(colour or palette.CANDIDATE))
    if isinstance(symbol, QgsMarkerSymbol):
        symbol.setSize(INPUT_MARKER_SIZE)
        symbol.symbolLayer(0).setStrokeStyle(Qt.PenStyle.NoPen)
    elif isinstance(symbol, QgsLineSymbol):
        symbol.setWidth(INPUT_LINE_WIDTH)


def units_of(project: QgsProject) -> str | None:
    """Return the project's distance unit as a value of the option ``units``.

    Metres give None, which writes metres or kilometres by size. They are every project's default,
    so they do not show that the user wants them.
    """
    unit = QgsUnitTypes.DistanceUnit
    names = {
        unit.DistanceKilometers: "km",
        unit.DistanceMiles: "mi",
        unit.DistanceFeet: "ft",
        unit.DistanceYards: "ft",
    }
    return names.get(project.distanceUnits())
