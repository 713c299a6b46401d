"""Measure the demand served and the most sites: python -m benchmarks.demand [ROW ...].

The folder of --data, or of DISPERSION_DATA, holds the public data that docs/network-algorithms.md
lists. Without it the rows that need it are skipped. All runs have the default time limit.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import dispersion_gis as dg
from dispersion_gis.engine.choose.eligibility import Eligibility
from dispersion_gis.engine.read.layers import WhatIf
from dispersion_gis.solvers.arrays import Array

from .city import CRS, SOUTH_WEST_CORNER, real_network
from .demand_peers import dominance_and_highs, plain_covering
from .metric import MOST_MEGABYTES, run_rows
from .timing import megabytes, report, timed

# For each file: the catchment in metres, and the best known total for each k. These are from
# Máximo, Cordeau and Nascimento (2023). Their sphere moves a total by about 0.1%.
RECORDS = {
    "bronx": (600, {50: 1_205_051, 70: 1_348_232, 100: 1_385_099}),
    "manhattan": (400, {50: 1_153_640, 70: 1_396_333, 100: 1_574_256}),
}
CITY_CATCHMENT = 1500  # metres
PLAIN_TOTAL_FOR_20 = 736_354  # what a plain HiGHS model reached in Porto Alegre in 60 s

# The made-up country is a square grid of cells, with towns on it.
CELLS_PER_SIDE = 1000
CELL_SIZE = 100  # metres
TOWNS = 40
# The numbers of candidates, each with k and a catchment that holds 1,000 or 5,000 cells.
COUNTRY_CASES = [(10_000, 100, 1785), (50, 10, 4000), (500, 30, 4000)]

# The numbers of clustered points, each with a spacing in metres.
THINNING_CASES = [(3000, 500), (3000, 1000), (3000, 10_000), (30_000, 100), (30_000, 200)]
CLUSTERS = 25
CLUSTER_WIDTH = 3000  # metres: the standard deviation around a cluster's centre
PEER_LIMIT = 30  # seconds

# The project's targets.
LEAST_SHARE_OF_RECORD = 0.995
MOST_BOUND_OVER_RECORD = 1.015
MOST_TIMES_PLAIN_MODEL = 3
MOST_TIMES_THINNING_PEER = 2
LARGEST_CITY_GAP = 0.02
LARGEST_COUNTRY_GAP = 0.03


def gap_of_total(plan: Any) -> float:
    """Return the share of its total by which a plan's bound is higher."""
    return plan.value_bound / plan.total_value - 1


def total_text(plan: Any, seconds: float) -> str:
    proof = "proven" if plan.optimal else f"gap {gap_of_total(plan):.2%}"
    return f"{plan.total_value:,.0f}, {proof}, {seconds:.1f} s"


def census(data: Path) -> None:
    """Solve the published covering cases, in which each block is a candidate and a demand point."""
    for name, (catchment, records) in RECORDS.items():
        blocks = data / "census_blocks" / f"{name}.csv"
        for k, record in records.items():
            seconds, plan = timed(
                _serve, None, blocks, k, blocks, catchment, distance="straight", min_cost=0
            )
            share = plan.total_value / record
            bound_share = plan.value_bound / record
            figures = (
                f"{total_text(plan, seconds)}; {share:.3%} and {bound_share:.2%} of the record"
            )
            met = share >= LEAST_SHARE_OF_RECORD and bound_share <= MOST_BOUND_OVER_RECORD
            report(f"{name}, k = {k}", figures, "99.5%, bound 101.5%", met)


