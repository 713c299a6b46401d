"""c ≤ 2 on ten million candidates, against one argsort of them."""

from __future__ import annotations

import numpy as np

from dispersion_gis.solvers import solve

from .scatter import KINDS, SEEDS, positions
from .timing import megabytes, report, span, timed

if __name__ == "__main__":
    for kind in KINDS:
        lines = [positions(kind, 10**7, seed) for seed in SEEDS]
        sorts = [timed(np.argsort, line)[0] for line in lines]
        for c in (1, 2):
            runs = [timed(solve, line, 1000, c) for line in lines]
            assert all(solution.optimal and solution.ties_settled for _, solution in runs)
            ours = [seconds for seconds, _ in runs]
            ratios = np.divide(ours, sorts).tolist()
            figures = f"{span(ours)} s; argsort {span(sorts)} s; {span(ratios, '.2f')}×"
            report(f"c={c} n=1e7 k=1,000 {kind}", figures, "at most 2×", max(ratios) <= 2)
            more = [timed(solve, lines[0], k, c, time_limit=None)[0] for k in (10**4, 10**5)]
            figures = f"{ours[0]:.3g}, {more[0]:.3g}, {more[1]:.3g} s"
            linear = more[0] <= 10 * ours[0] and more[1] <= 10 * more[0]
            report("  k = 1e3, 1e4, 1e5", figures, "at most 10× a step", linear)
    report("peak memory, three inputs included", f"{megabytes():,.0f} MB")
