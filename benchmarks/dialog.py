"""A move of a slider in the panel against the first run, timed inside QGIS up to the repaint."""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Callable


def measure(count: int, moved: str, stops: Iterable[int], target: int, **options: Any) -> None:
    import driving
    import numpy as np
    from qgis.utils import iface

    def until_shown(act: Callable[..., object], argument: Any) -> float:
        earlier, started = panel.live.preview, time.perf_counter()
        act(argument)
        driving.wait_until(lambda: panel.live.preview not in (None, earlier))
        driving.wait_until(lambda: True)  # which paints what has changed
        return time.perf_counter() - started

    iface.newProject(False)
    rng, x = np.random.default_rng(0), np.linspace(0, 200_000, 10_001)
    wkt = ",".join(f"{along} {2000 * np.sin(along / 5000)}" for along in x)
    road = driving.made_up("Road", [f"LineString({wkt})"])
    shapes = [f"Point({x} {y})" for x, y in rng.uniform((0, -3000), (200_000, 3000), (count, 2))]
    rows = [[f"p{at}", value] for at, value in enumerate(rng.lognormal(size=count).tolist())]
    plots = driving.made_up("Plots", shapes, "&field=name:string&field=worth:double", rows)
    panel = driving.open_dialog()
    driving.fill(panel, road, plots, k=10, **options)
    driving.settle()
    iface.mapCanvas().waitWhileRendering()
    first = until_shown(driving.click, panel.buttons["run"])
    rested = time.monotonic() + 1  # for the map, which has zoomed
    driving.wait_until(lambda: time.monotonic() > rested and not iface.mapCanvas().isDrawing())
    slider = panel.form.editors[moved].slider
    move = statistics.median(until_shown(slider.setValue, stop) for stop in stops)
    verdict = "met" if move < first / target else "MISSED"
    figures = f"first run {first:.2f} s; move of {moved} {1000 * move:.0f} ms; 1/{first / move:.0f}"
    print(f"panel, {count:,} candidates, c={options['c']}: {figures}  [1/{target}: {verdict}]")


if __name__ == "__main__":
    if "qgis" in sys.modules:
        for c in (1, 2):
            measure(10**5, "k", range(11, 31), 20, c=c)
        measure(10**4, "min_cost", range(60, 100, 2), 10, c=1, value="worth", min_cost="80%")
    else:
        from scripts import in_qgis

        if not in_qgis.is_installed():
            print("QGIS is not installed: the panel was not measured.")
        elif in_qgis.run(Path(__file__)):
            sys.exit(1)
