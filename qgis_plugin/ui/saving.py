"""Saves the current plan as a GeoPackage, temporary layers, a report, a spreadsheet or a PDF.

Each kind has two steps. A task does the slow work, and then the main thread changes the project.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from dispersion_gis.engine import DispersionError, Monitor, Result
from dispersion_gis.engine.write import Output, geopackage, with_catchments

from ..core import plan_layers, plan_layouts, project, temporary_layers, writing
from ..core.preview import Preview
from ..core.qt import tr
from ..core.scenario_files import record_of
from .file_dialogs import ask_for_path, ask_for_path_to_replace
from .printing import Printer
from .tasks import Worker
from .widgets import user_agrees

# The plan's own layers show all of these inputs, so a layout need not draw them again.
ROLES_IN_PLAN_LAYERS = ("candidates", "existing", "demand")


class FinishedPlan(NamedTuple):
    """What a task hands back to the main thread."""

    result: Result
    output: Output
    contents: dict[str, temporary_layers.Content]  # by table; only for temporary layers


class Saver(QObject):
    """Each public method takes a plan and the name of its scenario."""

    saved = pyqtSignal(object, list)  # the path, and further Messages
    adding_layers = pyqtSignal()  # a plan's layers are about to enter the project
    layers_added = pyqtSignal()

    def __init__(self, panel: QWidget) -> None:
        super().__init__(panel)
        self._panel = panel
        self.worker = Worker(self)
        self._printer = Printer(self.worker)
        self._printer.printed.connect(self.saved)

    def save(self, preview: Preview, name: str) -> None:
        """Ask for a GeoPackage, write the plan into it, and add its layers to the project."""
        endings = {tr("GeoPackage (*.gpkg)"): ".gpkg"}
        path = ask_for_path(self._panel, tr("Save the plan"), endings, name)
        if path is None:
            return
        try:
            replaced_tables = _tables_to_replace(path, preview)
        except DispersionError as error:
            self.worker.failed.emit(error.message)
            return
        question = tr("{} holds an earlier plan. Replace it? Other layers in the file are kept.")
        if replaced_tables and not user_agrees(self._panel, question.format(path.name)):
            return

        record = record_of(preview.scenario.named(name), QgsProject.instance(), path)
        write = partial(_write_geopackage, preview, record, path, overwrite=bool(replaced_tables))
        add_layers = partial(self._add_saved_layers, preview, name, path, replaced_tables)
        self.worker.start(write, add_layers)

    def export(self, preview: Preview, name: str) -> None:
        """Ask for a file, and write the report, the workbook or the sites into it."""
        endings = {
            tr("Report (*.html)"): ".html",
            tr("Excel workbook (*.xlsx)"): ".xlsx",
            tr("Sites as CSV (*.csv)"): ".csv",
        }
        path = ask_for_path_to_replace(self._panel, tr("Export"), endings, name)
        if path is not None:
            self.worker.start(partial(_export, preview, path), self._on_exported)

    def add_temporary(self, preview: Preview, name: str) -> None:
        """Add the plan to the project as temporary layers."""
        add_layers = partial(self._add_temporary_layers, preview, name)
        self.worker.start(partial(_prepare_temporary_layers, preview), add_layers)

    def make_pdf(self, preview: Preview, name: str) -> None:
        """Ask for a file, and export the plan's print layout into it."""
        endings = {tr("PDF (*.pdf)"): ".pdf"}
        path = ask_for_path_to_replace(self._panel, tr("Make a PDF"), endings, name)
        if path is not None:
            print_plan = partial(self._print, preview, name, path)
            self.worker.start(partial(_prepare_temporary_layers, preview), print_plan)

    def _on_exported(self, path: Path) -> None:
        self.saved.emit(path, [])

    def _add_saved_layers(
        self,
        preview: Preview,
        name: str,
        path: Path,
        replaced_tables: list[str],
        finished: FinishedPlan,
    ) -> None:
        """Add the layers of a newly saved plan, and update the layouts that showed the old ones."""
        current = QgsProject.instance()
        outdated = _outdated_layers(preview, path, replaced_tables)
        self.adding_layers.emit()
        in_layouts = plan_layers.drawn_in_layouts(current)
        layers = project.add_plan(current, path, finished.output.tables, outdated, in_layouts)
        plan_layers.mark(layers, preview)
        self.layers_added.emit()

        messages = [one for one in finished.output.messages if one not in preview.messages]
        plan = _plan_on_map(preview, name, finished, layers)
        messages += plan_layouts.follow_saved_plan(current, plan)
        self.saved.emit(path, messages)

    def _add_temporary_layers(
        self, preview: Preview, name: str, finished: FinishedPlan, *, for_layout: bool = False
    ) -> plan_layers.Layers:
        """Make the temporary layers, add them to the project as a group, and return them."""
        self.adding_layers.emit()
        layers = {}
        for table, content in finished.contents.items():
            layers[table] = temporary_layers.layer_of(table, content)
        plan_layers.mark(layers, preview, for_layout=for_layout)
        project.add_group(QgsProject.instance(), name, layers)
        self.layers_added.emit()
        return layers

    def _print(self, preview: Preview, name: str, path: Path, finished: FinishedPlan) -> None:
        """Make the PDF. A layout can draw only layers, so add temporary ones if there are none."""
        layers = plan_layers.find(QgsProject.instance(), preview)
        if not layers:
            layers = self._add_temporary_layers(preview, name, finished, for_layout=True)
        self._printer.print(_plan_on_map(preview, name, finished, layers), path)


