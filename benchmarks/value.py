"""The most valuable plan, against HiGHS on the linear programme, spopt's MCLP and an argsort."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pulp
from scipy import optimize, sparse
from spopt.locate import MCLP

from dispersion_gis.solvers import Demand, solve
from dispersion_gis.solvers.arrays import Array, expand
from dispersion_gis.solvers.value import most_valuable

from .scatter import KINDS, LENGTH, SEEDS, positions
from .timing import allocated, report, span, timed

FLOOR_SHARE = 0.8
CATCHMENT = LENGTH / 50


def cases(kind: str, n: int, k: int, c: int) -> Iterator[tuple[Array, dict[str, Any]]]:
    """Log-normal values; for the last seed they are rounded up to whole numbers, and tie."""
    for seed in SEEDS:
        line = positions(kind, n, seed)
        value = np.random.default_rng([1, seed]).lognormal(size=n)
        spacing = solve(line, k).objective / 4 if c == 2 else 0
        widest = solve(line, k, c, min_spacing=spacing)
        rules = {"min_cost": FLOOR_SHARE * widest.objective, "min_spacing": spacing}
        value = np.ceil(value) if seed == SEEDS[-1] else value
        yield line, {"value": value, "known": [widest.indices], **rules}


def with_highs(line: Array, k: int, c: int, options: dict[str, Any]) -> float:
    """At most c sites in any stretch shorter than the floor, and one within the spacing."""
    order, own = np.argsort(line), np.arange(len(line))
    line, rows, limits = line[order], [], []
    for length, most in ((options["min_cost"], c), (options["min_spacing"], 1)):
        stops = np.searchsorted(line, line + length)
        starts = own[(np.diff(stops, prepend=0) > 0) & (stops - own > most)]
        row, ahead = expand(stops[starts] - starts)
        entries = (np.ones(len(row)), (row, starts[row] + ahead))
        rows.append(sparse.csr_array(entries, shape=(len(starts), len(line))))
        limits += [most] * len(starts)
    every, value = np.ones((1, len(line))), options["value"][order]
    return -optimize.linprog(-value, sparse.vstack(rows), limits, every, [k], (0, 1)).fun


def with_spopt(line: Array, k: int, demand: Demand) -> float:
    distances = np.abs(np.subtract.outer(demand.positions, line))
    distances += CATCHMENT - demand.reach[:, None]
    model = MCLP.from_cost_matrix(distances, demand.weights, CATCHMENT, k)
    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    chosen = [site.value() > 0.5 for site in model.fac_vars]
    return float(demand.weights[(distances[:, chosen] <= CATCHMENT).any(axis=1)].sum())


def compare(case: str, peer: str, times: list[tuple[float, float]], target: int) -> None:
    ours, theirs = zip(*times)
    ratios = np.divide(theirs, ours).tolist()
    figures = f"{span(ours)} s; {peer} {span(theirs)} s, same total; {span(ratios, ',.0f')}×"
    report(case, figures, f"{target}×", min(ratios) >= target)


def against_highs(kind: str, c: int, target: int) -> None:
    times = []
    for line, options in cases(kind, 10**4, 50, c):
        seconds, best = timed(most_valuable, line, 50, c, repeats=3, **options)
        peer_seconds, total = timed(with_highs, line, 50, c, options)
        assert best.optimal
        assert best.ties_settled
        assert np.isclose(best.total_value or 0, total)
        times.append((seconds, peer_seconds))
    compare(f"c={c} n=1e4 k=50 {kind}", "HiGHS", times, target)


def against_argsort(kind: str) -> None:
    ours, sorts = [], []
    for line, options in cases(kind, 10**6, 100, 1):
        seconds, best = timed(most_valuable, line, 100, repeats=3, **options)
        assert best.optimal
        assert best.ties_settled
        ours.append(seconds)
        sorts.append(timed(np.argsort, line, repeats=3)[0])
    ratios = np.divide(ours, sorts).tolist()
    peak = allocated(lambda: most_valuable(line, 100, **options))
    figures = f"{span(ours)} s; argsort {span(sorts)} s; {span(ratios, '.1f')}×; {peak:,.0f} MB"
    met = max(ratios) <= 10 and peak < 1000
    report(f"c=1 n=1e6 k=100 {kind}", figures, "at most 10×, under 1 GB", met)


def proven_gap(kind: str) -> None:
    runs = [timed(most_valuable, line, 20, 3, **given) for line, given in cases(kind, 1000, 20, 3)]
    gaps = [100 * (1 - (best.total_value or 0) / (best.value_bound or 1)) for _, best in runs]
    figures = f"{span([seconds for seconds, _ in runs])} s; gap {span(gaps, '.2g')}%"
    report(f"c=3 n=1,000 k=20 {kind}", figures, "1%", max(gaps) <= 1)


def against_spopt(kind: str) -> None:
    times = []
    for seed in SEEDS:
        line, points = np.split(positions(kind, 5500, seed), [500])
        rng = np.random.default_rng([1, seed])
        demand = Demand(points, rng.uniform(0, CATCHMENT, 5000), rng.lognormal(size=5000))
        seconds, best = timed(most_valuable, line, 20, demand=demand, repeats=3)
        peer_seconds, total = timed(with_spopt, line, 20, demand)
        assert best.optimal
        assert best.ties_settled
        assert np.isclose(best.total_value or 0, total)
        times.append((seconds, peer_seconds))
    compare(f"demand n=500 m=5,000 k=20 {kind}", "spopt", times, 100)


if __name__ == "__main__":
    for kind in KINDS:
        against_highs(kind, 1, 300)
        against_argsort(kind)
        against_highs(kind, 2, 10)
        proven_gap(kind)
        against_spopt(kind)
