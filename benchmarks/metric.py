"""Measure the solver for networks and the plane: python -m benchmarks.metric [ROW ...].

The folder of --data, or of DISPERSION_DATA, holds the public data that docs/network-algorithms.md
lists. Without it the rows that need it are skipped, and the peers run on a made-up city.
"""

from __future__ import annotations

import argparse
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np
import scipy

import dispersion_gis as dg
from dispersion_gis.engine.progress import Monitor, Stage
from dispersion_gis.job import Job
from dispersion_gis.solvers import solve_matrix
from dispersion_gis.solvers.arrays import Array

from .city import city, real_network, tsplib
from .scatter import SEEDS
from .timing import megabytes, report, timed

# For each k: the widest spread, or the most people at 80% of it. These optima come from a separate
# calculation with SciPy's Dijkstra and HiGHS, so they may differ from ours by the shares below.
NETWORKS: list[tuple[str, dict[str, Any], dict[int, int]]] = [
    ("geodanet_feet", {}, {5: 1433, 8: 949, 20: 503}),
    ("baltimore", {}, {10: 3505, 20: 2194, 50: 1059}),
    ("porto_alegre", {}, {10: 6184, 20: 4106, 50: 2452}),
    ("porto_alegre", {"value": "population"}, {10: 18_996, 20: 32_293, 50: 65_241}),
    ("yahara_river", {"max_offset": 500}, {5: 24_090, 10: 8078}),
]
SPREAD_TOLERANCE = 0.01
TOTAL_TOLERANCE = 0.02

# For each k: the optimum, or the range in which it lies. From Contardo, "Decremental clustering for
# the solution of p-dispersion problems to proven optimality".
PLANE = {
    "rw1621": {5: "971", 10: "558", 20: "339"},
    "pcb3038": {5: "2,390", 10: "1,414", 20: "898"},
    "usa13509": {5: "229,767", 10: "133,500", 20: "79,495–83,894"},
    "sra104815": {5: "1,066", 10: "669", 20: "347–437"},
}

# Time limits, in seconds.
PLANE_LIMIT = 60
SPOPT_LIMIT = 120
CPSAT_LIMIT = 30
LARGE_CITY_LIMIT = 120
RESPONSIVE_SECONDS = 10

# The project's targets.
LEAST_SPEED_UP = 100  # over spopt
LARGEST_GAP = 0.05
MOST_MEGABYTES = 2000
MOST_GROWTH = 15  # of time and memory, for ten times the input
LONGEST_WAIT = 0.5  # seconds


def gap_of(plan: Any) -> float:
    """Return the share of its bound by which a plan's objective falls short."""
    return 1 - plan.objective / plan.upper_bound


def standing(plan: Any) -> str:
    """Write a plan's objective, and either "proven" or its bound."""
    if plan.optimal:
        return f"{plan.objective:,.0f}, proven"
    return f"{plan.objective:,.0f}, bound {plan.upper_bound:,.0f}, gap {gap_of(plan):.1%}"


def networks(data: Path) -> None:
    """Solve real networks from their raw lines, and compare with the known optima."""
    for name, options, optima in NETWORKS:
        layers = real_network(data, name)
        for k, optimum in optima.items():
            seconds, plan = timed(
                dg.select_sites, *layers, k, distance="network", max_gap=0, snap=0, **options
            )
            if "value" in options:
                ours = plan.total_value or 0
                tolerance = TOTAL_TOLERANCE
            else:
                ours = plan.objective
                tolerance = SPREAD_TOLERANCE
            proof = "proven" if plan.optimal else "not proven"
            figures = f"{ours:,.0f}, {proof}; {seconds:.1f} s"
            met = plan.optimal and abs(ours / optimum - 1) <= tolerance
            report(f"{name} k={k} {options.get('value', '')}", figures, f"{optimum:,} proven", met)


