"""Work in the background goes on even if QGIS loses a task."""

from driving import click, fill, listed, road_and_plots, settle, wait_until
from qgis.core import QgsApplication


def test_a_task_that_qgis_never_starts_does_not_hang_the_panel(dialog):
    manager = QgsApplication.taskManager()
    added = []

    def hold_the_first(number):
        added.append(number)
        if len(added) == 1:
            manager.task(number).hold()

    fill(dialog, *road_and_plots(), k=3)
    settle()
    manager.taskAdded.connect(hold_the_first)
    try:
        click(dialog.buttons["run"])
        # QGIS stops counting a task as active before it hands over the outcome, so ask the panel.
        wait_until(lambda: dialog.live.is_current)
    finally:
        manager.taskAdded.disconnect(hold_the_first)
    assert len(listed(dialog)) == 3
    assert len(added) >= 3  # the lost survey, the survey again, and the plan