def city(data: Path) -> None:
    """Serve Porto Alegre's grid over its streets, and compare with a plain HiGHS model."""
    streets, grid = real_network(data, "porto_alegre")
    options = {"demand": grid, "catchment": CITY_CATCHMENT, "distance": "network"}
    serve = partial(_serve, streets, grid, **options)

    seconds, plan = timed(serve, k=10, min_cost=0)
    result = plan._result
    eligible = Eligibility(result.survey, result.options, WhatIf()).each[0]
    to_sites = eligible.distances.between(np.arange(len(eligible.rows)), eligible.demand_places).T
    serves = to_sites <= eligible.catchments[:, None]
    peer_seconds, peer = timed(plain_covering, serves, eligible.weights, 10, PEER_LIMIT)
    ratio = seconds / peer_seconds
    figures = f"{total_text(plan, seconds)}; {ratio:.1f} times HiGHS alone, with {peer.total:,.0f}"
    report("k = 10", figures, "proven, 3 times", plan.optimal and ratio <= MOST_TIMES_PLAIN_MODEL)

    seconds, plan = timed(serve, k=20, min_cost=0)
    met = plan.total_value >= PLAIN_TOTAL_FOR_20
    report("k = 20", total_text(plan, seconds), f"{PLAIN_TOTAL_FOR_20:,}", met)

    seconds, plan = timed(serve, k=10, min_cost="80%")
    met = gap_of_total(plan) <= LARGEST_CITY_GAP
    report("k = 10 at 80%", total_text(plan, seconds), "gap 2%", met)


def country(_: Any) -> None:
    """Serve a million cells, from many candidates and from few."""
    random = np.random.default_rng(0)
    width = CELLS_PER_SIDE * CELL_SIZE
    cells = CELL_SIZE * np.indices((CELLS_PER_SIDE, CELLS_PER_SIDE)).reshape(2, -1).T
    density = np.full(len(cells), 0.2)
    for centre in random.uniform(0, width, (TOWNS, 2)):
        distances = np.linalg.norm(cells - centre, axis=1) / random.uniform(1500, 7000)
        density += random.uniform(2, 20) * np.exp(-(distances**2) / 2)
    people = pd.DataFrame({"population": density * random.lognormal(0, 0.5, len(cells))})
    demand = gpd.GeoDataFrame(people, geometry=_layer(cells))

    for count, k, catchment in COUNTRY_CASES:
        sites = _layer(random.uniform(0, width, (count, 2)))
        seconds, plan = timed(
            _serve, None, sites, k, demand, catchment, distance="straight", min_cost=0
        )
        figures = f"{total_text(plan, seconds)}, {megabytes():,.0f} MB"
        met = gap_of_total(plan) <= LARGEST_COUNTRY_GAP and megabytes() <= MOST_MEGABYTES
        report(f"{count:,} candidates, k = {k}", figures, "gap 3%, 2 GB", met)


def thinning(_: Any) -> None:
    """Keep the most clustered points at a fixed spacing, and compare with dominance and HiGHS."""
    for count, spacing in THINNING_CASES:
        random = np.random.default_rng(0)
        centres = random.uniform(0, CELLS_PER_SIDE * CELL_SIZE, (CLUSTERS, 2))
        points = centres[random.integers(CLUSTERS, size=count)]
        points += random.normal(0, CLUSTER_WIDTH, points.shape)
        peer_seconds, peer = timed(dominance_and_highs, points, spacing, PEER_LIMIT)
        options: dict[str, Any] = {"distance": "straight", "planar": True, "min_cost": spacing}
        seconds, plan = timed(dg.select_sites, None, _layer(points), **options)
        ratio = seconds / peer_seconds
        proof = "proven" if plan.optimal else "not proven"
        figures = (
            f"{len(plan.sites):,} sites, {proof}, {seconds:.2f} s; "
            f"the peer has {peer.total:,} in {peer_seconds:.2f} s, a ratio of {ratio:.1f}"
        )
        met = not peer.is_proven or (plan.optimal and ratio <= MOST_TIMES_THINNING_PEER)
        report(f"{count:,} points, {spacing:,} m", figures, "proven, 2 times", met)


def _serve(lines: Any, sites: Any, k: int, demand: Any, catchment: float, **options: Any) -> Any:
    return dg.select_sites(
        lines, sites, k, demand=demand, demand_field="population", catchment=catchment, **options
    )


def _layer(points: Array) -> gpd.GeoSeries:
    return gpd.GeoSeries(shapely.points(SOUTH_WEST_CORNER + points), crs=CRS)


ROWS: dict[str, Callable[[Any], None]] = {
    "thinning": thinning,
    "city": city,
    "census": census,
    "country": country,
}

if __name__ == "__main__":
    run_rows(ROWS, ("city", "census"), __doc__)
