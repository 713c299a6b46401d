"""Time c = 1 against spopt's PDispersion, solved by HiGHS."""

from __future__ import annotations

import numpy as np
import pulp
from spopt.locate import PDispersion

from dispersion_gis.solvers import site_costs, solve
from dispersion_gis.solvers.arrays import Array

from .scatter import KINDS, SEEDS, positions
from .timing import report, span, timed

CANDIDATES = 200
SITES = 10
PEER_LIMIT = 120  # seconds


def with_spopt(line: Array, k: int) -> float:
    """Return the objective of the plan that spopt finds within its time limit."""
    distances = np.abs(np.subtract.outer(line, line))
    model = PDispersion.from_cost_matrix(distances, k)
    model.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=PEER_LIMIT))
    is_chosen = [variable.value() > 0.5 for variable in model.fac_vars]
    return float(site_costs(line[is_chosen]).min())


def compare(kind: str) -> None:
    """Report both solvers' times on one kind of scatter, and how often their objectives agree."""
    our_times = []
    peer_times = []
    agreements = 0
    for seed in SEEDS:
        line = positions(kind, CANDIDATES, seed)
        seconds, solution = timed(solve, line, SITES, repeats=5)
        peer_seconds, peer_objective = timed(with_spopt, line, SITES)
        assert peer_objective <= solution.objective
        if peer_objective == solution.objective:
            agreements += 1
        our_times.append(seconds)
        peer_times.append(peer_seconds)
    ratios = np.divide(peer_times, our_times).tolist()
    figures = (
        f"{span(our_times)} s; spopt {span(peer_times)} s (stopped at {PEER_LIMIT} s), same "
        f"objective in {agreements} of {len(SEEDS)}; {span(ratios, ',.0f')}×"
    )
    report(f"c=1 n={CANDIDATES} k={SITES} {kind}", figures, "1,000×", min(ratios) >= 1000)


if __name__ == "__main__":
    for scatter_kind in KINDS:
        compare(scatter_kind)
