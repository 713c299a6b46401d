"""The dialog: puts the form, the results, the map preview and the buttons together."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsScrollArea
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSplitter,
    QVBoxLayout,
)

from dispersion_gis.engine import sample

from ..core.qt import icon, tr
from .form import Form
from .live_preview import LivePreview, Preview
from .map_picker import Picker
from .overlay import Overlay
from .results import Results
from .sample import load_sample
from .saving import Saver
from .tasks import wait_for_abandoned_tasks

TICK = 250  # milliseconds; work that is done sooner shows no progress bar


class Dialog(QDialog):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self.setWindowTitle(tr("Site Dispersion"))
        self.setWindowIcon(icon())
        self._iface, canvas = iface, iface.mapCanvas()
        self._message: Any = None
        self.form, self.results, self.progress = Form(iface), Results(), QProgressBar()
        self.live, self.saver = LivePreview(self.form, self), Saver(self)
        self.overlay, self._picker = Overlay(canvas, self), Picker(canvas, self.form)
        self._workers = self.live.worker, self.live.curve_worker, self.saver.worker
        self._ticks = QTimer(self)
        self._ticks.timeout.connect(self._show_progress)

        actions = {
            "sample": (tr("Load sample"), self._load_sample),
            "run": (tr("Run"), self._run),
            "save": (tr("Save…"), lambda: self._with_plan(self.saver.save)),
            "export": (tr("Export…"), lambda: self._with_plan(self.saver.export)),
            "close": (tr("Close"), self.reject),
            "cancel": (tr("Cancel"), self._cancel),
        }
        self.buttons = {name: QPushButton(title) for name, (title, _) in actions.items()}
        for name, button in self.buttons.items():
            button.setAutoDefault(False)
            button.clicked.connect(lambda _checked, act=actions[name][1]: act())
        self.buttons["run"].setDefault(True)
        self.buttons["save"].setToolTip(tr("Write a GeoPackage and add its layers to the map"))
        self.buttons["export"].setToolTip(tr("A report, or the sites for Excel"))
        self._lay_out()
        self._connect()
        self._update_buttons()

    def done(self, code: int) -> None:
        """However the dialog is closed."""
        self.form.remember()
        self.saver.worker.cancel()
        self.live.reset()
        self._picker.stop()
        super().done(code)

    def dispose(self) -> None:
        self.reject()
        wait_for_abandoned_tasks()
        self.overlay.dispose()
        sip.delete(self)

    def _lay_out(self) -> None:
        scroll, splitter = QgsScrollArea(), QSplitter(Qt.Orientation.Vertical)
        scroll.setWidget(self.form)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        splitter.addWidget(scroll)
        splitter.addWidget(self.results)
        splitter.setChildrenCollapsible(False)
        splitter.setStretchFactor(1, 1)
        status, buttons = QHBoxLayout(), QHBoxLayout()
        status.addWidget(self.progress, 1)
        status.addWidget(self.buttons["cancel"])
        buttons.addWidget(self.buttons["sample"])
        buttons.addStretch()
        for name in ("run", "save", "export", "close"):
            buttons.addWidget(self.buttons[name])
        column = QVBoxLayout(self)
        column.addWidget(splitter, 1)
        column.addLayout(status)
        column.addLayout(buttons)

        line, window = self.fontMetrics().height(), self._iface.mainWindow().geometry()
        upper = self.form.folded_height() + line // 2
        height = min(upper + 23 * line, self.screen().availableGeometry().height() - 60)
        self.resize(31 * line, height)
        splitter.setSizes([upper, 4 * line])  # the results stretch to the rest
        self.move(
            window.right() - self.width() - line,
            max(window.top(), window.center().y() - height // 2),
        )

    def _connect(self) -> None:
        live, results = self.live, self.results
        live.surveyed.connect(self.overlay.show_route)
        live.planned.connect(self._show_plan)
        live.swept.connect(results.curve.show_sweep)
        live.failed.connect(results.show_error)
        live.failed.connect(self._complain)
        results.site_clicked.connect(self.overlay.zoom_to_site)
        results.curve_shown.connect(live.want_curve)
        results.curve.picked.connect(self.form.set_k)
        live.curve_worker.failed.connect(results.curve.say)
        for row in self.form.layers.values():
            row.complained.connect(self._complain)
        self.saver.saved.connect(self._saved)
        self.saver.worker.failed.connect(self._complain)
        for worker in self._workers:
            worker.changed.connect(self._update_buttons)

    def _load_sample(self) -> None:
        self.live.reset()
        layers = load_sample(self.overlay.zoom)
        for role, row in self.form.layers.items():
            row.combo.setLayer(layers.get(role))
            row.selected_only.setChecked(False)
        self.form.fill(sample.OPTIONS)

    def _run(self) -> None:
        self.form.remember()
        self.live.run()

    def _cancel(self) -> None:
        self.saver.worker.cancel()
        self.live.stop()
        if self.live.preview is None:
            self.results.show_cancelled()

    def _with_plan(self, act: Any) -> None:
        if self.live.preview is not None:
            act(self.live.preview)

    def _show_plan(self, preview: Preview | None) -> None:
        self.results.show_plan(preview)
        self.overlay.show_plan(preview)
        if preview is not None:
            self._withdraw_message()
        self._update_buttons()

    def _update_buttons(self) -> None:
        for name in ("save", "export"):
            self.buttons[name].setEnabled(self.live.is_current and not self.saver.worker.busy)
        if not any(worker.busy for worker in self._workers):
            self._ticks.stop()
            self._show_progress()
        elif not self._ticks.isActive():
            self._ticks.start(TICK)

    def _show_progress(self) -> None:
        busy = [worker.status for worker in self._workers if worker.busy]
        self.progress.setVisible(bool(busy))
        self.buttons["cancel"].setVisible(bool(busy))
        if busy:
            self.progress.setFormat(busy[0][0])
            self.progress.setValue(round(busy[0][1]))

    def _saved(self, path: Path, warnings: list[str]) -> None:
        if path.suffix.lower() == ".gpkg":
            self.overlay.set_visible(False)  # the new layers show the same
        link = (
            f'<a href="{escape(QUrl.fromLocalFile(str(path)).toString())}">{escape(path.name)}</a>'
        )
        self._tell(
            f"{tr('Saved {}.').format(link)} {escape(' '.join(warnings))}",
            Qgis.MessageLevel.Success,
        )

    def _complain(self, message: str) -> None:
        self._tell(escape(message), Qgis.MessageLevel.Warning)

    def _tell(self, markup: str, level: Any) -> None:
        """One message at a time, or dragging the slider would pile them up."""
        self._withdraw_message()
        bar = self._iface.messageBar()
        self._message = bar.createMessage(tr("Site Dispersion"), markup)
        bar.pushWidget(self._message, level, 15)

    def _withdraw_message(self) -> None:
        if self._message is not None and not sip.isdeleted(self._message):
            self._iface.messageBar().popWidget(self._message)
        self._message = None
