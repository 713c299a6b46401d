"""c = 1 against spopt's PDispersion, solved by HiGHS."""

from __future__ import annotations

import numpy as np
import pulp
from spopt.locate import PDispersion

from dispersion_gis.solvers import site_costs, solve
from dispersion_gis.solvers.arrays import Array

from .scatter import KINDS, SEEDS, positions
from .timing import report, span, timed

PEER_LIMIT = 120


def with_spopt(line: Array, k: int) -> float:
    model = PDispersion.from_cost_matrix(np.abs(np.subtract.outer(line, line)), k)
    model.solve(pulp.HiGHS(msg=False, gapRel=0, timeLimit=PEER_LIMIT))
    return float(site_costs(line[[chosen.value() > 0.5 for chosen in model.fac_vars]]).min())


if __name__ == "__main__":
    for kind in KINDS:
        ours, theirs, agree = [], [], 0
        for seed in SEEDS:
            line = positions(kind, 200, seed)
            seconds, solution = timed(solve, line, 10, repeats=5)
            peer_seconds, objective = timed(with_spopt, line, 10)
            assert objective <= solution.objective
            agree += objective == solution.objective
            ours.append(seconds)
            theirs.append(peer_seconds)
        ratios = np.divide(theirs, ours).tolist()
        figures = f"{span(ours)} s; spopt {span(theirs)} s (stopped at {PEER_LIMIT} s), same "
        figures += f"objective in {agree} of {len(SEEDS)}; {span(ratios, ',.0f')}×"
        report(f"c=1 n=200 k=10 {kind}", figures, "1,000×", min(ratios) >= 1000)
