"""Time c = 3 against the paper's dynamic programme and a CP-SAT model.

The model is given all that is known: sorted sites, costs as differences of block sums, and both
ends fixed. CP-SAT needs integers, so all three get the same positions rounded to whole numbers.
"""

from __future__ import annotations

import os

import numpy as np
from ortools.sat.python import cp_model

from dispersion_gis.solvers import solve
from dispersion_gis.solvers.arrays import Array

from .scatter import KINDS, LENGTH, SEEDS, positions
from .timing import report, span, timed

CANDIDATES = 100
SITES = 10
NEIGHBOURS = 3


def with_cpsat(line: Array, k: int, c: int) -> float:
    """Return the best objective, as CP-SAT proves it."""
    ordered = sorted(map(int, line))
    n = len(ordered)
    block = (c + 1) // 2
    model = cp_model.CpModel()
    # For each rank: which candidate is its site, and that candidate's position.
    indices = [model.new_int_var(rank, n - k + rank, "") for rank in range(k)]
    domain = cp_model.Domain.from_values(ordered)
    sites = [model.new_int_var_from_domain(domain, "") for _ in range(k)]
    objective = model.new_int_var(0, 2 * c * LENGTH, "")
    for rank in range(k):
        model.add_element(indices[rank], ordered, sites[rank])
        if rank > 0:
            model.add(indices[rank] > indices[rank - 1])
        if rank < block:  # some optimum holds the first and the last block of candidates
            model.add(indices[rank] == rank)
            model.add(indices[k - 1 - rank] == n - 1 - rank)
        if rank + c < k:
            window = sites[rank : rank + c + 1]
            model.add(sum(window[-block:]) - sum(window[:block]) >= objective)
    model.maximize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = os.cpu_count() or 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


def compare(kind: str) -> None:
    """Report the three solvers' times on one kind of scatter. Their objectives must agree."""
    our_times = []
    paper_times = []
    peer_times = []
    for seed in SEEDS:
        problem = (np.rint(positions(kind, CANDIDATES, seed)), SITES, NEIGHBOURS)
        seconds, solution = timed(solve, *problem, repeats=5)
        paper_seconds, paper = timed(solve, *problem, method="pcs-dp", time_limit=None)
        peer_seconds, peer_objective = timed(with_cpsat, *problem)
        assert solution.optimal
        assert solution.objective == paper.objective == round(peer_objective)
        our_times.append(seconds)
        paper_times.append(paper_seconds)
        peer_times.append(peer_seconds)
    ratios = np.divide(peer_times, our_times).tolist()
    figures = (
        f"{span(our_times)} s; pcs-dp {span(paper_times)} s; CP-SAT {span(peer_times)} s; "
        f"{span(ratios)}×"
    )
    report(f"c={NEIGHBOURS} n={CANDIDATES} k={SITES} {kind}", figures, "100×", min(ratios) >= 100)


if __name__ == "__main__":
    for scatter_kind in KINDS:
        compare(scatter_kind)
