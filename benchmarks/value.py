"""Time the search for the best total, against HiGHS, spopt's MCLP and an argsort."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pulp
from scipy import optimize, sparse
from spopt.locate import MCLP

from dispersion_gis.solvers import Demand, Solution, solve
from dispersion_gis.solvers.arrays import Array, expand
from dispersion_gis.solvers.dispatch import solve_problem
from dispersion_gis.solvers.model.goals import ServedDemand, TotalValue
from dispersion_gis.solvers.model.problem import Problem
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.model.spaces import Line
from dispersion_gis.solvers.rules import Count, MinCost, MinSpacing

from .scatter import KINDS, LENGTH, SEEDS, positions
from .timing import allocated, report, span, timed

FLOOR_SHARE = 0.8  # of the best objective: the product's default
TIME_LIMIT = 30  # seconds: the product's default
CATCHMENT = LENGTH / 50  # the longest reach of a demand point


@dataclass(frozen=True)
class ValueCase:
    """Candidates with values, the rules, and the plan with the widest spread to start from."""

    line: Array
    values: Array
    k: int
    c: int
    min_cost: float
    min_spacing: float
    widest: Array


def cases(kind: str, *, n: int, k: int, c: int) -> Iterator[ValueCase]:
    """Yield a case with log-normal values for each seed.

    For the last seed the values are rounded up to whole numbers, so that totals tie. Cases with
    c = 2 also have a minimum spacing, of a quarter of the widest that is possible.
    """
    for seed in SEEDS:
        line = positions(kind, n, seed)
        values = np.random.default_rng([1, seed]).lognormal(size=n)
        if seed == SEEDS[-1]:
            values = np.ceil(values)
        spacing = solve(line, k).objective / 4 if c == 2 else 0
        widest = solve(line, k, c, min_spacing=spacing)
        yield ValueCase(line, values, k, c, FLOOR_SHARE * widest.objective, spacing, widest.indices)


def best_value(case: ValueCase) -> Solution:
    """Solve a case with our solver. This leaves out the search for the widest spread."""
    line = Line(case.line)
    rules = (Count(case.k), MinCost(case.min_cost), MinSpacing(case.min_spacing))
    problem = Problem(line, case.c, TotalValue(line, case.values), rules)
    return solve_problem(problem, Settings(seconds=TIME_LIMIT, known=(case.widest,)))


def most_demand(candidates: Array, k: int, demand: Demand) -> Solution:
    """Find the k sites that serve the most demand, with our solver."""
    line = Line(candidates)
    problem = Problem(line, 1, ServedDemand(line, demand), (Count(k),))
    return solve_problem(problem, Settings(seconds=TIME_LIMIT))


def with_highs(case: ValueCase) -> float:
    """Return the best total for c ≤ 2, from a linear programme solved by HiGHS.

    A stretch shorter than ``min_cost`` holds at most c sites, and one shorter than the spacing at
    most one. Each row covers consecutive candidates, so the optimum is in whole numbers.
    """
    order = np.argsort(case.line)
    line = case.line[order]
    cost_rows = stretch_rows(line, case.min_cost, most_sites=case.c)
    spacing_rows = stretch_rows(line, case.min_spacing, most_sites=1)
    result = optimize.linprog(
        -case.values[order],
        A_ub=sparse.vstack([cost_rows, spacing_rows]),
        b_ub=[case.c] * cost_rows.shape[0] + [1] * spacing_rows.shape[0],
        A_eq=np.ones((1, len(line))),
        b_eq=[case.k],
        bounds=(0, 1),
    )
    return -result.fun


def stretch_rows(line: Array, length: float, *, most_sites: int) -> sparse.csr_array:
    """Return a row of ones for the candidates of each stretch that is shorter than ``length``.

    Redundant rows are left out: those within an earlier row, and those of ``most_sites`` or fewer.
    """
    starts = np.arange(len(line))
    stops = np.searchsorted(line, line + length)
    is_needed = (np.diff(stops, prepend=0) > 0) & (stops - starts > most_sites)
    starts = starts[is_needed]
    row, offset = expand(stops[is_needed] - starts)
    entries = (np.ones(len(row)), (row, starts[row] + offset))
    return sparse.csr_array(entries, shape=(len(starts), len(line)))


def with_spopt(line: Array, k: int, demand: Demand) -> float:
    """Return the most demand that k sites can serve, by spopt's maximal covering model."""
    # The model has one radius for all points. So a point with a shorter reach is moved away.
    distances = np.abs(np.subtract.outer(demand.positions, line))
    distances += CATCHMENT - demand.reach[:, None]
    model = MCLP.from_cost_matrix(distances, demand.weights, CATCHMENT, k)
    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    is_chosen = [variable.value() > 0.5 for variable in model.fac_vars]
    is_served = (distances[:, is_chosen] <= CATCHMENT).any(axis=1)
    return float(demand.weights[is_served].sum())


