"""Keep one print layout for each scenario, and keep its text in step with the layers that it draws.

A layout that nobody has edited is made again when its plan changes. One that the user has edited
is never replaced. Main thread only.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

from qgis.core import QgsLayoutItemMap, QgsMapLayer, QgsPrintLayout, QgsProject, QgsVectorLayer

from dispersion_gis.engine import Message, Result
from dispersion_gis.engine.write import Output, assumptions, facts, headline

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
        result = self.result
        options = result.options
        site_names = [result.survey.candidates.label(row) for row in result.rows.tolist()]
        content = (
            (options.title, options.date, options.columns, options.units),
            headline(result),
            facts(result),
            [str(warning) for warning in self.output.warnings],
            assumptions(result, self.output).rows,
            self.output.tables["sites"].records(),
            site_names,
        )
        return hashlib.sha256(repr(content).encode()).hexdigest()


def layout_for(project: QgsProject, plan: PlanOnMap) -> tuple[QgsPrintLayout, Message]:
    """Return the scenario's layout for this plan, and a note about it for the user.

    An edited layout is used if it still shows this plan. Otherwise a new one is made.
    """
    edited = []
    unedited = []
    for layout in layout_marks.marked_layouts(project):
        if layout.customProperty(SCENARIO) != plan.scenario:
            continue
        if layout_marks.is_edited(layout):
            edited.append(layout)
        else:
            unedited.append(layout)

    content = plan.content()
    for layout in edited:
        if layout.customProperty(CONTENT) == content and maps_of(layout, plan.layers["sites"]):
            cause = tr("It has your changes to the layout “{}”.").format(layout.name())
            return layout, Message.note("layout_reused", cause)

    layout = _replace_layouts(project, plan, unedited)
    cause = tr("To change it, open the layout “{}” under Project ▸ Layouts.").format(layout.name())
    if edited and not unedited:
        kept = tr("“{}” has been changed and does not show this plan, so it is kept as it is.")
        cause += " " + kept.format(edited[-1].name())
    return layout, Message.note("layout_made", cause)


def follow_saved_plan(project: QgsProject, plan: PlanOnMap) -> list[Message]:
    """Update the layouts that draw a file which has just been saved again.

    An edited layout cannot be updated. It is labelled as outdated, and a warning is returned.
    """
    content = plan.content()
    unedited = []
    warnings = []
    for layout in _layouts_that_draw(project, plan.layers["sites"].source()):
        if not layout_marks.is_edited(layout):
            unedited.append(layout)
            continue
        is_outdated = layout.customProperty(CONTENT) != content
        print_layout.set_outdated(layout, is_outdated)
        if is_outdated:
            warnings.append(_outdated_warning(layout))
    if unedited:
        _replace_layouts(project, plan, unedited)
    return warnings


def rename_scenario(project: QgsProject, old: str, new: str) -> None:
    """Give a scenario's layouts its new name. With an empty name, they belong to no scenario."""
    for layout in layout_marks.marked_layouts(project):
        if layout.customProperty(SCENARIO) == old:
            layout.setCustomProperty(SCENARIO, new)


def maps_of(layout: QgsPrintLayout, sites: QgsVectorLayer) -> list[QgsLayoutItemMap]:
    """Return the layout's maps that draw this layer."""
    return [item for item in plan_layers.map_items(layout) if sites in item.layers()]


def _layouts_that_draw(project: QgsProject, source: str) -> list[QgsPrintLayout]:
    """Return the plugin's layouts that draw any layer with this source."""
    layers = [layer for layer in project.mapLayers().values() if layer.source() == source]
    layouts = []
    for layout in layout_marks.marked_layouts(project):
        if any(maps_of(layout, layer) for layer in layers):
            layouts.append(layout)
    return layouts


def _outdated_warning(layout: QgsPrintLayout) -> Message:
    cause = tr("The layout “{}” has your changes, so its text still describes the earlier plan.")
    remedy = tr("Press PDF for a new layout.")
    return Message.warning("layout_outdated", cause.format(layout.name()), remedy)


def _replace_layouts(
    project: QgsProject, plan: PlanOnMap, earlier: list[QgsPrintLayout]
) -> QgsPrintLayout:
    """Remove the earlier layouts, and return a new layout of the plan."""
    for layout in earlier:
        project.layoutManager().removeLayout(layout)
    layout = print_layout.add_layout(project, plan.result, plan.output, plan.layers, plan.basemap)
    layout_marks.mark(layout, plan.scenario, plan.content())
    plan_layers.remove_unused(project)
    return layout
