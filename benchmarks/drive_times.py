"""Compare times by car with those of OSRM: python -m benchmarks.drive_times.

It needs the folder of DISPERSION_DATA. Each city there has ``osrm_points.csv`` with 60 places, and
``osrm_table.csv`` with the seconds that OSRM's car profile gives for each ordered pair of them.
"""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import pandas as pd

import dispersion_gis as dg
from dispersion_gis.solvers import solve_matrix
from dispersion_gis.solvers.arrays import Array

from .city import real_network
from .junctions import REAL_CITIES, job_on
from .timing import report, timed

BY_CAR = {"distance": "network", "travel": "car", "measure": "time"}
COUNTS = (6, 10, 15)

# The project's targets.
MEDIAN_ERROR = 0.1
NINTH_DECILE_ERROR = 0.2
LEAST_SHARE = 0.95
MOST_SLOWDOWN = 3


def osrm_seconds(folder: Path) -> Array:
    """Return OSRM's time for the shorter direction between each two places."""
    ids = pd.read_csv(folder / "osrm_points.csv")["id"]
    table = pd.read_csv(folder / "osrm_table.csv")
    labelled = table.pivot(index="from_id", columns="to_id", values="seconds")
    square = labelled.loc[ids, ids].to_numpy()
    return np.minimum(square, square.T)


def errors(folder: Path, streets: Path) -> None:
    """Compare the time between each two places with OSRM's."""
    theirs = osrm_seconds(folder)
    survey = job_on(streets, folder / "osrm_points.csv", **BY_CAR)._survey()
    rows = np.arange(len(theirs))
    ours = survey.distances(survey.corridors[0], rows).between(rows, rows)
    pairs = np.triu_indices(len(rows), 1)
    signed = ours[pairs] / theirs[pairs] - 1
    median, ninth_decile = np.quantile(np.abs(signed), [0.5, 0.9])
    figures = (
        f"median error {median:.1%}, 90th percentile {ninth_decile:.1%}; "
        f"median with sign {np.median(signed):+.1%}"
    )
    met = median <= MEDIAN_ERROR and ninth_decile <= NINTH_DECILE_ERROR
    report(f"{folder.name}, {streets.name}", figures, "10% and 20%", met)


def plans(folder: Path) -> None:
    """Score plans by time and by length with OSRM's times, as shares of the best on its table."""
    theirs = osrm_seconds(folder)
    layers = (folder / "streets.gpkg", folder / "osrm_points.csv")
    for name, options in (("by time", BY_CAR), ("by length", {"distance": "network"})):
        shares = []
        for k in COUNTS:
            sites = dg.select_sites(*layers, k, **options).sites.index  # type: ignore[arg-type]
            among_sites = theirs[np.ix_(sites, sites)]
            spread = among_sites[np.triu_indices(k, 1)].min()
            shares.append(spread / solve_matrix(theirs, k).objective)
        mean = float(np.mean(shares))
        figures = f"{', '.join(f'{share:.1%}' for share in shares)}; mean {mean:.1%}"
        target = f"{LEAST_SHARE:.0%}" if options is BY_CAR else ""
        report(f"{folder.name}, {name}, k=6, 10, 15", figures, target, mean >= LEAST_SHARE)


def speed(data: Path) -> None:
    """Compare the time that a plan by car takes with that of the same plan by length."""
    layers = real_network(data, "porto_alegre")
    by_length, _ = timed(dg.select_sites, *layers, 20, distance="network", repeats=2)
    by_car, plan = timed(dg.select_sites, *layers, 20, **BY_CAR, repeats=2)
    proof = "proven" if plan.optimal else "not proven"
    figures = f"{by_car:.1f} s, {proof}; by length {by_length:.1f} s; {by_car / by_length:.1f}×"
    met = plan.optimal and by_car <= MOST_SLOWDOWN * by_length
    report("porto_alegre, k=20, by car", figures, f"{MOST_SLOWDOWN}×", met)


def main() -> None:
    """Run all rows, if the data is at hand."""
    if "DISPERSION_DATA" not in os.environ:
        report("drive times", "skipped, as they need DISPERSION_DATA")
        return
    data = Path(os.environ["DISPERSION_DATA"])
    for name in REAL_CITIES:
        for streets in [data / name / "streets.gpkg", *(data / name).glob("*.osm.pbf")]:
            errors(data / name, streets)
        plans(data / name)
    speed(data)


if __name__ == "__main__":
    main()
