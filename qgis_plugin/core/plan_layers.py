"""Mark a plan's layers in the project, so that they can be found again. Main thread only."""

from __future__ import annotations

import hashlib

import numpy as np
from qgis.core import QgsLayerTreeGroup, QgsLayoutItemMap, QgsProject, QgsVectorLayer

from .preview import Preview
from .project import titles
from .qt import plain

PLAN = "site_dispersion/plan_digest"  # a property of each layer
TABLE = "site_dispersion/table"  # the same: which of the plan's layers it is
FOR_LAYOUT = "site_dispersion/for_layout"  # the same: temporary, and made only for a layout

Layers = dict[str, QgsVectorLayer]


def digest_of(preview: Preview) -> str:
    """Return a digest of the plan's problem, its sites and their names."""
    problems = [search.problem for search in preview.scenario.searches]
    return hashlib.sha256(repr((problems, preview.scenario.sites)).encode()).hexdigest()


def mark(layers: Layers, preview: Preview, *, for_layout: bool = False) -> None:
    digest = digest_of(preview)
    for name, layer in layers.items():
        layer.setCustomProperty(PLAN, digest)
        layer.setCustomProperty(TABLE, name)
        layer.setCustomProperty(FOR_LAYOUT, "yes" if for_layout else "")


def find(project: QgsProject, preview: Preview) -> Layers:
    """Return the project's layers of this very plan, or none. Those of a layout come first."""
    digest = digest_of(preview)
    drawn = drawn_in_layouts(project)
    found = []
    for group in _groups(project.layerTreeRoot()):
        layers = _marked(group)
        sites = layers.get("sites")
        if sites is not None and sites.customProperty(PLAN) == digest and shows(sites, preview):
            found.append(layers)
    return max(found, key=lambda layers: layers["sites"] in drawn, default={})


def made_for_layout(layers: Layers) -> bool:
    return bool(layers) and all(layer.customProperty(FOR_LAYOUT) for layer in layers.values())


def remove_unused(project: QgsProject) -> None:
    """Remove each group of temporary layers that was made for a layout which is gone."""
    drawn = drawn_in_layouts(project)
    root = project.layerTreeRoot()
    for group in root.findGroups():
        layers = _marked(group)
        has_nothing_else = len(layers) == len(group.children())
        if has_nothing_else and made_for_layout(layers) and drawn.isdisjoint(layers.values()):
            project.removeMapLayers([layer.id() for layer in layers.values()])
            root.removeChildNode(group)


def drawn_in_layouts(project: QgsProject) -> set[QgsVectorLayer]:
    """Return the layers that the maps of any print layout name."""
    items = (item for layout in project.layoutManager().printLayouts() for item in layout.items())
    maps = (item for item in items if isinstance(item, QgsLayoutItemMap))
    return {layer for item in maps for layer in item.layers()}


def shows(sites: QgsVectorLayer, preview: Preview) -> bool:
    """Return whether the layer has the very sites of this plan, at the same costs."""
    costs = [part.spacing.costs[: part.spacing.new] for part in preview.result.parts]
    if sites.featureCount() != len(preview.scenario.sites):
        return False
    own = zip(preview.scenario.sites, np.nan_to_num(np.concatenate(costs)))
    held = [
        (*one.geometry().boundingBox().center(), plain(one["cost_m"]) or 0)
        for one in sites.getFeatures()
    ]
    return np.allclose(held, [(*site.position, cost) for site, cost in own], rtol=0, atol=1e-6)


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    """Return the groups at any depth."""
    return [inner for group in parent.findGroups() for inner in (group, *_groups(group))]


def _marked(group: QgsLayerTreeGroup) -> Layers:
    """Return the plan's layers that stand directly in this group, by name."""
    layers = (node.layer() for node in group.findLayers() if node.parent() is group)
    named = {layer.customProperty(TABLE) or "": layer for layer in layers if layer is not None}
    return {name: layer for name, layer in named.items() if name in titles()}