def assert_proven(best: Solution, peer_total: float | None = None) -> None:
    """Check that the total and its ties are settled, and that the total equals the peer's."""
    assert best.optimal
    assert best.ties_settled
    if peer_total is not None:
        assert np.isclose(best.total_value or 0, peer_total)


def report_speedup(name: str, peer: str, times: list[tuple[float, float]], target: int) -> None:
    """Report how many times faster we are. Each pair in ``times`` is our time and the peer's."""
    ours, theirs = zip(*times)
    ratios = np.divide(theirs, ours).tolist()
    figures = f"{span(ours)} s; {peer} {span(theirs)} s, same total; {span(ratios, ',.0f')}×"
    report(name, figures, f"{target}×", min(ratios) >= target)


def against_highs(kind: str, *, c: int, target: int) -> None:
    """Report whether we are ``target`` times faster than HiGHS on 10,000 candidates."""
    times = []
    for case in cases(kind, n=10**4, k=50, c=c):
        seconds, best = timed(best_value, case, repeats=3)
        peer_seconds, peer_total = timed(with_highs, case)
        assert_proven(best, peer_total)
        times.append((seconds, peer_seconds))
    report_speedup(f"c={c} n=1e4 k=50 {kind}", "HiGHS", times, target)


def against_argsort(kind: str) -> None:
    """Report the time for a million candidates against one sort of them, and the memory."""
    our_times = []
    sort_times = []
    for case in cases(kind, n=10**6, k=100, c=1):
        seconds, best = timed(best_value, case, repeats=3)
        assert_proven(best)
        sort_seconds, _ = timed(np.argsort, case.line, repeats=3)
        our_times.append(seconds)
        sort_times.append(sort_seconds)
    peak = allocated(best_value, case)
    ratios = np.divide(our_times, sort_times).tolist()
    figures = (
        f"{span(our_times)} s; argsort {span(sort_times)} s; {span(ratios, '.1f')}×; {peak:,.0f} MB"
    )
    is_met = max(ratios) <= 10 and peak < 1000
    report(f"c=1 n=1e6 k=100 {kind}", figures, "at most 10×, under 1 GB", is_met)


def proven_gap(kind: str) -> None:
    """Report how far the total for c = 3 lies below its bound. There is no peer for this case."""
    times = []
    gaps = []
    for case in cases(kind, n=1000, k=20, c=3):
        seconds, best = timed(best_value, case)
        assert best.total_value is not None
        assert best.value_bound is not None
        times.append(seconds)
        gaps.append(100 * (1 - best.total_value / best.value_bound))
    figures = f"{span(times)} s; gap {span(gaps, '.2g')}%"
    report(f"c=3 n=1,000 k=20 {kind}", figures, "1%", max(gaps) <= 1)


def against_spopt(kind: str) -> None:
    """Report whether we are 100 times faster than spopt at serving demand."""
    candidate_count = 500
    point_count = 5000
    k = 20
    times = []
    for seed in SEEDS:
        everything = positions(kind, candidate_count + point_count, seed)
        line, points = np.split(everything, [candidate_count])
        rng = np.random.default_rng([1, seed])
        reach = rng.uniform(0, CATCHMENT, point_count)
        demand = Demand(points, reach, weights=rng.lognormal(size=point_count))
        seconds, best = timed(most_demand, line, k, demand, repeats=3)
        peer_seconds, peer_total = timed(with_spopt, line, k, demand)
        assert_proven(best, peer_total)
        times.append((seconds, peer_seconds))
    name = f"demand n={candidate_count} m={point_count:,} k={k} {kind}"
    report_speedup(name, "spopt", times, target=100)


def main() -> None:
    for kind in KINDS:
        against_highs(kind, c=1, target=300)
        against_argsort(kind)
        against_highs(kind, c=2, target=10)
        proven_gap(kind)
        against_spopt(kind)


if __name__ == "__main__":
    main()
