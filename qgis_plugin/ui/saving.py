"""Save the plan on show as a GeoPackage, or export its report or its sites."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from dispersion_gis.engine import DispersionError, Monitor, Result
from dispersion_gis.engine.write import geopackage

from ..core import project, writing
from ..core.qt import in_qgis_words, tr
from .live_preview import Preview
from .tasks import Worker

FOLDER_KEY = "site_dispersion/folder"


class Saver(QObject):
    saved = pyqtSignal(object, list)  # the path, and warnings that only writing brought up

    def __init__(self, dialog: QWidget) -> None:
        super().__init__(dialog)
        self._dialog, self.worker = dialog, Worker(self)

    def save(self, preview: Preview) -> None:
        path = self._ask_for_path(tr("Save the plan"), {tr("GeoPackage (*.gpkg)"): ".gpkg"})
        if path is None:
            return
        try:
            project.check_not_being_edited(QgsProject.instance(), path)
            geopackage.check(path, ["sites"], overwrite=True, inputs=preview.loaded.inputs)
            earlier = [
                name for name in geopackage.earlier_layers(path) if name in geopackage.PLAN_LAYERS
            ]
        except DispersionError as error:
            self.worker.failed.emit(in_qgis_words(error))
            return
        question = tr("{} holds an earlier plan. Replace it? Other layers in the file are kept.")
        if not earlier or self._agrees(question.format(path.name)):
            self.worker.start(
                partial(_write, preview, path, bool(earlier)), partial(self._add, path, earlier)
            )

    def export(self, preview: Preview) -> None:
        kinds = {
            tr("Report (*.html)"): ".html",
            tr("Sites for Excel (*.xlsx)"): ".xlsx",
            tr("Sites as CSV (*.csv)"): ".csv",
        }
        path = self._ask_for_path(tr("Export"), kinds)
        if path is not None and (
            not path.exists() or self._agrees(tr("Replace {}?").format(path.name))
        ):
            self.worker.start(
                partial(_export, preview, path), lambda path: self.saved.emit(path, [])
            )

    def _ask_for_path(self, title: str, kinds: dict[str, str]) -> Path | None:
        folder = (
            QgsSettings().value(FOLDER_KEY, "") or QgsProject.instance().homePath() or Path.home()
        )
        quietly = QFileDialog.Option.DontConfirmOverwrite  # we ask, and say what is replaced
        name, kind = QFileDialog.getSaveFileName(
            self._dialog, title, str(Path(folder) / tr("plan")), ";;".join(kinds), options=quietly
        )
        if not name:
            return None
        QgsSettings().setValue(FOLDER_KEY, str(Path(name).parent))
        has_ending = Path(name).suffix.lower() in kinds.values()
        return Path(name if has_ending else name + kinds.get(kind, next(iter(kinds.values()))))

    def _agrees(self, question: str) -> bool:
        return (
            QMessageBox.question(self._dialog, tr("Site Dispersion"), question)
            == QMessageBox.StandardButton.Yes
        )

    def _add(self, path: Path, replaced: list[str], written: tuple[list[str], list[str]]) -> None:
        layers, warnings = written
        project.add_plan(QgsProject.instance(), path, layers, replaced)
        self.saved.emit(path, warnings)


def _complete(preview: Preview, monitor: Monitor) -> Result:
    """The preview leaves the sweep out, to keep up with the slider."""
    options = preview.result.options
    if options.sweep is None:
        return preview.result
    return replace(
        preview.result, sweep=preview.loaded.compare("sweep", options, monitor, preview.marks)[0]
    )


def _write(
    preview: Preview, path: Path, overwrite: bool, monitor: Monitor
) -> tuple[list[str], list[str]]:
    output = preview.loaded.output(_complete(preview, monitor))
    writing.write_geopackage(preview.loaded, output, path, overwrite, monitor)
    return list(output.tables), output.warnings[len(preview.warnings) :]


def _export(preview: Preview, path: Path, monitor: Monitor) -> Path:
    writing.export(preview.loaded, _complete(preview, monitor), path, True, monitor)
    return path
