"""A progress bar with a button to cancel, for whichever worker is busy."""

from __future__ import annotations

from typing import Callable

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QWidget

from ..core.qt import tr
from .tasks import Worker
from .widgets import push_button, row_of

TICK = 250  # milliseconds; work that is done sooner shows no progress bar


class Progress(QWidget):
    def __init__(self, workers: list[Worker], cancel: Callable[[], object]) -> None:
        super().__init__()
        self._workers, self._ticks = workers, QTimer(self)
        self.bar, self.cancel = QProgressBar(), push_button(tr("Cancel"), "", cancel)
        row_of(self.bar, self.cancel, parent=self)
        self._ticks.timeout.connect(self._show)
        for worker in workers:
            worker.changed.connect(self._watch)
        self.hide()

    def _watch(self) -> None:
        if not any(worker.busy for worker in self._workers):
            self._ticks.stop()
            self.hide()
        elif not self._ticks.isActive():
            self._ticks.start(TICK)

    def _show(self) -> None:
        busy = [worker.status for worker in self._workers if worker.busy]
        self.setVisible(bool(busy))
        if busy:
            self.bar.setFormat(busy[0][0])
            self.bar.setValue(round(busy[0][1]))
