"""Time a move of a slider in the panel, as a share of the first run.

Both are timed inside QGIS, until the new plan is painted. Started outside QGIS, this file starts
QGIS and runs itself there.
"""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

ROAD_METRES = 200_000


def add_road_and_plots(count: int) -> tuple[Any, Any]:
    """Add a winding road, and plots with random values within 3 km of its axis, to the project."""
    import driving

    along = np.linspace(0, ROAD_METRES, 10_001)
    across = 2000 * np.sin(along / 5000)
    vertices = ",".join(f"{x} {y}" for x, y in zip(along, across))
    road = driving.made_up("Road", [f"LineString({vertices})"])

    rng = np.random.default_rng(0)
    places = rng.uniform((0, -3000), (ROAD_METRES, 3000), size=(count, 2))
    values = rng.lognormal(size=count).tolist()
    shapes = [f"Point({x} {y})" for x, y in places]
    rows = [[f"p{index}", value] for index, value in enumerate(values)]
    plots = driving.made_up("Plots", shapes, "&field=name:string&field=worth:double", rows)
    return road, plots


def seconds_until_shown(panel: Any, change: Callable[[], object]) -> float:
    """Make a change, and return the time until the panel has painted a new plan."""
    import driving

    earlier = panel.live.preview
    started = time.perf_counter()
    change()
    driving.wait_until(lambda: panel.live.preview not in (None, earlier))
    driving.wait_until(lambda: True)  # one more turn of the event loop, which paints
    return time.perf_counter() - started


def measure(count: int, moved: str, stops: Iterable[int], target: int, **options: Any) -> None:
    """Print the time of the first run, and the median time to move a slider to each stop.

    ``moved`` is the slider's option. A move should be ``target`` times as fast as the first run.
    """
    import driving
    from qgis.utils import iface

    iface.newProject(False)
    road, plots = add_road_and_plots(count)
    panel = driving.open_dialog()
    driving.fill(panel, road, plots, k=10, **options)
    driving.settle()
    iface.mapCanvas().waitWhileRendering()
    first_run = seconds_until_shown(panel, partial(driving.click, panel.buttons["run"]))

    earliest = time.monotonic() + 1  # the map has zoomed, and is drawn again
    driving.wait_until(lambda: time.monotonic() > earliest and not iface.mapCanvas().isDrawing())
    slider = panel.form.editors[moved].slider
    moves = [seconds_until_shown(panel, partial(slider.setValue, stop)) for stop in stops]
    move = statistics.median(moves)

    verdict = "met" if move < first_run / target else "MISSED"
    print(
        f"panel, {count:,} candidates, c={options['c']}: first run {first_run:.2f} s; "
        f"move of {moved} {1000 * move:.0f} ms; 1/{first_run / move:.0f}  [1/{target}: {verdict}]"
    )


def measure_all() -> None:
    for c in (1, 2):
        measure(100_000, "k", range(11, 31), target=20, c=c)
    measure(10_000, "min_cost", range(60, 100, 2), target=10, c=1, value="worth", min_cost="80%")


def start_qgis() -> None:
    """Run this file inside QGIS, if that is installed."""
    from scripts import in_qgis

    if not in_qgis.is_installed():
        print("QGIS is not installed: the panel was not measured.")
    elif in_qgis.run(Path(__file__)) != 0:
        sys.exit(1)


if __name__ == "__main__":
    if "qgis" in sys.modules:
        measure_all()
    else:
        start_qgis()
