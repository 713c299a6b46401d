"""c ≥ 3 inside the default time limit: proofs where they can be had, and gaps where not."""

from __future__ import annotations

import itertools
import time

from dispersion_gis.solvers import solve

from .scatter import KINDS, SEEDS, positions
from .timing import megabytes, report, span, timed

LIMIT = 30
PROOFS = ((3, 10_000, 50), (4, 1000, 20), (5, 200, 20))
GAPS = tuple((c, 100_000, 100) for c in range(3, 9))


def main() -> None:
    polls: list[float] = []
    longest_run = longest_silence = 0.0

    def note_the_time() -> bool:
        polls.append(time.perf_counter())
        return False

    for (c, n, k), kind in itertools.product(PROOFS + GAPS, KINDS):
        times, gaps = [], []
        for seed in SEEDS if (c, n, k) in PROOFS else SEEDS[:2]:
            line, polls = positions(kind, n, seed), [time.perf_counter()]
            seconds, solution = timed(solve, line, k, c, cancelled=note_the_time)
            note_the_time()
            longest_silence = max(longest_silence, *(b - a for a, b in zip(polls, polls[1:])))
            longest_run = max(longest_run, seconds)
            times.append(seconds)
            gaps.append(100 * (1 - solution.objective / solution.upper_bound))
        figures = (
            f"{span(times)} s; gap {span(gaps, '.2g')}%; {gaps.count(0)} of {len(gaps)} proven"
        )
        target = ("proven", max(gaps) == 0) if (c, n, k) in PROOFS else ("1%", max(gaps) <= 1)
        report(f"c={c} n={n:,} k={k} {kind}", figures, *target)
    report(
        "longest run", f"{longest_run:.1f} s", "the limit and a tenth", longest_run <= 1.1 * LIMIT
    )
    report("longest wait for a cancel", f"{longest_silence:.2f} s", "1 s", longest_silence <= 1)
    report("peak memory", f"{megabytes():,.0f} MB", "2 GB", megabytes() <= 2000)


if __name__ == "__main__":
    main()
