"""c = 3 against the paper's programme and a CP-SAT model.

The model is given all that is known: sorted sites, the window form, and both ends fixed. CP-SAT
needs integers, so all three get the same positions rounded to whole numbers.
"""

from __future__ import annotations

import os

import numpy as np
from ortools.sat.python import cp_model

from dispersion_gis.solvers import solve
from dispersion_gis.solvers.arrays import Array

from .scatter import KINDS, LENGTH, SEEDS, positions
from .timing import report, span, timed


def with_cpsat(line: Array, k: int, c: int) -> float:
    ordered, block = sorted(map(int, line)), (c + 1) // 2
    model = cp_model.CpModel()
    rank = [model.new_int_var(at, len(line) - k + at, "") for at in range(k)]
    site = [model.new_int_var_from_domain(cp_model.Domain.from_values(ordered), "") for _ in rank]
    objective = model.new_int_var(0, 2 * c * LENGTH, "")
    for at in range(k):
        model.add_element(rank[at], ordered, site[at])
        if at:
            model.add(rank[at] > rank[at - 1])
        if at < block:
            model.add(rank[at] == at)
            model.add(rank[k - 1 - at] == len(line) - 1 - at)
        if at + c < k:
            window = site[at : at + c + 1]
            model.add(sum(window[-block:]) - sum(window[:block]) >= objective)
    model.maximize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = os.cpu_count() or 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


if __name__ == "__main__":
    for kind in KINDS:
        ours, theirs, papers = [], [], []
        for seed in SEEDS:
            line = np.rint(positions(kind, 100, seed))
            seconds, solution = timed(solve, line, 10, 3, repeats=5)
            paper_seconds, paper = timed(solve, line, 10, 3, method="pcs-dp", time_limit=None)
            peer_seconds, objective = timed(with_cpsat, line, 10, 3)
            assert solution.optimal
            assert solution.objective == paper.objective == round(objective)
            ours.append(seconds)
            theirs.append(peer_seconds)
            papers.append(paper_seconds)
        ratios = np.divide(theirs, ours).tolist()
        figures = (
            f"{span(ours)} s; pcs-dp {span(papers)} s; CP-SAT {span(theirs)} s; {span(ratios)}×"
        )
        report(f"c=3 n=100 k=10 {kind}", figures, "100×", min(ratios) >= 100)
