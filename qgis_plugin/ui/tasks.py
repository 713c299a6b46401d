"""Work in the background. A task gets plain data, and its outcome is handled on the main thread."""

from __future__ import annotations

import traceback
from typing import Any, Callable, ClassVar

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from dispersion_gis.engine import CancelledError, DispersionError, Monitor

from ..core.qt import in_qgis_words, tr

Work = Callable[[Monitor], Any]
FIRST_PATIENCE = 250  # milliseconds for a task to begin


class Task(QgsTask):
    alive: ClassVar[set[Task]] = set()  # Python must hold a task until QGIS is done with it

    def __init__(self, work: Work, done: Callable[[Task], None]) -> None:
        flags = QgsTask.Flag.CanCancel
        for newer in ("CancelWithoutPrompt", "Silent"):
            flags |= getattr(QgsTask.Flag, newer, QgsTask.Flag.CanCancel)
        super().__init__(tr("Site Dispersion"), flags)
        self._unclaimed, self._done = [work], done
        self.stage, self.error = "", ""
        self.outcome: Any = None
        self.alive.add(self)

    def claim(self) -> Work | None:
        """The work, for whichever thread asks first, so that it is never done twice."""
        try:
            return self._unclaimed.pop()
        except IndexError:
            return None

    def run(self) -> bool:
        work = self.claim()
        if work is None:
            return False
        try:
            self.outcome = work(Monitor(self._report, self.isCanceled))
        except CancelledError:
            return False
        except DispersionError as error:
            self.error = in_qgis_words(error)
        except Exception as error:
            QgsMessageLog.logMessage(
                traceback.format_exc(), "Site Dispersion", Qgis.MessageLevel.Critical
            )
            self.error = tr("Something unexpected went wrong ({!r}). The log has details.").format(
                error
            )
        return True

    def finished(self, _succeeded: bool) -> None:
        self.alive.discard(self)
        self._done(self)

    def _report(self, stage: str, share: float) -> None:
        self.stage = stage
        self.setProgress(100 * share)


class Worker(QObject):
    """Runs one task at a time. Starting another abandons the one before.

    QGIS can lose a task that is added while another is being cleared away (qgis/QGIS#53806). So
    work is submitted from the event loop, and again if its task does not begin.
    """

    failed = pyqtSignal(str)
    changed = pyqtSignal()  # it became busy or idle

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: Task | None = None
        self._waiting: Work | None = None
        self._then: Callable[[Any], object] | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._submit)

    @property
    def busy(self) -> bool:
        return self._task is not None or self._waiting is not None

    @property
    def status(self) -> tuple[str, float]:
        """The stage, and the percentage of it that is done."""
        return ("", 0) if self._task is None else (self._task.stage, self._task.progress())

    def start(self, work: Work, then: Callable[[Any], object]) -> None:
        self._abandon()
        self._waiting, self._then = work, then
        self._timer.start(0)
        self.changed.emit()

    def cancel(self) -> None:
        self._abandon()
        self.changed.emit()

    def _submit(self) -> None:
        work = self._waiting if self._task is None else self._task.claim()
        if work is not None:
            self._abandon()
            self._task = Task(work, self._finish)
            self._timer.start(max(FIRST_PATIENCE, 2 * self._timer.interval()))
            QgsApplication.taskManager().addTask(self._task)

    def _abandon(self) -> None:
        task, self._task, self._waiting = self._task, None, None
        if task is not None:
            task.cancel()

    def _finish(self, task: Task) -> None:
        if task is not self._task:
            return
        self._task = None
        if task.error:
            self.failed.emit(task.error)
        elif task.outcome is not None and self._then is not None:
            try:
                self._then(task.outcome)
            except DispersionError as error:
                self.failed.emit(in_qgis_words(error))
        self.changed.emit()


def wait_for_abandoned_tasks() -> None:
    """Before the plugin's code is unloaded from under them."""
    for task in list(Task.alive):
        task.cancel()
        if task.status() == QgsTask.TaskStatus.Running:
            task.waitForFinished()