def _tables_to_replace(path: Path, preview: Preview) -> list[str]:
    """Return the tables of an earlier plan in the file. Raise an error if it cannot be written."""
    project.check_not_being_edited(QgsProject.instance(), path)
    geopackage.check(path, ["sites"], overwrite=True, inputs=preview.loaded.inputs)
    return [table for table in geopackage.earlier_layers(path) if table in geopackage.PLAN_LAYERS]


def _outdated_layers(
    preview: Preview, path: Path, replaced_tables: list[str]
) -> dict[QgsVectorLayer, str]:
    """Return the project's layers that a newly saved plan replaces, each with its table's name.

    They are the temporary layers that were made for its layout, and the earlier plan in its file.
    """
    current = QgsProject.instance()
    outdated = {}
    same_plan = plan_layers.find(current, preview)
    if plan_layers.made_for_layout(same_plan):
        outdated = {layer: table for table, layer in same_plan.items()}
    for layer, table in project.open_from(current, path).items():
        if table in replaced_tables:
            outdated[layer] = table
    return outdated


def _plan_on_map(
    preview: Preview, name: str, finished: FinishedPlan, layers: plan_layers.Layers
) -> plan_layouts.PlanOnMap:
    """Return what a layout needs: the plan, its layers, and the visible layers beneath them."""
    inputs = preview.scenario.inputs
    left_out = [inputs[role].id for role in ROLES_IN_PLAN_LAYERS if role in inputs]
    basemap = project.basemap(QgsProject.instance(), left_out)
    return plan_layouts.PlanOnMap(name, finished.result, finished.output, layers, basemap)


# The functions below run in a task.


def _with_comparisons(preview: Preview, monitor: Monitor) -> Result:
    """Return the preview's plan, with the sweep and the trade-off if the options ask for them."""
    result = preview.result
    marks = preview.scenario.marks
    if result.options.sweep is not None:
        sweep, _messages = preview.loaded.compare("sweep", result.options, monitor, marks)
        result = replace(result, sweep=sweep)
    if result.options.tradeoff:
        tradeoff, messages = preview.loaded.compare("tradeoff", result.options, monitor, marks)
        new_messages = [message for message in messages if message not in preview.messages]
        result = replace(result, tradeoff=tradeoff, notes=(*result.notes, *new_messages))
    return result


def _write_geopackage(
    preview: Preview, record: dict[str, Any], path: Path, monitor: Monitor, *, overwrite: bool
) -> FinishedPlan:
    """Write the plan, with the record of its scenario, into the file."""
    result = _with_comparisons(preview, monitor)
    output = with_catchments(preview.loaded.output(result, record), result, monitor)
    writing.write_geopackage(preview.loaded, output, path, overwrite=overwrite, monitor=monitor)
    return FinishedPlan(result, output, contents={})


def _export(preview: Preview, path: Path, monitor: Monitor) -> Path:
    """Write the kind of file that the path's ending names, and return the path."""
    result = _with_comparisons(preview, monitor)
    writing.export(preview.loaded, result, path, overwrite=True, monitor=monitor)
    return path


def _prepare_temporary_layers(preview: Preview, monitor: Monitor) -> FinishedPlan:
    """Make the features of the plan's layers. Only the main thread may make the layers."""
    result = _with_comparisons(preview, monitor)
    output = with_catchments(preview.loaded.output(result), result, monitor)
    contents = temporary_layers.contents_of(preview.loaded, output, monitor)
    return FinishedPlan(result, output, contents)
