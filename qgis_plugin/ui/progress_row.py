"""A progress bar with a button to cancel."""

from __future__ import annotations

from typing import Callable

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QWidget

from ..core.qt import tr
from .tasks import Worker
from .widgets import push_button, row_of

UPDATE_MS = 250  # work that ends sooner shows no progress bar


class ProgressRow(QWidget):
    """Shows the progress of the first worker that is busy. It is hidden while all are idle."""

    def __init__(self, workers: list[Worker], on_cancel: Callable[[], object]) -> None:
        super().__init__()
        self._workers = workers
        self.bar = QProgressBar()
        self.cancel = push_button(tr("Cancel"), "", on_cancel)
        row_of(self.bar, self.cancel, parent=self)
        self.hide()

        self._update_timer = QTimer(self)
        self._update_timer.timeout.connect(self._show_progress)
        for worker in workers:
            worker.changed.connect(self._start_or_stop)

    def _start_or_stop(self) -> None:
        """Start the regular updates if a worker is busy. Otherwise stop them, and hide the row."""
        if not any(worker.busy for worker in self._workers):
            self._update_timer.stop()
            self.hide()
        elif not self._update_timer.isActive():
            self._update_timer.start(UPDATE_MS)

    def _show_progress(self) -> None:
        """Show the stage and the percentage of the first busy worker."""
        busy = [worker for worker in self._workers if worker.busy]
        self.setVisible(bool(busy))
        if busy:
            stage, percentage = busy[0].status
            self.bar.setFormat(stage)
            self.bar.setValue(round(percentage))
