"""A small primal-dual interior-point method for dense linear programmes.

It exists so that the line solvers need no SciPy. It promises no accuracy: its caller has to be
right for any variables and any non-negative weights.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...clock import Clock

# All were chosen by trial.
MOST_ITERATIONS = 40
SOLVED_GAP = 1e-9  # a duality gap this small counts as solved
DIVERGED_GAP = 1e9  # one this large means that the programme has no solution
CENTRING = 0.15  # each step aims to cut the duality gap to this share
STEP_TO_BOUNDARY = 0.99  # the share of the way to zero that a slack or a weight may move


def maximise_last_variable(matrix: Array, limits: Array, clock: Clock) -> tuple[Array, Array]:
    """Maximise ``x[-1]`` subject to ``matrix @ x >= limits``. Return x and the dual weights."""
    x = np.zeros(matrix.shape[1])
    slack = np.ones(len(limits))
    weights = np.ones(len(limits))
    for _ in range(MOST_ITERATIONS):
        clock.check()
        duality_gap = slack @ weights
        if not SOLVED_GAP < duality_gap < DIVERGED_GAP:
            break

        # One Newton step, by the normal equations, towards slack × weight = target in every row.
        target = CENTRING * duality_gap / len(limits)
        residual = limits + slack - matrix @ x
        ratio = weights / slack
        right_side = matrix.T @ (target / slack + ratio * residual)
        right_side[-1] += 1  # the gradient of the objective
        try:
            x_move = np.linalg.solve(matrix.T @ (ratio[:, None] * matrix), right_side)
        except np.linalg.LinAlgError:
            break
        slack_move = matrix @ x_move - residual
        weights_move = target / slack - weights - ratio * slack_move

        primal_step = _step_length(slack, slack_move)
        x = x + primal_step * x_move
        slack = slack + primal_step * slack_move
        weights = weights + _step_length(weights, weights_move) * weights_move
    return x, weights


def _step_length(values: Array, move: Array) -> float:
    """Return the share of a move, at most all of it, that keeps every value positive."""
    largest_relative_fall = float((-move / values).max())
    return STEP_TO_BOUNDARY / max(STEP_TO_BOUNDARY, largest_relative_fall)
