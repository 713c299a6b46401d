"""Add layers to the project. Main thread only."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from dispersion_gis.engine import OutputError
from dispersion_gis.engine.write import staging

from .qt import tr
from .snapshot import origin_of

HIDDEN = ("replacements",)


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
    project: QgsProject, path: Path, layers: Iterable[str], replaced: Iterable[str]
) -> None:
    """Add a group for the plan, in place of the layers that it has replaced in the file."""
    root, gone, written = project.layerTreeRoot(), set(replaced), set(layers)
    stale = [one.id() for one, name in open_from(project, path).items() if name in gone]
    groups = {node.parent() for node in map(root.findLayer, stale) if node is not None}
    project.removeMapLayers(stale)
    for group in groups:
        if group is not root and not group.children():
            group.parent().removeChildNode(group)
    refresh(project, path)
    group = root.insertGroup(0, path.stem)
    for name, title in titles().items():
        if name in written:
            node = group.addLayer(
                project.addMapLayer(QgsVectorLayer(uri(path, name), title), False)
            )
            node.setItemVisibilityChecked(name not in HIDDEN)
            node.setExpanded(name == "sites")


def open_from(project: QgsProject, path: Path) -> dict[QgsVectorLayer, str]:
    vectors = (one for one in project.mapLayers().values() if isinstance(one, QgsVectorLayer))
    origins = (
        (layer, origin_of(layer))
        for layer in vectors
        if path.suffix.lower() in layer.source().lower()
    )
    return {layer: at[1] for layer, at in origins if at and staging.same_file(at[0], path)}