def plane(data: Path, ks: tuple[int, ...], *, expects_proof: bool) -> None:
    """Solve TSPLIB's sets of points by straight lines, and compare with the published results."""
    solve = partial(dg.select_sites, distance="straight", planar=True, time_limit=PLANE_LIMIT)
    target = "that, proven" if expects_proof else ""
    for name, published in PLANE.items():
        places = tsplib(data, name)
        for k in ks:
            seconds, plan = timed(solve, None, places, k)
            figures = f"{standing(plan)}; {seconds:.1f} s; published {published[k]}"
            met = plan.optimal and f"{plan.objective:,.0f}" == published[k]
            report(f"{name} k={k}", figures, target, met)


def street_distances(streets: Any, places: Any) -> Array:
    """Return the matrix of distances by street between the places, as a peer needs it."""
    layers = {"route": streets, "candidates": places}
    options = {"k": 2, "distance": "network", "max_gap": 0, "snap": 0}
    survey = Job("select", layers, options, Monitor())._survey()
    rows = np.arange(len(survey.candidates))
    return survey.distances(survey.corridors[0], rows).between(rows, rows)


def town(data: Path | None) -> tuple[str, Array]:
    """Return the name and the distances of Baltimore, or of a made-up city with as many places."""
    if data is None:
        return "made-up city", street_distances(*city(edges=10**4, places=865))
    return "baltimore", street_distances(*real_network(data, "baltimore"))


def spopt(data: Path | None) -> None:
    """Compare the time for c = 1 with that of spopt, on random samples of a town's places."""
    from .metric_peers import with_spopt

    name, all_distances = town(data)
    sample_size = 200
    k = 10
    for seed in SEEDS:
        places = np.random.default_rng(seed).choice(len(all_distances), sample_size, replace=False)
        distances = all_distances[np.ix_(places, places)]
        our_seconds, solution = timed(solve_matrix, distances, k, repeats=5)
        peer_seconds, peer_objective = timed(with_spopt, distances, k, SPOPT_LIMIT)
        speed_up = peer_seconds / our_seconds
        figures = (
            f"{standing(solution)}; {our_seconds:.3f} s; spopt {peer_objective:,.0f} in "
            f"{peer_seconds:.0f} s (stopped at {SPOPT_LIMIT} s); {speed_up:,.0f}×"
        )
        is_as_good = solution.optimal and solution.objective >= peer_objective
        met = is_as_good and speed_up >= LEAST_SPEED_UP
        report(f"{name} c=1 n={sample_size} k={k} seed={seed}", figures, f"{LEAST_SPEED_UP}×", met)


def cpsat(data: Path | None) -> None:
    """Compare the objective for c = 2 and 3 with that which CP-SAT reaches in the same time."""
    from .metric_peers import objective, with_cpsat

    name, distances = town(data)
    k = 20
    first_plan = solve_matrix(distances, k).indices  # CP-SAT is given the best plan for c = 1
    for c in (2, 3):
        solution = solve_matrix(distances, k, c, time_limit=CPSAT_LIMIT)
        peer_objective = with_cpsat(distances, first_plan, c, CPSAT_LIMIT)
        first_objective = objective(distances, first_plan, c)
        figures = (
            f"{standing(solution)}; CP-SAT {peer_objective:,.0f}, from {first_objective:,.0f}; "
            f"{CPSAT_LIMIT} s each"
        )
        report(f"{name} c={c} k={k}", figures, "no worse", solution.objective >= peer_objective)


class CityRun(NamedTuple):
    """The figures of one plan for a made-up city."""

    standing: str
    gap: float
    set_up_seconds: float  # until the search begins
    search_seconds: float  # from then on
    peak_megabytes: float


