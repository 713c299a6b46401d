"""Does each of the paper's methods grow as stated? The slope of log time against log size."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from dispersion_gis.solvers import solve

from .scatter import positions
from .timing import report, timed

Order = Callable[[int, int], float]
CASES: list[tuple[str, int, str, Order, list[int], list[int]]] = [
    ("p2s-dp", 2, "kn² log n", lambda n, k: k * n * n * math.log(n), [500, 1000, 2000], [10]),
    ("p2s-dp", 2, "kn² log n", lambda n, k: k * n * n * math.log(n), [600], [10, 20, 40]),
    (
        "matrix-search",
        1,
        "n log n",
        lambda n, k: n * math.log(n),
        [10**5, 4 * 10**5, 16 * 10**5],
        [20],
    ),
    (
        "matrix-search",
        2,
        "n log n",
        lambda n, k: n * math.log(n),
        [10**5, 4 * 10**5, 16 * 10**5],
        [20],
    ),
    ("pcs-dp", 2, "kn³", lambda n, k: k * n**3, [600, 1200, 2400], [6]),
    ("pcs-dp", 3, "kn⁴", lambda n, k: k * n**4, [120, 170, 240], [6]),
    ("pcs-dp", 2, "kn³", lambda n, k: k * n**3, [600], [10, 20, 40]),
    ("exhaustive", 2, "n^(k−2)", lambda n, k: n ** (k - 2), [160, 250, 400], [5]),
]


def slope(sizes: list[int], costs: list[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0])


if __name__ == "__main__":
    for method, c, stated, order, ns, ks in CASES:
        pairs = [(n, k) for n in ns for k in ks]
        times = [
            timed(solve, positions("even", n, 0), k, c, method=method, time_limit=None, repeats=2)[
                0
            ]
            for n, k in pairs
        ]
        name, sizes = ("n", ns) if len(ns) > 1 else ("k", ks)
        measured, expected = slope(sizes, times), slope(sizes, [order(*pair) for pair in pairs])
        figures = f"slope {measured:.2f}; {stated} gives {expected:.2f}"
        case = f"{method} c={c}, {name} = {sizes[0]:,} to {sizes[-1]:,}"
        report(case, figures, "within 0.35", abs(measured - expected) <= 0.35)
