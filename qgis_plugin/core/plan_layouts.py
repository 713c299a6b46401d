"""Keep one print layout for each scenario, and keep it true of the layers that it draws.

A layout that nobody has changed is made anew when its plan changes. One that the user has changed
is never replaced. Main thread only.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

from qgis.core import QgsLayoutItemMap, QgsMapLayer, QgsPrintLayout, QgsProject, QgsVectorLayer

from dispersion_gis.engine import Result
from dispersion_gis.engine.write import Output, assumptions, headline

from . import layout_marks, plan_layers, print_layout
from .layout_marks import CONTENT, SCENARIO
from .qt import tr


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
            (options.title, options.date, options.columns, options.units),
            (headline(self.result), self.output.warnings),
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
        kept = tr("“{}” has been changed and does not show this plan, so it is kept as it is.")
        note += " " + kept.format(edited[-1].name())
    return layout, note


def follow_saved_plan(project: QgsProject, plan: PlanOnMap) -> list[str]:
    """Bring the layouts that draw a newly saved plan up to date. Return what to tell the user."""
    content = plan.content()
    sites = plan.layers["sites"]
    same_file = [one for one in project.mapLayers().values() if one.source() == sites.source()]
    unedited = []
    notes = []
    for layout in layout_marks.marked_layouts(project):
        if not any(maps_of(layout, layer) for layer in same_file):
            continue
        if not layout_marks.is_edited(layout):
            unedited.append(layout)
            continue
        is_outdated = layout.customProperty(CONTENT) != content
        print_layout.set_outdated(layout, is_outdated)
        if is_outdated:
            note = tr(
                "The layout “{}” has your changes, so its text still describes the earlier plan. "
                "Press PDF for a new layout."
            )
            notes.append(note.format(layout.name()))
    if unedited:
        _make_anew(project, plan, unedited)
    return notes


def rename_scenario(project: QgsProject, old: str, new: str) -> None:
    """Hand a scenario's layouts on to its new name. With an empty name, they belong to none."""
    for layout in layout_marks.marked_layouts(project):
        if layout.customProperty(SCENARIO) == old:
            layout.setCustomProperty(SCENARIO, new)


def maps_of(layout: QgsPrintLayout, sites: QgsVectorLayer) -> list[QgsLayoutItemMap]:
    """Return the layout's maps that draw this layer."""
    maps = (item for item in layout.items() if isinstance(item, QgsLayoutItemMap))
    return [item for item in maps if sites in item.layers()]


def _make_anew(
    project: QgsProject, plan: PlanOnMap, earlier: list[QgsPrintLayout]
) -> QgsPrintLayout:
    """Make a layout of the plan in place of the earlier ones."""
    for layout in earlier:
        project.layoutManager().removeLayout(layout)
    layout = print_layout.add_layout(project, plan.result, plan.output, plan.layers, plan.basemap)
    layout_marks.mark(layout, plan.scenario, plan.content())
    plan_layers.remove_unused(project)
    return layout
