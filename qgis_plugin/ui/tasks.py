"""Work in the background. A task gets plain data, and its outcome is handled on the main thread."""

from __future__ import annotations

import traceback
from typing import Any, Callable, ClassVar

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from dispersion_gis.engine import CancelledError, DispersionError, Message, Monitor, Stage

from ..core.qt import tr
from .widgets import single_shot_timer

Work = Callable[[Monitor], Any]
FIRST_RETRY_MS = 250  # a task that has not begun after this time is submitted again


class Task(QgsTask):
    """One piece of work, which QGIS runs in another thread."""

    # Python must hold a reference to each task until QGIS has finished with it.
    unfinished: ClassVar[set[Task]] = set()

    def __init__(self, work: Work, on_finished: Callable[[Task], None]) -> None:
        flags = QgsTask.Flag.CanCancel
        for name in ("CancelWithoutPrompt", "Silent"):  # QGIS 3.22 has neither
            if hasattr(QgsTask.Flag, name):
                flags |= getattr(QgsTask.Flag, name)
        super().__init__(tr("Site Dispersion"), flags)
        self._unclaimed = [work]  # a list, because only one thread can succeed in popping it
        self._on_finished = on_finished
        self.stage = ""
        self.error: Message | None = None
        self.outcome: Any = None
        self.unfinished.add(self)

    def claim(self) -> Work | None:
        """Return the work to the first caller, and None to later ones, so it is done only once."""
        try:
            return self._unclaimed.pop()
        except IndexError:
            return None

    def run(self) -> bool:
        """Do the work, and keep its outcome or its error. QGIS calls this in another thread."""
        work = self.claim()
        if work is None:
            return False
        try:
            self.outcome = work(Monitor(self._report_progress, self.isCanceled))
        except CancelledError:
            return False
        except DispersionError as error:
            self.error = error.message
        except Exception as error:
            details = traceback.format_exc()
            QgsMessageLog.logMessage(details, "Site Dispersion", Qgis.MessageLevel.Critical)
            cause = tr("Something unexpected went wrong ({!r}).").format(error)
            self.error = DispersionError(cause, tr("The log has details.")).message
        return True

    def finished(self, _succeeded: bool) -> None:
        """Hand the task back to its worker. QGIS calls this on the main thread."""
        self.unfinished.discard(self)
        self._on_finished(self)

    def _report_progress(self, stage: Stage, share: float) -> None:
        self.stage = str(stage)
        self.setProgress(100 * share)


class Worker(QObject):
    """Runs one task at a time. Starting another cancels the one before.

    QGIS can lose a task that is added while it removes another (qgis/QGIS#53806). So work is
    submitted from the event loop, and submitted again if its task does not begin.
    """

    failed = pyqtSignal(object)  # the error's Message
    changed = pyqtSignal()  # the worker became busy or idle

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: Task | None = None
        self._unsubmitted: Work | None = None
        self._on_outcome: Callable[[Any], object] | None = None
        self._submit_timer = single_shot_timer(self, self._submit)

    @property
    def busy(self) -> bool:
        return self._task is not None or self._unsubmitted is not None

    @property
    def status(self) -> tuple[str, float]:
        """The name of the task's current stage, and the percentage of it that is done."""
        if self._task is None:
            return "", 0
        return self._task.stage, self._task.progress()

    def start(self, work: Work, on_outcome: Callable[[Any], object]) -> None:
        """Run ``work`` in the background, and pass its outcome to ``on_outcome`` afterwards."""
        self._forget_task()
        self._unsubmitted = work
        self._on_outcome = on_outcome
        self._submit_timer.start(0)
        self.changed.emit()

    def cancel(self) -> None:
        self._forget_task()
        self.changed.emit()

    def _submit(self) -> None:
        """Give QGIS a task for the new work, or for work whose task has still not begun.

        QGIS sometimes loses a task. So a timer calls this again, after ever longer waits. If the
        task has begun by then, ``claim`` returns None, and nothing more happens.
        """
        work = self._unsubmitted if self._task is None else self._task.claim()
        if work is None:
            return
        self._forget_task()
        self._task = Task(work, self._finish)
        doubled_wait = 2 * self._submit_timer.interval()
        self._submit_timer.start(max(FIRST_RETRY_MS, doubled_wait))
        QgsApplication.taskManager().addTask(self._task)

    def _forget_task(self) -> None:
        """Cancel the current task without waiting for it. Its outcome will be ignored."""
        task = self._task
        self._task = None
        self._unsubmitted = None
        if task is not None:
            task.cancel()

    def _finish(self, task: Task) -> None:
        """Pass on the outcome or the error of a finished task, unless it was cancelled."""
        if task is not self._task:
            return
        self._task = None
        if task.error is not None:
            self.failed.emit(task.error)
        elif task.outcome is not None and self._on_outcome is not None:
            try:
                self._on_outcome(task.outcome)
            except DispersionError as error:
                self.failed.emit(error.message)
        self.changed.emit()


def end_all_tasks() -> None:
    """Cancel every task, and wait for those that are running, so the plugin can be unloaded."""
    for task in list(Task.unfinished):
        task.cancel()
        if task.status() == QgsTask.TaskStatus.Running:
            task.waitForFinished()
