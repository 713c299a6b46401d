"""Add layers to the project. Main thread only."""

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

HIDDEN = ("replacements",)
PLAN_MARK = "site_dispersion/plan"
OF_SITES = {"site_no", "cost_m", "bottleneck"}


def titles() -> dict[str, str]:
    """The layers of a plan, from the top of the legend down."""
    return {
        "sites": tr("Sites"),
        "existing": tr("Existing sites"),
        "replacements": tr("Replacements"),
        "paths": tr("Ways to neighbours"),
        "gaps": tr("Gaps"),
        "route": tr("Route"),
        "candidates": tr("Candidates"),
        "demand": tr("Demand"),
        "sweep": tr("Values of k"),
        "tradeoff": tr("Spread against value"),
        "summary": tr("Summary"),
    }


def uri(path: Path, layer: str) -> str:
    return f"{path}|layername={layer}"


def check_not_being_edited(project: QgsProject, path: Path) -> None:
    for layer in open_from(project, path):
        if layer.isEditable():
            message = tr("“{}” of that file is being edited. Stop editing it, then save again.")
            raise OutputError(message.format(layer.name()))


def refresh(project: QgsProject, path: Path) -> None:
    """Layers that are open from a rewritten file must forget what they knew of it."""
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
    """Add a group for the saved plan, in place of the ``earlier`` layers, given with their names.

    An earlier layer is used again and then reads the file, so layouts and themes keep it. Where
    there are two of a name, the second goes unless it is ``in_use``.
    """
    root = project.layerTreeRoot()
    refresh(project, path)
    opened = {}
    spare = []
    for name in filter(titles().__contains__, names):
        own = [layer for layer, its_name in earlier.items() if its_name == name]
        own = [_reopened(layer, uri(path, name)) for layer in own]
        opened[name] = own[0] if own else QgsVectorLayer(uri(path, name))
        spare += [layer for layer in own[1:] if layer in in_use]

    leaving = [layer for layer in earlier if layer not in spare]
    old_nodes = [node for node in root.findLayers() if node.layer() in leaving]
    unused = [layer.id() for layer in leaving if layer not in opened.values()]
    add_group(project, path.stem, opened)
    for node in old_nodes:
        group = node.parent()
        group.removeChildNode(node)
        if group is not root and not group.children():
            group.parent().removeChildNode(group)
    project.removeMapLayers(unused)
    return opened


def _reopened(layer: QgsVectorLayer, source: str) -> QgsVectorLayer:
    """Return the same layer with the fields, the features and the style that its file has now."""
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions(), True)
    return layer


def add_group(
    project: QgsProject, title: str, layers: dict[str, QgsVectorLayer]
) -> dict[str, QgsVectorLayer]:
    group = project.layerTreeRoot().insertGroup(0, title)
    group.setCustomProperty(PLAN_MARK, True)
    for name, label in titles().items():
        if name in layers:
            layers[name].setName(label)
            project.addMapLayer(layers[name], False)  # which does nothing if it is there
            node = group.addLayer(layers[name])
            node.setItemVisibilityChecked(name not in HIDDEN)
            node.setExpanded(name == "sites")
    return layers


def plans_on_show(
    project: QgsProject, inputs: Collection[str]
) -> dict[QgsLayerTreeNode, QgsVectorLayer]:
    """Each visible plan's group and sites, whoever added it. ``inputs`` are ids of layers."""
    plans = {}
    for node in project.layerTreeRoot().findLayers():
        layer, group = node.layer(), node.parent()
        if not node.isVisible() or not isinstance(layer, QgsVectorLayer) or layer.id() in inputs:
            continue
        if set(layer.fields().names()) >= OF_SITES:
            is_whole = group.parent() and (
                group.customProperty(PLAN_MARK)
                or all(one.name() in titles().values() for one in group.children())
            )
            plans[group if is_whole else node] = layer
    return plans


def basemap(project: QgsProject, inputs: Collection[str]) -> list[QgsMapLayer]:
    """The visible layers from the top down, less plans and the inputs that a plan repeats."""
    root, hidden = project.layerTreeRoot(), set(inputs)
    for plan in plans_on_show(project, inputs):
        hidden.update(plan.findLayerIds() if QgsLayerTree.isGroup(plan) else [plan.layerId()])
    shown = (one for one in root.layerOrder() if one.id() not in hidden and one.isSpatial())
    return [one for one in shown if (node := root.findLayer(one.id())) and node.isVisible()]


def paint(layer: QgsVectorLayer, colour: str | None = None) -> None:
    """Quietly, as the ground of a plan, and not in a random colour."""
    if layer.renderer() is None:
        return
    symbol = layer.renderer().symbol()
    symbol.setColor(QColor(colour or palette.CANDIDATE))
    if isinstance(symbol, QgsMarkerSymbol):
        symbol.setSize(1.3)
        symbol.symbolLayer(0).setStrokeStyle(Qt.PenStyle.NoPen)
    elif isinstance(symbol, QgsLineSymbol):
        symbol.setWidth(0.5)


def units_of(project: QgsProject) -> str | None:
    """Metres are what a project has unless told otherwise, so they leave the unit to the size."""
    unit = QgsUnitTypes.DistanceUnit
    names = {unit.DistanceKilometers: "km", unit.DistanceMiles: "mi", unit.DistanceFeet: "ft"}
    return {**names, unit.DistanceYards: "ft"}.get(project.distanceUnits())


def open_from(project: QgsProject, path: Path) -> dict[QgsVectorLayer, str]:
    vectors = (one for one in project.mapLayers().values() if isinstance(one, QgsVectorLayer))
    origins = (
        (layer, origin_of(layer))
        for layer in vectors
        if path.suffix.lower() in layer.source().lower()
    )
    return {layer: at[1] for layer, at in origins if at and staging.same_file(at[0], path)}
