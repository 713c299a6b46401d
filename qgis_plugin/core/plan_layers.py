"""Mark a plan's layers in the project, so that they can be found again. Main thread only."""

from __future__ import annotations

import hashlib

import numpy as np
from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayoutItemMap,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)

from .preview import Preview
from .project import titles
from .qt import plain

# The custom properties of each layer of a plan.
PLAN = "site_dispersion/plan_digest"  # which plan it belongs to
TABLE = "site_dispersion/table"  # which of the plan's layers it is
FOR_LAYOUT = "site_dispersion/for_layout"  # whether it is temporary, and made only for a layout

TOLERANCE = 1e-6  # for coordinates and costs that have been written to a layer and read back

Layers = dict[str, QgsVectorLayer]  # by their names in a plan


def digest_of(preview: Preview) -> str:
    """Return a digest of the plan's problem, its sites and their names."""
    problems = [search.problem for search in preview.scenario.searches]
    text = repr((problems, preview.scenario.sites))
    return hashlib.sha256(text.encode()).hexdigest()


def mark(layers: Layers, preview: Preview, *, for_layout: bool = False) -> None:
    """Record on each layer that it belongs to this plan."""
    digest = digest_of(preview)
    for name, layer in layers.items():
        layer.setCustomProperty(PLAN, digest)
        layer.setCustomProperty(TABLE, name)
        layer.setCustomProperty(FOR_LAYOUT, "yes" if for_layout else "")


def find(project: QgsProject, preview: Preview) -> Layers:
    """Return the project's layers of exactly this plan, or an empty dictionary.

    If the plan is there twice, the layers that a layout draws are preferred.
    """
    digest = digest_of(preview)
    copies = []
    for group in _groups_under(project.layerTreeRoot()):
        layers = _marked_layers(group)
        sites = layers.get("sites")
        if sites is not None and sites.customProperty(PLAN) == digest and shows(sites, preview):
            copies.append(layers)

    drawn = drawn_in_layouts(project)
    for layers in copies:
        if layers["sites"] in drawn:
            return layers
    return copies[0] if copies else {}


def made_for_layout(layers: Layers) -> bool:
    """Return whether these are temporary layers that were made only for a layout."""
    return bool(layers) and all(layer.customProperty(FOR_LAYOUT) for layer in layers.values())


def remove_unused(project: QgsProject) -> None:
    """Remove each group of temporary layers that was made for a layout which is gone."""
    drawn = drawn_in_layouts(project)
    root = project.layerTreeRoot()
    for group in root.findGroups():
        layers = _marked_layers(group)
        has_nothing_else = len(layers) == len(group.children())
        if has_nothing_else and made_for_layout(layers) and drawn.isdisjoint(layers.values()):
            project.removeMapLayers([layer.id() for layer in layers.values()])
            root.removeChildNode(group)


def drawn_in_layouts(project: QgsProject) -> set[QgsVectorLayer]:
    """Return the layers that a map of any print layout draws."""
    drawn = set()
    for layout in project.layoutManager().printLayouts():
        for map_item in map_items(layout):
            drawn.update(map_item.layers())
    return drawn


def map_items(layout: QgsPrintLayout) -> list[QgsLayoutItemMap]:
    return [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]


def shows(sites: QgsVectorLayer, preview: Preview) -> bool:
    """Return whether the layer has exactly the sites of this plan, with the same costs."""
    if sites.featureCount() != len(preview.scenario.sites):
        return False
    result = preview.result
    cost_field = result.measure.field("cost")
    if cost_field not in sites.fields().names():
        return False

    # One row (x, y, cost) for each site. A site without a cost has 0.
    costs = np.concatenate([part.spacing.costs[: part.spacing.new] for part in result.parts])
    in_plan = []
    for site, cost in zip(preview.scenario.sites, np.nan_to_num(costs)):
        in_plan.append((*site.position, cost))
    in_layer = []
    for feature in sites.getFeatures():
        centre = feature.geometry().boundingBox().center()
        in_layer.append((centre.x(), centre.y(), plain(feature[cost_field]) or 0))
    return np.allclose(in_layer, in_plan, rtol=0, atol=TOLERANCE)


def _groups_under(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    """Return the groups inside this one, at any depth."""
    groups = []
    for group in parent.findGroups():
        groups.append(group)
        groups += _groups_under(group)
    return groups


def _marked_layers(group: QgsLayerTreeGroup) -> Layers:
    """Return the layers of a plan that are directly in this group, by name."""
    layers = {}
    for node in group.findLayers():
        layer = node.layer()
        if layer is None or node.parent() is not group:
            continue
        name = layer.customProperty(TABLE) or ""
        if name in titles():
            layers[name] = layer
    return layers
