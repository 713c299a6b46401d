"""Networks and the plane: python -m benchmarks.metric [ROW ...] [--data FOLDER].

The folder, or DISPERSION_DATA, holds the public data that docs/network-algorithms.md lists. Without
it `networks` and the plane are skipped, and the peers run on a made-up city.
"""

from __future__ import annotations

import argparse
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy

import dispersion_gis as dg
from dispersion_gis.engine.progress import Monitor
from dispersion_gis.job import Job
from dispersion_gis.solvers import solve_matrix
from dispersion_gis.solvers.arrays import Array

from .city import city, real_network, tsplib
from .scatter import SEEDS
from .timing import megabytes, report, timed

# By SciPy's Dijkstra and HiGHS: the widest spacing, or the most people at 80% of it, for each k.
NETWORKS: list[tuple[str, dict[str, Any], dict[int, int]]] = [
    ("geodanet_feet", {}, {5: 1433, 8: 949, 20: 503}),
    ("baltimore", {}, {10: 3505, 20: 2194, 50: 1059}),
    ("porto_alegre", {}, {10: 6184, 20: 4106, 50: 2452}),
    ("porto_alegre", {"value": "population"}, {10: 18_996, 20: 32_293, 50: 65_241}),
    ("yahara_river", {"max_offset": 500}, {5: 24_090, 10: 8078}),
]
# Contardo, "Decremental clustering for the solution of p-dispersion problems to proven optimality".
PLANE = {
    "rw1621": {5: "971", 10: "558", 20: "339"},
    "pcb3038": {5: "2,390", 10: "1,414", 20: "898"},
    "usa13509": {5: "229,767", 10: "133,500", 20: "79,495–83,894"},
    "sra104815": {5: "1,066", 10: "669", 20: "347–437"},
}
PEER_LIMIT = 120


def standing(plan: Any) -> str:
    gap = f"bound {plan.upper_bound:,.0f}, gap {1 - plan.objective / plan.upper_bound:.1%}"
    return f"{plan.objective:,.0f}, {'proven' if plan.optimal else gap}"


def networks(data: Path) -> None:
    for name, options, optima in NETWORKS:
        layers = real_network(data, name)
        for k, optimum in optima.items():
            seconds, plan = timed(
                dg.select_sites, *layers, k, distance="network", max_gap=0, **options
            )
            ours, allowed = (
                (plan.total_value or 0, 0.02) if "value" in options else (plan.objective, 0.01)
            )
            figures = f"{ours:,.0f}, {'proven' if plan.optimal else 'not proven'}; {seconds:.1f} s"
            met = plan.optimal and abs(ours / optimum - 1) <= allowed
            report(f"{name} k={k} {options.get('value', '')}", figures, f"{optimum:,} proven", met)


def plane(data: Path, ks: tuple[int, ...]) -> None:
    for name, published in PLANE.items():
        places = tsplib(data, name)
        for k in ks:
            seconds, plan = timed(
                dg.select_sites, None, places, k, distance="straight", planar=True, time_limit=60
            )
            figures = f"{standing(plan)}; {seconds:.1f} s; published {published[k]}"
            met = plan.optimal and f"{plan.objective:,.0f}" == published[k]
            report(f"{name} k={k}", figures, "that, proven" if k < 20 else "", met)


def matrix(streets: Any, places: Any) -> Array:
    """The distances by street, as a peer needs them."""
    layers = {"route": streets, "candidates": places}
    survey = Job(
        "select", layers, {"k": 2, "distance": "network", "max_gap": 0}, Monitor()
    )._survey()
    rows = np.arange(len(survey.candidates))
    return survey.distances(survey.corridors[0], rows).between(rows, rows)


def town(data: Path | None) -> tuple[str, Array]:
    if data is None:
        return "made-up city", matrix(*city(10**4, 865))
    return "baltimore", matrix(*real_network(data, "baltimore"))


