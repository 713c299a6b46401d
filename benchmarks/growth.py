"""Check that the time of each of the paper's methods grows as the paper states.

The measure is the slope of log time against log size, where the size is n or k.
"""

from __future__ import annotations

import itertools
import math
from typing import Callable, NamedTuple

import numpy as np

from dispersion_gis.solvers import solve

from .scatter import positions
from .timing import report, timed

ALLOWED_DIFFERENCE = 0.35  # between the measured slope and the stated one

# The number of steps for n candidates and k sites, by the name of its order.
ORDERS: dict[str, Callable[[int, int], float]] = {
    "kn² log n": lambda n, k: k * n**2 * math.log(n),
    "n log n": lambda n, k: n * math.log(n),
    "kn³": lambda n, k: k * n**3,
    "kn⁴": lambda n, k: k * n**4,
    "n^(k−2)": lambda n, k: n ** (k - 2),
}


class GrowthCase(NamedTuple):
    """A method and its sizes. One of ``ns`` and ``ks`` has several entries, and the other one."""

    method: str
    c: int
    order: str
    ns: list[int]
    ks: list[int]


CASES = [
    GrowthCase("p2s-dp", c=2, order="kn² log n", ns=[500, 1000, 2000], ks=[10]),
    GrowthCase("p2s-dp", c=2, order="kn² log n", ns=[600], ks=[10, 20, 40]),
    GrowthCase("matrix-search", c=1, order="n log n", ns=[100_000, 400_000, 1_600_000], ks=[20]),
    GrowthCase("matrix-search", c=2, order="n log n", ns=[100_000, 400_000, 1_600_000], ks=[20]),
    GrowthCase("pcs-dp", c=2, order="kn³", ns=[600, 1200, 2400], ks=[6]),
    GrowthCase("pcs-dp", c=3, order="kn⁴", ns=[120, 170, 240], ks=[6]),
    GrowthCase("pcs-dp", c=2, order="kn³", ns=[600], ks=[10, 20, 40]),
    GrowthCase("exhaustive", c=2, order="n^(k−2)", ns=[160, 250, 400], ks=[5]),
]


def log_log_slope(sizes: list[int], amounts: list[float]) -> float:
    """Return the exponent p of the curve amount = a × size**p that fits best."""
    slope, _ = np.polyfit(np.log(sizes), np.log(amounts), 1)
    return float(slope)


def check_growth(case: GrowthCase) -> None:
    """Time a method at each size, and report the slope beside that of its stated order."""
    times = []
    steps = []
    for n, k in itertools.product(case.ns, case.ks):
        line = positions("even", n, 0)
        seconds, _ = timed(solve, line, k, case.c, method=case.method, time_limit=None, repeats=2)
        times.append(seconds)
        steps.append(ORDERS[case.order](n, k))

    varied = "n" if len(case.ns) > 1 else "k"
    sizes = case.ns if varied == "n" else case.ks
    measured = log_log_slope(sizes, times)
    stated = log_log_slope(sizes, steps)
    report(
        f"{case.method} c={case.c}, {varied} = {sizes[0]:,} to {sizes[-1]:,}",
        f"slope {measured:.2f}; {case.order} gives {stated:.2f}",
        f"within {ALLOWED_DIFFERENCE}",
        abs(measured - stated) <= ALLOWED_DIFFERENCE,
    )


if __name__ == "__main__":
    for growth_case in CASES:
        check_growth(growth_case)
