"""The linear programme in which each site may slide freely within an interval.

With the order of the sites given, every window's cost is linear, so the best objective is a linear
programme. Its solution, rounded to candidates, is a good plan where candidates are dense. Its dual
gives a bound: *any* non-negative weights on the constraints do, so the bound is sound however
accurately the programme was solved. A small interior-point method keeps the engine free of SciPy.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .problem import HUGE, Problem
from .windows import Layout

MOST_SITES = 400  # the matrices are dense
ITERATIONS = 40
MARGIN = 1e-9  # of the line's length: far above rounding error in the bound


def slide(
    problem: Problem, layout: Layout, low: Array, high: Array, spacing: int, clock: Clock
) -> tuple[Array, int]:
    """The best positions between ``low`` and ``high``, and a bound on their objective."""
    size, unit = len(low), float(problem.span or 1)
    rows, limits, is_window = _constraints(problem, layout, spacing)
    low, high, limits = low / unit - MARGIN, high / unit + MARGIN, limits / unit
    box = np.eye(size, size + 1)
    matrix = np.vstack([np.column_stack([rows, -1.0 * is_window]), box, -box])
    solution, weights = _maximise_last(matrix, np.concatenate([limits, low, -high]), clock)

    weights = weights[: len(rows)]
    pull = weights @ rows
    total = np.maximum(pull * low, pull * high).sum() - weights @ limits
    bound = (total + MARGIN * weights.sum()) / max(weights[is_window].sum(), MARGIN) * unit
    sites = np.rint(np.clip(solution[:size], low, high) * unit).astype(np.int64)
    return sites, math.ceil(bound) if 0 <= bound < HUGE else HUGE


def _constraints(problem: Problem, layout: Layout, spacing: int) -> tuple[Array, Array, Array]:
    """``rows @ sites >= limits``, plus the objective on the right for the rows of windows."""
    c, size = problem.c, len(layout.sites)
    windows = np.arange(c, len(layout.judges))[:, None]
    members = windows + np.arange(c + 1)
    slopes = layout.slopes(windows, members - c)
    padded = np.zeros((2, len(windows), size + 2 * c))
    padded[:, np.arange(len(windows))[:, None], members] = np.moveaxis(slopes, 2, 0)
    judged = layout.judged[c:].T.copy()
    judged[1] &= ~(judged[0] & (layout.judges[c:, 0] == windows[:, 0] + c // 2))
    padded_windows = padded[judged]

    before = np.arange(size if problem.loop else size - 1) + c
    places = np.eye(size + 2 * c)
    free = layout.free[layout.rank]
    gaps = np.where(free[before] | free[before + 1], spacing, 0)
    padded = np.vstack([padded_windows, places[before + 1] - places[before]])
    limits = np.append(np.zeros(len(padded_windows)), gaps) - padded @ (layout.laps * problem.loop)
    return padded @ np.eye(size)[layout.rank], limits, np.arange(len(padded)) < len(padded_windows)


def _maximise_last(matrix: Array, limits: Array, clock: Clock) -> tuple[Array, Array]:
    """Maximise ``x[-1]`` subject to ``matrix @ x >= limits``. Returns x and the dual weights."""
    x = np.zeros(matrix.shape[1])
    slack, weights = np.ones(len(limits)), np.ones(len(limits))
    for _ in range(ITERATIONS):
        clock.check()
        duality_gap = slack @ weights
        if not 1e-9 < duality_gap < 1e9:  # solved, or diverging for want of a solution
            break
        centre = 0.15 * duality_gap / len(limits)
        shortfall = limits + slack - matrix @ x
        ratio = weights / slack
        pull = matrix.T @ (centre / slack + ratio * shortfall)
        pull[-1] += 1
        try:
            move = np.linalg.solve(matrix.T @ (ratio[:, None] * matrix), pull)
        except np.linalg.LinAlgError:
            break
        slack_move = matrix @ move - shortfall
        weights_move = centre / slack - weights - ratio * slack_move
        step = _step(slack, slack_move)
        x, slack = x + step * move, slack + step * slack_move
        weights = weights + _step(weights, weights_move) * weights_move
    return x, weights


def _step(values: Array, move: Array) -> float:
    """The share of a move, at most all of it, that keeps every value positive."""
    return 0.99 / max(0.99, float((-move / values).max()))