def plan_whole_city(edges: int, k: int, limit: float) -> CityRun:
    """Plan a made-up city that has a candidate for every ten edges."""
    streets, places = city(edges, edges // 10)
    started = time.perf_counter()
    times_of_search = []

    def progress(stage: Stage, _share: float) -> None:
        if stage.name.startswith("Choosing"):
            times_of_search.append(time.perf_counter())

    layers = {"route": streets, "candidates": places}
    options = {"k": k, "distance": "network", "time_limit": limit}
    plan = Job("select", layers, options, Monitor(progress)).select()
    search_began = times_of_search[0]
    return CityRun(
        standing=standing(plan),
        gap=gap_of(plan),
        set_up_seconds=search_began - started,
        search_seconds=time.perf_counter() - search_began,
        peak_megabytes=megabytes(),
    )


def large(_data: Path | None) -> None:
    """Plan two large cities, each in a new process so that its peak memory is its own."""
    k = 50
    runs = []
    for power in (5, 6):
        with ProcessPoolExecutor(1) as process:
            run = process.submit(plan_whole_city, 10**power, k, LARGE_CITY_LIMIT).result()
        runs.append(run)
        case = f"1e{power} edges, 1e{power - 1} candidates, k={k}"
        figures = (
            f"{run.standing}; {run.set_up_seconds:.1f} s to set up, then "
            f"{run.search_seconds:.0f} s; {run.peak_megabytes:,.0f} MB"
        )
        met = run.gap <= LARGEST_GAP and run.peak_megabytes < MOST_MEGABYTES
        report(case, figures, f"{LARGEST_GAP:.0%} and {MOST_MEGABYTES / 1000:g} GB", met)

    smaller, larger = runs
    time_growth = larger.set_up_seconds / smaller.set_up_seconds
    memory_growth = larger.peak_megabytes / smaller.peak_megabytes
    figures = f"{time_growth:.1f}× the set-up time, {memory_growth:.1f}× the memory"
    met = max(time_growth, memory_growth) <= MOST_GROWTH
    report("  ten times the input", figures, f"{MOST_GROWTH}×", met)


def responsive(_data: Path | None) -> None:
    """Measure how long a hard search keeps another thread waiting, and how soon it stops."""
    distances = street_distances(*city(edges=10**4, places=1500))
    stop = threading.Event()
    search = partial(solve_matrix, distances, 50, time_limit=None, cancelled=stop.is_set)
    worker = threading.Thread(target=search)
    wake_times = [time.perf_counter()]
    worker.start()
    while wake_times[-1] < wake_times[0] + RESPONSIVE_SECONDS:
        time.sleep(0.005)
        wake_times.append(time.perf_counter())
    assert worker.is_alive(), "The search was too easy to show anything."

    stop.set()
    seconds_to_stop, _ = timed(worker.join)
    longest_wait = float(np.diff(wake_times).max())
    figures = f"longest wait {longest_wait:.2f} s; stopped {seconds_to_stop:.2f} s after cancelling"
    met = max(longest_wait, seconds_to_stop) <= LONGEST_WAIT
    report(f"SciPy {scipy.__version__}", figures, f"{LONGEST_WAIT} s", met)


ROWS: dict[str, Callable[[Any], None]] = {
    "networks": networks,
    "spopt": spopt,
    "plane": partial(plane, ks=(5, 10), expects_proof=True),
    "plane20": partial(plane, ks=(20,), expects_proof=False),
    "large": large,
    "cpsat": cpsat,
    "responsive": responsive,
}
ROWS_THAT_NEED_DATA = ("networks", "plane", "plane20")


def run_rows(
    rows: dict[str, Callable[[Any], None]], that_need_data: tuple[str, ...], description: str
) -> None:
    """Run the rows that the command line names, or else all of them."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(rows))
    parser.add_argument("--data", type=Path, default=os.environ.get("DISPERSION_DATA"))
    arguments = parser.parse_args()
    for row in arguments.rows:
        if row not in rows:
            parser.error(f"There is no row {row!r}. Use: {' '.join(rows)}")
    for row in arguments.rows or rows:
        if arguments.data is None and row in that_need_data:
            report(row, "skipped, as it needs --data or DISPERSION_DATA")
        else:
            rows[row](arguments.data)


if __name__ == "__main__":
    run_rows(ROWS, ROWS_THAT_NEED_DATA, __doc__)
