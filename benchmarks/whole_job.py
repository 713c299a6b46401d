"""The command, GeoPackage to GeoPackage, against pyogrio reading and writing the same rows."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from .timing import megabytes, report

COPY = """
import sys, pyogrio
arrow = sys.argv[3] == "with Arrow"
frame = pyogrio.read_dataframe(sys.argv[1], use_arrow=arrow)
pyogrio.write_dataframe(frame, sys.argv[2], use_arrow=arrow)
"""


def write_inputs(folder: Path) -> None:
    import geopandas as gpd
    import numpy as np
    import shapely

    from .scatter import places_near, river

    line = river(10**5) + np.array([200_000, 5_300_000])
    gpd.GeoSeries([shapely.LineString(line)], crs=32632).to_file(folder / "route.gpkg")
    for count in (10**5, 10**6):
        rows = np.arange(count)
        columns = {
            "name": [f"Plot {row}" for row in rows],
            "visitors": rows % 977,
            "rent": rows / 7,
        }
        points = shapely.points(places_near(line, count, 500))
        gpd.GeoDataFrame(columns, geometry=points, crs=32632).to_file(folder / f"{count}.gpkg")


def measure(output: Path, *arguments: object) -> tuple[float, float]:
    """Seconds and peak MB of a Python process, start-up included; the fastest of three runs."""
    runs = []
    for _ in range(3):
        started = time.perf_counter()
        line = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        runs.append((time.perf_counter() - started, megabytes(usage)))
        assert status == 0
        output.unlink()
    return min(runs)


def main(folder: Path) -> None:
    with ProcessPoolExecutor(1) as helper:  # or the children would inherit its peak memory
        helper.submit(write_inputs, folder).result()
    output, select = folder / "out.gpkg", ("-m", "dispersion_gis", "select", folder / "route.gpkg")
    (small, small_memory), (large, memory) = (
        measure(output, *select, folder / f"{count}.gpkg", "-k", 100, "-c", 2, "-o", output)
        for count in (10**5, 10**6)
    )
    report("select on 1e6 candidates", f"{large:.1f} s; {memory:,.0f} MB", "2 GB", memory < 2000)
    for how in ("by default", "with Arrow"):
        peer = measure(output, "-c", COPY, folder / f"{10**6}.gpkg", output, how)[0]
        report(f"  pyogrio {how}", f"{peer:.1f} s; {large / peer:.2f}×", "2×", large <= 2 * peer)
    ratios = large / small, memory / small_memory
    figures = "{:.1f}× the time, {:.1f}× the memory".format(*ratios)
    report("  against 1e5 candidates", figures, "12×", max(ratios) <= 12)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