def spopt(data: Path | None) -> None:
    from .metric_peers import with_spopt

    name, everything = town(data)
    for seed in SEEDS:
        places = np.random.default_rng(seed).choice(len(everything), 200, replace=False)
        distances = everything[np.ix_(places, places)]
        ours, solution = timed(solve_matrix, distances, 10, repeats=5)
        theirs, objective = timed(with_spopt, distances, 10, PEER_LIMIT)
        figures = f"{standing(solution)}; {ours:.3f} s; spopt {objective:,.0f} in {theirs:.0f} s "
        figures += f"(stopped at {PEER_LIMIT} s); {theirs / ours:,.0f}×"
        met = solution.optimal and solution.objective >= objective and theirs >= 100 * ours
        report(f"{name} c=1 n=200 k=10 seed={seed}", figures, "100×", met)


def cpsat(data: Path | None) -> None:
    from .metric_peers import objective, with_cpsat

    name, distances = town(data)
    first = solve_matrix(distances, 20).indices  # CP-SAT is given the best plan for c = 1
    for c in (2, 3):
        solution, peer = solve_matrix(distances, 20, c), with_cpsat(distances, first, c, 30)
        start = objective(distances, first, c)
        figures = f"{standing(solution)}; CP-SAT {peer:,.0f}, from {start:,.0f}; 30 s each"
        report(f"{name} c={c} k=20", figures, "no worse", solution.objective >= peer)


def whole_city(edges: int, limit: float) -> tuple[str, float, float, float, float]:
    """The standing, the gap, seconds before the search and from then on, and peak MB."""
    streets, places = city(edges, edges // 10)
    started, searching = time.perf_counter(), []

    def progress(stage: str, _: float) -> None:
        if stage.startswith("Choosing"):
            searching.append(time.perf_counter())

    options = {"k": 50, "distance": "network", "time_limit": limit}
    plan = Job(
        "select", {"route": streets, "candidates": places}, options, Monitor(progress)
    ).select()
    set_up, rest = searching[0] - started, time.perf_counter() - searching[0]
    return standing(plan), 1 - plan.objective / plan.upper_bound, set_up, rest, megabytes()


def large(_: Path | None) -> None:
    runs = []
    for power in (5, 6):
        with ProcessPoolExecutor(1) as fresh:
            figures, gap, set_up, rest, memory = fresh.submit(whole_city, 10**power, 120).result()
        figures += f"; {set_up:.1f} s to set up, then {rest:.0f} s; {memory:,.0f} MB"
        case = f"1e{power} edges, 1e{power - 1} candidates, k=50"
        report(case, figures, "5% and 2 GB", gap <= 0.05 and memory < 2000)
        runs.append((set_up, memory))
    ratios = np.divide(runs[1], runs[0])
    figures = "{:.1f}× the set-up time, {:.1f}× the memory".format(*ratios)
    report("  ten times the input", figures, "15×", max(ratios) <= 15)


def responsive(_: Path | None) -> None:
    """How long another thread is kept waiting during a hard search, and how soon that stops."""
    distances, stop = matrix(*city(10**4, 1500)), threading.Event()
    work = partial(solve_matrix, distances, 50, time_limit=None, cancelled=stop.is_set)
    worker, ticks = threading.Thread(target=work), [time.perf_counter()]
    worker.start()
    while ticks[-1] < ticks[0] + 10:
        time.sleep(0.005)
        ticks.append(time.perf_counter())
    assert worker.is_alive()
    stop.set()
    waited, stopping = float(np.diff(ticks).max()), timed(worker.join)[0]
    figures = f"longest wait {waited:.2f} s; stopped {stopping:.2f} s after cancelling"
    report(f"SciPy {scipy.__version__}", figures, "0.5 s", max(waited, stopping) <= 0.5)


ROWS: dict[str, Callable[[Any], None]] = {
    "networks": networks,
    "spopt": spopt,
    "plane": partial(plane, ks=(5, 10)),
    "plane20": partial(plane, ks=(20,)),
    "large": large,
    "cpsat": cpsat,
    "responsive": responsive,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--data", type=Path, default=os.environ.get("DISPERSION_DATA"))
    arguments = parser.parse_args()
    for row in set(arguments.rows) - set(ROWS):
        parser.error(f"There is no row {row!r}. Use: {' '.join(ROWS)}")
    for row in arguments.rows or ROWS:
        if arguments.data is None and row in ("networks", "plane", "plane20"):
            report(row, "skipped, as it needs --data or DISPERSION_DATA")
        else:
            ROWS[row](arguments.data)
