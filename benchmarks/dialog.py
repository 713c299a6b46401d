"""A change of k in the dialog against the first run, timed inside QGIS up to the repaint."""

from __future__ import annotations

import statistics
import sys
import time
from pathlib import Path
from typing import Any, Callable


def inside_qgis() -> None:
    import driving
    import numpy as np
    from qgis.utils import iface

    def until_shown(act: Callable[..., object], argument: Any) -> float:
        earlier, started = dialog.live.preview, time.perf_counter()
        act(argument)
        driving.wait_until(lambda: dialog.live.preview not in (None, earlier))
        dialog.repaint()
        iface.mapCanvas().viewport().repaint()
        return time.perf_counter() - started

    rng, x = np.random.default_rng(0), np.linspace(0, 200_000, 10_001)
    wkt = ",".join(f"{along} {2000 * np.sin(along / 5000)}" for along in x)
    road = driving.made_up("Road", [f"LineString({wkt})"])
    shapes = [f"Point({x} {y})" for x, y in rng.uniform((0, -3000), (200_000, 3000), (10**5, 2))]
    plots = driving.made_up(
        "Plots", shapes, "&field=name:string", [[f"p{n}"] for n in range(10**5)]
    )
    driving.settle()
    iface.mapCanvas().waitWhileRendering()
    for c in (1, 2):
        dialog = driving.open_dialog()
        driving.fill(dialog, road, plots, k=10, c=c)
        first = until_shown(driving.click, dialog.buttons["run"])
        slider = dialog.form.editors["k"].slider
        change = statistics.median(until_shown(slider.setValue, k) for k in range(11, 31))
        verdict = "met" if change < first / 20 else "MISSED"
        figures = (
            f"first run {first:.2f} s; change of k {1000 * change:.0f} ms; 1/{first / change:.0f}"
        )
        print(f"dialog, 1e5 candidates, c={c}: {figures}  [1/20: {verdict}]")
        dialog.close()


if __name__ == "__main__":
    if "qgis" in sys.modules:
        inside_qgis()
    else:
        from scripts import in_qgis

        if not in_qgis.is_installed():
            print("QGIS is not installed: the dialog was not measured.")
        elif in_qgis.run(Path(__file__)):
            sys.exit(1)
