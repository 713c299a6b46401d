"""Keep one print layout for each scenario, and keep it true of the layers that it draws.

A layout that nobody has changed is made anew when its plan changes. One that the user has changed
is never replaced. Main thread only.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

from qgis.core import QgsLayoutItemMap, QgsMapLayer, QgsPrintLayout, QgsProject, QgsVectorLayer

from dispersion_gis.engine import Result
from dispersion_gis.engine.write import Output, assumptions, date_of, headline

from . import layout_marks, print_layout
from .layout_marks import CONTENT, SCENARIO
from .qt import tr

MADE_FOR_LAYOUT = "site_dispersion/for_layout"  # a property of a group: the ids of its layers


@dataclass(frozen=True, eq=False)
class PlanOnMap:
    """A plan whose layers are in the project."""

    scenario: str  # its name
    result: Result
    output: Output
    layers: dict[str, QgsVectorLayer]
    basemap: list[QgsMapLayer]

    def content(self) -> str:
        """Return a digest of what a layout says about this plan."""
        options = self.result.options
        sites = self.output.tables["sites"]
        said = (
            (options.title, date_of(options), options.columns, options.units),
            (headline(self.result), self.output.cautions),
            assumptions(self.result, self.output).rows,
            sites.records(),
            [self.result.survey.candidates.label(row) for row in self.result.rows.tolist()],
        )
        return hashlib.sha256(repr(said).encode()).hexdigest()


def layout_for(project: QgsProject, plan: PlanOnMap) -> tuple[QgsPrintLayout, str]:
    """Return the scenario's layout for this plan, and a sentence about it for the user."""
    layouts = layout_marks.marked_layouts(project)
    own = [one for one in layouts if one.customProperty(SCENARIO) == plan.scenario]
    edited = [one for one in own if layout_marks.is_edited(one)]
    content = plan.content()
    for layout in edited:
        if layout.customProperty(CONTENT) == content and maps_of(layout, plan.layers["sites"]):
            return layout, tr("It has your changes to the layout “{}”.").format(layout.name())

    unedited = [one for one in own if one not in edited]
    layout = _make_anew(project, plan, unedited)
    note = tr("To change it, open the layout “{}” under Project ▸ Layouts.").format(layout.name())
    if edited and not unedited:
        kept = tr("“{}” has your changes and an earlier plan, so it is kept as it is.")
        note += " " + kept.format(edited[-1].name())
    return layout, note


def follow_saved_plan(project: QgsProject, plan: PlanOnMap) -> list[str]:
    """Bring the layouts up to date with a plan that was just saved. Return what to tell the user.

    That concerns the layouts that draw the layers which were overwritten, and one that shows this
    very plan on temporary layers.
    """
    content = plan.content()
    outdated = []
    notes = []
    for layout in layout_marks.marked_layouts(project):
        draws_the_file = bool(maps_of(layout, plan.layers["sites"]))
        has_this_plan = layout.customProperty(CONTENT) == content
        is_of_scenario = layout.customProperty(SCENARIO) == plan.scenario
        if not layout_marks.is_edited(layout):
            if draws_the_file or (has_this_plan and is_of_scenario):
                outdated.append(layout)
        elif draws_the_file and not has_this_plan:
            print_layout.mark_as_outdated(layout)
            note = tr(
                "The layout “{}” has your changes, so its text still describes the earlier plan. "
                "Press PDF for a new layout."
            )
            notes.append(note.format(layout.name()))
    if outdated:
        _make_anew(project, plan, outdated)
    return notes


def mark_as_made_for_layout(project: QgsProject, layers: dict[str, QgsVectorLayer]) -> None:
    """Let this group of temporary layers go once no layout draws it."""
    group = project.layerTreeRoot().findLayer(layers["sites"]).parent()
    group.setCustomProperty(MADE_FOR_LAYOUT, group.findLayerIds())


def maps_of(layout: QgsPrintLayout, sites: QgsVectorLayer) -> list[QgsLayoutItemMap]:
    """Return the layout's maps that draw this layer."""
    return [item for item in _maps(layout) if sites in item.layers()]


def _make_anew(
    project: QgsProject, plan: PlanOnMap, earlier: list[QgsPrintLayout]
) -> QgsPrintLayout:
    """Make a layout of the plan in place of the earlier ones."""
    for layout in earlier:
        project.layoutManager().removeLayout(layout)
    layout = print_layout.add_layout(project, plan.result, plan.output, plan.layers, plan.basemap)
    layout_marks.mark(layout, plan.scenario, plan.content())
    _remove_unused_layers(project)
    return layout


def _remove_unused_layers(project: QgsProject) -> None:
    """Remove each group of temporary layers that was made for a layout which is gone."""
    layouts = project.layoutManager().printLayouts()
    drawn = {layer.id() for layout in layouts for item in _maps(layout) for layer in item.layers()}
    root = project.layerTreeRoot()
    for group in root.findGroups():
        ids = set(group.findLayerIds())
        made_for_it = set(group.customProperty(MADE_FOR_LAYOUT) or ())
        if made_for_it and ids == made_for_it and not ids & drawn:
            project.removeMapLayers(list(ids))
            root.removeChildNode(group)


def _maps(layout: QgsPrintLayout) -> list[QgsLayoutItemMap]:
    return [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]
