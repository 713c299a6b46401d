"""Time c ≤ 2 on ten million candidates, against one argsort of them."""

from __future__ import annotations

import numpy as np

from dispersion_gis.solvers import solve
from dispersion_gis.solvers.arrays import Array

from .scatter import KINDS, SEEDS, positions
from .timing import megabytes, report, span, timed

CANDIDATES = 10**7


def against_argsort(kind: str, lines: list[Array], sort_times: list[float], c: int) -> float:
    """Report the time for 1,000 sites on each line against its sort. Return the first line's."""
    times = []
    for line in lines:
        seconds, solution = timed(solve, line, 1000, c)
        assert solution.optimal
        assert solution.ties_settled
        times.append(seconds)
    ratios = np.divide(times, sort_times).tolist()
    figures = f"{span(times)} s; argsort {span(sort_times)} s; {span(ratios, '.2f')}×"
    report(f"c={c} n=1e7 k=1,000 {kind}", figures, "at most 2×", max(ratios) <= 2)
    return times[0]


def growth_with_k(line: Array, c: int, seconds_at_1e3: float) -> None:
    """Report whether the time grows no faster than the number of sites."""
    seconds_at_1e4, _ = timed(solve, line, 10**4, c, time_limit=None)
    seconds_at_1e5, _ = timed(solve, line, 10**5, c, time_limit=None)
    figures = f"{seconds_at_1e3:.3g}, {seconds_at_1e4:.3g}, {seconds_at_1e5:.3g} s"
    is_linear = seconds_at_1e4 <= 10 * seconds_at_1e3 and seconds_at_1e5 <= 10 * seconds_at_1e4
    report("  k = 1e3, 1e4, 1e5", figures, "at most 10× a step", is_linear)


def main() -> None:
    for kind in KINDS:
        lines = [positions(kind, CANDIDATES, seed) for seed in SEEDS]
        sort_times = [timed(np.argsort, line)[0] for line in lines]
        for c in (1, 2):
            seconds = against_argsort(kind, lines, sort_times, c)
            growth_with_k(lines[0], c, seconds)
    report("peak memory, three inputs included", f"{megabytes():,.0f} MB")


if __name__ == "__main__":
    main()
