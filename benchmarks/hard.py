"""Run c ≥ 3 within the default time limit: proofs where they can be had, and gaps where not."""

from __future__ import annotations

import itertools
import time
from typing import NamedTuple

import numpy as np

from dispersion_gis.solvers import solve

from .scatter import KINDS, SEEDS, positions
from .timing import megabytes, report, span

TIME_LIMIT = 30  # seconds: the default of ``solve``


class HardCase(NamedTuple):
    """A size to solve. One that need not be proven should come within 1% of its bound."""

    c: int
    n: int
    k: int
    must_be_proven: bool


class TimedRun(NamedTuple):
    """What one call of ``solve`` achieved."""

    seconds: float
    gap_percent: float  # between the objective and its bound
    longest_wait: float  # in seconds, between two chances to cancel


CASES = [
    HardCase(c=3, n=10_000, k=50, must_be_proven=True),
    HardCase(c=4, n=1000, k=20, must_be_proven=True),
    HardCase(c=5, n=200, k=20, must_be_proven=True),
    *(HardCase(c=c, n=100_000, k=100, must_be_proven=False) for c in range(3, 9)),
]


def run_once(case: HardCase, kind: str, seed: int) -> TimedRun:
    """Solve one case, and note each moment at which the search could have been cancelled."""
    line = positions(kind, case.n, seed)
    moments = [time.perf_counter()]

    def note_the_time() -> bool:
        moments.append(time.perf_counter())
        return False

    solution = solve(line, case.k, case.c, cancelled=note_the_time)
    note_the_time()
    return TimedRun(
        seconds=moments[-1] - moments[0],
        gap_percent=100 * (1 - solution.objective / solution.upper_bound),
        longest_wait=float(np.diff(moments).max()),
    )


def run_case(case: HardCase, kind: str) -> list[TimedRun]:
    """Solve a case for several seeds, and report it. Cases that use the whole limit get two."""
    seeds = SEEDS if case.must_be_proven else SEEDS[:2]
    runs = [run_once(case, kind, seed) for seed in seeds]
    times = [run.seconds for run in runs]
    gaps = [run.gap_percent for run in runs]
    name = f"c={case.c} n={case.n:,} k={case.k} {kind}"
    figures = f"{span(times)} s; gap {span(gaps, '.2g')}%; {gaps.count(0)} of {len(gaps)} proven"
    if case.must_be_proven:
        report(name, figures, "proven", max(gaps) == 0)
    else:
        report(name, figures, "1%", max(gaps) <= 1)
    return runs


def main() -> None:
    runs = []
    for case, kind in itertools.product(CASES, KINDS):
        runs += run_case(case, kind)
    longest = max(run.seconds for run in runs)
    report("longest run", f"{longest:.1f} s", "the limit and a tenth", longest <= 1.1 * TIME_LIMIT)
    wait = max(run.longest_wait for run in runs)
    report("longest wait for a cancel", f"{wait:.2f} s", "1 s", wait <= 1)
    report("peak memory", f"{megabytes():,.0f} MB", "2 GB", megabytes() <= 2000)


if __name__ == "__main__":
    main()
