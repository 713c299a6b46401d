"""Measure how networks are joined: python -m benchmarks.junctions.

The rows on real cities need the folder of DISPERSION_DATA, as ``benchmarks.metric`` does.
"""

from __future__ import annotations

import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

import dispersion_gis as dg
from dispersion_gis.engine.choose.workflow import as_given
from dispersion_gis.engine.explain.plan_messages import messages_of
from dispersion_gis.engine.progress import Monitor
from dispersion_gis.job import Job

from .city import BLOCK, CRS, city, real_network
from .timing import megabytes, report, timed

AS_DRAWN = {"max_gap": 0, "snap": 0}
REAL_CITIES = ("baltimore", "porto_alegre")
LOOSE_PARTS = 3000
END_SHIFT = 0.5  # metres

# The project's targets.
MOST_SLOWDOWN = 2
MOST_GROWTH = 15
LARGEST_ERROR = 0.02


def job_on(streets: Any, places: Any, **options: Any) -> Job:
    layers = {"route": streets, "candidates": places}
    return Job("select", layers, {"k": 10, "distance": "network", **options}, Monitor())


def set_up(streets: Any, places: Any, **options: Any) -> None:
    """Do all the work of a plan but its search: score ten candidates, with their doubts."""
    job = job_on(streets, places, **options)
    messages_of(as_given(job._survey(), job.options, np.arange(10)))


def untidy_city(edges: int, loose_parts: int) -> tuple[gpd.GeoSeries, gpd.GeoSeries]:
    """Return a made-up city with short paths and rings that are connected to nothing."""
    streets, places = city(edges, edges // 10)
    random = np.random.default_rng(0)
    west, south, east, north = streets.total_bounds
    starts = random.uniform((west, south), (east, north), (loose_parts, 1, 2))
    corners = starts + random.uniform(0, BLOCK / 5, (loose_parts, 3, 2))
    paths = shapely.linestrings(corners[::2])
    rings = shapely.linestrings(corners[1::2][:, [0, 1, 2, 0]])
    return gpd.GeoSeries([*streets, *paths, *rings], crs=CRS), places


def default_settings(name: str, streets: Any, places: Any) -> None:
    """Compare the default settings with taking the lines as they are drawn."""
    as_drawn, _ = timed(set_up, streets, places, repeats=3, **AS_DRAWN)
    default, _ = timed(set_up, streets, places, repeats=3)
    figures = f"{default:.2f} s, and {as_drawn:.2f} s as drawn; {default / as_drawn:.2f}×"
    report(f"{name}, set-up", figures, f"{MOST_SLOWDOWN}×", default <= MOST_SLOWDOWN * as_drawn)


def seconds_and_megabytes(edges: int) -> tuple[float, float]:
    """Return the time and the peak memory for setting up an untidy city."""
    streets, places = untidy_city(edges, LOOSE_PARTS * edges // 10**5)
    set_up(*untidy_city(1000, 30))  # so that no import is timed
    started = time.perf_counter()
    set_up(streets, places)
    return time.perf_counter() - started, megabytes()


def growth() -> None:
    """Set up two cities, each in a new process so that its peak memory is its own."""
    runs = []
    for power in (5, 6):
        with ProcessPoolExecutor(1) as process:
            seconds, peak = process.submit(seconds_and_megabytes, 10**power).result()
        report(f"untidy city of 1e{power} edges", f"{seconds:.1f} s; {peak:,.0f} MB")
        runs.append((seconds, peak))
    time_growth, memory_growth = np.divide(runs[1], runs[0])
    figures = f"{time_growth:.1f}× the time, {memory_growth:.1f}× the memory"
    met = max(time_growth, memory_growth) <= MOST_GROWTH
    report("  ten times the network", figures, f"{MOST_GROWTH}×", met)


def rounded(streets: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Return the streets with their degrees rounded to five decimals."""
    geometry = shapely.transform(streets.geometry.array, partial(np.round, decimals=5))
    return streets.set_geometry(geometry, crs=streets.crs)


def with_ends_moved(streets: gpd.GeoDataFrame, seed: int) -> gpd.GeoDataFrame:
    """Return the streets with both ends of each moved in a random direction."""
    random = np.random.default_rng(seed)
    streets = streets.to_crs(streets.estimate_utm_crs()).explode(ignore_index=True)
    xy, line = shapely.get_coordinates(streets.geometry.array, return_index=True)
    is_end = (np.diff(line, prepend=-1) > 0) | (np.diff(line, append=len(streets)) > 0)
    angles = random.uniform(0, 2 * np.pi, is_end.sum())
    shifts = random.uniform(0, END_SHIFT, is_end.sum())
    xy[is_end] += shifts[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return streets.set_geometry(shapely.linestrings(xy, indices=line), crs=streets.crs)


def damaged(name: str, file: Path, places: Path) -> None:
    """Plan on damaged streets, and score each plan on the clean ones."""
    clean = gpd.read_file(file)
    versions = {"rounded": rounded(clean)}
    for seed in range(3):
        versions[f"ends moved, seed {seed}"] = with_ends_moved(clean, seed)
    survey = job_on(clean, places)._survey()

    for damage, streets in versions.items():
        errors = []
        for k in (10, 20, 50):
            plan = dg.select_sites(streets, places, k, distance="network", replacements=0)
            on_clean = as_given(survey, plan._result.options, plan._result.rows)
            errors.append(on_clean.objective / plan.objective - 1)
        figures = ", ".join(f"{error:+.2%}" for error in errors)
        met = max(map(abs, errors)) <= LARGEST_ERROR
        report(f"{name}, {damage}, k=10, 20, 50", figures, f"{LARGEST_ERROR:.0%}", met)


def main() -> None:
    """Run all rows, and those on real cities if their data is at hand."""
    default_settings("untidy city of 1e5 edges", *untidy_city(10**5, LOOSE_PARTS))
    growth()
    if "DISPERSION_DATA" not in os.environ:
        report("real cities", "skipped, as they need DISPERSION_DATA")
        return
    for name in REAL_CITIES:
        streets, places = real_network(Path(os.environ["DISPERSION_DATA"]), name)
        default_settings(name, streets, places)
        damaged(name, streets, places)


if __name__ == "__main__":
    main()
