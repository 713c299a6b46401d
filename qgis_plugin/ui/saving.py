"""The plan on show as a GeoPackage, temporary layers, a report, a spreadsheet or a PDF."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from dispersion_gis.engine import DispersionError, Monitor, Result
from dispersion_gis.engine.write import Output, geopackage

from ..core import plan_layers, plan_layouts, project, temporary_layers, writing
from ..core.preview import Preview
from ..core.qt import in_qgis_words, tr
from ..core.scenario_files import record_of
from .printing import Printer
from .tasks import Worker

FOLDER_KEY = "site_dispersion/folder"
ON_PLAN = ("candidates", "existing", "demand")  # inputs that the plan's own layers show in full


class Made(NamedTuple):
    """What a task hands back to the main thread."""

    result: Result
    output: Output
    contents: dict[str, temporary_layers.Content]  # of temporary layers, if it made those


class Saver(QObject):
    saved = pyqtSignal(object, list)  # the path, and what else there is to say
    adding = pyqtSignal()  # a plan's layers are about to enter the project
    added = pyqtSignal()

    def __init__(self, panel: QWidget) -> None:
        super().__init__(panel)
        self._panel, self.worker = panel, Worker(self)
        self._printer = Printer(self.worker)
        self._printer.printed.connect(self.saved)

    def save(self, preview: Preview, name: str) -> None:
        path = self._ask_for_path(tr("Save the plan"), {tr("GeoPackage (*.gpkg)"): ".gpkg"}, name)
        if path is None:
            return
        try:
            project.check_not_being_edited(QgsProject.instance(), path)
            geopackage.check(path, ["sites"], overwrite=True, inputs=preview.loaded.inputs)
            earlier = [
                one for one in geopackage.earlier_layers(path) if one in geopackage.PLAN_LAYERS
            ]
        except DispersionError as error:
            self.worker.failed.emit(in_qgis_words(error))
            return
        question = tr("{} holds an earlier plan. Replace it? Other layers in the file are kept.")
        if not earlier or agrees(self._panel, question.format(path.name)):
            record = record_of(preview.scenario.named(name), QgsProject.instance(), path)
            self.worker.start(
                partial(_write, preview, record, path, bool(earlier)),
                partial(self._add_saved, preview, name, path, earlier),
            )

    def export(self, preview: Preview, name: str) -> None:
        kinds = {
            tr("Report (*.html)"): ".html",
            tr("Excel workbook (*.xlsx)"): ".xlsx",
            tr("Sites as CSV (*.csv)"): ".csv",
        }
        if path := self._ask_for_file(tr("Export"), kinds, name):
            self.worker.start(partial(_export, preview, path), lambda _: self.saved.emit(path, []))

    def add_temporary(self, preview: Preview, name: str) -> None:
        self.worker.start(partial(_contents, preview), partial(self._add_made, preview, name))

    def make_pdf(self, preview: Preview, name: str) -> None:
        if path := self._ask_for_file(tr("Make a PDF"), {tr("PDF (*.pdf)"): ".pdf"}, name):
            self.worker.start(
                partial(_contents, preview), partial(self._print, preview, name, path)
            )

    def _ask_for_file(self, title: str, kinds: dict[str, str], name: str) -> Path | None:
        path = self._ask_for_path(title, kinds, name)
        if path and path.exists() and not agrees(self._panel, tr("Replace {}?").format(path.name)):
            return None
        return path

    def _ask_for_path(self, title: str, kinds: dict[str, str], name: str) -> Path | None:
        folder = QgsProject.instance().homePath() or QgsSettings().value(FOLDER_KEY, "")
        stem = "".join(letter if letter.isalnum() or letter in " -()" else "_" for letter in name)
        quietly = QFileDialog.Option.DontConfirmOverwrite  # we ask, and say what is replaced
        start = str(Path(folder or Path.home()) / stem)
        name, kind = QFileDialog.getSaveFileName(
            self._panel, title, start, ";;".join(kinds), options=quietly
        )
        if not name:
            return None
        QgsSettings().setValue(FOLDER_KEY, str(Path(name).parent))
        has_ending = Path(name).suffix.lower() in kinds.values()
        return Path(name if has_ending else name + kinds.get(kind, next(iter(kinds.values()))))

    def _add_saved(
        self, preview: Preview, name: str, path: Path, replaced: list[str], made: Made
    ) -> None:
        """The saved layers replace those of the file, and those that were made for a layout."""
        here = QgsProject.instance()
        earlier = {}
        on_map = plan_layers.find(here, preview)
        if plan_layers.made_for_layout(on_map):
            earlier = {layer: table for table, layer in on_map.items()}
        for layer, table in project.open_from(here, path).items():
            if table in replaced:
                earlier[layer] = table

        self.adding.emit()
        in_use = plan_layers.drawn_in_layouts(here)
        layers = project.add_plan(here, path, made.output.tables, earlier, in_use)
        plan_layers.mark(layers, preview)
        self.added.emit()
        notes = [one for one in made.output.messages if one not in preview.warnings]
        notes += plan_layouts.follow_saved_plan(here, _plan_on_map(preview, name, made, layers))
        self.saved.emit(path, notes)

    def _add_made(
        self, preview: Preview, name: str, made: Made, *, for_layout: bool = False
    ) -> plan_layers.Layers:
        self.adding.emit()
        contents = made.contents.items()
        layers = {table: temporary_layers.layer_of(table, one) for table, one in contents}
        plan_layers.mark(layers, preview, for_layout=for_layout)
        project.add_group(QgsProject.instance(), name, layers)
        self.added.emit()
        return layers

    def _print(self, preview: Preview, name: str, path: Path, made: Made) -> None:
        """A layout draws layers, so the plan becomes temporary ones unless it has some."""
        layers = plan_layers.find(QgsProject.instance(), preview)
        if not layers:
            layers = self._add_made(preview, name, made, for_layout=True)
        self._printer.print(_plan_on_map(preview, name, made, layers), path)


def _plan_on_map(
    preview: Preview, name: str, made: Made, layers: plan_layers.Layers
) -> plan_layouts.PlanOnMap:
    inputs = preview.scenario.inputs.items()
    repeated = [one.id for role, one in inputs if role in ON_PLAN]
    basemap = project.basemap(QgsProject.instance(), repeated)
    return plan_layouts.PlanOnMap(name, made.result, made.output, layers, basemap)


def agrees(parent: QWidget, question: str) -> bool:
    answer = QMessageBox.question(parent, tr("Site Dispersion"), f"<p>{escape(question)}</p>")
    return answer == QMessageBox.StandardButton.Yes


def _complete(preview: Preview, monitor: Monitor) -> Result:
    """The very plan on show, with the comparisons that the preview leaves out."""
    result, marks = preview.result, preview.scenario.marks
    if result.options.sweep is not None:
        table, _ = preview.loaded.compare("sweep", result.options, monitor, marks)
        result = replace(result, sweep=table)
    if result.options.tradeoff:
        table, notes = preview.loaded.compare("tradeoff", result.options, monitor, marks)
        more = [note for note in notes if note not in preview.warnings]
        result = replace(result, tradeoff=table, notes=(*result.notes, *more))
    return result


def _write(
    preview: Preview, record: dict[str, Any], path: Path, overwrite: bool, monitor: Monitor
) -> Made:
    result = _complete(preview, monitor)
    output = preview.loaded.output(result, record)
    writing.write_geopackage(preview.loaded, output, path, overwrite, monitor)
    return Made(result, output, {})


def _export(preview: Preview, path: Path, monitor: Monitor) -> Path:
    writing.export(preview.loaded, _complete(preview, monitor), path, True, monitor)
    return path


def _contents(preview: Preview, monitor: Monitor) -> Made:
    result = _complete(preview, monitor)
    output = preview.loaded.output(result)
    return Made(result, output, temporary_layers.contents_of(preview.loaded, output, monitor))
